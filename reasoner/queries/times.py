"""When a point can be, and how far from another."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.endpoints import START
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.ranges import Ranges, from_spans
from reasoner.algebra.spans import Spans
from reasoner.algebra.sums import moved
from reasoner.algebra.values import Exact, Time, Unit, to_time
from reasoner.errors import InvalidInput
from reasoner.facts.arguments import point_term
from reasoner.model.constraint import ORIGIN, Term
from reasoner.model.fixed import Fixed
from reasoner.queries.anytime import Anytime
from reasoner.queries.consistency import require_consistent
from reasoner.queries.milestones import unit_at
from reasoner.queries.solution import time_of
from reasoner.store.record import Record

_ZERO: Term = ORIGIN, START
_NUMBER = Unit.NUMBER


def variable_point(record: Record, p: Hashable) -> Term:
    """The point or the endpoint of a variable that a query names."""
    point = point_term(record.term(p))
    if not point[0].index:
        raise InvalidInput(f"{p} is a fixed time, where a variable is needed")
    return point


def _anchored(point: Term) -> tuple[Term, Exact]:
    """A point that the solver has, and how far after it this one is."""
    return (_ZERO, point[0].times[0]) if isinstance(point[0], Fixed) else (point, 0)


def _differences(record: Record, p: Term, q: Term, exact: bool) -> Spans:
    require_consistent(record, exact)
    (first, start), (second, end) = _anchored(p), _anchored(q)
    values = record.solver.extent(first, second, exact)
    if start == end:
        return values
    return moved(values, end - start)


def distance(record: Record, p: Hashable, q: Hashable, exact: bool) -> Ranges:
    """All feasible values of `q - p`."""
    first, second = point_term(record.term(p)), point_term(record.term(q))
    values = _differences(record, first, second, exact)
    return from_spans(values, step_unit(record.unit_with(p, q)))


def when(record: Record, p: Hashable, exact: bool) -> Ranges:
    """All feasible times of a point."""
    point = point_term(record.term(p))
    values = _differences(record, _ZERO, point, exact)
    return from_spans(values, unit_at(record, point, record.unit_with(p)))


def extreme(record: Record, p: Hashable, side: int) -> Time | None:
    """The earliest (side 0) or the latest (side 1) time of a point; None if there is no bound."""
    point = point_term(record.term(p))
    require_consistent(record)
    if isinstance(point[0], Fixed):
        return to_time(point[0].times[0], unit_at(record, point, record.unit_with(p)))
    solver = record.solver
    value, _ = (Anytime(record) if solver.has_disjunctions else solver).bound(point, side)
    if type(value) is int and record.unit is _NUMBER:  # planners ask for this after every change
        return value
    return (
        None if isinstance(value, float) else time_of(p, value, unit_at(record, point, record.unit))
    )
