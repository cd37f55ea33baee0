"""The trips of the demand points that the engine has asked about, up to the best radius."""

from __future__ import annotations

import math

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.compiled import kernel
from ...common.control import Control
from ...common.translation import tr
from ...costs.source import SparseCosts, sites_within
from ...engines.incidence.matrix import IncidenceMatrix, transpose
from ...model.problem import SiteProblem

# 1.4 GB. A proof takes some 50 trips for each site, whatever p is.
MAX_TRIPS = 120_000_000
_BLOCK = 6_000_000


class TripStore:
    """Slot k of ``trips`` belongs to the demand point ``rows[k]``. Costs are weighted.

    With ``sites``, it holds only the trips to those, and numbers them by their position there.
    """

    def __init__(self, problem: SiteProblem, sites: Ints | None = None) -> None:
        self._problem, self._number = problem, None
        self._n_sites = problem.costs.n_sites if sites is None else len(sites)
        if sites is not None:
            self._number = np.full(problem.costs.n_sites, -1, np.int32)
            self._number[sites] = np.arange(len(sites))
        self._clear(math.inf)

    def _clear(self, ceiling: float) -> None:
        self._ceiling = self._trimmed_at = ceiling
        self._slot_of = np.full(self._problem.costs.n_demand, -1, np.int32)
        self.rows: Ints = np.empty(0, np.int64)
        self.trips = SparseCosts(np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0))

    def keep_within(self, radius: float) -> None:
        """From now on, only the trips up to ``radius`` are needed."""
        if radius > self._ceiling:
            self._clear(radius)
        self._ceiling = radius
        if radius < 0.95 * self._trimmed_at:
            self._trimmed_at = radius
            _trim(self.trips, float(radius))

    def slots(self, rows: Ints, control: Control) -> Ints | None:
        """Where these rows are, fetching the missing ones; None if out of time or room."""
        slots = self._slot_of[rows]
        missing = rows[slots < 0]
        costs = self._problem.costs
        step = max(1, min(_BLOCK // costs.n_sites, costs.rows_at_once, 128))
        for first in range(0, len(missing), step):
            if control.should_stop():
                return None
            if self.trips.start[-1] > MAX_TRIPS:
                control.warn(
                    tr(
                        "The search stopped early: it would hold over {0:,} trips in memory. Fewer "
                        "candidate sites would let it go on."
                    ).format(MAX_TRIPS)
                )
                return None
            self._fetch(missing[first : first + step])
        return self._slot_of[rows] if len(missing) else slots

    def _fetch(self, rows: Ints) -> None:
        fetched = self._problem.weighted_within(rows, self._ceiling)
        if self._number is not None:
            fetched = fetched._replace(sites=self._number[fetched.sites])
            fetched = fetched.only(fetched.sites >= 0)
        start, sites, costs = self.trips
        used, end = start[-1], start[-1] + len(fetched.sites)
        for stored, new in ((sites, fetched.sites), (costs, fetched.costs)):
            if end > len(stored):
                # Growing in place spares a second copy of what may be most of the memory in use.
                stored.resize(end + end // 16, refcheck=False)
            stored[used:end] = new
        self.trips = SparseCosts(np.concatenate([start, used + fetched.start[1:]]), sites, costs)
        self._slot_of[rows] = np.arange(len(self.rows), len(self.rows) + len(rows))
        self.rows = np.concatenate([self.rows, rows])

    def incidence(
        self, rows: Ints, radius: float, control: Control
    ) -> tuple[IncidenceMatrix, Ints] | None:
        """Every site that is within the radius of these rows, and the rows in its order."""
        slots = self.slots(rows, control)
        if slots is None:
            return None
        slots = np.sort(slots).astype(np.int64)
        by_row = sites_within(self.trips, slots, float(radius))
        return IncidenceMatrix(*by_row, *transpose(*by_row, self._n_sites)), self.rows[slots]

    def next_cost(self, rows: Ints, radius: float) -> float:
        """No trip of these stored rows costs more than ``radius`` and less than this."""
        above = _least_above(self.trips, self._slot_of[rows], float(radius))
        return min(above, max(self._ceiling, radius))


def _trim_plain(trips: SparseCosts, radius: float) -> None:
    kept = np.flatnonzero(trips.costs[: trips.start[-1]] <= radius)
    trips.sites[: len(kept)], trips.costs[: len(kept)] = trips.sites[kept], trips.costs[kept]
    trips.start[:] = np.searchsorted(kept, trips.start)


@kernel(plain=_trim_plain, allocates=False)
def _trim(trips: SparseCosts, radius: float) -> None:
    size = first = 0
    for slot in range(1, len(trips.start)):
        for entry in range(first, trips.start[slot]):
            trips.sites[size], trips.costs[size] = trips.sites[entry], trips.costs[entry]
            size += trips.costs[entry] <= radius
        first, trips.start[slot] = trips.start[slot], size


def _least_of_plain(costs: Floats, radius: float) -> float:
    return costs[costs > radius].min(initial=math.inf)


@kernel(plain=_least_of_plain, allocates=False)
def _least_of(costs: Floats, radius: float) -> float:
    least = math.inf
    for cost in costs:
        least = min(least, cost if cost > radius else math.inf)
    return least


@kernel(allocates=False)
def _least_above(trips: SparseCosts, slots: Ints, radius: float) -> float:
    least = math.inf
    for slot in slots:
        least = min(
            least, _least_of(trips.costs[trips.start[slot] : trips.start[slot + 1]], radius)
        )
    return least
