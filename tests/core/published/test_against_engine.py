"""The published methods beside the engine, through the public solvers."""

import numpy as np
import pytest

from pcenter.core import (
    Network,
    NetworkCosts,
    StraightCosts,
    solve_absolute,
    solve_complete,
    solve_planar,
    solve_vertex,
)
from pcenter.core.published.methods import COMPLETE_METHODS, VERTEX_METHODS


def town(seed, n_points, n_sites):
    """Points on a grid, so that costs tie; with weights, an existing site and rounding by turns."""
    rng = np.random.default_rng(seed)
    points, sites = rng.integers(0, 15, (n_points, 2)), rng.integers(0, 15, (n_sites, 2))
    options = {
        "weights": rng.integers(0, 4, n_points) if seed % 2 else None,
        "existing": [0] if seed % 3 == 0 else [],
        "round_up_to": 0.5 if seed % 4 == 0 else 0,
    }
    return StraightCosts(points, sites), options


@pytest.mark.parametrize("method", [name for name in VERTEX_METHODS if "UB" not in name])
def test_vertex(method):
    first = 2 * VERTEX_METHODS.index(method)
    size = (18, 12) if method.startswith("P") else (40, 30)
    for seed in (first, first + 1):
        costs, options = town(seed, *size)
        theirs = solve_vertex(costs, 3 + seed % 4, method=method, **options)
        ours = solve_vertex(costs, 3 + seed % 4, **options)
        assert (theirs.radius, theirs.status) == (ours.radius, "optimal"), seed


@pytest.mark.parametrize("method", COMPLETE_METHODS)
def test_complete(method):
    for seed in range(3):
        costs, options = town(seed, 18, 14)
        theirs = solve_complete(costs, method=method, **options)
        assert theirs.rows == solve_complete(costs, **options).rows


@pytest.mark.parametrize("method", ["drezner", "drezner-bisection"])
def test_planar(method):
    for seed in range(6):
        rng = np.random.default_rng(seed)
        points = rng.integers(0, 15, (30, 2)) * 0.01 + (9, 47)
        options = {
            "weights": rng.integers(0, 4, 30) if seed % 2 else None,
            "existing": [(9.03, 47.04)] if seed % 3 == 0 else [],
        }
        theirs = solve_planar(points, 2 + seed, method=method, **options)
        assert theirs.status == "optimal"
        assert theirs.radius == pytest.approx(
            solve_planar(points, 2 + seed, **options).radius, 2e-6
        )


def test_absolute():
    for seed in range(6):
        rng = np.random.default_rng(seed)
        grid = np.moveaxis(np.indices((4, 4)), 0, -1) * 100 + rng.random((4, 4, 2)) * 40
        vertices = np.concatenate([grid, grid.swapaxes(0, 1)]).reshape(-1, 2)
        directions = np.array([0, 1, -1, 0, 0, seed % 2, 0, 0])
        network = Network(vertices, np.arange(0, 33, 4), directions=directions)
        costs = NetworkCosts(network, rng.random((20, 2)) * 340, rng.random((1, 2)) * 340)
        options = {
            "weights": rng.integers(0, 4, 20) if seed % 2 else None,
            "existing": [0] if seed % 3 == 0 else [],
        }
        theirs = solve_absolute(costs, 1 + seed, method="double-bound", **options)
        assert theirs.status == "optimal"
        assert theirs.radius == pytest.approx(
            solve_absolute(costs, 1 + seed, **options).radius, 2e-6
        )


def test_every_problem_hands_on_the_gap_asked_for():
    points = np.random.default_rng(0).random((50, 2))
    for solution in (
        solve_vertex(StraightCosts(points), 5, method="double-bound", max_gap=45),
        solve_complete(StraightCosts(points), p_min=5, p_max=5, method="CPC-LSCP", max_gap=45)[0],
        solve_planar(points, 5, method="drezner", max_gap=45),
    ):
        assert solution.status == "feasible"
        assert solution.gap <= 45
