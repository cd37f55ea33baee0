"""Costs that list only a few of very many sites, for finding plans. They prove nothing."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints
from .source import CostSource, SparseCosts


class ShortlistedCosts(CostSource):
    """``within`` gives the trips to the ascending ``sites``, and to each point's ``best`` site."""

    def __init__(self, source: CostSource, sites: Ints, best: tuple[Floats, Ints]) -> None:
        self._source, self._sites, self._best = source, sites.astype(np.int32), best
        self._fewer = source.with_sites(sites)
        self.n_demand, self.n_sites = source.n_demand, source.n_sites
        self.rows_at_once = source.rows_at_once

    def within(self, rows: Ints, limits: Floats) -> SparseCosts:
        start, listed, costs = self._fewer.within(rows, limits)
        found, found_costs = (np.split(one, start[1:-1]) for one in (self._sites[listed], costs))
        for at, (cost, site) in enumerate(zip(self._best[0][rows], self._best[1][rows])):
            position = found[at].searchsorted(site)
            if site >= 0 and cost <= limits[at] and site not in found[at][position : position + 1]:
                found[at] = np.insert(found[at], position, site)
                found_costs[at] = np.insert(found_costs[at], position, cost)
        return SparseCosts.of_rows(found[: len(rows)], found_costs[: len(rows)])

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        return self._source.nearest(sites)

    def column(self, site: int, rows: Ints) -> Floats:
        return self._source.column(site, rows)

    def reaching(self, sites: Ints, rows: Ints, limits: Floats) -> SparseCosts:
        return self._source.reaching(sites, rows, limits)
