"""A node of the branch-and-cut tree: what is left to cover, and where its relaxation starts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Bools, Floats, Ints
from ..incidence.matrix import IncidenceMatrix
from .cuts import Cuts
from .reduction import reduce_cover
from .relaxation import SetCoverRelaxation

_IDLE_CUTS_KEPT = 0.93


class SetCoverNode(NamedTuple):
    """``opened`` is open already. It and ``sites`` hold the site numbers of the tree's cover."""

    incidence: IncidenceMatrix
    cuts: Cuts
    sites: Ints
    opened: Ints
    primal: Floats
    duals: Floats

    @classmethod
    def root(cls, incidence: IncidenceMatrix, sites: Ints) -> SetCoverNode:
        primal, duals = np.zeros(incidence.n_sites), np.zeros(incidence.n_rows)
        return cls(incidence, Cuts.none(), sites, sites[:0], primal, duals)

    @property
    def impossible(self) -> bool:
        """Whether some row or cut has fewer sites than it needs."""
        rows, cuts = self.incidence.row_start, self.cuts
        return bool((rows[1:] == rows[:-1]).any() or (np.diff(cuts.start) < cuts.rhs).any())

    def relaxation(self) -> SetCoverRelaxation:
        """Over the rows, and then the cuts."""
        cuts = self.cuts
        return SetCoverRelaxation(
            self.incidence.with_rows(cuts.start, cuts.sites),
            np.concatenate([np.ones(self.incidence.n_rows), cuts.rhs]),
            self.primal,
            np.concatenate([self.duals, cuts.duals]),
        )

    def resuming(
        self, relaxation: SetCoverRelaxation, new_cuts: Cuts, kept: Bools, patient: bool = False
    ) -> SetCoverNode:
        """Start from where ``relaxation`` ended, with the ``kept`` sites.

        Idle cuts go, or if ``patient`` only a few by lot: the next rounds may need them again.
        """
        duals, cut_duals = np.split(relaxation.duals, [self.incidence.n_rows])
        cuts = self.cuts._replace(duals=cut_duals).joined(new_cuts)
        luck = np.random.default_rng(len(cut_duals)).random(len(cut_duals)) if patient else 1.0
        useful = np.concatenate(
            [(cut_duals > 0) | (luck < _IDLE_CUTS_KEPT), np.ones(len(new_cuts.rhs), bool)]
        )
        node = self._replace(cuts=cuts, primal=relaxation.primal, duals=duals)
        return node._part(useful, kept)

    def _part(self, cuts: Bools, sites: Bools) -> SetCoverNode:
        return self._replace(
            incidence=self.incidence.with_sites(sites),
            cuts=self.cuts.part(cuts, sites),
            sites=self.sites[sites],
            primal=self.primal[sites],
        )

    def without(self, sites: Ints) -> SetCoverNode:
        kept = np.ones(len(self.sites), bool)
        kept[sites] = False
        return self._part(np.ones(len(self.cuts.rhs), bool), kept)

    def with_one_of(self, sites: Ints) -> SetCoverNode:
        """Add a row. It takes over the duals of the rows that it dominates."""
        old = self.incidence
        rows = np.concatenate([old.rows_of(site) for site in sites.tolist()])
        dominated = np.bincount(rows, minlength=old.n_rows) == len(sites)
        duals = np.append(self.duals, self.duals[dominated].sum())
        return self._replace(incidence=old.with_rows(np.array([0, len(sites)]), sites), duals=duals)

    def reduced(self) -> SetCoverNode:
        incidence, rows, sites, forced = reduce_cover(self.incidence)
        cuts = self.cuts.given(forced, sites, self.incidence.n_sites)
        opened = np.concatenate([self.opened, self.sites[forced]])
        return SetCoverNode(
            incidence, cuts, self.sites[sites], opened, self.primal[sites], self.duals[rows]
        )
