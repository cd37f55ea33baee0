"""The linear relaxation of a set covering problem, which can stop and start anywhere."""

from __future__ import annotations

from collections.abc import Iterator

from ...common import compiled
from ...common.arrays import Floats
from ..incidence.delta_encoding import delta_encode, n_terms
from ..incidence.matrix import IncidenceMatrix
from ..incidence.primal_dual import Iterates, iterate

# The most work, in nanoseconds, between two chances to stop.
_LONGEST_STEP = 2e7


class SetCoverRelaxation:
    """``primal`` opens each site in part, and ``duals`` has a value for each row.

    At the optimum every row's primal values add up to at least its ``rhs``, no reduced cost is
    negative, and the primal total is ``value``.
    """

    def __init__(
        self, incidence: IncidenceMatrix, rhs: Floats, primal: Floats, duals: Floats
    ) -> None:
        self.incidence, self.rhs = incidence, rhs
        site_sizes = incidence.site_start[1:] - incidence.site_start[:-1]
        row_sizes = incidence.row_start[1:] - incidence.row_start[:-1]
        self._sites = Iterates.starting_at(primal, 1 / site_sizes, 1.0)
        self._rows = Iterates.starting_at(duals, -1 / row_sizes, rhs)
        self._encoded = delta_encode(incidence.site_start, incidence.site_rows, incidence.n_rows)
        self.primal, self.duals = self._sites.latest, self._rows.latest
        self._iteration_work = 0.4 * n_terms(self._encoded) + 2 * (
            incidence.n_rows + incidence.n_sites
        )
        if not compiled.is_active():
            self._iteration_work = 12_000 + 1.5 * self._iteration_work

    @property
    def value(self) -> float:
        """An estimate of the bound, from duals that may not be feasible yet."""
        return float((self.duals * self.rhs).sum())

    def advance(self, count: int, balance: float) -> Iterator[float]:
        """Anchor at the latest point, and iterate. Yields the work done, in nanoseconds.

        A larger ``balance`` keeps the duals nearer to feasible.
        """
        self._sites.restart()
        self._rows.restart()
        step = max(1, int(_LONGEST_STEP / self._iteration_work))
        for first in range(0, count, step):
            end = min(first + step, count)
            iterate(self._encoded, self._sites, self._rows, float(balance), first, end, 0.0, 0.0)
            yield (end - first) * self._iteration_work
