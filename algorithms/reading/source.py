"""An input layer, read with progress and named in messages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from ...core.errors import TooLargeError
from ..parameters.fields import field_index
from ..running import Run
from ..text import shown, tr

# A point on a feature needs no valid geometry, and checking would treble the time to read.
UNCHECKED = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


class Source:
    """The features of the parameter ``name``."""

    def __init__(self, run: Run, name: str) -> None:
        self.run, self.name = run, name
        self._source = run.settings.source(name)
        self.title = f"{run.settings.label(name)}, {shown(run.settings.source_name(name))}"
        self.fields = self._source.fields()
        self.crs = self._source.sourceCrs()
        self.wkb_type = self._source.wkbType()
        self.has_geometry = self.wkb_type != QgsWkbTypes.Type.NoGeometry
        self.count = self._source.featureCount()

    def error(self, problem: str) -> QgsProcessingException:
        return QgsProcessingException(f"{self.title}: {problem}")

    def warn(self, problem: str) -> None:
        self.run.warn(f"{self.title}: {problem}")

    def empty_error(self) -> QgsProcessingException:
        return self.error(
            tr("the layer is empty. Check its filter, and 'Selected features only' if ticked.")
        )

    def refuse_above(self, most: int, way_out: str) -> None:
        if self.count > most:
            problem = tr("it has {0:,} features, and the most that P-Center takes is {1:,}.")
            raise TooLargeError(f"{self.title}: {problem.format(self.count, most)} {way_out}")

    def field(self, parameter: str) -> int | None:
        """The position of the field that ``parameter`` names, if the user chose one."""
        if not self.run.settings.has(parameter):
            return None
        return field_index(self.run.settings, parameter, self.fields)

    def batches(
        self, fields: Iterable[int] | None = None, geometry: bool = True
    ) -> Iterator[list[QgsFeature]]:
        """Every feature, a few at a time, with only these fields filled in if any are named."""
        request = QgsFeatureRequest()
        if fields is not None:
            request.setSubsetOfAttributes(list(fields))
        if not geometry:
            request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
        return self.run.batches(self._source.getFeatures(request, UNCHECKED), self.count)

    def attributes_of(self, fids: list[int]) -> dict[int, list[Any]]:
        request = QgsFeatureRequest().setFilterFids(fids)
        features = self.run.batches(self._source.getFeatures(request, UNCHECKED), len(fids))
        found = {feature.id(): feature.attributes() for feature in chain.from_iterable(features)}
        if not found.keys() >= set(fids):
            raise self.changed_error()
        return found

    def changed_error(self) -> QgsProcessingException:
        return self.error(tr("the layer changed during the run. Save a copy of it, and use that."))
