"""Follows the tutorial as a reader would: by the names in the toolbox and in the dialogs."""

import html
import re

import pytest
from support.layers import run, start_qgis
from support.process import TOWN

from pcenter.scripts.headless import CHECKOUT

TEXT = (CHECKOUT / "docs" / "tutorial.md").read_text(encoding="utf-8")
STEPS = [step for step in TEXT.split("\n## ") if "\n| Field |" in step]


def only(things, start, name):
    (found,) = [thing for thing in things if name(thing).startswith(start)]
    return found


def entered(parameter, text):
    if parameter.type() == "source":
        return str(TOWN / f"{text}.geojson")
    if parameter.type() == "enum":
        return parameter.options().index(only(parameter.options(), text, str))
    return float(text) if parameter.type() == "number" else text


def test_every_quoted_answer_belongs_to_a_step():
    assert TEXT.count("\n> ") == "".join(STEPS).count("\n> ") >= len(STEPS) > 3


@pytest.mark.parametrize("step", STEPS, ids=lambda step: step.split("\n")[0])
def test_a_step_gives_the_answer_that_it_quotes(step, tmp_path):
    toolbox = start_qgis().processingRegistry().providerById("pcenter").algorithms()
    tool = only(toolbox, re.search(r"\*\*(.*?)\*\*", step)[1], lambda one: one.displayName())
    parameters = {"OUTPUT_REPORT": str(tmp_path / "report.html")}
    for label, text in re.findall(r"^\| (.*) \| `(.*)` \|$", step, re.MULTILINE):
        inputs = [one for one in tool.parameterDefinitions() if not one.isDestination()]
        parameter = only(inputs, f"{label} (", lambda one: one.description() + " (")
        parameters[parameter.name()] = entered(parameter, text)
    run(tool.name(), **parameters)
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    for quoted in re.findall("^> (.*)", step, re.MULTILINE):
        assert quoted in page.replace("\u00a0", " ")
