"""How to find the values of a difference where there are disjunctions."""

from __future__ import annotations

from reasoner.algebra.spans import Spans
from reasoner.model.assumptions import assumed_differences
from reasoner.model.constraint import ORIGIN, Constraint, Term, has_steps, node_of
from reasoner.model.renumbering import Renumbering, variables_of
from reasoner.solver.methods.cover import Cover, first_periods
from reasoner.solver.methods.domains import PointNetwork
from reasoner.solver.methods.reduction import Reduction
from reasoner.solver.problem import Problem

_TERMS_OF_A_SUM = 20_000_000  # past which a search for the values is the better hope


def disjunctive_extent(problem: Problem, p: Term, q: Term, constraints: list[Constraint]) -> Spans:
    """The values of `q - p`, given all constraints connected to the two. There is a solution."""
    if p[0] is ORIGIN:
        points = PointNetwork(constraints)
        if points.is_tractable:
            problem.count({"arc_consistency_runs": 1})
            return points.minimal_domain(node_of(q))
    ends, reduction = (node_of(p), node_of(q)), Reduction(constraints)
    reduction.reduce(ends, _TERMS_OF_A_SUM)
    if reduction.is_exact(*ends):
        return reduction.gap(*ends)
    if reduction.overflow and reduction.is_tree():
        raise reduction.overflow
    if not (reduction.has_joined_choices or has_steps(constraints)):
        return Cover(problem, p, q, constraints).complete()
    owner = {v.index: v for v in [ORIGIN, p[0], q[0], *variables_of(constraints)]}
    gaps = reduction.differences(ends)
    left = [assumed_differences(owner[gap[0] >> 1], owner[gap[1] >> 1], gap) for gap in gaps]
    return _cover_apart(problem, p, q, left + reduction.rest)


def _cover_apart(problem: Problem, p: Term, q: Term, constraints: list[Constraint]) -> Spans:
    variables = dict.fromkeys([p[0], q[0], *variables_of(constraints)])
    local = Renumbering(variable for variable in variables if variable is not ORIGIN)
    apart = Problem.of(constraints, local)
    p, q = local.term(p), local.term(q)
    try:
        for limit in first_periods(apart, p, q):
            apart.add(limit)
        return Cover(apart, p, q, list(apart.constraints.values())).complete()
    finally:
        problem.count(apart.work())
