"""The times of a plan as its manager expects them: from a start, and against a finish."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.spans import BOTTOM, TOP
from reasoner.algebra.values import Exact, Extended, Unit, format_value, read_value, simplest
from reasoner.cli.progress import show_count, wipe
from reasoner.cli.search_progress import with_progress
from reasoner.deadline import paced
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact, constraint_of, is_metric
from reasoner.facts.names import end, period_in, start
from reasoner.facts.periods import times_of
from reasoner.knowledge import KnowledgeBase
from reasoner.store.uninterruptible import uncollected

_BEGIN, _FINISH = object(), object()  # points around the whole plan, under names of their own


class Window(NamedTuple):
    """The bounds of a variable's two ends. An infinity is no bound."""

    earliest_start: Extended
    earliest_end: Extended
    latest_start: Extended
    latest_end: Extended

    @property
    def slack(self) -> Extended:
        """The latest start less the earliest."""
        return self.latest_start - self.earliest_start


class PlanTimes(NamedTuple):
    """Each variable's window, those that cannot slip, and what had to be assumed to say so."""

    windows: dict[Hashable, Window]
    critical: set[Hashable]
    unit: Unit | None
    notes: list[str]


def plan_times(kb: KnowledgeBase) -> PlanTimes:
    """Work out the table under a hypothesis, which leaves the base as it was."""
    with kb.what_if():
        return _Plan(kb).times()


