"""Demand and site aggregation: near rows merged, and near sites thinned out.

Nothing is proven on the aggregated problem. It suggests plans and duals, which are then judged on
every row and site, so a poor aggregation only makes them worse.
"""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.control import Control
from ...engines.incidence.sums import sum_by
from .demand_rows import DemandRows

_LANDMARKS = 10
_FIRST_CELLS = 600
_MAX_CELLS = 100_000
_ROWS_A_SITE = 2
_MOST_GROWTH = 8
# Each round halves the cells that are at least this part as wide as the widest.
_WIDE = 0.55
# A row with a lower dual a person is not worth the search for its trips.
_MIN_DUAL = 0.01


class Cells:
    """Numbered points, grouped so that the cells are about equally wide.

    ``places[axis, point]`` are the points' costs from a few landmarks, which near points have
    alike whatever the cost source.
    """

    def __init__(self, members: Ints, places: Floats) -> None:
        # The last axis lets points be parted that the landmarks cannot tell apart.
        jitter = 1e-5 * np.random.default_rng(0).random(len(members))
        self._places = np.vstack([places, jitter]).astype(np.float32)
        self.members, self.cell = members, np.zeros(len(members), np.int64)

    def __len__(self) -> int:
        return int(self.cell[-1]) + 1

    def _take(self, order: Ints, keys: Ints) -> None:
        """Keep the members at ``order``, along which the new cells' ``keys`` ascend."""
        self.members, self._places = self.members[order], self._places.take(order, axis=1)
        self.cell = np.cumsum(np.diff(keys[order], prepend=keys[order[0]]) > 0)

    def _boxes(self) -> tuple[Floats, Floats]:
        """Each cell's centre and width on every axis."""
        start = np.searchsorted(self.cell, np.arange(len(self)))
        low = np.minimum.reduceat(self._places, start, axis=1)
        high = np.maximum.reduceat(self._places, start, axis=1)
        return (low + high) / 2, high - low

    def keep(self, members: Ints) -> None:
        self._take(np.flatnonzero(np.isin(self.members, members)), self.cell)

    def split_into(self, count: float, control: Control) -> None:
        while (before := len(self)) < int(count) and not control.should_stop():
            centres, widths = self._boxes()
            axis, width = widths.argmax(axis=0)[self.cell], widths.max(axis=0)
            n_split = min(int(count) - before, np.count_nonzero(width >= _WIDE * width.max()))
            split = np.zeros(before, bool)
            split[np.argsort(-width, kind="stable")[:n_split]] = True
            upper = self._places[axis, np.arange(len(axis))] > centres[axis, self.cell]
            keys = 2 * self.cell + (upper & split[self.cell])
            self._take(np.argsort(keys, kind="stable"), keys)
            if len(self) == before:
                return

    def leaders(self, merit: Floats) -> Ints:
        """Each cell's member with the most ``merit``, which is given in the members' order."""
        cells = np.arange(len(self))
        most = np.maximum.reduceat(merit, np.searchsorted(self.cell, cells))
        leading = np.flatnonzero(merit == most[self.cell])
        return self.members[leading[np.searchsorted(self.cell[leading], cells)]]

    def centrality(self) -> Floats:
        offsets = self._places - self._boxes()[0].take(self.cell, axis=1)
        return -np.einsum("ij,ij->j", offsets, offsets)

    def middles(self) -> Ints:
        return self.leaders(self.centrality())


