"""The file, table or temporary layer that takes an output's features. Every write is checked."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsProcessingException,
    QgsProperty,
    QgsVectorFileWriter,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingOutputLayerDefinition as Definition

from ..common.text import tr
from ..parameters.destinations import Storage, destination, sink_uri
from ..running import Run
from .formats import ValueFit
from .geometries import NO_GEOMETRY, GeometryFit

FAST = QgsFeatureSink.Flag.FastInsert
# Closing a GeoPackage builds its spatial index, which can take longer than writing it did, and
# cannot be cancelled.
MAX_INDEXED_FEATURES = 60_000
# Formats that give back just the features that were written.
QUICK_TO_COUNT = (".gpkg", ".shp", ".sqlite", ".fgb")
SLOW_TO_COUNT = (".csv", ".geojson", ".xlsx", ".ods")
FULL_DISK_BYTES = 1_000_000


class WriteError(Exception):
    """Its text is the cause."""


class OutputLayout(NamedTuple):
    """An output by its parameter's name, and what it is to hold: about ``size`` features.

    ``is_uniform`` says that every geometry is known to have the type, which saves a look at each.
    """

    name: str
    fields: Sequence[QgsField]
    wkb_type: Any
    crs: QgsCoordinateReferenceSystem
    size: int
    is_uniform: bool = False


class Store:
    """Where the user asked for, or else a ``temporary`` layer. ``id`` is empty until it is open."""

    def __init__(self, run: Run, layout: OutputLayout, temporary: bool = False) -> None:
        self._run, self._layout, self._temporary = run, layout, temporary
        given = run.settings.parameters[layout.name]
        self._given = given if isinstance(given, Definition) else Definition()
        # With "Append to Layer", the destination is the user's own, and is never removed.
        self._appends = self._given.useRemapping() and not temporary
        self._storage = (
            None if temporary or self._appends else destination(run.settings, layout.name)
        )
        self._suffix = self._storage.suffix if self._storage else ""
        self._was_there = self._storage is not None and os.path.exists(self._storage.container)
        self._sink: Any = None
        self._written = 0
        self.id = ""

    def open(self, sample: list[QgsFeature]) -> None:
        """Create it, with fields that are fit for features like these."""
        settings, (name, fields, wkb_type, crs, *_) = self._run.settings, self._layout
        self._values = ValueFit(fields, self._suffix, sample)
        self._geometries = geometries = GeometryFit(wkb_type, crs, self._suffix, sample)
        if self._storage and self._storage.table and os.path.isfile(self._storage.container):
            # QGIS would look for the new table through a connection that is older than it.
            QgsVectorLayer(self._storage.container).reload()
        self._fields = _side_by_side(self._values.fields, geometries.columns)
        try:
            self._sink, self.id = settings.algorithm.parameterAsSink(
                {**settings.parameters, name: self._definition()},
                name,
                settings.context,
                self._fields,
                geometries.wkb_type,
                geometries.crs,
                datasourceOptions=["GPX_USE_EXTENSIONS=YES"] if self._suffix == ".gpx" else [],
                layerOptions=self._layer_options(),
            )
        except QgsProcessingException as error:
            raise self._error(str(error)) from None
        if self._sink is None:
            raise self._error(tr("it could not be created"))

    def _definition(self) -> Definition:
        settings = self._run.settings
        if self._temporary:
            definition = Definition(
                "memory:", self._given.destinationProject or settings.context.project()
            )
            definition.destinationName = self._given.destinationName
            return definition
        definition = Definition(self._given)
        if not self._appends:
            has_geometry = self._geometries.wkb_type != NO_GEOMETRY
            definition.sink = QgsProperty.fromValue(
                sink_uri(settings, self._layout.name, has_geometry)
            )
        # Windows' own encoding turns the letters of other languages into question marks.
        if str(definition.createOptions.get("fileEncoding") or "system").lower() == "system":
            definition.createOptions = {**definition.createOptions, "fileEncoding": "UTF-8"}
        return definition

    def _layer_options(self) -> list[str]:
        if self._suffix == ".fgb":  # Its index takes no feature without a geometry.
            return ["SPATIAL_INDEX=NO"]
        if self._layout.size <= MAX_INDEXED_FEATURES or self._suffix != ".gpkg":
            return []
        line = tr("{0} is large, and gets no spatial index. 'Create spatial index' adds one.")
        self._run.log(line.format(self._run.settings.label(self._layout.name)))
        return ["SPATIAL_INDEX=NO"]

    def add(self, features: list[QgsFeature]) -> None:
        added = self._sink.addFeatures(self._fitted(features), FAST)
        if not (added[0] if isinstance(added, tuple) else added):
            raise self._error(self._sink.lastError())
        self._written += len(features)

    def _fitted(self, features: list[QgsFeature]) -> list[QgsFeature]:
        """Copies, if anything changes: another store may need the features as they were."""
        reshape = self._geometries.is_needed([] if self._layout.is_uniform else features)
        if not (reshape or self._appends or self._values.is_needed()):
            return features
        copies = list(map(QgsFeature, features))
        for feature in copies:
            values = self._values.adapted(feature.attributes())
            if reshape:
                geometry, columns = self._geometries.adapted(feature.geometry())
                feature.setGeometry(geometry)
                values += columns
            if self._appends:  # The user's mapping finds the values by their fields' names.
                feature.setFields(self._fields)
            feature.setAttributes(values)
        return copies

    def close(self) -> None:
        if not self._sink.flushBuffer():
            raise self._error(self._sink.lastError())
        try:
            if hasattr(self._sink, "finalize"):  # QGIS 3.42 and later
                self._sink.finalize()
        except QgsProcessingException as error:
            raise self._error(str(error)) from None
        # A file is committed as its writer is deleted, and nothing reports a failure then.
        self._sink = None
        if self._written and not self._is_whole():
            raise self._error(tr("the file does not hold all the features"))
        label = self._run.settings.label(self._layout.name)
        for fit in self._values, self._geometries:
            for note in fit.notes():
                self._run.log(f"{label}: {note}")
            for loss in fit.losses():
                self._run.warn(f"{label}: {loss}")

    def _is_whole(self) -> bool:
        if self._suffix in SLOW_TO_COUNT:
            return self._run.call(_holds, self.id, self._written)
        return self._suffix not in QUICK_TO_COUNT or _holds(self.id, self._written)

    def _error(self, reported: str) -> WriteError:
        """GDAL reports the call that failed, and the system can often say why."""
        cause = _obstacle(self._storage.container) if self._storage else ""
        return WriteError(cause or " ".join(reported.split()))

    def discard(self) -> None:
        """Leave nothing that looks finished."""
        self._sink = None
        if not self.id:
            if self._storage and not self._was_there:  # A driver may give up half-way.
                _remove(self._storage)
            return
        context = self._run.settings.context
        to_load = context.layersToLoadOnCompletion()
        context.setLayersToLoadOnCompletion({k: v for k, v in to_load.items() if k != self.id})
        if not self._appends and context.temporaryLayerStore().mapLayer(self.id) is not None:
            context.temporaryLayerStore().removeMapLayer(self.id)
        elif self._appends or not _remove(self._storage or Storage(self.id)):
            problem = tr("{0} was not finished. Do not use it.")
            self._run.warn(problem.format(self._run.settings.label(self._layout.name)))
        self.id = ""


def _side_by_side(own: Sequence[QgsField], added: Sequence[QgsField]) -> QgsFields:
    """Both sets of fields. One of ``own`` that has the name of an added one gives it up."""
    reserved = {one.name().lower() for one in added}
    taken, fields = reserved | {one.name().lower() for one in own}, QgsFields()
    for one in map(QgsField, own):
        if one.name().lower() in reserved:
            while one.name().lower() in taken:
                one.setName(f"in_{one.name()}")
        fields.append(one)
    for one in added:
        fields.append(one)
    return fields


def _obstacle(path: str) -> str:
    """Why the system does not let this file be written; empty if it does."""
    folder = os.path.dirname(path)
    if not os.path.isdir(folder):
        return ""
    if os.path.isdir(path):
        return tr("a folder has that name")
    is_new = not os.path.exists(path)
    try:
        with open(path, "ab"):
            is_full = shutil.disk_usage(folder).free < FULL_DISK_BYTES
        if is_new:
            os.remove(path)
    except PermissionError:
        return tr("it is read-only, or another program has it open")
    except OSError as error:
        return str(error.strerror)
    return tr("the disk is full") if is_full else ""


def _holds(source: str, count: int) -> bool:
    layer = QgsVectorLayer(source, "", "ogr")
    return layer.isValid() and not 0 <= layer.featureCount() < count


def _remove(storage: Storage) -> bool:
    """Delete a file that is this output's alone."""
    if storage.table or not os.path.isfile(storage.container):
        return False
    if storage.suffix == ".shp":
        return QgsVectorFileWriter.deleteShapeFile(storage.container)
    with contextlib.suppress(OSError):
        os.remove(storage.container)
    return not os.path.exists(storage.container)
