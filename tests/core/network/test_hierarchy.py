from types import SimpleNamespace

import numpy as np
import pytest

from pcenter.core.common.control import Control
from pcenter.core.network.hierarchy import Hierarchy, Sweep


def random_graph(random):
    """Free edges, one-way edges, closed edges, loops, doubles and nodes that stand alone."""
    n_nodes = int(random.integers(2, 70))
    tail, head = random.integers(n_nodes, size=(2, random.integers(1, 3 * n_nodes)))
    forward, backward = random.choice([0, 1, 1, 2, 5, 9, np.inf], (2, len(tail)))
    return SimpleNamespace(
        n_nodes=n_nodes, tail=tail, head=head, forward=forward, backward=backward
    )


def by_floyd(graph):
    costs = np.where(np.eye(graph.n_nodes), 0, np.inf)
    np.minimum.at(costs, (graph.tail, graph.head), graph.forward)
    np.minimum.at(costs, (graph.head, graph.tail), graph.backward)
    for node in range(graph.n_nodes):
        costs = np.minimum(costs, costs[:, [node]] + costs[node])
    return costs


@pytest.mark.parametrize("outward", [True, False])
def test_a_sweep_agrees_with_floyd_within_its_limit(both_paths, monkeypatch, outward):
    monkeypatch.setattr("pcenter.core.network.hierarchy._FEW_NODES", 5)
    for seed in range(150):
        random = np.random.default_rng(seed)
        graph, limit = random_graph(random), random.choice([0, 3, 10, np.inf])
        sources, targets = (random.integers(graph.n_nodes, size=size) for size in (5, 20))
        row, table = Sweep(Hierarchy(graph, Control()), outward, targets).costs(sources, limit)
        found = np.vstack([table, np.full(len(sources), np.inf)])[row[targets]].T
        true = (by_floyd(graph) if outward else by_floyd(graph).T)[np.ix_(sources, targets)]
        np.testing.assert_array_equal(found[true <= limit], true[true <= limit])
        assert (found >= true).all()
