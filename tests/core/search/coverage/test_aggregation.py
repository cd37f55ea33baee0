import numpy as np
import pytest

from pcenter.core import StraightCosts, solve_max_cover, solve_set_cover, solve_vertex
from pcenter.core.common.control import Control
from pcenter.core.model.problem import SiteProblem
from pcenter.core.search.coverage import aggregation, question, stages
from pcenter.core.search.coverage.aggregation import Aggregation, Cells
from pcenter.core.search.coverage.columns import ColumnPool
from pcenter.core.search.coverage.demand_rows import DemandRows
from pcenter.core.search.coverage.pricing import score_sites


def weighted_audience(n_rows, n_sites):
    generator = np.random.default_rng(0)
    costs = generator.integers(0, 12, (n_rows, n_sites)).astype(float)
    costs[:, 1:][generator.random((n_rows, n_sites - 1)) < 0.2] = np.inf
    weights, people = generator.integers(1, 3, n_rows), generator.integers(1, 9, n_rows)
    problem = SiteProblem(costs, weights=weights, population=people)
    return DemandRows(problem), costs * weights[:, None]


@pytest.mark.parametrize("seconds", [(0, 1), (1, 0)], ids=["by rows", "by sites"])
def test_either_way_of_fetching_gives_the_same_trips(monkeypatch, both_paths, seconds):
    monkeypatch.setattr(DemandRows, "seconds_to_fetch", lambda *_: seconds)
    demand, costs = weighted_audience(50, 20)
    sites, radii = np.arange(1, 20, 2), np.array([2.0, 4.0, 7.0])
    expected = [demand.people @ (costs[:, sites] <= radius) for radius in radii]
    assert np.array_equal(score_sites(demand, sites, radii, Control()).T, expected)
    incidence = ColumnPool.of_all(demand, sites, 7.0, Control()).incidence(4.0)
    assert np.array_equal(incidence.to_sparse().toarray(), costs[:, sites] <= 4)
    cancelled = Control(cancelled=lambda: True)
    assert score_sites(demand, sites, radii, cancelled) is None
    assert ColumnPool.of_all(demand, sites, 7.0, cancelled) is None


def test_cells_keep_far_points_apart_and_can_part_equal_ones():
    x = np.append(np.zeros(97), [0.3, 0.6, 1.0])
    cells = Cells(np.arange(100), x[None])
    cells.split_into(4, Control())
    assert sorted(x[cells.middles()]) == [0, 0.3, 0.6, 1]
    cells.split_into(1000, Control())
    assert sorted(cells.middles()) == list(range(100))


def test_aggregating_keeps_every_person_and_every_dual():
    demand, _ = weighted_audience(3000, 8)
    cells = Aggregation(demand, 5.0, Control())
    merged = cells.demand()
    assert len(merged.rows) < 3000
    assert merged.people.sum() == demand.people.sum()
    rows, duals = cells.disaggregate(merged.people / 2)
    assert len(set(rows)) == len(rows) < 3000
    assert (duals <= demand.people[rows]).all()
    assert duals.sum() == merged.people.sum() / 2


@pytest.mark.parametrize(
    "solve",
    [
        lambda costs: solve_vertex(costs, 4, share=90),
        lambda costs: solve_max_cover(costs, 4, 0.2),
        lambda costs: solve_set_cover(costs, 0.2, share=70),
    ],
)
def test_aggregations_alone_come_close(monkeypatch, solve):
    costs = StraightCosts(np.random.default_rng(1).normal(0, 0.2, (2000, 2)))
    monkeypatch.setattr(stages, "EASY_TRIPS", 0)
    monkeypatch.setattr(stages, "_FETCHED", -1)
    monkeypatch.setattr(stages, "_STEPS", (0.005,))
    solution = solve(costs)
    assert solution.gap <= (20 if hasattr(solution, "count") else 5)


@pytest.mark.parametrize(("geographic", "limit"), [(False, 5), (True, 300_000)])
def test_near_rows_get_every_trip_among_many_sites(both_paths, geographic, limit):
    grid = np.indices((80, 80)).reshape(2, -1).T
    costs, rows = StraightCosts(grid, geographic=geographic), np.arange(2430, 2446)
    trips, block = costs.within(rows, np.full(16, limit)), costs.block(rows)
    assert trips.sites.tolist() == np.nonzero(block <= limit)[1].tolist()
    assert trips.costs.tolist() == block[block <= limit].tolist()


def test_too_little_time_to_score_every_row_still_gives_a_true_bound(monkeypatch):
    costs = StraightCosts(np.random.default_rng(2).normal(0, 0.2, (6000, 2)))
    monkeypatch.setattr(stages, "EASY_TRIPS", 0)
    monkeypatch.setattr(stages, "_FETCHED", -1)
    monkeypatch.setattr(stages, "_STEPS", (0.002,))
    monkeypatch.setattr(aggregation, "_FIRST_CELLS", 100)
    full = solve_vertex(costs, 3, share=95)
    # Each row is said to take 1,000 s, so that there is time for fewer than 1,000.
    monkeypatch.setattr(
        DemandRows, "seconds_to_fetch", lambda self, *_: (1e3 * len(self.rows),) * 2
    )
    thinned = solve_vertex(costs, 3, share=95, time_limit=1.3e6).lower_bound
    assert 0.4 * full.radius < thinned < full.lower_bound


def test_a_count_from_a_coarse_aggregation_is_mended_to_hold_the_share(monkeypatch):
    costs = StraightCosts(np.random.default_rng(3).random((3000, 2)))
    monkeypatch.setattr(stages, "EASY_TRIPS", 0)
    monkeypatch.setattr(stages, "_FETCHED", -1)
    monkeypatch.setattr(question, "_SAMPLE_ROWS", 400)
    monkeypatch.setattr(question, "_NEAREST_PART", 1)
    monkeypatch.setattr(stages, "_STEPS", (0.001,))
    solution = solve_set_cover(costs, 0.1, share=90)
    assert np.mean(solution.costs <= 0.1) >= 0.9
    assert solution.count <= 36  # Discs that never overlapped would take 29.
