"""Deciding, and finding a point's times, by arc consistency: see `engines/point_network.py`."""

from __future__ import annotations

from reasoner.algebra.spans import Spans
from reasoner.model.constraint import node_of
from reasoner.solver.subproblem import Subproblem
from reasoner.solver.tasks import Answer


def solve(part: Subproblem, max_conflicts: int | None) -> Answer | None:
    """The answer, if the narrowed domains are empty or a short search finds a solution in them."""
    part.problem.count({"arc_consistency_runs": 1})
    lags = part.points.promising_lags()
    return {c.id for c in part.constraints} if lags is None else part.solve_within(lags)


def minimal_domain(part: Subproblem) -> Spans:
    """The times of the second term, in a tractable network."""
    part.problem.count({"arc_consistency_runs": 1})
    return part.points.minimal_domain(node_of(part.terms[1]))
