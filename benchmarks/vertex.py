"""The vertex p-center: the published small cases, and large point sets with few facilities."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from ..core import Solution, StraightCosts, solve_vertex
from ..core.common import compiled
from ..core.common.arrays import Floats, Ints
from . import instances
from .instances import Optimum
from .measure import Measurement, require, timed
from .memory import in_own_process, peak_gigabytes

SMALL_TSPLIB = ("gr202", "pr299", "lin318", "pr439")
# Published radii have two decimals, some of them cut off and some rounded.
_PUBLISHED_ERROR = 0.01


def run(data: Path, long: bool) -> Iterator[Measurement]:
    warm_up()
    yield _all_of(data, "pmed", "pmed1–40", 6)
    yield _all_of(data, SMALL_TSPLIB, f"{', '.join(SMALL_TSPLIB)}; p = 5, 10, 20, 40", None)
    compiled.set_enabled(False)
    try:
        yield _all_of(data, "pmed", "pmed1–40 without numba", 60)
    finally:
        compiled.set_enabled(True)
    for name in ("usa13509", "d18512", "pla85900") if long else ("usa13509",):
        for p in 5, 10:
            solution, seconds = solve_checked(data, name, p, time_limit=120)
            met = solution.status == "optimal" and seconds < 30
            yield Measurement(f"{name}, p = {p}", seconds, verdict(solution), "proven in 30 s", met)
    if long:
        for in_towns in True, False:
            yield in_own_process(functools.partial(_many_facilities, in_towns))


def _many_facilities(in_towns: bool) -> Measurement:
    points = (instances.towns if in_towns else instances.uniform)(100_000)
    solution, seconds = timed(lambda: solve_vertex(StraightCosts(points), 500, time_limit=60))
    radius, peak = radius_of(points, solution.facilities), peak_gigabytes()
    require(math.isclose(radius, solution.radius), f"p = 500: the plan has {radius}")
    case = f"100,000 points {'in towns' if in_towns else 'evenly spread'}, p = 500"
    widest, result = 7 if in_towns else 11, f"{verdict(solution)}, {peak:.2f} GB"
    met = solution.gap <= widest and seconds <= 60 and peak < 2
    return Measurement(case, seconds, result, f"gap {widest} % in 60 s and 2 GB", met)


def warm_up() -> None:
    """Load the compiled code, so that the first case does not pay for it."""
    points = np.random.default_rng(0).random((400, 2))
    for costs in StraightCosts(points), cdist(points, points):
        solve_vertex(costs, 20)


def radius_of(points: Floats, facilities: Ints) -> float:
    return float(cKDTree(points[facilities]).query(points)[0].max())


def solve_checked(data: Path, name: str, p: int, **options: Any) -> tuple[Solution, float]:
    """Solve an instance from its matrix or its points, and measure the plan again."""
    if name.startswith("pmed"):
        costs = instances.pmed_costs(data, name)
        solution, seconds = timed(functools.partial(solve_vertex, costs, p, **options))
        radius = costs[:, solution.facilities].min(axis=1).max()
    else:
        points = instances.points(data, name)
        solution, seconds = timed(lambda: solve_vertex(StraightCosts(points), p, **options))
        radius = radius_of(points, solution.facilities)
    require(len(solution.facilities) <= p, f"{name}, p = {p}: too many facilities")
    require(math.isclose(radius, solution.radius), f"{name}, p = {p}: the plan has {radius}")
    return solution, seconds


def solve_known(data: Path, case: Optimum, **options: Any) -> tuple[Solution, float]:
    """The same, held against the published radius."""
    solution, seconds = solve_checked(data, case.instance, case.p, **options)
    require(solution.lower_bound < case.radius + _PUBLISHED_ERROR, f"{case}: {solution}")
    if case.proven:
        require(solution.radius > case.radius - _PUBLISHED_ERROR, f"{case}: {solution}")
    return solution, seconds


def verdict(solution: Solution) -> str:
    proof = "proven" if solution.status == "optimal" else f"not proven, gap {solution.gap:.2g} %"
    return f"radius {solution.radius:,.2f}, {proof}"


def _all_of(
    data: Path, prefix: str | tuple[str, ...], title: str, allowed: float | None
) -> Measurement:
    cases = instances.optima(data, "vertex", prefix)
    runs = [solve_known(data, case, time_limit=60) for case in cases]
    seconds = sum(seconds for _, seconds in runs)
    n_proven = sum(solution.status == "optimal" for solution, _ in runs)
    result = f"{n_proven} of {len(runs)} proven at the published radius"
    if allowed is None:
        return Measurement(title, seconds, result, "all proven", n_proven == len(runs))
    met = n_proven == len(runs) and seconds <= allowed
    return Measurement(title, seconds, result, f"all proven in {allowed} s", met)
