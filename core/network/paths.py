"""Shortest paths: a compiled Dijkstra, with scipy's in its place where there is no numba."""

from __future__ import annotations

import sys
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..common import compiled
from ..common.arrays import Floats, Ints
from ..common.clocks import plain_clock
from ..common.compiled import kernel

_NO_TARGETS = np.empty(0, np.int64)


class ShortestPathTree(NamedTuple):
    """For each node: its cost, the node before it, and the position of the source that it is from.

    A node out of reach has an infinite cost. Where there is no such node or source, -1 stands.
    """

    costs: Floats
    previous: Ints
    source: Ints


class Arcs:
    """A directed graph, with the cheapest of parallel arcs. ``given`` says which those were."""

    def __init__(self, tail: Ints, head: Ints, costs: Floats, n_nodes: int) -> None:
        given = np.flatnonzero(np.isfinite(costs) & (tail != head))
        pairs = tail.astype(np.int64) * n_nodes + head
        self.given = given[_cheapest_of_each(pairs[given], costs[given])]
        self.n_nodes, self._pairs = n_nodes, pairs[self.given]
        self._start = np.searchsorted(tail[self.given], np.arange(n_nodes + 1)).astype(np.int32)
        self._head, self._costs = head[self.given].astype(np.int32), costs[self.given]

    def find(self, tail: Ints, head: Ints) -> Ints:
        """The positions, among the arcs given, of those that paths take between these nodes."""
        return self.given[np.searchsorted(self._pairs, tail.astype(np.int64) * self.n_nodes + head)]

    def without_choice(self, node: int, limit: float) -> dict[int, float]:
        """The nodes and costs within ``limit``, in order, for as long as one arc alone leads on."""
        passed: dict[int, float] = {}
        cost = 0.0
        while cost <= limit and node not in passed:
            passed[node] = cost
            arc = self._start[node]
            if self._start[node + 1] == arc + 1:
                node, cost = int(self._head[arc]), cost + self._costs[arc]
        return passed

    def costs_from(self, node: int, limit: float = np.inf, targets: Ints = _NO_TARGETS) -> Floats:
        """Each node's cost from ``node``; infinite past ``limit``.

        Given ``targets``, only their costs can be relied on.
        """
        if compiled.is_active():
            return self.tree(np.array([node]), np.zeros(1), limit, targets).costs
        if limit < 0:
            return np.full(self.n_nodes, np.inf)
        return plain_clock.call(lambda: csgraph.dijkstra(self.matrix, indices=node, limit=limit))

    def costs_from_any(self, nodes: Ints, limit: float) -> Floats:
        """Each node's cost from the nearest of ``nodes``, by scipy; infinite past ``limit``."""
        nodes = np.unique(nodes)
        matrix = _rooted(self._start, self._head, self._costs, nodes, np.zeros(len(nodes)))
        return csgraph.dijkstra(matrix, indices=self.n_nodes, limit=limit)[:-1]

    @cached_property
    def matrix(self) -> sparse.csr_matrix:
        return _matrix(self._start, self._head, self._costs)

    def tree(
        self, sources: Ints, head_starts: Floats, limit: float = np.inf, targets: Ints = _NO_TARGETS
    ) -> ShortestPathTree:
        """The cheapest paths from any of ``sources``, each of which starts at a cost of its own."""
        return ShortestPathTree(
            *_search(
                self._start,
                self._head,
                self._costs,
                sources.astype(np.int64),
                head_starts.astype(np.float64),
                min(float(limit), sys.float_info.max),
                targets.astype(np.int64),
            )
        )


def _cheapest_of_each(keys: Ints, costs: Floats) -> Ints:
    order = np.lexsort((costs, keys))
    return order[np.diff(keys[order], prepend=-1) != 0]


def _matrix(start: Ints, head: Ints, costs: Floats) -> sparse.csr_matrix:
    return sparse.csr_matrix((costs, head, start), shape=(len(start) - 1, len(start) - 1))


