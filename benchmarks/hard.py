"""The vertex p-center's hardest published cases. They run only in the long set."""

from __future__ import annotations

import statistics
from collections.abc import Iterator
from pathlib import Path

from . import instances
from .measure import Measurement
from .vertex import solve_known, verdict, warm_up

_WORTH_MORE_SEEDS = 8
# The values of p that get five minutes, if one is not enough.
_LONG_PROOFS = 10, 20, 30, 300, 350


def run(data: Path, long: bool) -> Iterator[Measurement]:
    if long:
        warm_up()
        yield from _u1817(data)
        yield from _pcb3038(data)


def _u1817(data: Path) -> Iterator[Measurement]:
    times, n_proven = [], 0
    for case in instances.optima(data, "vertex", "u1817"):
        solution, seconds = solve_known(data, case, time_limit=300)
        times.append(seconds)
        n_proven += solution.status == "optimal"
        met = solution.status == "optimal" and seconds <= 60
        yield Measurement(f"u1817, p = {case.p}", seconds, verdict(solution), "proven in 60 s", met)
        for seed in (1, 2) if seconds > _WORTH_MORE_SEEDS else ():
            solution, seconds = solve_known(data, case, time_limit=300, seed=seed)
            met = solution.status == "optimal" and seconds <= 60
            title = f"u1817, p = {case.p}, seed {seed}"
            yield Measurement(title, seconds, verdict(solution), "proven in 60 s", met)
    mean = statistics.mean(times)
    met = n_proven == len(times) and mean < 30
    yield Measurement("u1817, mean", mean, f"{n_proven} of {len(times)} proven", "30 s", met)


def _pcb3038(data: Path) -> Iterator[Measurement]:
    for case in instances.optima(data, "vertex", "pcb3038"):
        title = f"pcb3038, p = {case.p}"
        solution, seconds = solve_known(data, case, time_limit=60)
        excess = 100 * (round(solution.radius, 2) / case.radius - 1)
        result = f"{verdict(solution)}; {excess:+.2f} % on the best known"
        met = excess <= 0.5 and solution.gap <= 2.5
        yield Measurement(title, seconds, result, "+0.5 % and gap 2.5 % in 60 s", met)
        if case.p in _LONG_PROOFS and solution.status != "optimal":
            solution, seconds = solve_known(data, case, time_limit=300)
            met = solution.status == "optimal"
            yield Measurement(f"{title}, proof", seconds, verdict(solution), "proven in 300 s", met)
