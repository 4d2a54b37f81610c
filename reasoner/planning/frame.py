"""A base between two points of its own: the start and the finish of the whole plan."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from reasoner.algebra.ranges import Ranges, from_spans, spans_of
from reasoner.algebra.spans import BOTTOM, TOP
from reasoner.algebra.values import (
    Exact,
    Extended,
    TimeLike,
    at_end,
    format_value,
    read_value,
    simplest,
)
from reasoner.algebra.work_calendar import WorkCalendar, in_days_of
from reasoner.algebra.working_time import worked
from reasoner.deadline import paced
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact, constraint_of, is_metric
from reasoner.facts.names import end, period_in, start
from reasoner.facts.periods import Period, times_of
from reasoner.facts.working import working_term
from reasoner.formats.plans.roll_up import Outline
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.consistency import require_consistent_whole
from reasoner.queries.milestones import closing_points
from reasoner.queries.relaxation import relaxed_starts
from reasoner.store.record import Record
from reasoner.store.uninterruptible import uncollected

BEGIN, FINISH = object(), object()  # names that no variable of a user has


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


class Frame:
    """It adds to the base, so give it a fork or open a hypothesis. Times are exact values."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self.kb, self.facts, self._kinds = kb, kb.facts, kb.variables
        if not any(map(is_metric, self.facts)):
            raise InvalidInput(
                "it states no time and no duration, so there are no times to work out"
            )
        self._choices = [fact for fact in self.facts if constraint_of(fact).is_disjunctive]
        self.variables = kb._ask(None, Record.ordered_variables)
        self.unit, self.outline = kb._record.unit, Outline(kb)
        self.notes: list[str] = []
        self._grain: Exact = 0  # set once a bound has to be stepped over
        self._has_open_bounds = False
        self._closing = kb._ask(None, closing_points, self.variables)
        kb.point(BEGIN, FINISH)

    @property
    def has_choices(self) -> bool:
        """Whether any fact is a disjunction."""
        return bool(self._choices)

    def go_on_in(self, flexible: KnowledgeBase) -> None:
        """Put what follows to a flexible fork of the base."""
        self.kb, self._choices = flexible, []

    def closing_points(self) -> set[Hashable]:
        """The points that are shown as ends, on a calendar."""
        return {variable.name for variable in self._closing}

    def relaxed_starts(self) -> list[Extended]:
        """The earliest starts with every choice left open, which takes no search."""
        return self.kb._ask(None, relaxed_starts, self.variables)

    def give_start(self, earliest: list[Extended]) -> bool:
        """Bound from below what is not. False if nothing says when that should be."""
        starts = [time for time in earliest if time != -math.inf]
        if len(starts) == len(earliest):
            return True
        whose = f" for {len(earliest) - len(starts)} of {len(earliest)}" if starts else ""
        self.kb.add_all((BEGIN, "<=", self._ends(name)[0]) for name in self._kinds)
        begin = min([math.inf if self.unit.is_dated else 0, *starts])
        if begin == math.inf or not self._try_limit(BEGIN, begin, 0):
            begin = min(begin, self.extreme(BEGIN, 1))
            if begin == math.inf:
                self.notes.append(f"there is no start{whose}; give the plan a date")
                return False
            self._limit(BEGIN, begin, 0)
        self.notes.append(
            f"there is no start{whose}, so the plan is taken to start at "
            + format_value(begin, self.unit)
        )
        return True

    def give_finish(self, names: Iterable[Hashable]) -> None:
        """Put the finish after these."""
        self.kb.add_all((self._ends(name)[1], "<=", FINISH) for name in names)

    def finishing_by(self, time: Extended) -> dict[Hashable, Window]:
        """The windows if all is over by then."""
        with self.kb.what_if():
            self._limit(FINISH, time, 1)
            return self.windows()

    def _limit(self, point: Hashable, time: Extended, side: int) -> None:
        """Bound a point from below (side 0) or above (side 1).

        A strict fact can keep it from reaching that time. The bound then gives way by less than
        the grain of all numbers, and rounding to the grain takes that out of the results exactly.
        """
        if not self._try_limit(point, time, side):
            if not self._grain:
                denominators = (d for f in paced(self.facts) for d in _denominators(f.arguments))
                self._grain = Fraction(1, math.lcm(*set(denominators)))
                self.notes.append(
                    "strict facts such as `before` leave some times only to be approached"
                )
            self._bound(point, time + Fraction(self._grain, 10 if side else -10), side)

    def _try_limit(self, point: Hashable, time: Extended, side: int) -> bool:
        fact = self._bound(point, time, side)
        if not (fits := self.kb.is_consistent()):
            self.kb.retract(fact)
        return fits

    def _bound(self, point: Hashable, time: Extended, side: int) -> Fact:
        values = (BOTTOM, (time, 1), None) if side else ((time, 0), TOP, None)
        return self.kb.at(point, from_spans((values,), self.unit))

    def windows(self) -> dict[Hashable, Window]:
        """Those of the user's variables, in their order."""
        return uncollected(self.kb._ask, None, self._read_windows)

    def _read_windows(self, record: Record) -> dict[Hashable, Window]:
        require_consistent_whole(record)
        windows, times = {}, record.solver.times(is_hull=True)
        for variable in paced(self.variables):
            node = 2 * variable.index
            first, last = times[node], times[node + 1 - variable.is_point]
            bounds = first[0][0][0], last[0][0][0], first[-1][1][0], last[-1][1][0]
            windows[variable.name] = Window(
                *(map(self._rounded, bounds) if self._grain else bounds)
            )
            if first[0][0][1] or last[0][0][1]:
                self._has_open_bounds = True
        return windows

    def slack(self, windows: dict[Hashable, Window]) -> dict[Hashable, Extended]:
        """That of a summary is the less of its start's and its end's, as in planning tools."""
        slack = {name: window.slack for name, window in windows.items()}
        spanned = self.outline.rolled_up(windows)
        for summary in self.outline.children:
            window = spanned[summary]
            slack[summary] = min(window.slack, window.latest_end - window.earliest_end)
        return slack

    def earliest_places(self, windows: dict[Hashable, Window]) -> dict[Hashable, Any]:
        """The start and the end of each variable in the earliest solution of a convex base."""
        if not self._has_open_bounds:
            return {name: window[:2] for name, window in windows.items()}
        solution = self.kb.solve(minimize=FINISH)
        pairs = ((n, t if isinstance(t, tuple) else (t, t)) for n, t in solution.items())
        return {name: tuple(map(self.read, pair)) for name, pair in pairs if name in windows}

    def extreme(self, point: Hashable, side: int) -> Extended:
        """The earliest (side 0) or the latest (side 1) time of a point."""
        try:
            time = self.kb.latest(point) if side else self.kb.earliest(point)
        except InvalidInput as error:
            raise self._too_fine() or error from None
        return (-math.inf, math.inf)[side] if time is None else self._rounded(self.read(time))

    def read(self, time: TimeLike) -> Extended:
        """The exact value of a time that the base has given."""
        return exact_time(time, self.unit.calendar)

    def end_text(self, time: Extended) -> str:
        """A time at which something is over."""
        return format_value(time, at_end(self.unit))

    def _too_fine(self) -> InvalidInput | None:
        """The error for the first fact with a time that a date cannot hold."""
        for fact in paced(self.facts):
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


def exact_time(time: TimeLike, calendar: WorkCalendar | None) -> Extended:
    """Its exact value in a base with that calendar, or none."""
    if calendar is None:
        return read_value(time)[0]
    return worked(*in_days_of(calendar, read_value, time), calendar)


def exact_span(period: Period, calendar: WorkCalendar | None) -> tuple[Exact, Exact]:
    """Its start and its end in a base with that calendar, or none."""
    if calendar is None:
        return times_of(period)
    meant: Any = working_term(start(period), calendar)  # an end is allowed even of a weekend
    return times_of(meant.interval)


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
