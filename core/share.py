"""Serve a share of the population, and let the solver choose who is left outside."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .arrays import Ints
from .control import Control
from .cover.partial.ladder import Ladder
from .cover.partial.pool import Pool
from .cover.partial.screen import Screening
from .cover.partial.sites import draw_sites
from .errors import LimitTooSmallError, TooFewFacilitiesError, TooLargeError
from .problem import SiteProblem
from .solution import Outcome, percent_between

# A radius that holds every trip there is, with room to divide it by a weight.
_ANY_TRIP = 1e200


def smallest_radius(
    problem: SiteProblem,
    p: int,
    control: Control,
    *,
    seed: int = 0,
    exact: bool = True,
    max_gap: float = 0.0,
    start: Ints | None = None,
    lower_bound: float = 0.0,
) -> Outcome:
    """Up to ``p`` new sites that hold the share within the smallest radius, and a bound on it.

    ``start`` is a plan of at most ``p`` new sites, and ``lower_bound`` a bound that is known.
    """
    task = _SmallestRadius(problem, p, seed, max_gap, lower_bound)
    if start is not None and len(start) <= p:
        task.offer(np.setdiff1d(start, problem.existing).astype(np.int64))
    task.spread_out(control)
    if math.isinf(task.best):
        task.offer(_reach_the_share(problem, p, control, seed))
        task.spread_out(control)
    task.solve(control, exact)
    return Outcome(task.sites, min(task.bound, task.best))


def fewest_sites(
    problem: SiteProblem, max_cost: float, control: Control, *, seed: int = 0
) -> Outcome:
    """The fewest new sites that hold the share within ``max_cost``, and a bound on their number."""
    if problem.floor > max_cost:
        beyond = np.flatnonzero(problem.demand.weigh(problem.best_costs) > max_cost)
        raise LimitTooSmallError(max_cost, problem.floor, beyond)
    task = _FewestSites(problem, max_cost, seed)
    task.cover_the_share(control)
    task.solve(control)
    return Outcome(task.sites, int(min(task.bound, task.best)))


def _reach_the_share(problem: SiteProblem, p: int, control: Control, seed: int) -> Ints:
    """At most ``p`` sites that reach the share at all. There is no plan to return without them."""
    task = _FewestSites(problem, _ANY_TRIP, seed)

    def settled() -> bool:
        control.raise_if_cancelled()
        return 0 < task.best <= p or (task.bound > p and control.should_stop())

    patient = replace(control.quiet(), cancelled=settled, deadline=math.inf)
    task.cover_the_share(patient)
    task.solve(patient)
    if task.best <= p:
        return task.sites
    if task.bound > p:
        raise TooFewFacilitiesError(p, int(task.bound))
    raise TooLargeError(
        f"There are too many trips to tell whether {p} new facilities can reach the share at all. "
        f"Raise P to {task.best:.0f}, or use fewer candidate sites."
    )


class _SmallestRadius(Ladder):
    def __init__(
        self, problem: SiteProblem, p: int, seed: int, max_gap: float, bound: float
    ) -> None:
        super().__init__(problem, seed)
        self.p, self._max_gap = p, max_gap
        self.bound, self.best = max(bound, problem.floor), self.level_of(self.sites)

    @property
    def top(self) -> float:
        return min(float(np.nextafter(self.best, -np.inf)), self.best * (1 - self._max_gap / 100))

    @property
    def radius(self) -> float:  # type: ignore[override]
        return self.top

    def question(self, level: float) -> tuple[float, int]:
        return level, self.p

    def level_of(self, sites: Ints) -> float:
        return self.problem.demand.radius(self.problem.trips(sites)[0])

    def after(self, pool: Pool, level: float) -> float:
        return pool.cost_after(level)

    def describe(self) -> str:
        bound = min(self.bound, self.best)
        gap = percent_between(bound, self.best)
        return f"Radius {self.best:.7g}, at least {bound:.7g}: gap {gap:.2f} %."

    def spread_out(self, control: Control) -> None:
        """Top the plan up to ``p`` sites, near people who have far to go."""
        audience, sites = self.audience, self.sites
        if self.p >= len(self.problem.free):
            sites = self.problem.free
        costs = np.minimum(audience.costs_to(sites), audience.existing_costs)
        least = audience.weigh(self.problem.best_costs)
        while len(sites) < self.p:
            excess = np.isinf(costs) * 1.0 if np.isinf(costs).any() else costs - least
            if not excess.any():
                break
            count = self.p if control.should_stop() else 1 + len(sites) // 4
            chances = audience.people * np.maximum(excess / excess.max(), 1e-9 * (excess > 0)) ** 2
            added = draw_sites(audience, chances, min(count, self.p - len(sites)), self.generator)
            if not len(added := np.setdiff1d(added, sites)):
                break
            sites, costs = np.append(sites, added), np.minimum(costs, audience.costs_to(added))
        self.offer(sites)


class _FewestSites(Ladder):
    def __init__(self, problem: SiteProblem, max_cost: float, seed: int) -> None:
        super().__init__(problem, seed)
        self.radius = max_cost
        self.best = self.level_of(self.sites)
        self.bound = min(self.best, 1)

    @property
    def top(self) -> float:
        return self.best - 1

    @property
    def p(self) -> int:  # type: ignore[override]
        return int(self.top)

    def question(self, level: float) -> tuple[float, int]:
        return self.radius, int(level)

    def level_of(self, sites: Ints) -> float:
        holds = self.problem.demand.radius(self.problem.trips(sites)[0]) <= self.radius
        return len(sites) if holds else math.inf

    def after(self, pool: Pool, level: float) -> float:
        return int(level) + 1

    def learn(self, screening: Screening, needed: float) -> None:
        most = screening.unpriced + np.cumsum(np.sort(screening.scores)[::-1])
        # Columns that were dropped could only be of use in plans above the top.
        self.bound = max(self.bound, min(int(np.searchsorted(most, needed)) + 1, self.best))

    def describe(self) -> str:
        return f"{self.best:.0f} new facilities, at least {min(self.bound, self.best):.0f}."

    def cover_the_share(self, control: Control) -> None:
        """Make a first plan: open the best sites of uncovered people until the share is held."""
        audience, sites = self.audience, self.sites
        people, _ = audience.waiting(self.radius)
        spare = audience.people.sum() - self.problem.demand.people_needed
        coverable = audience.weigh(self.problem.best_costs) <= self.radius
        while math.isinf(self.best):
            count = len(people) if control.should_stop() else 1 + len(sites) // 4
            added = draw_sites(audience, people * coverable, count, self.generator)
            sites = np.union1d(sites, added)
            people = people * (audience.costs_to(added) > self.radius)
            if people.sum() <= spare or not len(added):
                self.offer(sites)
