"""One solution, by name and in the base's unit."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Mapping
from typing import Any

from reasoner.algebra.values import Exact, Time, Unit, at_end, to_time
from reasoner.deadline import paced
from reasoner.errors import InvalidInput
from reasoner.facts.names import format_name
from reasoner.model.constraint import Constraint, Variable
from reasoner.queries.consistency import require_consistent_whole
from reasoner.queries.explanation import Solution
from reasoner.queries.given_solution import given_times
from reasoner.queries.milestones import closing_points
from reasoner.store.record import Record


def solve(record: Record, near: Mapping[Any, Any] | None = None) -> Solution:
    """A time for each point, and a start and an end for each interval."""
    old, unit = ({}, record.unit) if near is None else given_times(record, near, is_partial=True)
    require_consistent_whole(record)
    if near is None:
        return named(record, node_times(record))
    return named(record, record.solver.solution_near(old), unit)


def named(record: Record, times: dict[int, Exact], unit: Unit | None = None) -> Solution:
    """The times of all nodes as users see them."""
    variables = record.ordered_variables()
    return as_solution(variables, times, unit or record.unit, closing_points(record, variables))


def node_times(record: Record, assumptions: Iterable[Constraint] = ()) -> dict[int, Exact]:
    """The time of each node in the solution that users are shown."""
    return record.solver.solution(record.unit.is_dated, assumptions)


def as_solution(
    variables: Iterable[Variable],
    times: dict[int, Exact],
    unit: Unit,
    closing: Container[Variable] = (),
) -> Solution:
    """The times by name, in a unit. The `closing` points are shown as ends."""
    ends = at_end(unit)
    solution: Solution = {}
    for variable in paced(variables):
        name, node = variable.name, 2 * variable.index
        start = time_of(name, times[node], ends if variable in closing else unit)
        solution[name] = (
            start if variable.is_point else (start, time_of(name, times[node + 1], ends))
        )
    return solution


def time_of(name: Hashable, value: Exact, unit: Unit) -> Time:
    """The time of a variable as users see it, or an error that names the variable."""
    try:
        return to_time(value, unit)
    except InvalidInput as error:
        raise type(error)(f"{format_name(name)}: {error}") from None
