"""What the questions about coverage have in common, and the stages that answer any of them."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ...common.control import Control
from ...common.errors import TooLargeError
from ...common.translation import tr
from ...engines.incidence.sums import sum_by
from ...engines.max_cover.certificate import DualCertificate
from ...engines.max_cover.lagrangian import best_apart
from ...model.problem import SiteProblem
from .aggregation import Aggregation
from .columns import MAX_TRIPS, ColumnPool
from .demand_rows import DemandRows
from .drawing import draw_sites, sites_near
from .pricing import score_sites

# The most demand points, and the most sites, of a problem with a share or a coverage limit.
MAX_POINTS = 2_000_000

# Up to this many trips, from this many searches, it is quickest to fetch them all at once.
EASY_TRIPS = 2_000_000
EASY_SEARCHES = 4_000
# Up to this part of the most trips, they are all fetched as soon as there is a first plan.
_FETCHED_UNSEEN = 0.75
# A pool with more trips is sifted before a tree searches it, on this many sites for a facility.
_WORTH_SIFTING, _CORE_SITES = 300_000, 12
_SAMPLE_ROWS = 9_000
# The neighbours of a site are the best sites of this part of its rows, nearest first.
_FARTHEST_PART, _NEAREST_PART = 0.2, 0.002
_MAX_DRAWN = 4_000
_THINNINGS = 3
# As parts of the most trips: the size of each aggregation, and how many are fetched after it.
_STEPS = (0.03, 0.2), (0.06, 0.5), (0.12, 0.8), (0.25, 0.8), (0.4, 0.8), (0.4, 0.8)


class CoverageSearch(ABC):
    """A question, with the best plan and bound so far.

    Attributes
    ----------
    sites
        The new sites of the best plan.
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

    @property
    @abstractmethod
    def widest_question(self) -> tuple[float, int]:
        """The longest weighted trip that a better plan can use, and the most new sites."""

    @property
    def radius(self) -> float:
        return self.widest_question[0]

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

    def solve(self, control: Control, exact: bool = True) -> None:
        """Improve the plan and the bound until they meet, or the control says stop."""
        if self._ends(control):
            return
        sites: Ints | None = self.problem.free
        searches = min(len(self.problem.free), len(self.demand.rows))
        if (
            searches > EASY_SEARCHES
            or self.demand.estimate_trips(self.radius, self.problem.free) > EASY_TRIPS
        ):
            self._search_among(self._draw(10 * self.p + 100), True, control.part(0.1))
            sites = None if self._ends(control) else self._narrow_down(control, exact)
        if sites is None:
            return
        control.log(tr("Fetching the trips to {0:,} sites.").format(len(sites)))
        pool = ColumnPool.of_all(self.demand, sites, self.radius, control)
        if pool is None:
            self._warn_of_size(control)
        else:
            pool.complete = True
            self._sift(pool, control.part(0.6))
            if not self._ends(control):
                self.prove(pool, exact, control)
            control.log(self.describe())

    def _ends(self, control: Control) -> bool:
        return self.done or control.should_stop()

    def _sift(self, pool: ColumnPool, control: Control) -> None:
        """Take plans from the sites that the relaxation likes, and drop those that it rules out."""
        while pool.n_trips > _WORTH_SIFTING and not self._ends(control):
            before, radius, certificate = self.sites, self.radius, self.certificate(pool, control)
            liked = best_apart(certificate.scores, _CORE_SITES * self.p)
            core = np.concatenate([liked, pool.partly_open(), pool.columns_of(before)])
            self.search(pool.part(np.unique(core)), False, control.quiet())
            self.prune(pool, radius, certificate, control)
            if self.sites is before:
                return
            control.log(self.describe())

    def prune(
        self, pool: ColumnPool, radius: float, certificate: DualCertificate, control: Control
    ) -> None:
        """Drop the columns that no better plan uses, by a certificate for this radius."""
        if not self._ends(control):
            useful = self.judge(radius, certificate)
            if not self._ends(control):
                pool.keep(useful, self.radius)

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
        part = _FARTHEST_PART
        while part > _NEAREST_PART and not self._ends(control):
            near = sites_near(self.demand, self.sites, part, 8, self.generator)
            before = self.sites
            self._search_among(np.append(near, self._draw(2 * self.p)), False, control)
            part *= 0.5 if self.sites is before else 0.75

    def _search_among(self, sites: Ints, is_new: bool, control: Control) -> None:
        """Look for a better plan among its own sites and these, on a sample of the demand."""
        if self._ends(control):
            return
        before, size = self.sites, _SAMPLE_ROWS + _SAMPLE_ROWS * self.p // 100
        sample = self.demand.sample(size, before, self.radius, self.generator)
        fresh = self.generator.permutation(np.setdiff1d(sites, before))
        pool = ColumnPool.of_first(sample, np.append(before, fresh), self.radius, control.part(0.6))
        self.search(pool, is_new, control.quiet())
        if self.sites is not before:
            control.log(self.describe())

    def _narrow_down(self, control: Control, exact: bool) -> Ints | None:
        """Take plans and duals from ever finer aggregations, and fix sites by reduced cost.

        Returns the sites that are left once their trips are few enough; None if that never comes.
        """
        aggregation, sites = Aggregation(self.demand, self.radius, control), self.problem.free
        if self.demand.estimate_trips(self.radius, sites) <= _FETCHED_UNSEEN * MAX_TRIPS:
            return aggregation.in_order(sites)
        for step, (aggregate_part, fetched_part) in enumerate(_STEPS):
            aggregation.refine(aggregate_part * MAX_TRIPS, self.radius, control)
            shown = aggregation.in_order(np.union1d(aggregation.sites(), self.sites))
            pool = ColumnPool.of_all(aggregation.demand(), shown, self.radius, control)
            if pool is None:
                break
            before = self.sites
            self.search(pool, step == 0, control.part(0.25).quiet())
            if step == 0 or self.sites is not before:
                self._search_nearby(control.part(0.15))
            if self._ends(control):
                break
            question = self._affordable_duals(pool, aggregation, sites, step == 0, control)
            del pool
            if question is not None:
                sites = self._fix_by_reduced_cost(sites, *question, aggregation, control)
            control.log(self.describe())
            if self._ends(control) or not exact:
                return None
            if self.demand.estimate_trips(self.radius, sites) <= fetched_part * MAX_TRIPS:
                return aggregation.in_order(sites)
        self._warn_of_size(control)
        return None

    def _affordable_duals(
        self,
        pool: ColumnPool,
        aggregation: Aggregation,
        sites: Ints,
        may_thin: bool,
        control: Control,
    ) -> tuple[Ints, Floats, Floats] | None:
        """Rows, their duals and the radii to judge them at, if there is time to score the sites.

        Leaving people out of crowded cells makes for fewer rows, and a weaker bound that is true.
        """
        for attempt in range(_THINNINGS + 1 if may_thin else 1):
            cell_duals, radii = self.solve_dual(pool, control.part(0.4))
            rows, duals = aggregation.disaggregate(cell_duals)
            if not len(rows) or control.should_stop():
                break
            radii = radii[:-1] if attempt and len(radii) > 1 else radii
            seconds = min(self.demand.part(rows, duals).seconds_to_fetch(radii[-1], sites))
            if seconds <= 0.7 * control.remaining():
                return rows, duals, radii
            affordable = duals.sum() * max(control.remaining() / seconds, 0.3)
            pool.demand = pool.demand.thinned(min(affordable, 0.7 * pool.demand.people.sum()))
        if may_thin and not control.should_stop():
            control.log(tr("A bound on so many points and sites needs a longer time limit."))
        return None

    def _fix_by_reduced_cost(
        self,
        sites: Ints,
        rows: Ints,
        row_duals: Floats,
        radii: Floats,
        aggregation: Aggregation,
        control: Control,
    ) -> Ints:
        """Bound the whole problem at these duals, and return the sites that are of any use."""
        duals = sum_by(rows, row_duals, len(self.demand.rows))
        scores = score_sites(self.demand.part(rows, row_duals), sites, radii, control)
        if scores is None:
            return sites
        for radius, at_radius in zip(radii.tolist(), scores.T):
            people, _ = self.demand.waiting(radius)
            useful = self.judge(radius, DualCertificate.of(people, duals, at_radius))
        if radii[-1] < self.radius or not useful.any():
            return sites
        aggregation.narrow(sites[useful], scores[useful, -1])
        return sites[useful]

    def _warn_of_size(self, control: Control) -> None:
        if not self._ends(control):
            control.warn(
                tr(
                    "A proof would need more than {0:,} trips in memory, so the plan comes with a "
                    "gap. To close it, use fewer candidate sites, or merge near demand points."
                ).format(MAX_TRIPS)
            )
