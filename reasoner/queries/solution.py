"""One solution, by name and in the base's unit."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from reasoner.algebra.values import Exact, Time, Unit, to_time
from reasoner.deadline import paced
from reasoner.errors import InvalidInput
from reasoner.facts.names import format_name
from reasoner.model.constraint import Constraint, Variable
from reasoner.queries.consistency import require_consistent_whole
from reasoner.queries.explanation import Solution
from reasoner.store.record import Record


def solve(record: Record) -> Solution:
    """A time for each point, and a start and an end for each interval."""
    require_consistent_whole(record)
    return as_solution(record.ordered_variables(), node_times(record), record.unit)


def node_times(record: Record, assumptions: Iterable[Constraint] = ()) -> dict[int, Exact]:
    """The time of each node in the solution that users are shown."""
    return record.solver.solution(record.unit in (Unit.NAIVE, Unit.AWARE), assumptions)


def as_solution(variables: Iterable[Variable], times: dict[int, Exact], unit: Unit) -> Solution:
    """The times by name, in a unit."""
    solution: Solution = {}
    for variable in paced(variables):
        start, *end = (time_of(variable.name, times[node], unit) for node in variable.nodes)
        solution[variable.name] = (start, end[0]) if end else start
    return solution


def time_of(name: Hashable, value: Exact, unit: Unit) -> Time:
    """The time of a variable as users see it, or an error that names the variable."""
    try:
        return to_time(value, unit)
    except InvalidInput as error:
        raise type(error)(f"{format_name(name)}: {error}") from None
