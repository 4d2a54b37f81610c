"""`window i earliest latest`: an interval lies between two times, and may start on a step."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra import spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.range_text import positive_step
from reasoner.algebra.ranges import Ranges, RangesLike, between, spans_of
from reasoner.algebra.values import TimeLike, format_time, read_value
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.arguments import clocks_of_times
from reasoner.facts.gap import lengths
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.names import format_name
from reasoner.facts.scope import Scope
from reasoner.model.constraint import ORIGIN, Constraint, Difference


def _read(
    scope: Scope,
    i: Hashable,
    earliest: TimeLike | None,
    latest: TimeLike | None,
    duration: RangesLike | None,
    step: TimeLike | None,
) -> Reading:
    frame = between(earliest, latest)
    ((opening, closing, _),) = spans_of(frame)
    admitted = clocks_of_times(frame)
    starts: spans.Spans = ((opening, spans.TOP, None),)
    if step is not None:
        size, unit = read_value(step)
        size = positive_step(size, unit)
        admitted = clocks.shared(admitted, clocks.as_length(unit))
        if opening == spans.BOTTOM:
            raise InvalidInput("a window with a step needs an earliest time to count from")
        starts = spans.repeated([(opening, (opening[0], 1))], size, opening, closing)
    interval = scope.declared(i, False)
    start, end = interval.nodes
    differences: list[Difference] = [(0, start, starts), (0, end, ((spans.BOTTOM, closing, None),))]
    if duration is not None:
        duration, values, as_length = lengths(duration, None, None)
        admitted = clocks.shared(admitted, as_length)
        differences.append((start, end, values))
    constraint = Constraint(scope.next_id, ORIGIN, interval, ALL, tuple(differences))
    return (i, earliest, latest, duration, step), constraint, admitted


def _statement(
    i: Hashable,
    earliest: TimeLike | None,
    latest: TimeLike | None,
    duration: Ranges | None,
    step: TimeLike | None,
) -> str:
    text = f"window {format_name(i)} {'-inf' if earliest is None else format_time(earliest)}"
    text += f" {'inf' if latest is None else format_time(latest)}"
    if duration is not None:
        # Braces keep a step within the durations apart from the window's own.
        text += f" duration {{{duration}}}" if "step" in str(duration) else f" duration {duration}"
    return text if step is None else f"{text} step {format_time(step)}"


WINDOW = Kind(
    "window",
    (
        Parameter("i", Role.TERM),
        Parameter("earliest", Role.TIME, is_optional=True),
        Parameter("latest", Role.TIME, is_optional=True),
        Parameter("duration", Role.RANGES, is_optional=True),
        Parameter("step", Role.TIME, is_optional=True),
    ),
    _read,
    _statement,
    {"window drive 0 90 duration 30 step 5": "lies inside [0, 90], and starts on a step"},
)
