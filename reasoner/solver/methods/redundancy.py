"""Finding the constraints that the others imply, by assuming each way in which one can fail."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from reasoner.algebra.allen import ALL, BEFORE
from reasoner.algebra.endpoints import END, START, WHOLE
from reasoner.deadline import check_deadline
from reasoner.model.assumptions import assumed_relation, assumed_violation, violations
from reasoner.model.cliques import DISJOINT
from reasoner.model.compound import Exclusion
from reasoner.model.constraint import Constraint, Variable
from reasoner.model.cumulative import Cumulative, Use
from reasoner.model.lags import Lag
from reasoner.solver import tasks
from reasoner.solver.components import disjunctive_component
from reasoner.solver.engines.witness import allows, witness
from reasoner.solver.problem import Problem


def implied(problem: Problem, order: list[Constraint]) -> list[int]:
    """Drop each constraint in turn, from a copy, if those that remain imply it. The ids dropped."""
    witness(problem)
    scratch, dropped = problem.copy(), []
    scratch.profile = problem.profile
    try:
        if problem.metric_count:
            scratch.stn_adapter().reads().least_gap(0, 0)  # builds what `follows_by_a_path` reads
        for constraint in order:
            check_deadline()
            verdict = tasks.follows_by_a_path(problem, scratch, constraint)
            if verdict is False:
                continue
            scratch.drop(constraint)
            if verdict or not tasks.can_fail(scratch, constraint):
                dropped.append(constraint.id)
            else:
                scratch.add(constraint)
    finally:
        problem.count(scratch.work())
    return sorted(dropped)


def follows_by_a_path(problem: Problem, scratch: Problem, constraint: Constraint) -> bool | None:
    """Whether other bounds of the copy imply a convex constraint; None if a disjunction still may.

    The solutions never change, so the times that guide the search for a path hold throughout.
    """
    stn = witness(scratch)
    if stn.scale != problem.stn_adapter().scale:
        return None
    verdict = stn.reads().is_implied(constraint.id)
    if verdict is False and disjunctive_component(problem, [(constraint.second, START)]):
        return None
    return verdict


def can_fail(problem: Problem, constraint: Constraint) -> bool:
    """Whether some solution violates a constraint that the problem does not hold."""
    if isinstance(constraint, Cumulative):
        return _can_overload(problem, constraint)
    is_exclusion = isinstance(constraint, Exclusion)
    ways = _overlaps(problem, constraint.variables()) if is_exclusion else violations(constraint)
    return any(allows(problem, way) for way in ways)


def _can_overload(problem: Problem, resource: Cumulative) -> bool:
    """Search the sets whose uses can all be under way at once, as all sets would be too many."""
    model = witness(problem).time
    if resource.is_overloaded(model):
        return True

    def denial(lag: Lag) -> Constraint:
        return assumed_violation(lag, problem.variables.__getitem__)

    if not any(allows(problem, [denial(lag)]) for lag in list(resource.implicant(model))):
        return False
    stack = [(resource.capacity, list[Use](), list[Constraint](), resource.uses)]
    while stack:
        room, chosen, overlapping, others = stack.pop()
        if sum(use.demand for use in others) <= room:
            continue
        check_deadline()
        use, *rest = others
        stack.append((room, chosen, overlapping, rest))
        more = [denial(a.before(b)) for other in chosen for a, b in [(use, other), (other, use)]]
        if allows(problem, [*overlapping, *more]):
            if use.demand > room:
                return True
            rivals = [
                other
                for other in rest
                if allows(problem, [denial(use.before(other)), denial(other.before(use))])
            ]
            stack.append((room - use.demand, [*chosen, use], [*overlapping, *more], rivals))
    return False


def _overlaps(problem: Problem, members: Iterable[Variable]) -> Iterator[list[Constraint]]:
    """Assumptions for the pairs that might overlap, as far as windows and a forced order tell."""
    stn = witness(problem)
    in_order = sorted(members, key=lambda member: stn.time(2 * member.index))
    windows = {v: (stn.window(2 * v.index, 0), stn.window(2 * v.index + 1, 1)) for v in in_order}
    reversals = (assumed_relation((b, START), BEFORE, (a, END)) for a, b in pairwise(in_order))
    if not any(allows(problem, [assumption]) for assumption in reversals):
        return
    unfinished: list[Variable] = []
    for member in sorted(in_order, key=windows.__getitem__):
        unfinished = [other for other in unfinished if windows[other][1] > windows[member][0]]
        for other in reversed(unfinished):
            check_deadline()
            yield [assumed_relation((other, WHOLE), ALL ^ DISJOINT, (member, WHOLE))]
        unfinished.append(member)
