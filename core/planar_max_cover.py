"""Maximal covering with facilities anywhere on the map."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .control import Control, start_run
from .errors import InputError
from .plane.most_people import MostPeople
from .plane.problem import PlanarProblem, warn_of_distortion, warn_of_spares
from .plane.slack import shorten_trips
from .solution import MaxCoverSolution


def solve_planar_max_cover(
    points: ArrayLike,
    p: int,
    max_cost: float,
    *,
    weights: ArrayLike | None = None,
    population: ArrayLike | None = None,
    existing: ArrayLike = (),
    geographic: bool = False,
    max_gap: float = 0.0,
    time_limit: float | None = None,
    seed: int = 0,
    control: Control | None = None,
) -> MaxCoverSolution:
    """Place ``p`` facilities anywhere, so that the most people are within ``max_cost`` of one.

    This is the modified problem of Drezner (1984). A point is covered if its weighted distance, as
    recomputed from the plan, is at most ``max_cost``. Among the plans that cover those points, one
    with a low mean cost is returned. The other arguments are those of ``solve_planar``.
    """
    control = start_run(control, time_limit)
    p, seed = checks.whole_number(p, "p"), checks.whole_number(seed, "seed", 0)
    max_cost = checks.non_negative(max_cost, "max_cost")
    problem = PlanarProblem(
        points, weights=weights, population=population, existing=existing, geographic=geographic
    )
    demand = problem.demand
    everyone = float(demand.population[demand.counts].sum())
    if not everyone:
        raise InputError("Covering needs people, but the population is 0 everywhere.")
    search = MostPeople(problem, p, max_cost, checks.non_negative(max_gap, "max_gap"), seed)
    search.run(control.leaving_time_to_polish())

    stretch = problem.stretch(max_cost)
    covered = problem.within(problem.plan(search.places).costs, max_cost)
    limits = np.full(len(covered), np.inf)
    limits[covered] = max_cost / demand.weights[covered] / stretch
    search.offer(shorten_trips(problem, search.places, p, limits, control, seed))

    plan = problem.plan(search.places)
    outside = demand.counts & ~problem.within(plan.costs, max_cost)
    warn_of_spares(plan, p, control)
    if not search.proven:
        warn_of_distortion(stretch, search.gap, control)
    return MaxCoverSolution(
        **{**vars(plan), "outside": outside},
        covered=search.covered,
        covered_share=100 * search.covered / everyone,
        upper_bound=search.covered if search.proven else search.upper_bound,
        status="optimal" if search.proven else "feasible",
    )
