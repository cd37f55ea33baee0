"""Maximal covering: the most people within a limit of p facilities."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .arrays import Bools, Floats, Ints
from .control import Control, start_run
from .costs.source import CostSource
from .cover.partial import CoverSearch
from .cover.partial.goal import Goal, describe_coverage
from .cover.partial.pool import Pool
from .cover.partial.screen import Screening, screen
from .cover.partial.sites import draw_sites
from .cover.partial.task import Task
from .demand import Demand
from .errors import InputError
from .polish import spend_slack, within_radius
from .problem import SiteProblem
from .solution import MaxCoverSolution, Plan, percent_between


def solve_max_cover(
    costs: CostSource | ArrayLike,
    p: int,
    max_cost: float,
    *,
    weights: ArrayLike | None = None,
    population: ArrayLike | None = None,
    existing: Iterable[int] = (),
    max_gap: float = 0.0,
    round_up_to: float = 0.0,
    time_limit: float | None = None,
    seed: int = 0,
    control: Control | None = None,
) -> MaxCoverSolution:
    """Open up to ``p`` new sites so that the most people are within ``max_cost`` of a facility.

    A point is covered if its weight times its cost is at most ``max_cost``; one with the weight 0
    does not count. Among the plans that cover the same people, one with a low mean cost is chosen.

    Parameters
    ----------
    costs
        ``costs[demand, site]``, infinite where there is no trip, or a cost source.
    population
        The people at each point; 1 each otherwise.
    existing
        The sites that are open already, on top of ``p``.
    max_gap
        Stop once the plan is proven within this percentage of the bound.
    round_up_to
        Round costs up to a multiple of this.
    time_limit
        Seconds, after which the best plan so far is returned, with a true bound.
    """
    control = start_run(control, time_limit)
    p, seed = checks.whole_number(p, "p"), checks.whole_number(seed, "The seed", 0)
    max_cost = checks.non_negative(max_cost, "max_cost")
    max_gap = checks.non_negative(max_gap, "max_gap")
    problem = SiteProblem(
        costs, weights=weights, population=population, existing=existing, round_up_to=round_up_to
    )
    if not problem.demand.population[problem.demand.counts].any():
        raise InputError(
            "There is nobody to cover: the population is 0 at every point that counts."
        )
    task = _MostPeople(problem, p, max_cost, max_gap, seed)
    task.solve(control.leaving_time_to_polish())
    limits = within_radius(problem, task.sites, max_cost)
    limits[problem.demand.population == 0] = np.inf
    sites = spend_slack(problem, task.sites, p, limits, control, seed)
    # A proven plan is its own bound, however its people are added up.
    bound = task.bound if task.bound > task.covered else 0.0
    return _judge(problem.plan(sites), problem.demand, max_cost, bound)


def _judge(plan: Plan, demand: Demand, max_cost: float, upper_bound: float) -> MaxCoverSolution:
    """Count the covered people. Those whom no site reaches are part of the whole, uncovered."""
    outside = demand.counts & (plan.weighted_costs > max_cost)
    covered = float(demand.population[demand.counts & ~outside].sum())
    served = demand.counts & np.isfinite(plan.costs)
    radius = float(plan.weighted_costs[served].max(initial=0))
    critical = np.flatnonzero(served & (plan.weighted_costs == radius))
    return MaxCoverSolution(
        **{**vars(plan), "outside": outside, "radius": radius, "critical": critical},
        covered=covered,
        covered_share=100 * (covered / float(demand.population[demand.weights > 0].sum())),
        upper_bound=max(upper_bound, covered),
        status="optimal" if covered >= upper_bound else "feasible",
    )


class _MostPeople(Task):
    """The goal counts only the people whom existing facilities leave uncovered."""

    def __init__(
        self, problem: SiteProblem, p: int, max_cost: float, max_gap: float, seed: int
    ) -> None:
        super().__init__(problem, seed)
        self._question, self._max_gap = (max_cost, p), max_gap
        people, self._already = self.audience.waiting(max_cost)
        self._people = people * (self.audience.weigh(problem.best_costs) <= max_cost)
        self._goal = Goal(self._people[self._people > 0], None, max_gap)
        self._open_bound, self._searched = self._goal.total, False
        self._offer(draw_sites(self.audience, self._people, p, self.generator))

    @property
    def widest_question(self) -> tuple[float, int]:
        return self._question

    @property
    def covered(self) -> float:
        return self._already + self._goal.best

    @property
    def bound(self) -> float:
        return self._already + self._goal.upper_bound(self._open_bound)

    @property
    def done(self) -> bool:
        return percent_between(self.covered, self.bound) <= self._max_gap or self._searched

    def describe(self) -> str:
        return describe_coverage(self.covered, self.bound)

    def _offer(self, sites: Ints) -> None:
        covered = float(self._people[self.audience.costs_to(sites) <= self.radius].sum())
        if covered > self._goal.best:
            self.sites, self._goal.best = sites, covered

    def search(self, pool: Pool, max_nodes: float, control: Control) -> None:
        search = CoverSearch(
            pool.cover(self.radius),
            pool.audience.waiting(self.radius)[0],
            self.p,
            control,
            seed=self.draw_seed(),
            max_gap=self._max_gap,
            start=self.columns_in(pool),
        )
        # A search of every site never has to start again, so it needs no allowance.
        coverage = search.run(np.inf if pool.complete else max_nodes)
        self._offer(pool.sites[coverage.sites])
        if pool.complete:
            self._open_bound = min(self._open_bound, coverage.upper_bound)
            self._searched = True

    def price(self, pool: Pool, control: Control) -> tuple[Floats, Floats]:
        cover, people = pool.cover(self.radius), pool.audience.waiting(self.radius)[0]
        # The pool's rows may count the plan differently, so aim at the pool's own figure.
        needed = float(people[pool.audience.costs_to(self.sites) <= self.radius].sum())
        return screen(cover, people, self.p, needed, control).prices, np.array([self.radius])

    def judge(self, radius: float, screening: Screening) -> Bools:
        self._open_bound = min(self._open_bound, screening.bound(self.p))
        if_open = screening.if_open(self.p)
        useful = if_open >= self._goal.needed
        self._goal.rules_out(if_open[~useful].max(initial=0))
        return useful
