"""The most people that p listed sites cover."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.control import Control
from ...common.gaps import percent_between
from ...engines.max_cover.branch_and_bound import BranchAndBound, Coverage
from ...engines.max_cover.certificate import DualCertificate
from ...engines.max_cover.cutoff import Cutoff, describe_coverage
from ...model.problem import SiteProblem
from .columns import ColumnPool
from .drawing import draw_sites
from .stages import CoverageSearch


class MaxCoverSearch(CoverageSearch):
    """The goal counts only the people whom existing facilities leave uncovered."""

    def __init__(
        self, problem: SiteProblem, p: int, max_cost: float, max_gap: float, seed: int
    ) -> None:
        super().__init__(problem, seed)
        self._question, self._max_gap = (max_cost, p), max_gap
        people, self._already = self.demand.waiting(max_cost)
        self._people = people * (self.demand.weigh(problem.best_costs) <= max_cost)
        self._cutoff = Cutoff(self._people[self._people > 0], None, max_gap)
        self._open_bound, self._searched = self._cutoff.total, False
        self._offer(draw_sites(self.demand, self._people, p, self.generator))

    @property
    def widest_question(self) -> tuple[float, int]:
        return self._question

    @property
    def covered(self) -> float:
        return self._already + self._cutoff.best

    @property
    def bound(self) -> float:
        return self._already + self._cutoff.upper_bound(self._open_bound)

    @property
    def done(self) -> bool:
        return percent_between(self.covered, self.bound) <= self._max_gap or self._searched

    def describe(self) -> str:
        return describe_coverage(self.covered, self.bound)

    def _offer(self, sites: Ints) -> None:
        covered = float(self._people[self.demand.costs_to(sites) <= self.radius].sum())
        if covered > self._cutoff.best:
            self.sites, self._cutoff.best = sites, covered

    def search(self, pool: ColumnPool, is_new: bool, control: Control) -> None:
        self._run(pool, 1, control)

    def prove(self, pool: ColumnPool, exact: bool, control: Control) -> None:
        coverage = self._run(pool, np.inf if exact else 1, control)
        self._open_bound, self._searched = min(self._open_bound, coverage.upper_bound), True

    def _run(self, pool: ColumnPool, max_nodes: float, control: Control) -> Coverage:
        coverage = BranchAndBound(
            pool.incidence(self.radius),
            pool.demand.waiting(self.radius)[0],
            self.p,
            control,
            seed=self.draw_seed(),
            max_gap=self._max_gap,
            start=pool.columns_of(self.sites),
        ).run(max_nodes)
        self.rival = pool.sites[coverage.sites]
        self._offer(self.rival)
        return coverage

    def certificate(self, pool: ColumnPool, control: Control) -> DualCertificate:
        needed = self._cutoff.needed
        return pool.certificate(self.radius, self.p, needed, self.sites, control)

    def solve_dual(self, pool: ColumnPool, control: Control) -> tuple[Floats, Floats]:
        certificate = pool.certificate(self.radius, self.p, None, self.sites, control)
        return certificate.duals, np.array([self.radius])

    def judge(self, radius: float, certificate: DualCertificate) -> Bools:
        self._open_bound = min(self._open_bound, certificate.bound(self.p))
        if_open = certificate.if_open(self.p)
        useful = if_open >= self._cutoff.needed
        self._cutoff.rules_out(if_open[~useful].max(initial=0))
        return useful
