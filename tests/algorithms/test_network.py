"""Road networks as users bring them, through the algorithms."""

import numpy as np
import pytest
from pytest import approx
from qgis.analysis import QgsNativeAlgorithms
from qgis.core import (
    QgsApplication,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
)
from support.layers import ORIGIN, UTM, geopackage, in_crs, lines, points, run
from support.roads import Town

SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)]
SOLVERS = ["vertex", "absolute"]
UTM_SCALE = 0.9996


def spots(*metres):
    return points(np.add(metres, ORIGIN))


def roads(*paths, **columns):
    return lines([np.add(path, ORIGIN) for path in paths], **columns)


def trip(network, site, demand, **settings):
    return run("evaluate", NETWORK=network, EXISTING=spots(site), DEMAND=spots(demand), **settings)


@pytest.mark.parametrize(("name", "radius"), [("vertex", 157), ("absolute", 96.5)])
def test_each_layer_may_have_its_own_crs(name, radius):
    network = roads([(0, 0), (100, 0)], [(40, 0), (40, 140)])
    layers = {"NETWORK": network, "DEMAND": spots((0, -3), (40, 141), (90, 2))}
    crs = {"NETWORK": "EPSG:4326", "DEMAND": UTM, "CANDIDATES": "EPSG:3857"}
    if name == "vertex":
        layers["CANDIDATES"] = spots((30, 6), (100, 0))
    mixed = {key: in_crs(layer, crs[key]) for key, layer in layers.items()}
    assert run(name, P=1, **layers)["RADIUS"] == approx(radius)
    # Roads in degrees are measured on the globe, where UTM's scale no longer shortens them.
    assert run(name, P=1, **mixed)["RADIUS"] == approx(radius / UTM_SCALE, rel=1e-5)


def test_a_site_on_a_demand_point_costs_nothing_in_any_crs():
    demand, network = spots((10, 30)), roads(SQUARE)
    result = run("evaluate", DEMAND=demand, EXISTING=in_crs(demand, "EPSG:3857"), NETWORK=network)
    assert result["RADIUS"] == 0


@pytest.mark.parametrize(
    ("crs", "start", "end"),
    [
        (UTM, ORIGIN, (ORIGIN[0], ORIGIN[1] + 40 * 1609.344)),
        ("EPSG:2223", (700_000, 900_000), (700_000, 900_000 + 40 * 5280)),
        ("EPSG:4326", (10, 0), (10 + np.degrees(40 * 1609.344 / 6378137), 0)),
    ],
)
def test_forty_miles_at_eighty_take_half_an_hour(crs, start, end):
    result = run(
        "vertex",
        DEMAND=points([start, end], crs),
        NETWORK=lines([[start, end]], crs, maxspeed=["80 mph"]),
        P=1,
        STRATEGY=1,
        SPEED_FIELD="maxspeed",
    )
    assert (result["RADIUS"], result["UNITS"]) == (approx(30), "minutes")


@pytest.mark.parametrize("name", SOLVERS)
def test_two_separate_roads_need_two_facilities(name):
    layers = {
        "NETWORK": roads([(0, 0), (99, 0)], [(0, 50), (99, 50)]),
        "DEMAND": spots((0, 0), (0, 50)),
    }
    with pytest.raises(QgsProcessingException, match="at least 2 facilities"):
        run(name, P=1, **layers)
    assert run(name, P=2, **layers)["RADIUS"] == 0


def test_a_bridge_is_no_junction_and_those_beyond_it_are_unserved():
    network = roads([(0, 0), (100, 0)], [(50, -50), (50, 50)])
    result = run(
        "vertex", NETWORK=network, DEMAND=spots((90, 0), (50, 40)), CANDIDATES=spots((0, 0)), P=1
    )
    assert (result["RADIUS"], result["UNSERVED"]) == (approx(90), 1)
    unserved = result.rows("OUTPUT_DEMAND")[1]
    assert unserved["cost"] is None and unserved["facility_id"] is None and unserved["note"]
    assert result.warnings and len(result.rows("OUTPUT_LINES")) == 1


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857"])
def test_the_tolerance_is_in_metres_on_the_ground(crs):
    network = in_crs(roads([(0, 0), (100, 0)], [(100.2, 0), (200, 0)]), crs)
    demand, existing = in_crs(spots((10, 0), (200, 0)), crs), spots((0, 0))
    layers = {"NETWORK": network, "DEMAND": demand, "EXISTING": existing}
    apart = run("evaluate", **layers)
    assert apart["UNSERVED"] == 1 and "2 separate part" in apart.log
    assert run("evaluate", TOLERANCE=0.25, **layers)["RADIUS"] == approx(200, rel=1e-3)


def test_a_point_beside_a_one_way_dead_end_snaps_to_the_loop():
    network = roads(SQUARE, [(100, 0), (110, 0)], oneway=[None, "yes"])
    result = trip(network, (0, 0), (109, 0), DIRECTION_FIELD="oneway", TRAVEL_DIRECTION=1)
    assert result["RADIUS"] == approx(109)
    assert "snap distance to the network is 9 m" in result.log


