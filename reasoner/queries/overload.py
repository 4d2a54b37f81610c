"""The arithmetic of a conflict in which more work is due than there is time for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from reasoner.algebra.endpoints import END, START
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Exact, Unit, at_end, format_number, format_value, simplest
from reasoner.deadline import check_deadline, paced
from reasoner.facts.fact import Fact, constraint_of
from reasoner.facts.names import format_name
from reasoner.model.cliques import cliques
from reasoner.model.compound import Exclusion, conjuncts, without_bystanders
from reasoner.model.constraint import ORIGIN, Constraint, Term, Variable
from reasoner.model.cumulative import Cumulative
from reasoner.model.lags import Moment
from reasoner.model.renumbering import variables_of
from reasoner.solver.solver import Solver, solver_of

_ANCHORS_TRIED = 3  # beside the origin: the variables to which most facts refer


class _Task(NamedTuple):
    release: Exact
    deadline: Exact
    length: Exact
    is_strict: bool  # one of the three cannot be reached


class _Part(NamedTuple):
    """A stretch in which some share of a capacity is in use in every solution."""

    first: Moment
    last: Moment
    share: Fraction


def overload(facts: list[Fact], unit: Unit) -> str:
    """A sentence on the work that does not fit, if that is why the facts contradict."""
    shared = [fact for fact in facts if fact.op == "cumulative"]
    for fact in shared:
        demands, capacity = fact.arguments.values()
        for name, amount in demands.items():
            if amount > capacity:
                needs = f"needs {format_number(amount)}, of {format_number(capacity)}"
                return f"{format_name(name)} alone {needs}."
    solver, by_id = solver_of(without_bystanders(list(map(constraint_of, facts))))
    copies = list(by_id.values())
    if not (solver.has_numbers or shared) or not solver.is_consistent(exact=False):
        return ""
    for members, may_meet in _resources(copies):
        for anchor in _anchors(copies, members):
            if found := _overloaded(list(_tasks(solver, anchor, members)), may_meet):
                return _sentence(found, anchor[0] is ORIGIN, unit)
    for fact in shared:
        resource, capacity = by_id[fact.id], fact.arguments["capacity"]
        assert isinstance(resource, Cumulative)
        members = list(resource.members)
        # Where nothing ties the members to a clock, they may still be tied to each other.
        for anchor in dict.fromkeys([*_anchors(copies, members), *_anchors(copies, [])]):
            parts, tasks = _shares(solver, anchor, resource)
            is_absolute = anchor[0] is ORIGIN
            if peak := _peak(parts):
                return _peak_sentence(peak, capacity, is_absolute, unit)
            if found := _overloaded(tasks, may_meet=True):
                return _energy_sentence(found, capacity, is_absolute, unit)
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


def _shares(solver: Solver, anchor: Term, resource: Cumulative) -> tuple[list[_Part], list[_Task]]:
    """The compulsory parts, and the tasks with the lengths that they take at the whole capacity."""
    parts, tasks = [], []
    for member, demand in resource.demands.items():
        share = Fraction(demand, resource.capacity)
        _, (latest_start, is_reached), _ = solver.extent(anchor, (member, START), exact=False)[-1]
        (earliest_end, is_passed), _, _ = solver.extent(anchor, (member, END), exact=False)[0]
        if not (isinstance(latest_start, float) or isinstance(earliest_end, float)):
            parts.append(_Part((latest_start, is_reached - 1), (earliest_end, is_passed), share))
        for task in _tasks(solver, anchor, [member]):
            tasks.append(task._replace(length=task.length * share, is_strict=False))
    for first, last, demand in resource.reservations if anchor[0] is ORIGIN else ():
        share = Fraction(demand, resource.capacity)
        parts.append(_Part((first, 0), (last, 0), share))
        tasks.append(_Task(first, last, (last - first) * share, False))
    return [part for part in parts if part.first < part.last], tasks


def _peak(parts: list[_Part]) -> _Part | None:
    """The first stretch in which the parts add up to more than the capacity, or else instant."""
    changes: dict[Moment, Fraction] = defaultdict(Fraction)
    for first, last, share in parts:
        changes[first] += share
        changes[last] -= share
    times = sorted(time for time, change in changes.items() if change)
    loads = accumulate(changes[time] for time in times)
    steps = (_Part(*stretch, load) for stretch, load in zip(pairwise(times), loads, strict=False))
    overloads = (step for step in steps if step.share > 1)
    return min(overloads, key=lambda step: step.first[0] == step.last[0], default=None)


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
    amount, room = _work(total, unit), format_value(last - first, step_unit(unit))
    place = f", {_from_to(first, last, unit)}" * is_absolute
    if total > last - first:
        return f"{amount} of work do not fit in {room}{place}."
    return f"{amount} of work fill all of {room}{place}, and more room is needed."


def _peak_sentence(peak: _Part, capacity: Exact, is_absolute: bool, unit: Unit) -> str:
    (first, offset), (last, _) = peak.first, peak.last
    if not is_absolute:
        when = "at once"
    elif first < last:
        when = _from_to(first, last, unit)
    else:
        when = f"{'just before' if offset < 0 else 'at'} {format_value(first, unit)}"
    needed = format_number(simplest(peak.share * capacity))
    return f"{needed} needed {when}, of {format_number(capacity)}."


def _energy_sentence(tasks: list[_Task], capacity: Exact, is_absolute: bool, unit: Unit) -> str:
    first, last = min(task.release for task in tasks), max(task.deadline for task in tasks)
    work = _work(capacity * sum(task.length for task in tasks), unit)
    room, length = (
        format_value(simplest(factor * (last - first)), step_unit(unit)) for factor in (capacity, 1)
    )
    when = _from_to(first, last, unit) if is_absolute else f"for {length}"
    return (
        f"{work} of work (length times demand) do not fit in {room}: "
        f"a capacity of {format_number(capacity)} {when}."
    )


def _work(amount: Exact, unit: Unit) -> str:
    text = format_value(simplest(amount), step_unit(unit))
    return f"{text} units" if text.replace("/", "").replace(".", "").isdigit() else text


def _from_to(first: Exact, last: Exact, unit: Unit) -> str:
    return f"from {format_value(first, unit)} to {format_value(last, at_end(unit))}"