def _rooted(
    start: Ints, head: Ints, costs: Floats, sources: Ints, head_starts: Floats
) -> sparse.csr_matrix:
    """One more node, with an arc to each source, makes it a search from a single place."""
    return _matrix(
        np.append(start, np.int32(len(head) + len(sources))),
        np.append(head, sources.astype(np.int32)),
        np.append(costs, head_starts),
    )


def _search_plain(
    start: Ints,
    head: Ints,
    arc_costs: Floats,
    sources: Ints,
    head_starts: Floats,
    limit: float,
    targets: Ints,
) -> tuple[Floats, Ints, Ints]:
    root = len(start) - 1
    used = _cheapest_of_each(sources, head_starts)
    used = used[head_starts[used] <= limit]
    matrix = _rooted(start, head, arc_costs, sources[used], head_starts[used])
    costs, previous = csgraph.dijkstra(
        matrix, indices=root, limit=max(limit, 0.0), return_predecessors=True
    )
    previous = np.where((previous < 0) | (previous == root), -1, previous)[:root]
    origin = np.where(previous < 0, np.arange(root), previous)
    while ((further := origin[origin]) != origin).any():
        origin = further
    position = np.full(root, -1)
    position[sources[used]] = used
    return costs[:root], previous, position[origin]


@kernel(allocates=False)
def _push(keys: Floats, nodes: Ints, size: int, key: float, node: int) -> None:
    while size and keys[(size - 1) >> 2] > key:
        parent = (size - 1) >> 2
        keys[size], nodes[size] = keys[parent], nodes[parent]
        size = parent
    keys[size], nodes[size] = key, node


@kernel(allocates=False)
def _pop(keys: Floats, nodes: Ints, size: int) -> None:
    """Drop the top of a four-way heap, leaving ``size`` entries."""
    hole = 0
    while 4 * hole + 1 < size:
        least = 4 * hole + 1
        for child in range(least + 1, min(least + 4, size)):
            least = child if keys[child] < keys[least] else least
        if keys[least] >= keys[size]:
            break
        keys[hole], nodes[hole] = keys[least], nodes[least]
        hole = least
    keys[hole], nodes[hole] = keys[size], nodes[size]


@kernel(plain=_search_plain)
def _search(
    start: Ints,
    head: Ints,
    arc_costs: Floats,
    sources: Ints,
    head_starts: Floats,
    limit: float,
    targets: Ints,
) -> tuple[Floats, Ints, Ints]:
    """Dijkstra's search, in which only nodes with a choice of ways on go through the heap.

    Whenever a node's cost falls, it is either queued or passed on at once along its one way on.
    So every cost up to the top of the heap is final.
    """
    n_nodes = len(start) - 1
    costs = np.empty(n_nodes)
    previous, source = np.empty(n_nodes, np.int32), np.empty(n_nodes, np.int32)
    for node in range(n_nodes):
        costs[node], previous[node], source[node] = np.inf, -1, -1
    # A node is expanded once, and each of its arcs queues at most one node.
    keys = np.empty(len(head) + len(sources))
    queued = np.empty(len(keys), np.int32)
    size = n_final = 0
    for position in range(len(sources)):
        node, cost = sources[position], head_starts[position]
        if cost < costs[node] and cost <= limit:
            costs[node], source[node] = cost, position
            _push(keys, queued, size, cost, node)
            size += 1
    while size:
        key, junction = keys[0], queued[0]
        while n_final < len(targets) and costs[targets[n_final]] <= key:
            n_final += 1
        if n_final and n_final == len(targets):
            break
        size -= 1
        _pop(keys, queued, size)
        if key > costs[junction]:
            continue
        for first_arc in range(start[junction], start[junction + 1]):
            arc, behind, cost = first_arc, junction, key
            while True:
                node, cost = head[arc], cost + arc_costs[arc]
                if cost >= costs[node] or cost > limit:
                    break
                costs[node], previous[node], source[node] = cost, behind, source[junction]
                arc, end = start[node], start[node + 1]
                if arc < end and head[arc] == behind:
                    arc += 1
                elif arc < end and head[end - 1] == behind:
                    end -= 1
                if end - arc > 1:
                    _push(keys, queued, size, cost, node)
                    size += 1
                if end - arc != 1:
                    break
                behind = node
    return costs, previous, source
