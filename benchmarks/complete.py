"""The complete p-center: the radius for every p, beside Medrano's printed times."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..core import StraightCosts, solve_complete
from . import instances
from .measure import Measurement, require, timed
from .memory import in_own_process, peak_gigabytes
from .vertex import radius_of, warm_up

# The best times on real distances in Medrano (2020), with Gurobi on six cores, where over 10 s.
_PRINTED_SECONDS = {
    "rat195": 11.71,
    "gr202": 108.31,
    "tsp225": 25.96,
    "gil262": 15.62,
    "pr299": 34.85,
    "lin318": 50.40,
    "gr431": 973.80,
    "pr439": 103.72,
    "u574": 2453.82,
    "p654": 58.44,
}
_QUICK = ("swain", "st70", "rd100", "bier127", "u159", "d198", "a280")


def run(data: Path, long: bool) -> Iterator[Measurement]:
    warm_up()
    seconds = sum(_whole_curve(data, name) for name in _QUICK)
    yield Measurement(f"Every p: {', '.join(_QUICK)}", seconds, "all proven")
    for name, printed in _PRINTED_SECONDS.items():
        if long or printed < 30:
            seconds = _whole_curve(data, name)
            result = (
                f"all proven; {printed / seconds:.0f} times faster than the printed {printed} s"
            )
            yield Measurement(
                f"Every p: {name}", seconds, result, "10 times", printed >= 10 * seconds
            )
    if long:
        yield in_own_process(_fl1400, data)
        yield _first_thirty(data)


def _whole_curve(data: Path, name: str) -> float:
    points = instances.points(data, name)
    curve, seconds = timed(lambda: solve_complete(StraightCosts(points)))
    for solution in curve:
        holds = math.isclose(radius_of(points, solution.facilities), solution.radius)
        holds &= len(solution.facilities) <= solution.p and solution.status == "optimal"
        require(holds, f"{name}: {solution}")
    if (data / "curves" / f"{name}.csv").exists():
        known = instances.curve(data, name)
        radii = [row.radius for row in curve.rows[: len(known)]]
        require(np.allclose(radii, known, rtol=0, atol=1e-5), f"{name}: the curve differs")
    return seconds


def _fl1400(data: Path) -> Measurement:
    seconds, peak = _whole_curve(data, "fl1400"), peak_gigabytes()
    result = f"all proven, {peak:.2f} GB; the printed time is 10,674 s"
    return Measurement(
        "Every p: fl1400", seconds, result, "300 s, 1 GB", seconds < 300 and peak < 1
    )


def _first_thirty(data: Path) -> Measurement:
    points = instances.points(data, "usa13509")
    curve, seconds = timed(lambda: solve_complete(StraightCosts(points), p_max=30, time_limit=60))
    for solution in curve:
        radius = radius_of(points, solution.facilities)
        require(math.isclose(radius, solution.radius), f"usa13509: {solution}")
    n_proven = sum(solution.status == "optimal" for solution in curve)
    result = f"{n_proven} of 30 proven; the widest gap is {max(one.gap for one in curve):.2g} %"
    return Measurement("p = 1 to 30: usa13509, time limit 60 s", seconds, result)
