"""A layer of demand or sites, as one point and one key for each feature."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, compress, count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qgis.core import QgsFeature, QgsWkbTypes

from ...core.common.arrays import Bools, Floats, Ints
from ..common.text import examples, figure, shown, tr
from ..running import Run
from ..running.run import READING
from .columns import check_unique, read_population, read_weights
from .names import PlaceNames, name_field
from .shapes import NOWHERE, Locator, Point, points_of, types_of
from .source import Source
from .strays import off_the_globe
from .tables import TableFeatures
from .values import NO_DATA, key_text, read_key

MAX_PLACES = 10_000_000
SMALL_TABLE = 10_000
KEY_FIELDS = {"DEMAND": "DEMAND_ID", "CANDIDATES": "CANDIDATE_ID", "EXISTING": "EXISTING_ID"}
SEVERAL_POINTS = (QgsWkbTypes.Type.MultiPoint, QgsWkbTypes.Type.GeometryCollection)


@dataclass(frozen=True, eq=False)
class PlaceLayer:
    """A layer's features. ``used`` marks, among ``all_fids`` and ``all_ids``, those that take part.

    The other arrays hold only those. ``xy`` is in the layer's own CRS, and is NaN for a feature
    without geometry, which takes part if costs come from a table. ``wkb_types`` are those of
    its geometries, which need not be the one that it declares. A site that is a multipoint has a
    row for each point, all with the same feature id.
    """

    source: Source
    all_fids: Ints
    all_ids: NDArray[Any]
    used: Bools
    fids: Ints
    ids: NDArray[Any]
    xy: Floats
    weights: Floats | None
    population: Floats | None
    wkb_types: frozenset[Any]
    name_values: list[Any] | None = None
    group_values: list[Any] | None = None

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def names(self) -> PlaceNames:
        return PlaceNames(self.name_values, self.ids, self.xy)


class _Contents(NamedTuple):
    """One pass over a layer, by rising feature id. ``multipoints`` is keyed by that id."""

    fids: Ints
    xy: Floats
    columns: dict[int, list[Any]]
    wkb_types: frozenset[Any]
    multipoints: dict[int, list[Point]]


def read_places(run: Run, name: str) -> PlaceLayer:
    source = Source(run, name)
    run.begin(tr("Reading {0}").format(source.title), READING)
    source.refuse_above(MAX_PLACES, tr("Merge nearby features, on a grid for example."))
    key = source.field(KEY_FIELDS[name])
    weight = source.field("WEIGHT_FIELD") if name == "DEMAND" else None
    people = source.field("POPULATION_FIELD") if name == "DEMAND" else None
    title, group = name_field(source), source.field("GROUP_FIELD") if name == "DEMAND" else None
    wanted = {key, weight, people, title, group} - {None}
    fids, xy, columns, wkb_types, multipoints = _read(source, wanted)
    located = (np.abs(xy) < NO_DATA).all(axis=1)
    ids, named = fids, np.ones(len(fids), bool)
    if key is not None:
        ids, named = _keys(source, key, columns[key], fids, located)
    located &= ~_impossible(source, xy, located, ids)
    xy[~located] = NOWHERE
    used = named if run.settings.given("COST_TABLE") else located
    _report_left_out(source, used, np.where(named, ids, fids) if key is not None else fids)

    def values(field: int | None) -> list[Any] | None:
        return None if field is None else list(compress(columns[field], used))

    def numbers(field: int | None, read: Any) -> Floats | None:
        return None if field is None else read(source, field, values(field), ids[used])

    weights, population = numbers(weight, read_weights), numbers(people, read_population)
    places = PlaceLayer(
        source, fids, ids, used, fids[used], ids[used], xy[used], weights, population, wkb_types
    )
    places = replace(places, name_values=values(title), group_values=values(group))
    return _with_multipoints(places, multipoints)


def _read(source: Source, fields: set[Any]) -> _Contents:
    contents = _one_pass(source, fields)
    if (np.diff(contents.fids) == 0).any():
        source.assume(tr("its feature ids repeat, so the features are numbered from 1."))
        source.renumber()
        contents = _one_pass(source, fields)
    return contents


def _one_pass(source: Source, fields: set[Any]) -> _Contents:
    table = source.layer.features
    # A small table's features are kept for the outputs, in case its file changes.
    if isinstance(table, TableFeatures) and not table.has_shapes and source.count > SMALL_TABLE:
        types = frozenset([source.wkb_type] if source.has_geometry else [])
        return _by_rising_id(_Contents(*table.as_columns(fields), types, {}))
    fids, coordinates = array("q"), array("d")
    wkb_types: set[Any] = set()
    columns: dict[int, list[Any]] = {field: [] for field in fields}
    multipoints: dict[int, list[Point]] = {}
    point_on = Locator(source.crs).point_on
    for batch in source.kept_batches(fields):
        geometries = list(map(QgsFeature.geometry, batch))
        fids.extend(map(QgsFeature.id, batch))
        coordinates.extend(chain.from_iterable(map(point_on, geometries)))
        found = types_of(geometries)
        wkb_types |= found
        if any(QgsWkbTypes.flatType(one) in SEVERAL_POINTS for one in found):
            points = zip(map(QgsFeature.id, batch), map(points_of, geometries))
            multipoints.update((fid, several) for fid, several in points if len(several) > 1)
        for field, values in columns.items():
            values.extend([feature[field] for feature in batch])
    xy = np.reshape(coordinates, (-1, 2))
    return _by_rising_id(
        _Contents(np.array(fids, np.int64), xy, columns, frozenset(wkb_types), multipoints)
    )


def _by_rising_id(contents: _Contents) -> _Contents:
    """A selection comes in no fixed order, and the same input must give the same plan."""
    if (np.diff(contents.fids) >= 0).all():
        return contents
    order = np.argsort(contents.fids, kind="stable")
    rows = order.tolist()
    columns = {field: [values[row] for row in rows] for field, values in contents.columns.items()}
    return contents._replace(fids=contents.fids[order], xy=contents.xy[order], columns=columns)


def _impossible(source: Source, xy: Floats, located: Bools, ids: NDArray[Any]) -> Bools:
    """The odd place that no degrees can describe. If most are so, it is the CRS that is wrong."""
    wrong = located & off_the_globe(xy) & source.crs.isGeographic()
    if not 0 < 2 * wrong.sum() < located.sum():
        return np.zeros(len(xy), bool)
    problem = tr(
        "{0} feature(s) have coordinates that cannot be degrees, such as ({1}, {2}), and count as "
        "having no geometry: {3}. Check that X and Y are not swapped, or in another CRS."
    )
    source.warn(problem.format(wrong.sum(), *map(figure, xy[wrong][0]), examples(ids[wrong])))
    return wrong


def _with_multipoints(places: PlaceLayer, multipoints: dict[int, list[Point]]) -> PlaceLayer:
    """Each point of a site is a site. The first has the feature's id, and the next that id-2."""
    source, is_several = places.source, np.isin(places.fids, list(multipoints))
    if not is_several.any():
        return places
    which = is_several.sum(), places.names.listed(np.flatnonzero(is_several))
    if source.name == "DEMAND":
        note = tr("{0} multipoint(s) count as one place each, at the most central point: {1}.")
        source.assume(note.format(*which))
        return places
    note = tr("each point of {0} multipoint(s) is a site, with the feature's values: {1}.")
    source.assume(note.format(*which))
    keys = [key if isinstance(key, str) else key_text(key) for key in places.ids.tolist()]
    taken, sites = set(map(key_text, keys)), []
    for fid, key, point in zip(places.fids.tolist(), keys, places.xy.tolist()):
        further = (f"{key}-{number}" for number in count(2))
        names = chain([key], (name for name in further if name not in taken))
        sites += [(fid, name, xy) for xy, name in zip(multipoints.get(fid, [point]), names)]
    fids, ids, xy = zip(*sites)
    if places.name_values is not None:
        rows = np.searchsorted(places.fids, np.array(fids))
        places = replace(places, name_values=[places.name_values[row] for row in rows])
    return replace(places, fids=np.array(fids), ids=np.array(ids, dtype=object), xy=np.array(xy))


