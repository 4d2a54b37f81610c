"""The arithmetic of a conflict in which more work is due than there is time for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from reasoner.algebra.endpoints import END, START
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Exact, Unit, format_value
from reasoner.deadline import check_deadline, paced
from reasoner.model.cliques import cliques
from reasoner.model.compound import Exclusion, conjuncts, without_bystanders
from reasoner.model.constraint import ORIGIN, Constraint, Term, Variable
from reasoner.model.renumbering import variables_of
from reasoner.solver.solver import Solver, solver_of

_ANCHORS_TRIED = 3  # beside the origin: the variables to which most facts refer


class _Task(NamedTuple):
    release: Exact
    deadline: Exact
    length: Exact
    is_strict: bool  # one of the three cannot be reached


def overload(constraints: list[Constraint], unit: Unit) -> str:
    """A sentence on the work that does not fit, if that is why the constraints contradict."""
    solver, by_id = solver_of(without_bystanders(constraints))
    copies = list(by_id.values())
    if not solver.has_numbers or not solver.is_consistent(exact=False):
        return ""
    for members, may_meet in _resources(copies):
        for anchor in _anchors(copies, members):
            if found := _overloaded(list(_tasks(solver, anchor, members)), may_meet):
                return _sentence(found, anchor[0] is ORIGIN, unit)
    return ""


def _resources(constraints: list[Constraint]) -> Iterator[tuple[list[Variable], bool]]:
    for piece in (piece for constraint in constraints for piece in conjuncts(constraint)):
        if isinstance(piece, Exclusion):
            yield list(piece.members), True
    owners = {variable.index: variable for variable in variables_of(constraints)}
    for clique in cliques(constraints):
        yield [owners[index] for index in clique.members], clique.may_meet


def _anchors(constraints: list[Constraint], members: list[Variable]) -> list[Term]:
    """Points from which the windows might be measured."""
    mentions = dict.fromkeys(variables_of(constraints), 0)
    for constraint in constraints:
        for variable in constraint.variables():
            mentions[variable] += 1
    others = sorted(mentions.keys() - members, key=lambda v: (-mentions[v], v.index))
    return [(variable, START) for variable in [ORIGIN, *others[:_ANCHORS_TRIED]]]


def _tasks(solver: Solver, anchor: Term, members: list[Variable]) -> Iterator[_Task]:
    """Those of the members whose windows are closed at both ends."""
    for member in paced(members):
        start, end = (member, START), (member, END)
        (release, after), _, _ = solver.extent(anchor, start, exact=False)[0]
        _, (deadline, until), _ = solver.extent(anchor, end, exact=False)[0]
        (length, over), _, _ = solver.extent(start, end, exact=False)[0]
        if not (
            isinstance(release, float) or isinstance(deadline, float) or isinstance(length, float)
        ):
            yield _Task(release, deadline, length, bool(after or over or not until))


def _overloaded(tasks: list[_Task], may_meet: bool) -> list[_Task]:
    """The tasks of the latest release and earliest deadline between which they do not fit."""
    latest_first = sorted(tasks, reverse=True)
    full: list[_Task] = []  # these would fit but for a strict bound
    for deadline in sorted({task.deadline for task in tasks}):
        check_deadline()
        within: list[_Task] = []
        work: Exact = 0
        for task in latest_first:
            if task.deadline <= deadline:
                within.append(task)
                work += task.length
                room = deadline - task.release
                if len(within) > 1 and work > room:
                    return within
                if len(within) > 1 and work == room and not full:
                    full = within[:] if not may_meet or any(t.is_strict for t in within) else []
    return full


def _sentence(tasks: list[_Task], is_absolute: bool, unit: Unit) -> str:
    first, last = min(task.release for task in tasks), max(task.deadline for task in tasks)
    total = sum(task.length for task in tasks)
    work, room = (format_value(amount, step_unit(unit)) for amount in (total, last - first))
    amount = f"{work} units" if work.replace("/", "").replace(".", "").isdigit() else work
    place = f", from {format_value(first, unit)} to {format_value(last, unit)}" * is_absolute
    if total > last - first:
        return f"{amount} of work do not fit in {room}{place}."
    return f"{amount} of work fill all of {room}{place}, and more room is needed."
