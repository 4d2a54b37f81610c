"""`duration i in ranges`: the length of an interval."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.allen import ALL
from reasoner.algebra.ranges import Ranges, RangesLike
from reasoner.algebra.values import TimeLike
from reasoner.facts.gap import lengths
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.names import format_name
from reasoner.facts.scope import Scope
from reasoner.model.constraint import Constraint


def _read(
    scope: Scope,
    i: Hashable,
    allowed: RangesLike | None,
    min: TimeLike | None = None,
    max: TimeLike | None = None,
) -> Reading:
    ranges, values, admitted = lengths(allowed, min, max)
    interval = scope.declared(i, False)
    start = 2 * interval.index
    constraint = Constraint(scope.next_id, interval, interval, ALL, ((start, start + 1, values),))
    return (i, ranges), constraint, admitted


def _statement(i: Hashable, allowed: Ranges) -> str:
    return f"duration {format_name(i)} in {allowed}"


DURATION = Kind(
    "duration",
    (Parameter("i", Role.TERM), Parameter("allowed", Role.RANGES)),
    _read,
    _statement,
    {"duration load in [2, 3]": "the length of an interval"},
)
