"""The Lagrangian relaxation alone: a bound on the coverage, and on the use of each site."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats
from ...common.control import Control
from .lagrangian import MaxCoverRelaxation, SiteColumns

_ROUNDS = 50
# The relaxation is near enough within this part of the way to the need, or of its own value.
_NEAR_NEED, _NEAR_VALUE = 0.3, 4e-4
# Room for the rounding of sums over millions of rows.
_MARGIN = 1e-9


class DualCertificate(NamedTuple):
    """What a set of duals proves. A site's score is the sum of its rows' duals.

    ``most[k]`` is the most people that k sites can cover, for as many as there are to choose from.
    """

    duals: Floats
    scores: Floats
    most: Floats

    @classmethod
    def of(cls, people: Floats, duals: Floats, scores: Floats) -> DualCertificate:
        constant = np.maximum(people - duals, 0).sum()
        most = np.cumsum(np.append(constant, np.sort(scores)[::-1]))
        return cls(duals, scores * (1 + _MARGIN), most * (1 + _MARGIN))

    def bound(self, p: int) -> float:
        return float(self.most[min(p, len(self.most) - 1)])

    def if_open(self, p: int) -> Floats:
        """For each site, the most that a plan with it can cover."""
        return self.bound(p - 1) + self.scores


def find_certificate(
    columns: SiteColumns,
    people: Floats,
    p: int,
    needed: float | None,
    start: tuple[Floats, Floats],
    control: Control,
) -> tuple[DualCertificate, Floats]:
    """Lower the bound until it is under ``needed``, or until it clearly stays above.

    With None, lower it as far as it goes. It starts from a fractional plan and duals, and returns
    its own fractional plan too.
    """
    if not columns.n_sites or not p:
        none = np.zeros(columns.n_sites)
        return DualCertificate.of(people, people, columns.totals(people)), none
    relaxation = MaxCoverRelaxation(columns, people, people, p, *start)
    for _ in range(_ROUNDS):
        if relaxation.best.value < (needed or 0) or control.should_stop():
            break
        relaxation.advance()
        value = relaxation.best.value
        enough = _NEAR_VALUE * value if needed is None else _NEAR_NEED * (value - needed)
        if value - relaxation.reached(np.zeros(len(people), bool)) < enough:
            break
    certificate = DualCertificate.of(people, relaxation.best_duals, relaxation.best.scores)
    return certificate, relaxation.primal
