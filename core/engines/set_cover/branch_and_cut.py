"""Branch and cut: find a cover within a budget, or prove that there is none."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ...common import compiled
from ...common.arrays import Floats, Ints
from ..incidence.delta_encoding import order_for_encoding
from ..incidence.matrix import IncidenceMatrix
from .branching import branching_sites
from .cuts import Cuts, violated_cuts
from .dual_bound import dual_bound
from .node import SetCoverNode
from .relaxation import SetCoverRelaxation

# The tree is always cut into this many lanes, so that no result depends on the number of threads.
N_LANES = 4
# A tree grows about this many times for each site between its relaxation and the budget.
_GROWTH_PER_SITE = 20
# A round of cuts pays if it gains this many sites, at a node whose relaxation is at the budget.
_WORTH_A_ROUND = 0.05
_EXPECTED_GAIN, _MAX_ROUNDS = 0.025, 300
# The gaps at which cuts are insisted on, and the rounds for each time that the tree grows.
_ROOT_INSISTS, _NODE_INSISTS = (1.05, 40), (0.7, 2)
# With the budget this far above the relaxation, a proof is out of reach.
HOPELESS_GAP = 2.5
# Nearer to the budget than this, branching ends the node sooner than cuts would.
_LEAST_GAP_TO_CUT = 0.05
# With more sites than this in the mean row, cuts are dense and weak.
_LONGEST_ROWS_TO_CUT = 75
# Duals that add up to enough only need to become feasible.
_EVEN_BALANCE, _FINISHING_BALANCE = 2.0, 6.0


class _OpenNode(NamedTuple):
    """A node to visit, after ``rounds`` of cuts since the last branching.

    ``gap`` is how far its relaxation was below the budget before the latest round, and ``gain`` is
    a running mean of what a round takes off that.
    """

    node: SetCoverNode
    is_root: bool = False
    rounds: int = 0
    gap: float = math.inf
    gain: float = _EXPECTED_GAIN

    def next_round(self, node: SetCoverNode, gap: float) -> _OpenNode:
        latest = max(self.gap - gap, -0.02) if self.rounds else self.gain
        return _OpenNode(node, self.is_root, self.rounds + 1, gap, 0.9 * self.gain + 0.1 * latest)

    def insists(self, gap: float) -> bool:
        """Whether the tree below is so large that rounds go on, though some find nothing."""
        least_gap, rounds = _ROOT_INSISTS if self.is_root else _NODE_INSISTS
        most = min(rounds * _GROWTH_PER_SITE ** min(gap, HOPELESS_GAP), _MAX_ROUNDS * 4)
        return least_gap < gap < HOPELESS_GAP and self.rounds < most

    @property
    def pays(self) -> bool:
        saving = self.gain * _GROWTH_PER_SITE ** min(self.gap, HOPELESS_GAP)
        return saving > _WORTH_A_ROUND and self.rounds <= _MAX_ROUNDS


class _Lane:
    """A depth-first search of some subtrees. ``visit`` is the node in hand."""

    def __init__(self) -> None:
        self.waiting: list[_OpenNode] = []
        self.visit: Iterator[float] | None = None
        self.found: Ints | None = None

    @property
    def busy(self) -> bool:
        return bool(self.waiting) or self.visit is not None


class BranchAndCut:
    """A proof in progress, for a cover that is already reduced.

    Attributes
    ----------
    budget
        The most sites allowed. It may be lowered while the search runs, but never raised.
    root_bound
        No cover is smaller than this.
    """

    def __init__(self, incidence: IncidenceMatrix, budget: int) -> None:
        self.budget, self.root_bound, self.n_nodes = budget, 1.0, 0
        short_rows = len(incidence.row_sites) <= _LONGEST_ROWS_TO_CUT * incidence.n_rows
        self._cutting = short_rows and compiled.is_active()
        self._lanes = [_Lane() for _ in range(N_LANES)]
        self._lanes[0].visit = self._visit_root(self._lanes[0], incidence)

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
                open_node = lane.waiting.pop()
                lane.visit = self._visit(lane, open_node._replace(node=open_node.node.reduced()))
            spent = next(lane.visit, None)
            if spent is None:
                lane.visit = None
            work -= spent or 0
        found, lane.found = lane.found, None
        return found

    def _visit_root(self, lane: _Lane, incidence: IncidenceMatrix) -> Iterator[float]:
        root = SetCoverNode.root(*order_for_encoding(incidence))
        yield from self._visit(lane, _OpenNode(root, is_root=True))

    def _visit(self, lane: _Lane, open_node: _OpenNode) -> Iterator[float]:
        """Rule the node out, or leave what remains of it waiting. Yields the work done."""
        self.n_nodes += 1
        node = open_node.node
        size = len(node.incidence.row_sites) + len(node.cuts.sites)
        yield (250_000 + 30 * size) * (1 if compiled.is_active() else 8)
        if len(node.opened) + (node.incidence.n_rows > 0) > self.budget or node.impossible:
            return
        if node.incidence.n_rows == 0:
            lane.found = node.opened
            return
        relaxation = node.relaxation()
        site_bounds = yield from self._bound(open_node, relaxation)
        if site_bounds is None:
            return
        # Reduced-cost fixing: a site whose own bound is above the room left is dropped.
        room = self.budget - len(node.opened)
        gap, cuts = room - relaxation.value, Cuts.none()
        if gap > _LEAST_GAP_TO_CUT and self._cutting:
            rows = relaxation.incidence
            cuts = violated_cuts(rows, relaxation.rhs, relaxation.primal, open_node.rounds)
            yield 200_000 + rows.n_rows**2
        insists = self._cutting and open_node.insists(gap)
        node = node.resuming(relaxation, cuts, site_bounds <= room, insists)
        if node.impossible:
            return
        again = open_node.next_round(node, gap)
        if (
            (np.diff(node.incidence.row_start) == 1).any()
            or (len(cuts.rhs) and again.pays)
            or insists
        ):
            lane.waiting.append(again)
            return
        sites = branching_sites(node.incidence, node.primal, node.duals)
        children = node.without(sites), node.with_one_of(sites)
        lane.waiting += [_OpenNode(child) for child in children if not child.impossible]

    def _bound(
        self, open_node: _OpenNode, relaxation: SetCoverRelaxation
    ) -> Generator[float, None, Floats | None]:
        """Improve the duals for as long as they may yet pass the budget.

        Returns the bound for opening each site, or None if the node is ruled out.
        """
        n_opened, cold = len(open_node.node.opened), open_node.is_root and not open_node.rounds
        least, most = (400, 3000) if cold else (300, 600) if open_node.is_root else (100, 600)
        done, balance = 0, _EVEN_BALANCE
        while True:
            count = max(60, done // 2) if done or cold else least
            yield from relaxation.advance(count, balance)
            done += count
            room = self.budget - n_opened
            hopeful = relaxation.value > room
            last = done >= (most if hopeful else least)
            if hopeful or last:
                bound, site_bounds = dual_bound(
                    relaxation.incidence, relaxation.duals, relaxation.rhs
                )
                if open_node.is_root:
                    # Earlier rounds dropped the sites that only covers beyond the budget use.
                    ceiling = math.inf if cold else self.budget + 1
                    self.root_bound = max(self.root_bound, min(n_opened + bound, ceiling))
                if bound > room:
                    return None
                if last:
                    return site_bounds
            if hopeful and done >= 100:
                balance = _FINISHING_BALANCE
