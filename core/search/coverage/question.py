"""What the questions about coverage have in common, and their search on samples of the demand."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.control import Control
from ...common.errors import TooLargeError
from ...common.translation import tr
from ...engines.max_cover.certificate import DualCertificate
from ...model.problem import SiteProblem
from .columns import ColumnPool
from .demand_rows import DemandRows
from .drawing import draw_sites, sites_near

# The most demand points, and the most sites, of a problem with a share or a coverage limit.
MAX_POINTS = 2_000_000

# A sample doubles, up to this many times its first size, whenever it shows no better plan.
_SAMPLE_ROWS, _MAX_SAMPLES = 9_000, 8
# The neighbours of a site are the best sites of some of this part of its rows, nearest first.
_NEIGHBOURS, _FARTHEST_PART, _NEAREST_PART = 12, 0.2, 0.002
_MAX_DRAWN = 4_000


class CoverageQuestion(ABC):
    """A question, with the best plan and bound so far.

    Attributes
    ----------
    sites
        The new sites of the best plan.
    rival
        Those of the latest plan from a pool, which may be better in some regions.
    """

    def __init__(self, problem: SiteProblem, seed: int) -> None:
        size = max(problem.costs.n_demand, problem.costs.n_sites)
        if size > MAX_POINTS:
            raise TooLargeError(
                tr(
                    "A share or a coverage limit takes at most {0:,} demand points and as many "
                    "sites, not {1:,}. Merge near points, for instance on a grid, and add up their "
                    "population."
                ).format(MAX_POINTS, size)
            )
        self.problem, self.demand = problem, DemandRows(problem)
        self.generator = np.random.default_rng(seed)
        self.sites: Ints = np.empty(0, np.int64)
        self.rival = self.sites
        self._n_sampled = _SAMPLE_ROWS

    @property
    @abstractmethod
    def widest_question(self) -> tuple[float, int]:
        """The longest weighted trip that a better plan can use, and the most new sites."""

    @property
    def radius(self) -> float:
        return self.widest_question[0]

    @property
    def dual_radius(self) -> float:
        """The radius that the latest duals were made for."""
        return self.radius

    @property
    def p(self) -> int:
        return self.widest_question[1]

    @property
    @abstractmethod
    def done(self) -> bool:
        """Whether the plan is proven, as closely as was asked."""

    @abstractmethod
    def search(self, pool: ColumnPool, is_new: bool, control: Control) -> None:
        """Look for better plans in a pool. ``is_new`` says that they may be far better."""

    @abstractmethod
    def prove(self, pool: ColumnPool, exact: bool, control: Control) -> None:
        """Close the gap on a complete pool. Without ``exact``, go no further than the root."""

    @abstractmethod
    def certificate(self, pool: ColumnPool, control: Control) -> DualCertificate:
        """Good duals for a pool's rows, for the widest question."""

    @abstractmethod
    def solve_dual(self, pool: ColumnPool, control: Control) -> tuple[Floats, Floats]:
        """Good duals for a pool's rows, and the radii to judge them at, up to ``self.radius``."""

    @abstractmethod
    def judge(self, radius: float, certificate: DualCertificate) -> Bools:
        """Take the bound of a certificate for the whole problem, and mark the sites of any use."""

    @abstractmethod
    def describe(self) -> str:
        """The plan, the bound and the gap, for the log."""

    def draw_seed(self) -> int:
        return int(self.generator.integers(2**31 - 1))

    def _ends(self, control: Control) -> bool:
        return self.done or control.should_stop()

    def _draw(self, count: int) -> Ints:
        """Sites near people, half of them near people whom the plan serves badly."""
        people, _ = self.demand.waiting(self.radius)
        far = people * (self.demand.costs_to(self.sites) > 0.7 * self.radius)
        each = min(count, _MAX_DRAWN) // 2
        return np.union1d(
            draw_sites(self.demand, people, each, self.generator),
            draw_sites(self.demand, far, each, self.generator),
        )

    def _search_nearby(self, control: Control) -> None:
        """Search among ever nearer neighbours of the plan's own sites."""
        part, rival = _FARTHEST_PART, self.rival
        while part > _NEAREST_PART and not self._ends(control):
            near = sites_near(self.demand, self.sites, part, _NEIGHBOURS, self.generator)
            before = self.sites
            others = np.concatenate([near, rival, self._draw(2 * self.p)])
            self._search_among(others, False, control)
            part *= 0.5 if self.sites is before else 0.75
            if self.sites is before and self._n_sampled < _MAX_SAMPLES * _SAMPLE_ROWS:
                self._n_sampled *= 2

    def _search_among(self, sites: Ints, is_new: bool, control: Control) -> None:
        """Look for a better plan among its own sites and these, on a sample of the demand."""
        if self._ends(control):
            return
        before, size = self.sites, self._n_sampled + self._n_sampled * self.p // 100
        sample = self.demand.sample(size, before, self.radius, self.generator)
        fresh = self.generator.permutation(np.setdiff1d(sites, before))
        pool = ColumnPool.of_first(sample, np.append(before, fresh), self.radius, control.part(0.6))
        self.search(pool, is_new, control.quiet())
        if self.sites is not before:
            control.log(self.describe())
