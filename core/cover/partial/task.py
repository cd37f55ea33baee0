"""What the questions about coverage have in common, and the stages that answer any of them."""

from __future__ import annotations

import itertools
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
_SAMPLE_ROWS = 9_000
_NEAREST_PART = 0.002
_HEURISTIC_SPLITS = 3
_MOST_DRAWN = 4_000


class Task(ABC):
    """A question, with the best plan and bound so far.

    Attributes
    ----------
    sites
        The new sites of the best plan.
    """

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
    def widest_question(self) -> tuple[float, int]:
        """The longest weighted trip that a better plan can use, and the most new sites."""

    @property
    def radius(self) -> float:
        return self.widest_question[0]

    @property
    def p(self) -> int:
        return self.widest_question[1]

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
            return
        sites: Ints | None = self.problem.free
        searches = min(len(self.problem.free), len(self.audience.rows))
        if (
            searches > EASY_SEARCHES
            or self.audience.estimate_trips(self.radius, self.problem.free) > EASY_TRIPS
        ):
            self._search_widely(control.part(0.35))
            sites = None if self._ends(control) else self._screen_groups(control, exact)
        if sites is None:
            return
        control.log(f"Fetching the trips to {len(sites):,} sites.")
        pool = Pool.of_sites(self.audience, sites, self.radius, control)
        if pool is None:
            self._warn_of_size(control)
        else:
            self._search_all(pool, control, exact)

    def _ends(self, control: Control) -> bool:
        return self.done or control.should_stop()

    def _search_all(self, pool: Pool, control: Control, exact: bool) -> None:
        max_nodes = 1
        while not self._ends(control):
            self.search(pool, max_nodes, control)
            control.log(self.describe())
            if not exact:
                return
            max_nodes *= 10

    def _search_widely(self, control: Control) -> None:
        """Search a wide draw of sites, and then ever nearer neighbours of the plan's own."""
        self._search_among(self._draw(30 * self.p + 100), control)
        self._search_nearby(0.5, control)

    def _draw(self, count: int) -> Ints:
        """Sites near people, half of them near people whom the plan serves badly."""
        people, _ = self.audience.waiting(self.radius)
        far = people * (self.audience.costs_to(self.sites) > 0.7 * self.radius)
        each = min(count, _MOST_DRAWN) // 2
        return np.union1d(
            draw_sites(self.audience, people, each, self.generator),
            draw_sites(self.audience, far, each, self.generator),
        )

    def _search_nearby(self, part: float, control: Control) -> None:
        while part > _NEAREST_PART and not self._ends(control):
            near = sites_near(self.audience, self.sites, part, 8, self.generator)
            before = self.sites
            self._search_among(np.append(near, self._draw(2 * self.p)), control)
            part *= 0.5 if self.sites is before else 0.75

    def _search_among(self, sites: Ints, control: Control) -> None:
        """Look for a better plan among its own sites and these, on a sample of the demand."""
        if self._ends(control):
            return
        before, size = self.sites, _SAMPLE_ROWS + _SAMPLE_ROWS * self.p // 100
        pool = Pool(self.audience.sample(size, before, self.radius, self.generator), self.radius)
        fresh = self.generator.permutation(np.setdiff1d(sites, before))
        pool.add(list(np.append(before, fresh)[:, None]), control.part(0.6))
        self.search(pool, 1, control.quiet())
        if self.sites is not before:
            control.log(self.describe())

    def _screen_groups(self, control: Control, exact: bool) -> Ints | None:
        """Bound groups of sites, splitting the best, until those left can be fetched one by one.

        Returns those sites, or None if the run ends first.
        """
        site_map, pool = SiteMap(self.audience, control), Pool(self.audience, self.radius)
        groups = site_map.partition(self.problem.free, min(8 * self.p + 32, _MOST_DRAWN), control)
        for step in itertools.count():
            pool.complete = pool.add(groups, control)
            if not pool.complete:
                self._warn_of_size(control)
                break
            order = np.argsort(-self.screen(pool, control), kind="stable")
            control.log(self.describe())
            if self._ends(control):
                break
            if self._can_fetch(pool, step):
                return np.unique(np.concatenate([self.sites, *pool.groups]))
            if step:
                self._search_members(
                    site_map, [pool.groups[one] for one in order], control.part(0.2)
                )
            if not exact and step == _HEURISTIC_SPLITS:
                break
            chosen = [one for one in order if len(pool.groups[one]) > 1][: 8 + len(order) // 3]
            groups = [
                part for one in chosen for part in site_map.partition(pool.groups[one], 4, control)
            ]
            pool.keep(~np.isin(np.arange(len(order)), chosen), self.radius)
        return None

    def _search_members(self, site_map: SiteMap, groups: list[Ints], control: Control) -> None:
        """Try the middle sites of the first groups, where the bound says that a plan may be."""
        before = self.sites
        middles = [site_map.middle(group) for group in groups[: 12 * self.p]]
        self._search_among(np.array(middles, np.int64), control)
        if self.sites is not before:
            self._search_nearby(0.1, control)

    def _can_fetch(self, pool: Pool, step: int) -> bool:
        """Whether the trips of the groups' members are few enough. Patience runs out by steps."""
        n_sites = sum(map(len, pool.groups))
        if n_sites == len(pool.groups):
            return True
        searches = min(n_sites, len(self.audience.rows))
        if searches > 3 * EASY_SEARCHES * 1.5**step:
            return False
        trips = self.audience.estimate_trips(self.radius, np.concatenate(pool.groups))
        return trips <= min(5 * EASY_TRIPS * 1.3**step, 0.8 * MAX_TRIPS)

    def _warn_of_size(self, control: Control) -> None:
        if not control.should_stop():
            control.warn(
                f"A proof would need more than {MAX_TRIPS:,} trips in memory, so the plan comes "
                "with a gap. To close it, use fewer candidate sites, or merge near demand points."
            )
