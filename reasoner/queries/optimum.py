"""A solution in which one point is as early, or as late, as it can be."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from contextvars import Context
from fractions import Fraction
from typing import Any

from reasoner.algebra.spans import Cut
from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import check_deadline
from reasoner.errors import InvalidInput, Timeout
from reasoner.facts.names import format_name
from reasoner.model.assumptions import assumed_times
from reasoner.model.constraint import Constraint, Term, node_of
from reasoner.queries.anytime import Anytime
from reasoner.queries.consistency import require_consistent_whole
from reasoner.queries.explanation import Solution
from reasoner.queries.given_solution import given_times
from reasoner.queries.solution import named, node_times
from reasoner.queries.times import variable_point
from reasoner.store.record import Record


def optimal_solution(
    record: Record, p: Hashable, side: int, near: Mapping[Any, Any] | None = None
) -> Solution:
    """A solution with `p` at its least (side 0) or greatest (side 1) time, or just clear of it."""
    point = variable_point(record, p)
    old, unit = ({}, record.unit) if near is None else given_times(record, near, is_partial=True)
    require_consistent_whole(record)
    anytime, is_dated = Anytime(record), record.unit.is_dated
    try:
        if near is not None:
            pin = _pin(record, p, point, anytime.bound(point, side), side)
            return named(record, record.solver.solution_near(old, pin), unit)
        extreme, times = record.solver.optimum(point, side, is_dated, anytime.tell)
        return named(record, times or node_times(record, _pin(record, p, point, extreme, side)))
    except Timeout as timeout:
        timeout.best = anytime.solution and Context().run(named, record, anytime.solution())
        raise


def _pin(record: Record, p: Hashable, point: Term, bound: Cut, side: int) -> list[Constraint]:
    """The assumption that a point is at its extreme or, if it cannot be, just clear of it."""
    extreme, cut = bound
    if isinstance(extreme, float):
        raise InvalidInput(f"{format_name(p)} has no {('earliest', 'latest')[side]} time; bound it")

    def at(time: Exact) -> list[Constraint]:
        return [assumed_times(point[0], [(node_of(point), simplest(time))])]

    margin: Exact = 0 if cut == side else -1 if side else 1
    while margin and not record.solver.check(at(extreme + margin)).model:
        check_deadline()
        margin = Fraction(margin, 10)
    return at(extreme + margin)
