"""A checked problem whose facilities are chosen from a list of sites."""

from __future__ import annotations

import copy
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.arrays import Floats, Ints
from ..common.errors import InputError
from ..common.translation import tr
from ..costs.matrix import MatrixCosts
from ..costs.rounded import RoundedCosts
from ..costs.shortlisted import ShortlistedCosts
from ..costs.source import CostSource, SparseCosts
from .choice import SiteChoice
from .demand import Demand
from .figures import Parts
from .ruled import measure_ruled, site_figures
from .rules import NO_RULES, Rules
from .solution import Plan, RuledPlan, Solution, measure_plan

# With fewer sites, to measure a plan again costs little more than a copy.
_WORTH_KEEPING = 8
# The sites on a shortlist for each facility, and how many times as many there must be in all.
_SHORTLIST, _WORTH_A_SHORTLIST = 3000, 4


class SiteProblem:
    """Costs, demand and existing facilities, as every method on listed sites takes them.

    Attributes
    ----------
    existing, free
        The sites that are open already, and the others: none, unless the plan ``may_build``.
    existing_costs
        Each point's trip to its nearest existing facility.
    best_costs, best_sites
        Each point's trip with every site open, and the site that it would use.
    floor
        The radius with every site open.
    rules
        What a plan must keep to. The attributes above, ``trips`` and ``plan`` ignore them: they
        take it that existing facilities stay, and that everyone needs just the nearest.
    """

    def __init__(
        self,
        costs: CostSource | ArrayLike,
        *,
        weights: ArrayLike | None = None,
        population: ArrayLike | None = None,
        existing: Iterable[int] = (),
        share: float = 100.0,
        round_up_to: float = 0.0,
        rules: Rules = NO_RULES,
        may_build: bool = True,
    ) -> None:
        self.costs = source = usable_costs(costs, round_up_to)
        self.rules = rules.for_sites(source.n_sites)
        self.existing = site_indices(existing, source.n_sites)
        usable = np.arange(source.n_sites) if may_build or not len(self.existing) else self.existing
        self.free = usable[~np.isin(usable, self.existing)]
        self.best_costs, best = self.costs.nearest(usable)
        self.best_sites = np.append(usable, -1)[best]
        self.demand = Demand.checked(np.isfinite(self.best_costs), weights, population, share)
        self.floor = self.demand.radius(self.best_costs)
        self._latest: tuple[Ints, Floats, Ints] | None = None
        self.existing_costs, self._existing_choice = self._nearest(self.existing)

    def _nearest(self, sites: Ints) -> tuple[Floats, Ints]:
        if len(sites) == 0:
            return np.full(self.costs.n_demand, np.inf), np.full(self.costs.n_demand, -1)
        if len(sites) < _WORTH_KEEPING:
            return self.costs.nearest(sites)
        # The steps that finish a run each measure the same plan, after the time is up.
        latest = self._latest
        if latest is None or not np.array_equal(latest[0], sites):
            latest = self._latest = (sites.copy(), *self.costs.nearest(sites))
        return latest[1].copy(), latest[2].copy()

    def trips(self, new_sites: Ints) -> tuple[Floats, Ints]:
        """Each point's cost, and its position in ``new_sites``: -1 if it uses none of them."""
        costs, which = self._nearest(new_sites)
        if len(self.existing):
            which = np.where(self.existing_costs <= costs, -1, which)
            costs = np.minimum(costs, self.existing_costs)
        return costs, which

    def site_for(self, row: int, enough: float) -> int:
        """This point's best site, or one that serves more at a weighted cost under ``enough``."""
        site = self.costs.upstream_site(row, enough / self.demand.weights[row] * (1 - 1e-9))
        return int(self.best_sites[row]) if site is None else site

    def weighted_within(self, rows: Ints, radius: float) -> SparseCosts:
        """The trips of ``rows``, which must count, with a weighted cost of at most ``radius``."""
        weights = self.demand.weights[rows]
        if (weights == 1).all():
            return self.costs.within(rows, np.full(len(rows), radius))
        # Dividing rounds, so ask for a little more and decide on the product.
        with np.errstate(over="ignore"):
            limits = radius / weights * (1 + 1e-12)
        trips = self.costs.within(rows, limits)
        costs = trips.costs * np.repeat(weights, np.diff(trips.start))
        return trips.only(costs <= radius, costs)

    def weighted_reaching(self, sites: Ints, rows: Ints, radius: float) -> SparseCosts:
        """The same trips for each of ``sites``, by their positions in ``rows``."""
        weights = self.demand.weights[rows]
        if (weights == 1).all():
            return self.costs.reaching(sites, rows, np.full(len(rows), radius))
        with np.errstate(over="ignore"):
            trips = self.costs.reaching(sites, rows, radius / weights * (1 + 1e-12))
        costs = trips.costs * weights[trips.sites]
        return trips.only(costs <= radius, costs)

    def plan(self, new_sites: Ints) -> Plan:
        """Measure the plan that opens ``new_sites`` beside the existing facilities."""
        if self.rules.restrict:
            raise RuntimeError("A plan under rules must be measured by ruled_plan.")
        new_sites = np.setdiff1d(np.asarray(new_sites, dtype=np.int64), self.existing)
        facilities = np.concatenate([self.existing, new_sites])
        costs, which = self.trips(new_sites)
        which = np.where(which < 0, self._existing_choice, which + len(self.existing))
        assignment = np.append(facilities, -1)[which]
        plan = measure_plan(self.demand, facilities, len(self.existing), assignment, costs)
        if self.rules.site_costs is None:
            return plan
        return RuledPlan(**vars(plan), figures=site_figures(self.choice(None), facilities))

    def shortlisted(self, p: int) -> SiteProblem:
        """The same problem, but if ``p`` facilities have very many sites each, with few listed."""
        step = len(self.free) // (_SHORTLIST * max(p, 1))
        if step < _WORTH_A_SHORTLIST or not self.costs.thins:
            return self
        fewer, best = copy.copy(self), (self.best_costs, self.best_sites)
        sites = np.sort(np.random.default_rng(0).permutation(self.free)[::step])
        fewer.costs = ShortlistedCosts(self.costs, sites, best)
        return fewer

    def with_none_fixed(self) -> SiteProblem:
        """The same demand and usable sites, of which none is open yet, and no rules."""
        bare = copy.copy(self)
        bare.existing, bare.free = self.existing[:0], np.union1d(self.existing, self.free)
        bare.existing_costs, bare._existing_choice = self._nearest(bare.existing)
        bare.rules = NO_RULES
        return bare

    def choice(self, p: int | None) -> SiteChoice:
        """The sets of sites that the rules allow, with at most ``p`` new ones."""
        return SiteChoice(self.costs.n_sites, self.existing, self.rules, p)

    def ruled_plan(
        self, sites: Ints, p: int | None, parts: Parts | None = None, partial: bool = False
    ) -> Plan:
        """Measure and verify a plan. ``sites`` lists the existing ones that stay, if some close."""
        return measure_ruled(self.costs, self.demand, self.choice(p), sites, parts, partial)

    def solution(self, new_sites: Ints, p: int, lower_bound: float) -> Solution:
        return Solution.of(self.plan(new_sites), p, lower_bound, self.floor)


def usable_costs(costs: CostSource | ArrayLike, round_up_to: float) -> CostSource:
    source = costs if isinstance(costs, CostSource) else MatrixCosts(costs)
    step = checks.non_negative(round_up_to, "round_up_to")
    return RoundedCosts(source, step) if step else source


def site_indices(sites: Iterable[int], n_sites: int) -> Ints:
    indices = [checks.whole_number(site, tr("An existing site's index"), 0) for site in sites]
    if indices and max(indices) >= n_sites:
        raise InputError(
            tr("Existing site {0} is not among the {1} sites.").format(max(indices), n_sites)
        )
    return np.unique(np.array(indices, dtype=np.int64))
