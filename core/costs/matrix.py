"""Costs that the caller already holds as a full matrix."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.arrays import Floats, Ints, is_all
from ..common.errors import InputError
from ..common.translation import tr
from .source import CostSource, SparseCosts


class MatrixCosts(CostSource):
    """``matrix[demand, site]``; infinite where there is no trip."""

    def __init__(self, matrix: ArrayLike) -> None:
        self.matrix = checks.numbers(matrix, "costs")
        if self.matrix.ndim != 2 or self.matrix.size == 0:
            raise InputError(
                tr(
                    "costs must have a row for each demand point and a column for each site, but "
                    "has the shape {0}."
                ).format(self.matrix.shape)
            )
        if not self.matrix.min() >= 0:
            row, site = np.argwhere(~(self.matrix >= 0))[0]
            raise InputError(
                tr(
                    "costs[{0}, {1}] is {2}. Costs must be 0 or more; use inf where there is no "
                    "trip."
                ).format(row, site, self.matrix[row, site]),
                [row],
            )
        self.n_demand, self.n_sites = self.matrix.shape

    def within(self, rows: Ints, limits: Floats) -> SparseCosts:
        return SparseCosts.of_dense(self.matrix[rows], limits[:, None])

    def nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        block = self.matrix if is_all(sites, self.n_sites) else self.matrix.take(sites, axis=1)
        which = block.argmin(axis=1)
        costs = block[np.arange(self.n_demand), which]
        which[np.isinf(costs)] = -1
        return costs, which

    def column(self, site: int, rows: Ints) -> Floats:
        return self.matrix[rows, site]

    def reaching(self, sites: Ints, rows: Ints, limits: Floats) -> SparseCosts:
        return SparseCosts.of_dense(
            np.ascontiguousarray(self.matrix.T[np.ix_(sites, rows)]), limits
        )

    def block(self, rows: Ints) -> Floats:
        return self.matrix[rows]
