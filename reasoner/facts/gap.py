"""`q - p in ranges`: the time from one point to another."""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache

from reasoner.algebra import spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.endpoints import WHOLE
from reasoner.algebra.ranges import Ranges, RangesLike
from reasoner.algebra.spans import Spans
from reasoner.algebra.sums import moved
from reasoner.algebra.values import TimeLike
from reasoner.facts import clocks
from reasoner.facts.arguments import one_fixed, point_term, read_lengths
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.names import format_name
from reasoner.facts.scope import Scope
from reasoner.model.constraint import ORIGIN, Constraint, node_of

# Plans repeat a few lags many times, and sharing them saves memory as well as time.
_read_whole_lengths = lru_cache(maxsize=1 << 12)(read_lengths)
_read_least_length = lru_cache(maxsize=1 << 12)(lambda least: read_lengths(None, least, None))


def lengths(
    allowed: RangesLike | None, least: TimeLike | None, most: TimeLike | None
) -> tuple[Ranges, Spans, int]:
    """As `read_lengths`, from a cache where the bounds are whole numbers."""
    if allowed is None and most is None and type(least) is int:
        return _read_least_length(least)
    if _is_whole(allowed) and _is_whole(least) and _is_whole(most):
        return _read_whole_lengths(allowed, least, most)
    return read_lengths(allowed, least, most)


def _is_whole(value: object) -> bool:
    return value is None or type(value) is int


def _read(
    scope: Scope,
    p: Hashable,
    q: Hashable,
    allowed: RangesLike | None,
    min: TimeLike | None = None,
    max: TimeLike | None = None,
) -> Reading:
    ranges, values, admitted = lengths(allowed, min, max)
    first, second = scope.mention(p, True), scope.mention(q, True)
    if first[1] is WHOLE or second[1] is WHOLE:
        first, second = point_term(first), point_term(second)
    earlier, later = first[0], second[0]
    if not (earlier.index and later.index):
        point, fixed, dated = one_fixed(first, second)
        time, offsets = fixed.times[0], values if second is point else spans.negated(values)
        times = ((0, node_of(point), moved(offsets, time)),)
        constraint = Constraint(scope.next_id, ORIGIN, point[0], ALL, times)
        return (p, q, ranges), constraint, clocks.shared(admitted, dated)
    differences = ((node_of(first), node_of(second), values),)
    constraint = Constraint(scope.next_id, earlier, later, ALL, differences)
    return (p, q, ranges), constraint, admitted


def _statement(p: Hashable, q: Hashable, allowed: Ranges) -> str:
    return f"{format_name(q)} - {format_name(p)} in {allowed}"


GAP = Kind(
    "gap",
    (Parameter("p", Role.TERM), Parameter("q", Role.TERM), Parameter("allowed", Role.RANGES)),
    _read,
    _statement,
    {"alarm - load.end in (5, 20) | 60": "the gap between two points"},
)
