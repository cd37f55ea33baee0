"""Shrink a cover without changing how many sites it needs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Ints
from ..compiled import kernel
from .bits import lowest_bit
from .matrix import Cover, transpose

# A cover with more entries than this gets no further pass once one has dropped this share of rows.
_LARGE, _LEAST_DROPPED = 15_000, 0.015


class Reduction(NamedTuple):
    """What is left to cover once ``forced`` is open. Indices are those of the original."""

    cover: Cover
    rows: Ints
    sites: Ints
    forced: Ints


def reduce_cover(cover: Cover) -> Reduction:
    """Drop dominated sites and rows and open forced sites, until little or nothing changes.

    Every row must have a site.
    """
    rows, sites = np.arange(cover.n_rows), np.arange(cover.n_sites)
    kept_sites = maximal_sites(cover)
    while True:
        cover, sites = cover.with_sites(kept_sites), sites[kept_sites]
        by_size = _by_size(cover.row_start)
        kept_rows = _minimal(cover.row_start, cover.row_sites, by_size, cover.n_sites)
        if kept_rows.all():
            break
        cover, rows = cover.part(kept_rows, np.ones(len(sites), bool)), rows[kept_rows]
        if len(cover.row_sites) > _LARGE and kept_rows.mean() > 1 - _LEAST_DROPPED:
            break
        kept_sites = maximal_sites(cover)
        if kept_sites.all():
            break
    # A row with one site has dominated that site's other rows, so the two now stand alone.
    shared = cover.row_start[1:] - cover.row_start[:-1] > 1
    free = cover.site_start[1:] > cover.site_start[:-1]
    if shared.all() and free.all():
        return Reduction(cover, rows, sites, sites[:0])
    forced = cover.row_sites[cover.row_start[:-1][~shared]]
    free[forced] = False
    return Reduction(cover.part(shared, free), rows[shared], sites[free], sites[forced])


def maximal_sites(cover: Cover) -> Bools:
    """Mark the sites whose rows no other site covers all of; of equal sites, one."""
    return _maximal(cover.site_start, cover.site_rows, _by_size(cover.site_start), cover.n_rows)


def _by_size_plain(start: Ints) -> Ints:
    return np.argsort(np.diff(start), kind="stable")


@kernel(plain=_by_size_plain)
def _by_size(start: Ints) -> Ints:
    """The lists from shortest to longest: a counting sort, which is a transposition."""
    sizes = np.empty(len(start) - 1, np.int32)
    longest = 0
    for owner in range(len(sizes)):
        sizes[owner] = start[owner + 1] - start[owner]
        longest = max(longest, start[owner + 1] - start[owner])
    return transpose(np.arange(len(start)), sizes, longest + 1)[1]


def _maximal_plain(start: Ints, members: Ints, by_size: Ints, n_members: int) -> Bools:
    """Python's integers serve as bitsets."""
    kept, holders, next_bit = np.zeros(len(by_size), bool), [0] * n_members, 1
    for owner in by_size[::-1].tolist():
        own, supersets = members[start[owner] : start[owner + 1]].tolist(), -1
        for member in own:
            supersets &= holders[member]
            if not supersets:
                break
        if not supersets:
            for member in own:
                holders[member] |= next_bit
            kept[owner], next_bit = True, next_bit << 1
    return kept


@kernel(allocates=False)
def _holding_all(holders: Ints, members: Ints, first: int, end: int, word: int) -> int:
    """In one word of the bitsets, the lists that hold all of ``members[first:end]``."""
    bits = holders[np.uint32(members[end - 1]), word]
    for entry in range(first, end):
        if bits == 0:
            break
        bits &= holders[np.uint32(members[np.uint64(entry)]), word]
    return bits


