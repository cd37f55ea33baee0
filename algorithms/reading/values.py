"""Numbers and keys, as people type them and spreadsheets save them."""

from __future__ import annotations

import math
import re
from typing import Any

from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant

MISSING = {"", "null", "none", "nan", "na", "n/a", "#n/a", "-"}
# Programs write the largest number of a type, 3.4e38 or 1.8e308, for "no data" or "no route".
NO_DATA = 1e38
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.I)
_THREE_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([\s'’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?")


def is_null(value: Any) -> bool:
    """NULL is a null QVariant on Qt 5, and None on Qt 6."""
    return value is None or (isinstance(value, QVariant) and value.isNull())


def read_number(value: Any) -> float:
    """A value as a number: NaN if it is missing. Raises ValueError if it is not a number.

    A single point or comma is taken as the decimal mark; ``doubtful_mark`` finds the values for
    which that is a guess.
    """
    if isinstance(value, (int, float)):
        return float(value)
    if is_null(value):
        return math.nan
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    if text.casefold() in MISSING:
        return math.nan
    if _PLAIN.fullmatch(text.replace(",", ".")):
        return float(text.replace(",", "."))
    grouped = _GROUPED.fullmatch(text)
    if grouped is None:
        raise ValueError(text)
    whole, separator, decimals = grouped.groups()
    return float(f"{whole.replace(separator, '')}.{decimals or 0}")


def doubtful_mark(text: str) -> str:
    """The mark in 1,200 or 1.200, which may set off decimals or thousands; empty for the rest."""
    match = _THREE_DECIMALS.fullmatch(text.strip())
    return match.group(1) if match else ""


def decimal_mark(text: str) -> str:
    """The decimal mark that the writer of a number that is not in doubt must have used."""
    marks = [character for character in text if character in ".,"]
    if not marks:
        return ""
    if marks.count(marks[-1]) == 1:
        return marks[-1]
    return "." if marks[-1] == "," else ","


def read_key(value: Any) -> int | float | str | None:
    """A key as it goes into the outputs; None if there is none."""
    if isinstance(value, str):
        return value if value.strip() else None
    if is_null(value) or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return value if type(value) in (int, float) else str(value)


def key_text(key: Any) -> str:
    """A key as text, in which the numbers 7 and 7.0 are the same."""
    if isinstance(key, float) and key.is_integer():
        return str(int(key))
    return str(key).strip()
