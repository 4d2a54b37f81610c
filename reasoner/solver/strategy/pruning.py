"""How to find the constraints that the others imply."""

from __future__ import annotations

from reasoner.deadline import check_deadline
from reasoner.solver.constraint import Constraint
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding
from reasoner.solver.strategy.surroundings import islands_of
from reasoner.solver.trials import violations


def implied(problem: Problem, order: list[Constraint]) -> list[int]:
    """Drop each constraint in turn, from a copy, if those that remain imply it. The ids dropped.

    With numbers, trying a violation out may move a whole plan, so a path is sought first. The
    solutions never change, so the times that guide that search hold throughout.
    """
    deciding.witness(problem)
    scratch, dropped = problem.copy(), []
    islands = islands_of(problem) if problem.metric_count and problem.disjunctive_count else None
    try:
        reads = scratch.endpoint_feed().reads() if problem.metric_count else None
        scale = scratch.endpoint_feed().scale
        if reads:
            reads.least_gap(0, 0)  # which builds the times and the levels
        for constraint in order:
            check_deadline()
            verdict = None
            if reads and not constraint.is_disjunctive and deciding.witness(scratch).scale == scale:
                verdict = reads.is_implied(constraint.id)
                if islands and not verdict and islands.island_of(constraint.second).disjunctions:
                    verdict = None
            if verdict is False:
                continue
            scratch.drop(constraint)
            if verdict or not any(deciding.allows(scratch, way) for way in violations(constraint)):
                dropped.append(constraint.id)
            else:
                scratch.add(constraint)
    finally:
        problem.count(scratch.work())
    return sorted(dropped)
