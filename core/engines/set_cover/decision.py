"""The decision problem: do p sites cover these rows?"""

from __future__ import annotations

import math

import numpy as np

from ...common import compiled
from ...common.arrays import Ints
from ...common.control import Control
from ..incidence.components import label_components
from ..incidence.matrix import IncidenceMatrix
from .component import Component, ComponentCache
from .reduction import reduce_cover

# Without numba a question about p gets this many times the work, as others are slow to pose.
_PATIENCE_WITHOUT_NUMBA = 8


class SetCoverDecision:
    """A matrix in which every row has a site, reduced and split into its components.

    ``clusters`` says which rows shared a facility in an earlier plan, for the search to start at.
    """

    def __init__(
        self, incidence: IncidenceMatrix, cache: ComponentCache, clusters: Ints | None = None
    ) -> None:
        self.entries_posed = len(incidence.row_sites)
        incidence, rows, sites, self._forced = reduce_cover(incidence)
        self.entries_left = len(incidence.row_sites)
        n_components, row_component, site_component = label_components(incidence)
        self._components: list[tuple[Component, Ints]] = []
        for number in range(n_components):
            own_rows, own_sites = row_component == number, site_component == number
            own = incidence if n_components == 1 else incidence.part(own_rows, own_sites)
            own_clusters = None if clusters is None else clusters[rows[own_rows]]
            self._components.append((cache.component(own, own_clusters), sites[own_sites]))
        self._components.sort(key=lambda pair: pair[0].incidence.n_rows)

    @property
    def lower_bound(self) -> int:
        """No cover has fewer sites."""
        return len(self._forced) + sum(component.lower_bound for component, _ in self._components)

    @property
    def size(self) -> int:
        return len(self._forced) + sum(len(component.best) for component, _ in self._components)

    def best(self) -> Ints:
        """The smallest cover found, which has ``size`` sites."""
        return np.concatenate(
            [self._forced, *(sites[component.best] for component, sites in self._components)]
        )

    def settle(
        self, p: int | None, control: Control, work: float = math.inf, to_refute: bool = False
    ) -> float:
        """Work until p sites are shown to be enough or too few; with None, until the fewest are.

        Returns what is left of ``work``.
        """
        unsolved = [component for component, _ in self._components if not component.solved]
        patience = 1 if p is None or compiled.is_active() else _PATIENCE_WITHOUT_NUMBA
        while unsolved:
            for component in unsolved:
                lower_bound = self.lower_bound
                if work <= 0 or (p is not None and not lower_bound <= p < self.size):
                    return work
                if control.should_stop():
                    return 0
                room = math.inf if p is None else component.lower_bound + p - lower_bound
                # Equal components are one object, which an earlier turn may have solved.
                if not component.solved:
                    budget = int(min(len(component.best) - 1, room))
                    work -= component.improve(budget, control.threads, to_refute) / patience
            unsolved = [component for component in unsolved if not component.solved]
        return work
