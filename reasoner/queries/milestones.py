"""Whether a time between two shifts is shown as the end of the one or the start of the next."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from reasoner.algebra.endpoints import END
from reasoner.algebra.ranges import spans_of, unit_of
from reasoner.algebra.values import Extended, Unit, at_end, shown
from reasoner.algebra.work_calendar import wall_time
from reasoner.algebra.working_time import worked
from reasoner.deadline import paced
from reasoner.facts.fact import Fact, constraint_of, is_path
from reasoner.facts.names import Endpoint
from reasoner.model.constraint import Constraint, Term, Variable
from reasoner.store.record import Record

_NEAREST = 16  # points that are searched for the work that one follows


def unit_at(record: Record, point: Term, unit: Unit) -> Unit:
    """The unit in which the times of a point or an endpoint are shown."""
    if unit.calendar is None:
        return unit
    variable, part = point
    if not variable.index:
        is_end = isinstance(variable.name, Endpoint) and variable.name.side == "end"
    else:
        is_end = part == END or bool(closing_points(record, [variable]))
    return at_end(unit) if is_end else unit


def closing_points(record: Record, variables: Iterable[Variable]) -> set[Variable]:
    """The points that are shown as ends: those that follow work, or were given as a shift's end."""
    if record.calendar is None or not record.unit.is_dated:
        return set()
    known: dict[Variable, bool | list[Variable]] = {}

    def closes(point: Variable) -> bool:
        nearest = [point]
        for each in nearest:
            if each not in known:
                known[each] = _own_reading(record, each)
            found = known[each]
            if found is True:
                return True
            nearest += [p for p in found or () if p not in nearest][: _NEAREST - len(nearest)]
        return False

    return {variable for variable in paced(variables) if variable.is_point and closes(variable)}


def _own_reading(record: Record, point: Variable) -> bool | list[Variable]:
    """Whether a point's own facts make it an end; failing that, the points that it follows."""
    follows_work = False
    earlier: dict[Variable, None] = {}
    for fact in record.facts_on(point):
        if fact.id in record.withheld or is_path(fact):
            continue
        if (is_end := _as_stated(record, fact)) is not None:
            return is_end
        if not follows_work:
            constraint = constraint_of(fact)
            other = constraint.first if constraint.second is point else constraint.second
            for node, lag in _lags_before(constraint, point.nodes[0]):
                follows_work |= lag > 0 or node & 1 == 1
                if other.is_point:
                    earlier[other] = None
    return follows_work or list(earlier)[:_NEAREST]


def _as_stated(record: Record, fact: Fact) -> bool | None:
    """If the fact gives just one date: whether that is the date's reading as an end alone."""
    if fact.op != "at":
        return None
    allowed = fact.arguments["allowed"]
    values, unit = spans_of(allowed), unit_of(allowed)
    if unit is None or len(values) != 1 or values[0][0][0] != values[0][1][0]:
        return None
    if unit.calendar is not None:
        return unit.is_end
    assert record.calendar
    stated = values[0][0][0]
    time = worked(stated, unit, record.calendar)
    wall = wall_time(record.calendar, stated) if unit is Unit.AWARE else stated  # type: ignore[arg-type]
    return bool(wall == shown(time, at_end(record.unit)) != shown(time, record.unit))


def _lags_before(constraint: Constraint, node: int) -> Iterator[tuple[int, Extended]]:
    """The nodes of variables that cannot be later than one, each with its least lead."""
    lags: list[tuple[int, int, Extended]] = [
        clause[0][:3] for clause in constraint.clauses() if len(clause) == 1
    ]
    for first, second, allowed in constraint.differences:
        if allowed:
            lags += (first, second, allowed[0][0][0]), (second, first, -allowed[-1][1][0])
    return ((first, lag) for first, second, lag in lags if first and second == node and lag >= 0)
