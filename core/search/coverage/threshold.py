"""Find the lowest level, a radius or a number of sites, at which a share can be covered."""

from __future__ import annotations

from abc import abstractmethod

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.control import Control
from ...engines.max_cover.branch_and_bound import BranchAndBound
from ...engines.max_cover.certificate import DualCertificate
from ...engines.max_cover.cutoff import Cutoff
from ...model.solution import Outcome
from .columns import ColumnPool
from .demand_rows import DemandRows
from .stages import CoverageSearch

# As a part of the level. Below it, only the level just under the best plan is tried.
_FINEST_STRIDE = 0.003
# A shorter stride does not stop at the first plan that will do: the best plan may go further.
_SHORT_STRIDE = 0.015
# In percent of the people: how near to the best such a plan need be.
_NEAR_ENOUGH = 0.05
_FIRST_STRIDE, _LONGEST_STRIDE = 0.05, 0.2
# The top gets this many times the nodes of its last turn, and of the levels below it.
_GROWTH = 8
# Duals that are found for one level are tried at these multiples of it.
_LEVELS_TO_JUDGE = (0.7, 0.85, 0.92, 0.95, 0.97, 0.982, 0.99, 0.995, 1, 1.005)
# The next duals are for a level this part of the gap higher if the last was refused, or lower.
_STEP_UP, _STEP_DOWN = 0.02, 0.06


