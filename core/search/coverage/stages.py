"""The stages that answer any question about coverage, from the largest problem to the smallest."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.control import Control
from ...common.translation import tr
from ...engines.incidence.sums import sum_by
from ...engines.max_cover.certificate import DualCertificate
from ...engines.max_cover.lagrangian import best_apart
from .aggregation import Aggregation
from .columns import MAX_TRIPS, ColumnPool
from .generation import ColumnGeneration
from .pricing import score_sites
from .question import CoverageQuestion

# Up to this many trips, from this many searches, it is quickest to fetch them all at once.
EASY_TRIPS = 2_000_000
EASY_SEARCHES = 4_000
# A pool with more trips is sifted before a tree searches it, on this many sites for a facility.
_WORTH_SIFTING, _CORE_SITES = 300_000, 12
# As parts of the most trips: how many are ever fetched, and the size of each aggregation.
_FETCHED = 0.75
_STEPS = 0.04, 0.14, 0.45, 0.65, 0.65
_THINNINGS = 5
# Rounds of column generation after an aggregation. Its rows could bear this many times its duals.
_ROUNDS, _ROOM_FOR_DUALS = 8, 1.6


class CoverageSearch(CoverageQuestion):
    """``_left`` are the sites that may be in a better plan, with their latest ``_scores``."""

    _left: Ints
    _scores: Floats | None = None

    def solve(self, control: Control, exact: bool = True) -> None:
        """Improve the plan and the bound until they meet, or the control says stop."""
        if self._ends(control):
            return
        self._left = self.problem.free
        if min(len(self._left), len(self.demand.rows)) > EASY_SEARCHES or self._exceed(EASY_TRIPS):
            self._search_among(self._draw(10 * self.p + 100), True, control.part(0.1))
            if self._ends(control) or not self._narrow_down(control, exact):
                return
        control.log(tr("Fetching the trips to {0:,} sites.").format(len(self._left)))
        pool = ColumnPool.of_all(self.demand, self._left, self.radius, control)
        if pool is None:
            self._warn_of_size(control)
            return
        pool.complete = True
        self._sift(pool, control.part(0.6))
        if not self._ends(control):
            self.prove(pool, exact, control)
        control.log(self.describe())

    def _exceed(self, n_trips: float) -> bool:
        return self.demand.estimate_trips(self.radius, self._left) > n_trips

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

    def _narrow_down(self, control: Control, exact: bool) -> bool:
        """Take plans from ever finer aggregations, and fix sites by reduced cost.

        Returns whether the sites that are left have few enough trips to fetch.
        """
        aggregation, generation = Aggregation(self.demand, self.radius, control), None
        self._left = aggregation.in_order(self._left)
        for step, part in enumerate(_STEPS):
            if not self._exceed(_FETCHED * MAX_TRIPS):
                return True
            aggregation.refine(part * MAX_TRIPS, self.radius, control)
            liked = np.append(self.sites, generation.partly_open()) if generation else self.sites
            shown = aggregation.in_order(np.union1d(aggregation.sites(), liked))
            pool = ColumnPool.of_all(aggregation.demand(), shown, self.radius, control)
            if pool is None:
                break
            self.search(pool, step == 0, control.part(0.4 if generation else 0.2).quiet())
            self._search_nearby(control.part(0.3 if generation else 0.05))
            if generation is None and not self._ends(control):
                duals = self._price_by_cells(pool, aggregation, step == 0, control)
                if step and duals is not None:
                    rows, first_duals = aggregation.disaggregate(duals, _ROOM_FOR_DUALS)
                    generation = ColumnGeneration(self.demand, rows, first_duals, pool)
            del pool
            if generation:
                self._generate_columns(generation, control.part(0.5), control)
            control.log(self.describe())
            if self._ends(control) or not exact:
                return False
            aggregation.narrow(self._left, self._scores)
        if not self._exceed(_FETCHED * MAX_TRIPS):
            return True
        self._warn_of_size(control)
        return False

    def _price_by_cells(
        self, pool: ColumnPool, aggregation: Aggregation, may_thin: bool, control: Control
    ) -> Floats | None:
        """Price the sites by the cells' duals, if there is time, and return those.

        Leaving people out of crowded cells makes for fewer rows, and a weaker bound that is true.
        """
        for attempt in range(_THINNINGS + 1 if may_thin else 1):
            cell_duals, radii = self.solve_dual(pool, control.part(0.4))
            rows, duals = aggregation.disaggregate(cell_duals)
            if not len(rows) or control.should_stop():
                break
            radii = radii[:-1] if attempt and len(radii) > 1 else radii
            seconds = min(self.demand.part(rows, duals).seconds_to_fetch(radii[-1], self._left))
            if seconds <= 0.7 * control.remaining():
                return (
                    cell_duals if self._fix_by_reduced_cost(rows, duals, radii, control) else None
                )
            affordable = duals.sum() * max(control.remaining() / seconds, 0.3)
            pool.demand = pool.demand.thinned(min(affordable, 0.7 * pool.demand.people.sum()))
        if may_thin and not control.should_stop():
            control.log(tr("A bound on so many points and sites needs a longer time limit."))
        return None

    def _generate_columns(
        self, generation: ColumnGeneration, rounds: Control, control: Control
    ) -> None:
        """No round starts once ``rounds`` says stop."""
        for _ in range(_ROUNDS):
            if self._scores is None or self._ends(rounds) or not self._exceed(_FETCHED * MAX_TRIPS):
                return
            pool = generation.pool(self._left, self._scores, self.radius, self.p, control)
            if pool is None:
                return
            duals, radii = self.solve_dual(pool, control.part(0.2))
            generation.resume_from(pool)
            rows = generation.rows[duals > 0]
            if not len(rows) or not self._fix_by_reduced_cost(
                rows, duals[duals > 0], radii, control
            ):
                return
            if generation.has_the_best(self._left, self._scores, self.p):
                return

    def _fix_by_reduced_cost(
        self, rows: Ints, row_duals: Floats, radii: Floats, control: Control
    ) -> bool:
        """Bound the whole problem at these duals, and drop sites. False if told to stop."""
        duals = sum_by(rows, row_duals, len(self.demand.rows))
        scores = score_sites(self.demand.part(rows, row_duals), self._left, radii, control)
        if scores is None:
            return False
        for radius, at_radius in zip(radii.tolist(), scores.T):
            people, _ = self.demand.waiting(radius)
            useful = self.judge(radius, DualCertificate.of(people, duals, at_radius))
        useful |= radii[-1] < self.radius or not useful.any()
        self._left = self._left[useful]
        self._scores = scores[useful, radii[:-1].searchsorted(self.dual_radius)]
        return True

    def _warn_of_size(self, control: Control) -> None:
        if not self._ends(control):
            control.warn(
                tr(
                    "A proof would need more than {0:,} trips in memory, so the plan comes with a "
                    "gap. To close it, use fewer candidate sites, or merge near demand points."
                ).format(MAX_TRIPS)
            )
