import numpy as np
import pytest
from support.roads import Town, length_of, matrix_of, network_of

from pcenter.core import NetworkCosts, solve_absolute, solve_set_cover, solve_vertex
from pcenter.core.costs import graph


@pytest.fixture(params=["matrix", "on demand", "matrix by hierarchy", "on demand by hierarchy"])
def both_stores(request, monkeypatch):
    if "on demand" in request.param:
        monkeypatch.setattr(graph, "_MATRIX_ENTRIES", 0)
    if "hierarchy" in request.param:
        monkeypatch.setattr(graph, "_LEAST_SITES", 1)
        monkeypatch.setattr(graph, "_LEAST_SEARCHES", 1)


@pytest.mark.parametrize("seed", range(12))
def test_costs_agree_with_floyd_on_a_lattice(seed, both_paths, both_stores):
    rng = np.random.default_rng(seed)
    town, timed, to_facility = Town.random(rng, size=4), seed % 2, seed % 3 == 0
    spots, truth = town.lattice(timed=timed)
    demand, sites = rng.choice(len(spots), 25), rng.choice(len(spots), 9)
    costs = NetworkCosts(
        town.network(timed), spots[demand], spots[sites], to_facility=to_facility, min_part_share=0
    )
    expected = (truth if to_facility else truth.T)[np.ix_(demand, sites)]
    np.testing.assert_array_equal(matrix_of(costs), expected)


def scattered(seed, **options):
    """Points off crooked streets, so that no cost is a round number. Some sites are on demand."""
    rng = np.random.default_rng(seed)
    town = Town.random(rng, size=6)
    lines = [np.array(line) + np.sin(np.array(line)[:, ::-1] * 1.7) for line in town.lines]
    demand = rng.uniform(-2, 22, (60, 2))
    demand[-1] = demand[0]
    sites = np.vstack([rng.uniform(-2, 22, (10, 2)), demand[:5], demand[:1]])
    network = network_of(lines, directions=town.directions)
    return NetworkCosts(network, demand, sites, point_tolerance=2, **options), demand, sites


@pytest.mark.parametrize("seed", range(6))
def test_every_method_gives_the_same_bits(seed, both_paths, both_stores):
    costs, _, _ = scattered(seed, min_part_share=seed % 2)
    rng, rows = np.random.default_rng(seed), np.arange(costs.n_demand)
    matrix = matrix_of(costs)
    for site in range(costs.n_sites):
        some = rng.choice(rows, 1 + site)
        np.testing.assert_array_equal(costs.column(site, some), matrix[some, site])
        chosen = rng.choice(costs.n_sites, 1 + site)
        best, which = costs.nearest(chosen)
        np.testing.assert_array_equal(best, matrix[:, chosen].min(axis=1))
        np.testing.assert_array_equal(
            best, np.where(which < 0, np.inf, matrix[rows, chosen[which]])
        )
        np.testing.assert_array_equal(which < 0, np.isinf(best))
        for limits in (matrix[:, site], np.nextafter(matrix[:, site], -1)):
            trips = costs.within(rows, limits)
            wanted = (matrix <= limits[:, None]) & np.isfinite(matrix)
            np.testing.assert_array_equal((trips.row_of_each(), trips.sites), np.nonzero(wanted))
            np.testing.assert_array_equal(trips.costs, matrix[wanted])
            trips, wanted = costs.reaching(chosen, some, limits[some]), wanted[some][:, chosen].T
            np.testing.assert_array_equal((trips.row_of_each(), trips.sites), np.nonzero(wanted))
            np.testing.assert_array_equal(trips.costs, matrix[some][:, chosen].T[wanted])


@pytest.mark.parametrize("to_facility", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_routes_are_as_long_as_their_costs(seed, to_facility, both_paths):
    costs, demand, sites = scattered(seed, to_facility=to_facility)
    assignment = np.random.default_rng(seed).integers(-1, costs.n_sites, costs.n_demand)
    assignment[0] = 10
    trips = np.where(assignment < 0, np.inf, matrix_of(costs)[np.arange(60), assignment])
    routes = list(costs.routes(assignment))
    assert sorted(row for row, _ in routes) == np.flatnonzero(np.isfinite(trips)).tolist()
    for row, route in routes:
        assert length_of(route) == pytest.approx(trips[row], abs=1e-3)
        ends = [sites[assignment[row]], demand[row]]
        np.testing.assert_array_equal(route[[0, -1]], ends[::-1] if to_facility else ends)


def test_a_long_route_keeps_every_vertex():
    zigzag = np.column_stack([np.arange(900.0), np.arange(900) % 2])
    costs = NetworkCosts(network_of([zigzag]), zigzag[[100, 899]], zigzag[:1])
    routes = dict(costs.routes([0, 0]))
    np.testing.assert_array_equal(routes[0], zigzag[:101])
    np.testing.assert_array_equal(routes[1], zigzag)


def test_a_trip_of_just_the_limit_is_within_it():
    network = network_of([[(0, 0), (1000, 0)]], speeds=[50])
    demand = np.column_stack([np.arange(1, 11) * 100, np.zeros(10)])
    trips = NetworkCosts(network, demand, [(0, 0)]).within(np.arange(10), np.arange(1, 11) * 0.12)
    assert len(trips.costs) == 10


@pytest.mark.parametrize("solve", [solve_vertex, solve_absolute])
def test_a_run_with_no_time_does_not_crowd_the_end_of_a_one_way_road(solve):
    """A facility on the farthest home serves none of the homes just before it."""
    ring = network_of([[(0, 0), (900, 0), (900, 100), (0, 100), (0, 0)]], directions=[1])
    homes = [(east, north) for east in range(0, 900, 5) for north in (0, 100)]
    costs = NetworkCosts(ring, homes)
    best, hasty = solve(costs, 8), solve(costs, 8, time_limit=1e-9)
    assert best.radius / 4 < hasty.lower_bound <= best.radius <= hasty.radius < 3 * best.radius


def test_a_set_cover_with_no_time_is_lean_on_a_one_way_road():
    road = network_of([[(0, 0), (1000, 0)]], directions=[1])
    costs = NetworkCosts(road, [(east, 0) for east in range(0, 1000, 5)])
    plan = solve_set_cover(costs, 99, time_limit=1e-9)
    assert plan.radius <= 99 and len(plan.facilities) <= 2 * 10


@pytest.mark.parametrize("seed", range(8))
def test_one_way_towns_give_the_answers_of_their_matrices(seed):
    rng = np.random.default_rng(seed)
    network = Town.random(rng, size=4, one_way=0.8).network()
    demand, sites = rng.uniform(0, 12, (2, 30, 2))
    costs = NetworkCosts(network, demand, sites if seed % 2 else None, to_facility=seed % 3 == 0)
    options = {"weights": rng.integers(0, 4, 30), "existing": range(seed % 4 // 2)}
    plan, expected = (solve_vertex(one, 12, **options) for one in (costs, matrix_of(costs)))
    assert (plan.radius, plan.status) == (expected.radius, "optimal")
    counts = [
        solve_set_cover(one, plan.radius, **options).count for one in (costs, matrix_of(costs))
    ]
    assert counts[0] == counts[1] <= 12
