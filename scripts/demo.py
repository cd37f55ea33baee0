"""Solves a real case through ``qgis_process``, on the world map that ships with QGIS."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path

from qgis.core import QgsApplication, QgsVectorLayer

from .headless import Profile

P = 8
OUTPUTS = {
    "OUTPUT": "facilities.gpkg",
    "OUTPUT_DEMAND": "provinces.gpkg",
    "OUTPUT_LINES": "trips.gpkg",
    "OUTPUT_REPORT": "report.html",
}


def solve(folder: Path) -> dict:
    with tempfile.TemporaryDirectory() as scratch:
        # QGIS writes beside a GeoPackage that it opens.
        source = Path(QgsApplication.pkgDataPath(), "resources", "data", "world_map.gpkg")
        provinces = f"{shutil.copy(source, scratch)}|layername=states_provinces"
        outputs = {name: folder / file for name, file in OUTPUTS.items()}
        inputs = {"DEMAND": provinces, "P": P, **outputs}
        return Profile.with_checkout(Path(scratch)).run("pcenter:vertex", inputs)


def main(folder: Path) -> None:
    application = QgsApplication([], False)
    application.initQgis()
    folder.mkdir(parents=True, exist_ok=True)
    for file in OUTPUTS.values():
        (folder / file).unlink(missing_ok=True)
    print(f"Which {P} of the world's provinces leave no other far from a hub?")
    print("The first run also compiles the solver, which can take half a minute.", flush=True)
    results = solve(folder)
    print()
    for hub in QgsVectorLayer(results["OUTPUT"]).getFeatures():
        print(f"  {hub['name']}, {hub['admin']}: serves {hub['n_demand']} provinces")
    print()
    for name in ("STATUS", "RADIUS", "LOWER_BOUND", "MEAN_COST", "UNITS"):
        value = results[name]
        print(f"  {name:<12} {value if isinstance(value, str) else format(value, ',.0f')}")
    print(f"\nThe layers and the report are in {folder}: {', '.join(OUTPUTS.values())}")
    application.exitQgis()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
