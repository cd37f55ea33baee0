"""Small covering problems, and their answers by enumeration and by a MIP solver."""

import itertools

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.spatial.distance import cdist

from pcenter.core.common.control import Control
from pcenter.core.search.coverage import aggregation, question, stages


@pytest.fixture(params=["at once", "sifted", "in stages"])
def either_size(request, monkeypatch):
    """Run small problems as they are, sifted like larger ones, and aggregated like the largest."""
    if request.param != "at once":
        monkeypatch.setattr(stages, "EASY_TRIPS", 5)
        monkeypatch.setattr(stages, "_WORTH_SIFTING", 0)
        monkeypatch.setattr(stages, "_CORE_SITES", 1)
    if request.param == "in stages":
        # The trips seem too many until every stage has had its turn.
        narrow_down = stages.CoverageSearch._narrow_down
        monkeypatch.setattr(stages, "_FETCHED", -1)
        monkeypatch.setattr(stages, "_ROUNDS", 2)
        monkeypatch.setattr(stages.CoverageSearch, "_warn_of_size", lambda *_: None)
        monkeypatch.setattr(
            stages.CoverageSearch,
            "_narrow_down",
            lambda self, control, exact: (
                narrow_down(self, control, exact) or (exact and not self._ends(control))
            ),
        )
        monkeypatch.setattr(question, "_MAX_DRAWN", 3)
        monkeypatch.setattr(question, "_NEAREST_PART", 0.15)
        monkeypatch.setattr(question, "_SAMPLE_ROWS", 12)
        monkeypatch.setattr(stages, "_STEPS", (2e-6, 2e-5))
        monkeypatch.setattr(aggregation, "_FIRST_CELLS", 3)


def some_people(generator, n):
    """Equal, whole, decimal, arbitrary or huge populations, with a few zeros in most."""
    whole = generator.integers(0, 9, n).astype(float)
    whole[0] = 3
    kinds = np.ones(n), whole, whole / 10, whole * generator.random(n), whole * 2**31 + (whole > 0)
    return kinds[generator.integers(len(kinds))]


def small_case(seed):
    """Costs with ties and missing trips, and the options that go with them."""
    generator = np.random.default_rng(seed)
    n, m = generator.integers(2, 25), generator.integers(2, 10)
    costs = generator.integers(0, 30, (n, m)) / 3
    costs[generator.random((n, m)) < generator.choice([0, 0.3, 0.8])] = np.inf
    weights = generator.choice([0, 0.3, 1, 2.5], n) if seed % 2 else np.ones(n)
    costs[0, 0], weights[0] = 4, 1
    existing = generator.choice(m, generator.choice([0, 0, 1, 2]), replace=False).tolist()
    return costs, {
        "weights": weights,
        "population": some_people(generator, n),
        "existing": existing,
    }


def weighted_costs_of_plans(costs, p, weights, existing, **_):
    """For every plan with p new sites, or all there are, each point's weighted cost."""
    free = sorted(set(range(costs.shape[1])) - set(existing))
    for sites in itertools.combinations(free, min(p, len(free))):
        nearest = costs[:, [*existing, *sites]].min(axis=1, initial=np.inf)
        yield np.where(weights > 0, nearest * np.where(weights > 0, weights, 1), np.inf)


def most_people_by_mip(covers, people, p):
    n_rows, n_sites = covers.shape
    is_site = np.append(np.ones(n_sites), np.zeros(n_rows))
    links = sparse.hstack([sparse.csr_matrix(covers * 1.0), -sparse.eye(n_rows)])
    result = optimize.milp(
        np.append(np.zeros(n_sites), -people),
        constraints=[
            optimize.LinearConstraint(links, 0, np.inf),
            optimize.LinearConstraint(is_site[None], 0, p),
        ],
        integrality=is_site,
        bounds=optimize.Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert result.status == 0
    return people[covers[:, result.x[:n_sites] > 0.5].any(axis=1)].sum()


def scattered(seed, n):
    points = np.random.default_rng(seed).random((n, 2))
    return cdist(points, points)


def stopping_after(polls):
    """A control that cancels at its n-th poll, which stands in for any moment of a run."""
    counter = itertools.count()
    return Control(cancelled=lambda: next(counter) >= polls)
