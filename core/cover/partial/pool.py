"""The stored trips that a search works on: those of single sites, or of groups of sites."""

from __future__ import annotations

import copy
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
_BLOCK_TRIPS = 1_000_000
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

    def sample(
        self, size: int, sites: Ints, radius: float, generator: np.random.Generator
    ) -> Audience:
        """About ``size`` rows that stand for all the people, for judging plans like ``sites``.

        They are spaced evenly by their cost in that plan, and closely where it is near the radius.
        """
        if len(self.rows) <= size:
            return self
        costs = np.minimum(self.costs_to(sites), self.existing_costs)
        order = np.argsort(costs)
        emphasis = np.where((costs > 0.7 * radius) & (costs < 1.5 * radius), 5.0, 1.0)[order]
        running = np.cumsum(self.people[order] * emphasis)
        step = running[-1] / size
        hits = np.diff(np.floor(running / step + generator.random()), prepend=0)
        kept = order[hits > 0]
        sample = copy.copy(self)
        sample.rows, sample.people = self.rows[kept], (hits * step / emphasis)[hits > 0]
        sample.people *= self.people.sum() / sample.people.sum()
        sample._weights, sample.existing_costs = self._weights[kept], self.existing_costs[kept]
        return sample

    def estimate_trips(self, radius: float, sites: Ints) -> float:
        """About how many trips to ``sites`` are within the radius."""
        sample = self.rows[:: math.ceil(len(self.rows) / _ROWS_FOR_ESTIMATE)]
        found = np.isin(self.problem.weighted_within(sample, radius).sites, sites)
        return np.count_nonzero(found) * len(self.rows) / len(sample)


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

    def add(self, groups: Sequence[Ints], control: Control) -> bool:
        """Add columns until told to stop or out of room. Returns whether all were added."""
        rows, costs, size = [self._trips.sites], [self._trips.costs], self.n_trips
        for done, group in enumerate(groups):
            if control.should_stop() or size > MAX_TRIPS:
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
    # Each call is turned round with a few others, so that no step is too long to cancel.
    blocks, calls, size = [], [], 0
    for first in range(0, len(rows), _ROWS_A_CALL):
        if control.should_stop() or size > MAX_TRIPS:
            return None
        control.progress(first / len(rows))
        trips = problem.weighted_within(rows[first : first + _ROWS_A_CALL], ceiling)
        column = number[trips.sites]
        wanted = np.flatnonzero(column >= 0)
        calls.append(
            (np.diff(np.searchsorted(wanted, trips.start)), column[wanted], trips.costs[wanted])
        )
        size += len(wanted)
        if size > (len(blocks) + 1) * _BLOCK_TRIPS or first + _ROWS_A_CALL >= len(rows):
            lengths, columns, costs = map(np.concatenate, zip(*calls))
            shape = len(lengths), len(sites)
            blocks.append(sparse.csr_matrix((costs, columns, starts_of(lengths)), shape).tocsc())
            calls = []
    return _stack(blocks, control)


def _stack(blocks: list[sparse.csc_matrix], control: Control) -> Trips | None:
    """The columns of the blocks, set one below the other. Empties ``blocks``."""
    start = np.sum([block.indptr for block in blocks], axis=0, dtype=np.int64)
    rows, costs = np.empty(start[-1], np.int32), np.empty(start[-1])
    free, first_row = start[:-1].copy(), 0
    while blocks:
        if control.should_stop():
            return None
        block = blocks.pop(0)
        lengths = np.diff(block.indptr)
        places = np.arange(len(block.data)) + np.repeat(free - block.indptr[:-1], lengths)
        rows[places], costs[places] = block.indices + first_row, block.data
        free += lengths
        first_row += block.shape[0]
    return Trips(start, rows, costs)
