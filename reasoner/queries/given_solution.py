"""A solution that a user gives, as the exact time of each node."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from reasoner.algebra.values import Exact, Unit, read_value
from reasoner.algebra.work_calendar import in_days_of
from reasoner.algebra.working_time import worked
from reasoner.deadline import paced
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.names import format_name
from reasoner.model.constraint import Variable
from reasoner.store.record import Record


def given_times(
    record: Record, solution: Mapping[Any, Any], is_partial: bool = False
) -> tuple[dict[int, Exact], Unit]:
    """The times, and the unit that suits them and the base.

    It must place every variable, unless it may be partial. Other names in it are passed over.
    """
    if not isinstance(solution, Mapping):
        raise InvalidInput(f"a solution maps names to times, unlike {repr(solution)[:60]}")
    variables = record.ordered_variables()
    placed = [v for v in variables if v.name in solution] if is_partial else variables
    if solution and variables and not placed:
        raise InvalidInput("the solution has none of this base's variables")
    return in_days_of(record.calendar, _read, record, placed, solution)


def _read(
    record: Record, variables: list[Variable], solution: Mapping[Any, Any]
) -> tuple[dict[int, Exact], Unit]:
    times: dict[int, Exact] = {0: 0}
    admitted, calendar = record.clocks, record.calendar
    for variable in paced(variables):
        try:
            for node, time in zip(variable.nodes, _ends(variable, solution), strict=True):
                value, unit = read_value(time)
                if calendar is not None and unit is not None and unit.is_dated:
                    value, unit = worked(value, unit, calendar), Unit.NAIVE
                if isinstance(value, float):
                    raise InvalidInput("a time must be finite")
                admitted, times[node] = clocks.shared(admitted, clocks.AS_TIME[unit]), value
                if node & 1 and value <= times[node - 1]:
                    raise InvalidInput("an interval must end after it starts")
        except InvalidInput as error:
            raise InvalidInput(f"{format_name(variable.name)} in the solution: {error}") from None
    return times, record.unit if calendar else clocks.plainest(admitted)


def _ends(variable: Variable, solution: Mapping[Any, Any]) -> Any:
    if variable.name not in solution:
        raise InvalidInput("it is missing, and every variable needs a time")
    given = solution[variable.name]
    if variable.is_point:
        return (given,)
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InvalidInput(f"an interval takes (start, end), not {repr(given)[:60]}")
    return given
