"""The Lagrangian bound, and a first-order method that lowers it.

Give each row a dual value between 0 and its people, and each site the sum of its rows' duals as its
score. No p sites then cover more than ``sum(people - duals)`` plus the p highest scores. A site's
reduced cost is how far its score is below the p-th. That holds for any duals, so the method that
looks for good ones needs no accuracy, and may be stopped at any time.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...common import compiled
from ...common.arrays import Bools, Floats, Ints
from ..incidence.delta_encoding import delta_encode
from ..incidence.matrix import select
from ..incidence.primal_dual import Iterates, iterate
from ..incidence.sums import members_of, starts_of, sum_by, sum_by_list, sum_by_member

# Roughly how many entries one round may visit, and its number of steps otherwise.
_SLICE = 30_000_000
_STEPS = 60
# Interest in a closed site halves with every round. Below this, the site is left out.
_LEAST_INTEREST = 0.1
# With more entries than this, a round merges the rows that its sites cannot tell apart.
_WORTH_MERGING = 50_000


class SiteColumns:
    """Each site's rows. Near sites should come together: the relaxation is quicker then."""

    def __init__(self, start: Ints, rows: Ints, n_rows: int) -> None:
        self.start, self.rows, self.n_rows, self.n_sites = start, rows, n_rows, len(start) - 1
        self._matrix = None
        if not compiled.is_active():
            self._matrix = sparse.csr_matrix(
                (np.ones(len(rows)), rows, start), (self.n_sites, n_rows)
            )

    def totals(self, by_row: Floats) -> Floats:
        if self._matrix is None:
            return sum_by_list(self.start, self.rows, by_row)
        return self._matrix @ by_row

    def of_sites(self, sites: Ints) -> tuple[Ints, Ints]:
        rows, lengths = members_of(self.start, self.rows, sites)
        return starts_of(lengths), rows


class LagrangianBound(NamedTuple):
    """The most people that a plan can cover: at all, and with each site open."""

    value: float
    if_open: Floats
    scores: Floats


def bound_at(columns: SiteColumns, people: Floats, duals: Floats, p: int) -> LagrangianBound:
    """The bound that these duals give, with room for the rounding of its sums."""
    scores = columns.totals(duals)
    top = np.sort(scores)[-p:]
    value = float((people - duals).sum() + top.sum())
    value *= 1 + (columns.n_rows + p + 8) * float(np.finfo(float).eps)
    last = top[0] if len(top) == p else 0.0
    reduced_costs = np.maximum(last - scores, 0)
    return LagrangianBound(value, value - reduced_costs, scores)


def first_guess(columns: SiteColumns, people: Floats, plan: Ints) -> tuple[Floats, Floats]:
    """A fractional plan and duals. The more often the plan covers a row, the less it is worth."""
    times = np.bincount(columns.of_sites(plan)[1], minlength=columns.n_rows)
    return np.bincount(plan, minlength=columns.n_sites).astype(float), people * 0.5**times


def best_apart(scores: Floats, count: int) -> Ints:
    """Up to ``count`` sites with high scores above 0, each the best of a run of neighbours."""
    length = 1 + len(scores) // (4 * count)
    runs = np.append(scores, np.zeros(-len(scores) % length)).reshape(-1, length)
    leaders = runs.argmax(axis=1) + np.arange(0, len(scores), length)
    leaders = leaders[np.argsort(-scores[leaders])[:count]]
    return leaders[scores[leaders] > 0]


