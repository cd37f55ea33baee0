"""The table of figures, as it stands in the manual."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from .measure import Measurement

MARK = "<!-- `make bench` writes the rest of this page. -->"


class Row(NamedTuple):
    suite: str
    case: str
    seconds: str
    result: str
    target: str
    met: str


def row_of(suite: str, measurement: Measurement) -> Row:
    case, seconds, result, target, met = measurement
    verdict = "" if met is None else "yes" if met else "**no**"
    shown = f"{seconds:.0f}" if seconds >= 100 else f"{seconds:.3g}"
    return Row(suite, case, shown, result, target, verdict)


def line_of(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def machine() -> str:
    about = Path("/proc/cpuinfo")
    name = about.exists() and re.search(r"model name\s*: (.*)", about.read_text("utf-8"))
    versions = ", ".join(f"{one} {metadata.version(one)}" for one in ("numpy", "scipy", "numba"))
    return (
        f"Machine: {name[1] if name else platform.machine()}, {os.cpu_count()} logical cores; "
        f"{platform.system()}, Python {platform.python_version()}, {versions}."
    )


def updated(page: str, rows: list[Row], suites: Sequence[str], replacing: str | None) -> str:
    """The page with ``rows`` put in. Other rows stay only if they are from the same machine."""
    text, _, figures = page.partition(MARK)
    lines = figures.splitlines() if machine() in figures else []
    old = [Row(*line[2:-2].split(" | ")) for line in lines if line.startswith("| ")]
    kept = [row for row in old if row.suite in suites and row.suite != replacing]
    by_case = {row[:2]: row for row in [*kept, *rows]}
    in_order = sorted(by_case.values(), key=lambda row: suites.index(row.suite))
    table = [[name.capitalize() for name in Row._fields], ["---"] * len(Row._fields), *in_order]
    return "\n".join([text + MARK, "", machine(), "", *map(line_of, table), ""])
