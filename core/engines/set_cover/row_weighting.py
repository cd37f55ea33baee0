"""Find small covers by swapping sites, raising the weight of the rows left uncovered.

The idea is the vertex weighting-based tabu search of Zhang, Lü, Su, Li, Fang and Ma (2020).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common import compiled
from ...common.arrays import Floats, Ints
from ...common.compiled import kernel
from ..incidence.matrix import IncidenceMatrix, add_to_sites
from ..incidence.sums import members_of, site_totals

_HUGE = 1 << 60
# Positions in ``_WeightingState.counters``.
_N_OPEN, _N_UNCOVERED, _STEP, _RANDOM = range(4)


class _WeightingState(NamedTuple):
    """``score`` is the weight that opening a closed site covers, or closing an open one uncovers.

    ``owner`` is the only open site of a row, or a dummy site with a huge score if it has none or
    several. ``open_sum`` adds up a row's open sites, which names the owner once one is left.
    """

    weight: Ints
    n_covering: Ints
    open_sum: Ints
    owner: Ints
    uncovered: Ints
    uncovered_at: Ints
    score: Ints
    relief: Ints
    changed: Ints
    open_sites: Ints
    counters: Ints


class RowWeightingSearch:
    """A search that can be paused, and resumed for the same or another number of sites."""

    def __init__(
        self, incidence: IncidenceMatrix, start: Ints, seed: int, weights: Floats | float = 1
    ) -> None:
        self._incidence = incidence
        by_row = np.zeros((6, incidence.n_rows), np.int64)
        by_row[0] = weights
        by_site = np.zeros((4, incidence.n_sites + 1), np.int64)
        counters = np.array([0, incidence.n_rows, 2, seed % 2147483646 + 1], np.int64)
        self._state = _WeightingState._make([*by_row, *by_site, counters])
        self._state.score[:-1] = site_totals(incidence, self._state.weight.astype(float))
        self._state.owner[:], self._state.score[-1] = incidence.n_sites, _HUGE
        self._state.uncovered[:] = self._state.uncovered_at[:] = np.arange(incidence.n_rows)
        _begin(incidence, self._state, start.astype(np.int64))

    def fill(self) -> Ints:
        """Complete the open sites to a cover, greedily."""
        _search(self._incidence, self._state, self._incidence.n_sites, 0)
        return self.open_sites()

    @property
    def weights(self) -> Ints:
        return self._state.weight

    @property
    def n_steps(self) -> int:
        return int(self._state.counters[_STEP])

    def open_sites(self) -> Ints:
        return self._state.open_sites[: self._state.counters[_N_OPEN]].copy()

    def find(self, budget: int, work: float) -> Ints | None:
        """A cover of at most ``budget`` sites, if about ``work`` nanoseconds find one."""
        incidence = self._incidence
        step_work = (
            150
            + 3 * len(incidence.row_sites) ** 2 / (incidence.n_rows * incidence.n_sites)
            + budget
        )
        if not compiled.is_active():
            step_work = 120_000 + 2 * step_work
        found = _search(incidence, self._state, int(budget), int(work / step_work) + 1)
        return self.open_sites() if found else None


@kernel(allocates=False)
def _begin(incidence: IncidenceMatrix, state: _WeightingState, start: Ints) -> None:
    for site in start:
        _open(incidence, state, site)


def _toggle_plain(incidence: IncidenceMatrix, state: _WeightingState, site: int, sign: int) -> None:
    """Open (``sign`` 1) or close (-1) a site, but for the list of those that are open."""
    rows, score, dummy = (
        incidence.rows_of(site).astype(np.intp),
        state.score[site],
        len(state.score) - 1,
    )
    state.n_covering[rows] += sign
    state.open_sum[rows] += sign * site
    n_covering, owners = state.n_covering[rows], state.owner[rows]
    state.owner[rows] = new_owners = np.where(n_covering == 1, state.open_sum[rows], dummy)
    relieved = np.bincount(owners if sign > 0 else new_owners, state.weight[rows], dummy + 1)
    alone = rows[n_covering == (sign > 0)]
    sites, lengths = members_of(incidence.row_start, incidence.row_sites, alone)
    relieved += np.bincount(sites, state.weight[alone].repeat(lengths), dummy + 1)
    state.score[:-1] -= sign * relieved[:-1].astype(np.int64)
    state.score[site], state.changed[site] = score, state.counters[_STEP]
    (uncovered,) = (state.n_covering == 0).nonzero()
    state.uncovered[: len(uncovered)], state.counters[_N_UNCOVERED] = uncovered, len(uncovered)
    state.counters[_N_OPEN] += sign


def _open_plain(incidence: IncidenceMatrix, state: _WeightingState, site: int) -> None:
    state.open_sites[state.counters[_N_OPEN]] = site
    _toggle_plain(incidence, state, site, 1)


def _close_plain(incidence: IncidenceMatrix, state: _WeightingState, site: int) -> None:
    open_sites = state.open_sites[: state.counters[_N_OPEN]]
    open_sites[open_sites == site] = open_sites[-1]
    _toggle_plain(incidence, state, site, -1)


@kernel(plain=_open_plain, allocates=False)
def _open(incidence: IncidenceMatrix, state: _WeightingState, site: int) -> None:
    gain = state.score[site]
    for row in incidence.site_rows[incidence.site_start[site] : incidence.site_start[site + 1]]:
        if state.n_covering[row] == 0:
            add_to_sites(incidence, state.score, row, -state.weight[row])
            state.owner[row] = site
            state.counters[_N_UNCOVERED] -= 1
            last = state.uncovered[state.counters[_N_UNCOVERED]]
            state.uncovered[state.uncovered_at[row]] = last
            state.uncovered_at[last] = state.uncovered_at[row]
        elif state.n_covering[row] == 1:
            state.score[state.owner[row]] -= state.weight[row]
            state.owner[row] = len(state.score) - 1
        state.n_covering[row] += 1
        state.open_sum[row] += site
    state.score[site], state.changed[site] = gain, state.counters[_STEP]
    state.open_sites[state.counters[_N_OPEN]] = site
    state.counters[_N_OPEN] += 1


@kernel(plain=_close_plain, allocates=False)
def _close(incidence: IncidenceMatrix, state: _WeightingState, site: int) -> None:
    loss = state.score[site]
    for row in incidence.site_rows[incidence.site_start[site] : incidence.site_start[site + 1]]:
        state.n_covering[row] -= 1
        state.open_sum[row] -= site
        if state.n_covering[row] == 0:
            add_to_sites(incidence, state.score, row, state.weight[row])
            state.owner[row] = len(state.score) - 1
            state.uncovered[state.counters[_N_UNCOVERED]] = row
            state.uncovered_at[row] = state.counters[_N_UNCOVERED]
            state.counters[_N_UNCOVERED] += 1
        elif state.n_covering[row] == 1:
            state.owner[row] = state.open_sum[row]
            state.score[state.owner[row]] += state.weight[row]
    state.score[site], state.changed[site] = loss, state.counters[_STEP]
    state.counters[_N_OPEN] -= 1
    position = 0
    while state.open_sites[position] != site:
        position += 1
    state.open_sites[position] = state.open_sites[state.counters[_N_OPEN]]


def _cheapest_open_plain(state: _WeightingState, spared: int) -> int:
    sites = state.open_sites[: state.counters[_N_OPEN]]
    sites = sites[(sites != spared) & (state.score[sites] < _HUGE)]
    order = np.lexsort((state.changed[sites], state.score[sites]))
    return sites[order[0]] if len(sites) else len(state.score) - 1


@kernel(plain=_cheapest_open_plain, allocates=False)
def _cheapest_open(state: _WeightingState, spared: int) -> int:
    """The open site that uncovers least, of equals the longest unchanged; else the dummy."""
    best = len(state.score) - 1
    least, oldest = state.score[best], 0
    for site in state.open_sites[: state.counters[_N_OPEN]]:
        loss = state.score[site]
        if loss <= least and site != spared and (loss < least or state.changed[site] < oldest):
            best, least, oldest = site, loss, state.changed[site]
    return best


@kernel(allocates=False)
def _least_loss(incidence: IncidenceMatrix, state: _WeightingState, site: int) -> int:
    """With ``site`` open too, the least that closing one of its neighbours would uncover."""
    first, end = np.uint64(incidence.site_start[site]), np.uint64(incidence.site_start[site + 1])
    least = _HUGE
    for entry in range(first, end):
        row = np.uint32(incidence.site_rows[entry])
        owner = np.uint64(state.owner[row])
        state.relief[owner] += state.weight[row]
        least = min(least, state.score[owner] - state.relief[owner])
    for entry in range(first, end):
        state.relief[np.uint64(state.owner[np.uint32(incidence.site_rows[entry])])] = 0
    return least


def _best_opening_plain(
    incidence: IncidenceMatrix, state: _WeightingState, row: int, elsewhere: int
) -> int:
    sites = incidence.sites_of(row)
    net, changed = state.score[sites].astype(float), state.changed[sites]
    if elsewhere:
        open_sites = state.open_sites[: state.counters[_N_OPEN]]
        slot = np.full(len(state.score), len(open_sites))
        slot[open_sites] = np.arange(len(open_sites))
        rows, lengths = members_of(incidence.site_start, incidence.site_rows, sites)
        cells = (slot[state.owner] * len(sites)).take(rows) + np.arange(len(sites)).repeat(lengths)
        relief = np.bincount(cells, state.weight.take(rows), (len(open_sites) + 1) * len(sites))
        losses = state.score[open_sites, None] - relief.reshape(-1, len(sites))[:-1]
        net -= losses.min(axis=0, initial=elsewhere)
    net[changed == state.counters[_STEP] - 1] = -np.inf
    return sites[np.lexsort((changed, -net))[0]]


@kernel(plain=_best_opening_plain, allocates=False)
def _best_opening(
    incidence: IncidenceMatrix, state: _WeightingState, row: int, elsewhere: int | np.int64
) -> int:
    """The site of ``row`` that gains most, net of the cheapest closing.

    ``elsewhere`` is the least loss as things stand; 0 means that nothing has to close.
    """
    best, most = incidence.row_sites[incidence.row_start[row]], -_HUGE
    for site in incidence.row_sites[incidence.row_start[row] : incidence.row_start[row + 1]]:
        net = state.score[site]
        if net < most or state.changed[site] == state.counters[_STEP] - 1:
            continue
        if elsewhere:
            net -= min(elsewhere, _least_loss(incidence, state, site))
        if net > most or (net == most and state.changed[site] < state.changed[best]):
            best, most = site, net
    return best


@kernel(allocates=False)
def _swap(incidence: IncidenceMatrix, state: _WeightingState, row: int) -> None:
    """Open a site for ``row`` and close another. A huge score spares the last one opened."""
    n_open, dummy = state.counters[_N_OPEN], len(state.score) - 1
    newest = state.open_sites[n_open - 1] if n_open > 1 else dummy
    spared_loss, state.score[newest] = state.score[newest], _HUGE
    site = _best_opening(incidence, state, row, state.score[_cheapest_open(state, dummy)])
    state.score[newest] = spared_loss
    _open(incidence, state, site)
    state.score[newest] += _HUGE // 2
    leaving = _cheapest_open(state, site)
    state.score[newest] -= _HUGE // 2
    _close(incidence, state, leaving)
    # Keep the newcomer last, where the next swap looks for it.
    position = 0
    while state.open_sites[position] != site:
        position += 1
    state.open_sites[position] = state.open_sites[n_open - 1]
    state.open_sites[n_open - 1] = site


def _raise_weights_plain(incidence: IncidenceMatrix, state: _WeightingState) -> None:
    rows = state.uncovered[: state.counters[_N_UNCOVERED]]
    state.weight[rows] += 1
    gained = np.bincount(members_of(incidence.row_start, incidence.row_sites, rows)[0])
    state.score[: len(gained)] += gained


@kernel(plain=_raise_weights_plain, allocates=False)
def _raise_weights(incidence: IncidenceMatrix, state: _WeightingState) -> None:
    for row in state.uncovered[: state.counters[_N_UNCOVERED]]:
        state.weight[row] += 1
        add_to_sites(incidence, state.score, row, np.int64(1))


@kernel(allocates=False)
def _search(incidence: IncidenceMatrix, state: _WeightingState, budget: int, n_swaps: int) -> bool:
    """Fill up to ``budget`` sites greedily, then swap; neither site of a swap undoes the last.

    Constants go to other kernels as ``np.int64``: numba would compile those anew for a literal.
    """
    counters, dummy = state.counters, len(state.score) - 1
    while counters[_N_OPEN] > budget:
        _close(incidence, state, _cheapest_open(state, dummy))
    while counters[_N_UNCOVERED]:
        counters[_STEP] += 1
        counters[_RANDOM] = counters[_RANDOM] * 48271 % 2147483647
        row = state.uncovered[counters[_RANDOM] % counters[_N_UNCOVERED]]
        if counters[_N_OPEN] < budget:
            _open(incidence, state, _best_opening(incidence, state, row, np.int64(0)))
            continue
        if n_swaps <= 0 or budget == 0:
            return False
        n_swaps -= 1
        _swap(incidence, state, row)
        _raise_weights(incidence, state)
    while state.score[_cheapest_open(state, dummy)] == 0:
        _close(incidence, state, _cheapest_open(state, dummy))
    return True
