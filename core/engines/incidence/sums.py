"""Sums over the lists of an incidence matrix: the rows of sites, or the sites of rows."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Bools, Floats, Ints, is_all
from ...common.compiled import kernel
from .matrix import IncidenceMatrix

# Below this many lists, or above this mean length, slicing beats building one large index.
_FEW_LISTS = 8
_LONG_LIST = 200


def members_of(start: Ints, members: Ints, lists: Ints) -> tuple[Ints, Ints]:
    """The members of ``lists``, end to end, and the length of each list."""
    first, last = start[lists], start[lists + 1]
    lengths = last - first
    size = int(lengths.sum())
    if len(lists) < _FEW_LISTS or size > _LONG_LIST * len(lists):
        pieces = [members[a:b] for a, b in zip(first.tolist(), last.tolist())]
        return np.concatenate([members[:0], *pieces]), lengths
    entries = (last - lengths.cumsum()).repeat(lengths)
    entries += np.arange(size)
    return members.take(entries), lengths


def sum_by(keys: Ints, values: Floats | Bools, n_keys: int) -> Floats:
    return np.bincount(keys, values, n_keys).astype(np.float64, copy=False)


def _scatter_plain(start: Ints, members: Ints, lists: Ints, values: Floats, size: int) -> Floats:
    if is_all(lists, len(start) - 1):
        return sum_by(members[: start[-1]], np.repeat(values, np.diff(start)), size)
    found, lengths = members_of(start, members, lists)
    return sum_by(found, np.repeat(values, lengths), size)


@kernel(plain=_scatter_plain)
def scatter(start: Ints, members: Ints, lists: Ints, values: Floats, size: int) -> Floats:
    """For each member, the sum of the values of those ``lists`` (int32) that hold it."""
    sums = np.zeros(size)
    for position in range(len(lists)):
        owner, value = lists[position], values[position]
        if value != 0:
            for entry in range(np.uint64(start[owner]), np.uint64(start[owner + 1])):
                sums[np.uint32(members[entry])] += value
    return sums


@kernel()
def sum_by_member(start: Ints, members: Ints, values: Floats, size: int) -> Floats:
    """``scatter`` over every list. It is quickest where most values are 0."""
    return scatter(start, members, np.arange(len(values)).astype(np.int32), values, size)


def starts_of(lengths: Ints) -> Ints:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths, dtype=np.int64)])


def times_covered(incidence: IncidenceMatrix, sites: Ints) -> Ints:
    """How many of ``sites`` cover each row."""
    rows, _ = members_of(incidence.site_start, incidence.site_rows, sites)
    return np.bincount(rows, minlength=incidence.n_rows)


def covered_rows(incidence: IncidenceMatrix, sites: Ints) -> Bools:
    return times_covered(incidence, sites) > 0


def _sum_by_list_plain(start: Ints, members: Ints, values: Floats) -> Floats:
    filled = np.flatnonzero(np.diff(start))
    sums = np.zeros(len(start) - 1)
    if len(filled):
        sums[filled] = np.add.reduceat(values.take(members), start[filled])
    return sums


@kernel(plain=_sum_by_list_plain, fastmath=True)
def sum_by_list(start: Ints, members: Ints, values: Floats) -> Floats:
    """For each list, the sum of its members' values."""
    sums = np.zeros(len(start) - 1)
    for owner in range(len(sums)):
        total = 0.0
        for member in members[start[owner] : start[owner + 1]]:
            total += values[np.uint32(member)]
        sums[owner] = total
    return sums


def site_totals(incidence: IncidenceMatrix, values: Floats) -> Floats:
    """For each site, the sum of ``values`` over its rows."""
    return sum_by_list(incidence.site_start, incidence.site_rows, values)
