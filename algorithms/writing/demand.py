"""The layer ``OUTPUT_DEMAND``: every demand feature, served or not."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from qgis.core import QgsWkbTypes

from ...core.solution import MaxCoverSolution, Plan
from ..parameters.destinations import destination
from ..reading import Study
from ..reading.places import Places, point_on
from ..text import tr
from .facilities import Facilities
from .fields import field, id_field, joined
from .formats import HOLD_ANY_GEOMETRY
from .sinks import open_sink, point_at

ROWS_AT_ONCE = 10_000


def write_demand(study: Study, plan: Plan, facilities: Facilities) -> str:
    run, demand, source = study.run, study.demand, study.demand.source
    added = [
        id_field("demand_id", demand.ids),
        id_field("facility_id", facilities.ids),
        field("cost", float),
        field("weighted_cost", float),
        field("critical", bool),
        field("note", str),
    ]
    fields = joined(run, "OUTPUT_DEMAND", list(source.fields), added, _fid_is_key(demand))
    size = len(demand.all_fids)
    wkb_type = _geometry_type(demand)
    as_points = demand.mixed and wkb_type == QgsWkbTypes.Type.Point
    with open_sink(run, "OUTPUT_DEMAND", fields, wkb_type, study.crs, size) as sink:
        results = _results(study, plan, facilities)
        # Results wait here if the features come in another order.
        passed: dict[int, list[Any]] = {}
        for batch in source.batches():
            for feature in batch:
                fid = feature.id()
                while fid not in passed:
                    other, values = next(results, (None, []))
                    if other is None:
                        raise source.changed_error()
                    passed[other] = values
                feature.setAttributes(feature.attributes() + passed.pop(fid))
                if as_points:
                    feature.setGeometry(point_at(*point_on(feature.geometry())))
            sink.add(batch)
        if passed or any(results):
            raise source.changed_error()
    return sink.id


def _geometry_type(demand: Places) -> Any:
    if not demand.mixed:
        return demand.source.wkb_type
    storage = destination(demand.source.run.settings, "OUTPUT_DEMAND")
    if storage and storage.suffix in HOLD_ANY_GEOMETRY:
        return QgsWkbTypes.Type.Unknown
    demand.source.warn(
        tr(
            "the layer mixes kinds of geometry, so the assigned demand holds one point for each "
            "feature. Write OUTPUT_DEMAND to a GeoPackage to keep the shapes."
        )
    )
    return QgsWkbTypes.Type.Point


def _fid_is_key(demand: Places) -> bool:
    """Whether a field called fid is the input's primary key, and so fit to be the output's."""
    layer = demand.source.layer
    index = demand.source.fields.lookupField("fid")
    if layer is None or layer.isModified() or layer.providerType() != "ogr":
        return False
    return index >= 0 and layer.primaryKeyAttributes() == [index]


def _results(study: Study, plan: Plan, facilities: Facilities) -> Iterator[tuple[int, list[Any]]]:
    """Each feature's id and added values, in the order of the ids."""
    demand = study.demand
    row_of = np.where(demand.used, np.cumsum(demand.used) - 1, -1)
    critical = np.zeros(len(demand), bool)
    critical[plan.critical] = True
    notes = _notes(study, plan)
    left_out = tr("no id") if study.units == "table units" else tr("no geometry")
    for start in range(0, len(row_of), ROWS_AT_ONCE):
        part = slice(start, start + ROWS_AT_ONCE)
        rows = row_of[part]
        used = rows >= 0
        served = used & (facilities.serving[rows] >= 0)
        columns = [
            demand.all_ids[part].astype(object),
            _or_null(served, facilities.ids[facilities.serving[rows]]),
            _or_null(served, plan.costs[rows]),
            _or_null(served, plan.weighted_costs[rows]),
            (used & critical[rows]).astype(object),
            np.where(used, notes[rows], left_out),
        ]
        yield from zip(demand.all_fids[part].tolist(), np.column_stack(columns).tolist())


def _or_null(known: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
    column = values.astype(object)
    column[~known] = None
    return column


def _notes(study: Study, plan: Plan) -> NDArray[Any]:
    notes = np.full(len(study.demand), None, dtype=object)
    if study.demand.weights is not None:
        notes[study.demand.weights == 0] = tr("weight 0: does not count")
    if isinstance(plan, MaxCoverSolution):
        notes[plan.outside] = tr("not covered: beyond the cost limit")
    else:
        notes[plan.outside] = tr("outside the share")
    notes[plan.assignment < 0] = tr("unreachable: no trip to an open facility")
    if study.run.settings.given("NETWORK") and study.run.settings.number("POINT_TOLERANCE"):
        too_far = study.costs.demand_snap > study.run.settings.number("POINT_TOLERANCE")
        notes[too_far & (plan.assignment < 0)] = tr("unreachable: too far from the network")
    return notes
