"""One geometry type for an output, and geometries that every format takes."""

from __future__ import annotations

from collections.abc import Set
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsWkbTypes,
)

from ..common.text import examples, tr
from ..reading.frame import lon_lat
from ..reading.shapes import types_of
from .fields import field
from .formats import HOLD_ANY_VALUE, MAPINFO

NO_GEOMETRY = QgsWkbTypes.Type.NoGeometry
TABLES = (".csv", ".xlsx", ".ods")
IN_DEGREES = (".kml", ".kmz", ".gpx", ".geojsonl", ".geojsons")
# QGIS writes an empty point for a missing one, unless the type is open. These put it at (0, 0).
NO_EMPTY_POINTS = (".kml", ".kmz", ".sqlite", *MAPINFO)
WKT_DECIMALS = 9
# The high bytes of a NaN in little-endian WKB, with either sign.
NAN_BYTES = (b"\xf8\x7f", b"\xf8\xff")


def common_type(wkb_types: Set[Any]) -> Any:
    """The plainest type that holds all of these; None if they are of different dimensions."""
    kinds = set(map(QgsWkbTypes.geometryType, wkb_types))
    if len(kinds) > 1 or QgsWkbTypes.GeometryType.UnknownGeometry in kinds:
        return None
    common = QgsWkbTypes.flatType(QgsWkbTypes.singleType(next(iter(wkb_types))))
    if len({QgsWkbTypes.flatType(QgsWkbTypes.singleType(one)) for one in wkb_types}) > 1:
        is_curved = any(map(QgsWkbTypes.isCurvedType, wkb_types))
        common = QgsWkbTypes.linearType(common)
        common = QgsWkbTypes.curveType(common) if is_curved else common
    for has, add in (
        (QgsWkbTypes.isMultiType, QgsWkbTypes.multiType),
        (QgsWkbTypes.hasZ, QgsWkbTypes.addZ),
        (QgsWkbTypes.hasM, QgsWkbTypes.addM),
    ):
        if any(map(has, wkb_types)):
            common = add(common)
    return common


class GeometryFit:
    """Fits geometries to the format with this suffix, judging by a ``sample`` of features.

    Attributes
    ----------
    wkb_type, crs
        Those to create the output with.
    columns
        The fields that a table gets in place of a geometry, by which it is read back as a layer.
    """

    def __init__(self, wkb_type: Any, crs: Crs, suffix: str, sample: list[QgsFeature]) -> None:
        self._own_type = wkb_type
        self.wkb_type, self.crs = wkb_type, crs
        self.columns: list[QgsField] = []
        self._suffix, self._n_flattened = suffix, 0
        self._to_degrees = None
        has_geometry, in_table = wkb_type != NO_GEOMETRY, suffix in TABLES
        # GeoJSON names a CRS by its code alone, and is read as degrees if there is none.
        is_unnamed = suffix == ".geojson" and not crs.authid().startswith("EPSG:")
        if has_geometry and crs.isValid() and (in_table or is_unnamed or suffix in IN_DEGREES):
            transform = QgsCoordinateTransform(crs, lon_lat(), QgsCoordinateTransformContext())
            if transform.isValid():
                self._to_degrees, self.crs = transform, lon_lat()
        if has_geometry and in_table:
            self.wkb_type, self.columns = NO_GEOMETRY, self._columns()
        elif not has_geometry and suffix == ".shp":  # Otherwise only the .dbf would be written.
            self.wkb_type = QgsWkbTypes.Type.Point
        elif suffix in NO_EMPTY_POINTS and not all(map(QgsFeature.hasGeometry, sample)):
            self.wkb_type = QgsWkbTypes.Type.Unknown
        has_heights = QgsWkbTypes.hasZ(wkb_type) or QgsWkbTypes.hasM(wkb_type)
        is_open = wkb_type == QgsWkbTypes.Type.Unknown
        self._needs_heights = (has_heights or is_open) and suffix not in HOLD_ANY_VALUE

    def _columns(self) -> list[QgsField]:
        if QgsWkbTypes.flatType(self._own_type) != QgsWkbTypes.Type.Point:
            return [field("WKT", str)]
        names = ("longitude", "latitude") if self._to_degrees else ("x", "y")
        return [field(name, float) for name in names]

    def is_needed(self, features: list[QgsFeature]) -> bool:
        if self._own_type == NO_GEOMETRY:
            return False
        if self._to_degrees or self.columns or self._needs_heights:
            return True
        return not types_of(list(map(QgsFeature.geometry, features))) <= {self._own_type}

    def adapted(self, original: QgsGeometry) -> tuple[QgsGeometry, list[Any]]:
        """The geometry to write, and the values of the added columns."""
        geometry = QgsGeometry(original)
        if geometry.isEmpty():
            return QgsGeometry(), [None] * len(self.columns)
        if self._to_degrees:
            try:
                geometry.transform(self._to_degrees)
            except QgsCsException:
                return self.adapted(QgsGeometry())
        if self._needs_heights and _has_unknown_height(geometry):
            geometry = _with_zero_heights(geometry)
            self._n_flattened += 1
        if len(self.columns) == 1:
            return QgsGeometry(), [geometry.asWkt(WKT_DECIMALS)]
        if self.columns:
            return QgsGeometry(), [geometry.vertexAt(0).x(), geometry.vertexAt(0).y()]
        if self._own_type not in (geometry.wkbType(), QgsWkbTypes.Type.Unknown):
            geometry = geometry.coerceToType(self._own_type)[0]
        return geometry, []

    def notes(self) -> list[str]:
        notes = []
        if self.columns:
            note = tr("this format holds no geometry, so the places are in the field(s) {0}.")
            notes.append(note.format(examples([one.name() for one in self.columns])))
        if self._n_flattened:
            note = tr("this format holds no unknown Z or M, so {0} feature(s) have 0 for one.")
            notes.append(note.format(self._n_flattened))
        return notes

    def losses(self) -> list[str]:
        is_unplaced = self._own_type != NO_GEOMETRY and not self.crs.isValid()
        if is_unplaced and self._suffix in (".geojson", *IN_DEGREES):
            return [tr("it has no CRS, but this format is read as degrees. A GeoPackage is not.")]
        return []


def _has_unknown_height(geometry: QgsGeometry) -> bool:
    """Whether a Z or an M is NaN, as where it was digitised without one."""
    wkb = geometry.asWkb().data()
    return any(mark in wkb for mark in NAN_BYTES) and "nan" in geometry.asWkt(0)


def _with_zero_heights(geometry: QgsGeometry) -> QgsGeometry:
    return QgsGeometry.fromWkt(geometry.asWkt().replace("nan", "0"))