class _Plan:
    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb, self._facts, self._kinds = kb, kb.facts, kb.variables
        if not any(map(is_metric, self._facts)):
            raise InvalidInput("it states no time and no duration, so there is no table of times")
        self._has_choices = any(constraint_of(fact).is_disjunctive for fact in self._facts)
        self._notes: list[str] = []
        self._grain: Exact = 0  # set once a bound has to be stepped over
        kb.point(_BEGIN, _FINISH)
        self._unit = unit_of(kb.when(_BEGIN))

    def times(self) -> PlanTimes:
        stated = self._windows()
        if not self._give_start(stated):
            return PlanTimes(stated, set(), self._unit, self._notes)
        self._kb.add_all((self._ends(name)[1], "<=", _FINISH) for name in self._kinds)
        finish = with_progress(self._extreme, _FINISH, 0)
        tight = self._finishing_by(finish)
        deadlines = [w.latest_end for w in stated.values() if w.latest_end != math.inf]
        horizon = max([finish, *deadlines])
        if undue := len(stated) - len(deadlines):
            whose = f" for {undue} of {len(stated)}" if deadlines else ""
            against = "last deadline" if horizon > finish else "earliest finish of the whole plan"
            self._notes.append(
                f"there is no deadline{whose}, so slack is measured against the {against}, "
                f"{self._text(horizon)}"
            )
        if horizon > finish:
            self._notes.append(
                f"the plan can finish at {self._text(finish)}; critical is what cannot slip "
                "without delaying that"
            )
        windows = self._finishing_by(horizon) if horizon > finish else tight
        critical = {name for name, window in tight.items() if not window.slack}
        return PlanTimes(windows, critical, self._unit, self._notes)

    def _give_start(self, stated: dict[Hashable, Window]) -> bool:
        """Bound from below what is not. False if nothing says when that should be."""
        starts = [w.earliest_start for w in stated.values() if w.earliest_start != -math.inf]
        if len(starts) == len(stated):
            return True
        whose = f" for {len(stated) - len(starts)} of {len(stated)}" if starts else ""
        self._kb.add_all((_BEGIN, "<=", self._ends(name)[0]) for name in self._kinds)
        zero = [] if self._unit in (Unit.NAIVE, Unit.AWARE) else [0]
        begin = min([*zero, *starts, self._extreme(_BEGIN, 1)])
        if begin == math.inf:
            self._notes.append(f"there is no start{whose}; give the plan a date")
            return False
        self._limit(_BEGIN, begin, 0)
        self._notes.append(
            f"there is no start{whose}, so the plan is taken to start at {self._text(begin)}"
        )
        return True

    def _finishing_by(self, time: Extended) -> dict[Hashable, Window]:
        with self._kb.what_if():
            self._limit(_FINISH, time, 1)
            return self._windows()

    def _limit(self, point: Hashable, time: Extended, side: int) -> None:
        """Bound a point from below (side 0) or above (side 1).

        A strict fact can keep it from reaching that time. The bound then gives way by less than
        the grain of all numbers, and rounding to the grain takes that out of the results exactly.
        """

        def bounded(margin: Exact) -> Ranges:
            cut = time + (margin if side else -margin), side
            return from_spans(((BOTTOM, cut, None) if side else (cut, TOP, None),), self._unit)

        fact = self._kb.at(point, bounded(0))
        if not self._kb.is_consistent():
            self._kb.retract(fact)
            if not self._grain:
                denominators = (d for f in paced(self._facts) for d in _denominators(f.arguments))
                self._grain = Fraction(1, math.lcm(*set(denominators)))
                self._notes.append(
                    "strict facts such as `before` leave some times only to be approached"
                )
            self._kb.at(point, bounded(Fraction(self._grain, 10)))

    def _windows(self) -> dict[Hashable, Window]:
        if self._has_choices:  # `times` would list every gap between the extremes
            return self._searched_windows()
        return uncollected(self._read_windows)

    def _read_windows(self) -> dict[Hashable, Window]:
        windows = {}
        for name, timing in paced(self._kb.times().items()):
            if name in self._kinds:
                first, last = spans_of(timing.start), spans_of(timing.end)
                bounds = first[0][0][0], last[0][0][0], first[-1][1][0], last[-1][1][0]
                windows[name] = Window(*(map(self._rounded, bounds) if self._grain else bounds))
        return windows

    def _searched_windows(self) -> dict[Hashable, Window]:
        windows, lengths = {}, dict(_fixed_lengths(self._facts))
        try:
            for done, name in enumerate(paced(self._kinds)):
                show_count(done, len(self._kinds), "tasks worked out")
                first, last = self._ends(name)
                starts = [self._extreme(first, side) for side in (0, 1)]
                length = 0 if first == last else lengths.get(name)
                ends = [
                    self._extreme(last, side) if length is None else time + length
                    for side, time in enumerate(starts)
                ]
                windows[name] = Window(starts[0], ends[0], starts[1], ends[1])
        finally:
            wipe()
        return windows

    def _extreme(self, point: Hashable, side: int) -> Extended:
        try:
            time = self._kb.latest(point) if side else self._kb.earliest(point)
        except InvalidInput as error:
            raise self._too_fine() or error from None
        return (-math.inf, math.inf)[side] if time is None else self._rounded(read_value(time)[0])

    def _too_fine(self) -> InvalidInput | None:
        """The error for the first fact with a time that a date cannot hold."""
        for fact in paced(self._facts):
            if any(10**6 % denominator for denominator in _denominators(fact.arguments)):
                place = f" ({fact.source})" if fact.source else ""
                return InvalidInput(
                    f"`{fact}`{place} is finer than the microsecond that a table of times can "
                    "hold; round it, or give times as plain numbers"
                )
        return None

    def _rounded(self, value: Extended) -> Extended:
        if isinstance(value, float) or not self._grain:
            return value
        return simplest(round(value / self._grain) * self._grain)

    def _ends(self, name: Hashable) -> tuple[Hashable, Hashable]:
        return (name, name) if self._kinds[name] == "point" else (start(name), end(name))

    def _text(self, time: Extended) -> str:
        return format_value(time, self._unit)


def _fixed_lengths(facts: list[Fact]) -> Iterator[tuple[Hashable, Extended]]:
    """The intervals whose ends need no search of their own."""
    for fact in facts:
        if fact.op in ("duration", "window"):
            given = fact.arguments
            if allowed := given.get("allowed") or given.get("duration"):
                values = spans_of(allowed)
                if values[0][0][0] == values[-1][1][0]:
                    yield given["i"], values[0][0][0]


def _denominators(argument: Any) -> Iterator[int]:
    """Those of every number in the arguments of a fact."""
    if isinstance(argument, dict | tuple | list):
        for part in argument.values() if isinstance(argument, dict) else argument:
            yield from _denominators(part)
    elif isinstance(argument, Ranges):
        for low, high, pattern in spans_of(argument):
            yield from _denominators([low, high, pattern and (pattern.period, pattern.pieces)])
    elif period := period_in(argument):
        yield from _denominators(times_of(period))
    else:
        try:
            value, _ = read_value(argument)
        except InvalidInput:  # a name or a relation
            return
        if not isinstance(value, float):
            yield value.denominator
