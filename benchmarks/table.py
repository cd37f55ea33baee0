"""The figures as they stand in the manual: one screen of headlines, then a table for each suite."""

from __future__ import annotations

import os
import platform
import re
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from .measure import Measurement

START = "<!-- `make bench` writes from here. -->"
END = "<!-- `make bench` writes to here. -->"
# In the page's order, with what each one measures.
SUITES = {
    "everyday": "Everyday runs",
    "vertex": "Worst trip",
    "rivals": "Worst trip, beside other solvers",
    "hard": "Worst trip, hard cases",
    "complete": "Every number of facilities",
    "coverage": "Coverage",
    "median": "Average trip",
    "planar": "Anywhere on the map",
    "absolute": "Along the roads",
    "roads": "Roads",
    "osm": "OpenStreetMap",
    "rules": "Backup, budgets and closing",
    "capacity": "Capacities",
    "published": "Published methods",
    "toolbox": "Whole runs of `qgis_process`",
    "raster": "Population grids",
    "tables": "Reading tables",
    "stopping": "Stopping",
}
# The rows that lead the page, each by its suite and a pattern for the whole of its case.
HEADLINES = (
    ("everyday", "Ten everyday runs.*"),
    ("toolbox", "Liechtenstein, 8,998 buildings.*"),
    ("toolbox", "1,000,000 clustered points.*"),
    ("roads", "Porto's roads.*"),
    ("osm", "Las Palmas from.*"),
    ("vertex", "pmed1–40( without numba)?"),
    ("hard", "u1817, mean"),
    ("rivals", "pmed1–5 beside spopt.*"),
    ("median", "pmed1–40"),
    ("capacity", ".* capacitated p-center instances, in all"),
    ("raster", "100 million cells.*"),
)


class Row(NamedTuple):
    suite: str
    case: str
    seconds: str
    result: str


def row_of(suite: str, measurement: Measurement) -> Row:
    seconds = measurement.seconds
    shown = f"{seconds:.0f}" if seconds >= 100 else f"{seconds:.3g}"
    return Row(suite, measurement.case, shown, measurement.result)


def console_line(suite: str, measurement: Measurement) -> str:
    """The row with its target, which is for developers and not for the page."""
    line = _line(row_of(suite, measurement))
    if measurement.met is None:
        return line
    return f"{line} {'met' if measurement.met else 'MISSED'}: {measurement.target}"


def machine() -> str:
    about = Path("/proc/cpuinfo")
    name = about.exists() and re.search(r"model name\s*: (.*)", about.read_text("utf-8"))
    versions = ", ".join(f"{one} {metadata.version(one)}" for one in ("numpy", "scipy", "numba"))
    return (
        f"Machine: {name[1] if name else platform.machine()}, {os.cpu_count()} logical cores; "
        f"{platform.system()}, Python {platform.python_version()}, {versions}."
    )


def rows_on(page: str) -> Iterator[Row]:
    by_title = {title: suite for suite, title in SUITES.items()}
    section = None
    for line in page.partition(START)[2].partition(END)[0].splitlines():
        if line.startswith("### "):
            section = by_title[line.removeprefix("### ")]
        elif line.startswith("| "):
            *subject, case, seconds, result = line[2:-2].split(" | ")
            if seconds not in ("Seconds", "---"):
                yield Row(section or by_title[subject[0]], case, seconds, result)


def updated(page: str, rows: list[Row], computer: str, replacing: str | None = None) -> str:
    """The page with ``rows`` put in. Other rows stay only if they are from the same computer."""
    kept = [row for row in rows_on(page) if computer in page and row.suite != replacing]
    by_case = {(row.suite, row.case): row for row in [*kept, *rows]}
    leading = [
        row
        for suite, pattern in HEADLINES
        for row in by_case.values()
        if row.suite == suite and re.fullmatch(pattern, row.case)
    ]
    head = ("Case", "Seconds", "Result")
    parts = [
        _table(("Subject", *head), [(SUITES[row.suite], *row[1:]) for row in leading]),
        computer,
        "## The other figures",
    ]
    for suite, title in SUITES.items():
        own = [row[1:] for row in by_case.values() if row.suite == suite and row not in leading]
        parts += [f"### {title}", _table(head, own)] if own else []
    return "\n\n".join([page.partition(START)[0] + START, *parts, END + page.partition(END)[2]])


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(map(_line, [head, ["---"] * len(head), *rows]))
