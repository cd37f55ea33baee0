"""Pick and group sites by costs alone, so that it works for any cost source."""

from __future__ import annotations

import heapq

import numpy as np

from ...arrays import Floats, Ints
from ...control import Control
from .pool import Audience

_LANDMARKS = 16


def draw_sites(
    audience: Audience, chances: Floats, count: int, generator: np.random.Generator
) -> Ints:
    """The best sites of up to ``count`` rows, drawn in proportion to ``chances``."""
    rows = np.flatnonzero(chances > 0)
    if count < len(rows):
        keys = np.log(chances[rows]) + generator.gumbel(size=len(rows))
        rows = rows[np.argpartition(-keys, count)[:count]]
    problem = audience.problem
    return np.setdiff1d(problem.best_sites[audience.rows[rows]], problem.existing).astype(np.int64)


def sites_near(
    audience: Audience, plan: Ints, part: float, each: int, generator: np.random.Generator
) -> Ints:
    """For each facility, the best sites of ``each`` rows among the nearest ``part`` of its own."""
    problem = audience.problem
    if not len(plan):
        return plan
    costs, cluster = (values[audience.rows] for values in problem.costs.nearest(plan))
    order = np.lexsort((costs, cluster))
    start = np.searchsorted(cluster[order], np.arange(len(plan) + 1))
    sizes = np.diff(start)
    reach = np.minimum(sizes, np.maximum(part * sizes, 2 * each))
    picks = start[:-1, None] + (generator.random((len(plan), each)) * reach[:, None]).astype(int)
    rows = audience.rows[order[picks[sizes > 0].ravel()]]
    return np.setdiff1d(problem.best_sites[rows], problem.existing).astype(np.int64)


class SiteMap:
    """Each site's costs from a few far-flung demand points: near sites have similar ones.

    Bounds hold for any grouping of the sites. A good map only makes them tighter.
    """

    def __init__(self, audience: Audience, control: Control) -> None:
        problem, rows = audience.problem, audience.rows
        axes: list[Floats] = []
        remoteness, row = np.full(len(rows), np.inf), 0
        while not axes or (len(axes) < _LANDMARKS and not control.should_stop()):
            axes.append(problem.costs.block(rows[[row]])[0])
            column = problem.costs.column(int(problem.best_sites[rows[row]]), rows)
            remoteness = np.minimum(remoteness, column)
            remoteness[row] = -1
            row = int(remoteness.argmax())
        places = np.array(axes).T
        finite = np.isfinite(places)
        self._places = np.where(finite, places / (places[finite].max() or 1), 2).astype(np.float32)

    def _ends(self, group: Ints) -> tuple[float, Floats]:
        """The group's width, and where each member lies between two that are far apart."""
        places = self._places[group]
        offsets = places - places[((places - places[0]) ** 2).sum(axis=1).argmax()]
        squares = (offsets**2).sum(axis=1)
        return float(squares.max()), offsets @ offsets[squares.argmax()]

    def middle(self, group: Ints) -> int:
        places = self._places[group]
        return int(group[((places - places.mean(axis=0)) ** 2).sum(axis=1).argmin()])

    def _halves(self, group: Ints) -> list[Ints]:
        width, along = self._ends(group)
        near = along < width / 2
        return (
            [group[near], group[~near]] if 0 < near.sum() < len(group) else np.array_split(group, 2)
        )

    def partition(self, sites: Ints, count: int, control: Control) -> list[Ints]:
        """Up to ``count`` groups, by halving the widest again and again."""
        heap = [(0.0, int(sites[0]), sites)]
        while len(heap) < count and len(heap[0][2]) > 1 and not control.should_stop():
            for half in self._halves(heapq.heappop(heap)[2]):
                rank = -self._ends(half)[0] if len(half) > 1 else 1.0
                heapq.heappush(heap, (rank, int(half[0]), half))
        return [group for _, _, group in heap]
