"""What a format cannot hold is changed to fit, or reported."""

import json

import pytest
from support.layers import east, points, run

POINT = {"type": "Point", "coordinates": [9, 47]}
LINE = {"type": "LineString", "coordinates": [[9.1, 47], [9.2, 47]]}


def geojson(path, geometries, **properties):
    features = [{"type": "Feature", "geometry": g, "properties": properties} for g in geometries]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(path)


def output(folder, name, suffix):
    return str(folder / f"{name}.{suffix}") if suffix else "memory:"


@pytest.mark.parametrize("suffix", ["", "gpkg", "shp"])
def test_lists_and_maps_become_json_text(tmp_path, suffix):
    nested = {"tags": {"name": "Łódź"}, "lanes": [1, 2], "refs": ["A1", "B2"]}
    outputs = {name: output(tmp_path, name, suffix) for name in ("OUTPUT", "OUTPUT_DEMAND")}
    result = run("vertex", DEMAND=geojson(tmp_path / "a.json", [POINT], **nested), P=1, **outputs)
    for name in outputs:
        assert {key: json.loads(result.rows(name)[0][key]) for key in nested} == nested


@pytest.mark.parametrize(("suffix", "kept"), [("", False), ("shp", False), ("gpkg", True)])
def test_mixed_geometries_are_kept_or_become_points_with_a_warning(tmp_path, suffix, kept):
    demand = geojson(tmp_path / "a.json", [POINT, LINE], n=1)
    result = run("vertex", DEMAND=demand, P=1, OUTPUT_DEMAND=output(tmp_path, "demand", suffix))
    second = "LineString (9.1 47, 9.2 47)" if kept else "Point (9.15 47)"
    assert [one.asWkt(2) for one in result.geometries("OUTPUT_DEMAND")] == ["Point (9 47)", second]
    assert ("mixes kinds of geometry" in result.warnings) != kept


def test_a_shapefile_keeps_long_ids_and_reports_text_that_it_cuts(tmp_path):
    demand = points(east(0), key=[2**53 + 1], story=["ü" * 128])
    result = run("vertex", DEMAND=demand, DEMAND_ID="key", P=1, OUTPUT=str(tmp_path / "plan.shp"))
    assert result.column("OUTPUT", "facility_i") == [2**53 + 1]
    assert 'cuts text at 254 bytes, as in "story"' in result.warnings


def test_facilities_in_a_table_are_said_to_have_no_place(tmp_path):
    result = run("planar", DEMAND=points(east(0, 10)), P=1, OUTPUT=str(tmp_path / "plan.csv"))
    assert "no geometry" in result.warnings
