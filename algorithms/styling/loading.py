"""Hands each output to QGIS with its name and its style."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from qgis.core import QgsProcessingContext

Role = Literal["facilities", "demand", "lines", "table"]


def style_output(
    context: QgsProcessingContext,
    layer_id: str,
    role: Role,
    facility_ids: Sequence[Any] = (),
    name: str = "",
) -> None:
    """Style the sink ``layer_id`` when QGIS loads it, if it does. Call it from the run.

    ``facility_ids`` are the plan's, in one order for all its layers, so that their colours agree.
    A curve's facilities, which have a set for each ``p``, need none. ``name`` replaces the
    output's label as the name of a temporary layer.
    """
    if name and context.willLoadLayerOnCompletion(layer_id):
        context.layerToLoadOnCompletionDetails(layer_id).name = name
