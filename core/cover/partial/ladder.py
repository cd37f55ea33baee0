"""Find the lowest level, a radius or a number of sites, at which a share can be covered."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from ...arrays import Floats, Ints
from ...control import Control
from .goal import Goal
from .pool import Pool
from .screen import Screening, screen
from .search import CoverSearch
from .task import Task


class Ladder(Task):
    """``best`` is the level of the best plan, and no plan has one below ``bound``."""

    best: float
    bound: float

    @property
    @abstractmethod
    def top(self) -> float:
        """The highest level that is still worth trying."""

    @abstractmethod
    def question(self, level: float) -> tuple[float, int]:
        """The radius and the number of sites of a level."""

    @abstractmethod
    def level_of(self, sites: Ints) -> float:
        """The level of a plan, from its own trips; infinite if it does not hold the share."""

    @abstractmethod
    def after(self, pool: Pool, level: float) -> float:
        """The lowest level that might work, now that this one has failed."""

    def learn(self, screening: Screening, needed: float) -> None:
        """Raise the bound by what the prices of one level say about the others."""

    @property
    def done(self) -> bool:
        return self.bound > self.top

    def offer(self, sites: Ints) -> bool:
        level = self.level_of(sites)
        if level >= self.best:
            return False
        self.sites, self.best = sites, level
        return True

    def search(self, pool: Pool, max_nodes: float, control: Control) -> None:
        """Step down from the best plan, in strides that grow on success and shrink on failure."""
        low, stride = self.bound, 0.25 if max_nodes == 1 else 0.0
        while low <= self.top and not self._ends(control):
            span = min(self.top - low, 0.25 * self.top) if stride < 0.5 else self.top - low
            level = self.top - stride * span
            found, refuted = self._ask(pool, level, max_nodes, control)
            if found:
                stride = min(2 * stride or 0.1, 0.5)
                continue
            low = self.after(pool, level)
            if refuted and pool.complete:
                self.bound = low
            if not stride or (not pool.complete and stride * span < 0.004 * self.top):
                return
            stride = 0.0 if stride * span < 0.004 * self.top else min(stride, 0.4)

    def _needs(self, radius: float) -> tuple[Floats, float]:
        people, covered = self.audience.waiting(radius)
        return people, self.problem.demand.people_needed - covered

    def _ask(
        self, pool: Pool, level: float, max_nodes: float, control: Control
    ) -> tuple[bool, bool]:
        """Whether a better plan was found, and whether the pool has none at this level."""
        radius, p = self.question(level)
        people, needed = self._needs(radius)
        if p == 0:
            return False, needed > 0
        coverage = CoverSearch(
            pool.cover(radius),
            people,
            p,
            control.quiet(),
            seed=self.draw_seed(),
            target=needed,
            start=self.columns_in(pool),
        ).run(max_nodes)
        # A plan that just misses a low level may still beat the best.
        improved = not control.cancelled() and self.offer(pool.sites()[coverage.sites])
        return improved and coverage.covered >= needed, coverage.upper_bound < needed

    def screen(self, pool: Pool, control: Control) -> Floats:
        promise = np.zeros(len(pool.groups))
        first = (0.5, 0.5, 0.5) if self.bound < 0.5 * self.top else ()
        for part in (*first, 0.4, 0.2):
            if self._ends(control):
                return promise
            promise, _ = self._screen_at(pool, self.bound + part * (self.top - self.bound), control)
        if self._ends(control) or self.bound < 0.8 * self.top:
            return promise
        if_open, needed = self._screen_at(pool, self.top, control)
        if control.should_stop():
            return promise
        pool.keep(if_open >= needed, self.radius)
        return promise[if_open >= needed]

    def _screen_at(self, pool: Pool, level: float, control: Control) -> tuple[Floats, float]:
        radius, p = self.question(level)
        people, target = self._needs(radius)
        needed = Goal(people[people > 0], target, 0).needed
        screening = screen(pool.cover(radius), people, max(p, 1), needed, control)
        if screening.bound < needed or (p == 0 and target > 0):
            self.bound = self.after(pool, level)
        self.learn(screening, needed)
        return screening.if_open, needed
