"""The column pool of a restricted problem: the stored trips that a search works on."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ...common.arrays import Bools, Floats, Ints, ranges
from ...common.control import Control
from ...costs.source import SparseCosts, sites_within
from ...engines.incidence.matrix import IncidenceMatrix, transpose
from ...engines.incidence.sums import starts_of
from ...engines.max_cover.certificate import DualCertificate, find_certificate
from ...engines.max_cover.lagrangian import SiteColumns, first_guess
from .demand_rows import DemandRows

# The most trips that are stored. With the search's own copies, each takes about 50 bytes.
MAX_TRIPS = 20_000_000
_BLOCK_TRIPS = 1_000_000
# A large pool is not rebuilt to keep more than this part of its columns.
_WORTH_DROPPING = 0.7


class ColumnPool:
    """For each of ``sites``, a column of its weighted costs up to ``ceiling``.

    Attributes
    ----------
    complete
        Whether it has all the people, and every site that could be in a better plan. Only then
        does a bound on the pool hold for the whole problem.
    relaxed
        The fractional plan and the duals of the latest certificate, where the next one starts.
    """

    def __init__(self, demand: DemandRows, sites: Ints, ceiling: float, trips: SparseCosts) -> None:
        self.demand, self.sites, self.ceiling = demand, sites, ceiling
        self.complete = False
        self.relaxed: tuple[Floats, Floats] | None = None
        self._trips = trips  # A row of these is a column; its "sites" are rows.

    @classmethod
    def of_first(
        cls, demand: DemandRows, sites: Ints, ceiling: float, control: Control
    ) -> ColumnPool:
        """As many of ``sites`` as there is time and room for."""
        blocks, size, step = [SparseCosts.of_rows([], [])], 0, demand.problem.costs.sites_at_once
        for first in range(0, len(sites), step):
            if control.should_stop() or size > MAX_TRIPS:
                break
            control.progress(first / len(sites))
            blocks.append(demand.reaching(sites[first : first + step], ceiling))
            size += len(blocks[-1].costs)
        trips = SparseCosts.of_blocks(blocks)
        return cls(demand, sites[: len(trips.start) - 1], ceiling, trips)

    @classmethod
    def of_all(
        cls, demand: DemandRows, sites: Ints, ceiling: float, control: Control
    ) -> ColumnPool | None:
        """All of ``sites``; None if told to stop, or out of room."""
        by_rows, by_sites = demand.seconds_to_fetch(ceiling, sites)
        if by_sites < by_rows:
            pool = cls.of_first(demand, sites, ceiling, control)
            return pool if len(pool.sites) == len(sites) and pool.n_trips <= MAX_TRIPS else None
        trips = _fetch_rows(demand, sites, ceiling, control)
        return None if trips is None else cls(demand, sites, ceiling, trips)

    @property
    def n_trips(self) -> int:
        return len(self._trips.costs)

    def part(self, columns: Ints) -> ColumnPool:
        start, rows, costs = self._trips
        entries = ranges(start[columns], start[columns + 1])
        trips = SparseCosts(starts_of(np.diff(start)[columns]), rows[entries], costs[entries])
        return ColumnPool(self.demand, self.sites[columns], self.ceiling, trips)

    def keep(self, columns: Bools, ceiling: float) -> None:
        """Drop the other columns, and the trips above a new ceiling, if that saves much."""
        if self.n_trips > _BLOCK_TRIPS and columns.mean() > _WORTH_DROPPING:
            return
        self.ceiling = min(self.ceiling, ceiling)
        start, rows, costs = self._trips
        kept = np.repeat(columns, np.diff(start)) & (costs <= self.ceiling)
        self._trips = SparseCosts(start[np.append(columns, True)], rows, costs).only(kept)
        self.sites = self.sites[columns]
        if self.relaxed:
            self.relaxed = self.relaxed[0][columns], self.relaxed[1]

    def _within(self, radius: float) -> tuple[Ints, Ints]:
        return sites_within(self._trips, np.arange(len(self.sites)), float(radius))

    def incidence(self, radius: float) -> IncidenceMatrix:
        by_site = self._within(radius)
        return IncidenceMatrix(*transpose(*by_site, len(self.demand.rows)), *by_site)

    def certificate(
        self, radius: float, p: int, needed: float | None, plan: Ints, control: Control
    ) -> DualCertificate:
        """A bound on the people whom existing facilities leave, under ``needed`` if it can be."""
        columns = SiteColumns(*self._within(radius), len(self.demand.rows))
        people = self.demand.waiting(radius)[0]
        start = self.relaxed or first_guess(columns, people, self.columns_of(plan))
        certificate, primal = find_certificate(columns, people, p, needed, start, control)
        self.relaxed = primal, certificate.duals
        return certificate

    def partly_open(self) -> Ints:
        return np.flatnonzero(self.relaxed[0] if self.relaxed else [])

    def columns_of(self, sites: Ints) -> Ints:
        return np.flatnonzero(np.isin(self.sites, sites))

    def cost_after(self, radius: float) -> float:
        """The least radius above this one at which anything could change."""
        least = float(np.nextafter(self.ceiling, np.inf))
        for costs in (self._trips.costs, self.demand.existing_costs):
            least = float(costs.min(where=costs > radius, initial=least))
        return least


def _fetch_rows(
    demand: DemandRows, sites: Ints, ceiling: float, control: Control
) -> SparseCosts | None:
    problem, rows, step = demand.problem, demand.rows, demand.rows_at_once
    number = np.full(problem.costs.n_sites, -1, np.int32)
    number[sites] = np.arange(len(sites))
    # Each call is turned round with a few others, so that no step is too long to cancel.
    blocks: list[sparse.csc_matrix] = []
    calls, size = [], 0
    for first in range(0, len(rows), step):
        if control.should_stop() or size > MAX_TRIPS:
            return None
        control.progress(first / len(rows))
        trips = problem.weighted_within(rows[first : first + step], ceiling)
        column = number[trips.sites]
        wanted = np.flatnonzero(column >= 0)
        calls.append(
            (np.diff(np.searchsorted(wanted, trips.start)), column[wanted], trips.costs[wanted])
        )
        size += len(wanted)
        if size > (len(blocks) + 1) * _BLOCK_TRIPS or first + step >= len(rows):
            lengths, columns, costs = map(np.concatenate, zip(*calls))
            shape = len(lengths), len(sites)
            blocks.append(sparse.csr_matrix((costs, columns, starts_of(lengths)), shape).tocsc())
            calls = []
    return _stack(blocks, control)


def _stack(blocks: list[sparse.csc_matrix], control: Control) -> SparseCosts | None:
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
    return SparseCosts(start, rows, costs)
