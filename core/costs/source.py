"""What every cost source offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.compiled import kernel

_PAIRS_AT_ONCE = 4_000_000


class SparseCosts(NamedTuple):
    """Sparse rows of costs. Row k is ``start[k]:start[k + 1]`` of ``sites`` and ``costs``."""

    start: Ints  # int64
    sites: Ints  # int32, ascending within a row
    costs: Floats

    @classmethod
    def of_rows(cls, sites: Sequence[Ints], costs: Sequence[Floats]) -> SparseCosts:
        start = np.cumsum([0, *map(len, sites)], dtype=np.int64)
        if not len(sites):
            return cls(start, np.empty(0, np.int32), np.empty(0))
        return cls(start, np.concatenate(sites, dtype=np.int32), np.concatenate(costs))

    @classmethod
    def of_blocks(cls, blocks: Sequence[SparseCosts]) -> SparseCosts:
        if len(blocks) == 1:
            return blocks[0]
        start = np.concatenate([[0], *(np.diff(block.start) for block in blocks)]).cumsum()
        return cls(start, *(np.concatenate(parts) for parts in list(zip(*blocks))[1:]))

    @classmethod
    def of_dense(cls, costs: Floats, limits: Floats, sites: Ints | None = None) -> SparseCosts:
        """The finite costs within the ``limits``, which broadcast. ``sites`` names the columns."""
        kept = np.flatnonzero(costs <= np.minimum(limits, np.finfo(float).max))
        firsts = np.arange(len(costs) + 1) * costs.shape[1]
        start = np.searchsorted(kept, firsts)
        found = kept - np.repeat(firsts[:-1], np.diff(start))
        return cls(
            start, (found if sites is None else sites[found]).astype(np.int32), costs.take(kept)
        )

    def only(self, entries: Bools, costs: Floats | None = None) -> SparseCosts:
        """The marked entries, with these costs in place of their own."""
        kept, costs = np.flatnonzero(entries), self.costs if costs is None else costs
        return SparseCosts(np.searchsorted(kept, self.start), self.sites[kept], costs[kept])

    def row_of_each(self) -> Ints:
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))


def _sites_within_plain(trips: SparseCosts, lists: Ints, limit: float) -> tuple[Ints, Ints]:
    start, sites, costs = trips
    kept = costs[: start[-1]] <= limit
    if len(lists) < len(start) - 1:
        kept &= np.repeat(np.bincount(lists, minlength=len(start) - 1) > 0, np.diff(start))
    # Few are dropped as a rule, so those are the quicker to count.
    firsts = np.append(start[lists], start[-1]).astype(np.int64)
    return firsts - np.flatnonzero(~kept).searchsorted(firsts), sites[: start[-1]][kept]


@kernel(plain=_sites_within_plain)
def sites_within(trips: SparseCosts, lists: Ints, limit: float) -> tuple[Ints, Ints]:
    """The starts and the sites of these ascending lists, without the trips above the limit."""
    start, found = np.zeros(len(lists) + 1, np.int64), np.empty(trips.start[-1] + 1, np.int32)
    size = 0
    for position, owner in enumerate(lists):
        for entry in range(np.uint64(trips.start[owner]), np.uint64(trips.start[owner + 1])):
            found[np.uint64(size)] = trips.sites[entry]
            size += trips.costs[entry] <= limit
        start[position + 1] = size
    return start, found[:size]


class CostSource(ABC):
    """Costs between ``n_demand`` points and ``n_sites`` sites; infinite where there is no trip.

    Proofs compare costs exactly, so every method gives the same bits for the same pair. A source
    is not changed by use, and threads may share it. Callers ask for few rows at a time, and check
    for cancellation in between.
    """

    n_demand: int
    n_sites: int
    # The most rows that ``within`` works out in a moment.
    rows_at_once = 512
    # Whether the trips to fewer sites are quicker to find.
    thins = False

    @abstractmethod
    def within(self, rows: Ints, limits: Floats) -> SparseCosts:
        """For each demand point of ``rows``, its finite trips that cost at most its limit."""

    @abstractmethod
    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        """Every demand point's cheapest trip to one of ``sites``, of which there is at least one.

        Returns the costs, and positions in ``sites``: infinite and -1 where there is no trip.
        """

    @abstractmethod
    def column(self, site: int, rows: Ints) -> Floats:
        """The costs between one site and the demand points ``rows``."""

    def reaching(self, sites: Ints, rows: Ints, limits: Floats) -> SparseCosts:
        """``within`` the other way round: for each site, positions in ``rows``, and their costs."""
        return SparseCosts.of_dense(np.array([self.column(site, rows) for site in sites]), limits)

    @property
    def sites_at_once(self) -> int:
        """The most sites that ``reaching`` works out in a moment."""
        return max(1, min(self.rows_at_once, _PAIRS_AT_ONCE // self.n_demand))

    def with_sites(self, sites: Ints) -> CostSource:
        """The trips to these sites alone, numbered afresh. Only a source that ``thins`` has it."""
        raise NotImplementedError

    def upstream_site(self, row: int, limit: float) -> int | None:
        """On a one-way road, the farthest site before this point that costs under ``limit``."""
        return None

    def block(self, rows: Ints) -> Floats:
        """The costs of a few demand points to every site, as a dense matrix."""
        trips = self.within(rows, np.full(len(rows), np.inf))
        dense = np.full((len(rows), self.n_sites), np.inf)
        dense[trips.row_of_each(), trips.sites] = trips.costs
        return dense
