"""Rows that QGIS leaves out, or adds, without a word as it reads a file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ..parameters import files
from ..text import tr

if TYPE_CHECKING:
    from .source import Source


def check_reading(source: Source, n_read: int, n_blank: int) -> None:
    """Compare what a whole pass over the source gave with what its file holds."""
    layer = source.layer
    if n_blank:
        source.run.log(f"{source.title}: " + tr("{0} empty row(s) are skipped.").format(n_blank))
    if layer is None:
        return
    if len(files.tables_in_file(layer)) > 1:
        source.warn(files.several_tables_advice(layer))
    if files.has_no_header(layer):
        source.warn(f"{tr('its first row is read as data.')} {files.header_advice()}")
    if layer.providerType() == "ogr" and source.is_whole() and n_read < source.count:
        problem = tr(
            "the file seems damaged: only {0} of its {1} features could be read. Get a whole "
            "copy, or save what is left with Export, Save Features As, and use that."
        )
        raise source.error(problem.format(n_read, source.count))
    if layer.providerType() == "delimitedtext" and source.is_whole():
        n_rows = _rows_in_text(source, layer)
        if n_rows > n_read - n_blank:
            problem = tr(
                "the file has {0} rows, but QGIS has read only {1}, and the others get no part in "
                "the plan. It drops rows whose coordinates are not plain numbers: check their "
                "decimal mark, the file's quotes and its line ends."
            )
            source.warn(problem.format(n_rows, n_read - n_blank))


def _rows_in_text(source: Source, layer: QgsVectorLayer) -> int:
    """The rows with something in them, below the header of a delimited text layer."""
    options = QUrlQuery(QUrl(layer.source()))
    skipped = options.queryItemValue("skipLines")
    has_header = options.queryItemValue("useHeader").lower() not in ("no", "false")
    try:
        rows = _filled_rows(files.location(layer)[0], options, int(skipped or 0))
        return sum(map(len, source.run.batches(rows, source.count))) - has_header
    except (OSError, LookupError, ValueError):  # Python does not know all of Qt's encodings.
        return 0


def _filled_rows(path: str, options: QUrlQuery, skipped: int) -> Iterator[str]:
    encoding = options.queryItemValue("encoding") or "utf-8"
    in_quotes = False
    with open(path, encoding=encoding, errors="replace") as text:
        for number, line in enumerate(text):
            if number >= skipped:
                if not in_quotes and re.search(r"\w", line):
                    yield line
                in_quotes ^= line.count('"') % 2 == 1
