"""Costs along a road network."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.arrays import Bools, Floats, Ints, Places
from ..common.clusters import each_cluster
from ..common.compiled import with_fallback
from ..common.control import Control
from ..common.errors import InputError, TooLargeError
from ..common.translation import tr
from ..geometry.nearby import point_tree
from ..network.graph import Graph, Stops, cost_step, on_steps
from ..network.lanes import split_junctions
from ..network.linear_reference import LinearReference
from ..network.lines import Network, minutes_per_metre
from ..network.routes import RouteMap, Start
from ..network.segments import distinct, in_space
from ..network.snapping import snap
from .graph import GraphCosts
from .source import CostSource, SparseCosts

MAX_NETWORK_POINTS = 10_000_000


class NetworkCosts(CostSource):
    """Trips along a network, worked out when asked for.

    Each point snaps to the nearest position on a line. A trip between identical locations costs 0.

    Parameters
    ----------
    demand, sites
        Coordinates like the network's, of the shape (n, 2). Without ``sites``, the demand points
        are the sites. For ``solve_absolute`` they may be empty.
    to_facility
        Whether the demand travels to the facility, or is reached from it.
    access_cost, access_speed
        Whether the straight legs to and from the network count, and their speed in km/h where
        costs are minutes.
    point_tolerance
        A point farther than this many metres from the network has no trips. 0 sets no limit.
    min_part_share
        Points snap only to strongly connected parts with at least this percent of the network's
        length; to any line if there is no such part, or if it is 0. A smaller part serves where it
        is an island: separate, and far from any longer one.

    Attributes
    ----------
    demand_snap, site_snap
        Each point's distance from the network, in metres.
    demand_closed, site_closed
        Whether the road is closed where the point joins it, so that it has no trips.
    """

    @with_fallback
    def __init__(
        self,
        network: Network,
        demand: ArrayLike,
        sites: ArrayLike | None = None,
        *,
        to_facility: bool = False,
        access_cost: bool = True,
        access_speed: float = 50.0,
        point_tolerance: float = 0.0,
        min_part_share: float = 1.0,
        control: Control | None = None,
    ) -> None:
        control, reference = control or Control(), network.reference
        self._demand_points = self._site_points = checks.coordinates(demand, "demand")
        if sites is not None:
            self._site_points = checks.coordinates(sites, "sites", may_be_empty=True)
        self.n_demand, self.n_sites = len(self._demand_points), len(self._site_points)
        unit_cost = _access_unit_cost(reference, access_speed) if access_cost else 0.0
        farthest = checks.non_negative(point_tolerance, tr("The point tolerance")) or np.inf
        share = checks.non_negative(min_part_share, tr("The smallest part's share"))

        spots, spot, n_demand_spots = _spots(reference, self._demand_points, self._site_points)
        stations, gaps = snap(reference, spots, n_demand_spots, share, control)
        if reference.bans:
            stations = reference.onto_junctions(stations)
        closed = reference.is_closed(stations)
        self.demand_snap, self.site_snap = np.split(gaps[spot], [self.n_demand])
        self.demand_closed, self.site_closed = np.split(closed[spot], [self.n_demand])
        edges, nodes = reference.cut(stations)
        edges, _, home, arrival = split_junctions(reference, edges, bool(to_facility))
        control.raise_if_cancelled()

        routed = (gaps <= farthest) & ~closed
        legs = np.where(routed, gaps * unit_cost, np.inf)
        step = cost_step(
            _finite_sum(edges.forward, edges.backward, 2 * legs[routed].max(initial=0))
        )
        tail, head = edges.nodes
        homes, hosts = home if reference.bans else None, reference.may_host(edges)
        graph = Graph(tail, head, edges.forward, edges.backward, step, homes, hosts)
        stops = Stops(nodes, on_steps(legs, step), _locations(routed, n_demand_spots))
        demand_stops, site_stops = map(stops.take, np.split(spot, [self.n_demand]))
        demand_stops = demand_stops._replace(node=arrival[demand_stops.node])
        self._on_graph = GraphCosts(graph, demand_stops, site_stops)
        self._on_graph.prepare(control)
        self.rows_at_once = self._on_graph.rows_at_once
        self._map = RouteMap(reference, graph, edges.stations, bool(to_facility))

    def within(self, rows: Ints, limits: Floats) -> SparseCosts:
        return self._on_graph.within(rows, limits)

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        return self._on_graph.nearest(sites)

    def column(self, site: int, rows: Ints) -> Floats:
        return self._on_graph.column(site, rows)

    def reaching(self, sites: Ints, rows: Ints, limits: Floats) -> SparseCosts:
        return self._on_graph.reaching(sites, rows, limits)

    def upstream_site(self, row: int, limit: float) -> int | None:
        return self._on_graph.upstream_site(row, limit)

    def routes(self, assignment: ArrayLike) -> Iterator[tuple[int, Floats]]:
        """Each served demand point's index and route, given its site or -1; in no set order.

        A route runs in the direction of travel, straight legs included, and has at least two
        points. Across the antimeridian its longitudes run on past 180 degrees.
        """
        chosen = np.asarray(assignment, dtype=np.int64)
        if chosen.shape != (self.n_demand,) or chosen.max() >= self.n_sites:
            raise InputError(
                tr("assignment must hold a site or -1 for all {0} points.").format(self.n_demand)
            )
        demand, sites = self._on_graph.demand, self._on_graph.sites
        for site, rows in each_cluster(chosen):
            stop, point = sites.take(np.array([site])), self._site_points[site : site + 1]
            rows = rows[np.isfinite(demand.leg[rows])]
            on_spot = demand.location[rows] == stop.location
            for row in rows[on_spot].tolist():
                yield row, np.vstack([point, point])
            if not on_spot.all():
                start = Start(stop.node, stop.leg, [point])
                yield from self._map.routes(start, rows[~on_spot], demand, self._demand_points)

    def catchments(
        self, sites: Ints, spacing: float, places: Places | None = None
    ) -> tuple[Floats, Ints]:
        """Points along the roads, and the facility that is nearest to each by road.

        Facilities are numbered through ``sites``, and then through ``places`` on the graph.
        """
        graph, stops = self._on_graph.graph, self._on_graph.sites.take(sites)
        places = np.empty((0, 2)) if places is None else places
        exits, exit_costs = graph.exits(places)
        tree = graph.outward.tree(np.append(stops.node, exits), np.append(stops.leg, exit_costs))
        facility = np.append(np.arange(len(sites)), len(sites) + np.arange(len(exits)) // 2)
        points = self._map.along_edges(spacing)
        # On a facility's own edge, the way to it need not pass either end.
        points = points[~np.isin(points[:, 0], places[:, 0])]
        edge, offset = points[:, 0].astype(np.int64), points[:, 1]
        from_tail = tree.costs[graph.tail[edge]] + offset * graph.forward[edge]
        from_head = tree.costs[graph.head[edge]] + (1 - offset) * graph.backward[edge]
        entry = np.where(from_tail <= from_head, graph.tail[edge], graph.head[edge])
        reached = np.isfinite(np.minimum(from_tail, from_head))
        return self._map.coordinates(points[reached]), facility[tree.source[entry[reached]]]

    def _routes_from(self, places: Places, cluster: Ints) -> Iterator[tuple[int, Floats]]:
        """The same for facilities at places on the graph."""
        for place, rows in each_cluster(cluster):
            start = self._map.start_at(places[place])
            yield from self._map.routes(start, rows, self._on_graph.demand, self._demand_points)


def _access_unit_cost(reference: LinearReference, speed: float) -> float:
    if not reference.timed:
        return 1.0
    if not checks.non_negative(speed, tr("The access speed")):
        raise InputError(tr("The access speed must be above 0 km/h."))
    return float(minutes_per_metre(speed))


def _spots(reference: LinearReference, demand: Floats, sites: Floats) -> tuple[Floats, Ints, int]:
    """The distinct locations, each point's among them, and how many are the demand's, which lead.

    A site within the resolution of a demand point is on its spot: their CRSs may have differed.
    """
    if max(len(demand), len(sites)) > MAX_NETWORK_POINTS:
        raise TooLargeError(
            tr(
                "There are {0:,} points to route, and the limit is {1:,}. Merge neighbouring "
                "points, and sum their population."
            ).format(max(len(demand), len(sites)), MAX_NETWORK_POINTS)
        )
    first, demand_spot = distinct(demand, reference.geographic)
    _, site_spot = point_tree(in_space(demand[first], reference.geographic)).query(
        in_space(sites, reference.geographic), distance_upper_bound=reference.resolution
    )
    apart = site_spot == len(first)
    site_spot[apart] += np.arange(np.count_nonzero(apart))
    return np.vstack([demand[first], sites[apart]]), np.append(demand_spot, site_spot), len(first)


def _locations(routed: Bools, n_demand_spots: int) -> Ints:
    spot = np.arange(len(routed))
    return np.where(routed & (spot < n_demand_spots), spot, -1)


def _finite_sum(*parts: Floats) -> float:
    return sum(float(np.sum(part, where=np.isfinite(part))) for part in parts)
