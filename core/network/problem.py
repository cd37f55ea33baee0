"""A checked problem whose facilities may stand anywhere on a graph."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Places
from ..control import Control
from ..cover.radius import minimise_radius
from ..polish import spend_slack, within_radius
from ..problem import SiteProblem
from ..solution import CONTINUOUS_TOLERANCE, Outcome, Solution, measure_plan
from .edges import EdgeCosts
from .graph import Graph, GraphCosts, Stops
from .space import GraphSpace


class GraphProblem:
    """The absolute p-center problem on costs alone. Its plans are rows of (edge, offset)."""

    def __init__(
        self,
        graph: Graph,
        demand: Stops,
        existing: Stops,
        weights: ArrayLike | None = None,
        population: ArrayLike | None = None,
    ) -> None:
        self._graph, self._demand, self._existing = graph, demand, existing
        self._weights, self._population = weights, population
        self._on_nodes = self._with_sites_on(graph)
        self._space = GraphSpace(graph, demand, self._on_nodes)

    def solve(
        self,
        p: int,
        control: Control,
        *,
        method: str = "automatic",
        solver: str | None = None,
        max_gap: float = 0.0,
        seed: int = 0,
    ) -> Solution:
        searching = control.leaving_time_to_polish()
        places, bound = self._best_radius(p, method, solver, max_gap, seed, searching)
        if len(places) < p or not control.should_stop():
            places = self._lower_mean(places, p, control, seed)
        return self._solution(self._in_use(places), p, bound)

    def _best_radius(
        self, p: int, method: str, solver: str | None, max_gap: float, seed: int, control: Control
    ) -> Outcome:
        if method in ("automatic", "heuristic"):
            exact = method == "automatic"
            return minimise_radius(self._space, p, control, seed=seed, exact=exact, max_gap=max_gap)
        from ..published import solve_absolute_by

        return solve_absolute_by(method, self._edge_costs(control), p, control, solver, max_gap)

    def _lower_mean(self, places: Places, p: int, control: Control, seed: int) -> Places:
        """Keep the radius and lower the mean, choosing among these places and all the nodes.

        Nodes are enough for a facility that the radius does not hold in place (Hakimi 1965).
        """
        n_nodes = self._graph.n_nodes
        problem = self._with_sites_on(self._graph.with_nodes_at(places))
        sites = n_nodes + np.arange(len(places))
        limits = within_radius(problem, sites)
        sites = spend_slack(problem, sites, p, limits, control, seed)
        moved = self._graph.places_at(sites[sites < n_nodes])
        return np.vstack([places[sites[sites >= n_nodes] - n_nodes], moved])

    def _in_use(self, places: Places) -> Places:
        cluster = self._space.trips(places)[1]
        return places[np.unique(cluster[cluster >= 0])]

    def _solution(self, places: Places, p: int, lower_bound: float) -> Solution:
        """Measure a plan. Its facilities are rows of NaN for the existing ones, then ``places``."""
        n_existing = len(self._existing.node)
        costs, cluster = self._space.unweighted_trips(places)
        assignment = cluster + n_existing
        if n_existing:
            nearest = self._on_nodes.costs.nearest(self._on_nodes.existing)[1]
            assignment = np.where(cluster < 0, nearest, assignment)
        facilities = np.vstack([np.full((n_existing, 2), np.nan), places])
        plan = measure_plan(
            self._on_nodes.demand, facilities, n_existing, assignment, costs, CONTINUOUS_TOLERANCE
        )
        return Solution.of(plan, p, lower_bound, self._on_nodes.floor, CONTINUOUS_TOLERANCE)

    def _with_sites_on(self, graph: Graph) -> SiteProblem:
        sites = Stops.on_nodes(np.arange(graph.n_nodes)).plus(self._existing)
        return SiteProblem(
            GraphCosts(graph, self._demand, sites),
            weights=self._weights,
            population=self._population,
            existing=range(graph.n_nodes, len(sites.node)),
        )

    def _edge_costs(self, control: Control) -> EdgeCosts:
        demand = self._on_nodes.demand
        rows = np.flatnonzero(demand.counts)
        existing_costs = demand.weigh(self._on_nodes.existing_costs)[rows]
        return EdgeCosts.measure(
            self._graph, self._demand.take(rows), demand.weights[rows], existing_costs, control
        )
