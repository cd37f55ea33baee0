"""The fewest facilities that put everyone within a given radius."""

from __future__ import annotations

from ...common.arrays import Ints
from ...common.control import Control
from ...common.progress import ProgressLogger
from ...common.translation import tr
from ...model.solution import Outcome
from .row_generation import MeasuredPlan, RowGeneration, add_farthest_first
from .space import Space

_FIRST_WORK, _FIRST_ROWS = 2e6, 16
# After this much work on one sample, all the demand gives the stronger bound.
_HARD_WORK = 3e7


def minimise_count(space: Space, radius: float, control: Control, *, seed: int = 0) -> Outcome:
    """``radius`` must be at least the space's floor. The bound is on the number of facilities."""
    sample, logger = RowGeneration(space, seed), ProgressLogger(control, tr("facilities"))
    everyone = len(sample.start.costs)
    space.narrow(radius)
    best, served = add_farthest_first(space, sample.start, everyone, radius, control)
    if best.radius > radius:
        control.raise_if_cancelled()
    least = _first_bound(sample, served, radius, best, control)
    work, like, n_posed, asked = _FIRST_WORK, best, -1, None
    while least < len(best.places) and not control.should_stop():
        if len(sample.rows) > n_posed:
            n_posed, asked = len(sample.rows), sample.decision(radius, like, control)
        if asked is None:
            break
        decision, places = asked
        decision.settle(None, control, work)
        least = max(least, decision.lower_bound)
        if control.should_stop():
            break
        plan = like.of(space, places[decision.best()])
        grew = plan.radius > radius and sample.add(plan.violators(radius))
        if grew:
            plan = like.of(space, space.recentre(*plan[:3], control))
            sample.add(plan.violators(radius))
        like = plan
        plan = add_farthest_first(space, plan, len(best.places) - 1, radius, control)[0]
        if plan.radius <= radius and len(plan.places) < len(best.places):
            best = plan
        if not grew:
            work *= 2
        if work > _HARD_WORK or 3 * len(sample.rows) > everyone:
            sample.add_everyone()
        logger.report(least, len(best.places))
    logger.report(least, len(best.places), last=True)
    return Outcome(best.places, least)


def _first_bound(
    sample: RowGeneration, served: Ints, radius: float, like: MeasuredPlan, control: Control
) -> int:
    """Sample the points of the first plan, the best spread first, for a bound at any time."""
    least, count = min(1, len(like.places)), 0
    control = sample.time_for_a_bound(len(served), control)
    while count < len(served):
        count = max(4 * count, _FIRST_ROWS)
        sample.add(served[:count])
        asked = sample.decision(radius, like, control)
        if asked is None:
            break
        least = max(least, asked[0].lower_bound)
    return least
