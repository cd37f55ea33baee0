"""HTML elements. Any text that is not already ``Markup`` is escaped on its way in."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape


class Markup(str):
    """Text that is HTML."""


def element(tag: str, *children: object, **attributes: str) -> Markup:
    """``kind`` stands for the attribute ``class``."""
    opening = tag + "".join(
        f' {"class" if name == "kind" else name}="{escape(value)}"'
        for name, value in attributes.items()
    )
    if tag == "img":
        return Markup(f"<{opening}>")
    inner = "".join(one if isinstance(one, Markup) else escape(str(one)) for one in children)
    return Markup(f"<{opening}>{inner}</{tag}>")


def table(head: Sequence[str], rows: Iterable[Sequence[object]], kind: str) -> Markup:
    body = (element("tr", *(element("td", cell) for cell in row)) for row in rows)
    heading = element("tr", *(element("th", cell) for cell in head))
    whole = element("table", element("thead", heading), element("tbody", *body), kind=kind)
    return element("div", whole, kind="scroll")


def section(title: str, *children: Markup) -> Markup:
    """Nothing at all if there is nothing to put in it."""
    return element("section", element("h2", title), *children) if any(children) else Markup()


def paragraphs(sentences: Iterable[str]) -> list[Markup]:
    return [element("p", sentence) for sentence in sentences]
