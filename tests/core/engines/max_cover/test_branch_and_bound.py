import itertools

import numpy as np
import pytest
from support.coverage import most_people_by_mip, scattered, some_people, stopping_after

from pcenter.core.common.control import Control
from pcenter.core.engines.incidence import dominance
from pcenter.core.engines.incidence.matrix import IncidenceMatrix
from pcenter.core.engines.max_cover import annealing, branch_and_bound, breeding, lagrangian
from pcenter.core.engines.max_cover.branch_and_bound import BranchAndBound
from pcenter.core.engines.max_cover.certificate import find_certificate
from pcenter.core.engines.max_cover.lagrangian import SiteColumns, first_guess


def maximise_cover(*arguments, **options):
    return BranchAndBound(*arguments, **options).run()


def random_case(seed):
    generator = np.random.default_rng(seed)
    covers = generator.random((generator.integers(1, 60), generator.integers(1, 14))) < 0.25
    return covers, some_people(generator, len(covers)), int(generator.integers(1, 5))


def plans(covers, people, p):
    for sites in itertools.combinations(range(covers.shape[1]), min(p, covers.shape[1])):
        yield sites, people[covers[:, sites].any(axis=1)].sum()


def check(result, covers, people, p, best):
    assert len(result.sites) <= p
    assert result.covered == pytest.approx(people[covers[:, result.sites].any(axis=1)].sum())
    assert result.upper_bound >= best * (1 - 1e-12)
    assert not result.proven or result.covered == pytest.approx(best, rel=1e-12)


@pytest.fixture
def no_heuristics(monkeypatch):
    """Leave it to branching to find the plan, so that a wrong cut-off shows."""
    monkeypatch.setattr(annealing, "improve", lambda incidence, people, sites, *_: sites)
    monkeypatch.setattr(annealing, "fill_greedily", lambda incidence, people, sites, *_: sites)


def test_agrees_with_enumeration(both_paths):
    for seed in range(120):
        covers, people, p = random_case(seed)
        result = maximise_cover(IncidenceMatrix.of_dense(covers), people, p, Control())
        check(result, covers, people, p, max(value for _, value in plans(covers, people, p)))
        assert result.proven


def test_branching_alone_agrees_with_enumeration(no_heuristics):
    for seed in range(200, 350):
        covers, people, p = random_case(seed)
        result = maximise_cover(IncidenceMatrix.of_dense(covers), people, p, Control())
        check(result, covers, people, p, max(value for _, value in plans(covers, people, p)))
        assert result.proven


def test_decides_a_target_on_either_side_of_the_best():
    for seed in range(100):
        covers, people, p = random_case(seed)
        incidence, best = (
            IncidenceMatrix.of_dense(covers),
            max(value for _, value in plans(covers, people, p)),
        )
        low, high = best * (1 - 1e-12), best * (1 + 1e-9) + 1e-9
        assert maximise_cover(incidence, people, p, Control(), target=low).covered >= low
        assert (
            best * (1 - 1e-12)
            <= maximise_cover(incidence, people, p, Control(), target=high).upper_bound
            < high
        )


@pytest.fixture(scope="module")
def mid_sized():
    cases = []
    for seed in range(14):
        generator = np.random.default_rng(seed)
        p = int(generator.integers(4, 12))
        covers = scattered(seed, 130) <= generator.uniform(0.5, 0.62) / p**0.5
        if seed % 3 == 0:
            covers = generator.random((70, 40)) < 0.9 / p
        people = generator.integers(1, 50, len(covers)) * (generator.random() if seed % 2 else 1.0)
        cases.append((covers, people, p, most_people_by_mip(covers, people, p)))
    return cases


def test_agrees_with_a_mip_solver(mid_sized, both_paths):
    for covers, people, p, best in mid_sized:
        result = maximise_cover(IncidenceMatrix.of_dense(covers), people, p, Control())
        check(result, covers, people, p, best)
        assert result.proven


