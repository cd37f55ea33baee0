"""The people whom a search tries to cover: all of them, or some rows that stand for all."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable

import numpy as np

from ...common import compiled
from ...common.arrays import Floats, Ints
from ...common.control import clock
from ...costs.source import SparseCosts
from ...model.problem import SiteProblem

_PAIRS_AT_ONCE = 4_000_000
_ROWS_FOR_ESTIMATE = 48


class DemandRows:
    """The demand points that have people and count, or these. Pools number their rows as these."""

    def __init__(self, problem: SiteProblem, rows: Ints | None = None) -> None:
        demand = problem.demand
        self.problem = problem
        self.rows = (
            np.flatnonzero(demand.counts & (demand.population > 0)) if rows is None else rows
        )
        self.people = demand.population[self.rows]
        self.weights = demand.weights[self.rows]
        self.existing_costs = self.weigh(problem.existing_costs)

    def weigh(self, costs: Floats) -> Floats:
        """The rows' weighted costs, given the cost of every demand point."""
        return costs[self.rows] * self.weights

    def costs_to(self, sites: Ints) -> Floats:
        """The rows' weighted costs to the nearest of ``sites``."""
        if len(sites) == 1:
            return self.problem.costs.column(int(sites[0]), self.rows) * self.weights
        if not len(sites):
            return np.full(len(self.rows), np.inf)
        return self.weigh(self.problem.costs.nearest(sites)[0])

    def reaching(self, sites: Ints, radius: float) -> SparseCosts:
        """For each of ``sites``, the rows within the radius, and their weighted costs."""
        return self.problem.weighted_reaching(sites, self.rows, radius)

    @property
    def rows_at_once(self) -> int:
        costs = self.problem.costs
        return max(1, min(costs.rows_at_once, _PAIRS_AT_ONCE // costs.n_sites))

    def waiting(self, radius: float) -> tuple[Floats, float]:
        """The people whom existing facilities leave uncovered, and how many those do cover."""
        covered = self.existing_costs <= radius
        return np.where(covered, 0.0, self.people), float(self.people[covered].sum())

    def part(self, kept: Ints, people: Floats) -> DemandRows:
        """Only these rows, with these people."""
        part = copy.copy(self)
        part.rows, part.people = self.rows[kept], people
        part.weights, part.existing_costs = self.weights[kept], self.existing_costs[kept]
        return part

    def thinned(self, total: float) -> DemandRows:
        """The same rows with ``total`` people, taken from the most crowded."""
        rising = np.sort(self.people)
        if_capped = np.cumsum(rising) + rising * np.arange(len(rising))[::-1]
        cap = np.interp(total, np.append(0, if_capped), np.append(0, rising))
        return self.part(np.arange(len(rising)), np.minimum(self.people, cap))

    def sample(
        self, size: int, sites: Ints, radius: float, generator: np.random.Generator
    ) -> DemandRows:
        """About ``size`` rows that stand for all the people, for judging plans like ``sites``.

        They are spaced evenly by their cost in that plan, and closely where it is near the radius.
        """
        if len(self.rows) <= size:
            return self
        costs = np.minimum(self.costs_to(sites), self.existing_costs)
        order = np.argsort(costs)
        emphasis = np.where((costs > 0.7 * radius) & (costs < 1.5 * radius), 5.0, 1.0)[order]
        running = np.cumsum(self.people[order] * emphasis)
        step = running[-1] / size
        hits = np.diff(np.floor(running / step + generator.random()), prepend=0)
        people = (hits * step / emphasis)[hits > 0]
        return self.part(order[hits > 0], people * (self.people.sum() / people.sum()))

    def estimate_trips(self, radius: float, sites: Ints) -> float:
        """About how many trips to ``sites`` are within the radius."""
        sample = self.rows[:: math.ceil(len(self.rows) / _ROWS_FOR_ESTIMATE)]
        found = np.isin(self.problem.weighted_within(sample, radius).sites, sites)
        return np.count_nonzero(found) * len(self.rows) / len(sample)

    def seconds_to_fetch(self, radius: float, sites: Ints) -> tuple[float, float]:
        """About how long those trips take to find a row at a time, and a site at a time.

        Either way gives the same trips. Which is quicker depends on the cost source.
        """
        n_rows, n_sites = self.rows_at_once, self.problem.costs.sites_at_once
        within = self.problem.weighted_within
        return (
            _seconds(lambda some: within(some, radius), self.rows, n_rows),
            _seconds(lambda some: self.reaching(some, radius), sites, n_sites),
        )


def _seconds(work: Callable[[Ints], object], items: Ints, step: int) -> float:
    """From two runs of items as they will be asked for, since neighbours may be quicker."""
    runs = [items[first : first + step] for first in (len(items) // 3, 2 * len(items) // 3)]
    if compiled.is_active():
        work(items[:1])  # It may load a kernel.
    began = clock()
    for run in runs:
        work(run)
    return (clock() - began) * len(items) / max(sum(map(len, runs)), 1)
