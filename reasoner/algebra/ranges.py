"""`Ranges`: a set of times or durations, as a union of open, closed and unbounded ranges."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeAlias

from reasoner.algebra import spans, sums
from reasoner.algebra.range_text import closed_span, format_spans, parse_spans
from reasoner.algebra.spans import Cut, Spans
from reasoner.algebra.values import (
    INFINITY,
    Time,
    TimeLike,
    Unit,
    common_unit,
    read_value,
    to_time,
)
from reasoner.errors import InvalidInput

RangesLike: TypeAlias = "Ranges | TimeLike"


class Range(NamedTuple):
    """One unbroken range. An unbounded end is `None`."""

    lower: Time | None
    upper: Time | None
    includes_lower: bool
    includes_upper: bool


class Ranges:
    """An immutable set of times: `&`, `|` and `~` as for sets, `+` and `-` value by value.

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
        exact, unit = read_value(value)
        common_unit(self._unit, unit)
        return not isinstance(exact, float) and spans.locate(self._spans, (exact, 0))[0]

    def _combined(self, other: RangesLike, keep: Callable[[bool, bool], bool]) -> Ranges:
        other = Ranges(other)
        unit = common_unit(self._unit, other._unit)
        return from_spans(spans.combine(self._spans, other._spans, keep), unit)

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
        return Ranges(other) <= self

    def __neg__(self) -> Ranges:
        if self._unit in _DATES:
            raise InvalidInput("dates cannot be negated")
        return from_spans(spans.negated(self._spans), self._unit)

    def __add__(self, other: RangesLike) -> Ranges:
        other = Ranges(other)
        units = {self._unit, other._unit}
        if self._unit in _DATES and other._unit in _DATES:
            raise InvalidInput("dates cannot be added; add a duration to a date")
        if Unit.DURATION in units and units & _DATES:
            unit = (units & _DATES).pop()
        else:
            unit = common_unit(self._unit, other._unit)
        return from_spans(sums.add(self._spans, other._spans), unit)

    def __sub__(self, other: RangesLike) -> Ranges:
        other = Ranges(other)
        if other._unit not in _DATES:
            return self + -other
        common_unit(self._unit, other._unit)
        return from_spans(sums.add(self._spans, spans.negated(other._spans)), Unit.DURATION)

    def __rsub__(self, other: RangesLike) -> Ranges:
        return Ranges(other) - self

    __rand__, __ror__, __radd__ = __and__, __or__, __add__

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ranges):
            return NotImplemented
        if self._unit and other._unit and self._unit is not other._unit:
            return False
        return spans.same(self._spans, other._spans)

    def __hash__(self) -> int:
        return hash(self._spans and (self._spans[0][0], self._spans[-1][1]))

    def __str__(self) -> str:
        return format_spans(self._spans, self._unit)

    def __repr__(self) -> str:
        return f"Ranges({str(self)!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return from_spans, (self._spans, self._unit)


_DATES: set[Unit | None] = {Unit.NAIVE, Unit.AWARE}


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
