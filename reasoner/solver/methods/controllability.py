"""Whether the constraints can be kept whatever the world does, and which of them cannot."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import Constraint
from reasoner.model.contingent import Threat
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.engines.backlog import Item
from reasoner.solver.engines.control import Checker, Control, new_checker
from reasoner.solver.engines.witness import is_consistent
from reasoner.solver.problem import Problem


def control_of(problem: Problem) -> Control:
    """What follows the problem's links. It starts afresh once most of what it has seen is gone."""
    control = problem.control
    if control is None or control.drops > 2 * len(problem.constraints) + tuning.SMALL_COMPONENT:
        control = problem.control = Control(problem.constraints.values())
    return control


def unfit(problem: Problem) -> list[Constraint]:
    """A disjunction; or else links that end at one node, or that form a cycle."""
    if problem.disjunctive_count:
        return [next(c for c in problem.constraints.values() if c.is_disjunctive)]
    return control_of(problem).senseless_links()


def dynamic(problem: Problem) -> Threat | Literal[True]:
    """True if the problem is dynamically controllable."""
    return _verdict(problem, False)


def strong(problem: Problem) -> Threat | Literal[True]:
    """True if the problem is strongly controllable."""
    return _verdict(problem, True)


def _verdict(problem: Problem, is_strong: bool) -> Threat | Literal[True]:
    control = control_of(problem)
    if not control.links:
        return is_consistent(problem) or Threat(sorted(problem.core))
    if is_strong not in control.checkers:
        items: list[Item] = [*problem.variables.values(), *problem.constraints.values()]
        control.checkers[is_strong] = new_checker(items, is_strong)
    return counted(problem, control.checkers[is_strong]) or True


def counted(problem: Problem, checker: Checker) -> Threat | None:
    """The checker's threat, with its work put down to the problem."""
    before = checker.work()
    try:
        return checker.threat()
    finally:
        problem.count({key: amount - before[key] for key, amount in checker.work().items()})


def irreducible(problem: Problem, threat: Threat, is_strong: bool) -> Threat:
    """A threat from which no constraint can be dropped."""
    held = problem.among(threat.ids)
    suspects = [problem.constraints[id] for id in threat.ids if id in held]
    while True:
        threat = without_spare(problem, suspects, (), is_strong)
        # Without its link a node needs a fixed time, which can make a needed suspect spare.
        if not is_strong or len(threat.ids) == len(suspects):
            return threat
        suspects = [problem.constraints[id] for id in threat.ids]


def without_spare(
    problem: Problem, suspects: list[Constraint], given: Iterable[Constraint], is_strong: bool
) -> Threat:
    """Drop each suspect, and put it back if the rest is controllable.

    They come in the order of their cycle, so that each step changes few distances.
    """
    checker = new_checker([*variables_of(suspects), *given, *suspects], is_strong)
    kept = {suspect.id: suspect for suspect in suspects}
    for suspect in suspects:
        if suspect.id not in kept:
            continue
        check_deadline()
        checker.note(suspect, False)
        threat = counted(problem, checker)
        if threat is None:
            checker.note(suspect, True)
            continue
        del kept[suspect.id]
        for id in paced(kept.keys() - set(threat.ids)):
            checker.note(kept.pop(id), False)
    threat = counted(problem, checker)
    assert threat is not None, "the suspects are not controllable"
    return threat._replace(ids=[id for id in threat.ids if id in kept])
