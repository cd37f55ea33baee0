"""Finding a field by name, and saying why it is missing when QGIS has misread a file."""

from __future__ import annotations

import re

from qgis.core import QgsFields, QgsProcessingException

from ..text import examples, shown, tr
from .settings import Settings

# The names that pcenter:costmatrix writes.
DEFAULT_FIELDS = {
    "COST_DEMAND_FIELD": "demand_id",
    "COST_SITE_FIELD": "site_id",
    "COST_FIELD": "cost",
}
UNREADABLE = "\N{REPLACEMENT CHARACTER}"


def field_index(settings: Settings, name: str, fields: QgsFields) -> int | None:
    """The position of the field that a parameter names, or None if it names none."""
    wanted = settings.text(name) or DEFAULT_FIELDS.get(name)
    if not wanted:
        return None
    names = fields.names()
    if wanted in names:
        return names.index(wanted)
    alike = [index for index, one in enumerate(names) if _plain(one) == _plain(wanted)]
    if len(alike) == 1:
        return alike[0]
    parent = settings.algorithm.parameterDefinition(name).parentLayerParameterName()
    problem = tr("{0}: the layer {1} has no field {2}. Its fields are: {3}.").format(
        settings.label(name),
        shown(settings.source_name(parent)),
        shown(wanted),
        examples(names, most=20),
    )
    raise QgsProcessingException(f"{problem} {misreading(names) or tr('Choose one of them.')}")


def _plain(name: str) -> str:
    return name.replace("\N{ZERO WIDTH NO-BREAK SPACE}", "").strip().casefold()


def misreading(names: list[str]) -> str:
    """The cause and the cure, if these field names show that a file was opened wrongly."""
    if any(UNREADABLE in name or name.startswith(("ÿþ", "ï»¿")) for name in names):
        return encoding_advice()
    if any(re.search(r"[;\t|].+[;\t|]", name) for name in names) or (
        len(names) == 1 and re.search(r"[;\t|,]", names[0])
    ):
        return tr(
            "The columns were not split: add the file with Layer, Add Layer, Add Delimited Text "
            "Layer, and choose its delimiter there."
        )
    if len(names) <= 1 or any(re.fullmatch(r"field_?\d+", name, re.I) for name in names[1:]):
        return tr(
            "If the file has a title or an empty row above its header, or no header, make the "
            "column names its first row, and save it as UTF-8."
        )
    return ""


def encoding_advice() -> str:
    return tr(
        "The file seems to have been read in the wrong encoding: save it as UTF-8, or set its "
        "encoding in Layer Properties, Source."
    )
