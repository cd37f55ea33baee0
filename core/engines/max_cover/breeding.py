"""Plans for the tree: a node's rounded and annealed, and the best parts of several together."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...common import compiled
from ...common.arrays import Ints
from ...common.control import Control
from ...common.threads import run_all
from . import annealing
from .node import MaxCoverNode

# Annealing, as steps a facility and a heat: a quick descent, and a search.
DESCENT = 120, 0.004
SEARCH = 3000, 0.05
# Without numba, annealing takes this many times fewer steps.
_FEWER_STEPS = 25
# A generation's searches take this many steps a facility, and a share more for each before it.
_FIRST_STEPS, _MORE_STEPS = 4000, 0.4
_N_ELITE = 6


def annealed(
    node: MaxCoverNode, steps_each: int, heat: float, random: np.random.Generator, control: Control
) -> Ints:
    """Round the node's fractional plan and improve it. Sites have the first node's numbers."""
    incidence, people = node.incidence, np.where(node.required, 0.0, node.people)
    start = np.argsort(-node.primal)[: min(node.p, np.count_nonzero(node.primal > 0.5))]
    start = start[np.diff(incidence.site_start)[start] > 0]
    plan = annealing.fill_greedily(incidence, people, start, node.p, control)
    steps = steps_each * len(plan) // (1 if compiled.is_active() else _FEWER_STEPS)
    plan = annealing.improve(incidence, people, plan, steps, heat, random, control)
    return np.append(node.opened, node.sites[plan])


class Breeder:
    """Each search is at its best in other regions. Their sites are few enough to search exactly."""

    def __init__(self, worth: Callable[[Ints], float], random: np.random.Generator) -> None:
        self._worth, self._random = worth, random
        self._elite: list[Ints] = []
        self._n_generations = 0

    def parents(self, root: MaxCoverNode, control: Control) -> list[Ints]:
        """Two new plans, and one of the best so far."""
        steps = int(_FIRST_STEPS * (1 + _MORE_STEPS * self._n_generations))
        self._n_generations += 1
        searches = [
            partial(annealed, root, steps, SEARCH[1], np.random.default_rng(seed), control)
            for seed in self._random.integers(2**31, size=2)
        ]
        plans = run_all(searches, control.threads)
        self._elite = sorted(self._elite + plans, key=self._worth)[-_N_ELITE:]
        return [*plans, self._elite[self._random.integers(len(self._elite))]]