@pytest.mark.parametrize(
    ("value", "settings", "cost"),
    [
        ("yes", {}, 53),
        ("-1", {}, 353),
        ("T", {}, 353),
        ("yes", {"TRAVEL_DIRECTION": 1}, 353),
        ("-1", {"ACCESS_COST": False}, 350),
        ("up", {"VALUE_BACKWARD": "up"}, 353),
        (None, {"DEFAULT_DIRECTION": 1}, 353),
    ],
)
def test_going_back_on_a_one_way_street_means_going_round(value, settings, cost):
    network = roads(SQUARE, [(0, 100), (0, 120)], oneway=[value, "no"])
    result = trip(network, (20, -1), (70, -2), DIRECTION_FIELD="oneway", **settings)
    assert result["RADIUS"] == approx(cost)
    [route] = result.geometries("OUTPUT_LINES")
    assert route.length() == approx(cost if settings.get("ACCESS_COST", True) else cost + 3)


def test_two_points_that_snap_to_one_spot():
    network = roads(SQUARE, oneway=["yes"])
    for site, demand in (((30, 2), (30, -5)), ((30, -5), (30, 2))):
        assert trip(network, site, demand, DIRECTION_FIELD="oneway")["RADIUS"] == approx(7)


def test_speeds_that_cannot_be_read_take_the_default_and_are_counted():
    speeds = [None, "", "0", "-1", "50; 40", "walk", "AT:urban", "30 mph", "120"]
    network = roads(*([(1000 * k, 0), (1000 * k + 1000, 0)] for k in range(9)), maxspeed=speeds)
    result = trip(
        network, (0, 0), (9000, 500), STRATEGY=1, SPEED_FIELD="maxspeed", DEFAULT_SPEED=60
    )
    assert result["RADIUS"] == approx(7 + 60 / 48.28032 + 0.5 + 0.5)
    assert "7 speed(s)" in result.warnings


def test_of_doubled_segments_the_cheapest_counts():
    network = roads(
        [(0, 0), (0, 0), (1000, 0)], [(1000, 0), (0, 0)], [(5, 5), (5, 5)], kmh=[30, 60, 1]
    )
    assert trip(network, (100, 0), (600, 0), STRATEGY=1, SPEED_FIELD="kmh")["RADIUS"] == approx(0.5)


@pytest.mark.parametrize("name", SOLVERS)
def test_a_point_past_the_point_tolerance_is_not_routed(name):
    demand = spots((0, 1), (50, -60), (40, 0))
    result = run(name, NETWORK=roads(SQUARE), DEMAND=demand, P=2, POINT_TOLERANCE=10)
    assert result["UNSERVED"] == 1 and "POINT_TOLERANCE" in result.warnings
    assert result.column("OUTPUT_DEMAND", "cost")[1] is None


@pytest.mark.parametrize("method", [0, 1, 2])
def test_absolute_facilities_stand_on_the_lines(method):
    network = roads([(0, 0), (60, 0), (60, 80)], [(60, 0), (500, 0)])
    demand, existing = spots((0, -4), (60, 80), (490, 0)), spots((500, 0))
    result = run("absolute", NETWORK=network, DEMAND=demand, EXISTING=existing, P=1, METHOD=method)
    assert (result["RADIUS"], result["STATUS"]) == (approx(72), "optimal")
    assert result.column("OUTPUT", "n_demand") == [1, 2]
    new = result.geometries("OUTPUT")[1].asPoint()
    assert np.subtract((new.x(), new.y()), ORIGIN) == approx([60, 8])
    lengths = [route.length() for route in result.geometries("OUTPUT_LINES")]
    assert lengths == approx(result.column("OUTPUT_LINES", "cost"))


def test_a_leg_to_the_road_that_pins_the_absolute_radius_is_named():
    result = run("absolute", NETWORK=roads(SQUARE), DEMAND=spots((0, 0), (50, -600)), P=1)
    assert (result["RADIUS"], result["STATUS"]) == (approx(600), "optimal")
    assert "More facilities cannot help" in result.log


@pytest.mark.parametrize("name", SOLVERS)
def test_routes_do_not_wrap_round_the_map(name):
    ends = [(179.9, 0), (-179.7, 0)]
    result = run(name, NETWORK=lines([ends], "EPSG:4326"), DEMAND=points(ends, "EPSG:4326"), P=1)
    assert result["RADIUS"] == approx(22263.9 * (2 if name == "vertex" else 1), abs=0.1)
    drawn = QgsGeometry.collectGeometry(result.geometries("OUTPUT_LINES"))
    assert drawn.length() == approx(0.4)


def shortest_path_by_qgis(network, start, end, **settings):
    registry = QgsApplication.processingRegistry()
    if registry.providerById("native") is None:
        registry.addProvider(QgsNativeAlgorithms())
    context, project = QgsProcessingContext(), QgsProject()
    project.setCrs(network.crs())
    project.setEllipsoid("WGS84")
    context.setProject(project)
    ends = [f"{x},{y} [{UTM}]" for x, y in np.add([start, end], ORIGIN)]
    parameters = {"INPUT": network, "START_POINT": ends[0], "END_POINT": ends[1], **settings}
    tool = registry.createAlgorithmById("native:shortestpathpointtopoint")
    results, finished = tool.run(
        {**parameters, "OUTPUT": "memory:"}, context, QgsProcessingFeedback()
    )
    return results["TRAVEL_COST"] if finished else None


