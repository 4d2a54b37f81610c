"""The horizontal axis of a timeline: ranks, numbers, durations or dates."""

from __future__ import annotations

from collections.abc import Callable
from datetime import UTC
from fractions import Fraction
from typing import Any

from matplotlib import dates

from reasoner.algebra.values import Extended, Unit, format_value, read_value
from reasoner.errors import TooLarge
from reasoner.plot.picture import GREY, LITERAL, label
from reasoner.plot.schedule import Schedule

_DATES = (Unit.NAIVE, Unit.AWARE)
_LENGTHS = {"days": 86400, "hours": 3600, "minutes": 60}
_CALENDAR = read_value("1000-01-01")[0], read_value("9000-01-01")[0]  # with room for outer ticks


def times_in_view(schedule: Schedule) -> tuple[Extended, Extended]:
    """The first and last time shown: the solution, and as much slack as does not dwarf it."""
    times = [time for place in schedule.places.values() for time in place] or [0]
    first, last = min(times), max(times)
    limits = [t for band in schedule.slack.values() for t in band if not isinstance(t, float)]
    reach = 4 * (last - first)
    times += [t for t in limits if not reach or first - reach <= t <= last + reach]
    first, last = min(times), max(times)
    margin = Fraction(1, 30) * (last - first) or 1
    return first - margin, last + margin


def set_up_axis(
    axes: Any, schedule: Schedule, low: Extended, high: Extended
) -> Callable[[Extended], float]:
    """Give the axis its range, ticks and caption, and return what places a time on it."""
    if not 1e-200 < high - low < 1e200:
        raise TooLarge("these times span too much, or too little, to be drawn")
    zero: Extended
    if schedule.unit is None:
        caption, zero, scale = "order of events, not to scale", 0, 1
        axes.set_xticks(range(int(high) + 1) if high < 80 else [])
        axes.xaxis.set_major_formatter("")
    elif schedule.unit in _DATES and _CALENDAR[0] < low < high - 1 < _CALENDAR[1]:
        caption = "UTC" if schedule.unit is Unit.AWARE else ""
        calendar: Any = dates  # which has no annotations
        zero, scale = read_value(calendar.get_epoch())[0], _LENGTHS["days"]
        locator = calendar.AutoDateLocator(UTC, minticks=4)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(calendar.ConciseDateFormatter(locator, UTC, usetex=False))
    else:
        caption, zero, scale = _ruler(schedule, low, high)

    def x(time: Extended) -> float:
        return float((time - zero) / scale)

    axes.set_xlim(x(low), x(high))
    axes.set_xlabel(caption, size=9, color=GREY, **LITERAL)
    axes.xaxis.get_offset_text().set(size=9, color=GREY)
    return x


def _ruler(schedule: Schedule, low: Extended, high: Extended) -> tuple[str, Extended, int]:
    """The caption, the zero and the unit of an axis of plain numbers."""
    caption, scale = "time", 1
    if schedule.unit is not Unit.NUMBER:
        fitting = (pair for pair in _LENGTHS.items() if high - low >= 3 * pair[1])
        caption, scale = next(fitting, ("seconds", 1))
    if schedule.reference is not None:
        return f"{caption} since {label(schedule.reference, 48)}", 0, scale
    # Floats cannot tell apart times that are close together and far from zero.
    if schedule.unit in _DATES or max(high, -low) > 10**9 * (high - low):
        zero = min(first for first, _ in schedule.places.values())
        return f"{caption} since {label(format_value(zero, schedule.unit), 48)}", zero, scale
    return caption, 0, scale
