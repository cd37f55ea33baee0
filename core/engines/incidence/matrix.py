"""Which sites cover which rows, stored both ways round."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import Bools, Ints
from ...common.compiled import kernel


class IncidenceMatrix(NamedTuple):
    """A 0/1 matrix. Starts are int64; members are int32, and ascend within each list.

    Rows that are cuts are the exception: their sites come in any order, and may repeat.
    """

    row_start: Ints
    row_sites: Ints
    site_start: Ints
    site_rows: Ints

    @classmethod
    def of_rows(cls, start: Ints, sites: Ints, n_sites: int) -> IncidenceMatrix:
        """From each row's sites, in any order and without repeats."""
        by_site = transpose(start.astype(np.int64), sites.astype(np.int32, copy=False), n_sites)
        return cls(*transpose(*by_site, len(start) - 1), *by_site)

    @classmethod
    def of_sites(cls, start: Ints, rows: Ints, n_rows: int) -> IncidenceMatrix:
        """From each site's rows, in any order and without repeats."""
        flipped = cls.of_rows(start, rows, n_rows)
        return cls(*flipped[2:], *flipped[:2])

    @classmethod
    def of_dense(cls, covers: Bools) -> IncidenceMatrix:
        """From ``covers[row, site]``."""
        start = np.concatenate([[0], np.cumsum(covers.sum(axis=1))])
        return cls.of_rows(start, np.nonzero(covers)[1], covers.shape[1])

    @property
    def n_rows(self) -> int:
        return len(self.row_start) - 1

    @property
    def n_sites(self) -> int:
        return len(self.site_start) - 1

    def sites_of(self, row: int) -> Ints:
        return self.row_sites[self.row_start[row] : self.row_start[row + 1]]

    def rows_of(self, site: int) -> Ints:
        return self.site_rows[self.site_start[site] : self.site_start[site + 1]]

    def part(self, rows: Bools, sites: Bools) -> IncidenceMatrix:
        """The marked rows and sites, numbered afresh in their old order."""
        by_row = select(self.row_start, self.row_sites, rows, sites)
        return IncidenceMatrix(*by_row, *transpose(*by_row, int(np.count_nonzero(sites))))

    def with_sites(self, sites: Bools) -> IncidenceMatrix:
        """Every row, with the marked sites only."""
        if sites.all():
            return self
        by_site = select(self.site_start, self.site_rows, sites, np.ones(self.n_rows, bool))
        return IncidenceMatrix(*transpose(*by_site, self.n_rows), *by_site)

    def with_rows(self, start: Ints, sites: Ints) -> IncidenceMatrix:
        """With these rows added at the end."""
        if len(start) == 1:
            return self
        start = np.concatenate([self.row_start, self.row_start[-1] + start[1:]])
        sites = np.concatenate([self.row_sites, sites])
        return IncidenceMatrix(start, sites, *transpose(start, sites, self.n_sites))

    def to_sparse(self) -> sparse.csr_matrix:
        ones = np.ones(len(self.row_sites))
        return sparse.csr_matrix(
            (ones, self.row_sites, self.row_start), shape=(self.n_rows, self.n_sites)
        )


def _transpose_plain(start: Ints, members: Ints, n_members: int) -> tuple[Ints, Ints]:
    ones = np.ones(len(members), np.int8)
    flipped = sparse.csr_matrix((ones, members, start), shape=(len(start) - 1, n_members)).tocsc()
    return flipped.indptr.astype(np.int64), flipped.indices.astype(np.int32, copy=False)


@kernel(plain=_transpose_plain)
def transpose(start: Ints, members: Ints, n_members: int) -> tuple[Ints, Ints]:
    """Turn each list's members into each member's lists."""
    flipped_start = np.zeros(n_members + 2, np.int64)
    for member in members:
        flipped_start[np.uint32(member + 2)] += 1
    for member in range(n_members):
        flipped_start[member + 2] += flipped_start[member + 1]
    lists = np.empty(len(members), np.int32)
    for owner in range(len(start) - 1):
        for entry in range(np.uint64(start[owner]), np.uint64(start[owner + 1])):
            cursor = np.uint32(members[entry] + 1)
            lists[np.uint64(flipped_start[cursor])] = owner
            flipped_start[cursor] += 1
    return flipped_start[:-1], lists


def _select_plain(start: Ints, members: Ints, lists: Bools, kept: Bools) -> tuple[Ints, Ints]:
    entries = np.flatnonzero(np.repeat(lists, np.diff(start)) & kept[members])
    number = np.cumsum(kept, dtype=np.int32) - 1
    return np.searchsorted(entries, start[np.append(lists, True)]), number[members[entries]]


@kernel(plain=_select_plain)
def select(start: Ints, members: Ints, lists: Bools, kept: Bools) -> tuple[Ints, Ints]:
    """The marked lists with their ``kept`` members, both numbered afresh."""
    number = np.empty(len(kept), np.int32)
    n_kept = 0
    for member in range(len(kept)):
        number[member] = n_kept
        n_kept += kept[member]
    new_start = np.zeros(len(start), np.int64)
    new_members = np.empty(len(members) + 1, np.int32)
    n_lists = size = 0
    for owner in range(len(lists)):
        if lists[owner]:
            for entry in range(np.uint64(start[owner]), np.uint64(start[owner + 1])):
                new_members[np.uint64(size)] = number[np.uint32(members[entry])]
                size += kept[np.uint32(members[entry])]
            n_lists += 1
            new_start[n_lists] = size
    return new_start[: n_lists + 1], new_members[:size]


@kernel(allocates=False)
def add_to_sites(incidence: IncidenceMatrix, by_site: Any, row: int, amount: Any) -> None:
    for entry in range(
        np.uint64(incidence.row_start[row]), np.uint64(incidence.row_start[row + 1])
    ):
        by_site[np.uint32(incidence.row_sites[entry])] += amount
