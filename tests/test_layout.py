"""Imports point one way: from a floor to those below it."""

import ast
import graphlib
from collections import Counter

import pytest

from pcenter.scripts.headless import CHECKOUT

# From the bottom up. Packages on one line do not import each other.
FLOORS = """
    core.common
    core.geometry
    core.network
    core.osm core.costs
    core.model
    core.engines.incidence core.engines.mip core.engines.flow
    core.engines.capacity
    core.engines.set_cover core.engines.max_cover core.engines.multicover core.engines.median
    core.search.radius core.search.coverage core.search.mean_cost
    core.search.plane core.search.roads core.search.rules core.search.capacity core.search.nets
    core.published
    core.solvers core.analysis
    core
    algorithms.common
    algorithms.parameters algorithms.acceleration
    algorithms.running algorithms.desktop
    algorithms.reading algorithms.styling
    algorithms.findings
    algorithms.report
    algorithms.writing
    algorithms
    provider
"""
HEIGHT = {name: floor for floor, line in enumerate(FLOORS.split("\n")) for name in line.split()}
FILES = {
    ".".join(file.relative_to(CHECKOUT).with_suffix("").parts): ast.parse(file.read_text("utf-8"))
    for top in ("core", "algorithms", "provider")
    for file in (CHECKOUT / top).rglob("*.py")
}


def imports_of(module):
    """Every module that it imports, inside functions and for type checking too."""
    for node in ast.walk(FILES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = module.split(".")[: -node.level] if node.level else []
            base = ".".join(filter(None, [*above, node.module]))
            for alias in node.names:
                choices = (
                    f"{base}.{alias.name}",
                    f"{base}.{alias.name}.__init__",
                    f"{base}.__init__",
                )
                yield next((name for name in choices if name in FILES), base)


IMPORTS = {module: set(imports_of(module)) for module in FILES}


def package_of(module):
    return max((name for name in HEIGHT if module.startswith(name + ".")), key=len)


def test_packages_import_only_from_below():
    upward = [
        f"{module} imports {other}"
        for module, others in IMPORTS.items()
        for other in others & FILES.keys()
        if package_of(other) != package_of(module)
        and HEIGHT[package_of(other)] >= HEIGHT[package_of(module)]
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    try:
        graphlib.TopologicalSorter(IMPORTS).prepare()
    except graphlib.CycleError as error:
        pytest.fail(" <- ".join(error.args[1]))


def test_every_module_of_the_core_is_on_a_floor():
    loose = [name for name in FILES if package_of(name) == "core" and "__init__" not in name]
    assert loose == []


@pytest.mark.parametrize(
    ("package", "forbidden"),
    [
        ("core.", ("qgis", "processing", "osgeo", "PyQt")),
        ("core.engines.", ("core.geometry", "core.network", "core.costs", "core.model")),
        ("core.published.", ("core.engines.incidence", "core.engines.set_cover", "core.search")),
    ],
)
def test_what_a_package_must_not_know(package, forbidden):
    used = {other for name in FILES if name.startswith(package) for other in IMPORTS[name]}
    assert used and [name for name in used if name.startswith(forbidden)] == []


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for tree in FILES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []
