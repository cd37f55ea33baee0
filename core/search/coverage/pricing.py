"""Pricing: every site's score at given duals, in one pass over trips that are never stored."""

from __future__ import annotations

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.compiled import kernel
from ...common.control import Control
from ...costs.source import SparseCosts
from .demand_rows import DemandRows


def score_sites(
    dual_rows: DemandRows, sites: Ints, radii: Floats, control: Control
) -> Floats | None:
    """``scores[site, k]``, the duals of the rows within the ascending ``radii[k]`` of the site.

    ``dual_rows`` holds the duals in place of its people. None if told to stop.
    """
    by_rows, by_sites = dual_rows.seconds_to_fetch(radii[-1], sites)
    rings = (_by_sites if by_sites < by_rows else _by_rows)(dual_rows, sites, radii, control)
    return None if rings is None else np.cumsum(rings, axis=1, out=rings)


def _by_sites(dual_rows: DemandRows, sites: Ints, radii: Floats, control: Control) -> Floats | None:
    rings, step = np.zeros((len(sites), len(radii))), dual_rows.problem.costs.sites_at_once
    for first in range(0, len(sites), step):
        if control.should_stop():
            return None
        control.progress(first / len(sites))
        trips, own = (
            dual_rows.reaching(sites[first : first + step], radii[-1]),
            rings[first:][:step],
        )
        cells = trips.row_of_each() * len(radii) + radii.searchsorted(trips.costs)
        own.ravel()[:] = np.bincount(cells, dual_rows.people[trips.sites], own.size)
    return rings


def _by_rows(dual_rows: DemandRows, sites: Ints, radii: Floats, control: Control) -> Floats | None:
    rings = np.zeros((dual_rows.problem.costs.n_sites, len(radii)))
    for first in range(0, len(dual_rows.rows), dual_rows.rows_at_once):
        if control.should_stop():
            return None
        control.progress(first / len(dual_rows.rows))
        some = slice(first, first + dual_rows.rows_at_once)
        trips = dual_rows.problem.weighted_within(dual_rows.rows[some], radii[-1])
        _add_to_rings(rings, trips, dual_rows.people[some], radii)
    return rings[sites]


def _add_to_rings_plain(rings: Floats, trips: SparseCosts, people: Floats, radii: Floats) -> None:
    cells = trips.sites.astype(np.int64) * len(radii) + radii.searchsorted(trips.costs)
    for row, amount in enumerate(people):
        rings.ravel()[cells[trips.start[row] : trips.start[row + 1]]] += amount


@kernel(plain=_add_to_rings_plain, allocates=False)
def _add_to_rings(rings: Floats, trips: SparseCosts, people: Floats, radii: Floats) -> None:
    """Add each row's people to each of its sites, at the first radius that holds the trip."""
    for row in range(len(people)):
        for entry in range(np.uint64(trips.start[row]), np.uint64(trips.start[row + 1])):
            ring, cost = 0, trips.costs[entry]
            for k in range(len(radii) - 1):
                ring += cost > radii[k]
            rings[np.uint32(trips.sites[entry]), np.uint32(ring)] += people[row]
