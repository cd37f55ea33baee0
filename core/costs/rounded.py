"""Another source's costs, rounded up to a multiple of a step."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints
from .source import CostSource, SparseCosts

# 2.1 / 0.3 is just above 7 in floating point, and must not round up to 8 steps.
_ROUNDING = 1e-12


class RoundedCosts(CostSource):
    def __init__(self, source: CostSource, step: float) -> None:
        self.source, self.step = source, step
        self.n_demand, self.n_sites = source.n_demand, source.n_sites
        self.rows_at_once = source.rows_at_once

    def _round(self, costs: Floats) -> Floats:
        return np.ceil(costs / self.step * (1 - _ROUNDING)) * self.step

    def within(self, rows: Ints, limits: Floats) -> SparseCosts:
        trips = self.source.within(rows, limits * (1 + 4 * _ROUNDING))
        costs = self._round(trips.costs)
        return trips.only(costs <= np.repeat(limits, np.diff(trips.start)), costs)

    def reaching(self, sites: Ints, rows: Ints, limits: Floats) -> SparseCosts:
        trips = self.source.reaching(sites, rows, limits * (1 + 4 * _ROUNDING))
        costs = self._round(trips.costs)
        return trips.only(costs <= limits[trips.sites], costs)

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        costs, which = self.source.nearest(sites)
        return self._round(costs), which

    def column(self, site: int, rows: Ints) -> Floats:
        return self._round(self.source.column(site, rows))