@kernel(allocates=False)
def _words_to_try(in_use: Ints, members: Ints, first: int, end: int, group: int) -> int:
    """In a group of 64 words, those that are not 0 for three of ``members[first:end]``."""
    middle = members[(first + end) // 2]
    return in_use[members[first], group] & in_use[middle, group] & in_use[members[end - 1], group]


@kernel(allocates=False)
def _hold(holders: Ints, in_use: Ints, members: Ints, first: int, end: int, number: int) -> None:
    """For each member, ``holders`` has a bit for each list with it, and ``in_use`` for a word."""
    word = number // 64
    for entry in range(np.uint64(first), np.uint64(end)):
        member = np.uint32(members[entry])
        holders[member, np.uint64(word)] |= 1 << number % 64
        in_use[member, np.uint64(word // 64)] |= 1 << word % 64


@kernel(plain=_maximal_plain)
def _maximal(start: Ints, members: Ints, by_size: Ints, n_members: int) -> Bools:
    """Longest list first, each held against those kept so far."""
    kept = np.zeros(len(by_size), np.bool_)
    holders = np.zeros((n_members, min(len(by_size) // 64 + 1, 32)), np.int64)
    in_use = np.zeros((n_members, len(by_size) // 4096 + 1), np.int64)
    n_kept = 0
    for rank in range(len(by_size) - 1, -1, -1):
        owner = by_size[rank]
        first, end = start[owner], start[owner + 1]
        is_maximal = first < end
        for group in range(n_kept // 4096 + 1):
            words = _words_to_try(in_use, members, first, end, group) if is_maximal else 0
            while words and is_maximal:
                word = 64 * group + lowest_bit(words)
                is_maximal = not _holding_all(holders, members, first, end, word)
                words &= words - 1
        if not is_maximal:
            continue
        if n_kept == 64 * holders.shape[1]:
            wider = np.zeros((n_members, 2 * holders.shape[1]), np.int64)
            for member in range(n_members):
                for word in range(holders.shape[1]):
                    wider[member, word] = holders[member, word]
            holders = wider
        _hold(holders, in_use, members, first, end, n_kept)
        kept[owner] = True
        n_kept += 1
    return kept


def _minimal_plain(start: Ints, members: Ints, by_size: Ints, n_members: int) -> Bools:
    lists = [members[start[owner] : start[owner + 1]].tolist() for owner in by_size.tolist()]
    holders = [0] * n_members
    for rank, own in enumerate(lists):
        bit = 1 << rank
        for member in own:
            holders[member] |= bit
    kept, dropped = np.zeros(len(lists), bool), 0
    for rank, own in enumerate(lists):
        if not dropped >> rank & 1:
            kept[by_size[rank]], supersets = True, -1
            for member in own:
                supersets &= holders[member]
            dropped |= supersets
    return kept


@kernel(plain=_minimal_plain)
def _minimal(start: Ints, members: Ints, by_size: Ints, n_members: int) -> Bools:
    """Shortest list first, each striking out its supersets. No list may be empty."""
    holders = np.zeros((n_members, len(by_size) // 64 + 1), np.int64)
    in_use = np.zeros((n_members, len(by_size) // 4096 + 1), np.int64)
    for rank in range(len(by_size)):
        _hold(holders, in_use, members, start[by_size[rank]], start[by_size[rank] + 1], rank)
    kept, dropped = np.zeros(len(by_size), np.bool_), np.zeros(holders.shape[1], np.int64)
    for rank in range(len(by_size)):
        if dropped[rank // 64] >> rank % 64 & 1:
            continue
        kept[by_size[rank]] = True
        first, end = start[by_size[rank]], start[by_size[rank] + 1]
        for group in range(rank // 4096, in_use.shape[1]):
            words = _words_to_try(in_use, members, first, end, group)
            while words:
                word = 64 * group + lowest_bit(words)
                if word >= rank // 64:
                    dropped[word] |= _holding_all(holders, members, first, end, word)
                words &= words - 1
    return kept


def _label_plain(cover: Cover) -> tuple[int, Ints, Ints]:
    from scipy import sparse
    from scipy.sparse import csgraph

    matrix = cover.to_sparse()
    count, labels = csgraph.connected_components(sparse.bmat([[None, matrix], [matrix.T, None]]))
    return count, labels[: cover.n_rows], labels[cover.n_rows :]


@kernel(plain=_label_plain)
def label_components(cover: Cover) -> tuple[int, Ints, Ints]:
    """The number of parts that share no site, and the part of each row and each site."""
    row_part = np.full(len(cover.row_start) - 1, -1)
    site_part = np.full(len(cover.site_start) - 1, -1)
    waiting = np.empty(len(row_part), np.int64)
    count = 0
    for seed in range(len(row_part)):
        if row_part[seed] >= 0:
            continue
        row_part[seed], waiting[0], n_waiting = count, seed, 1
        while n_waiting:
            n_waiting -= 1
            row = waiting[n_waiting]
            for site in cover.row_sites[cover.row_start[row] : cover.row_start[row + 1]]:
                if site_part[site] < 0:
                    site_part[site] = count
                    for entry in range(cover.site_start[site], cover.site_start[site + 1]):
                        other = cover.site_rows[entry]
                        if row_part[other] < 0:
                            row_part[other], waiting[n_waiting] = count, other
                            n_waiting += 1
        count += 1
    return count, row_part, site_part
