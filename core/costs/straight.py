"""Straight-line costs, in the plane or on the globe."""

from __future__ import annotations

import copy

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks, compiled
from ..common.arrays import Floats, Ints, is_all
from ..common.compiled import kernel
from ..geometry.ground import distances, embed, longest_chord, on_globe
from ..geometry.nearby import point_tree
from .source import CostSource, SparseCosts

# Pairs that numpy compares at a time. For more, BLAS starts threads that slow a busy computer.
_BLOCK = 56_000


class StraightCosts(CostSource):
    """Distances between points, worked out when asked for.

    Parameters
    ----------
    demand, sites
        Coordinates, of the shape (n, 2). Without ``sites``, the demand points are the sites.
    geographic
        Whether they are longitude and latitude in degrees. Costs are then metres on WGS 84.
    """

    thins = True

    def __init__(
        self, demand: ArrayLike, sites: ArrayLike | None = None, *, geographic: bool = False
    ) -> None:
        self._geographic = bool(geographic)
        self._demand = self._sites = embed(checks.coordinates(demand, "demand"), geographic)
        if sites is not None:
            self._sites = embed(checks.coordinates(sites, "sites"), geographic)
        self.n_demand, self.n_sites = self._demand.shape[1], self._sites.shape[1]

    def within(self, rows: Ints, limits: Floats) -> SparseCosts:
        return self._pairs(self._demand.take(rows, axis=1), self._sites, limits)

    def with_sites(self, sites: Ints) -> CostSource:
        fewer = copy.copy(self)
        fewer._sites, fewer.n_sites = self._sites.take(sites, axis=1), len(sites)
        return fewer

    def _pairs(self, points: Floats, others: Floats, limits: Floats) -> SparseCosts:
        limits = np.array(limits, dtype=np.float64)
        chords = longest_chord(limits, self._geographic)
        near = _sites_around(points, others, chords)
        others = others if near is None else others.take(near, axis=1)
        start, found, costs = _within(points, others, limits, chords, self._geographic)
        return SparseCosts(start, found if near is None else near[found], costs)

    def reaching(self, sites: Ints, rows: Ints, limits: Floats) -> SparseCosts:
        points = self._demand if is_all(rows, self.n_demand) else self._demand.take(rows, axis=1)
        longest = limits.max(initial=0)
        trips = self._pairs(self._sites.take(sites, axis=1), points, np.full(len(sites), longest))
        if (limits == longest).all():
            return trips
        return trips.only(trips.costs <= limits[trips.sites])

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        places = self._sites.take(sites, axis=1)
        if np.array_equal(places[:, : self.n_demand], self._demand):
            return np.zeros(self.n_demand), np.arange(self.n_demand)
        # Measured: a scan beats building and searching a tree up to about here.
        most_for_scan = 600 if compiled.is_active() else 150
        if len(sites) <= most_for_scan:
            stretch = longest_chord(1.0, self._geographic)
            return _nearest_by_scan(self._demand, places, stretch, self._geographic)
        return _nearest_by_tree(self._demand, places, self._geographic)

    def column(self, site: int, rows: Ints) -> Floats:
        points = self._demand if is_all(rows, self.n_demand) else self._demand.take(rows, axis=1)
        return distances(points, self._sites.take([site], axis=1), self._geographic)


def _sites_around(points: Floats, sites: Floats, chords: Floats) -> Ints | None:
    """The sites in reach of the points' bounding box; None where listing them would not pay."""
    if len(chords) < 3 or sites.shape[1] < 5000:
        return None
    near, reach = np.ones(sites.shape[1], bool), chords.max()
    for own, theirs in zip(points[:2], sites):
        near &= (theirs - own.max() <= reach) & (own.min() - theirs <= reach)
    return np.flatnonzero(near).astype(np.int32) if near.sum() < len(near) / 2 else None


class _RoughChords:
    """Squared chords to ``places`` from one matrix product, each less the point's own square.

    They only rule pairs out, so the product's rounding is allowed for and never reaches a cost.
    """

    def __init__(self, places: Floats) -> None:
        self._origin = places[:, :1]
        offsets = places - self._origin
        self._factors = np.vstack([-2 * offsets, (offsets * offsets).sum(axis=0)])
        self._largest = self._factors[3].max()

    def of(self, points: Floats) -> Floats:
        offsets = np.ones((points.shape[1], 4))
        offsets[:, :3] = (points - self._origin).T
        return offsets @ self._factors

    def most(self, points: Floats, chords: Floats) -> Floats:
        """For each point, the highest figure that a place within its chord can have."""
        own = ((points - self._origin) ** 2).sum(axis=0)
        with np.errstate(over="ignore"):
            return (chords * chords * (1 + 1e-14) - own + 1e-14 * (own + self._largest))[:, None]


def _within_plain(
    points: Floats, sites: Floats, limits: Floats, chords: Floats, geographic: bool
) -> tuple[Ints, Ints, Floats]:
    if not points.size or not sites.size:
        return np.zeros(len(limits) + 1, np.int64), np.empty(0, np.int32), np.empty(0)
    rough, blocks, step = _RoughChords(sites), [], _BLOCK // sites.shape[1] + 1
    most = rough.most(points, chords)
    for first in range(0, len(limits), step):
        some = slice(first, first + step)
        near = SparseCosts.of_dense(rough.of(points[:, some]), most[some])
        sizes = np.diff(near.start)
        own = np.repeat(points[:, some], sizes, axis=1)
        costs = distances(sites.take(near.sites, axis=1), own, geographic)
        blocks.append(near.only(costs <= np.repeat(limits[some], sizes), costs))
    return SparseCosts.of_blocks(blocks)


