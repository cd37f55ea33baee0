"""Generates the tutorial's imaginary town, as GeoJSON files in ``resources/town``."""

from __future__ import annotations

import json
import math
import random
from collections.abc import Iterator
from typing import Any

from .headless import CHECKOUT

FOLDER = CHECKOUT / "resources" / "town"
CRS = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
ORIGIN = (500_000, 5_400_000)
COLUMNS, ROWS, BLOCK = 12, 7, 230
# The river runs between this column of junctions and the next, and these rows have a bridge.
WEST_BANK, BRIDGES = 5, (1, 5)
# Each country road: the junction that it leaves, where it ends, and the homes around its end.
LANES = (((0, 5), (-950, 1650), 24), ((11, 1), (3600, -50), 30), ((9, 6), (3250, 1900), 16))
FARM = (-1300, -150)
SITE_NAMES = (
    "Alder Ash Aspen Beech Birch Cedar Cherry Elder Elm Fir Hazel Holly Larch Laurel Lime Maple "
    "Oak Pine Plane Poplar Rowan Spruce Walnut Willow Yew"
)

Point = tuple[float, float]
Feature = tuple[dict[str, Any], Any]


class Town:
    """Only ``random()`` is drawn on, since its sequence is the same in every Python."""

    def __init__(self) -> None:
        self._draw = random.Random(7).random
        self.junctions = {
            (column, row): self._near((column * BLOCK + _bend(row * BLOCK), row * BLOCK), 40)
            for column in range(COLUMNS)
            for row in range(ROWS)
        }
        self.streets = list(self._streets())
        self.lanes = [self._lane(self.junctions[start], end) for start, end, _ in LANES]
        self.track = self._lane(self.junctions[0, 1], FARM)

    def roads(self) -> Iterator[Feature]:
        for kind, speed, lines in (
            ("street", 30, self.streets),
            ("country road", 60, self.lanes),
            ("track", 20, [self.track]),
        ):
            yield from (({"kind": kind, "maxspeed": speed}, line) for line in lines)

    def homes(self) -> Iterator[Feature]:
        places = [
            self._near(_between(start, end, self._draw()), 35)
            for start, end in self.streets
            for _ in range(4)
        ]
        places = [(x, y) for x, y in places if abs(x - _river(y)) > 70]
        for lane, (_, _, count) in zip(self.lanes, LANES):
            places += [self._near(lane[-1 - int(4 * self._draw())], 70) for _ in range(count)]
        for number, place in enumerate(places, 1):
            yield {"name": f"Home {number}", "people": 1 + int(12 * self._draw() ** 2)}, place
        yield {"name": "Far Farm", "people": 3}, FARM

    def sites(self) -> Iterator[Feature]:
        places = [place for (column, row), place in self.junctions.items() if row % 2 == 1]
        places = [*places[::2], *(lane[at] for lane in self.lanes for at in (4, -3))]
        yield from (({"name": name}, place) for name, place in zip(SITE_NAMES.split(), places))

    def stations(self) -> Iterator[Feature]:
        yield {"name": "Old Station"}, self.junctions[7, 2]

    def river(self) -> Iterator[Feature]:
        yield {"name": "River"}, [(_river(y), y) for y in range(-400, 2101, 100)]

    def _streets(self) -> Iterator[list[Point]]:
        for (column, row), start in self.junctions.items():
            for end in (column + 1, row), (column, row + 1):
                crosses = column == WEST_BANK and end[1] == row
                # Some north-south streets are missing, so that routes have to turn.
                built = row in BRIDGES if crosses else end[1] == row or self._draw() < 0.75
                if built and end in self.junctions:
                    yield [start, self.junctions[end]]

    def _lane(self, start: Point, end: Point) -> list[Point]:
        return [start, *(self._near(_between(start, end, k / 10), 35) for k in range(1, 10)), end]

    def _near(self, place: Point, reach: float) -> Point:
        x, y = (value + reach * (2 * self._draw() - 1) for value in place)
        return x, y


def _bend(y: float) -> float:
    return 110 * math.sin(y / 380)


def _river(y: float) -> float:
    return (WEST_BANK + 0.5) * BLOCK + _bend(y)


def _between(start: Point, end: Point, share: float) -> Point:
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _geojson(features: Iterator[Feature]) -> str:
    def placed(point: Point) -> list[int]:
        return [round(value + offset) for value, offset in zip(point, ORIGIN)]

    lines = []
    for fields, shape in features:
        geometry: dict[str, Any]
        if isinstance(shape, list):
            geometry = {"type": "LineString", "coordinates": [*map(placed, shape)]}
        else:
            geometry = {"type": "Point", "coordinates": placed(shape)}
        feature = {"type": "Feature", "properties": fields, "geometry": geometry}
        lines.append(json.dumps(feature, separators=(",", ":")))
    body = ",\n".join(lines)
    return f'{{"type":"FeatureCollection","crs":{json.dumps(CRS)},"features":[\n{body}\n]}}\n'


def files() -> dict[str, str]:
    """Each file's name and text."""
    town = Town()
    layers = (town.roads, town.homes, town.sites, town.stations, town.river)
    return {f"{layer.__name__}.geojson": _geojson(layer()) for layer in layers}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, text in files().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
