"""Ten runs that an analyst makes on real layers, through Processing and beside the release."""

from __future__ import annotations

import math
import shutil
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from . import geodata
from .measure import Measurement, require
from .release import RELEASE, plugin_folders, run_script

Runs = dict[str, tuple[str, dict[str, Any]]]
# The figure that a proof settles, where it is not the radius.
_OBJECTIVE = {"setcover": "COUNT", "maxcover": "COVERED"}
# The release takes every line for a road, and rounds costs in steps of its own.
_ANY_LINE, _SAME = 4, 1e-4


def the_ten(data: Path, folder: Path) -> Runs:
    town, city = (
        shutil.copyfile(geodata.package(data, place), folder / f"{place}.gpkg")
        for place in ("liechtenstein", "porto_alegre")
    )
    roads: dict[str, Any] = {"DIRECTION_FIELD": "oneway", "TRAVEL_MODE": _ANY_LINE}
    straight = {"DEMAND": f"{town}|layername=demand"}
    by_road = {**straight, "NETWORK": f"{town}|layername=roads", **roads}
    people: dict[str, Any] = {
        "DEMAND": f"{city}|layername=demand",
        "POPULATION_FIELD": "population",
    }
    people |= {"NETWORK": f"{city}|layername=roads", **roads}
    return {
        "Liechtenstein, P = 30": ("vertex", {**straight, "P": 30}),
        "Liechtenstein, 90 %, P = 20": ("vertex", {**straight, "P": 20, "SHARE": 90}),
        "Liechtenstein, the fewest within 800 m": ("setcover", {**straight, "MAX_COST": 800}),
        "Liechtenstein, anywhere, P = 25": ("planar", {**straight, "P": 25}),
        "Liechtenstein's roads, P = 40": ("vertex", {**by_road, "P": 40}),
        "Liechtenstein's roads, 95 %, P = 10": ("vertex", {**by_road, "P": 10, "SHARE": 95}),
        "Liechtenstein's roads, the most within 1 km, P = 15": (
            "maxcover",
            {**by_road, "P": 15, "MAX_COST": 1000},
        ),
        "Porto Alegre's roads, P = 25": ("vertex", {**people, "P": 25}),
        "Porto Alegre's roads, 95 %, P = 15": ("vertex", {**people, "P": 15, "SHARE": 95}),
        "Porto Alegre's roads, the most within 1.5 km, P = 20": (
            "maxcover",
            {**people, "P": 20, "MAX_COST": 1500},
        ),
    }


def run(data: Path, long: bool) -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        runs = the_ten(data, Path(name))
        now, released = plugin_folders(Path(name))
        for numba, label, wanted in (False, "without numba", 3), (True, "with numba", 2):
            question = {"runs": list(runs.values()), "numba": numba}
            ours = run_script("run_algorithms.py", now, question)
            for case, results in zip(runs, ours):
                require(results["STATUS"] == "optimal", f"{case} is not proven {label}.")
                if not numba:
                    yield Measurement(f"{case}, {label}", results["seconds"], "proven")
            if long and released:
                theirs = run_script("run_algorithms.py", released, question)
                yield _beside_release(f"Ten everyday runs, {label}", runs, ours, theirs, wanted)


def _beside_release(
    title: str, runs: Runs, ours: list[dict[str, Any]], theirs: list[dict[str, Any]], wanted: int
) -> Measurement:
    for (case, (name, _)), now, before in zip(runs.items(), ours, theirs):
        figures = [results[_OBJECTIVE.get(name, "RADIUS")] for results in (now, before)]
        require(math.isclose(*figures, rel_tol=_SAME), f"{case}: {figures} now and at {RELEASE}")
    seconds, released = (sum(results["seconds"] for results in side) for side in (ours, theirs))
    means = statistics.fmean(now["MEAN_COST"] / old["MEAN_COST"] for now, old in zip(ours, theirs))
    result = (
        f"all proven; {released / seconds:.1f} times as fast as {RELEASE} ({released:.1f} s), "
        f"with mean costs {100 * (means - 1):+.1f} %"
    )
    return Measurement(title, seconds, result, f"{wanted} times", released >= wanted * seconds)
