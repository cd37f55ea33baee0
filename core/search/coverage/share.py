"""Serve a share of the population, and let the solver choose who is left outside."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...common.arrays import Ints
from ...common.control import Control
from ...common.errors import TooFewFacilitiesError, TooLargeError
from ...common.gaps import gap_text, percent_between
from ...common.translation import tr
from ...engines.max_cover.certificate import DualCertificate
from ...model.problem import SiteProblem
from ...model.solution import Outcome
from .columns import ColumnPool
from .drawing import draw_sites
from .threshold import ThresholdSearch

# A radius that holds every trip there is, with room to divide it by a weight.
_ANY_TRIP = 1e200
# In a long curve, the first values of p get more than an equal part of the time.
_MAX_TIME_PARTS = 30
_DRAWS_TO_MEND = 12


def smallest_radius(
    problem: SiteProblem,
    p: int,
    control: Control,
    *,
    seed: int = 0,
    exact: bool = True,
    max_gap: float = 0.0,
) -> Outcome:
    """Up to ``p`` new sites that hold the share within the smallest radius, and a bound on it."""
    search = _SmallestRadius(problem, p, seed, max_gap)
    search.make_first_plan(control)
    search.solve(control, exact)
    return search.outcome


def smallest_radii(
    problem: SiteProblem, counts: range, control: Control, seed: int, max_gap: float
) -> list[Outcome]:
    """The same for each p. The bound is infinite where p is too small to reach the share.

    Each p gets its part of the time, and starts from the plan of the one before. Those left
    unproven go again, from their own plan and bound.
    """
    outcomes = dict.fromkeys(counts, Outcome(problem.free[:0], problem.floor))
    waiting = list(counts)
    while waiting and not control.should_stop():
        unfinished = []
        for turn, p in enumerate(waiting):
            if control.should_stop():
                break
            control.progress(turn / len(waiting))
            own = control.part(1 / min(len(waiting) - turn, _MAX_TIME_PARTS)).quiet()
            search = _SmallestRadius(problem, p, seed, max_gap)
            search.bound = max(outcomes[one].lower_bound for one in (p, p + 1) if one in outcomes)
            search.offer(outcomes[p].places)
            search.offer(outcomes.get(p - 1, outcomes[p]).places)
            try:
                search.make_first_plan(own)
            except TooFewFacilitiesError:
                outcomes[p] = Outcome(search.sites, math.inf)
                continue
            search.solve(own)
            outcomes[p] = search.outcome
            control.log(f"p = {p}. {search.describe()}")
            if not search.done and own.should_stop():
                unfinished.append(p)
        waiting = unfinished
    return list(outcomes.values())


def fewest_sites(
    problem: SiteProblem, max_cost: float, control: Control, *, seed: int = 0
) -> Outcome:
    """The fewest new sites that hold the share within ``max_cost``, and a bound on their number.

    ``max_cost`` is at least the problem's floor.
    """
    search = _FewestSites(problem, max_cost, seed)
    search.make_first_plan(control)
    search.solve(control)
    return search.outcome


def _reach_the_share(problem: SiteProblem, p: int, control: Control, seed: int) -> Ints:
    """At most ``p`` sites that reach the share at all. There is no plan to return without them."""
    search = _FewestSites(problem, _ANY_TRIP, seed)

    def settled() -> bool:
        control.raise_if_cancelled()
        return 0 < search.best <= p or (search.bound > p and control.should_stop())

    patient = replace(control.quiet().endless(), cancelled=settled)
    search.make_first_plan(patient)
    search.solve(patient)
    if search.best <= p:
        return search.sites
    if search.bound > p:
        raise TooFewFacilitiesError(p, int(search.bound))
    raise TooLargeError(
        tr(
            "There are too many trips to tell whether {0} new facilities can reach the share at "
            "all. Raise P to {1:.0f}, or use fewer candidate sites."
        ).format(p, search.best)
    )


class _SmallestRadius(ThresholdSearch):
    def __init__(self, problem: SiteProblem, p: int, seed: int, max_gap: float) -> None:
        super().__init__(problem, seed)
        self._p, self._max_gap, self._seed = p, max_gap, seed
        self.bound, self.best = problem.floor, self.level_of(self.sites)

    @property
    def top(self) -> float:
        return min(float(np.nextafter(self.best, -np.inf)), self.best * (1 - self._max_gap / 100))

    def question(self, level: float) -> tuple[float, int]:
        return level, self._p

    def level_of(self, sites: Ints) -> float:
        return self.problem.demand.radius(self.problem.trips(sites)[0])

    def after(self, pool: ColumnPool, level: float) -> float:
        return pool.cost_after(level)

    def learn(self, radius: float, certificate: DualCertificate, needed: float) -> None:
        if certificate.bound(self.p) < needed:
            self.bound = max(self.bound, float(np.nextafter(radius, np.inf)))

    def describe(self) -> str:
        bound = min(self.bound, self.best)
        gap = percent_between(bound, self.best)
        return tr("Radius {0:.7g}, at least {1:.7g}: gap {2}.").format(
            self.best, bound + 0, gap_text(gap)
        )

    def make_first_plan(self, control: Control) -> None:
        self._add_far_sites(control)
        if math.isinf(self.best):
            self.offer(_reach_the_share(self.problem, self.p, control, self._seed))
            self._add_far_sites(control)

    def _add_far_sites(self, control: Control) -> None:
        """Top the plan up to ``p`` sites, near people who have far to go."""
        demand, sites = self.demand, self.sites
        if self.p >= len(self.problem.free):
            sites = self.problem.free
        costs = np.minimum(demand.costs_to(sites), demand.existing_costs)
        least = demand.weigh(self.problem.best_costs)
        while len(sites) < self.p:
            excess = np.isinf(costs) * 1.0 if np.isinf(costs).any() else costs - least
            if not excess.any():
                break
            count = self.p if control.should_stop() else 1 + len(sites) // 4
            chances = demand.people * np.maximum(excess / excess.max(), 1e-9 * (excess > 0)) ** 2
            added = draw_sites(demand, chances, min(count, self.p - len(sites)), self.generator)
            if not len(added := np.setdiff1d(added, sites)):
                break
            sites, costs = np.append(sites, added), np.minimum(costs, demand.costs_to(added))
        self.offer(sites)


class _FewestSites(ThresholdSearch):
    def __init__(self, problem: SiteProblem, max_cost: float, seed: int) -> None:
        super().__init__(problem, seed)
        self._max_cost = max_cost
        self.best = self.level_of(self.sites)
        self.bound = min(self.best, 1)

    @property
    def top(self) -> float:
        return self.best - 1

    def question(self, level: float) -> tuple[float, int]:
        return self._max_cost, math.ceil(level)

    def level_of(self, sites: Ints) -> float:
        holds = self.problem.demand.radius(self.problem.trips(sites)[0]) <= self._max_cost
        return len(sites) if holds else math.inf

    def after(self, pool: ColumnPool, level: float) -> float:
        return math.ceil(level) + 1

    def learn(self, radius: float, certificate: DualCertificate, needed: float) -> None:
        # Sites that were dropped could only be of use in plans above the top.
        self.bound = max(self.bound, min(int(certificate.most.searchsorted(needed)), self.best))

    def describe(self) -> str:
        return tr("{0:.0f} new facilities, at least {1:.0f}.").format(
            self.best, min(self.bound, self.best)
        )

    def make_first_plan(self, control: Control) -> None:
        if math.isinf(self.best):
            self.offer(self._topped_up(self.sites, lambda n_open: 1 + n_open // 4, 1, control))

    def mend(self, sites: Ints, control: Control) -> Ints:
        return self._topped_up(sites, lambda n_open: 1 + n_open // 100, _DRAWS_TO_MEND, control)

    def _topped_up(
        self, sites: Ints, batch: Callable[[int], int], draws_each: int, control: Control
    ) -> Ints:
        """Open sites near uncovered people, a batch at a time, until the share is held."""
        demand, limit = self.demand, self._max_cost
        spare = demand.people.sum() - self.problem.demand.people_needed
        coverable = demand.weigh(self.problem.best_costs) <= limit
        people = demand.waiting(limit)[0] * (demand.costs_to(sites) > limit)
        while people.sum() > spare or math.isinf(self.level_of(sites)):
            late = control.should_stop()
            if late and math.isfinite(self.best):
                break
            count = len(people) if late else batch(len(sites))
            added = draw_sites(demand, people * coverable, count * draws_each, self.generator)
            if len(added) > count:
                gains = [people @ (demand.costs_to(one) <= limit) for one in added[:, None]]
                added = added[np.argsort(gains)[-count:]]
            sites, people = np.union1d(sites, added), people * (demand.costs_to(added) > limit)
            if not len(added):
                break
        return sites
