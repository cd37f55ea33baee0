"""Hands each output to QGIS with its name, its style and its place in the Layers panel."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
)

from .renderers import style_demand, style_facilities, style_lines

Role = Literal["facilities", "demand", "lines", "table"]

STYLES = {"facilities": style_facilities, "demand": style_demand, "lines": style_lines}
# From the bottom up.
STACK = ("table", "lines", "demand", "facilities")

# QGIS keeps only the C++ half of a post-processor alive, so the Python half waits here.
_waiting: set[_Styler] = set()


def style_output(
    context: QgsProcessingContext,
    layer_id: str,
    role: Role,
    facility_ids: Sequence[Any] = (),
    note: str = "",
) -> None:
    """Style the sink ``layer_id`` when QGIS loads it, if it does. Call it from the run.

    ``facility_ids`` are the plan's, in one order for all its layers, so that their colours agree.
    A curve's facilities, which have a set for each ``p``, need none. ``note`` follows the name
    of a temporary layer, to tell one run's layers from another's.
    """
    if not context.willLoadLayerOnCompletion(layer_id):
        return
    details = context.layerToLoadOnCompletionDetails(layer_id)
    if note:
        details.name = f"{details.name} ({note})"
    if hasattr(details, "layerSortKey"):
        details.layerSortKey = STACK.index(role)
    styler = _Styler(role, list(facility_ids))
    _waiting.add(styler)
    details.setPostProcessor(styler)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, role: Role, facility_ids: list[Any]) -> None:
        super().__init__()
        self._role = role
        self._facility_ids = facility_ids

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _waiting.discard(self)
        if self._role in STYLES and layer.isSpatial():
            STYLES[self._role](layer, self._facility_ids)
            layer.triggerRepaint()
        if not hasattr(QgsProcessingContext.LayerDetails, "layerSortKey"):
            _sink_into_place(layer, context, STACK.index(self._role))


def _sink_into_place(layer: QgsMapLayer, context: QgsProcessingContext, height: int) -> None:
    """Before 3.32, QGIS stacks a run's layers in the order of their ids."""
    node = context.project().layerTreeRoot().findLayer(layer) if context.project() else None
    if node is None:
        return
    run = str(hash(tuple(context.layersToLoadOnCompletion())))
    node.setCustomProperty("pcenter/run", run)
    node.setCustomProperty("pcenter/height", height)
    group = node.parent()
    nodes = group.children()
    above = [
        row
        for row, other in enumerate(nodes)
        if other.customProperty("pcenter/run") == run
        and int(other.customProperty("pcenter/height")) > height
    ]
    if above and above[-1] > nodes.index(node):
        group.insertChildNode(above[-1] + 1, node.clone())
        group.removeChildNode(node)
