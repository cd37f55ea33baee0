"""The relaxation alone: a bound on a cover, and on the use of each of its sites."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...control import Control
from ..matrix import Cover
from .lists import equal_rows, site_totals, sum_by, undominated
from .prices import Relaxation, first_prices
from .swaps import fill_greedily

_ROUNDS = 30
# Room for summing the same prices over the rows as given, and over the merged rows.
_MARGIN = 1e-9


class Screening(NamedTuple):
    """No p sites cover more than ``unpriced`` people plus their ``scores``."""

    unpriced: float
    scores: Floats
    bound: float
    if_open: Floats


def screen(cover: Cover, people: Floats, p: int, needed: float, control: Control) -> Screening:
    """Lower the bound until it is under ``needed``, or until it clearly stays above."""
    people = np.where(np.diff(cover.row_start) > 0, people, 0.0)
    sites = undominated(cover, control)
    prices = np.zeros(cover.n_rows)
    if people.any() and not control.should_stop():
        prices[people > 0] = _good_prices(
            cover.part(people > 0, sites), people[people > 0], p, needed, control
        )
    scores = site_totals(cover, prices) * (1 + _MARGIN)
    unpriced = float((people - prices).sum()) * (1 + _MARGIN)
    top = np.sort(scores[sites])[::-1]
    bound = unpriced + float(top[:p].sum())
    return Screening(unpriced, scores, bound, unpriced + top[: p - 1].sum() + scores)


def _good_prices(cover: Cover, people: Floats, p: int, needed: float, control: Control) -> Floats:
    leads, merged = equal_rows(cover)
    if control.should_stop():
        return np.zeros(len(people))
    cover = cover.part(leads, np.ones(cover.n_sites, bool))
    sizes = sum_by(merged, people, cover.n_rows)
    plan = fill_greedily(cover, sizes, np.empty(0, np.int64), p, control)
    opening = np.bincount(plan, minlength=cover.n_sites).astype(float)
    relaxation = Relaxation(cover, sizes, sizes, p, opening, first_prices(cover, sizes, plan))
    for _ in range(_ROUNDS):
        if relaxation.best.value < needed or control.should_stop():
            break
        relaxation.advance()
        value = relaxation.best.value
        if value - relaxation.reached(np.zeros(len(sizes), bool)) < 0.3 * (value - needed):
            break
    return people * (relaxation.best_prices / sizes)[merged]
