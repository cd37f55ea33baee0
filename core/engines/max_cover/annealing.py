"""Good plans: greedy opening, then annealing.

A step draws how much it may lose, and moves one facility to any near site that loses no more
(slice sampling). Now and then, the facility that is missed least jumps to an uncovered row instead.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...common import compiled
from ...common.arrays import Floats, Ints
from ...common.compiled import kernel
from ...common.control import Control
from ..incidence.matrix import IncidenceMatrix
from ..incidence.sums import members_of, scatter, site_totals, starts_of, sum_by_list, times_covered

# The most entries in the table of swaps. Past it, only some of the facilities move at a time.
_TABLE_SIZE = 12_000_000
# Roughly how many entries a call may visit between two polls.
_SLICE = 5_000_000
_STEPS_TO_A_JUMP = 16
# As parts of the heat: where the cooling ends, and where the quench in the last steps does.
_COOLED, _QUENCHED, _QUENCH_SHARE = 0.06, 0.002, 0.12


class _SwapTable(NamedTuple):
    """A plan with a site in each slot, and what every swap would bring.

    ``table[slot, site]`` is the people whom the site covers and who rely on that slot alone; its
    last row is those who have no cover. ``slot_sum`` adds up the slots that cover a row, so it
    names the slot where ``depth`` is 1. Sites that cannot move count twice.
    """

    plan: Ints
    depth: Ints
    slot_sum: Ints
    table: Floats
    scratch: Ints


def _count_plain(
    incidence: IncidenceMatrix, people: Floats, state: _SwapTable, rows: Ints, slot: int, sign: int
) -> None:
    depth, slot_sum = state.depth[rows], state.slot_sum[rows]
    state.depth[rows], state.slot_sum[rows] = depth + sign, slot_sum + sign * slot
    if sign < 0:
        depth, slot_sum = depth - 1, slot_sum - slot
    changing = depth <= 1
    rows, losers = rows[changing], np.where(depth == 0, -1, slot_sum)[changing]
    for loser in set(losers.tolist()):
        own = rows[losers == loser]
        amounts = sign * people[own]
        lost = scatter(incidence.row_start, incidence.row_sites, own, amounts, incidence.n_sites)
        state.table[loser] -= lost
        if loser < 0:
            state.table[slot] += lost


@kernel(plain=_count_plain, allocates=False)
def _count(
    incidence: IncidenceMatrix, people: Floats, state: _SwapTable, rows: Ints, slot: int, sign: int
) -> None:
    """Let a slot cover these rows (``sign`` 1), or no longer (-1), keeping the state true."""
    gains, own = state.table[-1], state.table[slot]
    for row in rows:
        others = state.depth[row] - (sign < 0)
        other_slot = state.slot_sum[row] - slot * (sign < 0)
        state.depth[row] += sign
        state.slot_sum[row] += sign * slot
        amount = sign * people[row]
        sites = incidence.row_sites[incidence.row_start[row] : incidence.row_start[row + 1]]
        if others == 0:
            for site in sites:
                gains[np.uint32(site)] -= amount
                own[np.uint32(site)] += amount
        elif others == 1:
            theirs = state.table[other_slot]
            for site in sites:
                theirs[np.uint32(site)] -= amount


def _without_plain(rows: Ints, others: Ints, found: Ints) -> int:
    rows = rows[others[others[:-1].searchsorted(rows)] != rows]
    found[: len(rows)] = rows
    return len(rows)


@kernel(plain=_without_plain, allocates=False)
def _without(rows: Ints, others: Ints, found: Ints) -> int:
    """Write the ``rows`` that are not among ``others``, and return how many. Both ascend."""
    size = at = other = 0
    while at < len(rows):
        row = found[size] = rows[at]
        rival = others[other] if other < len(others) else row + 1
        size += row < rival
        at += row <= rival
        other += rival <= row
    return size


def _near_site_plain(
    state: _SwapTable, sites: Ints, slot: int, allowance: float, draw: float
) -> int:
    own, site = state.table[slot], state.plan[slot]
    allowed = sites[state.table[-1].take(sites) + own.take(sites) >= own[site] - allowance]
    return allowed[int(draw * len(allowed))] if len(allowed) else site


@kernel(plain=_near_site_plain, allocates=False)
def _near_site(state: _SwapTable, sites: Ints, slot: int, allowance: float, draw: float) -> int:
    """One of the ``sites`` that the slot can move to at a loss of no more than ``allowance``."""
    gains, own, allowed, size = state.table[-1], state.table[slot], state.scratch, 0
    least = own[state.plan[slot]] - allowance
    for site in sites:
        allowed[np.uint64(size)] = site
        size += gains[np.uint32(site)] + own[np.uint32(site)] >= least
    return allowed[int(draw * size)] if size else state.plan[slot]


def _jump_plain(incidence: IncidenceMatrix, state: _SwapTable, draw: float) -> tuple[int, int]:
    (uncovered,) = (state.depth == 0).nonzero()
    if not len(uncovered):
        return 0, -1
    sites = incidence.sites_of(uncovered[int(draw * len(uncovered))])
    site, slots = sites[state.table[-1, sites].argmax()], np.arange(len(state.plan))
    return int((state.table[:-1, site] - state.table[slots, state.plan]).argmax()), site


@kernel(plain=_jump_plain, allocates=False)
def _jump(incidence: IncidenceMatrix, state: _SwapTable, draw: float) -> tuple[int, int]:
    """The slot that is missed least, and the best site of some uncovered row; -1 if none is."""
    n_rows = len(state.depth)
    row = int(draw * n_rows)
    # A prime stride visits every row, and leaves a covered stretch at once.
    stride = 2_147_483_647 % n_rows
    for _ in range(n_rows):
        if state.depth[row] == 0:
            break
        row += stride - n_rows * (row + stride >= n_rows)
    if state.depth[row]:
        return 0, -1
    gains, best = state.table[-1], incidence.row_sites[incidence.row_start[row]]
    for site in incidence.row_sites[incidence.row_start[row] : incidence.row_start[row + 1]]:
        if gains[site] > gains[best]:
            best = site
    cheapest, least = 0, np.inf
    for slot in range(len(state.plan)):
        loss = state.table[slot, state.plan[slot]] - state.table[slot, best]
        if loss < least:
            cheapest, least = slot, loss
    return cheapest, best


@kernel(allocates=False)
def _anneal(
    incidence: IncidenceMatrix,
    people: Floats,
    state: _SwapTable,
    draws: Floats,
    allowances: Floats,
    best: Ints,
    lead: float,
) -> float:
    """Take a step for each allowance, with three ``draws`` from 0 to 1.

    ``best`` is the best plan seen, and ``lead``, which is returned, is how far ahead it is.
    """
    row_start, row_sites, site_start, site_rows = incidence
    plan, _, _, table, scratch = state
    for step in range(len(allowances)):
        if step % _STEPS_TO_A_JUMP == 0:
            slot, site = _jump(incidence, state, draws[step, 0])
            if site < 0:
                break
        else:
            slot = int(draws[step, 0] * len(plan))
            first, end = site_start[plan[slot]], site_start[plan[slot] + 1]
            row = site_rows[first + int(draws[step, 1] * (end - first))]
            sites = row_sites[row_start[row] : row_start[row + 1]]
            site = _near_site(state, sites, slot, allowances[step], draws[step, 2])
        left = plan[slot]
        change = table[-1, site] + table[slot, site] - table[slot, left]
        if site == left or change < -allowances[step]:
            continue
        old = site_rows[site_start[left] : site_start[left + 1]]
        new = site_rows[site_start[site] : site_start[site + 1]]
        _count(incidence, people, state, scratch[: _without(new, old, scratch)], slot, 1)
        _count(incidence, people, state, scratch[: _without(old, new, scratch)], slot, -1)
        plan[slot] = site
        lead -= change
        if lead < 0:
            lead = 0.0
            for slot in range(len(best)):
                best[slot] = plan[slot]
    return lead


def trim(incidence: IncidenceMatrix, people: Floats, sites: Ints, p: int) -> Ints:
    """Close the sites on which the fewest people rely, until ``p`` are left."""
    while len(sites) > p:
        rows, lengths = members_of(incidence.site_start, incidence.site_rows, sites)
        alone = np.bincount(rows, minlength=incidence.n_rows) == 1
        losses = sum_by_list(starts_of(lengths), rows, people * alone)
        sites = sites[np.argsort(losses)[(len(sites) - p + 3) // 4 :]]
    return sites


def fill_greedily(
    incidence: IncidenceMatrix,
    people: Floats,
    sites: Ints,
    p: int,
    control: Control,
    enough: float = np.inf,
) -> Ints:
    """Add the site that covers the most further people, up to ``p`` sites or ``enough`` people."""
    plan = sites.tolist()
    left = np.where(times_covered(incidence, sites) > 0, 0.0, people)
    gains = site_totals(incidence, left)
    missing = enough - (people - left).sum()
    while len(plan) < p and missing > 0 and gains.max(initial=0) > 0 and not control.should_stop():
        site = int(gains.argmax())
        rows = incidence.rows_of(site)
        rows = rows[left[rows] > 0]
        gains -= scatter(
            incidence.row_start, incidence.row_sites, rows, left[rows], incidence.n_sites
        )
        missing -= left[rows].sum()
        gains[site] = left[rows] = 0
        if len(rows):
            plan.append(site)
    return np.array(plan, np.int64)


def improve(
    incidence: IncidenceMatrix,
    people: Floats,
    sites: Ints,
    steps: int,
    heat: float,
    generator: np.random.Generator,
    control: Control,
) -> Ints:
    """A plan at least as good as ``sites``. Every row must have a site, and every site a row.

    The search starts at a temperature of ``heat`` times the people of a mean facility, and cools.
    """
    if not len(sites) or control.should_stop():
        return sites
    shuffled = generator.permutation(sites).astype(np.int64)
    best, fixed = np.split(shuffled, [max(1, _TABLE_SIZE // incidence.n_sites)])
    depth = 2 * times_covered(incidence, fixed).astype(np.int64)
    table = np.zeros((len(best) + 1, incidence.n_sites))
    scratch = np.empty(max(incidence.n_rows, incidence.n_sites) + 1, np.int32)
    state = _SwapTable(best.copy(), depth, np.zeros_like(depth), table, scratch)
    state.table[-1] = site_totals(incidence, np.where(depth > 0, 0.0, people))
    for slot, site in enumerate(best.tolist()):
        if control.should_stop():
            return sites
        _count(incidence, people, state, incidence.rows_of(site), slot, 1)

    heat *= people[depth > 0].sum() / len(sites)
    entries = len(incidence.row_sites)
    step_cost = entries / incidence.n_rows * (1 + entries / incidence.n_sites / 8)
    per_call = 1 + int(10 * _SLICE / (step_cost + 100) / (1 if compiled.is_active() else 100))
    marks, cooling = (0, 1 - _QUENCH_SHARE, 1), np.log((1, _COOLED, _QUENCHED))
    lead = 0.0
    for first in range(0, steps, per_call):
        if control.should_stop():
            break
        done = np.arange(first, min(first + per_call, steps)) / steps
        allowances = generator.exponential(heat * np.exp(np.interp(done, marks, cooling)))
        draws = generator.random((len(done), 3))
        lead = _anneal(incidence, people, state, draws, allowances, best, lead)
    return np.unique(np.concatenate([best, fixed]))
