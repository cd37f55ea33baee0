"""The trips within each point's reach, fetched from a cost source without its whole matrix."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ...common.arrays import Floats, Ints, is_all
from ...common.compiled import kernel
from ...common.control import Control
from ...costs.source import CostSource, SparseCosts

# The most pairs that are kept between passes, at 12 bytes each.
MAX_KEPT_PAIRS = 30_000_000
_PAIRS_AT_ONCE = 10_000_000
# A row that is kept is fetched this much farther than asked, since the next pass may want more.
_MARGIN = 1.25


class StoppedError(Exception):
    """Time ran out, or the run was cancelled, part of the way through the pairs."""


def by_columns(source: CostSource, sites: Ints, reach: Floats, control: Control) -> SparseCosts:
    """For each of ``sites``, the points that have it within reach, and their costs."""
    everyone, blocks = np.arange(source.n_demand), [SparseCosts.of_rows([], [])]
    for first in range(0, len(sites), source.sites_at_once):
        if control.should_stop():
            raise StoppedError
        blocks.append(source.reaching(sites[first : first + source.sites_at_once], everyone, reach))
    return SparseCosts.of_blocks(blocks)


class PairStore:
    """Passes over the points' trips. Up to ``capacity`` are kept, and the rest fetched each time.

    ``order`` lists the points so that neighbours come together, which is cheaper for the source.
    A negative reach leaves a point out.
    """

    def __init__(self, source: CostSource, order: Ints, capacity: int) -> None:
        self._source, self._order, self._capacity = source, order, capacity
        self._blocks: list[tuple[Ints, SparseCosts]] = []
        self._size = 0
        self._block_of = np.full(source.n_demand, -1)
        self._kept_reach = np.full(source.n_demand, -1.0)

    def by_rows(self, sites: Ints, reach: Floats, control: Control) -> SparseCosts:
        """The same as ``by_columns``, fetched point by point. ``sites`` ascend."""
        source, rows, blocks = self._source, [], []
        number = np.full(source.n_sites, -1, np.int32)
        number[sites] = np.arange(len(sites))
        for some, trips, limits in self._pass(reach, control):
            if self._capacity or len(sites) < source.n_sites:
                columns = number[trips.sites]
                near = trips.costs <= np.repeat(limits, np.diff(trips.start))
                trips = trips._replace(sites=columns).only(near & (columns >= 0))
            rows.append(some)
            blocks.append(trips)
        if not blocks:
            return SparseCosts(np.zeros(len(sites) + 1, np.int64), number[:0], np.empty(0))
        (start, columns, costs), points = SparseCosts.of_blocks(blocks), np.concatenate(rows)
        del blocks
        matrix = sparse.csr_matrix((costs, columns, start), (len(points), len(sites))).tocsc()
        found = (
            matrix.indices
            if is_all(points, source.n_demand)
            else points.astype(np.int32)[matrix.indices]
        )
        return SparseCosts(
            matrix.indptr.astype(np.int64), found.astype(np.int32, copy=False), matrix.data
        )

    def gains(self, reach: Floats, duals: Floats, people: Floats, control: Control) -> Floats:
        """For every site, by how much its trips within reach undercut their points' dual values."""
        gains = np.zeros(self._source.n_sites)
        for rows, trips, limits in self._pass(reach, control):
            _add_gains(trips, limits, duals[rows], people[rows], gains)
        return gains

    def _pass(self, reach: Floats, control: Control) -> Iterator[tuple[Ints, SparseCosts, Floats]]:
        """Blocks of points, with at least their trips within the limits that come with them."""
        source, missing = self._source, reach > np.maximum(self._kept_reach, -0.5)
        self._block_of[missing], self._kept_reach[missing] = -1, -1.0
        for number, (rows, trips) in enumerate(self._blocks):
            yield rows, trips, np.where(self._block_of[rows] == number, reach[rows], -1.0)
        wanted = self._order[missing[self._order]]
        step = max(1, min(source.rows_at_once, _PAIRS_AT_ONCE // source.n_sites))
        for first in range(0, len(wanted), step):
            if control.should_stop():
                raise StoppedError
            rows, keeping = wanted[first : first + step], self._capacity > self._size
            with np.errstate(over="ignore"):
                limits = reach[rows] * (_MARGIN if keeping else 1.0)
            trips = source.within(rows, limits)
            if keeping:
                self._block_of[rows], self._kept_reach[rows] = len(self._blocks), limits
                self._blocks.append((rows, trips))
                self._size += len(trips.sites)
            yield rows, trips, reach[rows]


def _add_gains_plain(
    trips: SparseCosts, limits: Floats, duals: Floats, people: Floats, gains: Floats
) -> None:
    sizes = np.diff(trips.start)
    saved = np.repeat(duals, sizes) - np.repeat(people, sizes) * trips.costs
    saved *= (saved > 0) & (trips.costs <= np.repeat(limits, sizes))
    gains += np.bincount(trips.sites, saved, len(gains))


@kernel(plain=_add_gains_plain, allocates=False)
def _add_gains(
    trips: SparseCosts, limits: Floats, duals: Floats, people: Floats, gains: Floats
) -> None:
    for row in range(len(limits)):
        for entry in range(np.uint64(trips.start[row]), np.uint64(trips.start[row + 1])):
            saved = max(duals[row] - people[row] * trips.costs[entry], 0.0)
            gains[np.uint32(trips.sites[entry])] += saved * (trips.costs[entry] <= limits[row])
