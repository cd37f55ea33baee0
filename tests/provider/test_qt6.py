"""Finds what Qt 6 and QGIS 4 would reject, by reading the source beside the bindings at hand."""

import ast
import enum
import functools
import importlib

import pytest

from pcenter.scripts.package import CHECKOUT, shipped_files

GONE = {
    *("exec_", "print_", "QRegExp", "QDesktopWidget", "QTextCodec", "qApp", "QMatrix"),
    *("toTime_t", "fromTime_t", "setMargin", "setResizeMode"),
}
# QGIS 4 keeps QVariant's types for the sake of code that must also run before 3.38.
PATCHED = ("QVariant.",)


def dotted(node):
    if isinstance(node, ast.Attribute):
        return [*dotted(node.value), node.attr]
    return [node.id if isinstance(node, ast.Name) else ""]


def is_member(value):
    return isinstance(value, enum.Enum) or type(type(value)).__name__ == "enumtype"


def faults(source):
    nodes = list(ast.walk(ast.parse(source)))
    bindings = {}
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (one.name for one in node.names if one.name.startswith(("PyQt", "sip")))
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            if node.module.startswith("PyQt"):
                yield node.module
            elif node.module.startswith("qgis"):
                module = importlib.import_module(node.module)
                yield from (one.name for one in node.names if one.name in GONE)
                for one in node.names:
                    bindings[one.asname or one.name] = getattr(module, one.name, None)
    for node in nodes:
        if not isinstance(node, ast.Attribute):
            continue
        first, *path = dotted(node)
        name = ".".join([first, *path])
        if node.attr in GONE:
            yield node.attr
        elif first in bindings and not name.startswith(PATCHED):
            owner = functools.reduce(
                lambda at, to: getattr(at, to, None), path[:-1], bindings[first]
            )
            value = getattr(owner, path[-1], None)
            if is_member(value) and type(value) is not owner:
                yield name


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from PyQt5.QtCore import Qt", ["PyQt5.QtCore"]),
        ("from qgis.PyQt.QtCore import QRegExp", ["QRegExp"]),
        ("dialog.exec_()", ["exec_"]),
        ("from qgis.PyQt.QtCore import Qt; Qt.red; Qt.GlobalColor.red", ["Qt.red"]),
        (
            "from qgis.core import QgsProcessing as P; P.TypeVector; P.SourceType.TypeVector",
            ["P.TypeVector"],
        ),
    ],
)
def test_the_check_sees_each_kind_of_fault(source, expected):
    assert list(faults(source)) == expected


def test_the_plugin_is_written_for_qt_6():
    found = [
        f"{file.relative_to(CHECKOUT)}: {fault}"
        for file in shipped_files()
        if file.suffix == ".py"
        for fault in faults(file.read_text(encoding="utf-8"))
    ]
    assert found == []
