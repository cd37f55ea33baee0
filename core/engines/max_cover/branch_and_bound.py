"""Branch and bound for the most people that p sites cover."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.control import Control, clock
from ...common.gaps import percent_between
from ..incidence.dominance import undominated
from ..incidence.matrix import IncidenceMatrix
from ..incidence.sums import covered_rows, site_totals
from . import annealing
from .breeding import DESCENT, SEARCH, Breeder, annealed
from .cutoff import Cutoff, describe_coverage
from .lagrangian import MaxCoverRelaxation, SiteColumns, first_guess
from .node import MaxCoverNode

# Past this many stored entries the search goes depth first, which stores little more.
_STORED_ENTRIES = 30_000_000
_ROOT_ROUNDS = 60
_NODE_ROUNDS = 12
_SECONDS_BETWEEN_LOGS = 5
# Plans are bred after this many nodes, and at each doubling. Their parents' tree is this large.
_FIRST_BREEDING, _PARENTS_NODES = 40, 40
_WORTH_TWO_SEARCHES = 1_000_000
# A tree that seems to need more nodes than this makes way for breeding, while that bears fruit.
_HOPELESS_NODES, _FRUITLESS_GENERATIONS = 1e6, 15


class Coverage(NamedTuple):
    """At most p sites, the people whom they cover, and the most that any p sites could."""

    sites: Ints
    covered: float
    upper_bound: float
    proven: bool


class _QueuedNode(NamedTuple):
    """A node that is yet to be built. The smallest of these is searched first."""

    rank: float
    order: int
    bound: float
    entries: int
    build: Callable[[], MaxCoverNode]


def _columns_of(incidence: IncidenceMatrix) -> SiteColumns:
    return SiteColumns(incidence.site_start, incidence.site_rows, incidence.n_rows)


class BranchAndBound:
    """Finds the ``p`` sites, or fewer, that cover the most people, a few nodes at a time.

    The bound is true whenever it stops.

    Parameters
    ----------
    people
        A number of at least 0 for each row.
    max_gap
        Stop once the plan is proven within this percentage of the bound.
    target
        Only ask whether this many people can be covered: stop once ``covered >= target``, or
        ``upper_bound < target``.
    start
        The sites of a plan to start from.
    """

    def __init__(
        self,
        incidence: IncidenceMatrix,
        people: Floats,
        p: int,
        control: Control,
        *,
        seed: int = 0,
        max_gap: float = 0.0,
        target: float | None = None,
        start: Iterable[int] = (),
    ) -> None:
        self._incidence, self._p, self._control = incidence, p, control
        self._people = np.where(np.diff(incidence.row_start) > 0, people, 0.0)
        self._cutoff = Cutoff(self._people[self._people > 0], target, max_gap)
        self._generator = np.random.default_rng(seed)
        self._sites = np.empty(0, np.int64)
        self._offer(
            annealing.trim(incidence, self._people, np.unique(np.fromiter(start, np.int64)), p)
        )
        self._enough = math.inf if target is None else target
        self._order = itertools.count(0, -1)
        self._waiting = [_QueuedNode(0.0, 1, self._cutoff.total, 0, self._first_node)]
        self._stored = 0
        self._logged = clock()
        self.n_nodes = self._fruitless = 0
        self._breeder, self._breed_at = Breeder(self._covered, self._generator), _FIRST_BREEDING

    def run(self, max_nodes: float = math.inf) -> Coverage:
        """Search until there is an answer, the control says stop, or this many nodes are done."""
        while self._waiting and self.n_nodes < max_nodes and not self._should_stop():
            waiting = heapq.heappop(self._waiting)
            self._stored -= waiting.entries
            if not self._cutoff.rules_out(waiting.bound):
                self._explore(waiting.build(), waiting.bound)
                self.n_nodes += 1
                if self.n_nodes == 1:
                    self._root_bound = self._open_bound()
                if self._breed_at <= self.n_nodes < max_nodes and self._waiting:
                    self._breed_now_and_again()
                self._report()
        return self.coverage()

    def coverage(self) -> Coverage:
        covered = self._cutoff.best
        bound = self._cutoff.upper_bound(self._open_bound())
        return Coverage(self._sites, covered, bound, bound <= covered)

    def _open_bound(self) -> float:
        return max((one.bound for one in self._waiting), default=0.0)

    def _should_stop(self) -> bool:
        return self._cutoff.met or self._control.should_stop()

    def _report(self) -> None:
        if clock() > self._logged + _SECONDS_BETWEEN_LOGS:
            self._logged = clock()
            _, covered, bound, _ = self.coverage()
            self._control.log(describe_coverage(covered, bound))
            self._control.progress(1 - percent_between(covered, bound) / 100)

    def _covered(self, sites: Ints) -> float:
        return float(self._people[covered_rows(self._incidence, sites)].sum())

    def _offer(self, sites: Ints) -> None:
        covered = self._covered(sites)
        if covered > self._cutoff.best:
            self._cutoff.best, self._sites = covered, np.unique(sites)

    def _first_node(self) -> MaxCoverNode:
        incidence, people, control = self._incidence, self._people, self._control
        nothing = np.empty(0, np.int64)
        for start in (self._sites, nothing) if len(self._sites) else (nothing,):
            if not self._should_stop():
                self._offer(
                    annealing.fill_greedily(
                        incidence, people, start, self._p, control, self._enough
                    )
                )
        primal, duals = first_guess(_columns_of(incidence), people, self._sites)
        required = np.zeros(incidence.n_rows, bool)
        sites = np.arange(incidence.n_sites)
        node = MaxCoverNode(
            incidence, people, required, 0.0, self._p, sites, nothing, primal, duals
        )
        kept = None if self._should_stop() else undominated(incidence, control)
        if kept is not None and not self._should_stop():
            node = node.part(people > 0, kept)
            self._anneal(node, *DESCENT)
        self._root = node
        return node

    def _anneal(self, node: MaxCoverNode, steps_each: int, heat: float) -> None:
        if not self._should_stop():
            self._offer(annealed(node, steps_each, heat, self._generator, self._control))

    def _breed(self) -> None:
        """Search the sites of a few good plans."""
        if self._should_stop():
            return
        parents = self._breeder.parents(self._root, self._control)
        for plan in parents:
            self._offer(plan)
        sites = np.unique(np.concatenate([self._sites, *parents]))
        if not self._should_stop():
            among = BranchAndBound(
                self._incidence.with_sites(np.isin(np.arange(self._incidence.n_sites), sites)),
                self._people,
                self._p,
                self._control.quiet(),
                seed=self.n_nodes,
                start=np.searchsorted(sites, self._sites),
            )
            self._offer(sites[among.run(_PARENTS_NODES).sites])

    def _breed_now_and_again(self) -> None:
        before = self._cutoff.best
        self._breed()
        self._fruitless = 0 if self._cutoff.best > before else self._fruitless + 1
        # The share of the gap that is closed grows about as the logarithm of the nodes.
        gap, closed = (self._root_bound - end for end in (self._cutoff.needed, self._open_bound()))
        hopeless = closed < gap * math.log(self.n_nodes, _HOPELESS_NODES)
        soon = hopeless and self._fruitless < _FRUITLESS_GENERATIONS
        self._breed_at = self.n_nodes + 2 if soon else 2 * self.n_nodes

    def _explore(self, node: MaxCoverNode, bound: float) -> None:
        """Bound the node and shrink it, in turns; then set it aside, or split it."""
        rounds = _NODE_ROUNDS if self.n_nodes else _ROOT_ROUNDS
        n_undominated = node.incidence.n_sites
        while not self._should_stop():
            if node.p <= 1 or node.incidence.n_sites <= node.p:
                return self._finish(node)
            if rounds <= 0:
                sites = node.branching_sites()
                self._wait(node, bound, partial(node.without, sites))
                return self._wait(node, bound, partial(node.with_one_of, sites, self._penalty))
            if node.incidence.n_sites < 0.7 * n_undominated:
                node = node.keeping(undominated(node.incidence, self._control))
                n_undominated = node.incidence.n_sites
                continue
            node, bound, if_open, used = self._relax(node, bound, rounds)
            rounds -= used
            if rounds <= 0 and bound >= self._cutoff.needed:
                self._look_for_plans(node, bound)
            if self._cutoff.rules_out(bound):
                return None
            useful = if_open >= self._cutoff.needed
            if not useful.all() and not self._should_stop():
                self._cutoff.rules_out(if_open[~useful].max())
                node = node.keeping(useful)
        return self._wait(node, bound, lambda: node)

    def _look_for_plans(self, node: MaxCoverNode, bound: float) -> None:
        self._anneal(node, *DESCENT)
        if not self.n_nodes:
            self._root = node
            if bound < self._cutoff.needed:
                return
            if len(node.incidence.row_sites) < _WORTH_TWO_SEARCHES:
                self._anneal(node, *SEARCH)
            else:
                self._breed()

    @property
    def _penalty(self) -> float:
        return 2 * self._cutoff.total

    def _relax(
        self, node: MaxCoverNode, bound: float, rounds: int
    ) -> tuple[MaxCoverNode, float, Floats, int]:
        """Lower the bound until it settles the node, rules out many sites, or clearly cannot.

        Returns the node with its new duals, its bounds, and how many of the rounds are used up.
        """
        real = node.people[~node.required]
        size = real.sum() / node.p / 10 if real.size else 1.0
        sizes = np.where(node.required, size, node.people)
        relaxation = MaxCoverRelaxation(
            _columns_of(node.incidence), node.people, sizes, node.p, node.primal, node.duals
        )
        # Required rows add and take away large numbers, which rounds.
        base = node.base + self._penalty * node.required.sum() ** 2 * 4e-16
        needed = self._cutoff.needed - base
        if_open = relaxation.best.if_open
        used = 0
        while used < rounds and relaxation.best.value >= needed and not self._should_stop():
            relaxation.advance()
            used += 1
            if_open = np.minimum(if_open, relaxation.latest.if_open)
            value, reached = relaxation.best.value, relaxation.reached(node.required)
            if value - reached < (value - needed) * (1 if self.n_nodes else 0.2):
                used = rounds
            elif np.mean(if_open < needed) > 0.3:
                break
        node = replace(node, primal=relaxation.primal, duals=relaxation.duals)
        return node, min(bound, base + relaxation.best.value), base + if_open, used

    def _finish(self, node: MaxCoverNode) -> None:
        """Settle a node that has one site to choose, or no choice."""
        order = np.argsort(-site_totals(node.incidence, node.people), kind="stable")
        self._offer(np.append(node.opened, node.sites[order[: node.p]]))

    def _wait(self, parent: MaxCoverNode, bound: float, build: Callable[[], MaxCoverNode]) -> None:
        entries = len(parent.incidence.row_sites) + 3 * parent.incidence.n_rows + 500
        self._stored += entries
        rank = -bound if self._stored < _STORED_ENTRIES else -math.inf
        heapq.heappush(self._waiting, _QueuedNode(rank, next(self._order), bound, entries, build))
