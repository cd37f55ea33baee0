"""The space of listed sites."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints, Places
from ...common.compiled import kernel
from ...common.control import Control
from ...costs.source import SparseCosts
from ...engines.incidence.matrix import IncidenceMatrix, transpose
from ...model.problem import SiteProblem
from .row_generation import worst_of_clusters
from .space import Space
from .store import TripStore


class SiteSpace(Space):
    """A plan is an array of site indices."""

    tolerance = 0.0
    all_rows_up_to = 5000

    def __init__(self, problem: SiteProblem) -> None:
        self._problem, self._store = problem, TripStore(problem)
        self.nowhere, self.floor = np.empty(0, np.int64), problem.floor

    def trips(self, places: Places) -> tuple[Floats, Ints]:
        costs, cluster = self._problem.trips(places)
        return self._problem.demand.weigh(costs), cluster

    def place_for(self, row: int, enough: float) -> Places:
        return np.array([self._problem.site_for(row, enough)], np.int64)

    def narrow(self, radius: float) -> None:
        self._store.keep_within(radius)

    def incidence(
        self, rows: Ints, radius: float, control: Control
    ) -> tuple[IncidenceMatrix, Places] | None:
        slots = self._store.slots(rows, control)
        if slots is None:
            return None
        n_sites = self._problem.costs.n_sites
        start, members, sites = _distinct_sites(self._store.trips, slots, float(radius), n_sites)
        return IncidenceMatrix(start, members, *transpose(start, members, len(sites))), sites

    def bound_after(self, rows: Ints, radius: float) -> float:
        return self._store.next_cost(rows, radius)

    def recentre(self, places: Places, costs: Floats, cluster: Ints, control: Control) -> Places:
        """Each cluster is judged by its worst point and by those of its points already stored."""
        worst = worst_of_clusters(costs, cluster, len(places))[:-1]
        if self._store.slots(worst[(worst >= 0) & (costs[worst] > 0)], control) is None:
            return places
        rows = self._store.rows
        slots = np.lexsort((costs[rows], cluster[rows]))
        start = np.searchsorted(cluster[rows[slots]], np.arange(len(places) + 1))
        return _centres(self._store.trips, start, slots, places, costs[worst])


def _distinct_sites_plain(
    trips: SparseCosts, slots: Ints, radius: float, n_sites: int
) -> tuple[Ints, Ints, Ints]:
    """Each block of 32 rows splits the groups of sites, by a bit for each row."""
    spans = [slice(trips.start[slot], trips.start[slot + 1]) for slot in slots.tolist()]
    reached = [trips.sites[span][trips.costs[span] <= radius] for span in spans]
    group, n_groups = np.zeros(n_sites, np.int64), 1
    for first in range(0, len(reached), 32):
        bits = np.zeros(n_sites, np.uint32)
        for bit, sites in enumerate(reached[first : first + 32]):
            bits[sites] |= np.uint32(1 << bit)
        touched = np.flatnonzero(bits)
        parts, part = np.unique(group[touched] << 32 | bits[touched], return_inverse=True)
        group[touched] = n_groups + part
        n_groups += len(parts)
    kept = np.zeros(n_sites, bool)
    kept[np.unique(group, return_index=True)[1]] = True
    number_of = np.cumsum(kept, dtype=np.int32) - 1
    members = [number_of[sites[kept[sites]]] for sites in reached]
    start = np.cumsum([0, *map(len, members)], dtype=np.int64)
    return start, np.concatenate([number_of[:0], *members]), np.flatnonzero(kept)


@kernel(plain=_distinct_sites_plain)
def _distinct_sites(
    trips: SparseCosts, slots: Ints, radius: float, n_sites: int
) -> tuple[Ints, Ints, Ints]:
    """The rows' lists, over one site from each group of sites that cover the same rows.

    Each row splits every group into the sites that reach it and the rest.
    """
    group = np.zeros(n_sites, np.uint32)
    size, offshoot = np.zeros(n_sites + 2, np.int32), np.zeros(n_sites + 2, np.uint32)
    split_by, unused = np.full(n_sites + 2, -1, np.int32), np.empty(n_sites + 2, np.uint32)
    size[0], n_groups, n_unused, n_entries = n_sites, 1, 0, 0
    for row in range(len(slots)):
        first, end = trips.start[slots[row]], trips.start[slots[row] + 1]
        n_entries += end - first
        for entry in range(np.uint64(first), np.uint64(end)):
            if trips.costs[entry] > radius:
                continue
            member = np.uint32(trips.sites[entry])
            old = group[member]
            if split_by[old] != row:
                if size[old] == 1:
                    continue
                split_by[old] = row
                if n_unused:
                    n_unused -= 1
                    offshoot[old] = unused[n_unused]
                else:
                    offshoot[old] = n_groups
                    n_groups += 1
            group[member] = offshoot[old]
            size[offshoot[old]] += 1
            size[old] -= 1
            if size[old] == 0:
                unused[n_unused] = old
                n_unused += 1
    sites, number = np.empty(n_groups, np.int64), split_by
    n_kept = 0
    for site in range(n_sites):
        number[site] = -1
        if size[group[site]]:
            size[group[site]], sites[n_kept], number[site] = 0, site, n_kept
            n_kept += 1
    start, members = np.zeros(len(slots) + 1, np.int64), np.empty(n_entries + 1, np.int32)
    cursor = 0
    for row in range(len(slots)):
        first, end = trips.start[slots[row]], trips.start[slots[row] + 1]
        for entry in range(np.uint64(first), np.uint64(end)):
            members[np.uint64(cursor)] = kept = number[np.uint32(trips.sites[entry])]
            cursor += (kept >= 0) & (trips.costs[entry] <= radius)
        start[row + 1] = cursor
    return start, members[:cursor], sites[:n_kept]


def _also_reaching_plain(
    sites: Ints, costs: Floats, limit: float, shortlist: Ints, worst: Floats, size: int
) -> int:
    listed = shortlist[:size]
    at = sites[:-1].searchsorted(listed)
    trips = np.maximum(costs[at], worst[:size])
    (kept,) = ((sites[at] == listed) & (trips <= limit)).nonzero()
    shortlist[: len(kept)], worst[: len(kept)] = listed[kept], trips[kept]
    return len(kept)


@kernel(plain=_also_reaching_plain, allocates=False)
def _also_reaching(
    sites: Ints, costs: Floats, limit: float, shortlist: Ints, worst: Floats, size: int
) -> int:
    """Keep the shortlisted sites that are within ``limit`` of one more row. Returns how many."""
    n_kept = at = 0
    for position in range(size):
        site, stride = shortlist[position], 1
        while at + stride < len(sites) and sites[at + stride] <= site:
            stride *= 2
        while stride > 1:
            stride //= 2
            if at + stride < len(sites) and sites[at + stride] <= site:
                at += stride
        if sites[at] == site and costs[at] <= limit:
            shortlist[n_kept], worst[n_kept] = site, max(worst[position], costs[at])
            n_kept += 1
    return n_kept


@kernel()
def _centres(trips: SparseCosts, start: Ints, slots: Ints, places: Ints, limits: Floats) -> Ints:
    """For each cluster, the site whose worst trip to its stored rows, worst last, is least."""
    centres = places.copy()
    for cluster in range(len(places)):
        own = slots[start[cluster] : start[cluster + 1]]
        if len(own) == 0:
            continue
        first, end = trips.start[own[-1]], trips.start[own[-1] + 1]
        shortlist, worst = trips.sites[first:end].copy(), np.zeros(end - first)
        size = len(shortlist)
        for slot in own[::-1]:
            first, end = trips.start[slot], trips.start[slot + 1]
            sites, costs = trips.sites[first:end], trips.costs[first:end]
            size = _also_reaching(sites, costs, limits[cluster], shortlist, worst, size)
            if size <= 1:
                break
        if size > 1:
            centres[cluster] = shortlist[worst[:size].argmin()]
    return centres
