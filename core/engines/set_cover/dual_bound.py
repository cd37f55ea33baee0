"""The dual bound, on which every proof rests, and the sites' reduced costs.

Give each row a dual value of 0 or more, and call the sum over a site's rows its load. If no load is
above 1, the duals are feasible, and by weak duality no cover is smaller than ``duals @ rhs``. One
that opens a given site is larger by that site's reduced cost, 1 less its load. This holds however
the duals were found. Every site must cost 1. A row's right-hand side is 1; a cut's may be more.
"""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats
from ...common.compiled import kernel
from ..incidence.matrix import IncidenceMatrix, add_to_sites
from ..incidence.sums import sum_by_member

# Sums of up to a million non-negative terms are off by less than this, relatively.
ROUNDING = 1e-9


def dual_bound(incidence: IncidenceMatrix, duals: Floats, rhs: Floats) -> tuple[float, Floats]:
    """A true lower bound on a cover's size, and the same for covers that open each site."""
    duals = np.where(np.isfinite(duals) & (duals > 0), duals, 0.0)
    _make_feasible(incidence, duals, rhs)
    np.maximum(duals, 0.0, out=duals)
    loads = sum_by_member(incidence.row_start, incidence.row_sites, duals, incidence.n_sites)
    scale = max(loads.max(), 1.0)
    bound = float((duals * rhs).sum() / scale) * (1 - ROUNDING) - ROUNDING
    reduced_costs = 1 - loads / scale
    return bound, bound + reduced_costs


def _make_feasible_plain(incidence: IncidenceMatrix, duals: Floats, rhs: Floats) -> None:
    start, sites = incidence.row_start, incidence.row_sites
    # An empty row takes another's load. Its dual may be anything, as nothing covers it.
    firsts, positive = np.minimum(start[:-1], len(sites) - 1), duals > 0
    loads = sum_by_member(start, sites, duals, incidence.n_sites)
    highest = np.maximum.reduceat(loads.take(sites), firsts)
    np.divide(duals, highest, out=duals, where=positive & (highest > 0))
    loads = sum_by_member(start, sites, duals, incidence.n_sites)
    has_slack = np.maximum.reduceat(loads.take(sites), firsts) < 1 - ROUNDING
    for row in np.flatnonzero(positive & has_slack & (rhs == 1)).tolist():
        own = sites[start[row] : start[row + 1]]
        slack = 1 - loads.take(own).max(initial=0)
        if slack > 0:
            duals[row] += slack
            loads[own] += slack


@kernel(allocates=False)
def _max_load(incidence: IncidenceMatrix, loads: Floats, row: int) -> float:
    highest = 0.0
    for entry in range(
        np.uint64(incidence.row_start[row]), np.uint64(incidence.row_start[row + 1])
    ):
        highest = max(highest, loads[np.uint32(incidence.row_sites[entry])])
    return highest


@kernel(plain=_make_feasible_plain)
def _make_feasible(incidence: IncidenceMatrix, duals: Floats, rhs: Floats) -> None:
    """Scale each dual by the highest load of its sites, then raise it by dual ascent."""
    loads = sum_by_member(
        incidence.row_start, incidence.row_sites, duals, len(incidence.site_start) - 1
    )
    for row in range(len(duals)):
        if duals[row] > 0:
            duals[row] /= _max_load(incidence, loads, row)
    loads = sum_by_member(incidence.row_start, incidence.row_sites, duals, len(loads))
    for row in range(len(duals)):
        if duals[row] > 0 and rhs[row] == 1:
            slack = 1 - _max_load(incidence, loads, row)
            if slack > 0:
                duals[row] += slack
                add_to_sites(incidence, loads, row, slack)
