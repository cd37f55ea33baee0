"""The table of methods: for each problem, what each name runs.

A method takes the problem, p (a range of them for the complete problem) and the options. It gives
an ``Outcome`` (one for each p).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from .. import published
from ..common.errors import InputError
from ..common.translation import tr
from ..model.problem import SiteProblem
from ..model.solution import Outcome
from ..search.coverage.share import smallest_radii, smallest_radius
from ..search.nets.tighten import pays_for, tighten
from ..search.plane.space import PlaneSpace
from ..search.radius.descent import minimise_radius
from ..search.radius.sites import SiteSpace
from ..search.radius.space import Space
from ..search.radius.sweep import CurveSweep
from ..search.roads.problem import GraphProblem
from .options import SearchOptions

Method = Callable[[Any, Any, SearchOptions], Any]


def method_for(problem: str, name: str) -> Method:
    methods = METHODS[problem]
    if name not in methods:
        raise InputError(
            tr("There is no method {0!r} for the {1} problem. Choose from {2}.").format(
                name, problem, ", ".join(methods)
            )
        )
    return methods[name]


def _in_space(exact: bool, space: Space, p: int, options: SearchOptions, **more: Any) -> Outcome:
    return minimise_radius(
        space, p, options.control, seed=options.seed, exact=exact, max_gap=options.max_gap, **more
    )


def _on_sites(exact: bool, problem: SiteProblem, p: int, options: SearchOptions) -> Outcome:
    if p >= len(problem.free):
        return Outcome(problem.free, problem.floor)
    if problem.demand.share == 100:
        nets = partial(tighten, problem) if pays_for(problem, p) else None
        fewer = problem.shortlisted(p)
        rough = None if fewer is problem else SiteSpace(fewer)
        return _in_space(exact, SiteSpace(problem), p, options, when_large=nets, rough=rough)
    return smallest_radius(
        problem, p, options.control, seed=options.seed, exact=exact, max_gap=options.max_gap
    )


def _on_roads(exact: bool, problem: GraphProblem, p: int, options: SearchOptions) -> Outcome:
    return _in_space(exact, problem.space, p, options)


def _for_each_p(problem: SiteProblem, counts: range, options: SearchOptions) -> list[Outcome]:
    arguments = problem, counts, options.control, options.seed, options.max_gap
    return (
        CurveSweep(*arguments).run() if problem.demand.share == 100 else smallest_radii(*arguments)
    )


def _published_vertex(name: str, problem: SiteProblem, p: int, options: SearchOptions) -> Outcome:
    return published.solve_vertex_by(
        name, problem, p, options.control, options.solver, options.max_gap
    )


def _published_complete(
    name: str, problem: SiteProblem, counts: range, options: SearchOptions
) -> list[Outcome]:
    return published.solve_complete_by(
        name, problem, counts[0], counts[-1], options.control, options.solver, options.max_gap
    )


def _published_absolute(
    name: str, problem: GraphProblem, p: int, options: SearchOptions
) -> Outcome:
    costs = problem.edge_costs(options.control)
    return published.solve_absolute_by(
        name, costs, p, options.control, options.solver, options.max_gap
    )


def _published_planar(name: str, space: PlaneSpace, p: int, options: SearchOptions) -> Outcome:
    """They need a flat map, so their bound holds to within the space's ``chart_stretch``."""
    middle = space.surface.middle(space.points)
    flat = space.surface.offsets(middle, space.points)
    places, bound = published.solve_planar_by(
        name,
        flat,
        space.weights,
        space.existing_costs,
        p,
        options.control,
        options.solver,
        options.seed,
        options.max_gap,
    )
    return Outcome(space.surface.moved(middle, np.reshape(places, (-1, 2))), bound)


def _own(solve: Callable[..., Outcome]) -> dict[str, Method]:
    return {"automatic": partial(solve, True), "heuristic": partial(solve, False)}


def _named(solve: Callable[..., Any], names: Iterable[str]) -> dict[str, Method]:
    return {name: partial(solve, name) for name in names}


METHODS: dict[str, dict[str, Method]] = {
    "vertex": _own(_on_sites) | _named(_published_vertex, published.VERTEX_METHODS),
    "planar": _own(_in_space) | _named(_published_planar, published.PLANAR_METHODS),
    "absolute": _own(_on_roads) | _named(_published_absolute, published.ABSOLUTE_METHODS),
    "complete": {
        "automatic": _for_each_p,
        **_named(_published_complete, published.COMPLETE_METHODS),
    },
}
