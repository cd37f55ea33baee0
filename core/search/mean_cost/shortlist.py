"""Where there are too many sites to try them all: a few promising ones for the plan in hand."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.clusters import each_cluster
from ...common.control import Control
from ...model.problem import SiteProblem
from .pairs import StoppedError

_PEOPLE_ASKED = 24
_TRIES = 5


def sites_for_the_far(
    problem: SiteProblem, people: Floats, costs: Floats, count: int, generator: np.random.Generator
) -> Ints:
    """The best sites of people drawn in proportion to what those sites would save them."""
    served = np.flatnonzero(np.isfinite(costs))
    saving = (costs[served] - problem.best_costs[served]) * people[served]
    if not saving.any():
        return served[:0]
    return problem.best_sites[generator.choice(served, count, p=saving / saving.sum())]


class ClusterMedians:
    """Finds sites near the middle of a cluster that keep all its points within their limits."""

    def __init__(
        self, problem: SiteProblem, people: Floats, limits: Floats, random: np.random.Generator
    ) -> None:
        self._problem, self._people, self._limits, self._random = problem, people, limits, random
        # The points that have been seen to hold a facility back.
        self._on_edge = np.zeros(len(limits), bool)

    def of_clusters(self, cluster: Ints, control: Control) -> Ints:
        found: list[int] = []
        for _, members in each_cluster(cluster):
            if control.should_stop():
                break
            with contextlib.suppress(StoppedError):
                found += self._of_cluster(members, control)
        return np.array(found, np.int64)

    def _trips_of(self, rows: Ints, control: Control) -> Iterator[tuple[Ints, Floats]]:
        """Each point's sites within its limit, and their costs. Neighbours are cheaper together."""
        source = self._problem.costs
        step = min(source.rows_at_once, _PEOPLE_ASKED)
        for first in range(0, len(rows), step):
            if control.should_stop():
                raise StoppedError
            some = rows[first : first + step]
            start, sites, costs = source.within(some, self._limits[some])
            yield from zip(np.split(sites, start[1:-1]), np.split(costs, start[1:-1]))

    def _of_cluster(self, members: Ints, control: Control) -> list[int]:
        """The best site of all, since neighbours may hold the edge, and the best that holds it."""
        costs, limits = self._problem.costs, self._limits
        people = self._people[members].cumsum()
        marks = (np.arange(_PEOPLE_ASKED) + self._random.random()) / _PEOPLE_ASKED * people[-1]
        asked, times = np.unique(members[np.searchsorted(people, marks)], return_counts=True)
        score = np.zeros(costs.n_sites)
        for row, count, (sites, trips) in zip(asked, times, self._trips_of(asked, control)):
            score[sites] += count * (trips - 2 * limits[row])
        found = [int(score.argmin())]
        edge = members[self._on_edge[members]][: 2 * _TRIES]
        allowed = np.flatnonzero(score < 0)
        for _ in range(_TRIES):
            for sites, _ in self._trips_of(edge, control):
                reach = np.zeros(costs.n_sites, bool)
                reach[sites] = True
                allowed = allowed[reach[allowed]]
            if len(allowed) == 0:
                break
            site = int(allowed[score[allowed].argmin()])
            excess = costs.column(site, members) - limits[members]
            if excess.max() <= 0:
                return [*found, site]
            edge = members[[excess.argmax()]]
            self._on_edge[edge] = True
        return found
