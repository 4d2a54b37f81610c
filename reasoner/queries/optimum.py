"""A solution in which one point is as early, or as late, as it can be."""

from __future__ import annotations

from collections.abc import Hashable
from contextvars import Context
from fractions import Fraction

from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import check_deadline
from reasoner.errors import InvalidInput, Timeout
from reasoner.facts.names import format_name
from reasoner.model.assumptions import assumed_differences
from reasoner.model.constraint import ORIGIN, Constraint, node_of
from reasoner.queries.anytime import Anytime
from reasoner.queries.consistency import require_consistent_whole
from reasoner.queries.explanation import Solution
from reasoner.queries.solution import named, node_times
from reasoner.queries.times import variable_point
from reasoner.store.record import Record


def optimal_solution(record: Record, p: Hashable, side: int) -> Solution:
    """A solution with `p` at its least (side 0) or greatest (side 1) time, or just clear of it."""
    variable_point(record, p)
    require_consistent_whole(record)
    anytime = Anytime(record)
    try:
        times = _optimal_times(record, anytime, p, side)
    except Timeout as timeout:
        timeout.best = anytime.solution and Context().run(named, record, anytime.solution())
        raise
    return named(record, times)


def _optimal_times(record: Record, anytime: Anytime, p: Hashable, side: int) -> dict[int, Exact]:
    point = variable_point(record, p)
    extreme, cut = anytime.bound(point, side)
    if isinstance(extreme, float):
        raise InvalidInput(f"{format_name(p)} has no {('earliest', 'latest')[side]} time; bound it")

    def pinned(time: Exact) -> list[Constraint]:
        return [
            assumed_differences(
                ORIGIN, point[0], (0, node_of(point), (((time, 0), (time, 1), None),))
            )
        ]

    margin: Exact = 0 if cut == side else -1 if side else 1
    while margin and not record.solver.check(pinned(simplest(extreme + margin))).model:
        check_deadline()
        margin = Fraction(margin, 10)
    return node_times(record, pinned(simplest(extreme + margin)))
