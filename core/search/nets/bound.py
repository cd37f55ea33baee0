"""The largest radius that the linear relaxation refutes, on some rows and every site."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from ...common.control import Control
from ...engines.set_cover.dual_bound import dual_bound
from ...engines.set_cover.relaxation import SetCoverRelaxation
from ..radius.descent import RadiusSearch
from ..radius.store import TripStore

# The iterations at each radius that is tried, between two restarts.
_ITERATIONS = (100,), (100, 100), (100, 300), (100,), (100,), (100,)
_BALANCE = 2.0
# Each radius is this much under the one that should just be refuted, and more after misses.
_MARGIN = 0.001


def raise_bound_on(
    rows: Ints, radius: float, store: TripStore, search: RadiusSearch, control: Control
) -> None:
    """Start at this radius. On a map, the facilities needed fall with its square."""
    existing_costs = search.sample.start.costs
    duals, ceiling, misses = np.zeros(len(existing_costs)), 0.0, 0
    for counts in _ITERATIONS:
        radius = min(max(radius, search.lower_bound), search.best.radius)
        if radius > ceiling:
            store.keep_within(ceiling := 1.1 * radius)
        made = store.incidence(rows[existing_costs[rows] > radius], radius, control)
        if made is None or not len(beyond := made[1]):
            return
        incidence = made[0].with_sites(np.diff(made[0].site_start) > 0)
        ones, closed = np.ones(incidence.n_rows), np.zeros(incidence.n_sites)
        relaxation = SetCoverRelaxation(incidence, ones, closed, duals[beyond])
        for count in counts:
            for _ in relaxation.advance(count, _BALANCE):
                if control.should_stop():
                    break
        duals[beyond] = relaxation.duals
        needed = dual_bound(incidence, relaxation.duals, ones)[0]
        if needed > search.p:
            search.lower_bound = radius
        margin = _MARGIN * (1 if needed > search.p else 4**misses)
        misses += needed <= search.p
        radius *= (max(needed, 0) / search.p) ** 0.5 * (1 - margin)
        if control.should_stop() or abs(radius - search.lower_bound) < _MARGIN * radius:
            return