@kernel(allocates=False)
def _squared_chords(points: Floats, point: int, sites: Floats, squared: Floats) -> None:
    x, y, z = points[0, point], points[1, point], points[2, point]
    for site in range(len(squared)):
        east, north, up = sites[0, site] - x, sites[1, site] - y, sites[2, site] - z
        squared[site] = east * east + north * north + up * up


@kernel(plain=_within_plain)
def _within(
    points: Floats, sites: Floats, limits: Floats, chords: Floats, geographic: bool
) -> tuple[Ints, Ints, Floats]:
    n_sites = sites.shape[1]
    start = np.zeros(len(limits) + 1, np.int64)
    # Pages that are never written take no memory.
    found = np.empty(len(limits) * n_sites + 1, np.int32)
    costs = np.empty(len(found))
    squared = np.empty(n_sites)
    for point in range(len(limits)):
        _squared_chords(points, point, sites, squared)
        size = end = start[point]
        reach = chords[point] * chords[point]
        for site in range(n_sites):
            found[end] = site
            end += squared[site] <= reach
        for entry in range(start[point], end):
            site = found[entry]
            if geographic:
                cost = on_globe(squared[site], sites[2, site], points[2, point])
            else:
                cost = np.sqrt(squared[site])
            found[size], costs[size] = site, cost
            size += cost <= limits[point]
        start[point + 1] = size
    return start, found[: start[-1]].copy(), costs[: start[-1]].copy()


def _nearest_by_scan_plain(
    points: Floats, places: Floats, stretch: float, geographic: bool
) -> tuple[Floats, Ints]:
    costs, which = np.empty(points.shape[1]), np.empty(points.shape[1], np.int64)
    rough, step = _RoughChords(places), min(_BLOCK // places.shape[1], 16_000) + 1
    for first in range(0, len(costs), step):
        own = points[:, first : first + step]
        squares = rough.of(own)
        chosen = squares.argmin(axis=1)
        best = distances(own, places.take(chosen, axis=1), geographic)
        # Rounding, or the ellipsoid, may favour a place whose chord seems no shorter.
        squares[np.arange(len(chosen)), chosen] = np.inf
        rivals = np.flatnonzero(squares <= rough.most(own, best * stretch))
        point, place = np.divmod(rivals, places.shape[1])
        trips = distances(own.take(point, axis=1), places.take(place, axis=1), geographic)
        wins = np.flatnonzero(
            np.where(place < chosen[point], trips <= best[point], trips < best[point])
        )
        # Of repeated indices, numpy keeps the last: so the cheapest, and then the first, come last.
        wins = wins[np.argsort(trips[wins], kind="stable")[::-1]]
        best[point[wins]], chosen[point[wins]] = trips[wins], place[wins]
        costs[first : first + step], which[first : first + step] = best, chosen
    return costs, which


@kernel(plain=_nearest_by_scan_plain)
def _nearest_by_scan(
    points: Floats, places: Floats, stretch: float, geographic: bool
) -> tuple[Floats, Ints]:
    """Points go in blocks that stay in the cache, so that the inner loop runs on vectors."""
    costs, which = np.empty(points.shape[1]), np.zeros(points.shape[1], np.int64)
    second = np.empty(512)
    for first in range(0, len(costs), 512):
        best, chosen = costs[first : first + 512], which[first : first + 512]
        xs, ys, zs = points[0, first:], points[1, first:], points[2, first:]
        best[:] = np.inf
        second[:] = np.inf
        for place in range(places.shape[1]):
            x, y, z = places[0, place], places[1, place], places[2, place]
            for point in range(len(best)):
                east, north, up = xs[point] - x, ys[point] - y, zs[point] - z
                squared = east * east + north * north + up * up
                second[point] = min(second[point], max(squared, best[point]))
                chosen[point] = place if squared < best[point] else chosen[point]
                best[point] = min(squared, best[point])
        for point in range(len(best)):
            if not geographic:
                best[point] = np.sqrt(best[point])
                continue
            best[point] = on_globe(best[point], zs[point], places[2, chosen[point]])
            # On the ellipsoid, a slightly longer chord can be the shorter trip.
            if np.sqrt(second[point]) <= best[point] * stretch:
                trips = distances(places, points[:, first + point : first + point + 1].copy(), True)
                for place in range(len(trips)):
                    if trips[place] < best[point]:
                        best[point], chosen[point] = trips[place], place
    return costs, which


def _nearest_by_tree(points: Floats, places: Floats, geographic: bool) -> tuple[Floats, Ints]:
    axes = 3 if geographic else 2
    # A tree cannot split equal points, and would scan them all at every query.
    order = np.lexsort(places[:axes])
    distinct = order[np.append(True, np.diff(places[:, order], axis=1).any(axis=0))]
    tree = point_tree(places[:axes, distinct].T)
    costs, which = np.full(points.shape[1], np.inf), np.zeros(points.shape[1], np.int64)
    unsure, n_seen = np.arange(points.shape[1]), 0
    while len(unsure) and n_seen < tree.n:
        ranks = range(n_seen + 1, min(3 * n_seen + 2, tree.n) + 1)
        chords, found = tree.query(points[:axes, unsure].T, k=list(ranks))
        for chord, site in zip(chords.T, distinct[found].T):
            rivals = chord <= longest_chord(costs[unsure], geographic)
            unsure_rivals, site = unsure[rivals], site[rivals]
            trips = distances(points.take(unsure_rivals, 1), places.take(site, 1), geographic)
            better = trips < costs[unsure_rivals]
            costs[unsure_rivals[better]], which[unsure_rivals[better]] = trips[better], site[better]
        unsure, n_seen = unsure_rivals, ranks[-1]
    return costs, which
