"""Sums over many overlapping lists, each written as its difference from the one before.

Neighbouring sites cover nearly the same rows, so on a map this takes several times fewer steps
than adding up every list.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .. import compiled
from ..arrays import Floats, Ints
from ..compiled import kernel
from .matrix import Cover, transpose


class Chain(NamedTuple):
    """List k's sum is ``running[end[k]] - running[base[k]]``, over ``terms`` in groups of four.

    A term indexes n values, then their negatives, then a zero that fills up groups.
    """

    terms: Ints
    base: Ints
    end: Ints
    running: Floats


def _chain_plain(start: Ints, members: Ints, n_members: int) -> Any:
    shape = len(start) - 1, n_members
    return sparse.csr_matrix((np.ones(len(members)), members, start), shape=shape)


@kernel(plain=_chain_plain)
def chain_of(start: Ints, members: Ints, n_members: int) -> Any:
    """A ``Chain`` for ``add_up``; without numba, a sparse matrix."""
    n_lists = len(start) - 1
    terms = np.empty(len(members) + 3 * n_lists + 2 * n_members + 4, np.uint32)
    base, end = np.empty(n_lists, np.uint32), np.empty(n_lists, np.uint32)
    last_holder = np.full(n_members, -2, np.int32)
    size = fresh_at = 0
    for owner in range(n_lists):
        first = size
        own = members[start[owner] : start[owner + 1]]
        for member in own:
            terms[np.uint64(size)] = member
            size += last_holder[np.uint32(member)] != owner - 1
            last_holder[np.uint32(member)] = owner
        for member in members[start[max(owner - 1, 0)] : start[owner]]:
            terms[np.uint64(size)] = n_members + member
            size += last_holder[np.uint32(member)] != owner
        if size - first >= len(own):
            size, fresh_at = first, first // 4
            for member in own:
                terms[size] = member
                size += 1
        while size % 4:
            terms[size] = 2 * n_members
            size += 1
        base[owner], end[owner] = fresh_at, size // 4
    return Chain(terms[:size], base, end, np.zeros(size // 4 + 1))


def n_terms(chain: Any) -> int:
    return len(chain.terms) if isinstance(chain, Chain) else chain.nnz


def _add_up_plain(chain: Any, signed: Floats, sums: Floats) -> None:
    sums[:] = chain @ signed[: chain.shape[1]]


@kernel(plain=_add_up_plain, allocates=False)
def add_up(chain: Chain, signed: Floats, sums: Floats) -> None:
    """Each list's sum. ``signed`` holds the values, their negatives and a zero."""
    terms, running, total = chain.terms, chain.running, 0.0
    for group in range(len(terms) // 4):
        left = signed[terms[np.uint64(4 * group)]] + signed[terms[np.uint64(4 * group + 1)]]
        right = signed[terms[np.uint64(4 * group + 2)]] + signed[terms[np.uint64(4 * group + 3)]]
        total += left + right
        running[np.uint64(group + 1)] = total
    for owner in range(len(sums)):
        sums[owner] = running[chain.end[owner]] - running[chain.base[owner]]


def alike_in_turn(cover: Cover) -> tuple[Cover, Ints, Ints]:
    """The cover renumbered to make its chains short, and the old number of each row and site."""
    # Finding the order costs about as much as this many passes over the cover.
    passes = len(cover.row_sites) / min(cover.n_rows, cover.n_sites)
    if not compiled.is_active() or not 6 < passes < 1e9 / len(cover.row_sites):
        return cover, np.arange(cover.n_rows), np.arange(cover.n_sites)
    rows = _walk(cover.row_start, cover.row_sites, cover.site_start, cover.site_rows)
    sites = _walk(cover.site_start, cover.site_rows, cover.row_start, cover.row_sites)
    new_row, new_site = np.argsort(rows).astype(np.int32), np.argsort(sites).astype(np.int32)
    start, members = transpose(cover.row_start, new_site[cover.row_sites], cover.n_sites)
    return Cover.of_sites(start, new_row[members], cover.n_rows), rows, sites


@kernel()
def _walk(start: Ints, members: Ints, holder_start: Ints, holders: Ints) -> Ints:
    """Visit every list, always going on to the unvisited one that differs least."""
    order = np.zeros(len(start) - 1, np.int64)
    # How many members of each list differ from those of the current one, less a constant.
    difference = np.empty(len(order), np.int32)
    for owner in range(len(order)):
        difference[owner] = start[owner + 1] - start[owner]
    held = np.zeros(len(holder_start) - 1, np.int32)
    for step in range(len(order) - 1):
        current, previous = order[step], order[max(step - 1, 0)]
        for member in members[start[current] : start[current + 1]]:
            if held[member] == 0:
                for entry in range(holder_start[member], holder_start[member + 1]):
                    difference[np.uint32(holders[np.uint64(entry)])] -= 2
            held[member] = step + 1
        for member in members[start[previous] : start[previous + 1]]:
            if held[member] == step:
                held[member] = 0
                for entry in range(holder_start[member], holder_start[member + 1]):
                    difference[np.uint32(holders[np.uint64(entry)])] += 2
        difference[current] = 1 << 30
        least = difference[0]
        for owner in range(len(order)):
            least = min(least, difference[owner])
        while difference[order[step + 1]] != least:
            order[step + 1] += 1
    return order
