"""Row generation: a sample of the demand stands for all, as no plan that fails it serves all."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints, Places
from ...common.compiled import kernel
from ...common.control import Control
from ...engines.incidence.dominance import without_dominated
from ...engines.set_cover.component import ComponentCache
from ...engines.set_cover.decision import SetCoverDecision
from .space import Space

_ONE_AT_A_TIME = 24
# How long past the deadline a first plan may grow with care, and then a first bound be sought.
_GRACE_SECONDS = 0.4
# A question with no more pairs of a sampled point and a point is quick to pose on any costs.
_FEW_PAIRS = 200_000


class MeasuredPlan(NamedTuple):
    """A plan, checked against all the demand."""

    places: Places
    costs: Floats
    cluster: Ints
    radius: float

    @classmethod
    def of(cls, space: Space, places: Places) -> MeasuredPlan:
        costs, cluster = space.trips(places)
        return cls(places, costs, cluster, float(costs.max()))

    def worst_rows(self, radius: float) -> Ints:
        """The worst point of each cluster that reaches beyond ``radius``, the worst first."""
        worst = worst_of_clusters(self.costs, self.cluster, len(self.places))
        worst = worst[worst >= 0]
        worst = worst[self.costs[worst] > radius]
        return worst[np.argsort(-self.costs[worst], kind="stable")]

    def violators(self, radius: float) -> Ints:
        """``worst_rows``, and more of those in no cluster, which may lie far apart."""
        worst = self.worst_rows(radius)
        if self.cluster[worst].min(initial=0) >= 0:
            return worst
        strays = np.flatnonzero((self.cluster < 0) & (self.costs > radius))
        return np.concatenate([worst, strays[:: 1 + len(strays) // (len(self.places) + 4)]])

    def with_more(self, space: Space, rows: Ints, enough: Floats) -> MeasuredPlan:
        """The plan with a facility added for each of ``rows``."""
        added = np.concatenate(list(map(space.place_for, rows.tolist(), enough.tolist())))
        costs, cluster = space.trips(added)
        cluster = np.where(costs < self.costs, cluster + len(self.places), self.cluster)
        costs = np.minimum(costs, self.costs)
        return MeasuredPlan(
            np.concatenate([self.places, added]), costs, cluster, float(costs.max())
        )


def _worst_of_clusters_plain(costs: Floats, cluster: Ints, n_clusters: int) -> Ints:
    rivals = np.arange(len(costs))
    if len(costs) > 64 * (n_clusters + 64):
        # Only those as bad as the worst of a sample need sorting.
        sampled = _worst_of_clusters_plain(costs[::16], cluster[::16], n_clusters)
        rivals = np.flatnonzero(costs >= np.where(sampled < 0, 0, costs[16 * sampled])[cluster])
    order = rivals[np.argsort(costs[rivals])]
    worst = np.full(n_clusters + 1, -1)
    worst[cluster[order]] = order  # Of repeated indices, numpy keeps the last.
    return worst


@kernel(plain=_worst_of_clusters_plain)
def _worst_of_clusters(costs: Floats, cluster: Ints, n_clusters: int) -> Ints:
    worst, highest = np.full(n_clusters + 1, -1), np.full(n_clusters + 1, -1.0)
    for row in range(len(costs)):
        if costs[row] > highest[cluster[row]]:
            worst[cluster[row]], highest[cluster[row]] = row, costs[row]
    return worst


def worst_of_clusters(costs: Floats, cluster: Ints, n_clusters: int) -> Ints:
    """Each cluster's worst point, then that of the points in none; -1 where there is none."""
    return _worst_of_clusters(costs, cluster.astype(np.int64, copy=False), int(n_clusters))


def add_farthest_first(
    space: Space, plan: MeasuredPlan, p: int, radius: float, control: Control
) -> tuple[MeasuredPlan, Ints]:
    """Serve the worst-off points in turn, until there are p facilities or ``radius`` is met.

    Returns the plan and those points. A large plan grows by many at a time, faster once it is
    told to stop.
    """
    served: list[Ints] = [np.empty(0, np.int64)]
    grace = control.overtime(_GRACE_SECONDS)
    while len(plan.places) < p and plan.radius > radius:
        if np.isinf(plan.radius):
            control.raise_if_cancelled()
        elif control.cancelled():
            break
        size = len(plan.places)
        if grace.should_stop() and np.isfinite(plan.radius):
            rows = _in_haste(plan, radius)[: p - size]
        else:
            count = 1 if size < _ONE_AT_A_TIME else size // (2 if control.should_stop() else 8)
            rows = plan.worst_rows(radius)[: min(count, p - size)]
        # A plan that may have a facility for everyone must end up meeting the radius.
        halved = plan.costs[rows] / 2 if p < len(plan.costs) else np.zeros(len(rows))
        plan = plan.with_more(space, rows, np.maximum(halved, radius))
        served.append(rows)
    return plan, np.concatenate(served)


def _in_haste(plan: MeasuredPlan, radius: float) -> Ints:
    """A point for each cluster, which doubles the plan, or all that remain if they are few."""
    beyond = np.flatnonzero(plan.costs > radius)
    if len(beyond) > len(plan.places) // 8:
        return plan.worst_rows(radius)
    return beyond[np.argsort(-plan.costs[beyond], kind="stable")]


class RowGeneration:
    """A growing set of demand points, and the covering questions that they pose."""

    def __init__(self, space: Space, seed: int) -> None:
        self.space = space
        self.start = MeasuredPlan.of(space, space.nowhere)
        self.rows: Ints = np.empty(0, np.int64)
        self._cache = ComponentCache(seed)

    def add(self, rows: Ints) -> bool:
        """Returns whether any of them was new."""
        before = len(self.rows)
        if before < len(self.start.costs):
            self.rows = np.union1d(self.rows, rows)
        return len(self.rows) > before

    def _needy(self) -> Ints:
        """The points that may need a new facility."""
        return np.flatnonzero(self.start.costs > self.space.floor)

    def add_evenly(self, count: int) -> None:
        needy = self._needy()
        self.add(needy[:: max(len(needy) // count, 1)])

    def add_everyone(self) -> bool:
        """Take all the demand, where it is small enough for that to pay."""
        needy = self._needy()
        return len(needy) <= self.space.all_rows_up_to and self.add(needy)

    def time_for_a_bound(self, n_rows: int, control: Control) -> Control:
        """The control for a first question, which even a run with no time left should ask."""
        if n_rows * len(self.start.costs) <= _FEW_PAIRS:
            return control.endless()
        return control.overtime(_GRACE_SECONDS)

    def _beyond(self, radius: float) -> Ints:
        return self.rows[self.start.costs[self.rows] > radius]

    def decision(
        self, radius: float, like: MeasuredPlan, control: Control
    ) -> tuple[SetCoverDecision, Places] | None:
        """The cover of the sample at a radius of at least the floor; None if told to stop."""
        rows = self._beyond(radius)
        made = self.space.incidence(rows, radius, control)
        return made and (SetCoverDecision(made[0], self._cache, like.cluster[rows]), made[1])

    def undominated(self, radius: float, control: Control) -> Ints:
        """The rows that the others do not already stand for; none if told to stop."""
        rows = self._beyond(radius)
        made = self.space.incidence(rows, radius, control) if len(rows) else None
        return rows[:0] if made is None else rows[without_dominated(made[0])[1]]

    def bound_after(self, radius: float) -> float:
        """The next radius at which the question changes."""
        rows = self._beyond(radius)
        return min(self.space.bound_after(rows, radius), float(self.start.costs[rows].min()))
