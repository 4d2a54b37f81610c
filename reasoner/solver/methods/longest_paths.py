"""What the longest paths of the STN say of times and of pairs. The bounds must have no cycle."""

from __future__ import annotations

from reasoner.algebra.spans import Piece
from reasoner.model.constraint import Constraint, Term, Variable, node_of
from reasoner.solver.engines import bounds
from reasoner.solver.engines.witness import witness
from reasoner.solver.problem import Problem
from reasoner.solver.tasks import Core


def hull(problem: Problem, p: Term, q: Term) -> Piece:
    """The range of `q - p`. The bounds must be in force."""
    return bounds.extent(problem.stn_adapter(), node_of(p), node_of(q))


def windows(problem: Problem) -> bounds.Windows:
    """The range of every node's time."""
    return bounds.Windows(witness(problem))


def four_point(problem: Problem, a: Term, b: Term) -> int:
    """The relations that the distances among a pair's four endpoints allow."""
    return bounds.relations(witness(problem), a, b)


def sweep(problem: Problem, variables: list[Variable], target: Term) -> list[int]:
    """As `four_point` for each of many variables, from one sweep out of the target."""
    return bounds.relations_to(witness(problem), variables, target)


def critical_path(problem: Problem, assumptions: list[Constraint]) -> Core | None:
    """The path that keeps a point from the times that an assumption gives it, if one does."""
    for assumption in assumptions:
        for earlier, node, allowed in assumption.differences:
            if allowed and not earlier:
                stn = witness(problem)
                is_early = allowed[-1][1] <= stn.window(node, 0)
                if is_early or allowed[0][0] >= stn.window(node, 1):
                    path = problem.among(stn.reads().path(0 if is_early else 1, node))
                    return {assumption.id, *path}
    return None
