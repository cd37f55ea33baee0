"""Puts the page together."""

from __future__ import annotations

from html import escape
from pathlib import Path

from .content import Report


def write_report(path: str | Path, report: Report) -> None:
    """Write one self-contained page. Raises OSError if it cannot be written."""
    page = f"<!DOCTYPE html><h1>{escape(report.title)}</h1><p>{report.plan.radius:g} {report.units}"
    Path(path).write_text(page, encoding="utf-8")
