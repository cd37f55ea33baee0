"""Reading large tables, and tidy ones beside the release that left them to QGIS."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from .measure import Measurement, require
from .release import RELEASE, plugin_folders, run_script

SECONDS = 30
SITES = 100


def run(data: Path, long: bool) -> Iterator[Measurement]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        now, released = plugin_folders(folder)
        sites = _places(folder / "sites.csv", SITES)
        if released:
            yield from _tidy(folder, sites, (now, released))
        if long:
            yield from _large(folder, sites, now)


def _tidy(folder: Path, sites: Path, versions: tuple[Path, Path]) -> Iterator[Measurement]:
    few, many = _places(folder / "few.csv", 1000), _places(folder / "many.csv", 100_000)
    costs, one_each = _pairs(folder / "costs.csv", 1000), _pairs(folder / "one.csv", 100_000, 1)
    text_layer = f"delimitedtext://{many.as_uri()}?type=csv&xField=lon&yField=lat&crs=EPSG:4326"
    cases = {
        "100,000 costs, CSV": _with_costs(few, sites, costs),
        "100,000 costs, xlsx": _with_costs(few, sites, _converted(costs, ".xlsx")),
        "100,000 costs, GeoPackage": _with_costs(few, sites, _converted(costs, ".gpkg")),
        "100,000 places and costs, CSV": _with_costs(many, sites, one_each),
        "100,000 places, delimited text layer": {
            "DEMAND": text_layer,
            "POPULATION_FIELD": "people",
        },
        "100,000 places, CSV of WKT": {"DEMAND": _as_wkt(many), "POPULATION_FIELD": "people"},
        "100,000 places and costs, xlsx": _with_costs(_converted(many, ".xlsx"), sites, one_each),
    }
    for case, inputs in cases.items():
        now, before = (run_script("read_inputs.py", plugins, inputs) for plugins in versions)
        require(now["sums"] == before["sums"], f"{case}: {now} is not the release's {before}")
        result = f"{before['seconds']:.2f} s at {RELEASE}"
        yield Measurement(
            case, now["seconds"], result, "no slower", now["seconds"] <= before["seconds"]
        )


def _large(folder: Path, sites: Path, plugins: Path) -> Iterator[Measurement]:
    million, demand = _places(folder / "million.csv", 10**6), _places(folder / "demand.csv", 10**5)
    costs = _pairs(folder / "pairs.csv", 10**5)
    fields = {"DEMAND_ID": "name", "POPULATION_FIELD": "people", "CANDIDATES": sites}
    cases = {
        "1,000,000 places, CSV": {"DEMAND": million, **fields},
        "1,000,000 places, xlsx": {"DEMAND": _converted(million, ".xlsx"), **fields},
        "10,000,000 costs, CSV": _with_costs(demand, sites, costs),
        "10,000,000 costs, GeoPackage": _with_costs(demand, sites, _converted(costs, ".gpkg")),
        "10,000,000 costs, CSV matrix": _with_costs(
            demand, sites, _matrix(folder / "m.csv", 10**5)
        ),
    }
    for case, inputs in cases.items():
        read = run_script("read_inputs.py", plugins, inputs)
        n = 10**5 if "COST_TABLE" in inputs else 10**6
        expected = [n, int(_people(n).sum()), int(_costs(n)[:, 0].sum()) * ("COST_TABLE" in inputs)]
        require(read["sums"] == expected, f"{case}: {read['sums']} is not {expected}")
        result = "sums checked"
        yield Measurement(case, read["seconds"], result, f"{SECONDS} s", read["seconds"] < SECONDS)


def _with_costs(demand: Path, sites: Path, costs: Path) -> dict[str, Any]:
    fields = {"DEMAND_ID": "name", "CANDIDATE_ID": "name", "POPULATION_FIELD": "people"}
    return {"DEMAND": demand, "CANDIDATES": sites, "COST_TABLE": costs, **fields}


def _people(n: int) -> np.ndarray:
    return np.random.default_rng(0).integers(1, 5000, n)


def _costs(n: int) -> np.ndarray:
    return np.random.default_rng(1).integers(100, 900_000, (n, SITES)) / 100


def _places(path: Path, n: int) -> Path:
    xy = np.random.default_rng(2).uniform((9, 47), (10, 48), (n, 2)).tolist()
    rows = (
        f"P{k},{x:.6f},{y:.6f},{count}\n" for k, ((x, y), count) in enumerate(zip(xy, _people(n)))
    )
    path.write_text("name,lon,lat,people\n" + "".join(rows), "utf-8")
    return path


def _pairs(path: Path, n: int, n_sites: int = SITES) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.write("demand_id,site_id,cost\n")
        for k, row in enumerate(_costs(n)[:, :n_sites].tolist()):
            file.write("".join([f"P{k},P{site},{cost}\n" for site, cost in enumerate(row)]))
    return path


def _matrix(path: Path, n: int) -> Path:
    rows = [["name", *(f"P{site}" for site in range(SITES))]]
    rows += ([f"P{k}", *map(str, row)] for k, row in enumerate(_costs(n).tolist()))
    path.write_text("".join(",".join(row) + "\n" for row in rows), "utf-8")
    return path


def _as_wkt(path: Path) -> Path:
    rows = [line.split(",") for line in path.read_text("utf-8").splitlines()[1:]]
    text = "".join(f"POINT({x} {y}),{name},{people}\n" for name, x, y, people in rows)
    path.with_name("wkt.csv").write_text("WKT,name,people\n" + text, "utf-8")
    return path.with_name("wkt.csv")


def _converted(path: Path, suffix: str) -> Path:
    source = gdal.OpenEx(str(path), open_options=["AUTODETECT_TYPE=YES"])
    gdal.VectorTranslate(str(path.with_suffix(suffix)), source)
    return path.with_suffix(suffix)
