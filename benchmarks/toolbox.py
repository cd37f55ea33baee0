"""Whole runs through ``qgis_process``: start-up, reading and writing included."""

from __future__ import annotations

import contextlib
import json
import math
import os
import shutil
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..core.common.arrays import Floats
from ..scripts.headless import Profile, executable
from .instances import towns
from .measure import Measurement, require

GIGABYTE = 1e9
LAYERS = ("OUTPUT", "OUTPUT_DEMAND", "OUTPUT_LINES")
CORNER, WIDTH = (450_000, 5_200_000), 100_000
SECONDS_TO_SOLVE = 3


class Call(NamedTuple):
    results: dict[str, Any]
    log: str
    seconds: float
    peak_bytes: int

    def summary(self) -> str:
        forms: dict[str, Callable[[Any], str]] = {
            "STATUS": str,
            "RADIUS": "radius {:.1f} m".format,
            "GAP": lambda gap: "gap < 0.01 %" if 0 < gap < 0.01 else f"gap {gap:.2f} %",
            "ROWS": "{:,} rows".format,
        }
        parts = [form(self.results[key]) for key, form in forms.items() if key in self.results]
        return ", ".join([*parts, f"{self.peak_bytes / GIGABYTE:.2f} GB"])


def run(data: Path, long: bool) -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        profile = Profile.with_checkout(Path(name))
        # A user's QGIS keeps Python's byte code, whatever the shell that runs this prefers.
        profile.environment.pop("PYTHONDONTWRITEBYTECODE", None)
        profile.environment["PYTHONPYCACHEPREFIX"] = str(profile.folder / "bytecode")
        town = Path(shutil.copyfile(_liechtenstein(data), profile.folder / "town.gpkg"))
        buildings = f"{town}|layername=demand"
        _vertex(profile, buildings, 10)  # Fills the cache of compiled code.
        yield _start_up(profile)
        call = _vertex(profile, buildings, 10)
        met = call.seconds < 10 and call.results["STATUS"] == "optimal"
        case = "Liechtenstein, 8,998 buildings, P=10, three GeoPackages"
        yield Measurement(case, call.seconds, call.summary(), "optimal in 10 s", met)
        if long:
            yield _first_run(profile, buildings, call.seconds)
            usual = _clustered(profile.folder, 100_000)
            yield from _large(profile, usual)
            yield from _other_algorithms(profile, usual)


def _liechtenstein(data: Path) -> Path:
    return data / "geo" / "liechtenstein" / "liechtenstein.gpkg"


def call_toolbox(
    profile: Profile, algorithm: str, inputs: dict[str, Any], **environment: str
) -> Call:
    """Run ``qgis_process``, and measure that one process."""
    values = [f"{name}={value}" for name, value in inputs.items()]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            [executable(), "--json", "run", algorithm, "--", *values],
            env={**profile.environment, **environment},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
        )
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        errors.seek(0)
        require(process.returncode == 0, f"{algorithm} failed: {errors.read()}")
        output.seek(0)
        answer = json.load(output)
    return Call(answer["results"], str(answer.get("log")), seconds, usage.ru_maxrss * 1024)


def _plan(
    profile: Profile, name: str, inputs: dict[str, Any], layers: tuple[str, ...], **environment: str
) -> Call:
    """Run an algorithm, and check its numbers against the demand layer that it wrote."""
    outputs = {layer: profile.folder / f"{layer}.gpkg" for layer in layers}
    call = call_toolbox(profile, f"pcenter:{name}", {**inputs, **outputs}, **environment)
    worst, facilities, unserved = query(
        outputs["OUTPUT_DEMAND"], "max(cost), count(DISTINCT facility_id), sum(cost IS NULL)"
    )
    most = inputs.get("P", inputs.get("P_MAX", call.results.get("COUNT", math.inf)))
    require(
        math.isclose(worst, call.results["RADIUS"]), "The radius is not the layer's worst cost."
    )
    require(facilities <= most and not unserved, "The layer does not hold the plan asked for.")
    for path in outputs.values():
        path.unlink()
    return call


def query(geopackage: Path, columns: str) -> tuple[Any, ...]:
    with contextlib.closing(sqlite3.connect(geopackage)) as written:
        return written.execute(f"SELECT {columns} FROM {geopackage.stem}").fetchone()


def _vertex(profile: Profile, demand: str, p: int, max_gap: float = 0, **environment: str) -> Call:
    inputs = {"DEMAND": demand, "P": p, "MAX_GAP": max_gap}
    return _plan(profile, "vertex", inputs, LAYERS, **environment)


def _start_up(profile: Profile) -> Measurement:
    demand = _clustered(profile.folder, 20)
    idle = {"INPUT": demand, "OUTPUT": profile.folder / "copy.gpkg"}
    empty = min(call_toolbox(profile, "native:centroids", idle).seconds for _ in range(2))
    extra = min(_vertex(profile, demand, 3).seconds for _ in range(2)) - empty
    result = f"over the {empty:.1f} s of one of QGIS's own algorithms"
    return Measurement("Start-up, warm: 20 points, P=3", extra, result, "1.5 s", extra < 1.5)


