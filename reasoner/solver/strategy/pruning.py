"""How to find the constraints that the others imply."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from reasoner.algebra.allen import ALL, BEFORE
from reasoner.algebra.endpoints import END, START, WHOLE
from reasoner.deadline import check_deadline
from reasoner.model.assumptions import assumed_relation, violations
from reasoner.model.cliques import DISJOINT
from reasoner.model.compound import Exclusion
from reasoner.model.constraint import Constraint, Variable
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding
from reasoner.solver.strategy.surroundings import islands_of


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
            if verdict or not _can_fail(scratch, constraint):
                dropped.append(constraint.id)
            else:
                scratch.add(constraint)
    finally:
        problem.count(scratch.work())
    return sorted(dropped)


def _can_fail(problem: Problem, constraint: Constraint) -> bool:
    is_exclusion = isinstance(constraint, Exclusion)
    ways = _overlaps(problem, constraint.variables()) if is_exclusion else violations(constraint)
    return any(deciding.allows(problem, way) for way in ways)


def _overlaps(problem: Problem, members: Iterable[Variable]) -> Iterator[list[Constraint]]:
    """A trial for each pair that might overlap, as far as windows and a forced order can tell."""
    feed = deciding.witness(problem)
    in_order = sorted(members, key=lambda member: feed.time(2 * member.index))
    windows = {v: (feed.window(2 * v.index, 0), feed.window(2 * v.index + 1, 1)) for v in in_order}
    reversals = (assumed_relation((b, START), BEFORE, (a, END)) for a, b in pairwise(in_order))
    if not any(deciding.allows(problem, [trial]) for trial in reversals):
        return
    unfinished: list[Variable] = []
    for member in sorted(in_order, key=windows.__getitem__):
        unfinished = [other for other in unfinished if windows[other][1] > windows[member][0]]
        for other in reversed(unfinished):
            check_deadline()
            yield [assumed_relation((other, WHOLE), ALL ^ DISJOINT, (member, WHOLE))]
        unfinished.append(member)
