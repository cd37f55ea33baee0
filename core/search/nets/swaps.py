"""Better plans from one long search by swaps, which keeps its sites and its weights throughout."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Ints
from ...common.control import Control
from ...engines.set_cover.row_weighting import RowWeightingSearch
from ...model.problem import SiteProblem
from ..radius.descent import RadiusSearch
from ..radius.row_generation import MeasuredPlan
from ..radius.store import TripStore

# Swaps for each facility before a radius is given up, and the work between two polls.
_PATIENCE, _WORK_A_CALL = 40, 3e7
# As parts of the radius. Strides shorten as the swaps that they take grow.
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.03, 0.003
_MAX_FAILURES = 4
# The part of a row's added weight that it keeps from one round to the next.
_MEMORY = 0.9
_NEW_ROWS = 6


def descend_on(
    problem: SiteProblem,
    rows: Ints,
    sites: Ints,
    radius: float,
    search: RadiusSearch,
    control: Control,
) -> None:
    """``sites`` include the best plan's. Points that a plan leaves out join the ``rows``."""
    store, p, existing_costs = TripStore(problem, sites), search.p, search.sample.start.costs
    plan, weights = np.flatnonzero(np.isin(sites, search.best.places)), np.ones(len(existing_costs))
    failures, stride, ceiling = 0, _LONGEST_STRIDE, 0.0
    radius = min(radius, search.best.radius * (1 - stride))
    while search.running and failures < _MAX_FAILURES:
        radius = max(radius, (search.best.radius + 7 * search.lower_bound) / 8)
        ceiling = min(search.best.radius, ceiling if radius <= ceiling else 1.03 * radius)
        store.keep_within(ceiling)
        made = store.incidence(rows[existing_costs[rows] > radius], radius, control)
        if made is None or not np.diff(made[0].row_start).all():
            return
        incidence, beyond = made
        swaps, found = RowWeightingSearch(incidence, plan, len(rows), weights[beyond]), False
        while not found and swaps.n_steps < _PATIENCE * p and not control.should_stop():
            found = swaps.find(p, _WORK_A_CALL) is not None
        if control.should_stop():
            return
        plan, weights[beyond] = swaps.open_sites(), 1 + (swaps.weights - 1) * _MEMORY
        measured = MeasuredPlan.of(search.space, sites[plan])
        search.check(measured, radius)
        missed = np.setdiff1d(np.flatnonzero(measured.costs > radius), rows)
        rows = np.append(rows, missed[:: 1 + len(missed) // (_NEW_ROWS * p)])
        stride = min(stride, max(_LONGEST_STRIDE / (1 + swaps.n_steps / p), _SHORTEST_STRIDE))
        if search.best.radius <= radius * (1 + stride / 2) and found:
            radius = min(radius, search.best.radius) * (1 - stride)
        elif not found:
            radius, failures = min((radius + search.best.radius) / 2, 1.03 * radius), failures + 1
        del made, incidence, swaps
