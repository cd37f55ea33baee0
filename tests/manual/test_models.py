"""The example models give what their steps give when run by hand."""

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingModelAlgorithm
from support.layers import Feedback, Result, run
from support.process import TOWN

from pcenter.scripts.headless import CHECKOUT

MODELS = CHECKOUT / "resources" / "models"
LAYERS = {
    "DEMAND": str(TOWN / "homes.geojson"),
    "CANDIDATES": str(TOWN / "sites.geojson"),
    "NETWORK": str(TOWN / "roads.geojson"),
}


def run_model(name, **inputs):
    model, context, feedback = QgsProcessingModelAlgorithm(), QgsProcessingContext(), Feedback()
    assert model.fromFile(str(MODELS / name))
    assert model.validate() == (True, [])
    sinks = {one.name(): one.description() for one in model.destinationParameterDefinitions()}
    parameters = {**LAYERS, **inputs, **dict.fromkeys(sinks, "memory:")}
    outputs, finished = model.run(parameters, context, feedback, {}, False)
    assert finished
    return Result({label: outputs[name] for name, label in sinks.items()}, context, feedback)


def test_a_cost_matrix_is_reused_by_two_solvers():
    result = run_model("reuse_cost_matrix.model3", P=3)
    radius = pytest.approx(run("vertex", P=3, **LAYERS)["RADIUS"])
    assert max(result.column("Served", "cost")) == radius
    assert result.column("Curve", "radius")[2:] == [radius]


def test_set_cover_gives_its_count_to_p_center():
    result = run_model("fewest_then_best.model3", MAX_COST=1500)
    count = len(result.rows("Facilities"))
    best, with_fewer = (run("vertex", P=p, **LAYERS)["RADIUS"] for p in (count, count - 1))
    assert max(result.column("Served", "cost")) == pytest.approx(best)
    assert best <= 1500 < with_fewer
