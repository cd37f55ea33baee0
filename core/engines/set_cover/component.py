"""One connected component of a reduced matrix, with all that is known about it so far."""

from __future__ import annotations

import math
from collections import OrderedDict
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from ...common.arrays import Ints
from ...common.threads import run_all
from ..incidence.matrix import IncidenceMatrix
from .branch_and_cut import HOPELESS_GAP, BranchAndCut
from .dual_bound import dual_bound
from .row_weighting import RowWeightingSearch

# Work is counted in estimated nanoseconds, never read from a clock, so that runs repeat exactly.
_FIRST_ROUND = 2e5
_LONGEST_ROUND = 1.6e8
_SHORTEST_ROUND_ON_THREADS = 8e6
# With the budget this near the relaxation, the tree soon answers, and the search gets this share.
_NEAR_GAP, _FINDING_NEAR_PROOF = 1.0, 0.1
# After this many of the longest rounds a cover is unlikely, and the search gets this share.
_LONG_SEARCH, _FINDING_LATE = 25, 0.04
_REMEMBERED_ENTRIES = 4_000_000


class Component:
    """``best`` is the smallest cover found, and none has fewer than ``lower_bound`` sites."""

    def __init__(self, incidence: IncidenceMatrix, clusters: Ints | None, seed: int) -> None:
        self.incidence, self._seed = incidence, seed
        self._searches = [RowWeightingSearch(incidence, _sites_like(incidence, clusters), seed)]
        self.best = self._searches[0].fill()
        self.lower_bound = math.ceil(
            dual_bound(incidence, 1 / np.diff(incidence.row_start) ** 2, np.ones(incidence.n_rows))[
                0
            ]
        )
        self._tree: BranchAndCut | None = None
        self._round, self._long_rounds = _FIRST_ROUND, 0

    @property
    def solved(self) -> bool:
        return self.lower_bound >= len(self.best)

    def improve(self, budget: int, threads: int, to_refute: bool = False) -> float:
        """One round of seeking a cover within ``budget``, or a proof. Returns the work done.

        The tasks of a round are fixed, and are heard in a fixed order once all have ended.
        ``to_refute`` says that no cover is expected.
        """
        if self._tree is None or self._tree.budget < budget:
            self._tree = BranchAndCut(self.incidence, budget)
        tree, work = self._tree, self._round
        tree.budget = budget
        if work < _SHORTEST_ROUND_ON_THREADS:
            finding = work * (_FINDING_NEAR_PROOF if budget - tree.root_bound < _NEAR_GAP else 0.5)
            covers = [self._searches[0].find(budget, finding)]
            if covers[0] is None:
                covers += [tree.advance(lane, work - finding) for lane in tree.busy_lanes()[:1]]
        else:
            covers = run_all(self._round_of_work(tree, work, to_refute), threads)
            self._long_rounds += work == _LONGEST_ROUND
        found = [sites for sites in covers if sites is not None]
        if found:
            self.best, self._long_rounds = min(found, key=len), 0
        elif tree.exhausted:
            self.lower_bound = budget + 1
        else:
            self._round = min(1.5 * work, _LONGEST_ROUND)
        self.lower_bound = max(self.lower_bound, math.ceil(tree.root_bound))
        if self.solved:
            self._tree, self._searches = None, []
        return work

    def _round_of_work(
        self, tree: BranchAndCut, work: float, to_refute: bool
    ) -> list[Callable[[], Ints | None]]:
        lanes = tree.share_out()
        proving = 0.75 if len(lanes) > 1 else 0.5
        hopeless = tree.root_bound > 1 and tree.budget - tree.root_bound > HOPELESS_GAP
        if to_refute or (self._long_rounds > _LONG_SEARCH and not hopeless):
            proving = 1 - _FINDING_LATE
        elif hopeless:
            proving, lanes = 0.1, lanes[:2]
            if len(self._searches) == 1:
                self._searches.append(RowWeightingSearch(self.incidence, self.best, self._seed + 1))
        finding = work * (1 - proving) / len(self._searches)
        return [
            *(partial(search.find, tree.budget, finding) for search in self._searches),
            *(partial(tree.advance, lane, work * proving / len(lanes)) for lane in lanes),
        ]


def _sites_like(incidence: IncidenceMatrix, clusters: Ints | None) -> Ints:
    """For each cluster of an earlier plan, the site that covers most of its rows."""
    if clusters is None or incidence.n_rows < 150:
        return np.empty(0, np.int64)
    rows = np.flatnonzero(clusters >= 0)
    shape = clusters.max() + 2, incidence.n_rows
    members = sparse.csr_matrix((np.ones(len(rows)), (clusters[rows], rows)), shape=shape)
    overlap = members @ incidence.to_sparse()
    lists = [slice(*ends) for ends in zip(overlap.indptr, overlap.indptr[1:]) if ends[0] < ends[1]]
    return np.unique([overlap.indices[one][overlap.data[one].argmax()] for one in lists])


class ComponentCache:
    """Recent components by their matrix. Few change from one radius to the next."""

    def __init__(self, seed: int) -> None:
        self._seed = seed
        self._components: OrderedDict[bytes, Component] = OrderedDict()
        self._entries = 0

    def component(self, incidence: IncidenceMatrix, clusters: Ints | None) -> Component:
        key = incidence.row_start[::-1].tobytes() + incidence.row_sites.tobytes()
        component = self._components.get(key)
        if component is None:
            self._seed += 7919
            component = self._components[key] = Component(incidence, clusters, self._seed)
            self._entries += _weight(component)
        self._components.move_to_end(key)
        while self._entries > _REMEMBERED_ENTRIES and len(self._components) > 1:
            self._entries -= _weight(self._components.popitem(last=False)[1])
        return component


def _weight(component: Component) -> int:
    """An unsolved component holds its search and its tree too."""
    return 2 * len(component.incidence.row_sites) + 500
