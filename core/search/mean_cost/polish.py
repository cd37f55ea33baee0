"""Lower a plan's mean cost while every trip stays within its limit."""

from __future__ import annotations

import contextlib

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.control import Control
from ...engines.median.interchange import AssignmentCosts, interchange
from ...engines.median.quotas import Quotas
from ...model.problem import SiteProblem
from .incumbent import ANY_TRIP, MedianIncumbent, MedianProblem
from .pairs import PairStore, StoppedError, by_columns
from .shortlist import ClusterMedians, sites_for_the_far

# Every site is tried if there are no more pairs of demand point and site than this.
_MAX_PAIRS = 5_000_000
# A round looks at every demand point once for each facility, several times over.
_MAX_ROUNDS, _MAX_PAIRS_IN_ROUNDS = 8, 100_000_000
# A round that lowers the mean by less than this share is the last.
_LEAST_GAIN = 1e-3
_GRACE_SECONDS = 1.0


def within_radius(problem: SiteProblem, sites: Ints, radius: float | None = None) -> Floats:
    """The limits on unweighted costs that keep the plan's points within its radius, or this one."""
    # In the polish's order, the plan is measured once for both.
    demand, costs = problem.demand, problem.trips(np.sort(sites))[0]
    radius = demand.radius(costs) if radius is None else radius
    held = demand.counts & (demand.weigh(costs) <= radius)
    return np.where(held, np.maximum(demand.limits_within(radius), costs), np.inf)


def minimise_mean_cost(
    problem: SiteProblem,
    sites: Ints,
    p: int,
    limits: Floats,
    control: Control,
    seed: int,
    restarts: bool = True,
    quotas: Quotas | None = None,
) -> Ints:
    """Up to p new sites with a low mean cost, given ``sites`` that keep every point's limit.

    A site that would shorten no one's trip is left closed, unless p allows them all.
    ``quotas``, for the same p, may limit the choice further.
    """
    if p >= len(problem.free) and (quotas is None or quotas.allow(problem.free)):
        return problem.free
    sites = np.setdiff1d(sites, problem.existing)
    if p == 0:
        return sites
    control = control.grace(_GRACE_SECONDS)
    trips = problem.trips(sites)
    quotas = quotas or Quotas.of(p, problem.costs.n_sites)
    asked = MedianProblem.of_mean(problem, np.isfinite(trips[0]), limits, quotas)
    best = MedianIncumbent(asked, sites, trips)
    search = MedianLocalSearch(asked, best, control, np.random.default_rng(seed))
    if problem.costs.n_demand * len(problem.free) <= _MAX_PAIRS or len(problem.free) <= 3 * p:
        search.choose_from(problem.free, restarts)
    else:
        search.top_up()
        search.choose_from_shortlists(restarts)
    return best.sites


class MedianLocalSearch:
    """Improves ``best`` by interchange. Each point's reach is its limit, made finite."""

    def __init__(
        self,
        asked: MedianProblem,
        best: MedianIncumbent,
        control: Control,
        random: np.random.Generator,
    ) -> None:
        self._asked, self._best, self._control, self._random = asked, best, control, random
        longest = np.where(np.isfinite(best.costs), best.costs, asked.problem.best_costs)
        far = 2 * longest[np.isfinite(longest)].max(initial=0.0)
        self._reach = np.where(asked.limits >= ANY_TRIP, far, asked.limits)

    def top_up(self, most: float = np.inf) -> None:
        """A quick use of the spare facilities, which holds even if no time is left for better."""
        best, quotas = self._best, self._asked.quotas
        for _ in range(4):
            spare = int(min(quotas.p - len(best.sites), most))
            if spare:
                added = np.setdiff1d(self._for_the_far(spare), best.sites)
                best.offer(quotas.first_that_fit(np.append(best.sites, added)))

    def choose_from_shortlists(self, thorough: bool) -> None:
        """Rounds of interchange among the clusters' medians and the sites of those far away."""
        asked, best, control = self._asked, self._best, self._control
        medians = ClusterMedians(
            asked.problem.shortlisted(asked.quotas.p), asked.people, self._reach, self._random
        )
        size = asked.quotas.p * len(best.costs)
        n_rounds = int(np.clip(_MAX_PAIRS_IN_ROUNDS / size, 2, _MAX_ROUNDS))
        for turn in range(n_rounds if thorough else 2):
            control.progress(turn / n_rounds)
            before = best.total
            far = self._for_the_far(2 * asked.quotas.p - len(best.sites))
            central = medians.of_clusters(best.cluster, control.part(0.5))
            self.choose_from(np.concatenate([best.sites, central, far]), False)
            if control.should_stop() or (turn and best.total > before * (1 - _LEAST_GAIN)):
                break

    def choose_from(self, candidates: Ints, restarts: bool) -> None:
        """``candidates`` include the plan's own sites."""
        candidates = np.setdiff1d(candidates, self._asked.problem.existing)
        if len(candidates):
            with contextlib.suppress(StoppedError):
                chosen = interchange(
                    self._assignment_costs(candidates),
                    np.searchsorted(candidates, self._best.sites),
                    self._asked.quotas.among(candidates),
                    self._control,
                    self._random if restarts else None,
                )
                self._best.offer(candidates[chosen])

    def _for_the_far(self, count: int) -> Ints:
        asked = self._asked
        return sites_for_the_far(asked.problem, asked.people, self._best.costs, count, self._random)

    def _assignment_costs(self, candidates: Ints) -> AssignmentCosts:
        (problem, people, limits, _), reach = self._asked, self._reach
        if len(candidates) == len(problem.free) > len(reach) / 4:
            store = PairStore(problem.costs, np.arange(len(reach)), 0)
            start, rows, costs = store.by_rows(candidates, reach, self._control)
        else:
            start, rows, costs = by_columns(problem.costs, candidates, reach, self._control)
        fallback = people * np.minimum(problem.existing_costs, reach)
        fallback[(problem.existing_costs > limits) & (limits < ANY_TRIP)] += (
            2 * self._best.total + 1
        )
        return AssignmentCosts(start, rows, costs * people[rows], fallback)
