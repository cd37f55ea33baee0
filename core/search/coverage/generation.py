"""Column generation: a relaxation on true rows, which takes in the sites that price best.

Rows that are left out count as covered, so its duals hold for the whole problem as they are.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.control import Control
from ...engines.max_cover.lagrangian import best_apart
from .columns import MAX_TRIPS, ColumnPool
from .demand_rows import DemandRows

# As parts of the most trips: the size of a pool, and of the sites that are new in it.
_POOL, _NEW = 0.4, 0.12
# For each facility.
_MAX_NEW_SITES = 40
# As a part of the people: a fall in the bound that is not worth another round.
_NEGLIGIBLE = 5e-4


class ColumnGeneration:
    """``rows`` number the demand's rows, and ``duals`` are their first duals, from a ``pool``."""

    def __init__(self, demand: DemandRows, rows: Ints, duals: Floats, pool: ColumnPool) -> None:
        self.rows, self._duals = rows, duals
        self._demand = demand.part(rows, demand.people[rows])
        self._primal = np.zeros(demand.problem.costs.n_sites)
        self._taken = np.zeros(len(self._primal), bool)
        self._negligible = _NEGLIGIBLE * demand.people.sum()
        self.resume_from(pool)

    def resume_from(self, pool: ColumnPool) -> None:
        """Keep a pool's fractional plan, and its duals if it has these rows."""
        if pool.relaxed:
            self._primal[:], self._taken[:] = 0, False
            self._primal[pool.sites], self._taken[pool.sites] = pool.relaxed[0], True
            if pool.demand is self._demand:
                self._duals = pool.relaxed[1]

    def partly_open(self) -> Ints:
        return np.flatnonzero(self._primal)

    def has_the_best(self, sites: Ints, scores: Floats, p: int) -> bool:
        """Whether the sites outside the latest pool hardly raise the bound."""
        everywhere, inside = (
            np.sort(some)[-p:].sum() for some in (scores, scores[self._taken[sites]])
        )
        return bool(everywhere - inside <= self._negligible)

    def pool(
        self, sites: Ints, scores: Floats, radius: float, p: int, control: Control
    ) -> ColumnPool | None:
        """The open ``sites``, and the best of the others. Near ones come together."""
        chosen, taken = self._primal[sites] > 0, self._taken[sites]
        length = self._demand.estimate_trips(radius, sites) / len(sites) + 1
        n_new = min(int(_NEW * MAX_TRIPS / length), _MAX_NEW_SITES * p) + 1
        chosen[best_apart(np.where(taken, 0, scores), n_new)] = True
        room = int(_POOL * MAX_TRIPS / length) - np.count_nonzero(chosen)
        if room > 0:
            chosen[best_apart(np.where(taken & ~chosen, scores, 0), room)] = True
        pool = ColumnPool.of_all(self._demand, sites[chosen], radius, control)
        if pool is not None:
            pool.relaxed = self._primal[pool.sites], self._duals
        return pool
