"""Close in on the best radius for p facilities, by asking the covering question again and again."""

from __future__ import annotations

import enum
import itertools
import math
from collections.abc import Callable

import numpy as np

from ...common import compiled
from ...common.arrays import Ints
from ...common.control import Control
from ...common.errors import InputError, TooFewFacilitiesError
from ...common.gaps import TIE
from ...common.progress import ProgressLogger
from ...common.translation import tr
from ...model.solution import Outcome
from .fewest import minimise_count
from .row_generation import MeasuredPlan, RowGeneration, add_farthest_first
from .space import Space

# The work, in estimated nanoseconds, that a question gets in the first stage.
FIRST_WORK = 2e7
GROWTH = 4
_HEURISTIC_STAGES, _HEURISTIC_ENTRIES = 3, 80_000_000
_ANY_TRIP = 1e300
# A step down of less than this share of the radius is not worth a question of its own.
_FINEST_STEP = 5e-4
FINEST_BOUND = 8 * _FINEST_STEP
# While a proof may be near, the bound need come no closer than this.
_ROUGH_BOUND = 0.03
# From this stage on, a run within this part of its bound keeps a share of its time for that bound.
_HARD_STAGE, _WORTH_A_CLIMB, _TIME_TO_CLIMB = 3, 0.08, 0.5
# Divided by p, a stride of the bound as a share of the radius. It is worth about 0.2 facilities.
_CLIMB = 0.1
# With the bound this near, the time is better spent on the proof.
_NEAR_ENOUGH = 0.005
_FIRST_STRIDE = 0.15
# In percent: how near to the best a rough plan need be.
_ROUGH_GAP = 0.1
_RECENTRINGS = 3
# A larger cover takes longer to pose, and gets more work in proportion.
_USUAL_ENTRIES = 100_000
# A descent that has posed this much pauses to raise the bound, in case time runs out.
_LONG_DESCENT = 30_000_000
# A cover is large if this many entries are left once it is reduced; without numba, a quarter.
_LARGE_COVER = 300_000


class _Decided(enum.Enum):
    FOUND = enum.auto()
    REFUTED = enum.auto()
    OPEN = enum.auto()


