"""Small random problems, and their answers by trying every plan."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import LinearConstraint, milp


class Case(NamedTuple):
    costs: np.ndarray
    weights: np.ndarray
    existing: list

    @property
    def options(self):
        return {"weights": self.weights, "existing": self.existing}

    @property
    def free(self):
        return [site for site in range(self.costs.shape[1]) if site not in self.existing]

    def radius(self, sites):
        counts = np.isfinite(self.costs).any(axis=1) & (self.weights > 0)
        trips = self.costs[:, [*self.existing, *sites]].min(axis=1, initial=np.inf)
        return (trips[counts] * self.weights[counts]).max()

    def best_radius(self, p):
        return min(map(self.radius, combinations(self.free, min(p, len(self.free)))))


def random_case(seed):
    """Ties, weights (0 too), unreachable pairs and existing sites, each in some of the cases."""
    random = np.random.default_rng(seed)
    shape = random.integers(1, 16), random.integers(1, 10)
    costs = random.integers(0, 9, shape) * 0.1 if seed % 2 else random.random(shape) * 1e4
    costs[random.random(shape) < random.choice([0, 0.2, 0.6])] = np.inf
    costs[0, 0] = 0.3
    weights = random.choice([0, 0.7, 1, 3] if seed % 3 else [1.0], shape[0])
    weights[0] = 1
    existing = np.flatnonzero(random.random(shape[1]) < random.choice([0, 0.25])).tolist()
    return Case(costs, weights, existing)


def fewest_by_milp(covers):
    """The size of a smallest cover of ``covers[row, site]``, by a solver that is not ours."""
    ones = np.ones(covers.shape[1])
    rows = LinearConstraint(sparse.csr_matrix(covers, dtype=float), lb=1)
    result = milp(ones, constraints=rows, integrality=ones, options={"mip_rel_gap": 0})
    assert result.status == 0
    return round(result.fun)