@pytest.mark.parametrize("fastest", [0, 1])
def test_costs_agree_with_the_shortest_path_tool_of_qgis(fastest):
    """QGIS measures on the ellipsoid, which the scale of UTM puts 0.04 % above the plane."""
    rng = np.random.default_rng(5)
    town = Town.random(rng, size=6, block=100, one_way=0.4)
    # QGIS ties a point to only one of two doubled segments, so here each is given once.
    blocks = {frozenset(pair): pair for line in town.lines for pair in zip(line, line[1:])}
    paths = [np.array(pair) + 20 * np.sin(np.array(pair)[:, ::-1]) for pair in blocks.values()]
    network = roads(
        *paths,
        way=rng.choice(["f", "b", "2", "2"], len(paths)).tolist(),
        kmh=rng.choice([20, 50, 90], len(paths)).tolist(),
    )
    settings = {"STRATEGY": fastest, "SPEED_FIELD": "kmh", "DIRECTION_FIELD": "way"}
    settings |= {"VALUE_FORWARD": "f", "VALUE_BACKWARD": "b", "VALUE_BOTH": "2"}
    sites, demand = rng.uniform(0, 500, (2, 5, 2))
    layers = {"NETWORK": network, "DEMAND": spots(*demand), "CANDIDATES": spots(*sites)}
    result = run("costmatrix", ACCESS_COST=False, MIN_PART_SHARE=0, **layers, **settings)
    ours = {(row["demand_id"], row["site_id"]): row["cost"] for row in result.rows("OUTPUT")}
    assert len(ours) > 15
    for row, site in np.ndindex(5, 5):
        theirs = shortest_path_by_qgis(network, sites[site], demand[row], **settings)
        if theirs is not None:
            theirs = approx(theirs * (60 if fastest else 1) * UTM_SCALE, rel=1e-4)
        assert ours.get((row + 1, site + 1)) == theirs


@pytest.mark.parametrize(
    ("place", "settings", "radius"),
    [
        ("liechtenstein", {"CANDIDATES": "sites", "P": 1, "ACCESS_COST": False}, 15_809.0),
        ("liechtenstein", {"CANDIDATES": "sites", "P": 1}, 15_840.4),
        ("liechtenstein", {"CANDIDATES": "sites", "P": 2}, 11_491.6),
        ("liechtenstein", {"CANDIDATES": "sites", "P": 10}, 11_491.6),
        ("liechtenstein", {"P": 5}, 7_266.5),
        ("liechtenstein", {"P": 10}, 5_057.9),
        ("liechtenstein", {"P": 20}, 3_200.0),
        ("krems", {"P": 3}, 2_760.0),
        ("krems", {"P": 8}, 1_319.0),
        (
            "krems",
            {
                "P": 5,
                "STRATEGY": 1,
                "SPEED_FIELD": "maxspeed",
                "TRAVEL_DIRECTION": 1,
                "ACCESS_COST": False,
            },
            1.836,
        ),
        ("porto_alegre", {"P": 5}, 5_214.6),
        ("porto_alegre", {"P": 10}, 3_916.1),
        ("porto_alegre", {"P": 20}, 2_684.6),
    ],
)
def test_the_reference_radii_are_proven(data, tmp_path, place, settings, radius):
    result = on_real_roads("vertex", geopackage(data, place, tmp_path), **settings)
    assert (result["RADIUS"], result["STATUS"]) == (approx(radius, rel=2e-3), "optimal")


def test_liechtenstein_gets_the_lowest_mean_at_its_pinned_radius(data, tmp_path):
    source = geopackage(data, "liechtenstein", tmp_path)
    result = on_real_roads("vertex", source, CANDIDATES="sites", P=5)
    assert result["RADIUS"] == approx(11_491.6, rel=2e-3)
    assert result["MEAN_COST"] == approx(2_304.7, rel=1e-2)


def test_the_absolute_plan_for_liechtenstein_is_proven_and_holds(data, tmp_path):
    source = geopackage(data, "liechtenstein", tmp_path)
    plan = on_real_roads("absolute", source, P=10)
    assert plan["STATUS"] == "optimal" and plan["RADIUS"] < 5_057.9
    judged = on_real_roads("evaluate", source, EXISTING=plan.layer("OUTPUT"))
    assert judged["RADIUS"] == approx(plan["RADIUS"], rel=1e-6)


def on_real_roads(name, source, **settings):
    if "CANDIDATES" in settings:
        settings["CANDIDATES"] = source(settings["CANDIDATES"])
    layers = {"DEMAND": source("demand"), "NETWORK": source("roads"), "DIRECTION_FIELD": "oneway"}
    return run(name, OUTPUT_DEMAND=None, OUTPUT_LINES=None, **layers, **settings)