class RadiusSearch:
    """The best plan so far for p facilities, and a radius that none can beat.

    Attributes
    ----------
    needed
        From the last refutation: no fewer facilities than this beat ``lower_bound``.
    entries_asked
        The size of all the covers posed so far.
    enough
        A radius at which to stop, proven or not.
    stuck
        True once the space can pose no more questions, for lack of time or memory.
    when_large
        Called once, at the first large cover, to improve the plan and the bound in another way.
    """

    def __init__(
        self,
        sample: RowGeneration,
        p: int,
        start: MeasuredPlan,
        control: Control,
        max_gap: float = 0.0,
    ) -> None:
        self.sample, self.space, self.p, self.control = sample, sample.space, p, control
        self.lower_bound, self.needed, self.stuck = self.space.floor, 0, False
        self._slack = max(max_gap / 100 * (1 - 1e-9), 0.9 * self.space.tolerance, 0.9 * TIE)
        self.entries_asked, self._pause_at, self.enough = 0, _LONG_DESCENT, 0.0
        self.when_large: Callable[[RadiusSearch], None] | None = None
        self._logger = ProgressLogger(control, tr("radius"))
        self.best, served = add_farthest_first(self.space, start, p, self.space.floor, control)
        self._like = self.best
        self.space.narrow(min(self.best.radius, _ANY_TRIP))
        sample.add(np.append(served, self.best.worst_rows(self.space.floor)))

    @property
    def settled(self) -> bool:
        return self.lower_bound >= self.best.radius * (1 - self._slack)

    @property
    def _just_below_best(self) -> float:
        """The radius whose refutation settles the search."""
        return min(np.nextafter(self.best.radius, 0), self.best.radius * (1 - self._slack))

    @property
    def running(self) -> bool:
        done = self.settled or self.best.radius <= self.enough
        return not (done or self.stuck or self.control.should_stop())

    def outcome(self) -> Outcome:
        self._logger.report(min(self.lower_bound, self.best.radius), self.best.radius, last=True)
        return Outcome(self.best.places, min(self.lower_bound, self.best.radius))

    def reach_everyone(self) -> bool:
        """Get a plan with a finite radius. If p facilities have none, the bound is infinite."""
        if math.isinf(self.best.radius) and self._ask(_ANY_TRIP, math.inf) is _Decided.REFUTED:
            self.lower_bound = math.inf
        return math.isfinite(self.best.radius)

    def first_bound(self) -> None:
        """A bound even for a run with no time: on a map, the spread-out start is within twice."""
        radius = 0.499 * self.best.radius
        control = self.sample.time_for_a_bound(len(self.sample.rows), self.control)
        for attempt in range(4):
            if radius > self.lower_bound:
                if attempt == 2:  # On one-way roads, the worst-off points need not lie apart.
                    self.sample.add_evenly(2 * self.p + 1)
                asked = self.sample.decision(radius, self.best, control)
                if asked is not None and asked[0].lower_bound > self.p:
                    self._refute(radius, asked[0].lower_bound)
            radius *= 0.7

    def descend(self, work: float, step: float, most_entries: float = math.inf) -> None:
        """Lower the radius until the question just below it takes more than ``work``.

        ``step`` is the first stride, as a share of the radius. Strides lengthen while plans are
        found, and shorten while not.
        """
        while self.running and self.entries_asked < most_entries:
            if self.entries_asked > self._pause_at:
                self.raise_bound(work, _ROUGH_BOUND)
                self._pause_at = 4 * self.entries_asked
                continue
            top = self.best.radius
            last = max(self.lower_bound, self._just_below_best)
            step = min(step, (1 - self.lower_bound / top) / 2)
            radius = min(last, top * (1 - step)) if step >= _FINEST_STEP else last
            answer = self._ask(radius, work if radius == last else work / GROWTH, most_entries)
            if answer is _Decided.FOUND:
                step = max(2 * step, _FINEST_STEP / 2)
            elif answer is _Decided.OPEN and radius == last:
                return
            elif answer is _Decided.OPEN or step < 0.01:
                step /= 4

    def raise_bound(self, work: float, finest: float = FINEST_BOUND) -> None:
        """Bisect for the largest radius that ``work`` can refute, to a relative ``finest``."""
        ceiling, most_entries = self.best.radius, 1.2 * self.entries_asked + _USUAL_ENTRIES * 50
        while self.running and self.lower_bound < ceiling * (1 - finest):
            radius = (self.lower_bound + ceiling) / 2
            if self._ask(radius, work, most_entries, work > FIRST_WORK) is not _Decided.REFUTED:
                ceiling = min(radius, self.best.radius)

    def climb(self) -> None:
        """Raise the bound in short strides until told to stop. Each takes a few times the last."""
        while self.running:
            last = self._just_below_best
            radius = max(self.lower_bound, min(self.lower_bound * (1 + _CLIMB / self.p), last))
            is_near = self.lower_bound > last * (1 - _NEAR_ENOUGH)
            self._ask(last if is_near else radius, math.inf, to_refute=True)

    def break_tie(self) -> None:
        """Settle the last digits too, if that is easy.

        Rounding splits a tie at random, and the covers between its halves can be far harder than
        those on either side.
        """
        while self.lower_bound < self.best.radius <= self.lower_bound * (1 + TIE):
            if self._ask(np.nextafter(self.best.radius, 0), FIRST_WORK) is _Decided.OPEN:
                return

    def _ask(
        self, radius: float, work: float, most_entries: float = math.inf, to_refute: bool = False
    ) -> _Decided:
        """Grow the sample until its cover serves everyone, or it has none, or one is too hard."""
        sample, p = self.sample, self.p
        while not self.control.should_stop():
            asked = sample.decision(radius, self._like, self.control)
            if asked is None:
                self.stuck = True
                break
            decision, places = asked
            large = _LARGE_COVER / (1 if compiled.is_active() else 4)
            if self.when_large and decision.entries_left > large:
                del asked, decision
                other_way, self.when_large = self.when_large, None
                other_way(self)
                break
            allowed = work * max(1, decision.entries_left / _USUAL_ENTRIES)
            self.entries_asked += decision.entries_posed
            decision.settle(p, self.control, allowed, to_refute)
            self._logger.report(self.lower_bound, self.best.radius)
            if decision.lower_bound > p:
                self._refute(radius, decision.lower_bound)
                return _Decided.REFUTED
            if decision.size > p:
                if work >= FIRST_WORK and sample.add_everyone():
                    continue
                break
            grew = self.check(MeasuredPlan.of(self.space, places[decision.best()]), radius)
            if self.best.radius <= radius * (1 + self.space.tolerance / 2):
                return _Decided.FOUND
            if not grew:
                raise RuntimeError(f"A cover at the radius {radius!r} does not hold when measured.")
            if self.entries_asked > most_entries:
                break
        return _Decided.OPEN

    def _refute(self, radius: float, needed: int) -> None:
        self.lower_bound = max(self.lower_bound, self.sample.bound_after(radius))
        self.needed = needed

    def check(self, plan: MeasuredPlan, radius: float) -> bool:
        """Learn from a cover of the sample, and re-centre it. Returns whether the sample grew."""
        grew = False
        for turn in range(_RECENTRINGS + 1):
            grew |= self.sample.add(plan.violators(radius))
            if turn == 0 and len(plan.places) < self.p:
                plan = add_farthest_first(self.space, plan, self.p, self.space.floor, self.control)[
                    0
                ]
            if plan.radius < self.best.radius:
                self.best = plan
                self.space.narrow(plan.radius)
                self._logger.report(self.lower_bound, plan.radius)
            self._like = plan
            if turn == _RECENTRINGS or self.control.should_stop():
                break
            places = self.space.recentre(*plan[:3], self.control)
            if np.array_equal(places, plan.places):
                break
            plan, before = MeasuredPlan.of(self.space, places), plan
            if plan.radius >= before.radius:
                grew |= self.sample.add(plan.violators(radius))
                break
        return grew


