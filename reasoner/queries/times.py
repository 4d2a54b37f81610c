"""When a point can be, and how far from another."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.endpoints import START
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.ranges import Ranges, from_spans
from reasoner.facts.arguments import point_term
from reasoner.queries.consistency import require_consistent
from reasoner.solver.constraint import ORIGIN
from reasoner.store.record import Record


def distance(record: Record, p: Hashable, q: Hashable, exact: bool) -> Ranges:
    """All feasible values of `q - p`."""
    first, second = point_term(record.term(p)), point_term(record.term(q))
    require_consistent(record, exact)
    return from_spans(record.solver.extent(first, second, exact), step_unit(record.unit))


def when(record: Record, p: Hashable, exact: bool) -> Ranges:
    """All feasible times of a point."""
    point = point_term(record.term(p))
    require_consistent(record, exact)
    return from_spans(record.solver.extent((ORIGIN, START), point, exact), record.unit)
