"""The stored trips that a search works on: those of single sites, or of groups of sites."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints
from ...control import Control
from ...costs.source import Trips
from ...problem import SiteProblem
from ..matrix import Cover, transpose
from .lists import starts_of

# The most trips that are stored. With the search's own copies, each takes about 50 bytes.
MAX_TRIPS = 20_000_000
_ROWS_A_CALL = 16
_ROWS_FOR_ESTIMATE = 48


class Audience:
    """The demand points that have people and count. Pools number their rows as these."""

    def __init__(self, problem: SiteProblem) -> None:
        demand = problem.demand
        self.problem = problem
        self.rows = np.flatnonzero(demand.counts & (demand.population > 0))
        self.people = demand.population[self.rows]
        self._weights = demand.weights[self.rows]
        self.existing_costs = self.weigh(problem.existing_costs)

    def weigh(self, costs: Floats) -> Floats:
        """The rows' weighted costs, given the cost of every demand point."""
        return costs[self.rows] * self._weights

    def costs_to(self, sites: Ints) -> Floats:
        """The rows' weighted costs to the nearest of ``sites``."""
        if len(sites) == 1:
            return self.problem.costs.column(int(sites[0]), self.rows) * self._weights
        if not len(sites):
            return np.full(len(self.rows), np.inf)
        return self.weigh(self.problem.costs.nearest(sites)[0])

    def waiting(self, radius: float) -> tuple[Floats, float]:
        """The people whom existing facilities leave uncovered, and how many those do cover."""
        covered = self.existing_costs <= radius
        return np.where(covered, 0.0, self.people), float(self.people[covered].sum())

    def estimate_trips(self, radius: float) -> float:
        """About how many trips, over all sites, are within the radius."""
        sample = self.rows[:: math.ceil(len(self.rows) / _ROWS_FOR_ESTIMATE)]
        return (
            len(self.problem.weighted_within(sample, radius).sites) * len(self.rows) / len(sample)
        )


class Pool:
    """Columns of weighted costs up to ``ceiling``, each for a group of sites, often of one.

    A group's cost is that of its nearest member, so it covers all that any member does.

    Attributes
    ----------
    complete
        Whether every site that could be in a better plan is in some group. Only then does a
        bound on the pool hold for the whole problem.
    """

    def __init__(self, audience: Audience, ceiling: float) -> None:
        self.audience, self.ceiling = audience, ceiling
        self.groups: list[Ints] = []
        self.complete = False
        self._trips = Trips.of_rows([], [])  # A row of these is a column; its "sites" are rows.

    @property
    def n_trips(self) -> int:
        return len(self._trips.costs)

    def sites(self) -> Ints:
        """One member of each group."""
        return np.array([group[0] for group in self.groups], np.int64)

    def trips_if_single(self) -> float:
        """At most how many trips the groups' members have between them."""
        return float(np.diff(self._trips.start) @ np.array([len(g) for g in self.groups], float))

    def add(self, groups: Sequence[Ints], control: Control) -> bool:
        """Add columns until told to stop or out of room. Returns whether all were added."""
        rows, costs, size = [self._trips.sites], [self._trips.costs], self.n_trips
        for done, group in enumerate(groups):
            if control.should_stop():
                return False
            if size > MAX_TRIPS:
                break
            control.progress(done / len(groups))
            column = self.audience.costs_to(group)
            rows.append(np.flatnonzero(column <= self.ceiling).astype(np.int32))
            costs.append(column[rows[-1]])
            size += len(rows[-1])
        lengths = np.append(
            np.diff(self._trips.start), np.array([len(one) for one in rows[1:]], int)
        )
        self._trips = Trips(starts_of(lengths), np.concatenate(rows), np.concatenate(costs))
        self.groups += groups[: len(rows) - 1]
        return len(rows) > len(groups)

    @classmethod
    def of_sites(
        cls, audience: Audience, sites: Ints, ceiling: float, control: Control
    ) -> Pool | None:
        """A complete pool of single sites; None if told to stop, or out of room."""
        pool, groups = cls(audience, ceiling), list(sites[:, None])
        # A row is a search that stops at the ceiling, so it is cheaper than a column.
        if 2 * len(sites) < len(audience.rows):
            pool.complete = pool.add(groups, control)
        elif (trips := _fetch_rows(audience, sites, ceiling, control)) is not None:
            pool.groups, pool._trips, pool.complete = groups, trips, True
        return pool if pool.complete else None

    def keep(self, columns: Bools, ceiling: float) -> None:
        """Drop the other columns, and the trips above a new ceiling."""
        self.ceiling = min(self.ceiling, ceiling)
        start, rows, costs = self._trips
        entries = np.flatnonzero(np.repeat(columns, np.diff(start)) & (costs <= self.ceiling))
        start = np.searchsorted(entries, start[np.append(columns, True)]).astype(np.int64)
        self._trips = Trips(start, rows[entries], costs[entries])
        self.groups = [self.groups[column] for column in np.flatnonzero(columns)]

    def cover(self, radius: float) -> Cover:
        start, rows, costs = self._trips
        entries = np.flatnonzero(costs <= radius)
        by_site = np.searchsorted(entries, start).astype(np.int64), rows[entries]
        del entries
        return Cover(*transpose(*by_site, len(self.audience.rows)), *by_site)

    def cost_after(self, radius: float) -> float:
        """The least radius above this one at which anything could change."""
        least = float(np.nextafter(self.ceiling, np.inf))
        for costs in (self._trips.costs, self.audience.existing_costs):
            least = float(costs.min(where=costs > radius, initial=least))
        return least


def _fetch_rows(audience: Audience, sites: Ints, ceiling: float, control: Control) -> Trips | None:
    problem, rows = audience.problem, audience.rows
    number = np.full(problem.costs.n_sites, -1, np.int32)
    number[sites] = np.arange(len(sites))
    lengths, columns, costs, size = [], [], [], 0
    for first in range(0, len(rows), _ROWS_A_CALL):
        if control.should_stop() or size > MAX_TRIPS:
            return None
        control.progress(first / len(rows))
        trips = problem.weighted_within(rows[first : first + _ROWS_A_CALL], ceiling)
        column = number[trips.sites]
        wanted = np.flatnonzero(column >= 0)
        lengths.append(np.diff(np.searchsorted(wanted, trips.start)))
        columns.append(column[wanted])
        costs.append(trips.costs[wanted])
        size += len(wanted)
    arrays = np.concatenate(costs), np.concatenate(columns), starts_of(np.concatenate(lengths))
    del costs, columns
    by_site = sparse.csr_matrix(arrays, shape=(len(rows), len(sites))).tocsc()
    return Trips(by_site.indptr.astype(np.int64), by_site.indices.astype(np.int32), by_site.data)
