"""`p in ranges`: the absolute time of a point."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.allen import ALL
from reasoner.algebra.ranges import Ranges, RangesLike, spans_of
from reasoner.algebra.values import TimeLike
from reasoner.errors import InvalidInput
from reasoner.facts.arguments import clocks_of_times, point_term, read_ranges
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.names import format_name
from reasoner.facts.scope import Scope
from reasoner.model.constraint import ORIGIN, Constraint, node_of


def _read(
    scope: Scope,
    p: Hashable,
    allowed: RangesLike | None,
    min: TimeLike | None = None,
    max: TimeLike | None = None,
) -> Reading:
    ranges = read_ranges(allowed, min, max)
    point = point_term(scope.mention(p, True))
    if not point[0].index:
        raise InvalidInput(f"{p} is a fixed time already; a fact needs a variable")
    differences = ((0, node_of(point), spans_of(ranges)),)
    constraint = Constraint(scope.next_id, ORIGIN, point[0], ALL, differences)
    return (p, ranges), constraint, clocks_of_times(ranges)


def _statement(p: Hashable, allowed: Ranges) -> str:
    return f"{format_name(p)} in {allowed}"


AT = Kind(
    "at",
    (Parameter("p", Role.TERM), Parameter("allowed", Role.RANGES)),
    _read,
    _statement,
    {"load.start in [0, 10]": "absolute time"},
)