def _first_run(profile: Profile, demand: str, warm_seconds: float) -> Measurement:
    call = _vertex(profile, demand, 10, NUMBA_CACHE_DIR=str(profile.folder / "cold"))
    extra, announced = call.seconds - warm_seconds, "compil" in call.log.lower()
    result = f"over the warm run; {'announced' if announced else 'not announced'}"
    met = extra < 30 and announced
    return Measurement("First compilation: Liechtenstein", extra, result, "30 s, announced", met)


def _large(profile: Profile, tenth: str) -> Iterator[Measurement]:
    case = "{:,} clustered points, P=10, MAX_GAP=1, three GeoPackages"
    small = _vertex(profile, tenth, 10, max_gap=1)
    yield Measurement(case.format(100_000), small.seconds, small.summary())
    for title, xy in (
        (case.format(1_000_000), _in_towns(1_000_000)),
        (
            "1,000,000 points in 300 overlapping towns, P=10, MAX_GAP=1, three GeoPackages",
            towns(1_000_000, 300, (3000, 3000), 2 * WIDTH),
        ),
    ):
        large = _vertex(profile, _layer_of(profile.folder, xy), 10, max_gap=1)
        met = large.seconds <= 30 and large.peak_bytes <= 1.5 * GIGABYTE
        met &= large.seconds <= 15 * small.seconds
        result, target = f"{large.summary()}; no spatial index", "30 s, 1.5 GB, 15 times"
        yield Measurement(title, large.seconds, result, target, met and large.results["GAP"] <= 1)


def _other_algorithms(profile: Profile, demand: str) -> Iterator[Measurement]:
    """Time and memory at ten times a usual size. Any first compilation is part of the time."""
    sites = _clustered(profile.folder, 5)
    limited = {"TIME_LIMIT": SECONDS_TO_SOLVE}
    cases: dict[str, dict[str, Any]] = {
        "complete": {"P_MAX": 10, **limited},
        "setcover": {"MAX_COST": 20_000, **limited},
        "maxcover": {"P": 10, "MAX_COST": 5000, **limited},
        "planar": {"P": 10, **limited},
        "planarmaxcover": {"P": 10, "MAX_COST": 5000, **limited},
        "absolute": {"P": 10, "NETWORK": _grid_of_roads(profile.folder), **limited},
        "evaluate": {"EXISTING": sites},
    }
    for name, inputs in cases.items():
        call = _plan(profile, name, {"DEMAND": demand, **inputs}, ("OUTPUT_DEMAND",))
        numbers = [f"{key}={value}" for key, value in inputs.items() if isinstance(value, int)]
        case = ", ".join([f"{name}: 100,000 points", *numbers])
        yield Measurement(case, call.seconds, call.summary())
    matrix = profile.folder / "matrix.gpkg"
    inputs = {"DEMAND": demand, "CANDIDATES": sites, "OUTPUT": matrix}
    call = call_toolbox(profile, "pcenter:costmatrix", inputs)
    require(query(matrix, "count(cost)") == (500_000,), "The matrix lacks a pair.")
    yield Measurement("costmatrix: 100,000 points × 5 sites", call.seconds, call.summary())


def _grid_of_roads(folder: Path) -> str:
    """A road every two kilometres, over the area of the clustered points."""
    steps = np.linspace(0, WIDTH, 51)
    grid = CORNER + np.stack(np.meshgrid(steps, steps), axis=-1)
    roads = {
        "type": "MultiLineString",
        "crs": {"type": "name", "properties": {"name": "EPSG:32632"}},
        "coordinates": [*grid.tolist(), *grid.transpose(1, 0, 2).tolist()],
    }
    (folder / "roads.geojson").write_text(json.dumps(roads))
    return str(folder / "roads.geojson")


def _in_towns(size: int) -> Floats:
    return towns(size, 50, (500, 4000), WIDTH)


def _clustered(folder: Path, size: int) -> str:
    """A GeoPackage of points in fifty towns, over 100 km."""
    return _layer_of(folder, _in_towns(size))


def _layer_of(folder: Path, offsets: Floats) -> str:
    from osgeo import gdal

    xy, text, path = CORNER + offsets, folder / "points.csv", folder / f"points{len(offsets)}.gpkg"
    np.savetxt(text, xy, "%.2f", ",", header="x,y", comments="")
    columns = ["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y", "KEEP_GEOM_COLUMNS=NO"]
    gdal.VectorTranslate(
        str(path),
        gdal.OpenEx(str(text), open_options=columns),
        options="-f GPKG -a_srs EPSG:32632 -lco SPATIAL_INDEX=NO",
    )
    return str(path)
