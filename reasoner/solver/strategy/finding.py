"""How to find the variables that stand in a relation to a term. There must be a solution.

What is certain holds in the witness, and what is possible fits the windows. Each has an index, so
the candidates are few, and only they are asked about.
"""

from __future__ import annotations

from enum import Enum

from reasoner.algebra.allen import AFTER, BEFORE
from reasoner.algebra.endpoints import START, WHOLE, possible
from reasoner.algebra.spans import BOTTOM, Piece
from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import Term, Variable
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.methods import bounds
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding, reading
from reasoner.solver.strategy.surroundings import disjunctive_island

Masks = tuple[int, int]  # the relation for intervals, and for points


class Scope(Enum):
    """In which solutions something is to hold."""

    CERTAIN = "all"
    POSSIBLE = "some"
    WITNESS = "the one that the solver has now"


def candidates(problem: Problem, masks: Masks, target: Term, scope: Scope) -> list[Variable]:
    """Every variable that stands in the relation to the target, and some more."""
    feed, mask = deciding.witness(problem), masks[0] | masks[1]
    if (
        scope is Scope.CERTAIN
        and not target[0].index
        and not problem.anchored_count
        and ~mask & (BEFORE | AFTER)
    ):
        return []
    bounds.scale_for(feed, target)
    start, end = ends = bounds.ends_of(feed, target)
    low, high = None if mask & BEFORE else start, None if mask & AFTER else end
    if scope is Scope.POSSIBLE:
        return _variables(problem, feed.finder().within_reach(low, high))
    # With numbers, all that floats freely lies at about the same time in the witness.
    if (
        scope is Scope.CERTAIN
        and target[0].index
        and problem.metric_count
        and ~mask & (BEFORE | AFTER)
    ):
        tied = _all_tied_to(problem, target[0])
        if tied is not None:
            return tied
    return _variables(problem, feed.finder().placed(low, high, ends, masks))


def near(problem: Problem, point: Term, offsets: Piece, scope: Scope) -> list[Variable]:
    """Every variable that touches a range of offsets from a point, and some more."""
    feed = deciding.witness(problem)
    finite = [None if isinstance(value, float) else value for value, _ in offsets]
    for value in filter(None, finite):
        feed.scaled(value)
    bounds.scale_for(feed, point)
    (node, shift), _ = bounds.ends_of(feed, point)
    low, high = (None if value is None else (node, shift + feed.scaled(value)) for value in finite)
    finder = feed.finder()
    if scope is Scope.POSSIBLE:
        return _variables(problem, finder.within_reach(low, high))
    return _variables(problem, finder.placed(low, high, None, (0, 0)))


def _variables(problem: Problem, indexes: list[int]) -> list[Variable]:
    return list(map(problem.variables.__getitem__, indexes))


def _all_tied_to(problem: Problem, variable: Variable) -> list[Variable] | None:
    """The few variables connected to one that floats freely in time: any other may be anywhere."""
    if problem.anchored_count and deciding.witness(problem).window(2 * variable.index, 0) != BOTTOM:
        return None
    ids = deciding.witness(problem).engine.facts_around([variable.index], tuning.FEW_CANDIDATES)
    if len(ids) >= tuning.FEW_CANDIDATES:
        return None
    constraints = [problem.constraints[id] for id in problem.among(ids)]
    if not all(constraint.first.index for constraint in constraints):
        return None
    return list(dict.fromkeys([variable, *variables_of(constraints)]))


def related(
    problem: Problem, variables: list[Variable], masks: Masks, target: Term, certain: bool
) -> list[Variable]:
    """Those of some variables that must, or may, stand in the relation to the target."""
    # A variable is a certain match unless it can have one of the other relations.
    sought = [
        mask ^ possible(part, target[1]) if certain else mask
        for mask, part in zip(masks, (WHOLE, START), strict=True)
    ]
    hulls = [0] * len(variables)
    if len(variables) > tuning.FEW_CANDIDATES:
        hulls = bounds.relations_to(deciding.witness(problem), variables, target)
    found = []
    for variable, hull in paced(zip(variables, hulls, strict=True)):
        term, mask = (variable, variable.part), sought[variable.is_point]
        is_seen = bool(hull & mask)
        is_open = not hull or variable is target[0]
        if is_open or (is_seen and hull & ~mask and _may_matter(problem, term, target)):
            check_deadline()
            is_seen = bool(reading.relations(problem, term, mask, target, True))
        if is_seen != certain:
            found.append(variable)
    return found


def _may_matter(problem: Problem, a: Term, b: Term) -> bool:
    """Whether a disjunction may rule out what the bounds allow of a pair."""
    if not problem.metric_count:
        return problem.disjunctive_count > 0
    return disjunctive_island(problem, (a, b)) is not None
