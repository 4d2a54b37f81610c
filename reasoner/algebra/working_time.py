"""Values and sets of them, from the wall clock into a calendar's working time and back."""

from __future__ import annotations

from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, TOP, Piece, Spans
from reasoner.algebra.values import Extended, Unit, shown, working_units
from reasoner.algebra.work_calendar import WorkCalendar, clock_of, wall_time
from reasoner.errors import InvalidInput, TooLarge


def plain_numbers_refused() -> InvalidInput:
    """The error for a number that could be days as well as hours."""
    return InvalidInput("a base with a calendar takes no plain numbers; write 3d, 3h or a date")


def working_unit(unit: Unit | None, calendar: WorkCalendar) -> Unit | None:
    """The unit that a value has in working time."""
    if unit is Unit.NUMBER:
        raise plain_numbers_refused()
    if unit is None:
        return None
    units = working_units(calendar)
    return units.starts if unit.is_dated else units.lengths


def worked(value: Extended, unit: Unit | None, calendar: WorkCalendar) -> Extended:
    """A date as the working seconds before it. A length is working time already."""
    if isinstance(value, float) or unit is None or not unit.is_dated:
        return value
    return clock_of(calendar).worked(wall_time(calendar, value) if unit is Unit.AWARE else value)


def worked_piece(piece: Piece, unit: Unit | None, calendar: WorkCalendar) -> Piece:
    """A range in working time. An open end stays open."""
    (low, below), (high, above) = piece
    return (worked(low, unit, calendar), below), (worked(high, unit, calendar), above)


def worked_spans(values: Spans, unit: Unit | None, calendar: WorkCalendar) -> Spans:
    """A set of values in working time."""
    if unit is None or not unit.is_dated:
        return values
    return spans.plain(worked_piece(piece, unit, calendar) for piece in _listed(values))


def shown_spans(values: Spans, unit: Unit) -> Spans:
    """A set of values in a unit of working time, on the wall clock."""
    if not unit.is_dated:
        return values
    return spans.plain(
        ((shown(low, unit), below), (shown(high, unit), above))
        for (low, below), (high, above) in _listed(values)
    )


def _listed(values: Spans) -> list[Piece]:
    if any(pattern and (low == BOTTOM or high == TOP) for low, high, pattern in values):
        raise TooLarge(
            "endless steps cannot pass between the wall clock and working time; bound them, or "
            "give them as text"
        )
    return spans.listed(values)
