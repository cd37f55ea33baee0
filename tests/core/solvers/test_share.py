import functools
import itertools

import numpy as np
import pytest
from support import coverage
from support.coverage import (
    most_people_by_mip,
    scattered,
    small_case,
    stopping_after,
    weighted_costs_of_plans,
)

from pcenter.benchmarks.coverage import liechtenstein
from pcenter.core import solve_complete, solve_set_cover, solve_vertex
from pcenter.core.common.control import Control
from pcenter.core.common.errors import LimitTooSmallError, TooFewFacilitiesError, TooLargeError
from pcenter.core.model.problem import SiteProblem
from pcenter.core.search.coverage import aggregation, columns, question, stages
from pcenter.core.search.coverage.share import fewest_sites, smallest_radius

either_size = coverage.either_size


def best_radius(costs, p, share, options):
    people = options["population"] * (options["weights"] > 0) * np.isfinite(costs).any(axis=1)
    needed = people.sum() * share / 100 * (1 - 1e-12)
    return min(
        min(cost for cost in weighted if people[weighted <= cost].sum() >= needed)
        for weighted in weighted_costs_of_plans(costs, p, **options)
    )


def check_share(solution, costs, share, options):
    """The plan holds the share, and those outside still go to their nearest facility."""
    assert (
        solution.costs.tolist()
        == costs[:, solution.facilities].min(axis=1, initial=np.inf).tolist()
    )
    assert set(options["existing"]) <= set(solution.facilities)
    own = {**options, "existing": list(solution.facilities)}
    assert solution.radius == best_radius(costs, 0, share, own)


def test_radius_agrees_with_enumeration(either_size, both_paths):
    for seed in range(90):
        costs, options = small_case(seed)
        p, share = 1 + seed % 3, (30, 50, 80, 95, 99.9)[seed % 5]
        best = best_radius(costs, p, share, options)
        if np.isinf(best):
            with pytest.raises(TooFewFacilitiesError) as error:
                solve_vertex(costs, p, share=share, **options)
            assert np.isinf(best_radius(costs, error.value.needed - 1, share, options))
            assert np.isfinite(best_radius(costs, error.value.needed, share, options))
            continue
        solution = solve_vertex(costs, p, share=share, **options)
        assert len(solution.new_facilities) <= p
        assert solution.radius == solution.lower_bound == best
        check_share(solution, costs, share, options)


def test_curve_agrees_with_enumeration(either_size):
    statuses = set()
    for seed in range(200, 240):
        costs, options = small_case(seed)
        share, p_min = (30, 50, 80, 95, 99.9)[seed % 5], 1 + (seed % 3 == 0)
        for solution in solve_complete(costs, p_min=p_min, share=share, **options):
            assert len(solution.new_facilities) <= solution.p
            best = best_radius(costs, solution.p, share, options)
            assert solution.radius == solution.lower_bound == best
            check_share(solution, costs, share, options)
            statuses.add(solution.status)
    assert statuses == {"optimal", "infeasible"}


def test_count_agrees_with_enumeration(either_size, both_paths):
    for seed in range(90):
        costs, options = small_case(seed)
        limit, share = (3, 5, 8)[seed % 3], (30, 50, 70, 90, 99.9)[seed % 5]
        enough = (p for p in range(10) if best_radius(costs, p, share, options) <= limit)
        if (best := next(enough, None)) is None:
            with pytest.raises(LimitTooSmallError) as error:
                solve_set_cover(costs, limit, share=share, **options)
            assert error.value.smallest == best_radius(costs, 10, share, options)
            continue
        solution = solve_set_cover(costs, limit, share=share, **options)
        assert solution.count == solution.lower_bound == best
        assert solution.radius <= limit
        check_share(solution, costs, share, options)


@pytest.mark.parametrize(("p", "share"), [(3, 75), (6, 90), (9, 98)])
def test_a_mip_solver_finds_nothing_better(either_size, p, share):
    costs, people = scattered(p, 150), np.random.default_rng(p).integers(0, 90, 150) * 1.0
    problem = SiteProblem(costs, population=people, share=share)
    sites, bound = smallest_radius(problem, p, Control())
    assert problem.plan(sites).radius == bound
    assert most_people_by_mip(costs < bound, people, p) < people.sum() * share / 100
    sites, count = fewest_sites(problem, np.nextafter(bound, 0), Control())
    assert len(sites) == count == p + 1


def test_a_stopped_run_has_a_plan_and_a_true_bound(either_size):
    problem = SiteProblem(scattered(1, 120), share=90)
    best = smallest_radius(problem, 6, Control()).lower_bound
    for polls in itertools.chain(range(0, 40, 3), range(40, 900, 70)):
        sites, bound = smallest_radius(problem, 6, stopping_after(polls))
        assert len(sites) <= 6
        assert bound <= best <= problem.plan(sites).radius < np.inf
        sites, count = fewest_sites(problem, best, stopping_after(polls))
        assert count <= 6 <= len(sites)
        assert problem.plan(sites).radius <= best


def test_a_stopped_curve_has_a_plan_and_a_true_bound_for_every_p():
    solve = functools.partial(solve_complete, scattered(4, 60), p_max=6, share=90)
    best = [solution.radius for solution in solve()]
    for polls in (0, 5, 30, 100, 300, 700):
        for solution, radius in zip(solve(control=stopping_after(polls)), best):
            assert solution.lower_bound <= radius <= solution.radius < np.inf
            assert (solution.status == "optimal") == (solution.lower_bound == solution.radius)


@pytest.mark.parametrize("options", [{"max_gap": 10}, {"exact": False}])
def test_a_rough_answer_is_near_its_true_bound(options):
    problem = SiteProblem(scattered(2, 200), share=95)
    best = smallest_radius(problem, 8, Control()).lower_bound
    sites, bound = smallest_radius(problem, 8, Control(), **options)
    assert 0.9 * problem.plan(sites).radius <= bound <= best


def test_a_small_separate_part_is_left_out():
    costs = np.array([[0, 2, np.inf], [2, 0, np.inf], [np.inf, np.inf, 0]])
    problem = SiteProblem(costs, population=[5, 4, 1], share=90)
    sites, bound = smallest_radius(problem, 1, Control())
    assert problem.plan(sites).radius == bound == 2
    assert problem.plan(sites).outside.tolist() == [False, False, True]


def test_without_room_for_a_proof_it_warns_and_keeps_a_true_bound(monkeypatch):
    problem, warnings = SiteProblem(scattered(3, 300), share=90), []
    best = smallest_radius(problem, 4, Control()).lower_bound
    for module in (columns, stages):
        monkeypatch.setattr(module, "MAX_TRIPS", 1500)
    monkeypatch.setattr(stages, "EASY_TRIPS", 100)
    monkeypatch.setattr(aggregation, "_FIRST_CELLS", 10)
    sites, bound = smallest_radius(problem, 4, Control(warn=warnings.append))
    assert 0.5 * best < bound < best <= problem.plan(sites).radius
    assert len(warnings) == 1
    assert "1,500 trips" in warnings[0]


def test_refuses_too_many_points(monkeypatch):
    monkeypatch.setattr(question, "MAX_POINTS", 9)
    with pytest.raises(TooLargeError, match=r"not 10\. Merge"):
        smallest_radius(SiteProblem(scattered(0, 10), share=90), 2, Control())


def test_liechtenstein_by_road(data):
    solution = solve_vertex(liechtenstein(data, "sites"), 3, share=95)
    assert solution.status == "optimal"
    assert solution.radius == pytest.approx(6176.7, rel=0.002)
    assert 0 < solution.outside.sum() <= 0.05 * 8998
