"""The one point that stands for a line, a polygon or a collection: a point on its main part."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsRectangle, QgsWkbTypes

Point = tuple[float, float]

NOWHERE = (math.nan, math.nan)
POINT = QgsWkbTypes.GeometryType.PointGeometry
LINE = QgsWkbTypes.GeometryType.LineGeometry
POLYGON = QgsWkbTypes.GeometryType.PolygonGeometry
MIXED = QgsWkbTypes.GeometryType.UnknownGeometry
WEB_MERCATOR_EDGE = math.pi * 6_378_137
# A polygon that fills less of its bounding box may have a spit, or a corridor along a road.
COMPACT = 0.25


def types_of(geometries: list[QgsGeometry]) -> set[Any]:
    """The types of those that are not NULL. Asking each one for that is slow, and seldom needed."""
    found = set(map(QgsGeometry.wkbType, geometries))
    if found.isdisjoint((QgsWkbTypes.Type.Unknown, QgsWkbTypes.Type.NoGeometry)):
        return found
    return set(map(QgsGeometry.wkbType, filter(None, geometries)))


class Locator:
    """Finds the point for each geometry of a layer in this CRS."""

    def __init__(self, crs: QgsCoordinateReferenceSystem) -> None:
        self._expects_point = True
        self._geographic = crs.isGeographic()
        self._half_turn = 180.0 if self._geographic else math.inf
        if crs.authid() == "EPSG:3857":
            self._half_turn = WEB_MERCATOR_EDGE

    def point_on(self, geometry: QgsGeometry) -> Point:
        """NaN if the geometry is NULL or empty."""
        if self._expects_point:  # Asking each geometry first would slow the usual case by a third.
            try:
                point = geometry.asPoint()
            except (TypeError, ValueError):
                self._expects_point = geometry.isNull()
            else:
                return point.x(), point.y()
        return NOWHERE if geometry.isEmpty() else self._point_on_shape(geometry)

    def _point_on_shape(self, geometry: QgsGeometry) -> Point:
        box, half_turn = geometry.boundingBox(), self._half_turn
        if not half_turn < box.width() <= 2.01 * half_turn:
            return self._on_main_part(geometry, box)
        west = 0 if box.xMinimum() >= 0 else -half_turn
        whole = self._across_the_edge(geometry, west)
        x, y = self._on_main_part(whole, whole.boundingBox())
        return (x - 2 * half_turn if x > west + 2 * half_turn else x), y

    def _across_the_edge(self, geometry: QgsGeometry, west: float) -> QgsGeometry:
        """The shape in one piece, if it lies on both edges of the map and not across its middle."""
        moved = QgsGeometry(geometry)
        for index, vertex in enumerate(geometry.vertices()):
            if vertex.x() < west + self._half_turn:
                moved.moveVertex(vertex.x() + 2 * self._half_turn, vertex.y(), index)
        if not 0 < moved.boundingBox().width() <= self._half_turn:
            return geometry
        if moved.type() == LINE:
            joined = moved.mergeLines()
        else:
            joined = QgsGeometry.unaryUnion(moved.asGeometryCollection())
        return moved if joined.isEmpty() else joined

    def _on_main_part(self, geometry: QgsGeometry, box: QgsRectangle) -> Point:
        kind = geometry.type()
        if geometry.isMultipart() and (kind == MIXED or geometry.constGet().partCount() > 1):
            part = self._main_part(geometry)
            return self._on_main_part(part, part.boundingBox())
        if kind == POLYGON:
            inner = _inside(geometry, box)
        else:
            inner = geometry.interpolate(geometry.length() / 2) if kind == LINE else geometry
        point = geometry.vertexAt(0) if inner.isEmpty() else inner.vertexAt(0)
        return point.x(), point.y()

    def _main_part(self, geometry: QgsGeometry) -> QgsGeometry:
        """The largest polygon, or the longest line, or the point in the thick of the others."""
        parts = [part for part in geometry.asGeometryCollection() if not part.isEmpty()]
        if geometry.type() != POINT:
            return max(parts, key=self._size)
        xy = np.array([self.point_on(part) for part in parts])
        return parts[np.hypot(*(xy - np.median(xy, axis=0)).T).argmin()]

    def _size(self, part: QgsGeometry) -> tuple[float, float]:
        latitude = part.boundingBox().center().y() if self._geographic else 0
        return part.area() * math.cos(math.radians(min(abs(latitude), 90))), part.length()


def _inside(polygon: QgsGeometry, box: QgsRectangle) -> QgsGeometry:
    """GEOS takes a point half-way up a polygon, even if that is on a thin spit."""
    point, area = polygon.pointOnSurface(), polygon.area()
    if not 0 < area < COMPACT * box.area() or point.isEmpty():
        return point
    half_width = area / polygon.constGet().perimeter()
    if point.distance(QgsGeometry(polygon.constGet().boundary())) > half_width / 4:
        return point
    return polygon.poleOfInaccessibility(half_width / 2)[0]


def points_of(geometry: QgsGeometry) -> list[Point]:
    """The points of a multipoint, or of a collection of points; none unless it has several."""
    shape = geometry.constGet()
    if shape is None or shape.dimension() > 0 or shape.nCoordinates() < 2:
        return []
    return list(dict.fromkeys((vertex.x(), vertex.y()) for vertex in geometry.vertices()))
