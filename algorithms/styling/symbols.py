"""One symbol for each thing that a result layer shows."""

from __future__ import annotations

from qgis.core import (
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsProperty,
    QgsSymbol,
    QgsSymbolLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .colours import CRITICAL, INK

# Past this many features, symbols of the usual size would hide each other.
CROWDED = 2_000


def facility_symbol(colour: str, existing: bool) -> QgsSymbol:
    shape, size = ("square", "3.8") if existing else ("star", "6.5")
    style = {"name": shape, "size": size, "outline_color": INK, "outline_width": "0.45"}
    return QgsMarkerSymbol.createSimple({**style, "color": colour})


def trip_symbol(layer: QgsVectorLayer, colour: str) -> QgsSymbol:
    width = "0.15" if layer.featureCount() > CROWDED else "0.3"
    symbol = QgsLineSymbol.createSimple({"color": colour, "width": width})
    symbol.setOpacity(0.6)
    return symbol


def demand_symbol(layer: QgsVectorLayer, colour: str) -> QgsSymbol:
    if _is(layer, QgsWkbTypes.GeometryType.PolygonGeometry):
        edge = "no" if layer.featureCount() > CROWDED else "solid"
        style = {"outline_color": "white", "outline_width": "0.1", "outline_style": edge}
        symbol = QgsFillSymbol.createSimple({**style, "color": colour})
        symbol.setOpacity(0.7)
        return symbol
    if _is(layer, QgsWkbTypes.GeometryType.LineGeometry):
        return QgsLineSymbol.createSimple({"color": colour, "width": "0.6"})
    size = "1" if layer.featureCount() > CROWDED else "1.7"
    return QgsMarkerSymbol.createSimple({"color": colour, "size": size, "outline_style": "no"})


def critical_symbol(layer: QgsVectorLayer) -> QgsSymbol:
    """A red mark, drawn above the layer's other symbols."""
    if _is(layer, QgsWkbTypes.GeometryType.PolygonGeometry):
        style = {"color": CRITICAL, "outline_color": CRITICAL, "outline_width": "1"}
        symbol = QgsFillSymbol.createSimple(style)
    elif _is(layer, QgsWkbTypes.GeometryType.LineGeometry):
        symbol = QgsLineSymbol.createSimple({"color": CRITICAL, "width": "1.6"})
    else:
        symbol = QgsMarkerSymbol.createSimple(
            {"color": CRITICAL, "size": "2", "outline_style": "no"}
        )
        ring = {
            "color": "0,0,0,0",
            "size": "5.5",
            "outline_color": CRITICAL,
            "outline_width": "0.7",
        }
        ring_symbol = QgsMarkerSymbol.createSimple(ring)
        symbol.appendSymbolLayer(ring_symbol.symbolLayer(0).clone())
    for part in symbol.symbolLayers():
        part.setRenderingPass(1)
    return symbol


def colour_by(symbol: QgsSymbol, expression: str) -> QgsSymbol:
    """Take the symbol's main colour from an expression."""
    is_line = isinstance(symbol, QgsLineSymbol)
    properties = QgsSymbolLayer.Property
    key = properties.PropertyStrokeColor if is_line else properties.PropertyFillColor
    symbol.symbolLayer(0).setDataDefinedProperty(key, QgsProperty.fromExpression(expression))
    return symbol


def _is(layer: QgsVectorLayer, kind: QgsWkbTypes.GeometryType) -> bool:
    return layer.geometryType() == kind
