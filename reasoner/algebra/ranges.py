"""`Ranges`: a set of times or durations, as a union of open, closed and unbounded ranges."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from reasoner.algebra import spans, sums
from reasoner.algebra.range_text import closed_span, format_spans, parse_spans, step_unit
from reasoner.algebra.spans import Cut, Spans
from reasoner.algebra.values import (
    INFINITY,
    Time,
    TimeLike,
    Unit,
    common_unit,
    read_value,
    shown,
    to_time,
)
from reasoner.algebra.work_calendar import WorkCalendar, in_days_of
from reasoner.algebra.working_time import shown_spans, worked, worked_spans, working_unit
from reasoner.errors import InvalidInput, TooLarge

RangesLike: TypeAlias = "Ranges | TimeLike"


class Range(NamedTuple):
    """One unbroken range. An unbounded end is `None`."""

    lower: Time | None
    upper: Time | None
    includes_lower: bool
    includes_upper: bool


class Ranges:
    """An immutable set of times: `&`, `|` and `~` as for sets, `+` and `-` value by value.

    Those from a base with a calendar count working time, and read what they meet as that too.

    >>> commute = Ranges("(0, 20) | [60, inf)")
    >>> 60 in commute, commute.lower, commute.upper
    (True, 0, None)
    >>> print(commute & Ranges(min=10, max=90))
    [10, 20) | [60, 90]
    >>> print(Ranges("[0, 1000000000] step 5") + 1)
    [1, 1000000001] step 5
    """

    __slots__ = ("_spans", "_unit")

    _spans: Spans
    _unit: Unit | None

    def __new__(
        cls,
        allowed: RangesLike | None = None,
        *,
        min: TimeLike | None = None,
        max: TimeLike | None = None,
    ) -> Ranges:
        """The values of `allowed` (all, if it is left out) from `min` to `max`, inclusive."""
        if allowed is None:
            return between(min, max)
        if isinstance(allowed, Ranges):
            ranges = allowed
        elif isinstance(allowed, str):
            ranges = from_spans(*parse_spans(allowed))
        elif isinstance(allowed, tuple | list):
            raise InvalidInput(f"{allowed!r} could be open or closed; give min and max, or text")
        else:
            ranges = between(allowed, allowed)
        return ranges if min is None and max is None else ranges & between(min, max)

    @property
    def lower(self) -> Time | None:
        """The greatest lower bound, which may itself be excluded; `None` if there is none."""
        return self._time(self._spans[0][0]) if self._spans else None

    @property
    def upper(self) -> Time | None:
        """The least upper bound, which may itself be excluded; `None` if there is none."""
        return self._time(self._spans[-1][1]) if self._spans else None

    def _time(self, cut: Cut) -> Time | None:
        return None if isinstance(cut[0], float) else to_time(cut[0], self._unit)

    def __iter__(self) -> Iterator[Range]:
        for low, high in spans.pieces(self._spans):
            yield Range(self._time(low), self._time(high), low[1] == 0, high[1] == 1)

    def __bool__(self) -> bool:
        return bool(self._spans)

    def __contains__(self, value: TimeLike) -> bool:
        if calendar := calendar_of(self):
            exact, unit = in_days_of(calendar, read_value, value)
            exact, unit = worked(exact, unit, calendar), working_unit(unit, calendar)
        else:
            exact, unit = read_value(value)
        common_unit(self._unit, unit)
        return not isinstance(exact, float) and spans.locate(self._spans, (exact, 0))[0]

    def _beside(self, other: RangesLike) -> tuple[Ranges, Ranges]:
        """Both operands, in working time if either is."""
        calendar = calendar_of(self) or (calendar_of(other) if isinstance(other, Ranges) else None)
        if calendar is None:
            return self, Ranges(other)
        given = in_days_of(calendar, Ranges, other)
        return in_working_time(self, calendar), in_working_time(given, calendar)

    def _combined(self, other: RangesLike, keep: Callable[[bool, bool], bool]) -> Ranges:
        own, other = self._beside(other)
        unit = common_unit(own._unit, other._unit)
        return from_spans(spans.combine(own._spans, other._spans, keep), unit)

    def __and__(self, other: RangesLike) -> Ranges:
        return self._combined(other, operator.and_)

    def __or__(self, other: RangesLike) -> Ranges:
        return self._combined(other, operator.or_)

    def __xor__(self, other: RangesLike) -> Ranges:
        return self._combined(other, operator.xor)

    def __invert__(self) -> Ranges:
        return from_spans(spans.combine(self._spans, spans.EVERYTHING, operator.xor), self._unit)

    def __le__(self, other: RangesLike) -> bool:
        return not self._combined(other, operator.gt)

    def __ge__(self, other: RangesLike) -> bool:
        return not self._combined(other, operator.lt)

    def __neg__(self) -> Ranges:
        if _is_dated(self):
            raise InvalidInput("dates cannot be negated")
        return from_spans(spans.negated(self._spans), self._unit)

    def __add__(self, other: RangesLike) -> Ranges:
        own, other = self._beside(other)
        if _is_dated(own) and _is_dated(other):
            raise InvalidInput("dates cannot be added; add a duration to a date")
        dates, lengths = (other, own) if _is_dated(other) else (own, other)
        if _is_dated(dates) and lengths._unit and lengths._unit.plain is Unit.DURATION:
            unit = dates._unit
        else:
            unit = common_unit(own._unit, other._unit)
        return from_spans(sums.add(own._spans, other._spans), unit)

    def __sub__(self, other: RangesLike) -> Ranges:
        own, other = self._beside(other)
        if not _is_dated(other):
            return own + -other
        unit = step_unit(common_unit(own._unit, other._unit))
        return from_spans(sums.add(own._spans, spans.negated(other._spans)), unit)

    def __rsub__(self, other: RangesLike) -> Ranges:
        return self._beside(other)[1] - self

    __rand__, __ror__, __radd__ = __and__, __or__, __add__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ranges):
            return NotImplemented
        own_unit, unit = self._unit, other._unit
        if own_unit and unit and own_unit.plain is not unit.plain:
            return False
        if own_unit is unit or _reading(self) == _reading(other):
            return spans.same(self._spans, other._spans)
        try:
            return spans.same(on_the_wall(self)._spans, on_the_wall(other)._spans)
        except TooLarge:
            return False

    def __hash__(self) -> int:
        ends = (self._spans[0][0], self._spans[-1][1]) if self._spans else ()
        return hash(tuple([(shown(value, self._unit or Unit.NUMBER), cut) for value, cut in ends]))

    def __str__(self) -> str:
        return format_spans(self._spans, self._unit)

    def __repr__(self) -> str:
        return f"Ranges({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_spans, (self._spans, self._unit)


def _is_dated(ranges: Ranges) -> bool:
    return ranges._unit is not None and ranges._unit.is_dated


def _reading(ranges: Ranges) -> tuple[WorkCalendar | None, bool]:
    """What decides the dates that its exact values stand for."""
    unit = ranges._unit
    return (unit.calendar, unit.is_end) if unit and unit.is_dated else (None, False)


def calendar_of(ranges: Ranges) -> WorkCalendar | None:
    """The calendar in whose working time the ranges are, if any."""
    return None if ranges._unit is None else ranges._unit.calendar


def in_working_time(ranges: Ranges, calendar: WorkCalendar | None) -> Ranges:
    """The ranges with the exact values that they have in a base with that calendar, or none."""
    if calendar_of(ranges) == calendar:
        return ranges
    plain = on_the_wall(ranges)
    if calendar is None:
        return plain
    unit = working_unit(plain._unit, calendar)
    return from_spans(worked_spans(plain._spans, plain._unit, calendar), unit)


def on_the_wall(ranges: Ranges) -> Ranges:
    """The dates or the lengths that the ranges show, apart from any calendar."""
    unit = ranges._unit
    if unit is None or unit.calendar is None:
        return ranges
    return from_spans(shown_spans(ranges._spans, unit), unit.plain)


def from_spans(values: Spans, unit: Unit | None = None) -> Ranges:
    """The ranges with these exact values, shown in that unit."""
    ranges = object.__new__(Ranges)
    ranges._spans, ranges._unit = values, unit
    return ranges


def spans_of(ranges: Ranges) -> Spans:
    """The exact values of the ranges."""
    return ranges._spans


def unit_of(ranges: Ranges) -> Unit | None:
    """What the ranges were given as."""
    return ranges._unit


def between(least: TimeLike | None, most: TimeLike | None) -> Ranges:
    """The closed range of two values, either of which may be missing."""
    low, low_unit = (-INFINITY, None) if least is None else read_value(least)
    high, high_unit = (INFINITY, None) if most is None else read_value(most)
    unit = low_unit if low_unit is high_unit else common_unit(low_unit, high_unit)
    return from_spans((closed_span(low, high, unit),), unit)
