"""Writes the two pages of the manual that come from the code: the parameters and the limits."""

from __future__ import annotations

import importlib
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from qgis.core import QgsApplication, QgsProcessingParameterDefinition

from ..algorithms import ALGORITHMS
from .headless import CHECKOUT
from .limits import LIMITS
from .session import plugin_loaded

NOTICE = "<!-- Written by `make docs`. Change the code or the script, not this page. -->"
INPUT_HEAD = ("Name", "Label", "Value", "Meaning")
KINDS = {
    "source": "layer",
    "sink": "output layer",
    "fileDestination": "output file",
    "string": "text",
    "outputNumber": "number",
    "outputString": "text",
}
Row = tuple[str, ...]


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


def _has(parameter: Any, flag: Any) -> bool:
    return bool(parameter.flags() & flag)


def _value(parameter: Any) -> str:
    kind, default = parameter.type(), parameter.defaultValue()
    if kind == "enum":
        options = enumerate(parameter.options())
        return "<br>".join(
            f"**{k}** {text}" if k == default else f"{k} {text}" for k, text in options
        )
    if kind == "field":
        return f"field of `{parameter.parentLayerParameterName()}`"
    if isinstance(default, (bool, int, float)):
        return f"**{str(default).lower() if kind == 'boolean' else format(default, 'g')}**"
    optional = _has(parameter, QgsProcessingParameterDefinition.Flag.FlagOptional)
    return KINDS.get(kind, kind) + ("" if optional else ", required")


def _rows(algorithm: Any) -> list[Row]:
    """A row for each parameter, and for each result that is not a file or a layer."""
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    rows: list[Row] = [
        (f"`{one.name()}`{' †' * _has(one, advanced)}", one.description(), _value(one), one.help())
        for one in algorithm.parameterDefinitions()
    ]
    return rows + [
        (f"`{one.name()}`", one.description(), f"result, {KINDS[one.type()]}", "")
        for one in algorithm.outputDefinitions()
        if algorithm.parameterDefinition(one.name()) is None
    ]


def _common(tables: Iterable[list[Row]]) -> list[Row]:
    """For each name, the row that most algorithms have, if several do."""
    counts = Counter(row for table in tables for row in table)
    usual = {row[0]: row for row, count in reversed(counts.most_common()) if count > 1}
    return [row for row in counts if usual.get(row[0]) == row]


def parameters_page() -> str:
    registry = QgsApplication.processingRegistry()
    algorithms = [registry.algorithmById(f"pcenter:{kind().name()}") for kind in ALGORITHMS]
    tables = [_rows(algorithm) for algorithm in algorithms]
    common = _common(tables)
    parts = [
        NOTICE,
        "# Parameters",
        "The names are those that models, scripts and `qgis_process` use. Defaults are in bold, "
        "and † marks what is under Advanced Parameters. [Results](results.md) lists the fields of "
        "the output layers.",
        "## In common",
        _table(INPUT_HEAD, common),
    ]
    for algorithm, rows in zip(algorithms, tables):
        shared = ", ".join(row[0].removesuffix(" †") for row in rows if row in common)
        own = [row for row in rows if row not in common]
        parts += [f"## {algorithm.id()}", f"**{algorithm.displayName()}**"]
        parts += algorithm.shortHelpString().split("\n")
        parts += [_table(INPUT_HEAD, own)] if own else []
        parts.append(f"In common: {shared}.")
    return "\n\n".join(parts) + "\n"


def limits_page() -> str:
    parts = [
        NOTICE,
        "# Limits",
        "Past any of these sizes a run is refused before it takes the memory, with a message that "
        "gives the size and a way out. Below them a proof can still take too long: the time limit "
        "then gives the best plan so far, with its gap. [Benchmarks](benchmarks.md) has timings.",
    ]
    for title, limits in LIMITS.items():
        rows = [(what, f"{_constant(name):,}", f"`{name}`") for name, what in limits.items()]
        parts += [f"## {title}", _table(("What", "At most", "Constant"), rows)]
    return "\n\n".join(parts) + "\n"


def _constant(name: str) -> int:
    module, _, constant = name.rpartition(".")
    return getattr(importlib.import_module(f"..{module}", __package__), constant)


PAGES = {"parameters.md": parameters_page, "limits.md": limits_page}

if __name__ == "__main__":
    with plugin_loaded():
        for file, page in PAGES.items():
            (CHECKOUT / "docs" / file).write_text(page(), encoding="utf-8")
