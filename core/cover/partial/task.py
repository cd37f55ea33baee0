"""What the questions about coverage have in common, and the stages that answer any of them."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ...arrays import Floats, Ints
from ...control import Control
from ...errors import TooLargeError
from ...problem import SiteProblem
from .pool import MAX_TRIPS, Audience, Pool
from .sites import SiteMap, draw_sites, sites_near

# The most demand points, and the most sites, of a problem with a share or a coverage limit.
MAX_POINTS = 2_000_000

# Up to this many trips, from this many searches, it is quickest to fetch them all at once.
EASY_TRIPS = 2_000_000
EASY_SEARCHES = 4_000
_SHORTLIST_ROUNDS = 14
_MOST_DRAWN = 4_000


class Task(ABC):
    """A question, with the best plan and bound so far.

    Attributes
    ----------
    sites
        The new sites of the best plan.
    p, radius
        A better plan has at most this many new sites, and uses no longer weighted trip.
    """

    p: int
    radius: float

    def __init__(self, problem: SiteProblem, seed: int) -> None:
        size = max(problem.costs.n_demand, problem.costs.n_sites)
        if size > MAX_POINTS:
            raise TooLargeError(
                f"A share or a coverage limit takes at most {MAX_POINTS:,} demand points and as "
                f"many sites, not {size:,}. Merge near points, for instance on a grid, and add up "
                "their population."
            )
        self.problem, self.audience = problem, Audience(problem)
        self.generator = np.random.default_rng(seed)
        self.sites: Ints = np.empty(0, np.int64)

    @property
    @abstractmethod
    def done(self) -> bool:
        """Whether the plan is proven, as closely as was asked."""

    @abstractmethod
    def search(self, pool: Pool, max_nodes: float, control: Control) -> None:
        """Look for better plans in a pool of single sites, and for bounds if it is complete."""

    @abstractmethod
    def screen(self, pool: Pool, control: Control) -> Floats:
        """Bound a complete pool, and drop its useless columns. Returns how good the rest look."""

    @abstractmethod
    def describe(self) -> str:
        """The plan, the bound and the gap, for the log."""

    def columns_in(self, pool: Pool) -> Ints:
        """Where the best plan's sites are in a pool of single sites."""
        return np.flatnonzero(np.isin(pool.sites(), self.sites))

    def draw_seed(self) -> int:
        return int(self.generator.integers(2**31 - 1))

    def solve(self, control: Control, exact: bool = True) -> None:
        """Improve the plan and the bound until they meet, or the control says stop."""
        if self._ends(control):
            return None
        sites = self.problem.free
        searches = min(len(sites), len(self.audience.rows))
        trips = self.audience.estimate_trips(self.radius)
        if trips > EASY_TRIPS or searches > EASY_SEARCHES:
            self._search_shortlists(control.part(0.4))
            if self._ends(control):
                return None
            kept = self._screen_groups(control, exact)
            if kept is None:
                return None
            sites = kept
        pool = Pool.of_sites(self.audience, sites, self.radius, control)
        if pool is None:
            return self._warn_of_size(control)
        self._search_all(pool, control, exact)

    def _ends(self, control: Control) -> bool:
        return self.done or control.should_stop()

    def _search_all(self, pool: Pool, control: Control, exact: bool) -> None:
        max_nodes = 1.0
        while not self._ends(control):
            self.search(pool, max_nodes, control)
            if not self._ends(control):
                self.screen(pool, control)
            control.log(self.describe())
            if not exact:
                return
            max_nodes = 10 * max_nodes

    def _search_shortlists(self, control: Control) -> None:
        """Search among the plan's sites, ever nearer neighbours of theirs, and a few others."""
        for step in range(_SHORTLIST_ROUNDS):
            if self._ends(control):
                return
            audience, generator = self.audience, self.generator
            people, _ = audience.waiting(self.radius)
            beyond = people * (audience.costs_to(self.sites) > 0.7 * self.radius)
            count = min(self.p * (2 if step else 8) + 10, _MOST_DRAWN)
            others = [
                draw_sites(audience, chances, count // 2, generator) for chances in (people, beyond)
            ]
            others.append(sites_near(audience, self.sites, 0.5 * 0.65**step, 8, generator))
            fresh = generator.permutation(np.setdiff1d(np.concatenate(others), self.sites))
            pool = Pool(audience, self.radius)
            pool.add(list(np.append(self.sites, fresh)[:, None]), control.quiet())
            before = self.describe()
            self.search(pool, 1, control.quiet())
            control.progress((step + 1) / _SHORTLIST_ROUNDS)
            if self.describe() != before:
                control.log(self.describe())

    def _screen_groups(self, control: Control, exact: bool) -> Ints | None:
        """Bound groups of sites, halving the best, until those left can be fetched one by one.

        Returns those sites, or None if the run ends first.
        """
        free, site_map = self.problem.free, SiteMap(self.audience, control)
        pool = Pool(self.audience, self.radius)
        groups = site_map.partition(free, min(8 * self.p + 32, _MOST_DRAWN), control)
        share_fetched = self.audience.estimate_trips(self.radius) / max(len(free), 1)
        for step in range(len(free)):
            pool.complete = pool.add(groups, control)
            if not pool.complete:
                return self._warn_of_size(control)
            promise = self.screen(pool, control)
            control.log(self.describe())
            if self._ends(control) or (not exact and step == 4):
                return None
            sizes = np.array([len(group) for group in pool.groups], int)
            trips = min(pool.trips_if_single(), 1.2 * share_fetched * len(free))
            if sizes.max(initial=1) == 1 or (
                trips <= min(EASY_TRIPS * 1.5**step, MAX_TRIPS) and sizes.sum() <= 30 * len(sizes)
            ):
                break
            order = np.argsort(-promise, kind="stable")
            chosen = order[sizes[order] > 1][: 8 + len(sizes) // 2]
            groups = [half for one in chosen for half in site_map.halves(pool.groups[one])]
            pool.keep(~np.isin(np.arange(len(sizes)), chosen), self.radius)
        return np.sort(np.concatenate([free[:0], *pool.groups]))

    def _warn_of_size(self, control: Control) -> None:
        if not control.should_stop():
            control.warn(
                f"A proof would need more than {MAX_TRIPS:,} trips in memory, so the plan comes "
                "with a gap. To close it, use fewer candidate sites, or merge near demand points."
            )
