"""What each of the code's size limits counts, for the manual's page of limits."""

LIMITS = {
    "Inputs and outputs": {
        "algorithms.reading.places.MAX_PLACES": "Features in a layer of demand or sites",
        "core.costs.network.MAX_NETWORK_POINTS": "Demand points, or sites, on a network",
        "core.network.lines.MAX_NETWORK_VERTICES": "Vertices in a network",
        "core.osm.extract.MAX_PBF_BYTES": "Bytes in an `.osm.pbf` file of roads",
        "core.osm.text_formats.MAX_XML_NODES": "Nodes in an `.osm` file",
        "core.osm.text_formats.MAX_JSON_BYTES": "Bytes in an Overpass JSON file",
        "core.osm.elements.MAX_OSM_VERTICES": "Vertices in all the lines of such a file",
        "core.network.joins.MAX_JOINS": "Junctions made by joining line ends",
        "core.costs.table.MAX_TABLE_ROWS": "Rows in a cost table",
        "algorithms.writing.matrix.MAX_MATRIX_ROWS": "Rows in a list of every trip's cost",
        "algorithms.writing.curve.MAX_CURVE_FACILITIES": "Facilities in all of a curve's plans",
    },
    "Automatic and heuristic methods": {
        "core.solvers.complete.MAX_COUNTS": "Numbers of facilities on one curve",
        "core.solvers.median.MAX_MEDIAN_POINTS": "Average trip or trade-off: points, or sites",
        "core.search.capacity.table.MAX_CAPACITY_POINTS": "Capacities: demand points",
        "core.search.capacity.table.MAX_CAPACITY_TRIPS": "Capacities: demand points × facilities",
        "core.model.planar.MAX_POINTS": "Facilities anywhere on the map: demand points",
        "core.search.coverage.question.MAX_POINTS": "The most people, or a share: points, or sites",
    },
    "Proofs that end early, with a warning, a plan and its bound": {
        "core.search.mean_cost.exact.MAX_TREE_PAIRS": "Average trip: trips that are branched on",
        "core.search.capacity.table.MAX_CAPACITY_PAIRS": "Capacities: demand points × sites",
        "core.search.radius.store.MAX_TRIPS": "Listed sites: trips that are held in memory",
        "core.search.plane.sweep.MAX_CIRCLES": "Facilities anywhere: circles in one sweep",
        "core.geometry.overlaps.MAX_OVERLAPS": "Facilities anywhere: pairs of circles that cross",
        "core.search.plane.sweep.MAX_ENTRIES": "Facilities anywhere: pairs of a place and a point",
    },
    "Published methods": {
        "core.published.calik_double_bound.MAX_COSTS": "Double bound: demand points × sites",
        "core.published.calik_programs.MAX_ASSIGNMENTS": "P1, CPC-MIP(UB): demand points × sites",
        "core.published.calik_programs.MAX_COEFFICIENTS": "Programs P2 to P4: coefficients",
        "core.published.shang.MAX_COSTS": "Reduction and backtracking: demand points × sites",
        "core.published.medrano.MAX_COSTS": "CPC-LSCP and CPC-LSCPe: demand points × sites",
        "core.published.drezner.MAX_POINTS": "Drezner's optimal method: demand points",
        "core.published.drezner.MAX_TRIPLES": "Drezner's optimal method: triples of near points",
        "core.published.drezner_heuristics.MAX_PAIRS": "H-1 and H-2: demand points × facilities",
        "core.published.calik_intersections.MAX_POINTS": "Absolute double bound: demand points",
        "core.published.calik_intersections.MAX_COSTS": (
            "Absolute double bound: demand points × places on the network"
        ),
        "core.costs.edges.MAX_NODE_COSTS": "Absolute double bound: demand points × nodes",
    },
}
