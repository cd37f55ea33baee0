"""Road layers of every kind of line, in any CRS."""

import math

import pytest
from pytest import approx
from qgis.core import QgsProcessingException
from support.layers import east, in_crs, layer, lines, points, run


def trip(network, **options):
    inputs = {"DEMAND": points([(200, 0)]), "EXISTING": points([(0, 0)])}
    return run("evaluate", NETWORK=network, **inputs, **options)


@pytest.mark.parametrize(
    ("wkt", "length"),
    [
        ("LineStringZ(0 0 0, 200 0 900)", 200),
        ("LineStringM(0 0 5, 200 0 9)", 200),
        ("LineStringZM(0 0 1 2, 0 0 1 2, 200 0 3 4)", 200),
        ("MultiLineString((0 0, 50 0), (200 0, 50 0))", 200),
        ("MultiLineStringZ((0 0 1, 50 0 2), (50 0 7, 200 0 8))", 200),
        ("CircularString(0 0, 100 100, 200 0)", 100 * math.pi),
        ("CompoundCurve((0 0, 100 0), CircularString(100 0, 150 50, 200 0))", 100 + 50 * math.pi),
        ("MultiCurve(CircularString(0 0, 50 50, 100 0), LineString(100 0, 200 0))", 257.08),
    ],
)
def test_every_kind_of_line_is_its_plain_equivalent(wkt, length):
    assert trip(layer(wkt.split("(")[0], [wkt]))["RADIUS"] == approx(length, 1e-4)


def test_the_parts_of_a_feature_share_its_values_and_nothing_joins_them():
    wkts = [None, "MultiLineString((0 0, 100 0), (100 0, 200 0))", "MultiLineString EMPTY"]
    result = trip(layer("MultiLineString", wkts, v=[1, 12, 1]), STRATEGY=1, SPEED_FIELD="v")
    assert (result["RADIUS"], result["UNITS"]) == (approx(1), "minutes")
    assert "2 feature(s) have no line geometry" in result.warnings
    with pytest.raises(QgsProcessingException, match="No demand point can be reached"):
        trip(layer("MultiLineString", ["MultiLineString((0 0, 90 0), (110 0, 200 0))"]))


def test_a_layer_with_no_lines_is_an_error():
    with pytest.raises(QgsProcessingException, match=r"NETWORK.*holds no lines"):
        trip(layer("LineString", [None]))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:25832"])
def test_roads_in_another_crs(crs):
    road = in_crs(lines([east(0, 400, 1000)]), crs)
    result = run("vertex", DEMAND=points(east(0, 1000)), NETWORK=road, P=1)
    assert result["RADIUS"] == approx(1000, 5e-4)
    assert max(line.length() for line in result.geometries("OUTPUT_LINES")) == approx(1000, 1e-5)


def test_roads_far_from_the_demand_get_a_warning():
    assert "cover the area" in trip(lines([[(0, 50_000), (200, 50_000)]])).warnings
