"""The engine's steps, each against its definition on small dense matrices."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from pcenter.core.common import compiled
from pcenter.core.engines.incidence.components import label_components
from pcenter.core.engines.incidence.delta_encoding import (
    delta_encode,
    order_for_encoding,
    row_sums,
    site_sums,
)
from pcenter.core.engines.incidence.matrix import IncidenceMatrix
from pcenter.core.engines.incidence.primal_dual import Iterates, iterate
from pcenter.core.engines.set_cover.cuts import violated_cuts
from pcenter.core.engines.set_cover.dual_bound import dual_bound
from pcenter.core.engines.set_cover.node import SetCoverNode
from pcenter.core.engines.set_cover.reduction import reduce_cover
from pcenter.core.engines.set_cover.row_weighting import RowWeightingSearch


def small(seed, n_sites=11):
    """Every row has two or three sites, which leaves the relaxation fractional."""
    random = np.random.default_rng(seed)
    covers = np.zeros((random.integers(8, 24), n_sites), bool)
    for row in covers:
        row[random.choice(n_sites, random.integers(2, 4), replace=False)] = True
    return covers[:, covers.any(axis=0)]


def every_cover(covers):
    plans = np.array(list(product([0, 1], repeat=covers.shape[1])), int)
    return plans[(plans @ covers.T > 0).all(axis=1)]


def solved_relaxation(node):
    relaxation = node.relaxation()
    for _ in range(6):
        list(relaxation.advance(150, 2))
    return relaxation


def test_reducing_keeps_the_size_of_the_smallest_cover(both_paths):
    for seed in range(60):
        covers = small(seed)
        incidence, rows, sites, forced = reduce_cover(IncidenceMatrix.of_dense(covers))
        left = covers[np.ix_(rows, sites)]
        assert (incidence.to_sparse().toarray() == left).all()
        smallest = min(every_cover(left), key=sum)
        assert covers[:, [*forced, *sites[smallest > 0]]].any(axis=1).all()
        assert len(forced) + smallest.sum() == every_cover(covers).sum(axis=1).min()
        for lists in left.astype(int), left.T.astype(int):
            assert (lists @ lists.T == lists.sum(axis=1)).sum() == len(lists)


def test_parts_share_no_site(both_paths):
    covers = np.array([[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 1, 1]], bool)
    count, row_part, site_part = label_components(IncidenceMatrix.of_dense(covers))
    assert (count, row_part.tolist(), site_part.tolist()) == (2, [0, 1, 0], [0, 1, 0, 0])


def test_any_duals_give_true_bounds(both_paths):
    for seed in range(60):
        covers, random = small(seed), np.random.default_rng(seed)
        duals = random.choice([np.nan, np.inf, -1, 0, 1e-9, 0.3, 0.5, 7], len(covers))
        bound, site_bounds = dual_bound(
            IncidenceMatrix.of_dense(covers), duals, np.ones(len(covers))
        )
        plans = every_cover(covers)
        sizes = plans.sum(axis=1)
        assert bound <= sizes.min()
        assert (site_bounds <= np.where(plans, sizes[:, None], np.inf).min(axis=0)).all()


def test_the_relaxation_reaches_the_linear_optimum(both_paths):
    for seed in range(10):
        covers = small(seed)
        relaxation = solved_relaxation(
            SetCoverNode.root(IncidenceMatrix.of_dense(covers), np.arange(len(covers.T)))
        )
        best = linprog(np.ones(covers.shape[1]), -1.0 * covers, -np.ones(len(covers))).fun
        assert (
            best - 0.01
            < dual_bound(relaxation.incidence, relaxation.duals, relaxation.rhs)[0]
            < best
        )


@pytest.mark.skipif(not compiled.is_active(), reason="cuts need numba")
def test_cuts_and_cuts_of_cuts_hold_for_every_cover():
    n_cuts = 0
    for seed in range(80):
        covers = small(seed)
        node, plans = (
            SetCoverNode.root(IncidenceMatrix.of_dense(covers), np.arange(len(covers.T))),
            every_cover(covers),
        )
        for turn in range(3):
            relaxation = solved_relaxation(node)
            cuts = violated_cuts(relaxation.incidence, relaxation.rhs, relaxation.primal, turn)
            for sites, need in zip(np.split(cuts.sites, cuts.start[1:-1]), cuts.rhs):
                assert relaxation.primal[sites].sum() < need <= plans[:, sites].sum(axis=1).min()
                n_cuts += 1
            node = node.resuming(relaxation, cuts, np.ones(len(node.sites), bool))
    assert n_cuts > 100


needs_numba = pytest.mark.skipif(not compiled.is_active(), reason="numba is not available")


@needs_numba
def test_delta_encoded_sums_are_the_matrix_products():
    random, x = np.random.default_rng(0), np.random.default_rng(1).random(60)
    incidence, _ = order_for_encoding(IncidenceMatrix.of_dense(abs(x[:, None] - x) < 0.2))
    with_repeats = random.integers(60, size=200).astype(np.int32)
    incidence = incidence.with_rows(np.array([0, 120, 200]), with_repeats)
    by_site, by_row, matrix = random.random(60), random.random(62), incidence.to_sparse()
    for sums, values, expected in (
        (site_sums, by_row, matrix.T @ by_row),
        (row_sums, by_site, matrix @ by_site),
    ):
        found = np.empty(len(expected))
        sums(
            delta_encode(incidence.site_start, incidence.site_rows, incidence.n_rows), values, found
        )
        assert found == pytest.approx(expected)


@needs_numba
@pytest.mark.parametrize(("upper", "cardinality_step"), [(np.inf, 0.0), (0.3, 0.02)])
def test_the_iterations_are_the_same_without_numba(upper, cardinality_step):
    incidence, found = IncidenceMatrix.of_dense(small(1)), []
    for enabled in (False, True):
        compiled.set_enabled(enabled)
        encoded = delta_encode(incidence.site_start, incidence.site_rows, incidence.n_rows)
        sites = Iterates.starting_at(np.linspace(0, 1, incidence.n_sites), 0.1, 1.0)
        rows = Iterates.starting_at(np.linspace(0, 0.3, incidence.n_rows), -0.2, 1.0, upper)
        z = iterate(encoded, sites, rows, 2.0, 0, 30, 3.0, cardinality_step)
        found.append([z, *sites.latest, *sites.current, *rows.latest, *rows.current])
    assert found[0] == pytest.approx(found[1])


def test_the_search_finds_a_smallest_cover_and_none_smaller(both_paths):
    for seed in range(20):
        covers = small(seed)
        best = every_cover(covers).sum(axis=1).min()
        search = RowWeightingSearch(IncidenceMatrix.of_dense(covers), np.empty(0, int), seed)
        assert covers[:, search.fill()].any(axis=1).all()
        assert search.find(best - 1, 1e6) is None
        found = search.find(best, 1e9)
        assert len(found) == best and covers[:, found].any(axis=1).all()
