"""Branch and bound: find a cover within a budget, or prove that there is none."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from .. import compiled
from ..arrays import Bools, Floats, Ints
from .bound import certify
from .branch import branching_sites
from .chain import alike_in_turn
from .matrix import Cover, transpose
from .reduce import reduce_cover
from .relax import Relaxation

# The tree is always cut into this many lanes, so that no result depends on the number of threads.
N_LANES = 4
# The most work, in nanoseconds, between two chances to stop.
_LONGEST_STEP = 2e7

TUNE: dict = dict(  # noqa: C408
    first=100, chunk=60, balance=2.0, finish=6.0, most=600, margin=0.0, root=400
)


class _Node(NamedTuple):
    """What is left to cover once ``opened`` is open, and where its relaxation starts.

    ``sites`` and ``opened`` hold the root's site numbers.
    """

    cover: Cover
    sites: Ints
    opened: Ints
    amounts: Floats
    prices: Floats

    def with_sites(self, kept: Bools) -> _Node:
        cover = self.cover.with_sites(kept)
        return _Node(cover, self.sites[kept], self.opened, self.amounts[kept], self.prices)

    def without(self, sites: Ints) -> _Node:
        kept = np.ones(len(self.sites), bool)
        kept[sites] = False
        return self.with_sites(kept)

    def with_one_of(self, sites: Ints) -> _Node:
        """Add a row. It takes over the prices of the rows that it dominates."""
        old = self.cover
        start = np.append(old.row_start, old.row_start[-1] + len(sites))
        members = np.concatenate([old.row_sites, sites])
        cover = Cover(start, members, *transpose(start, members, old.n_sites))
        rows = np.concatenate([old.rows_of(site) for site in sites.tolist()])
        dominated = np.bincount(rows, minlength=old.n_rows) == len(sites)
        prices = np.append(self.prices, self.prices[dominated].sum())
        return self._replace(cover=cover, prices=prices)

    def reduced(self) -> _Node:
        cover, rows, sites, forced = reduce_cover(self.cover)
        opened = np.concatenate([self.opened, self.sites[forced]])
        return _Node(cover, self.sites[sites], opened, self.amounts[sites], self.prices[rows])


class _Lane:
    """A depth-first search of some subtrees. ``visit`` is the node in hand."""

    def __init__(self) -> None:
        self.waiting: list[_Node] = []
        self.visit: Iterator[float] | None = None
        self.found: Ints | None = None

    @property
    def busy(self) -> bool:
        return bool(self.waiting) or self.visit is not None


class Tree:
    """A proof in progress, for a cover that is already reduced.

    Attributes
    ----------
    budget
        The most sites allowed. It may be lowered while the search runs, but never raised.
    root_bound
        No cover is smaller than this.
    """

    def __init__(self, cover: Cover, budget: int) -> None:
        self.budget, self.root_bound, self.n_nodes = budget, 1.0, 0
        self._lanes = [_Lane() for _ in range(N_LANES)]
        self._lanes[0].visit = self._visit_root(self._lanes[0], cover)

    def share_out(self) -> list[int]:
        """Give idle lanes the largest waiting subtrees. Returns the lanes that have work."""
        for lane in self._lanes:
            donor = max(self._lanes, key=lambda other: len(other.waiting))
            if not lane.busy and len(donor.waiting) > (donor.visit is None):
                lane.waiting.append(donor.waiting.pop(0))
        return self.busy_lanes()

    def busy_lanes(self) -> list[int]:
        return [number for number, lane in enumerate(self._lanes) if lane.busy]

    @property
    def exhausted(self) -> bool:
        """Whether every cover within the budget has been found or ruled out."""
        return not any(lane.busy for lane in self._lanes)

    def advance(self, number: int, work: float) -> Ints | None:
        """Search one lane for about ``work`` nanoseconds. Different lanes may run at once."""
        lane = self._lanes[number]
        while work > 0 and lane.busy and lane.found is None:
            if lane.visit is None:
                lane.visit = self._visit(lane, lane.waiting.pop().reduced(), TUNE["first"])
            spent = next(lane.visit, None)
            if spent is None:
                lane.visit = None
            work -= spent or 0
        found, lane.found = lane.found, None
        return found

    def _visit_root(self, lane: _Lane, cover: Cover) -> Iterator[float]:
        cover, _, sites = alike_in_turn(cover)
        root = _Node(cover, sites, sites[:0], np.zeros(cover.n_sites), np.zeros(cover.n_rows))
        yield from self._visit(lane, root, TUNE["root"], is_root=True)

    def _visit(
        self, lane: _Lane, node: _Node, n_iterations: int, is_root: bool = False
    ) -> Iterator[float]:
        """Rule the node out, or leave what remains of it waiting. Yields the work done."""
        self.n_nodes += 1
        cover = node.cover
        yield (150_000 + 30 * len(cover.row_sites)) * (1 if compiled.is_active() else 12)
        if len(node.opened) + (cover.n_rows > 0) > self.budget:
            return
        if cover.n_rows == 0:
            lane.found = node.opened
            return
        relaxation = Relaxation(cover, node.amounts, node.prices)
        site_bounds = yield from self._bound(node, relaxation, n_iterations, is_root)
        kept = site_bounds <= self.budget - len(node.opened)
        node = node._replace(amounts=relaxation.amounts, prices=relaxation.prices).with_sites(kept)
        cover = node.cover
        fewest_sites = (cover.row_start[1:] - cover.row_start[:-1]).min()
        if fewest_sites == 0:
            return
        if fewest_sites == 1:
            lane.waiting.append(node)
            return
        sites = branching_sites(cover, node.amounts, node.prices)
        lane.waiting += [node.without(sites), node.with_one_of(sites)]

    def _bound(
        self, node: _Node, relaxation: Relaxation, n_iterations: int, is_root: bool
    ) -> Generator[float, None, Floats]:
        """Improve the prices for as long as they may yet pass the budget."""
        done, balance = 0, TUNE["balance"]
        while True:
            chunk = max(TUNE["chunk"], done // 2) if done or is_root else n_iterations
            relaxation.restart(balance)
            step = max(1, int(_LONGEST_STEP / relaxation.iteration_work))
            for first in range(0, chunk, step):
                relaxation.advance(min(step, chunk - first))
                yield min(step, chunk - first) * relaxation.iteration_work
            done += chunk
            room = self.budget - len(node.opened)
            hopeful = relaxation.prices.sum() > room - TUNE["margin"]
            last = done >= n_iterations and (
                not hopeful or done >= TUNE["most"] * (1 + 4 * is_root)
            )
            if hopeful or last:
                bound, site_bounds = certify(node.cover, relaxation.prices)
                if is_root:
                    self.root_bound = max(self.root_bound, bound)
                if last or bound > room:
                    return site_bounds + (math.inf if bound > room else 0)
            if hopeful and done >= 100:
                balance = TUNE["finish"]
