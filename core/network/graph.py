"""Costs on a graph that has a node for every demand point and site. No geometry is needed."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints, Places
from ..control import Control
from ..costs.matrix import MatrixCosts
from ..costs.source import CostSource, Trips
from .paths import Arcs

# The most costs that are worth keeping as a matrix, and the most nodes to visit for a square one.
_MATRIX_ENTRIES = 40_000_000
_SMALL_WORK = 5_000_000


def cost_step(total: float) -> float:
    """A power of two so large that sums of its multiples, up to ``total``, are exact."""
    return math.ldexp(1.0, math.frexp(total)[1] - 46)


def on_steps(costs: Floats, step: float) -> Floats:
    """Costs as multiples of ``step``.

    They round down, so that a trip of just the limit is within it; but the allowance keeps
    29.999999999999996 from becoming anything other than 30.
    """
    return np.floor(costs / step + 1 / 16) * step


class Graph:
    """Edges whose costs, from facility to demand, are multiples of ``step``; infinite if closed.

    A place on the graph is a row (edge, offset), where the offset runs from 0 at the edge's tail
    to 1 at its head, in proportion to cost.
    """

    def __init__(
        self, tail: Ints, head: Ints, forward: Floats, backward: Floats, step: float
    ) -> None:
        self.tail, self.head, self.step = tail.astype(np.int64), head.astype(np.int64), step
        self.forward, self.backward = on_steps(forward, step), on_steps(backward, step)
        self.n_nodes = int(max(tail.max(), head.max())) + 1
        # Only inside these can a place be better than both ends.
        self.is_two_way = np.isfinite(self.forward + self.backward)
        self.is_two_way &= (self.forward > 0) & (self.backward > 0)
        self.two_way = np.flatnonzero(self.is_two_way)
        leaves, enters = np.append(self.tail, self.head), np.append(self.head, self.tail)
        costs = np.append(self.forward, self.backward)
        self.outward = Arcs(leaves, enters, costs, self.n_nodes)
        self.inward = Arcs(enters, leaves, costs, self.n_nodes)
        self._an_end = np.zeros(self.n_nodes, np.int64)
        self._an_end[leaves] = np.arange(len(leaves))

    def with_nodes_at(self, places: Places) -> Graph:
        """A graph with one more node for each place, from which facilities can set out."""
        nodes, costs = self.exits(places)
        return Graph(
            np.append(self.tail, self.n_nodes + np.arange(len(nodes)) // 2),
            np.append(self.head, nodes),
            np.append(self.forward, costs),
            np.append(self.backward, np.full(len(nodes), np.inf)),
            self.step,
        )

    def edges_at(self, nodes: Ints) -> Ints:
        marked = np.zeros(self.n_nodes, bool)
        marked[nodes] = True
        return np.flatnonzero(marked[self.tail] | marked[self.head])

    def places_at(self, nodes: Ints) -> Places:
        offset, edge = np.divmod(self._an_end[nodes], len(self.tail))
        return np.column_stack([edge, offset]).astype(np.float64)

    def exits(self, places: Places) -> tuple[Ints, Floats]:
        """The tail and the head of each place's edge, and the costs to them; two for each place."""
        edge, offset = places[:, 0].astype(np.int64), places[:, 1]
        to_tail = np.where(offset > 0, self.backward[edge], 0.0) * offset
        to_head = np.where(offset < 1, self.forward[edge], 0.0) * (1 - offset)
        nodes = np.column_stack([self.tail[edge], self.head[edge]])
        return nodes.ravel(), np.column_stack([to_tail, to_head]).ravel()


class Stops(NamedTuple):
    """Points on a graph.

    Attributes
    ----------
    node, leg
        Where each one joins the graph, and the cost of getting there: infinite if it is not routed.
    location
        A number that points on the same spot share; -1 for a site that has no demand on its spot.
    """

    node: Ints
    leg: Floats
    location: Ints

    @classmethod
    def on_nodes(cls, nodes: Ints) -> Stops:
        return cls(nodes, np.zeros(len(nodes)), np.full(len(nodes), -1))

    def plus(self, others: Stops) -> Stops:
        return Stops(*map(np.concatenate, zip(self, others)))

    def take(self, chosen: Ints) -> Stops:
        return Stops(self.node[chosen], self.leg[chosen], self.location[chosen])