class MaxCoverRelaxation:
    """The linear relaxation, solved a round at a time on the sites that matter most.

    Attributes
    ----------
    primal, duals
        The current fractional plan and duals.
    supply
        How often that plan covers each row.
    best, best_duals
        The lowest bound so far, and its duals.
    """

    def __init__(
        self,
        columns: SiteColumns,
        people: Floats,
        sizes: Floats,
        p: int,
        primal: Floats,
        duals: Floats,
    ) -> None:
        """``sizes`` are the likely magnitudes of the rows' duals."""
        self.columns, self.people, self.sizes, self.p = columns, people, sizes, p
        self.primal = primal.copy()
        self.duals = self.best_duals = np.minimum(duals, people)
        self.best = self.latest = bound_at(columns, people, self.duals, p)
        self.supply = np.zeros(columns.n_rows)
        self._balance = 0.4
        self._cardinality_dual = float(np.sort(self.best.scores)[-p:][0])
        self._site_sizes = columns.totals(sizes)
        self._interest = np.zeros(columns.n_sites)

    def _working_sites(self) -> Ints:
        """The open sites, those that were open or wanted of late, and the best of the others."""
        self._interest *= 0.5
        self._interest[self.primal > 0] = 1
        scores = np.where(self._interest < _LEAST_INTEREST, self.latest.scores, 0)
        self._interest[best_apart(scores, 2 * self.p + 30)] = 0.5
        return np.flatnonzero(self._interest >= _LEAST_INTEREST)

    def advance(self) -> None:
        sites = self._working_sites()
        start, rows = self.columns.of_sites(sites)
        if not len(rows):
            self.duals = self.people
        elif len(rows) < _WORTH_MERGING:
            self.duals = self._iterate(sites, start, rows, self.people, self.sizes, self.duals)
        else:
            self.duals = self._iterate_merged(sites, start, rows)
        self.supply = sum_by_member(start, rows, self.primal[sites], len(self.duals))
        self.latest = bound_at(self.columns, self.people, self.duals, self.p)
        if self.latest.value < self.best.value:
            self.best, self.best_duals = self.latest, self.duals

    def _iterate_merged(self, sites: Ints, start: Ints, rows: Ints) -> Floats:
        people, duals = self.people, self.duals
        marks = sum_by_member(start, rows, np.random.default_rng(0).random(len(sites)), len(duals))
        _, first, kind = np.unique(marks, return_index=True, return_inverse=True)
        leads = np.bincount(first, minlength=len(duals)) > 0
        kind = (np.cumsum(leads) - 1)[first][kind]
        most, sizes, old = (sum_by(kind, one, len(first)) for one in (people, self.sizes, duals))
        merged = select(start, rows, np.ones(len(sites), bool), leads)
        new = self._iterate(sites, *merged, most, sizes, old)
        # Each row keeps its own dual as far as it can, for it knows of the sites left out.
        kept = np.divide(new, old, out=np.ones(len(old)), where=new < old)
        raised = np.divide(new - old, most - old, out=np.zeros(len(old)), where=new > old)
        return np.minimum(duals * kept[kind] + (people - duals) * raised[kind], people)

    def _iterate(
        self, sites: Ints, start: Ints, rows: Ints, people: Floats, sizes: Floats, duals: Floats
    ) -> Floats:
        """Move the plan on these sites, and return the duals of these rows."""
        mean = float(self._site_sizes[sites].mean()) or 1.0
        site_steps = 1 / (self._site_sizes[sites] + mean)
        row_steps = sizes / np.maximum(np.bincount(rows, minlength=len(sizes)), 1)
        by_site = Iterates.starting_at(self.primal[sites], site_steps, self._cardinality_dual)
        by_row = Iterates.starting_at(duals, -row_steps, 1.0, people)
        budget = _SLICE * (4 if compiled.is_active() else 1)
        steps = int(np.clip(budget // (len(rows) + 10 * len(duals)), 2, _STEPS))
        encoded, p = delta_encode(start, rows, len(duals)), float(self.p)
        self._cardinality_dual = iterate(
            encoded, by_site, by_row, 1 / self._balance, 0, steps, p, mean / len(sites)
        )

        # Steps do best when the plan and the duals travel about equally far.
        site_move = ((by_site.latest - self.primal[sites]) ** 2 / site_steps).sum()
        dual_move = ((by_row.latest - duals) ** 2 / np.maximum(row_steps, 1e-300)).sum()
        if site_move > 0 and dual_move > 0:
            wanted = np.clip(np.sqrt(dual_move / site_move), 0.02, 50)
            self._balance = float(self._balance**0.7 * wanted**0.3)
        self.primal[sites] = by_site.latest
        return np.minimum(by_row.latest, people)

    def reached(self, required: Bools) -> float:
        """About how many people the fractional plan covers, less a fine for ``required`` rows."""
        short = np.maximum(1 - self.supply, 0)
        excess = max(self.primal.sum() - self.p, 0) * self._cardinality_dual
        lost = np.where(required, np.minimum(2 * self.duals + self.sizes, self.people), self.people)
        return float(self.people.sum() - (lost * short).sum() - excess)
