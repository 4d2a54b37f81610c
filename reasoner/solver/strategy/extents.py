"""How to find the values of a difference where there are disjunctions."""

from __future__ import annotations

from reasoner.algebra.spans import Spans
from reasoner.solver.constraint import ORIGIN, Constraint, Term, node_of
from reasoner.solver.methods.cover import Cover
from reasoner.solver.methods.domains import PointNetwork
from reasoner.solver.problem import Problem


def disjunctive_extent(problem: Problem, p: Term, q: Term, constraints: list[Constraint]) -> Spans:
    """The values of `q - p`, given all constraints connected to the two. There is a solution."""
    if p[0] is ORIGIN:
        points = PointNetwork(constraints)
        if points.is_tractable:
            problem.count({"arc_consistency_runs": 1})
            return points.minimal_domain(node_of(q))
    return Cover(problem, p, q, constraints).complete()