class GraphCosts(CostSource):
    """A trip costs its two legs and the path between them, or 0 within one location."""

    def __init__(self, graph: Graph, demand: Stops, sites: Stops) -> None:
        self.graph, self.demand, self.sites = graph, demand, sites
        self.n_demand, self.n_sites = len(demand.node), len(sites.node)
        self._matrix: MatrixCosts | None = None
        by_leg = np.argsort(-sites.leg, kind="stable")
        self._site_at = np.full(graph.n_nodes, -1)
        self._site_at[sites.node[by_leg]] = by_leg

    def keep_matrix_if_cheaper(self, control: Control) -> None:
        """With few sites, one search from each saves one from every demand point."""
        few_sites = 4 * self.n_sites <= self.n_demand
        small = self.n_sites * self.graph.n_nodes <= _SMALL_WORK and self.n_sites <= self.n_demand
        if not (few_sites or small) or not 0 < self.n_sites * self.n_demand <= _MATRIX_ENTRIES:
            return
        matrix = np.empty((self.n_demand, self.n_sites))
        for site in range(self.n_sites):
            control.raise_if_cancelled()
            control.progress(site / self.n_sites)
            matrix[:, site] = self._column(site, self.demand)
        self._matrix = MatrixCosts(matrix)

    def within(self, rows: Ints, limits: Floats) -> Trips:
        if self._matrix:
            return self._matrix.within(rows, limits)
        found, found_costs = [], []
        for row, limit in zip(rows, np.minimum(limits, np.finfo(float).max)):
            costs = self._row(row, limit)
            found.append(np.flatnonzero(costs <= limit))
            found_costs.append(costs[found[-1]])
        return Trips.of_rows(found, found_costs)

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        if self._matrix:
            return self._matrix.nearest(sites)
        chosen = self.sites.take(sites)
        tree = self.graph.outward.tree(chosen.node, chosen.leg)
        costs = tree.costs[self.demand.node] + self.demand.leg
        which = np.where(np.isinf(costs), -1, tree.source[self.demand.node]).astype(np.int64)
        on_spot = np.full(self.n_demand + 1, -1)
        on_spot[chosen.location[::-1]] = np.arange(len(sites))[::-1]
        on_spot[-1] = -1
        on_spot = on_spot[self.demand.location]
        return np.where(on_spot < 0, costs, 0.0), np.where(on_spot < 0, which, on_spot)

    def column(self, site: int, rows: Ints) -> Floats:
        if self._matrix:
            return self._matrix.column(site, rows)
        return self._column(site, self.demand.take(rows))

    def upstream_site(self, row: int, limit: float) -> int | None:
        limit -= self.demand.leg[row]
        behind = self.graph.inward.without_choice(int(self.demand.node[row]), limit)
        for node in list(behind)[:0:-1]:
            site = int(self._site_at[node])
            if site >= 0 and behind[node] + self.sites.leg[site] < limit:
                return site
        return None

    def _row(self, row: int, limit: float) -> Floats:
        """One point's costs to all sites; right up to ``limit``, and above it past that."""
        leg = self.demand.leg[row]
        paths = self.graph.inward.costs_from(self.demand.node[row], limit - leg)
        return _trip_costs(paths, leg, self.demand.location[row], self.sites)

    def _column(self, site: int, demand: Stops) -> Floats:
        paths = self.graph.outward.costs_from(self.sites.node[site], targets=demand.node)
        return _trip_costs(paths, self.sites.leg[site], self.sites.location[site], demand)


def _trip_costs(paths: Floats, leg: float, location: int, others: Stops) -> Floats:
    costs = paths[others.node] + others.leg + leg
    if location >= 0:
        costs[others.location == location] = 0.0
    return costs
