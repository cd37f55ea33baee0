"""Sums over some of a cover's lists: the rows of sites, or the sites of rows."""

from __future__ import annotations

import numpy as np

from ... import compiled
from ...arrays import Bools, Floats, Ints
from ...compiled import kernel
from ...control import Control
from ..matrix import Cover, transpose
from ..reduce import maximal_sites

# Below this many lists, or above this mean length, slicing beats building one large index.
_FEW_LISTS = 8
_LONG_LIST = 200
# The most entries, and the most rows times sites, that are compared between two polls.
_BATCH_ENTRIES = 1_500_000
_BATCH_CELLS = 400_000_000


def members_of(start: Ints, members: Ints, lists: Ints) -> tuple[Ints, Ints]:
    """The members of ``lists``, end to end, and the length of each list."""
    first, last = start[lists], start[lists + 1]
    lengths = last - first
    size = int(lengths.sum())
    if len(lists) < _FEW_LISTS or size > _LONG_LIST * len(lists):
        pieces = [members[a:b] for a, b in zip(first.tolist(), last.tolist())]
        return np.concatenate([members[:0], *pieces]), lengths
    return members[np.arange(size) + np.repeat(last - np.cumsum(lengths), lengths)], lengths


def sum_by(keys: Ints, values: Floats | Bools, n_keys: int) -> Floats:
    return np.bincount(keys, values, n_keys).astype(np.float64, copy=False)


def _spread_plain(start: Ints, members: Ints, lists: Ints, amounts: Floats, size: int) -> Floats:
    found, lengths = members_of(start, members, lists)
    return sum_by(found, np.repeat(amounts, lengths), size)


@kernel(plain=_spread_plain)
def spread(start: Ints, members: Ints, lists: Ints, amounts: Floats, size: int) -> Floats:
    """For each member, the sum of the amounts of those ``lists`` (int32) that hold it."""
    sums = np.zeros(size)
    for position in range(len(lists)):
        for member in members[start[lists[position]] : start[lists[position] + 1]]:
            sums[np.uint32(member)] += amounts[position]
    return sums


def starts_of(lengths: Ints) -> Ints:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths, dtype=np.int64)])


def times_covered(cover: Cover, sites: Ints) -> Ints:
    """How many of ``sites`` cover each row."""
    rows, _ = members_of(cover.site_start, cover.site_rows, sites)
    return np.bincount(rows, minlength=cover.n_rows)


def covered_rows(cover: Cover, sites: Ints) -> Bools:
    return times_covered(cover, sites) > 0


def _totals_plain(start: Ints, members: Ints, values: Floats) -> Floats:
    filled = np.flatnonzero(np.diff(start))
    sums = np.zeros(len(start) - 1)
    if len(filled):
        sums[filled] = np.add.reduceat(values.take(members), start[filled])
    return sums


@kernel(plain=_totals_plain, fastmath=True)
def totals(start: Ints, members: Ints, values: Floats) -> Floats:
    """For each list, the sum of its members' values."""
    sums = np.zeros(len(start) - 1)
    for owner in range(len(sums)):
        total = 0.0
        for member in members[start[owner] : start[owner + 1]]:
            total += values[np.uint32(member)]
        sums[owner] = total
    return sums


def site_totals(cover: Cover, values: Floats) -> Floats:
    """For each site, the sum of ``values`` over its rows."""
    return totals(cover.site_start, cover.site_rows, values)


def equal_rows(cover: Cover) -> tuple[Bools, Ints]:
    """Mark the first of each class of rows with the same sites, and give each row's class.

    Rows are told apart by three exact sums of random numbers, some 100 bits in all.
    """
    longest = int(np.diff(cover.row_start).max(initial=1))
    keys = np.random.default_rng(0).integers(2**53 // max(longest, 1), size=(3, cover.n_sites))
    sums = np.array([totals(cover.row_start, cover.row_sites, key.astype(float)) for key in keys])
    order = np.argsort(sums[0])
    opens_class = np.ones(cover.n_rows, bool)
    opens_class[1:] = (np.diff(sums[:, order]) != 0).any(axis=0)
    leader = np.empty(cover.n_rows, np.int64)
    firsts = np.minimum.reduceat(order, np.flatnonzero(opens_class)) if len(order) else order
    leader[order] = firsts[np.cumsum(opens_class) - 1]
    leads = leader == np.arange(cover.n_rows)
    return leads, (np.cumsum(leads) - 1)[leader]


def undominated(cover: Cover, control: Control) -> Bools:
    """Mark sites that include a best plan. Large covers are compared in batches of neighbours."""
    lengths = np.diff(cover.site_start)
    sites = np.flatnonzero(lengths)
    # Sites that start with the same row are near one another.
    sites = sites[np.argsort(cover.site_rows[cover.site_start[sites]], kind="stable")]
    most = _BATCH_ENTRIES * (8 if compiled.is_active() else 1)
    kept = lengths > 0
    while len(sites):
        n_batches = 1 + max(lengths[sites].sum() // most, len(sites) * cover.n_rows // _BATCH_CELLS)
        for batch in np.array_split(sites, min(n_batches, len(sites))):
            if control.should_stop():
                return kept
            rows, sizes = members_of(cover.site_start, cover.site_rows, batch)
            by_site = starts_of(sizes), rows
            kept[batch] = maximal_sites(Cover(*transpose(*by_site, cover.n_rows), *by_site))
        if n_batches == 1 or kept.sum() > 0.7 * len(sites):
            break
        sites = sites[kept[sites]]
    return kept
