"""Facts in a base with a calendar: kept as they were stated, and meant in working time.

It goes by the `Role` of each argument, so that no kind of fact knows of calendars.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, fields, replace
from datetime import timedelta
from functools import lru_cache, partial
from typing import Any

from reasoner.algebra.ranges import Ranges, from_spans, in_working_time, spans_of, unit_of
from reasoner.algebra.values import Exact, Unit, format_value, read_value, working_units
from reasoner.algebra.work_calendar import WorkCalendar, in_days_of
from reasoner.algebra.working_time import plain_numbers_refused, worked
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.arguments import read_ranges
from reasoner.facts.kind import Kind, Reading, Role
from reasoner.facts.names import Endpoint, period_in
from reasoner.facts.periods import Period, clocks_of_period, times_of
from reasoner.facts.scope import Scope
from reasoner.facts.table import KINDS

_NUMBERS, _DURATIONS, _DATES = (clocks.AS_TIME[u] for u in (Unit.NUMBER, Unit.DURATION, Unit.NAIVE))
_HASHABLE = {type(None), str, timedelta}


@dataclass(frozen=True, eq=False)
class WorkingKind(Kind):
    """A kind of fact that reads and prints in the working time of a calendar."""

    calendar: WorkCalendar | None = None


@lru_cache(maxsize=64)
def kinds_on(calendar: WorkCalendar) -> dict[str, Kind]:
    """The table of kinds for the bases with a calendar."""
    return {op: _working_kind(kind, calendar) for op, kind in KINDS.items()}


def _working_kind(kind: Kind, calendar: WorkCalendar) -> Kind:
    parts = {field.name: getattr(kind, field.name) for field in fields(kind)}
    read = _reader(kind, calendar)
    if not {Role.RANGES, Role.TIME, Role.ALTERNATIVES}.isdisjoint(kind.roles):
        read = partial(in_days_of, calendar, read)
    parts["read"] = _with_shared_lengths(kind, calendar, read) if "allowed" in kind.names else read
    parts["statement"] = partial(in_days_of, calendar, kind.statement)
    parts["caption"] = kind.caption and partial(in_days_of, calendar, kind.caption)
    return WorkingKind(**parts, calendar=calendar)


def _reader(kind: Kind, calendar: WorkCalendar) -> Callable[..., Reading]:
    ranges_at = [place for place, role in enumerate(kind.roles) if role is Role.RANGES]
    lengths = working_units(calendar).lengths

    def read(scope: Scope, *arguments: Any) -> Reading:
        values, constraint, admitted = kind.read(scope, *arguments)
        if admitted == _NUMBERS:
            raise plain_numbers_refused()
        if not admitted & _DURATIONS:  # it names a date, so its meaning must be read again
            meant = [
                value if value is None or role not in _MEANT else _MEANT[role](value, calendar)
                for role, value in zip(kind.roles, values, strict=True)
            ]
            _, constraint, admitted = kind.read(scope, *meant)
        for place in ranges_at:
            if values[place] is not None and unit_of(values[place]) is Unit.DURATION:
                in_days = from_spans(spans_of(values[place]), lengths)
                values = (*values[:place], in_days, *values[place + 1 :])
        return values, constraint, admitted

    return read


def _with_shared_lengths(
    kind: Kind, calendar: WorkCalendar, read_any: Callable[..., Reading]
) -> Callable[..., Reading]:
    """Plans repeat a few lengths many times, so each is read once."""
    terms = len(kind.terms)

    @lru_cache(maxsize=1 << 12, typed=True)
    def lengths(allowed: Any, least: Any = None, most: Any = None) -> tuple[Ranges, Ranges] | None:
        ranges = in_days_of(calendar, read_ranges, allowed, least, most)
        is_length = unit_of(ranges) is Unit.DURATION
        return (ranges, in_working_time(ranges, calendar)) if is_length else None

    def read(scope: Scope, *arguments: Any) -> Reading:
        names, bounds = arguments[:terms], arguments[terms:]
        if _HASHABLE.issuperset(map(type, bounds)) and (found := lengths(*bounds)):
            _, constraint, admitted = kind.read(scope, *names, found[0])
            if admitted & _DURATIONS:
                return (*names, found[1]), constraint, admitted
        return read_any(scope, *arguments)

    return read


# A kind is given working seconds in the guise of dates with no time zone.


def working_term(term: Hashable, calendar: WorkCalendar) -> Hashable:
    """A period, or an endpoint of one, with its times in working seconds. Any other is itself."""
    period = period_in(term)
    if period is None:
        return term
    meant = _period(period, calendar)
    if isinstance(term, Endpoint):
        return Endpoint(meant, term.side)
    if _is_idle(period, calendar):
        raise InvalidInput(f"{period} holds no working time; use its start or its end")
    return meant


def _period(period: Period, calendar: WorkCalendar) -> Period:
    admitted = clocks_of_period(period)
    if admitted == _NUMBERS:
        raise plain_numbers_refused()
    unit = clocks.plainest(admitted)
    if not unit.is_dated:
        return period
    times: Any = tuple(worked(time, unit, calendar) for time in times_of(period))
    return replace(period, _times=times, _clocks=_DATES)


def _is_idle(name: Hashable, calendar: WorkCalendar) -> bool:
    """Whether it is a period that has a length, but none in working time."""
    if not isinstance(name, Period):
        return False
    return len(set(times_of(_period(name, calendar)))) < len(set(times_of(name)))


def _names(names: tuple[Hashable, ...], calendar: WorkCalendar) -> list[Hashable]:
    return [working_term(name, calendar) for name in names if not _is_idle(name, calendar)]


def _demands(demands: dict[Hashable, Exact], calendar: WorkCalendar) -> dict[Hashable, Exact]:
    meant: dict[Hashable, Exact] = {}
    for name, amount in demands.items():
        if not _is_idle(name, calendar):
            term = working_term(name, calendar)  # two periods can have the same working time
            meant[term] = meant.get(term, 0) + amount
    return meant


def _time(time: Any, calendar: WorkCalendar) -> Any:
    value, unit = (0, None) if time is None else read_value(time)
    is_dated = unit is not None and unit.is_dated
    return format_value(worked(value, unit, calendar), Unit.NAIVE) if is_dated else time


def _ranges(ranges: Ranges, calendar: WorkCalendar) -> Ranges:
    meant = in_working_time(ranges, calendar)
    unit = unit_of(meant)
    return from_spans(spans_of(meant), unit and unit.plain)


def _alternatives(alternatives: Any, calendar: WorkCalendar) -> list[list[tuple[Any, ...]]]:
    def meant(row: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(row) == 3:
            return working_term(row[0], calendar), row[1], working_term(row[2], calendar)
        terms = (working_term(term, calendar) for term in row[:2])
        return *terms, *(_time(time, calendar) for time in row[2:])

    return [list(map(meant, rows)) for rows in alternatives]


_MEANT: dict[Role, Callable[[Any, WorkCalendar], Any]] = {
    Role.TERM: working_term,
    Role.NAMES: _names,
    Role.DEMANDS: _demands,
    Role.TIME: _time,
    Role.RANGES: _ranges,
    Role.ALTERNATIVES: _alternatives,
}
