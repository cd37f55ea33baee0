"""Small road networks, and their costs worked out with none of the product's code."""

from itertools import product
from typing import NamedTuple

import numpy as np

from pcenter.core import Network, NetworkCosts


def network_of(lines, **options):
    starts = np.cumsum([0, *map(len, lines)])
    return Network(np.concatenate(lines, dtype=float), starts, **options)


def matrix_of(costs):
    return costs.block(np.arange(costs.n_demand))


def trip(network, site, demand, **options):
    """The cost from one site to one demand point."""
    return matrix_of(NetworkCosts(network, [demand], [site], **options))[0, 0]


def length_of(route):
    return np.hypot(*np.diff(route, axis=0).T).sum()


class Town(NamedTuple):
    """Streets on a lattice, ``block`` metres apart. Some are one-way, doubled or missing."""

    lines: list
    directions: list
    speeds: list
    block: int

    @classmethod
    def random(cls, rng, size=3, block=4, one_way=0.3):
        lines = []
        for x, y, (east, north) in product(range(size), range(size), ((1, 0), (0, 1))):
            for _ in range(rng.choice(3, p=(0.15, 0.75, 0.1))):
                steps = range(rng.integers(2, 4))
                line = [(x + east * step, y + north * step) for step in steps]
                line = [(a * block, b * block) for a, b in line if max(a, b) < size]
                lines += [line[:: rng.choice((1, -1))]] * (len(line) > 1)
        directions = rng.choice((0, 1, -1), len(lines), p=(1 - one_way, one_way / 2, one_way / 2))
        return cls(lines, directions, rng.choice((0.03, 0.06), len(lines)), block)

    def network(self, timed=False):
        speeds = self.speeds if timed else None
        return network_of(self.lines, directions=self.directions, speeds=speeds)

    def lattice(self, step=1.0, timed=False):
        """Every position ``step`` apart on the streets, and the costs [from, to] between them."""
        index, arcs = {}, []
        for line, direction, speed in zip(self.lines, self.directions, self.speeds):
            count = round(self.block * (len(line) - 1) / step) + 1
            spots = np.linspace(line[0], line[-1], count).round(9).tolist()
            spots = [index.setdefault(tuple(spot), len(index)) for spot in spots]
            cost = step * (0.06 / speed if timed else 1)
            arcs += [(a, b, cost) for a, b in zip(spots, spots[1:]) if direction >= 0]
            arcs += [(b, a, cost) for a, b in zip(spots, spots[1:]) if direction <= 0]
        costs = np.where(np.eye(len(index)), 0.0, np.inf)
        for a, b, cost in arcs:
            costs[a, b] = min(costs[a, b], cost)
        for via in range(len(index)):
            np.minimum(costs, costs[:, via, None] + costs[via], out=costs)
        return np.array(list(index)), costs
