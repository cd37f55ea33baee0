"""One part of the search: a smaller covering problem, and how to split it in two."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Floats, Ints
from ..matrix import Cover
from .lists import covered_rows, equal_rows, members_of

# Branching looks at pairs of this many rows, and at this many of the sites that are partly open.
_PAIR_ROWS = 120
_PAIR_SITES = 600


@dataclass(frozen=True)
class Node:
    """Open ``p`` more sites beside ``opened``; a plan is worth ``base`` plus the people covered.

    A ``required`` row stands for a demand that one of its sites be opened. It holds more people
    than all the real rows together, and ``base`` is that much lower, so a plan that misses it is
    worth less than nothing.

    Attributes
    ----------
    sites, opened
        The cover's sites, and those opened already, as the first node numbers them.
    opening, prices
        Where the relaxation starts from.
    """

    cover: Cover
    people: Floats
    required: Bools
    base: float
    p: int
    sites: Ints
    opened: Ints
    opening: Floats
    prices: Floats

    def keeping(self, sites: Bools) -> Node:
        """The node with only the marked sites, and with equal rows merged."""
        return self.part(np.ones(self.cover.n_rows, bool), sites)

    def part(self, rows: Bools, sites: Bools) -> Node:
        cover = self.cover.part(rows, sites)
        first, merged = equal_rows(cover)
        kept = np.diff(cover.row_start)[first] > 0
        marked = np.zeros(cover.n_rows, bool)
        marked[first[kept]] = True

        def merge(values: Floats | Bools) -> Floats:
            return np.bincount(merged, values[rows], len(first))[kept]

        return replace(
            self,
            cover=cover if marked.all() else cover.part(marked, np.ones(cover.n_sites, bool)),
            people=merge(self.people),
            required=merge(self.required) > 0,
            prices=merge(self.prices),
            sites=self.sites[sites],
            opening=self.opening[sites],
        )

    def without(self, sites: Ints) -> Node:
        """The plans that open none of ``sites``."""
        kept = np.ones(self.cover.n_sites, bool)
        kept[sites] = False
        return self.keeping(kept)

    def with_one_of(self, sites: Ints, penalty: float) -> Node:
        """The plans that open at least one of ``sites``."""
        cover = self.cover
        if len(sites) == 1:
            covered = covered_rows(cover, sites)
            return replace(
                self.part(~covered, np.arange(cover.n_sites) != sites[0]),
                base=self.base + self.people[covered].sum(),
                p=self.p - 1,
                opened=np.append(self.opened, self.sites[sites]),
            )
        start = np.append(cover.row_start, cover.row_start[-1] + len(sites))
        return replace(
            self,
            cover=Cover.of_rows(start, np.append(cover.row_sites, sites), cover.n_sites),
            people=np.append(self.people, penalty),
            required=np.append(self.required, True),
            base=self.base - penalty,
            prices=np.append(self.prices, 0.0),
        )

    def branching_sites(self) -> Ints:
        """Sites that the fractional plan opens about half a facility among.

        They are the sites that cover both of two dear rows. Closing one site alone would achieve
        little, for its neighbour would take its place.
        """
        partly = np.flatnonzero(self.opening > 0.01)
        partly = partly[np.argsort(np.abs(self.opening[partly] - 0.5))[:_PAIR_SITES]]
        rows, lengths = members_of(self.cover.site_start, self.cover.site_rows, partly)
        owner = np.repeat(np.arange(len(partly)), lengths)
        mass = self.opening[partly]
        # Rows that the fractional plan cannot tell apart are one row to it, with all their prices.
        marks = np.bincount(
            rows, np.random.default_rng(0).random(len(partly))[owner], len(self.prices)
        )
        _, kind = np.unique(marks, return_inverse=True)
        by_price = np.argsort(-self.prices, kind="stable")
        leaders = by_price[np.unique(kind[by_price], return_index=True)[1]]
        doubt = np.bincount(rows, (mass * np.maximum(1 - mass, 0))[owner], len(self.prices))
        worth = np.bincount(kind, self.prices) * (doubt[leaders] > 0.05)
        dearest = np.argsort(-worth)[:_PAIR_ROWS]
        chosen, worth = leaders[dearest], worth[dearest]

        position = np.full(len(self.prices), len(chosen))
        position[chosen] = np.arange(len(chosen))
        covers = np.zeros((len(chosen) + 1, len(partly)))
        covers[position[rows], owner] = 1
        shared = (covers[:-1] * mass) @ covers[:-1].T
        merit = np.minimum(shared, 1 - shared) * np.outer(worth, worth) ** POWER
        one, other = np.unravel_index(merit.argmax(), merit.shape)
        if merit[one, other] > 0 and 0.05 < shared[one, other] < 0.95:
            sites = np.intersect1d(*(self.cover.sites_of(chosen[row]) for row in (one, other)))
            if not self._already_requires(sites):
                return sites.astype(np.int64)
        return np.array([partly[0] if len(partly) else 0])

    def _already_requires(self, sites: Ints) -> bool:
        rows = np.flatnonzero(self.required)
        return any(np.isin(self.cover.sites_of(row), sites).all() for row in rows)


POWER = 0.5
