"""Minimising a core by deletion: drop each constraint, and put it back if that gives a solution."""

from __future__ import annotations

from reasoner.deadline import check_deadline, paced
from reasoner.model.cliques import cliques
from reasoner.model.compound import without_bystanders
from reasoner.model.constraint import Constraint, Variable
from reasoner.model.renumbering import variables_of
from reasoner.solver import tasks, tuning
from reasoner.solver.engines.witness import is_consistent, witness
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem


def irreducible(problem: Problem, suspects: list[Constraint], given: list[Constraint]) -> list[int]:
    """The ids of an irreducible set of suspects that contradicts `given`."""
    ids = sorted(constraint.id for constraint in suspects)
    constraints = without_bystanders([*given, *sorted(suspects, key=lambda c: c.id)])
    with Subproblem(problem, constraints).apart() as small:
        if len(ids) > tuning.LONG_CORE:  # going round a cycle, each step moves only one node
            position = {id: index for index, (id, _) in enumerate(tasks.cycle(small.problem)[0])}
            ids.sort(key=lambda id: position.get(id, len(position)))
        return sorted(_needed(small.problem, {id: small.problem.constraints[id] for id in ids}))


def _needed(problem: Problem, undecided: dict[int, Constraint]) -> list[int]:
    clique_of = {fact: clique for clique in cliques(undecided.values()) for fact in clique.facts}
    orders: dict[tuple[int, ...], list[Variable]] = {}  # of each clique, in the last solution

    def is_consistent_without(dropped: list[Constraint]) -> bool:
        clique = None if dropped[1:] else clique_of.get(dropped[0])
        order = clique and orders.get(clique.members)
        if order and tasks.rotate_model(problem, clique, order, dropped[0]):
            return True
        fits = is_consistent(problem)
        if fits and clique:
            time, members = witness(problem).time, variables_of(clique.facts)
            orders[clique.members] = sorted(members, key=lambda v: time(2 * v.index))
        return fits

    needed: list[int] = []
    stride = 1  # some searches blame all that they were given, so it grows while suspects can go
    while undecided:
        check_deadline()
        dropped = [undecided.popitem()[1] for _ in range(min(stride, len(undecided)))]
        for constraint in paced(dropped):
            problem.drop(constraint)
        if not is_consistent_without(dropped):
            for other in undecided.keys() - problem.core:
                problem.drop(undecided.pop(other))
            stride = 2 * stride if len(undecided) > tuning.LONG_CORE else 1
            continue
        for constraint in paced(reversed(dropped)):
            problem.add(constraint)
            if dropped[1:]:
                undecided[constraint.id] = constraint
            else:
                needed.append(constraint.id)
        stride = max(1, len(dropped) // 4)
    return needed
