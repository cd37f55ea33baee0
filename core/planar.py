"""The planar p-centre: facilities anywhere on the map."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .control import Control, start_run
from .cover.radius import minimise_radius
from .errors import InputError
from .plane.problem import PlanarProblem, warn_of_distortion, warn_of_spares
from .plane.slack import shorten_trips
from .plane.space import PlaneSpace
from .solution import CONTINUOUS_TOLERANCE, Outcome, Solution

_OWN_METHODS = ("automatic", "heuristic")
_PUBLISHED_METHODS = ("drezner", "drezner-bisection", "H-1", "H-2")


def solve_planar(
    points: ArrayLike,
    p: int,
    *,
    weights: ArrayLike | None = None,
    population: ArrayLike | None = None,
    existing: ArrayLike = (),
    geographic: bool = False,
    method: str = "automatic",
    solver: str | None = None,
    max_gap: float = 0.0,
    time_limit: float | None = None,
    seed: int = 0,
    control: Control | None = None,
) -> Solution:
    """Place ``p`` facilities anywhere, so that the worst weighted distance is least.

    This is the problem of Drezner (1984): minimise, over places x_1 ... x_p, the largest
    w_i min_j |x_j - a_i|. Among the plans with that radius, one with a low mean cost is returned.

    Parameters
    ----------
    points, existing
        The demand and the facilities that stay open, as coordinates of the shape (n, 2).
    weights
        Multiply each point's distance. A point with the weight 0 does not count.
    population
        The people at each point, for the mean cost.
    geographic
        Whether coordinates are longitude and latitude in degrees. Costs are then metres.
    method
        ``"automatic"`` (exact) or ``"heuristic"``; or Drezner's own ``"drezner"``,
        ``"drezner-bisection"``, ``"H-1"`` or ``"H-2"``.
    solver
        The PuLP solver for the integer programs of Drezner's exact methods.
    max_gap
        Stop once the radius is proven to within this percentage.

    Returns
    -------
    Solution
        Its facilities are coordinates. It is ``optimal`` if proven to a relative 1e-6.
    """
    control = start_run(control, time_limit)
    p, seed = checks.whole_number(p, "p"), checks.whole_number(seed, "seed", 0)
    max_gap = checks.non_negative(max_gap, "max_gap")
    if method not in _OWN_METHODS + _PUBLISHED_METHODS:
        known = ", ".join(_OWN_METHODS + _PUBLISHED_METHODS)
        raise InputError(f"The planar problem has no method {method!r}. Choose from {known}.")
    problem = PlanarProblem(
        points, weights=weights, population=population, existing=existing, geographic=geographic
    )
    space = _space(problem)
    search = control.leaving_time_to_polish()
    chart_stretch = 1.0
    if p >= len(space.points):
        outcome = Outcome(space.points, 0.0)
    elif method in _OWN_METHODS:
        exact = method == "automatic"
        outcome = minimise_radius(space, p, search, seed=seed, exact=exact, max_gap=max_gap)
    else:
        outcome, chart_stretch = _solve_on_chart(method, space, p, search, solver, seed, max_gap)

    radius = float(space.trips(outcome.places)[0].max())
    limits = np.full(len(problem.points), np.inf)
    limits[problem.demand.counts] = radius / space.weights
    plan = problem.plan(shorten_trips(problem, outcome.places, p, limits, control, seed))

    stretch = chart_stretch * problem.stretch(plan.radius)
    bound = outcome.lower_bound / stretch - problem.surface.resolution * space.weights.max()
    solution = Solution.of(plan, p, bound, tolerance=CONTINUOUS_TOLERANCE)
    warn_of_spares(plan, p, control)
    if solution.status != "optimal":
        warn_of_distortion(stretch, solution.gap, control)
    return solution


def _space(problem: PlanarProblem) -> PlaneSpace:
    counts = problem.demand.counts
    weights = problem.demand.weights[counts]
    existing_costs = problem.existing_costs[counts] * weights
    return PlaneSpace(problem.surface, problem.points[counts], weights, existing_costs)


def _solve_on_chart(
    method: str,
    space: PlaneSpace,
    p: int,
    control: Control,
    solver: str | None,
    seed: int,
    max_gap: float,
) -> tuple[Outcome, float]:
    """The published methods need a flat map. Also returns the most that it lengthens a trip."""
    from .published import solve_planar_by

    surface, points = space.surface, space.points
    middle = surface.middle(points)
    flat = surface.offsets(middle, points)
    found = solve_planar_by(
        method, flat, space.weights, space.existing_costs, p, control, solver, seed, max_gap
    )
    places = surface.moved(middle, np.reshape(found.places, (-1, 2)))
    stretch = surface.chart_stretch(float(surface.distance(middle, points).max()))
    return Outcome(places, found.lower_bound), stretch
