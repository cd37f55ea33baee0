"""Products with an incidence matrix, in which each site is stored as its difference from the last.

Neighbouring sites cover nearly the same rows, so on a map this takes several times fewer steps
than going through every list.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common import compiled
from ...common.arrays import Floats, Ints
from ...common.compiled import kernel
from .matrix import IncidenceMatrix


class _Terms(NamedTuple):
    """List k's sum is ``running[end[k]] - running[base[k]]``, over ``terms`` in groups of four.

    A term indexes ``signed``: n values, then their negatives, then a zero that fills up groups.
    """

    terms: Ints
    base: Ints
    end: Ints
    running: Floats
    signed: Floats


class DeltaEncodedMatrix(NamedTuple):
    """The differences by site and by row. ``linked`` is 1 where a site follows from the last."""

    by_site: _Terms
    by_row: _Terms
    linked: Floats


def delta_encode(start: Ints, rows: Ints, n_rows: int) -> Any:
    """From each site's rows, what the two products take. Without numba, two sparse matrices."""
    if not compiled.is_active():
        matrix = sparse.csr_matrix((np.ones(len(rows)), rows, start), (len(start) - 1, n_rows))
        return matrix.tocsc(), matrix.T
    by_site, linked = _differences(start, rows, n_rows)
    return DeltaEncodedMatrix(by_site, _flipped(by_site, n_rows), linked)


def n_terms(encoded: Any) -> int:
    """The additions in one product each way."""
    if isinstance(encoded, DeltaEncodedMatrix):
        return len(encoded.by_site.terms) + len(encoded.by_row.terms)
    return 2 * encoded[1].nnz


@kernel()
def _differences(start: Ints, rows: Ints, n_rows: int) -> tuple[_Terms, Floats]:
    """Each site's rows must ascend, and may repeat."""
    n_sites = len(start) - 1
    terms = np.empty(2 * len(rows) + 3 * n_sites + 4, np.uint32)
    base, end = np.empty(n_sites, np.uint32), np.empty(n_sites, np.uint32)
    linked = np.zeros(n_sites + 1)
    size = fresh_at = 0
    for site in range(n_sites):
        first, old, new = size, start[max(site - 1, 0)], start[site]
        while old < start[site] or new < start[site + 1]:
            lost = rows[np.uint64(old)] if old < start[site] else n_rows
            gained = rows[np.uint64(new)] if new < start[site + 1] else n_rows
            terms[np.uint64(size)] = gained if gained < lost else n_rows + lost
            size += gained != lost
            old += lost <= gained
            new += gained <= lost
        linked[site] = size - first < start[site + 1] - start[site]
        if not linked[site]:
            size, fresh_at = first, first // 4
            for row in rows[start[site] : start[site + 1]]:
                terms[size] = row
                size += 1
        while size % 4:
            terms[size] = 2 * n_rows
            size += 1
        base[site], end[site] = fresh_at, size // 4
    return _Terms(
        terms[:size], base, end, np.zeros(size // 4 + 1), np.zeros(2 * n_rows + 1)
    ), linked


@kernel()
def _flipped(by_site: _Terms, n_rows: int) -> _Terms:
    n_sites = len(by_site.end)
    cursor = np.zeros(2 * n_rows + 1, np.int64)
    for term in by_site.terms:
        cursor[term] += 1
    base, end = np.empty(n_rows, np.uint32), np.empty(n_rows, np.uint32)
    n_groups = 0
    for row in range(n_rows):
        n_gained, n_lost = cursor[row], cursor[n_rows + row]
        base[row], cursor[row], cursor[n_rows + row] = (
            n_groups,
            4 * n_groups,
            4 * n_groups + n_gained,
        )
        n_groups += (n_gained + n_lost + 3) // 4
        end[row] = n_groups
    terms = np.full(4 * n_groups, 2 * n_sites, np.uint32)
    first = 0
    for site in range(n_sites):
        for term in by_site.terms[first : 4 * by_site.end[site]]:
            if term < 2 * n_rows:
                terms[np.uint64(cursor[term])] = site + n_sites * (term >= n_rows)
                cursor[term] += 1
        first = 4 * by_site.end[site]
    return _Terms(terms, base, end, np.zeros(n_groups + 1), np.zeros(2 * n_sites + 1))


@kernel(allocates=False)
def _add_up(lists: _Terms, sums: Floats) -> None:
    terms, base, end, running, signed = lists
    total = 0.0
    for group in range(len(terms) // 4):
        left = signed[terms[np.uint64(4 * group)]] + signed[terms[np.uint64(4 * group + 1)]]
        right = signed[terms[np.uint64(4 * group + 2)]] + signed[terms[np.uint64(4 * group + 3)]]
        total += left + right
        running[np.uint64(group + 1)] = total
    for owner in range(len(sums)):
        sums[owner] = running[end[owner]] - running[base[owner]]


@kernel(allocates=False)
def site_sums(encoded: DeltaEncodedMatrix, by_row: Floats, sums: Floats) -> None:
    """For each site, the sum of its rows' values."""
    signed = encoded.by_site.signed
    negated = signed[len(by_row) :]
    for row in range(len(by_row)):
        signed[row], negated[row] = by_row[row], -by_row[row]
    _add_up(encoded.by_site, sums)


@kernel(allocates=False, fastmath=True)
def row_sums(encoded: DeltaEncodedMatrix, by_site: Floats, sums: Floats) -> None:
    """For each row, the sum of its sites' values. A difference counts for the sites that follow."""
    signed, following = encoded.by_row.signed, 0.0
    negated = signed[len(by_site) :]
    for countdown in range(len(by_site)):
        site = np.uint64(len(by_site) - 1 - countdown)
        following = by_site[site] + encoded.linked[site + np.uint64(1)] * following
        signed[site], negated[site] = following, -following
    _add_up(encoded.by_row, sums)


def order_for_encoding(incidence: IncidenceMatrix) -> tuple[IncidenceMatrix, Ints]:
    """The matrix with its sites in an order that keeps differences short, and their old numbers."""
    # Finding the order costs about as much as this many passes over the matrix.
    passes = len(incidence.row_sites) / min(incidence.n_rows, incidence.n_sites)
    pays = 4 < passes < 2e9 / len(incidence.row_sites) and incidence.n_sites <= 12_000
    if not (pays and compiled.is_active()):
        return incidence, np.arange(incidence.n_sites)
    sites = _walk(
        incidence.site_start, incidence.site_rows, incidence.row_start, incidence.row_sites
    )
    new_number = np.argsort(sites).astype(np.int32)
    return IncidenceMatrix.of_rows(
        incidence.row_start, new_number[incidence.row_sites], incidence.n_sites
    ), sites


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
