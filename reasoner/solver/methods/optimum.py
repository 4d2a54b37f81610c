"""The extreme time of a point, where there are disjunctions."""

from __future__ import annotations

from reasoner.algebra.endpoints import START
from reasoner.algebra.spans import Cut
from reasoner.solver.constraint import ORIGIN, Constraint, Term
from reasoner.solver.problem import Problem
from reasoner.solver.strategy.extents import disjunctive_extent


def extreme(problem: Problem, point: Term, side: int, constraints: list[Constraint]) -> Cut:
    """The cut below (side 0) or above (side 1) all feasible times of a point.

    `constraints` are all of the consistent problem's that are connected to it.
    """
    return disjunctive_extent(problem, (ORIGIN, START), point, constraints)[-side][:2][side]
