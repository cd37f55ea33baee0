"""The vertex p-center problem: which p of these sites make the worst trip shortest?"""

from __future__ import annotations

from collections.abc import Iterable

from numpy.typing import ArrayLike

from . import checks
from .control import Control, start_run
from .costs.source import CostSource
from .cover.radius import minimise_radius
from .cover.sites import SiteSpace
from .polish import spend_slack, within_radius
from .problem import SiteProblem
from .solution import Outcome, Solution


def solve_vertex(
    costs: CostSource | ArrayLike,
    p: int,
    *,
    weights: ArrayLike | None = None,
    existing: Iterable[int] = (),
    population: ArrayLike | None = None,
    share: float = 100.0,
    method: str = "automatic",
    solver: str | None = None,
    max_gap: float = 0.0,
    round_up_to: float = 0.0,
    time_limit: float | None = None,
    seed: int = 0,
    control: Control | None = None,
) -> Solution:
    """Open p sites so that the largest weighted cost to a nearest facility is least (Hakimi 1965).

    Among the plans with the best radius, one with a low mean cost is returned. A point that no
    site reaches stays unserved, and does not count.

    Parameters
    ----------
    costs
        ``costs[demand, site]``, infinite where there is no trip; or a cost source.
    p
        How many new facilities. ``existing`` holds the indices of sites that stay open on top.
    weights
        Multiply each point's cost in the radius. A point with the weight 0 does not count.
    population
        The people at each point, for the mean cost and for ``share``.
    share
        The percentage of the population that the radius must hold.
    method
        ``"automatic"``, ``"heuristic"``, or the name of a published method.
    solver
        A PuLP solver, for the published methods that use integer programs.
    max_gap
        Stop once the radius is proven within this percentage.
    round_up_to
        Round every cost up to a multiple of this.
    time_limit
        Seconds, after which the best plan so far is returned with its bound.
    seed
        A run that ends by proof gives the same plan for the same input and seed.
    """
    control = start_run(control, time_limit)
    p, seed = checks.whole_number(p, "p"), checks.whole_number(seed, "The seed", 0)
    max_gap = checks.non_negative(max_gap, "max_gap")
    problem = SiteProblem(
        costs,
        weights=weights,
        population=population,
        existing=existing,
        share=share,
        round_up_to=round_up_to,
    )
    searching = control.leaving_time_to_polish()
    if method in ("automatic", "heuristic"):
        exact = method == "automatic"
        sites, bound = best_radius(problem, p, searching, seed, exact, max_gap)
    else:
        from .published import solve_vertex_by

        sites, bound = solve_vertex_by(method, problem, p, searching, solver, max_gap)
    sites = spend_slack(problem, sites, p, within_radius(problem, sites), control, seed)
    return problem.solution(sites, p, bound)


def best_radius(
    problem: SiteProblem, p: int, control: Control, seed: int, exact: bool, max_gap: float
) -> Outcome:
    if p >= len(problem.free):
        return Outcome(problem.free, problem.floor)
    if problem.demand.share < 100:
        from .share import smallest_radius

        return smallest_radius(problem, p, control, seed=seed, exact=exact, max_gap=max_gap)
    return minimise_radius(SiteSpace(problem), p, control, seed=seed, exact=exact, max_gap=max_gap)
