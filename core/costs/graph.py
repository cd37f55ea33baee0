"""Costs on a graph that has a node for every demand point and site. No geometry is needed."""

from __future__ import annotations

import numpy as np

from ..common import compiled
from ..common.arrays import Floats, Ints
from ..common.clocks import plain_clock
from ..common.control import Control
from ..network.graph import Graph, Stops
from ..network.hierarchy import Hierarchy, Sweep
from .matrix import MatrixCosts
from .source import CostSource, SparseCosts

# The most costs that are worth keeping as a matrix, and the most nodes to visit for a square one,
# by whether numba is at work.
_MATRIX_ENTRIES = 40_000_000
_SMALL_WORK = {False: 40_000_000, True: 5_000_000}
# A hierarchy pays for this many sites, and then for this many searches in a call.
_LEAST_SITES, _LEAST_SEARCHES = 100, 6
# The most nodes for a hierarchy, and the most nodes times searches in one call.
_MAX_NODES, _WORK_AT_ONCE = 400_000, 4_000_000
# numba's own searches are so quick that it takes this many times more, on a graph as much smaller.
_WITH_NUMBA = 3


class GraphCosts(CostSource):
    """A trip costs its two legs and the path between them, or 0 within one location."""

    rows_at_once = 32

    def __init__(self, graph: Graph, demand: Stops, sites: Stops) -> None:
        self.graph, self.demand, self.sites = graph, demand, sites
        self.n_demand, self.n_sites = len(demand.node), len(sites.node)
        self._matrix: MatrixCosts | None = None
        self._inward: Sweep | None = None
        self._outward: Sweep | None = None
        self._least_searches = _LEAST_SEARCHES
        by_leg = np.argsort(-sites.leg, kind="stable")
        self._site_at = np.full(graph.n_nodes, -1)
        self._site_at[sites.node[by_leg]] = by_leg

    def prepare(self, control: Control) -> None:
        """Do the work that makes many searches cheaper."""
        graph, with_numba = self.graph, compiled.is_active()
        scale = _WITH_NUMBA if with_numba else 1
        many = min(self.n_sites, self.n_demand) >= _LEAST_SITES
        if many and graph.n_nodes * scale <= _MAX_NODES:
            hierarchy = plain_clock.call(Hierarchy, graph, control)
            self._inward = Sweep(hierarchy, False, self.sites.node)
            self._outward = Sweep(hierarchy, True, self.demand.node)
            self._least_searches = _LEAST_SEARCHES * scale
            self.rows_at_once = min(_WORK_AT_ONCE // graph.n_nodes, 128)
        elif not with_numba:
            self.rows_at_once = min(max(_WORK_AT_ONCE // (4 * graph.n_nodes + 1), 4), 32)
        if self._matrix_is_cheaper():
            self._matrix = MatrixCosts(self._whole_matrix(control))
            self.rows_at_once = self._matrix.rows_at_once

    def _matrix_is_cheaper(self) -> bool:
        """With few sites, one search from each saves one from every demand point."""
        few_sites = 4 * self.n_sites <= self.n_demand
        small = self.n_sites * self.graph.n_nodes <= _SMALL_WORK[compiled.is_active()]
        small &= self.n_sites <= self.n_demand
        return (few_sites or small) and 0 < self.n_sites * self.n_demand <= _MATRIX_ENTRIES

    def _whole_matrix(self, control: Control) -> Floats:
        matrix = np.full((self.n_demand, self.n_sites), np.inf)
        step = self.sites_at_once if self._outward else 1
        for first in range(0, self.n_sites, step):
            control.raise_if_cancelled()
            control.progress(first / self.n_sites)
            if self._outward:
                sites = self.sites.take(np.arange(first, min(first + step, self.n_sites)))
                near, costs = _swept(self._outward, sites, self.demand, np.inf)
                matrix[near, first : first + step] = costs.T
            else:
                matrix[:, first] = self._column(first, self.demand)
        return matrix

    def within(self, rows: Ints, limits: Floats) -> SparseCosts:
        if self._matrix:
            return self._matrix.within(rows, limits)
        if self._inward and len(rows) >= self._least_searches:
            blocks = []
            for first in range(0, len(rows), self.rows_at_once):
                some = slice(first, first + self.rows_at_once)
                starts = self.demand.take(rows[some])
                near, costs = _swept(self._inward, starts, self.sites, limits[some].max())
                blocks.append(SparseCosts.of_dense(costs, limits[some, None], near))
            return SparseCosts.of_blocks(blocks)
        found, found_costs = [], []
        for row, limit in zip(rows, np.minimum(limits, np.finfo(float).max)):
            costs = self._row(row, limit)
            found.append(np.flatnonzero(costs <= limit))
            found_costs.append(costs[found[-1]])
        return SparseCosts.of_rows(found, found_costs)

    def reaching(self, sites: Ints, rows: Ints, limits: Floats) -> SparseCosts:
        if self._matrix:
            return self._matrix.reaching(sites, rows, limits)
        demand, limit = self.demand.take(rows), limits.max(initial=0)
        if self._outward and len(sites) >= self._least_searches:
            near, costs = _swept(self._outward, self.sites.take(sites), demand, limit)
            return SparseCosts.of_dense(costs, limits[near], near)
        columns = [self._column(site, demand, limit) for site in sites]
        return SparseCosts.of_dense(np.array(columns), limits)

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

    def _column(self, site: int, demand: Stops, limit: float = np.inf) -> Floats:
        paths = self.graph.outward.costs_from(self.sites.node[site], limit, demand.node)
        return _trip_costs(paths, self.sites.leg[site], self.sites.location[site], demand)


def _swept(sweep: Sweep, starts: Stops, ends: Stops, limit: float) -> tuple[Ints, Floats]:
    """The ``ends`` that may be within the limit, and a row of costs to those for each start."""
    row, table = plain_clock.call(sweep.costs, starts.node, max(limit, 0.0))
    shares_spot = np.isin(ends.location, starts.location[starts.location >= 0])
    near = np.flatnonzero((row[ends.node] >= 0) | shares_spot)
    ends, spots = ends.take(near), np.flatnonzero(shares_spot[near])
    costs = np.full((len(starts.node), len(near)), np.inf)
    if len(table):
        legs = np.where(row[ends.node] < 0, np.inf, ends.leg)
        np.add(table.take(row[ends.node], axis=0).T, legs, out=costs)
        costs += starts.leg[:, None]
    start, spot = np.nonzero(starts.location[:, None] == ends.location[spots])
    costs[start, spots[spot]] = 0.0
    return near, costs


def _trip_costs(paths: Floats, leg: float, location: int, others: Stops) -> Floats:
    costs = paths[others.node] + others.leg + leg
    if location >= 0:
        costs[others.location == location] = 0.0
    return costs