def no_plan_error(search: RadiusSearch, seed: int) -> Exception:
    """Why ``reach_everyone`` failed."""
    search.control.raise_if_cancelled()
    if math.isinf(search.lower_bound):
        counting = search.control.limited(5).quiet()
        needed = minimise_count(search.space, _ANY_TRIP, counting, seed=seed).lower_bound
        return TooFewFacilitiesError(search.p, max(int(needed), search.needed))
    return InputError(
        tr(
            "So many trips are impossible that no plan with {0} new facilities was found to reach "
            "all the demand in time. Raise P or the time limit."
        ).format(search.p)
    )


def minimise_radius(
    space: Space,
    p: int,
    control: Control,
    *,
    seed: int = 0,
    exact: bool = True,
    max_gap: float = 0.0,
    enough: float = 0.0,
    when_large: Callable[[RadiusSearch], None] | None = None,
    rough: Space | None = None,
) -> Outcome:
    """The best plan with at most p new facilities. Without ``exact``, give up when it gets hard.

    Any plan with a radius of at most ``enough`` ends the search. ``rough`` is the same space with
    fewer places, where a first plan and the rows that matter are quicker to find.
    """
    sample = RowGeneration(space, seed)
    start, rows = sample.start, sample.rows
    if rough is not None:
        start, rows = _rough_plan(RowGeneration(rough, seed), p, control.part(0.5), max_gap)
    search = RadiusSearch(sample, p, start, control, max_gap)
    search.enough = enough
    if not search.reach_everyone():
        raise no_plan_error(search, seed)
    if search.best.radius <= enough:
        return search.outcome()
    sample.add(rows)
    search.first_bound()
    search.when_large = when_large
    if 12 * p >= len(sample.start.costs):
        sample.add_everyone()
    _in_stages(search, exact, _FIRST_STRIDE if rough is None else 0.0)
    if not space.tolerance:
        search.break_tie()
    return search.outcome()


def _in_stages(search: RadiusSearch, exact: bool, first_stride: float) -> None:
    most_entries = math.inf if exact else _HEURISTIC_ENTRIES
    control, before_the_climb = search.control, search.control.part(1 - _TIME_TO_CLIMB)
    for stage in itertools.count() if exact else range(_HEURISTIC_STAGES):
        if stage == _HARD_STAGE and search.lower_bound > search.best.radius * (1 - _WORTH_A_CLIMB):
            search.control = before_the_climb
        if not search.running or search.entries_asked >= most_entries:
            break
        work = FIRST_WORK * GROWTH**stage
        stride = first_stride if stage == 0 else 4 * _FINEST_STEP * (stage < 4)
        search.descend(work, stride, most_entries)
        finest = _ROUGH_BOUND if exact and stage < 2 else FINEST_BOUND
        search.raise_bound(work / GROWTH ** (1 + (stage >= _HARD_STAGE)), finest)
    if search.control is not control:
        search.control, search.stuck = control, False
        search.climb()


def _rough_plan(
    sample: RowGeneration, p: int, control: Control, max_gap: float
) -> tuple[MeasuredPlan, Ints]:
    """A good plan, and the rows that stand in the way of a better one. Its bound is not true."""
    search = RadiusSearch(sample, p, sample.start, control.quiet(), max(max_gap / 4, _ROUGH_GAP))
    if math.isinf(search.best.radius):
        return sample.start, sample.rows[:0]
    _in_stages(search, False, _FIRST_STRIDE)
    radius = max(search.best.radius * (1 - max_gap / 100), sample.space.floor)
    return search.best, sample.undominated(radius, control)
