"""The layer ``OUTPUT_LINES``: each trip, straight or along the roads."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from qgis.core import QgsWkbTypes

from ...core.common.arrays import Floats, Ints
from ...core.model.figures import Parts
from ..common.text import tr
from ..findings import Facilities, Findings
from ..findings.facilities import trips_of
from ..parameters.costs import TO_FACILITY
from ..reading import RunInputs
from ..reading.frame import LINE_HEADER, VERTEX_BYTES, geometry_of
from .antimeridian import split_at_antimeridian
from .fields import field, id_field
from .sinks import NO_GEOMETRY, feature_of, open_sink

VERTICES_AT_ONCE = 20_000

LINE, MULTI_LINE = 2, 5

# Positions among the trips, where each one's line starts, and all their vertices in the frame.
Block = tuple[Ints, Ints, Floats]


def write_lines(found: Findings) -> str:
    run, inputs, plan, facilities = found.run, found.inputs, found.plan, found.facilities
    fields = [
        id_field("demand_id", inputs.demand.ids),
        id_field("facility_id", facilities.ids),
        field("cost", float),
        field("critical", bool),
    ]
    if plan.parts is not None:
        fields.append(field("population", float))
    every = trips_of(inputs, plan)
    west = _western_edge(inputs, facilities)
    wkb_type = QgsWkbTypes.Type.LineString if west is None else QgsWkbTypes.Type.MultiLineString
    if not (np.isfinite(inputs.demand_xy).any() and np.isfinite(facilities.xy).any()):
        run.log(tr("Demand or sites have no geometry, so the trips are written as a table."))
        wkb_type = NO_GEOMETRY
    draw = _routes if run.settings.given("NETWORK") else _straight
    size = len(every.demand)
    with open_sink(run, "OUTPUT_LINES", fields, wkb_type, inputs.crs, size, True) as sink:
        trips = (trip for block in draw(found, every) for trip in _trips(found, every, block, west))
        for batch in run.batches(trips, size):
            sink.add(
                [feature_of(values, geometry_of(wkb) if wkb else None) for values, wkb in batch]
            )
    return sink.id


def _western_edge(inputs: RunInputs, facilities: Facilities) -> float | None:
    """The longitude at which the data's map begins, if a trip may cross its edge."""
    x = np.append(facilities.xy[:, 0], inputs.x_range)
    least, most = np.fmin.reduce(x), np.fmax.reduce(x)
    if not (inputs.frame.geographic and most - least > 180):
        return None
    return 0.0 if least >= 0 and most > 180 else -180.0


def _straight(found: Findings, trips: Parts) -> Iterator[Block]:
    settings, count = found.run.settings, len(trips.demand)
    inward = settings.has("TRAVEL_DIRECTION") and settings.choice("TRAVEL_DIRECTION") == TO_FACILITY
    for first in range(0, count, VERTICES_AT_ONCE // 2):
        some = np.arange(first, min(first + VERTICES_AT_ONCE // 2, count))
        ends = [found.facilities.xy[trips.sites[some]], found.inputs.demand_xy[trips.demand[some]]]
        xy = np.hstack(ends[::-1] if inward else ends).reshape(-1, 2)
        yield some, 2 * np.arange(len(some) + 1), xy


def _each_route(inputs: RunInputs, plan: Any, trips: Parts) -> Iterator[tuple[int, Floats]]:
    """Everyone's first trip, then the second of those who are split, and so on."""
    first = np.searchsorted(trips.demand, np.arange(len(plan.assignment)))
    ranks = np.arange(len(trips.demand)) - first[trips.demand]
    for rank in range(ranks.max(initial=-1) + 1):
        routes = None if plan.on_sites else plan.routes()
        if routes is None:
            sites = np.full(len(first), -1)
            sites[trips.demand[ranks == rank]] = plan.facilities[trips.sites[ranks == rank]]
            routes = inputs.costs.routes(sites)
        yield from ((first[row] + rank, route) for row, route in routes)


def _routes(findings: Findings, trips: Parts) -> Iterator[Block]:
    inputs = findings.inputs
    routes = _each_route(inputs, findings.plan, trips)

    def some_routes() -> dict[int, Floats]:
        found, size = {}, 0
        for row, route in routes:
            found[row] = route
            size += len(route)
            if size >= VERTICES_AT_ONCE:
                break
        return found

    while found := inputs.run.call(some_routes):
        starts = np.cumsum([0, *map(len, found.values())])
        yield np.array(list(found)), starts, np.vstack(list(found.values()))


def _trips(
    found: Findings, trips: Parts, block: Block, west: float | None
) -> Iterator[tuple[tuple[Any, ...], bytes]]:
    """The values and the WKB of each trip; no WKB where an end has no place."""
    inputs, plan = found.inputs, found.plan
    some, starts, xy = block
    if west is None:
        shapes = _line_wkbs(inputs, starts, xy)
    else:
        first_part, starts, xy = split_at_antimeridian(starts, xy, west)
        parts = _line_wkbs(inputs, starts, xy)
        groups = (parts[a:b] for a, b in zip(first_part, first_part[1:]))
        shapes = [
            LINE_HEADER.pack(1, MULTI_LINE, len(group)) + b"".join(group) if all(group) else b""
            for group in groups
        ]
    rows, costs = trips.demand[some], trips.costs[some]
    critical = np.isin(rows, plan.critical)
    columns = [inputs.demand.ids[rows], found.facilities.ids[trips.sites[some]], costs, critical]
    if plan.parts is not None:
        if plan.backup is None:  # Of a split point's trips, only the longest sets the radius.
            critical &= costs * found.yardstick.weights[rows] == plan.weighted_costs[rows]
        columns.append(trips.population[some])
    return zip(zip(*(column.tolist() for column in columns)), shapes)


def _line_wkbs(inputs: RunInputs, starts: Ints, xy: Floats) -> list[bytes]:
    xy = inputs.frame.leave(xy, inputs.crs)
    whole = np.logical_and.reduceat(np.isfinite(xy).all(axis=1), starts[:-1]).tolist()
    packed, offsets = xy.astype("<f8").tobytes(), (VERTEX_BYTES * starts).tolist()
    return [
        LINE_HEADER.pack(1, LINE, (end - start) // VERTEX_BYTES) + packed[start:end] if ok else b""
        for start, end, ok in zip(offsets, offsets[1:], whole)
    ]
