"""Shortest paths from many nodes at once: a contraction hierarchy, swept level by level.

Nodes with few neighbours are taken out in rounds, and shortcuts keep the costs between the rest. A
search then climbs from its source into the small core that is left, and one sweep carries its costs
down to every other node (Delling et al. 2013). The sweep serves a batch of sources with each call
of numpy. Costs are multiples of a step, so their sums are the same in any order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..common import compiled
from ..common.arrays import Bools, Floats, Ints, ranges
from ..common.control import Control
from .graph import Graph
from .paths import Arcs

_MAX_NEIGHBOURS = 14
# Up to this many nodes, one call of scipy beats a compiled search for each source.
_FEW_NODES = 700
# A round that takes out a smaller share of the nodes costs each sweep more than it saves.
_LEAST_SHARE, _MAX_ROUNDS = 0.03, 60


class _Links(NamedTuple):
    """Pairs of neighbours, with the cost from ``node`` to ``neighbour``, and the cost back."""

    node: Ints
    neighbour: Ints
    out: Floats
    back: Floats

    def take(self, chosen: Ints | Bools) -> _Links:
        return _Links(*(field[chosen] for field in self))

    def reversed(self) -> _Links:
        return _Links(self.node, self.neighbour, self.back, self.out)

    @classmethod
    def joined(cls, parts: list[_Links]) -> _Links:
        return cls(*map(np.concatenate, zip(*parts)))

    def cheapest(self, n_nodes: int) -> _Links:
        """One link for each pair, ordered by node."""
        links = self.take((self.node != self.neighbour) & np.isfinite(np.fmin(self.out, self.back)))
        pairs = links.node * n_nodes + links.neighbour
        order = np.argsort(pairs, kind="stable")
        first = np.flatnonzero(np.diff(pairs[order], prepend=-1))
        out, back = (np.minimum.reduceat(costs[order], first) for costs in links[2:])
        return _Links(links.node[order[first]], links.neighbour[order[first]], out, back)


class Hierarchy:
    """A graph's core, and the links that each other node had when it was taken out.

    Those run from the last round to the first. In each ``batch`` of them no node comes twice, and
    every neighbour has had its turn.
    """

    def __init__(self, graph: Graph, control: Control) -> None:
        self.n_nodes = n_nodes = graph.n_nodes
        links = _Links(graph.tail, graph.head, graph.forward, graph.backward)
        links = _Links.joined([links, _Links(graph.head, graph.tail, links.back, links.out)])
        links = links.cheapest(n_nodes)
        luck = np.random.default_rng(0).permutation(n_nodes)
        rounds, batches = [links.take(luck[:0])], [luck[:0]]
        for number in range(_MAX_ROUNDS):
            control.raise_if_cancelled()
            degree = np.bincount(links.node, minlength=n_nodes)
            leaving = _apart(links, degree, luck)
            if leaving.sum() <= _LEAST_SHARE * np.count_nonzero(degree):
                break
            own = links.take(leaving[links.node])
            first = np.searchsorted(own.node, own.node)
            rounds.append(own)
            batches.append(np.arange(len(first)) - first - number * _MAX_NEIGHBOURS)
            one = np.repeat(np.arange(len(first)), degree[own.node])
            other = ranges(first, first + degree[own.node])
            shortcuts = _Links(
                own.neighbour[one],
                own.neighbour[other],
                own.back[one] + own.out[other],
                own.back[other] + own.out[one],
            )
            staying = links.take(~(leaving[links.node] | leaving[links.neighbour]))
            links = _Links.joined([staying, shortcuts]).cheapest(n_nodes)
        order = np.argsort(batch := np.concatenate(batches), kind="stable")
        self.core, self.upward, self.batch = links, _Links.joined(rounds).take(order), batch[order]


def _apart(links: _Links, degree: Ints, luck: Ints) -> Bools:
    """Nodes with few neighbours, of which no two are neighbours; the fewest first."""
    rank = np.maximum(degree, 2) * len(luck) + luck
    waiting = (degree > 0) & (degree <= _MAX_NEIGHBOURS)
    chosen = np.zeros(len(degree), bool)
    yields = rank[links.neighbour] < rank[links.node]
    for _ in range(3):
        first = waiting.copy()
        first[links.node[yields & waiting[links.neighbour]]] = False
        chosen |= first
        waiting &= ~first
        waiting[links.neighbour[first[links.node]]] = False
    return chosen


class Sweep:
    """Searches in one direction, that end at any of the nodes ``targets``."""

    def __init__(self, hierarchy: Hierarchy, outward: bool, targets: Ints) -> None:
        core, upward, n_nodes = hierarchy.core, hierarchy.upward, hierarchy.n_nodes
        if not outward:
            core, upward = core.reversed(), upward.reversed()
        self._climb = Arcs(*_Links.joined([core, upward])[:3], n_nodes)
        self._needed = np.zeros(n_nodes, bool)
        self._needed[targets] = True
        for batch in _runs(hierarchy.batch)[::-1]:
            self._needed[upward.neighbour[batch][self._needed[upward.node[batch]]]] = True
        used = self._needed[upward.node] & np.isfinite(upward.back)
        self._descent, self._batch = upward.take(used), hierarchy.batch[used]

    def costs(self, sources: Ints, limit: float) -> tuple[Ints, Floats]:
        """Each node's row in a table of costs, or -1, and that table, with a column a source.

        Every target within ``limit`` of a source has a row. Costs past the limit may be too high.
        """
        least = self._climb.costs_from_any(sources, limit)
        climbed = np.flatnonzero(np.isfinite(least))
        self._descend(least, self._descent, self._batch)
        kept = self._needed & (least <= np.minimum(limit, np.finfo(float).max))
        row = np.where(kept, np.cumsum(kept) - 1, -1)
        table = np.full((np.count_nonzero(kept), len(sources)), np.inf)
        table[row[climbed[kept[climbed]]]] = self._climbs(sources, climbed, limit).T[kept[climbed]]
        node, neighbour, _, back = self._descent
        used = np.flatnonzero(kept[node] & kept[neighbour])
        costs = back[used, None]
        self._descend(
            table, _Links(row[node[used]], row[neighbour[used]], costs, costs), self._batch[used]
        )
        return row, table

    def _climbs(self, sources: Ints, climbed: Ints, limit: float) -> Floats:
        """For each source, its costs to the nodes that any of them climbs to."""
        if compiled.is_active() and len(climbed) > _FEW_NODES:
            return np.array([self._climb.costs_from(source, limit)[climbed] for source in sources])
        upper: sparse.csr_matrix = self._climb.matrix[climbed][:, climbed]
        return csgraph.dijkstra(upper, indices=np.searchsorted(climbed, sources), limit=limit)

    @staticmethod
    def _descend(costs: Floats, links: _Links, batches: Ints) -> None:
        for batch in _runs(batches):
            nodes, by_neighbour = links.node[batch], costs.take(links.neighbour[batch], axis=0)
            by_neighbour += links.back[batch]
            costs[nodes] = np.minimum(by_neighbour, costs.take(nodes, axis=0), out=by_neighbour)


def _runs(numbers: Ints) -> list[slice]:
    ends = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist(), len(numbers)]
    return list(map(slice, ends, ends[1:]))
