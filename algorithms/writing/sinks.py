"""Output layers. One that cannot be written where it should be is kept in a temporary layer."""

from __future__ import annotations

import contextlib
import math
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsPoint,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..common.text import tr
from ..parameters.destinations import write_error
from ..running import Run
from ..running.run import CHECK_EVERY, WRITING
from .geometries import NO_GEOMETRY
from .stores import OutputLayout, Store, WriteError

MAX_HELD = 100_000


class Sink:
    """Takes features until it is closed. Then ``id`` is the output's value among the results.

    The first ``MAX_HELD`` features are held back: they show what the fields must hold, and can be
    written again if that fails.
    """

    def __init__(self, run: Run, layout: OutputLayout) -> None:
        self._run, self._layout = run, layout
        self._store = Store(run, layout)
        self._held: list[QgsFeature] | None = []
        self._cause = ""

    @property
    def id(self) -> str:
        return self._store.id

    def add(self, features: list[QgsFeature]) -> None:
        if self._held is None:
            self._store.add(features)
            return
        self._held += features
        if len(self._held) > MAX_HELD:
            self._release(self._held, is_all=False)

    def close(self) -> None:
        if self._held is None:
            self._store.close()
        else:
            self._release(self._held, is_all=True)
        if self._cause:
            layer = self._run.settings.context.temporaryLayerStore().mapLayer(self.id)
            copy = _save_copy(layer, self._layout.name)
            kept = tr("It is kept in a temporary layer.")
            if copy:
                kept = tr("It is kept in a temporary layer, and in {0}").format(copy)
            self._fail(self._cause, kept)

    def _release(self, held: list[QgsFeature], is_all: bool) -> None:
        self._held = None
        try:
            self._fill(held, is_all)
        except WriteError as error:
            self._cause = str(error)
            self.discard()
            self._store = Store(self._run, self._layout, temporary=True)
            self._fill(held, is_all)

    def _fill(self, features: list[QgsFeature], is_all: bool) -> None:
        self._store.open(features)
        for start in range(0, len(features), CHECK_EVERY):
            self._run.check_cancelled()
            self._store.add(features[start : start + CHECK_EVERY])
        if is_all:
            self._store.close()

    def discard(self) -> None:
        self._store.discard()

    def give_up(self, cause: str) -> None:
        self._held = None
        self.discard()
        self._fail(self._cause or cause, tr("The other outputs are kept."))

    def _fail(self, cause: str, outcome: str) -> None:
        error = write_error(self._run.settings, self._layout.name, cause)
        self._run.failed_writes.append(f"{error} {outcome}")


def _save_copy(layer: QgsVectorLayer, name: str) -> str:
    """A temporary layer ends with qgis_process, and so does QGIS's own temporary folder."""
    try:
        folder = tempfile.mkdtemp(prefix="pcenter-")
    except OSError:
        return ""
    path = os.path.join(folder, f"{name.lower()}.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "GPKG", "UTF-8"
    context = QgsCoordinateTransformContext()
    outcome = QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, context, options)[0]
    is_written = outcome == QgsVectorFileWriter.WriterError.NoError
    if is_written and QgsVectorLayer(path).featureCount() == layer.featureCount():
        return path
    shutil.rmtree(folder, ignore_errors=True)
    return ""


@contextlib.contextmanager
def open_sink(
    run: Run,
    name: str,
    fields: Sequence[QgsField],
    wkb_type: Any = NO_GEOMETRY,
    crs: QgsCoordinateReferenceSystem | None = None,
    count: int = 0,
    is_uniform: bool = False,
) -> Iterator[Sink]:
    """The output ``name``, for about ``count`` features. It is closed after the block.

    A failure to write it ends the block, but not the run, which reports it last.
    """
    run.begin(tr("Writing {0}").format(run.settings.label(name)), WRITING)
    crs = QgsCoordinateReferenceSystem() if crs is None else crs
    sink = Sink(run, OutputLayout(name, fields, wkb_type, crs, count, is_uniform))
    run.undo.callback(sink.discard)
    try:
        yield sink
        sink.close()
    except WriteError as error:
        sink.give_up(str(error))
    except MemoryError:
        sink.give_up(tr("the computer ran out of memory"))


def feature_of(attributes: Sequence[Any], geometry: QgsGeometry | None = None) -> QgsFeature:
    feature = QgsFeature()
    feature.setAttributes(list(attributes))
    if geometry is not None:
        feature.setGeometry(geometry)
    return feature


def point_at(x: float, y: float) -> QgsGeometry:
    """A point; a NULL geometry where a place is unknown."""
    return QgsGeometry(QgsPoint(x, y)) if math.isfinite(x + y) else QgsGeometry()


def nullable(value: float) -> float | None:
    """NULL for a cost that is infinite or unknown."""
    return float(value) if math.isfinite(value) else None
