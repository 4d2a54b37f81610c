"""Which of some variables stand in a relation to a term. There must be a solution."""

from __future__ import annotations

from reasoner.algebra.endpoints import START, WHOLE, possible
from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import Term, Variable
from reasoner.solver import tasks
from reasoner.solver.components import disjunctive_component
from reasoner.solver.methods.interval_index import Masks
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import pairs


def related(
    problem: Problem, variables: list[Variable], masks: Masks, target: Term, certain: bool
) -> list[Variable]:
    """Those of some variables that must, or may, stand in the relation to the target."""
    # A variable is a certain match unless it can have one of the other relations.
    sought = [
        mask ^ possible(part, target[1]) if certain else mask
        for mask, part in zip(masks, (WHOLE, START), strict=True)
    ]
    hulls = tasks.sweep(problem, variables, target) or [0] * len(variables)
    found = []
    for variable, hull in paced(zip(variables, hulls, strict=True)):
        term, mask = (variable, variable.part), sought[variable.is_point]
        is_seen = bool(hull & mask)
        is_open = not hull or variable is target[0]
        if is_open or (is_seen and hull & ~mask and _may_matter(problem, term, target)):
            check_deadline()
            is_seen = bool(pairs.relations(problem, term, mask, target, True))
        if is_seen != certain:
            found.append(variable)
    return found


def _may_matter(problem: Problem, a: Term, b: Term) -> bool:
    """Whether a disjunction may rule out what the bounds allow of a pair."""
    if not problem.metric_count:
        return problem.disjunctive_count > 0
    return disjunctive_component(problem, (a, b)) is not None
