"""What a radius search does once its covers grow large.

A sample that grows by violators then needs hundreds of rounds, each slow to pose. Rows that are
spread evenly from the start, a net, do better: a coarse one for the bound, a fine one for the plan.
"""

from __future__ import annotations

import numpy as np

from ...common import compiled
from ...common.arrays import Ints
from ...model.problem import SiteProblem
from ..coverage.aggregation import Aggregation
from ..coverage.demand_rows import DemandRows
from ..radius.descent import RadiusSearch
from ..radius.sites import SiteSpace
from ..radius.store import TripStore
from .bound import raise_bound_on
from .swaps import descend_on

_LEAST_FACILITIES = 30
# The first radius for a bound, as a part of the plan's, and for a plan, as a multiple of the bound.
_GUESS, _ABOVE_BOUND = 0.7, 1.16
# As a part of the plan's radius. A longer leap may take all the time, and leave no plan to show.
_FIRST_LEAP = 0.2
# Without numba, the nets and that leap are this many times smaller.
_WITHOUT_NUMBA = 3
# The coarse net's rows for each facility, and the most trips of those rows to all the sites.
_BOUND_ROWS, _BOUND_TRIPS = 80, 9_000_000
# The fine net's trips for each facility, and in all. A swap takes time in proportion to the first.
_PLAN_TRIPS, _MAX_PLAN_TRIPS = 50_000, 26_000_000


def pays_for(problem: SiteProblem, p: int) -> bool:
    """With few facilities the sample stays small, and few points are soon all in it."""
    return p >= _LEAST_FACILITIES and problem.costs.n_demand > SiteSpace.all_rows_up_to


def tighten(problem: SiteProblem, search: RadiusSearch) -> None:
    control, p, sample = search.control.part(0.97), search.p, search.sample

    def with_sample(rows: Ints) -> Ints:
        """The sample has the remote points, which the middle of a cell seldom is."""
        return np.append(rows, np.setdiff1d(sample.rows, rows))

    demand = DemandRows(problem, np.flatnonzero(sample.start.costs > problem.floor))
    cells = Aggregation(demand, search.best.radius, control)
    guess, scale = _GUESS * search.best.radius, 1 if compiled.is_active() else _WITHOUT_NUMBA
    for part in 0.3, 1:
        net = cells.demand()
        length = 1 + net.estimate_trips(guess, problem.free) / len(net.rows)
        cells.split_rows(part * min(_BOUND_ROWS * p, _BOUND_TRIPS / length) / scale, control)
    store = TripStore(problem, cells.in_order(problem.free))
    raise_bound_on(with_sample(cells.demand().rows), guess, store, search, control.part(0.25))
    del store
    if not search.running:
        return
    aim = max(_ABOVE_BOUND * search.lower_bound, (1 - _FIRST_LEAP / scale) * search.best.radius)
    aim = min(aim, search.best.radius)
    cells.refine(min(_PLAN_TRIPS * p, _MAX_PLAN_TRIPS) / scale, aim, control)
    net = cells.demand()
    needed = np.append(search.best.places, problem.best_sites[sample.rows])
    sites = cells.in_order(np.intersect1d(np.append(cells.sites(), needed), problem.free))
    if net.seconds_to_fetch(search.best.radius, sites)[0] < 0.4 * control.remaining():
        descend_on(problem, with_sample(net.rows), sites, aim, search, control)
