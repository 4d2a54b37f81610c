"""Reading the arguments of each assertion into what it says to the solver.

Each function declares the names that are new. Its caller undoes that if anything fails.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeAlias

from reasoner import limits
from reasoner.algebra import spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.endpoints import WHOLE
from reasoner.algebra.range_text import positive_step
from reasoner.algebra.ranges import Ranges, RangesLike, between, spans_of, unit_of
from reasoner.algebra.relation import RelationLike, as_relation, new_kinds, read_between
from reasoner.algebra.values import Extended, TimeLike, Unit, read_value
from reasoner.engine import exempt
from reasoner.errors import InvalidInput, TooLarge
from reasoner.solver.constraint import ORIGIN, Constraint, Difference, Term, Variable, node_of
from reasoner.store import clocks
from reasoner.store.fact import Fact
from reasoner.store.names import Endpoint, format_name
from reasoner.store.record import Record, as_term, kind_of

# The method, its arguments as they are kept, the constraint, and the clocks that it admits.
Reading: TypeAlias = tuple[str, tuple[Any, ...], Constraint, int]


def declared(record: Record, name: Hashable, is_point: bool) -> Variable:
    """The variable of that name and kind, declared if it is new."""
    variable = record.find(name) or record.declare(name, is_point)
    if variable.is_point != is_point:
        wanted = "a point" if is_point else "an interval"
        raise InvalidInput(f"{name!r} is not {wanted}: it is already a known {kind_of(variable)}")
    return variable


def _term(record: Record, name: Hashable, new_is_point: bool) -> Term:
    variable = record.find(name)
    if variable is None:
        if isinstance(name, Endpoint):
            return as_term(name, record.find(name.interval) or record.declare(name.interval, False))
        variable = record.declare(name, new_is_point)
    return variable, variable.part


def point_term(term: Term) -> Term:
    """The term, if it is a point."""
    if term[1] is WHOLE:
        name = term[0].name
        raise InvalidInput(
            f"{name!r} is an interval where a point is needed; use start({name!r}) or "
            f"end({name!r}), in scripts {format_name(name)}.start or {format_name(name)}.end"
        )
    return term


def _ranges(allowed: RangesLike | None, least: TimeLike | None, most: TimeLike | None) -> Ranges:
    if allowed is not None:
        ranges = Ranges(allowed, min=least, max=most)
        if len(spans_of(ranges)) > limits.RANGES_IN_A_FACT:
            raise TooLarge(f"a fact may have at most {limits.RANGES_IN_A_FACT} ranges")
        return ranges
    if least is None and most is None:
        raise InvalidInput("no bounds were given; give the allowed values, a min or a max")
    return between(least, most)


def _read_lengths(
    allowed: RangesLike | None, least: TimeLike | None, most: TimeLike | None
) -> tuple[Ranges, spans.Spans, int]:
    ranges = _ranges(allowed, least, most)
    return ranges, spans_of(ranges), clocks.as_length(unit_of(ranges))


# Plans repeat a few lags many times, and sharing them saves memory as well as time.
_read_whole_lengths = lru_cache(maxsize=1 << 12)(_read_lengths)


def _lengths(
    allowed: RangesLike | None, least: TimeLike | None, most: TimeLike | None
) -> tuple[Ranges, spans.Spans, int]:
    """The ranges, their exact values, and the clocks that they admit as lengths."""
    if _is_whole(allowed) and _is_whole(least) and _is_whole(most):
        return _read_whole_lengths(allowed, least, most)
    return _read_lengths(allowed, least, most)


def _is_whole(value: object) -> bool:
    return value is None or type(value) is int


def _as_time(ranges: Ranges) -> int:
    if unit_of(ranges) is None and spans_of(ranges) in ((), spans.EVERYTHING):
        return clocks.ANY_CLOCK
    return clocks.AS_TIME[unit_of(ranges)]


def relate(record: Record, a: Hashable, relation: RelationLike, b: Hashable) -> Reading:
    """`a relation b`."""
    relation = as_relation(relation)
    a_is_point, b_is_point = new_kinds(relation)
    first, first_part = _term(record, a, a_is_point)
    second, second_part = _term(record, b, b_is_point)
    relation, lifted = read_between(relation, first_part, second_part)
    constraint = Constraint(record.next_id, first, second, lifted)
    return "relate", (a, relation, b), constraint, clocks.ANY_CLOCK


def gap(
    record: Record,
    p: Hashable,
    q: Hashable,
    allowed: RangesLike | None,
    min: TimeLike | None = None,
    max: TimeLike | None = None,
) -> Reading:
    """`q - p` lies in the ranges."""
    ranges, values, admitted = _lengths(allowed, min, max)
    first, second = point_term(_term(record, p, True)), point_term(_term(record, q, True))
    differences = ((node_of(first), node_of(second), values),)
    constraint = Constraint(record.next_id, first[0], second[0], ALL, differences)
    return "gap", (p, q, ranges), constraint, admitted


def duration(
    record: Record,
    i: Hashable,
    allowed: RangesLike | None,
    min: TimeLike | None = None,
    max: TimeLike | None = None,
) -> Reading:
    """The length of `i` lies in the ranges."""
    ranges, values, admitted = _lengths(allowed, min, max)
    interval = declared(record, i, False)
    start, end = interval.nodes
    constraint = Constraint(record.next_id, interval, interval, ALL, ((start, end, values),))
    return "duration", (i, ranges), constraint, admitted


def at(
    record: Record,
    p: Hashable,
    allowed: RangesLike | None,
    min: TimeLike | None = None,
    max: TimeLike | None = None,
) -> Reading:
    """The time of `p` lies in the ranges."""
    ranges = _ranges(allowed, min, max)
    point = point_term(_term(record, p, True))
    differences = ((0, node_of(point), spans_of(ranges)),)
    constraint = Constraint(record.next_id, ORIGIN, point[0], ALL, differences)
    return "at", (p, ranges), constraint, _as_time(ranges)


def window(
    record: Record,
    i: Hashable,
    earliest: TimeLike | None,
    latest: TimeLike | None,
    duration: RangesLike | None,
    step: TimeLike | None,
) -> Reading:
    """`i` lies inside `[earliest, latest]`, and starts on a step from `earliest`."""
    frame = between(earliest, latest)
    ((opening, closing, _),) = spans_of(frame)
    admitted = _as_time(frame)
    starts: spans.Spans = ((opening, spans.TOP, None),)
    if step is not None:
        size, unit = read_value(step)
        size = positive_step(size, unit)
        admitted = clocks.shared(admitted, clocks.as_length(unit))
        if opening == spans.BOTTOM:
            raise InvalidInput("a window with a step needs an earliest time to count from")
        starts = spans.repeated([(opening, (opening[0], 1))], size, opening, closing)
    interval = declared(record, i, False)
    start, end = interval.nodes
    differences: list[Difference] = [(0, start, starts), (0, end, ((spans.BOTTOM, closing, None),))]
    lengths = None if duration is None else _ranges(duration, None, None)
    if lengths is not None:
        admitted = clocks.shared(admitted, clocks.as_length(unit_of(lengths)))
        differences.append((start, end, spans_of(lengths)))
    constraint = Constraint(record.next_id, ORIGIN, interval, ALL, tuple(differences))
    return "window", (i, earliest, latest, lengths, step), constraint, admitted


def hold(record: Record, reading: Reading, name: Hashable, source: str | None, weight: Any) -> Fact:
    """Make a fact of a reading and add it to the record."""
    if name is not None:
        record.find(name)  # refuses what is not hashable
        if name in record.named:
            raise InvalidInput(f"a fact is already named {name!r}: `{record.named[name]}`")
    if source is not None and not isinstance(source, str):
        raise InvalidInput(f"a source is text, such as 'plan.txt:3', not {source!r}")
    if type(weight) is not int or weight != 1:
        weight = _weight(weight)
    op, values, constraint, admitted = reading
    fact = Fact(op, values, constraint, admitted, name, source, weight)
    exempt((constraint.first, constraint.second, name), fact, values, constraint)
    record.enter(fact)
    record.next_id += 1
    return fact


def _weight(given: Any) -> Extended:
    try:
        weight, unit = read_value(1 if given is None else given)
    except TooLarge:
        raise
    except InvalidInput:
        weight, unit = -1, None
    if weight < 0 or unit not in (None, Unit.NUMBER):
        raise InvalidInput(f"a weight is a number from 0 up, or infinity, not {given!r}")
    return weight


def row(record: Record, cells: Any) -> Reading:
    """`(a, relation, b)` or `(p, q, min, max)`."""
    if isinstance(cells, (tuple, list)):
        if len(cells) == 3:
            return relate(record, cells[0], cells[1], cells[2])
        if len(cells) == 4:
            return gap(record, _whole(cells[0]), _whole(cells[1]), None, cells[2], cells[3])
    elif hasattr(cells, "tolist"):
        return row(record, cells.tolist())
    raise InvalidInput(f"expected (a, relation, b) or (p, q, min, max), not {cells!r}")


def _whole(name: Hashable) -> Hashable:
    """An array with an infinite or fractional bound has floats for its names too."""
    return int(name) if isinstance(name, float) and name.is_integer() else name


def restore(
    record: Record,
    id: int,
    op: str,
    arguments: dict[str, Any],
    name: Hashable,
    source: str | None,
    weight: Any,
) -> Fact:
    """Make a stored fact again under its old id. Facts come back in the order of their ids."""
    record.next_id = id
    return hold(record, _READERS[op](record, **arguments), name, source, weight)


_READERS: dict[str, Callable[..., Reading]] = {
    "relate": relate,
    "gap": gap,
    "duration": duration,
    "at": at,
    "window": window,
}
