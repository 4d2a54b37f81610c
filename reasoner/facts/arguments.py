"""Reading the arguments that several kinds of fact have."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner import limits
from reasoner.algebra.endpoints import WHOLE
from reasoner.algebra.ranges import (
    Ranges,
    RangesLike,
    between,
    calendar_of,
    on_the_wall,
    spans_of,
    unit_of,
)
from reasoner.algebra.spans import EVERYTHING, Spans
from reasoner.algebra.values import TimeLike
from reasoner.algebra.work_calendar import TEXT_CALENDAR
from reasoner.errors import InvalidInput, TooLarge
from reasoner.facts import clocks
from reasoner.facts.names import Endpoint, format_name, period_in
from reasoner.facts.periods import clocks_of_period
from reasoner.model.constraint import Term
from reasoner.model.fixed import Fixed


def point_term(term: Term) -> Term:
    """The term, if it is a point."""
    if term[1] is WHOLE:
        name = term[0].name
        raise InvalidInput(
            f"{name!r} is an interval where a point is needed; use start({name!r}) or "
            f"end({name!r}), in scripts {format_name(name)}.start or {format_name(name)}.end"
        )
    return term


def read_ranges(
    allowed: RangesLike | None, least: TimeLike | None, most: TimeLike | None
) -> Ranges:
    """The values that `allowed`, `min` and `max` leave."""
    if allowed is not None:
        if type(allowed) is Ranges and least is None and most is None:
            ranges = allowed
        else:
            ranges = Ranges(allowed, min=least, max=most)
        if (calendar := calendar_of(ranges)) and calendar != TEXT_CALENDAR.get():
            ranges = on_the_wall(ranges)  # they are the answer of another base
        if len(spans_of(ranges)) > limits.RANGES_IN_A_FACT:
            raise TooLarge(f"a fact may have at most {limits.RANGES_IN_A_FACT} ranges")
        return ranges
    if least is None and most is None:
        raise InvalidInput("no bounds were given; give the allowed values, a min or a max")
    return between(least, most)


def read_lengths(
    allowed: RangesLike | None, least: TimeLike | None, most: TimeLike | None
) -> tuple[Ranges, Spans, int]:
    """The ranges, their exact values, and the clocks that they admit as lengths of time."""
    ranges = read_ranges(allowed, least, most)
    return ranges, spans_of(ranges), clocks.as_length(unit_of(ranges))


def clocks_of_times(ranges: Ranges) -> int:
    """The clocks that some absolute times admit."""
    unit = unit_of(ranges)
    if unit is None and spans_of(ranges) in ((), EVERYTHING):
        return clocks.ANY_CLOCK
    return clocks.AS_TIME[unit and unit.plain]


def one_fixed(first: Term, second: Term) -> tuple[Term, Fixed, int]:
    """Of two terms, the variable and the fixed time; and the clocks that the latter admits."""
    term, fixed = (second, first[0]) if isinstance(first[0], Fixed) else (first, second[0])
    period = period_in(fixed.name)
    assert isinstance(fixed, Fixed) and period
    if isinstance(term[0], Fixed):
        raise InvalidInput(
            f"{first[0].name} and {second[0].name} are both fixed; a fact needs a variable"
        )
    return term, fixed, clocks_of_period(period)


def side_of(term: Hashable) -> str:
    """What a caption says of a term: all of a period, the side of an endpoint, or nothing."""
    if period_in(term):
        return format_name(term)
    return term.side if isinstance(term, Endpoint) else ""
