"""Facts that the others imply."""

from __future__ import annotations

import operator
from collections.abc import Iterator

from reasoner.algebra import spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.endpoints import WHOLE
from reasoner.solver.constraint import Constraint, trial_differences, trial_relation
from reasoner.solver.deadline import Deadline
from reasoner.solver.solver import Solver


def _violations(constraint: Constraint) -> Iterator[Constraint]:
    """Each way in which the constraint can fail."""
    first, second = constraint.first, constraint.second
    if constraint.mask != ALL:
        yield trial_relation((first, WHOLE), ALL ^ constraint.mask, (second, WHOLE))
    for earlier, later, allowed in constraint.differences:
        outside = spans.combine(allowed, spans.EVERYTHING, operator.xor)
        yield trial_differences(first, second, (earlier, later, outside))


def redundant(solver: Solver, order: list[Constraint], deadline: Deadline) -> list[int]:
    """Drop each constraint in turn if those that remain imply it; return the ids dropped."""
    solver.witness(deadline)
    scratch = solver.copy()
    dropped = []
    try:
        for constraint in order:
            deadline.check()
            scratch.discard(constraint)
            if any(scratch.allows([failure], deadline) for failure in _violations(constraint)):
                scratch.add(constraint)
            else:
                dropped.append(constraint.id)
    finally:
        solver.count(scratch.work())
    return sorted(dropped)