class Aggregation:
    """Cells of the demand's rows, and of the sites that are still in question."""

    def __init__(self, demand: DemandRows, radius: float, control: Control) -> None:
        self._demand, free = demand, demand.problem.free
        of_rows, of_sites = _landmark_costs(demand, control)
        # A row's weight moves the edge of its reach, as a step aside would.
        of_rows.append(np.minimum(radius / demand.weights, _longest(of_rows)))
        self._rows = Cells(np.arange(len(demand.rows)), _scaled(of_rows))
        self._sites = Cells(free, _scaled([costs[free] for costs in of_sites]))
        self._rows.split_into(_ROWS_A_SITE * _FIRST_CELLS, control)
        self._sites.split_into(_FIRST_CELLS, control)
        self._rank = np.zeros(demand.problem.costs.n_sites, np.int64)
        self._scores: Floats | None = None

    def in_order(self, sites: Ints) -> Ints:
        """Near ones together, which makes them quicker to fetch, and to compare."""
        members = self._sites.members
        self._rank[members] = np.arange(len(members))
        return sites[np.argsort(self._rank[sites], kind="stable")]

    def split_rows(self, count: float, control: Control) -> None:
        self._rows.split_into(count, control)

    def refine(self, n_trips: float, radius: float, control: Control) -> None:
        """Split cells until about this many trips are within the radius."""
        rows, sites = self._rows, self._sites
        while not control.should_stop():
            # Crowded cells split last and add most, so the estimate holds only for a short way.
            before = len(rows) * len(sites)
            growth = n_trips / max(self.demand().estimate_trips(radius, sites.middles()), 1)
            n_pairs = before * min(growth**0.8, _MOST_GROWTH)
            n_sites = max(math.sqrt(n_pairs / _ROWS_A_SITE), n_pairs / len(rows.members))
            sites.split_into(min(n_sites, _MAX_CELLS), control)
            rows.split_into(min(n_pairs / len(sites), _MAX_CELLS), control)
            if growth < 2 or len(rows) * len(sites) == before:
                return

    def demand(self) -> DemandRows:
        """A row from the middle of each cell, with all the cell's people."""
        rows = self._rows
        people = sum_by(rows.cell, self._demand.people[rows.members], len(rows))
        return self._demand.part(rows.middles(), people)

    def sites(self) -> Ints:
        """From each cell the site with the best score, or else its middle."""
        if self._scores is None:
            return self._sites.middles()
        return self._sites.leaders(self._scores[self._sites.members])

    def disaggregate(self, duals: Floats, room: float = 1.0) -> tuple[Ints, Floats]:
        """Put each cell's dual on as few of its rows as can bear it, from the middle outwards.

        Returns those rows, near ones together, and their duals. With more ``room``, as many rows
        as could bear that many times the dual.
        """
        cell = self._rows.cell
        rows = self._rows.members[np.lexsort((-self._rows.centrality(), cell))]
        people = self._demand.people[rows]
        before = np.cumsum(people) - people
        before -= before[np.searchsorted(cell, cell)]
        worthwhile = room * duals[cell] - before > _MIN_DUAL * people
        return rows[worthwhile], np.clip(duals[cell] - before, 0, people)[worthwhile]

    def narrow(self, sites: Ints, scores: Floats | None) -> None:
        """Keep only ``sites``, which have these scores."""
        self._sites.keep(sites)
        if scores is not None:
            self._scores = np.zeros(len(self._rank))
            self._scores[sites] = scores


def _landmark_costs(demand: DemandRows, control: Control) -> tuple[list[Floats], list[Floats]]:
    """The costs of every row, and of every site, from a few far-flung places."""
    problem, rows = demand.problem, demand.rows
    of_rows: list[Floats] = []
    of_sites: list[Floats] = []
    remoteness, row = np.full(len(rows), np.inf), 0
    while not of_rows or (len(of_rows) < _LANDMARKS and not control.should_stop()):
        of_sites.append(problem.costs.block(rows[[row]])[0])
        of_rows.append(problem.costs.column(int(problem.best_sites[rows[row]]), rows))
        remoteness = np.minimum(remoteness, of_rows[-1])
        remoteness[row] = -1
        row = int(remoteness.argmax())
    return of_rows, of_sites


def _longest(axes: list[Floats]) -> float:
    return max(float(costs.max(where=np.isfinite(costs), initial=0)) for costs in axes) or 1.0


def _scaled(axes: list[Floats]) -> Floats:
    """Costs from 0 to 1, and 2 where there is no trip."""
    longest = _longest(axes)
    return np.array([np.minimum(costs / longest, 2).astype(np.float32) for costs in axes])
