"""The nets run on every problem here, however small, and must not change any answer."""

import itertools

import numpy as np
import pytest
from support.coverage import scattered, stopping_after

from pcenter.core import StraightCosts, solve_vertex
from pcenter.core.common.control import Control
from pcenter.core.model.problem import SiteProblem
from pcenter.core.search.coverage import aggregation
from pcenter.core.search.nets import tighten
from pcenter.core.search.radius.descent import RadiusSearch
from pcenter.core.search.radius.row_generation import RowGeneration
from pcenter.core.search.radius.sites import SiteSpace


@pytest.fixture(autouse=True)
def coarse_nets(monkeypatch):
    monkeypatch.setattr(aggregation, "_FIRST_CELLS", 3)
    monkeypatch.setattr(tighten, "_BOUND_ROWS", 12)
    monkeypatch.setattr(tighten, "_WITHOUT_NUMBA", 1)
    monkeypatch.setattr(tighten, "_PLAN_TRIPS", 400)


def tightened(problem, p, control=None):
    sample = RowGeneration(SiteSpace(problem), 0)
    search = RadiusSearch(sample, p, sample.start, Control())
    if not search.reach_everyone():
        return None
    search.control = control or Control()
    tighten.tighten(problem, search)
    assert len(search.best.places) <= p
    assert search.best.radius == problem.plan(search.best.places).radius
    return search


def test_plan_and_bound_enclose_the_best_by_enumeration(both_paths):
    n_raised = 0
    for seed in range(60):
        random = np.random.default_rng(seed)
        costs = random.integers(1, 25, (30, 9)).astype(float)
        costs[:, 1:][random.random((30, 8)) < 0.2] = np.inf
        weights, existing, p = random.choice([0, 1, 2.5], 30), [8][: seed % 2], 2 + seed % 3
        best = min(
            (costs[:, [*sites, *existing]].min(axis=1)[weights > 0] * weights[weights > 0]).max()
            for sites in itertools.combinations(range(9), p)
        )
        problem = SiteProblem(costs, weights=weights, existing=existing)
        if best > problem.floor:
            search = tightened(problem, p)
            assert search.lower_bound <= best <= search.best.radius
            n_raised += search.lower_bound > problem.floor
    assert n_raised > 5


def test_on_a_map_both_come_close(both_paths):
    points = np.random.default_rng(0).random((500, 2))
    best = solve_vertex(StraightCosts(points), 8).radius
    search = tightened(SiteProblem(StraightCosts(points)), 8)
    assert 0.85 * best < search.lower_bound <= best <= search.best.radius < 1.08 * best


def test_the_bound_is_true_whenever_it_stops():
    costs = scattered(1, 200)
    best = solve_vertex(costs, 6).radius
    for polls in (0, 2, 10, 25, 40, 60, 90):
        search = tightened(SiteProblem(costs), 6, stopping_after(polls))
        assert search.lower_bound <= best <= search.best.radius


@pytest.mark.parametrize("seed", range(6))
def test_a_shortlist_of_sites_first_proves_the_same_radius(both_paths, monkeypatch, seed):
    random = np.random.default_rng(seed)
    costs = StraightCosts(random.integers(0, 40, (200, 2)), random.integers(0, 40, (150, 2)))
    options = {"weights": random.choice([0, 1, 3], 200), "existing": [7][: seed % 2]}
    expected = solve_vertex(costs, 2 + seed, **options).radius
    monkeypatch.setattr("pcenter.core.model.problem._SHORTLIST", 2)
    problem = SiteProblem(costs, **options)
    assert problem.shortlisted(2 + seed) is not problem
    solution = solve_vertex(costs, 2 + seed, **options)
    assert (solution.radius, solution.status) == (expected, "optimal")


def test_climbing_alone_proves_the_best_radius(both_paths):
    for seed in range(8):
        costs = (scattered(seed, 60) * 40).round()
        sample = RowGeneration(SiteSpace(SiteProblem(costs)), 0)
        search = RadiusSearch(sample, 3 + seed, sample.start, Control())
        search.first_bound()
        search.climb()
        assert search.lower_bound == search.best.radius == solve_vertex(costs, 3 + seed).radius


def test_a_whole_run_still_proves_the_same_radius(both_paths, monkeypatch):
    costs = scattered(2, 300)
    expected, calls = solve_vertex(costs, 9).radius, []
    monkeypatch.setattr("pcenter.core.search.radius.descent._LARGE_COVER", 50)
    monkeypatch.setattr("pcenter.core.solvers.methods.pays_for", lambda *_: calls.append(1) or True)
    solution = solve_vertex(costs, 9)
    assert calls and (solution.radius, solution.status) == (expected, "optimal")
