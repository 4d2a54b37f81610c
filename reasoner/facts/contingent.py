"""`contingent q - p in [5, 20]`: a gap whose length the world picks, and not the planner."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.allen import ALL
from reasoner.algebra.values import TimeLike, format_time
from reasoner.errors import InvalidInput
from reasoner.facts.arguments import point_term, read_lengths
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.names import format_name
from reasoner.facts.scope import Scope
from reasoner.model.constraint import node_of
from reasoner.model.contingent import Contingent


def _read(scope: Scope, p: Hashable, q: Hashable, min: TimeLike, max: TimeLike) -> Reading:
    if min is None or max is None:
        raise InvalidInput("a contingent gap needs both a min and a max")
    ranges, values, admitted = read_lengths(None, min, max)
    if not values:
        raise InvalidInput(f"a contingent gap's min, {min}, is above its max, {max}")
    (least, _), (most, _), _ = values[0]
    if isinstance(least, float) or isinstance(most, float) or least < 0:
        raise InvalidInput(f"a contingent gap must be bounded and not negative, unlike {ranges}")
    first, second = point_term(scope.mention(p, True)), point_term(scope.mention(q, True))
    if not (first[0].index and second[0].index):
        raise InvalidInput("a contingent gap runs between variables; fix its start with `at`")
    if first == second:
        raise InvalidInput(f"a contingent gap needs two points, not {format_name(p)} twice")
    differences = ((node_of(first), node_of(second), values),)
    constraint = Contingent(scope.next_id, first[0], second[0], ALL, differences)
    return (p, q, min, max), constraint, admitted


def _statement(p: Hashable, q: Hashable, min: TimeLike, max: TimeLike) -> str:
    bounds = f"[{format_time(min)}, {format_time(max)}]"
    return f"contingent {format_name(q)} - {format_name(p)} in {bounds}"


CONTINGENT = Kind(
    "contingent",
    (
        Parameter("p", Role.TERM),
        Parameter("q", Role.TERM),
        Parameter("min", Role.TIME),
        Parameter("max", Role.TIME),
    ),
    _read,
    _statement,
    {"contingent arrive - leave in [5, 20]": "the world picks the gap, not the planner"},
)
