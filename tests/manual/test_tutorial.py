"""Follows the tutorial as a reader would: by the names in the toolbox and in the dialogs."""

import html
import re

from qgis.core import QgsProcessingParameterDefinition
from support.layers import run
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


def filled_in(tool, step):
    inputs = [one for one in tool.parameterDefinitions() if not one.isDestination()]
    for label, mark, text in re.findall(r"^\| (.*?)( †)? \| `(.*)` \|$", step, re.MULTILINE):
        parameter = only(inputs, f"{label} (", lambda one: one.description() + " (")
        advanced = parameter.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced
        assert bool(advanced) == bool(mark), label
        yield parameter.name(), entered(parameter, text)


def test_each_step_gives_the_answer_that_it_quotes(toolbox, tmp_path):
    assert TEXT.count("\n> ") == "".join(STEPS).count("\n> ") >= len(STEPS) > 3
    report = tmp_path / "report.html"
    # Each dialog is filled in as the one before it was.
    values = {"OUTPUT_REPORT": str(report)}
    for step in STEPS:
        name = " ".join(re.search(r"\*\*(.*?)\*\*", step, re.DOTALL)[1].split())
        tool = only(toolbox, name, lambda one: one.displayName())
        values.update(filled_in(tool, step))
        run(tool.name(), **{key: values[key] for key in values if tool.parameterDefinition(key)})
        page = html.unescape(report.read_text(encoding="utf-8")).replace("\u00a0", " ")
        for quoted in re.findall("^> (.*)", step, re.MULTILINE):
            assert quoted in page