class ThresholdSearch(CoverageSearch):
    """``best`` is the level of the best plan, and no plan has one below ``bound``."""

    best: float
    bound: float
    _dual_level: float | None = None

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
    def after(self, pool: ColumnPool, level: float) -> float:
        """The lowest level that might work, now that this one has failed."""

    @abstractmethod
    def learn(self, radius: float, certificate: DualCertificate, needed: float) -> None:
        """Raise the bound by what a certificate at this radius proves."""

    def mend(self, sites: Ints, control: Control) -> Ints:
        """Make good a plan from some of the rows, which may fall a little short on all of them."""
        return sites

    @property
    def done(self) -> bool:
        return self.bound > self.top

    @property
    def widest_question(self) -> tuple[float, int]:
        return self.question(self.top)

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.sites, min(self.bound, self.best))

    def offer(self, sites: Ints) -> bool:
        level = self.level_of(sites)
        if level >= self.best:
            return False
        self.sites, self.best = sites, level
        return True

    def search(self, pool: ColumnPool, is_new: bool, control: Control) -> None:
        """Step down from the best plan, in strides that grow on success and shrink on failure."""
        low, stride = self.bound, _FIRST_STRIDE if is_new else _FINEST_STRIDE
        while low <= self.top and not self._ends(control):
            top = self.top
            level = top - min(stride * top, (top - low) / 2)
            is_short = level >= top * (1 - _SHORT_STRIDE)
            if not self._ask(pool, level, 1, control, is_short):
                if is_short:
                    return
                low, stride = self.after(pool, level), (1 - level / top) / 3
            elif not is_short:
                stride = min(2 * stride, _LONGEST_STRIDE)
            elif self.top > top * (1 - 2 * _FINEST_STRIDE) and not is_new:
                return

    def prove(self, pool: ColumnPool, exact: bool, control: Control) -> None:
        if pool.relaxed is None:
            self.search(pool, True, control)
        max_nodes = _GROWTH**2 if exact else 1
        while not self._ends(control):
            self._raise_bound(pool, max(1, max_nodes // _GROWTH**2), control)
            while not self._ends(control):
                self.prune(pool, self.radius, self.certificate(pool, control), control)
                if self._ends(control) or not self._ask(pool, self.top, max_nodes, control):
                    break
                self.search(pool, False, control)
            if not exact or self._ends(control):
                return
            control.log(self.describe())
            max_nodes *= _GROWTH

    def _raise_bound(self, pool: ColumnPool, max_nodes: int, control: Control) -> None:
        """Refuse easier levels, in case the top is never decided."""
        high = self.top
        for _ in range(4):
            if self._ends(control) or self.bound > high * (1 - _FINEST_STRIDE):
                return
            level = max((self.bound + high) / 2, high * (1 - _FIRST_STRIDE))
            if max_nodes > 1:
                self._ask(pool, level, max_nodes, control)
            else:
                certificate, needed = self._certificate_at(pool, level, control)
                self.learn(self.question(level)[0], certificate, needed)
            high = min(self.top, level if self.bound <= level else high)

    def _needs(self, demand: DemandRows, radius: float) -> tuple[Floats, float]:
        people, covered = demand.waiting(radius)
        # Those whom thinned rows leave out count as covered.
        covered += self.demand.people.sum() - demand.people.sum()
        return people, self.problem.demand.people_needed - covered

    def _ask(
        self,
        pool: ColumnPool,
        level: float,
        max_nodes: float,
        control: Control,
        for_the_most: bool = False,
    ) -> bool:
        """Whether the pool gave a better plan at this level. A refusal may raise the bound."""
        radius, p = self.question(level)
        people, needed = self._needs(pool.demand, radius)
        coverage = BranchAndBound(
            pool.incidence(radius),
            people,
            p,
            control.quiet(),
            seed=self.draw_seed(),
            max_gap=_NEAR_ENOUGH * for_the_most,
            target=None if for_the_most else needed,
            start=pool.columns_of(self.sites),
        ).run(max_nodes)
        if pool.complete and coverage.upper_bound < needed:
            self.bound = max(self.bound, self.after(pool, level))
        self.rival = sites = pool.sites[coverage.sites]
        if not pool.complete:
            sites = self.mend(sites, control)
        # A plan that just misses a low level may still beat the best.
        return self.offer(sites) and coverage.covered >= needed

    def solve_dual(self, pool: ColumnPool, control: Control) -> tuple[Floats, Floats]:
        """Take the duals of about the highest level that the relaxation refuses."""
        if self._dual_level is None or self.bound <= self.top / 2:
            self._dual_level = self._refused_level(pool, control.part(0.5))
        self._dual_level = level = min(max(self._dual_level, self.bound), self.top)
        radius, p = self.question(level)
        # Duals that only just refuse it would not hold on the true rows and sites.
        certificate = pool.certificate(radius, p, None, self.sites, control)
        refused = certificate.bound(p) < self._needed_at(pool.demand, radius)
        if self.bound > self.top / 2:
            self._dual_level += (self.top - self.bound) * (_STEP_UP if refused else -_STEP_DOWN)
        radii = [self.question(level * part)[0] for part in _LEVELS_TO_JUDGE]
        return certificate.duals, np.unique(np.minimum([*radii, np.inf], self.radius))

    def _refused_level(self, pool: ColumnPool, control: Control) -> float:
        low, high, is_refused = self.bound, self.top, False
        stride = 0.02 * high
        level = max(high - stride, low)
        while not control.should_stop():
            certificate, needed = self._certificate_at(pool, level, control)
            if certificate.bound(self.question(level)[1]) < needed or level == self.bound:
                low, is_refused = level, True
            else:
                high, stride = level, 1.5 * stride
            close = high - low <= max(0.011 * high, 0.3 * (self.top - low))
            if is_refused and (close or self.question(low) == self.question(high)):
                break
            level = (low + high) / 2 if is_refused else max(high - stride, low)
        return low if is_refused else level

    @property
    def dual_radius(self) -> float:
        return self.question(self.top if self._dual_level is None else self._dual_level)[0]

    def judge(self, radius: float, certificate: DualCertificate) -> Bools:
        needed = self._needed_at(self.demand, radius)
        self.learn(radius, certificate, needed)
        return certificate.if_open(self.p) >= needed

    def certificate(self, pool: ColumnPool, control: Control) -> DualCertificate:
        return self._certificate_at(pool, self.top, control)[0]

    def _needed_at(self, demand: DemandRows, radius: float) -> float:
        people, target = self._needs(demand, radius)
        return Cutoff(people[people > 0], target, 0).needed

    def _certificate_at(
        self, pool: ColumnPool, level: float, control: Control
    ) -> tuple[DualCertificate, float]:
        radius, p = self.question(level)
        needed = self._needed_at(pool.demand, radius)
        return pool.certificate(radius, p, needed, self.sites, control), needed