def _keys(
    source: Source, field: int, values: list[Any], fids: Ints, located: Bools
) -> tuple[NDArray[Any], Bools]:
    """The keys, and which features have one. Only an empty row may go without."""
    keys = [read_key(value) for batch in source.run.batches(values, len(values)) for value in batch]
    named = np.array([key is not None for key in keys], dtype=bool)
    if (located & ~named).any():
        problem = tr(
            "the id field {0} is empty in the feature(s) with the feature id {1}. Fill it in, or "
            "choose another field."
        )
        name = shown(source.fields.at(field).name())
        raise source.error(problem.format(name, examples(fids[located & ~named])))
    check_unique(source, field, list(compress(keys, named)))
    if len(set(map(type, keys)) - {type(None)}) > 1:  # An output's field holds one type.
        keys = [key if key is None or isinstance(key, str) else key_text(key) for key in keys]
    return np.array(keys, dtype=object), named


def _report_left_out(source: Source, used: Bools, names: NDArray[Any]) -> None:
    if not len(used):
        if source.name != "EXISTING":
            raise source.empty_error()
    elif not used.all():
        if source.run.settings.given("COST_TABLE"):
            problem = tr("{0} feature(s) have no id, and are left out: {1}.")
        else:
            problem = tr("{0} feature(s) have no geometry, and are left out: {1}.")
        problem = problem.format((~used).sum(), examples(names[~used]))
        if not used.any():
            raise source.error(f"{problem} {tr('Nothing is left. Check how it was imported.')}")
        source.warn(problem)
