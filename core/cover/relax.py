"""The linear relaxation of a cover, by a first-order method that can stop and start anywhere.

It is the primal-dual hybrid gradient with diagonal steps, reflection and Halpern's anchor (Lu and
Yang 2024). No proof rests on its arithmetic: it only proposes prices, which ``bound`` checks.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .. import compiled
from ..arrays import Floats
from ..compiled import kernel
from .chain import add_up, chain_of, n_terms
from .matrix import Cover


class _Side(NamedTuple):
    """The sites' amounts or the rows' prices. ``signed`` is what the other side adds up."""

    current: Floats
    anchor: Floats
    latest: Floats
    step: Floats
    sums: Floats
    signed: Floats

    @classmethod
    def starting_at(cls, values: Floats, step: Floats) -> _Side:
        size = len(values)
        copies = np.empty((4, size))
        copies[:] = values
        return cls(copies[0], copies[1], copies[2], step, copies[3], np.zeros(2 * size + 1))


class Relaxation:
    """``amounts`` opens each site in part, and ``prices`` charges each row.

    At the optimum every row's amounts add up to at least 1, every site's prices to at most 1, and
    the two totals agree.
    """

    def __init__(self, cover: Cover, amounts: Floats, prices: Floats) -> None:
        site_sizes = cover.site_start[1:] - cover.site_start[:-1]
        row_sizes = cover.row_start[1:] - cover.row_start[:-1]
        self._sites = _Side.starting_at(amounts, 1 / site_sizes)
        self._rows = _Side.starting_at(prices, -1 / row_sizes)
        self._by_site = chain_of(cover.site_start, cover.site_rows, cover.n_rows)
        self._by_row = chain_of(cover.row_start, cover.row_sites, cover.n_sites)
        self.amounts, self.prices = self._sites.latest, self._rows.latest
        self._age, self._balance = 0, 1.0
        terms = n_terms(self._by_site) + n_terms(self._by_row)
        self.iteration_work = 0.6 * terms + 2 * (cover.n_rows + cover.n_sites)
        if not compiled.is_active():
            self.iteration_work = 30_000 + 2 * self.iteration_work

    def restart(self, balance: float) -> None:
        """Anchor at the latest point. A larger ``balance`` keeps the prices nearer to feasible."""
        self._age, self._balance = 0, float(balance)

    def advance(self, n_iterations: int) -> None:
        chains = self._by_site, self._by_row
        _iterate(*chains, self._sites, self._rows, self._balance, self._age, n_iterations)
        self._age += n_iterations


def _step_plain(side: _Side, scale: float, pull: float, publish_reflection: bool) -> None:
    np.maximum(side.current + scale * side.step * (side.sums - 1), 0, out=side.latest)
    reflection = 2 * side.latest - side.current
    side.current[:] = reflection + pull * (side.anchor - reflection)
    side.signed[: len(reflection)] = reflection if publish_reflection else side.current


@kernel(plain=_step_plain, allocates=False, fastmath=True)
def _step(side: _Side, scale: float, pull: float, publish_reflection: bool) -> None:
    current, anchor, latest, step, sums, signed = side
    for at in range(len(current)):
        latest[at] = max(current[at] + scale * step[at] * (sums[at] - 1), 0.0)
    negated = signed[len(current) :]
    for at in range(len(current)):
        reflection = 2 * latest[at] - current[at]
        current[at] = moved = reflection + pull * (anchor[at] - reflection)
        signed[at] = published = reflection if publish_reflection else moved
        negated[at] = -published


def _anchor_plain(side: _Side) -> None:
    side.current[:] = side.anchor[:] = side.signed[: len(side.latest)] = side.latest


@kernel(plain=_anchor_plain, allocates=False)
def _anchor(side: _Side) -> None:
    for at in range(len(side.latest)):
        side.current[at] = side.anchor[at] = side.signed[at] = side.latest[at]
        side.signed[len(side.latest) + at] = -side.latest[at]


@kernel(allocates=False)
def _iterate(
    by_site: Any, by_row: Any, sites: _Side, rows: _Side, balance: float, age: int, count: int
) -> None:
    if age == 0:
        _anchor(sites)
        _anchor(rows)
    for iteration in range(age, age + count):
        pull = 1 / (iteration + 2)
        add_up(by_site, rows.signed, sites.sums)
        _step(sites, balance, pull, count > 0)
        add_up(by_row, sites.signed, rows.sums)
        _step(rows, 1 / balance, pull, count < 0)
