"""The first-order method for the linear relaxations of both covering problems.

It seeks the saddle point of ``y @ (rhs - A x) + z (sum(x) - p)`` over x >= 0 and 0 <= y <= upper.
In set covering z stays at 1, the cost of a site. In maximal covering it is the dual of the limit p.

The method is the primal-dual hybrid gradient with diagonal steps, reflection and Halpern's anchor
(Lu and Yang 2024). No proof rests on its arithmetic: it only proposes duals, for a bound to check.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...common.arrays import Floats
from ...common.compiled import kernel
from .delta_encoding import row_sums, site_sums


class Iterates(NamedTuple):
    """The primal or the dual values, each stepping to bring its sum to its target."""

    current: Floats
    anchor: Floats
    latest: Floats
    reflection: Floats
    sums: Floats
    step: Floats
    target: Floats
    upper: Floats

    @classmethod
    def starting_at(
        cls, values: Floats, step: Floats, target: Floats | float, upper: Floats | float = np.inf
    ) -> Iterates:
        arrays = np.empty((len(cls._fields), len(values)))
        arrays[:5], arrays[5], arrays[6], arrays[7] = values, step, target, upper
        return cls._make(arrays)

    def restart(self) -> None:
        """Anchor at the latest point."""
        self.current[:] = self.anchor[:] = self.latest


@kernel(allocates=False, fastmath=True)
def _step(side: Iterates, scale: float, pull: float) -> None:
    current, anchor, latest, reflection, sums, step, target, upper = side
    for at in range(len(current)):
        moved = current[at] + scale * step[at] * (sums[at] - target[at])
        latest[at] = min(max(moved, 0.0), upper[at])
    for at in range(len(current)):
        reflection[at] = reflected = 2 * latest[at] - current[at]
        current[at] = reflected + pull * (anchor[at] - reflected)


def _iterate_plain(
    encoded: Any,
    sites: Iterates,
    rows: Iterates,
    balance: float,
    first: int,
    end: int,
    p: float,
    cardinality_step: float,
) -> float:
    """The same iterations in fewer calls of numpy.

    Every step scales, so with the values kept ``iteration + 1`` times as large, the pull of the
    anchor is one addition. The steps and the targets are part of the matrices.
    """
    n_sites, n_rows, is_capped = len(sites.step), len(rows.step), np.isfinite(rows.upper).any()
    site_moves = _with_steps(encoded[0], balance * sites.step, 1.0)
    row_moves = _with_steps(encoded[1], rows.step / balance, rows.target)
    primal, duals, reflection = (
        (first + 1) * sites.current,
        np.empty(n_rows + 1),
        np.empty(n_sites + 1),
    )
    anchor = latest = float(sites.target[0])
    duals[:-1], duals[-1] = (first + 1) * rows.current, (first + 1) * anchor
    own_duals, reflected = duals[:-1], reflection[:-1]
    for scale in range(first + 1, end + 1):
        move = site_moves * duals
        primal += move
        if scale == end:
            sites.latest[:] = np.maximum(primal, 0) / scale
        np.add(np.abs(primal, out=primal), move, out=reflected)
        np.add(reflected, sites.anchor, out=primal)
        reflection[-1] = scale
        moved = row_moves * reflection
        moved += own_duals
        np.maximum(moved, 0, out=moved)
        if is_capped:
            np.minimum(moved, scale * rows.upper, out=moved)
        if scale == end:
            rows.latest[:] = moved / scale
        np.subtract(moved, own_duals, out=own_duals)
        own_duals += moved
        own_duals += rows.anchor
        if cardinality_step:
            excess = reflected.sum() - scale * p
            latest = max(duals[-1] + cardinality_step / balance * excess, 0.0) / scale
        duals[-1] = 2 * scale * latest - duals[-1] + anchor
    sites.current[:], rows.current[:] = primal / (end + 1), own_duals / (end + 1)
    sites.target[:] = duals[-1] / (end + 1)
    return latest


def _with_steps(
    sums: sparse.csc_matrix, steps: Floats, targets: Floats | float
) -> sparse.csc_matrix:
    """Times some values and a 1 after them, this gives ``steps * (sums @ values - targets)``."""
    n_moved, n_values = sums.shape
    entries = np.concatenate([steps.take(sums.indices), -steps * targets])
    moved = np.concatenate([sums.indices, np.arange(n_moved, dtype=np.int32)])
    start = np.append(sums.indptr, np.int32(len(moved)))
    return sparse.csc_matrix((entries, moved, start), shape=(n_moved, n_values + 1))


@kernel(plain=_iterate_plain, allocates=False, fastmath=True)
def iterate(
    encoded: Any,
    sites: Iterates,
    rows: Iterates,
    balance: float,
    first: int,
    end: int,
    p: float,
    cardinality_step: float,
) -> float:
    """Make the iterations from ``first`` up to ``end`` since the anchor, and return the latest z.

    The sites' targets all hold z, which stays as it is if ``cardinality_step`` is 0. A larger
    ``balance`` takes longer primal steps, and shorter dual ones.
    """
    z = anchor = latest = sites.target[0]
    for iteration in range(first, end):
        pull = 1 / (iteration + 2)
        site_sums(encoded, rows.current, sites.sums)
        _step(sites, balance, pull)
        row_sums(encoded, sites.reflection, rows.sums)
        _step(rows, 1 / balance, pull)
        if cardinality_step:
            latest = max(z + cardinality_step / balance * (sites.reflection.sum() - p), 0.0)
            sites.target[:] = z = (1 - pull) * (2 * latest - z) + pull * anchor
    return latest