def test_branching_alone_agrees_with_a_mip_solver(mid_sized, no_heuristics):
    n_nodes = 0
    for covers, people, p, best in mid_sized:
        tree = BranchAndBound(IncidenceMatrix.of_dense(covers), people, p, Control())
        assert tree.run().covered == pytest.approx(best, rel=1e-12)
        n_nodes += tree.n_nodes
    assert n_nodes > 3 * len(mid_sized)


def test_memory_savers_do_not_change_the_answer(mid_sized, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_STORED_ENTRIES", 0)
    monkeypatch.setattr(annealing, "_TABLE_SIZE", 100)
    monkeypatch.setattr(dominance, "_BATCH_ENTRIES", 30)
    for covers, people, p, best in mid_sized:
        result = maximise_cover(IncidenceMatrix.of_dense(covers), people, p, Control())
        assert result.covered == pytest.approx(best, rel=1e-12)


def test_breeding_and_merged_rows_do_not_change_the_answer(mid_sized, both_paths, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_FIRST_BREEDING", 2)
    monkeypatch.setattr(branch_and_bound, "_PARENTS_NODES", 2)
    monkeypatch.setattr(breeding, "_FIRST_STEPS", 100)
    monkeypatch.setattr(lagrangian, "_WORTH_MERGING", 0)
    for covers, people, p, best in mid_sized:
        one, other = (
            maximise_cover(IncidenceMatrix.of_dense(covers), people, p, Control(threads=threads))
            for threads in (1, 2)
        )
        assert one.proven and one.covered == pytest.approx(best, rel=1e-12)
        assert one.sites.tolist() == other.sites.tolist()


def test_annealing_alone_comes_close(mid_sized, both_paths):
    shares = []
    for covers, people, p, best in mid_sized:
        rows, sites = covers.any(axis=1), covers.any(axis=0)
        incidence, random = (
            IncidenceMatrix.of_dense(covers[rows][:, sites]),
            np.random.default_rng(0),
        )
        plan = annealing.improve(
            incidence, people[rows], np.arange(p), 2000, 0.05, random, Control()
        )
        shares.append(people[covers[:, sites][:, plan].any(axis=1)].sum() / best)
    assert min(shares) > 0.95 and np.mean(shares) > 0.99


def test_the_bound_is_true_whenever_it_stops(mid_sized):
    for (covers, people, p, best), polls in itertools.product(mid_sized, (0, 3, 20, 45, 70, 120)):
        result = maximise_cover(IncidenceMatrix.of_dense(covers), people, p, stopping_after(polls))
        check(result, covers, people, p, best)


def test_stops_within_the_gap(mid_sized):
    for covers, people, p, best in mid_sized:
        result = maximise_cover(IncidenceMatrix.of_dense(covers), people, p, Control(), max_gap=5)
        check(result, covers, people, p, best)
        assert result.covered >= 0.95 * result.upper_bound


def test_the_same_seed_gives_the_same_plan(mid_sized):
    covers, people, p, _ = mid_sized[0]
    one, other = (
        maximise_cover(IncidenceMatrix.of_dense(covers), people, p, Control(), seed=4) for _ in "ab"
    )
    assert one.sites.tolist() == other.sites.tolist()


@pytest.mark.parametrize("worth_merging", [0, 10**6])
def test_a_certificate_bounds_every_plan_and_every_site(both_paths, monkeypatch, worth_merging):
    monkeypatch.setattr(lagrangian, "_WORTH_MERGING", worth_merging)
    for seed in range(80):
        covers, people, p = random_case(seed)
        columns = SiteColumns(*IncidenceMatrix.of_dense(covers)[2:], len(people))
        start = first_guess(columns, people, np.arange(seed % 2))
        certificate, _ = find_certificate(columns, people, p, 0.9 * people.sum(), start, Control())
        for sites, value in plans(covers, people, p):
            assert value <= min(certificate.bound(p), certificate.if_open(p)[list(sites)].min())


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (3, 3)])
def test_nothing_to_cover(shape):
    result = maximise_cover(
        IncidenceMatrix.of_dense(np.zeros(shape, bool)), np.ones(shape[0]), 2, Control()
    )
    assert (len(result.sites), *result[1:]) == (0, 0, 0, True)
