"""Results as QGIS loads them into a project."""

import gc

import pytest
from qgis.core import (
    QgsExpressionContextUtils,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRenderContext,
    QgsSymbolLayer,
)
from support.layers import Feedback, algorithm, east, layer, points, run

from pcenter.algorithms.styling.colours import CRITICAL, MUTED, facility_colour
from pcenter.algorithms.styling.renderers import LEGEND_ENTRIES

OUTPUTS = ("OUTPUT", "OUTPUT_DEMAND", "OUTPUT_LINES")


@pytest.fixture
def load(monkeypatch):
    """Run an algorithm, load its layers as the dialog does, and return them from the top down."""
    from processing.gui import Postprocessing

    # The stand-in from pytest-qgis has no real Layers panel.
    monkeypatch.setattr(Postprocessing, "iface", None, raising=False)
    project = QgsProject.instance()

    def run_and_load(name, sinks, **parameters):
        context = QgsProcessingContext()
        context.setProject(project)
        for output, sink in sinks.items():
            parameters[output] = QgsProcessingOutputLayerDefinition(sink, project)
        run(name, context=context, **parameters)
        gc.collect()
        assert Postprocessing.handleAlgorithmResults(algorithm(name), context, Feedback())
        return [node.layer() for node in project.layerTreeRoot().findLayers()]

    yield run_and_load
    project.clear()


def drawn(result, describe):
    """``describe`` of the first symbol layer that draws each feature; None if none does."""
    context = QgsRenderContext()
    scope = context.expressionContext()
    scope.appendScopes(QgsExpressionContextUtils.globalProjectLayerScopes(result))
    renderer = result.renderer().clone()
    renderer.startRender(context, result.fields())
    found = []
    for feature in result.getFeatures():
        scope.setFeature(feature)
        symbol = renderer.symbolForFeature(feature, context)
        found.append(symbol and describe(symbol.symbolLayer(0), scope))
    renderer.stopRender(context)
    return found


def colour(part, scope):
    kinds = QgsSymbolLayer.Property
    value = part.color()
    for kind in (kinds.PropertyFillColor, kinds.PropertyStrokeColor):
        value = part.dataDefinedProperties().property(kind).valueAsColor(scope, value)[0]
    return value.name()


def shape(part, scope):
    return part.properties()["name"]


@pytest.mark.parametrize("suffix", ["", ".gpkg", ".shp"])
def test_colours_agree_between_layers_and_the_critical_point_is_marked(load, suffix, tmp_path):
    sinks = {name: str(tmp_path / name) + suffix if suffix else "memory:" for name in OUTPUTS}
    facilities, demand, trips = load(
        "vertex",
        sinks,
        DEMAND=points(east(1, 1001, 1030, 9000, None)),
        CANDIDATES=points(east(1000), name=["it's <new>"]),
        CANDIDATE_ID="name",
        EXISTING=points(east(0)),
        P=1,
        SHARE=75,
    )
    if not suffix:  # QGIS may name the others after their files.
        assert trips.name() == "Trips (1 new)"
    first, second = facility_colour(0), facility_colour(1)
    assert drawn(facilities, shape) == ["square", "star"]
    assert drawn(facilities, colour) == [first, second]
    assert drawn(demand, colour) == [first, second, CRITICAL, MUTED, "#000000"]
    assert sorted(drawn(trips, colour)) == sorted([first, second, second, second])


def test_many_facilities_share_a_legend_entry_and_keep_their_colours(load):
    count = LEGEND_ENTRIES + 1
    squares = [f"POLYGON(({x} 0,{x + 2} 0,{x + 2} 2,{x} 2,{x} 0))" for x in range(0, 9 * count, 9)]
    facilities, demand, trips = load(
        "evaluate",
        dict.fromkeys(OUTPUTS, "memory:"),
        DEMAND=layer("Polygon", squares),
        EXISTING=points([(9 * k + 1, 1 + (k + 1) / 100) for k in range(count)]),
    )
    assert len(trips.renderer().categories()) == 1
    assert drawn(demand, colour) == [*drawn(facilities, colour)[:-1], CRITICAL]
    assert len(set(drawn(facilities, colour))) == count


def test_a_curve_shows_only_its_last_plan(load):
    (facilities,) = load("complete", {"OUTPUT": "memory:"}, DEMAND=points(east(0, 10, 50)), P_MAX=2)
    assert [one.renderState() for one in facilities.renderer().categories()] == [False, True]
    assert drawn(facilities, shape) == [None, "star", "star"]
