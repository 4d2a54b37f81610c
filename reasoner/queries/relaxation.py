"""What the bounds say with every choice left open."""

from __future__ import annotations

from reasoner.algebra.values import Extended
from reasoner.deadline import paced
from reasoner.facts.fact import constraint_of
from reasoner.model.constraint import Constraint, Variable
from reasoner.queries.consistency import require_consistent_whole
from reasoner.store.record import Record


def relaxed_starts(record: Record, variables: list[Variable]) -> list[Extended]:
    """For each variable, a time before which it cannot start, or minus infinity."""
    require_consistent_whole(record)
    solver = record.solver
    if solver.has_disjunctions:
        solver = solver.copy()
        for whole in paced([constraint_of(fact) for fact in record.oldest_facts()]):
            if whole.is_disjunctive:
                solver.drop(whole)
                if whole.differences:
                    solver.add(_hull(whole))
        solver.is_consistent()
    times = solver.times()
    return [times[2 * variable.index][0][0][0] for variable in paced(variables)]


def _hull(c: Constraint) -> Constraint:
    hulls = tuple((x, y, ((held[0][0], held[-1][1], None),)) for x, y, held in c.differences)
    return Constraint(c.id, c.first, c.second, c.mask, hulls)
