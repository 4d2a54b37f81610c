"""The horizontal axis of a timeline: ranks, numbers, durations or dates."""

from __future__ import annotations

import math
from bisect import bisect_left
from datetime import UTC, timedelta
from fractions import Fraction
from itertools import pairwise
from typing import Any

from matplotlib import dates

from reasoner.algebra.durations import DAY
from reasoner.algebra.values import (
    Exact,
    Extended,
    Unit,
    at_end,
    format_value,
    read_value,
    shown,
    to_time,
)
from reasoner.algebra.work_calendar import clock_of, day_and_week
from reasoner.algebra.work_clock import weekday_of
from reasoner.errors import TooLarge
from reasoner.plot.rows import Rows
from reasoner.plot.schedule import Schedule
from reasoner.plot.words import label, time_text

_LENGTHS = {"days": 86400, "hours": 3600, "minutes": 60}
_CALENDAR = read_value("1000-01-01")[0], read_value("9000-01-01")[0]  # with room for outer ticks
# Days in view.
_WEEKS, _MOST_WITH_NIGHTS, _MOST_SHADED = (14, 400), 10, 800


class TimeAxis:
    """The times in view, and where each goes. On a calendar, that is in days since 1970."""

    def __init__(self, schedule: Schedule, rows: Rows) -> None:
        self.low, self.high = low, high = _times_in_view(schedule, rows)
        self._ranked: list[Exact] = []
        self._places: dict[Extended, float] = {}  # exact arithmetic is slow, and times repeat
        self.landmarks: dict[float, str] = {}
        if not 1e-200 < high - low < 1e200:
            raise TooLarge("these times span too much, or too little, to be drawn")
        self._unit = unit = schedule.unit or Unit.NUMBER
        self._first, self._last = first, last = shown(low, unit), shown(high, unit)  # on the wall
        self.is_calendar = unit.is_dated and _CALENDAR[0] < first < last - 1 < _CALENDAR[1]
        self._zero: Exact = 0
        self.has_weeks = schedule.is_project or unit.calendar is not None
        if schedule.unit is None or schedule.landmarks:
            self.caption, self._scale, self.is_calendar = "order of events, not to scale", 1, False
            if schedule.landmarks:
                self._rank(schedule)
        elif self.is_calendar:
            self.caption, self._scale = "UTC" * (schedule.unit is Unit.AWARE), _LENGTHS["days"]
        else:
            self.caption, self._zero, self._scale = _ruler(schedule, low, high)

    def _rank(self, schedule: Schedule) -> None:
        places = map(schedule.place, range(len(schedule.scenario.names)))
        times = {*schedule.landmarks, *(time for place in places for time in place)}
        self.low, self.high = min(times) - 1, max(times) + 1
        self._ranked = sorted({self.low, *times, self.high})
        self.landmarks = {self.x(t): time_text(t, schedule.unit) for t in schedule.landmarks}

    def x(self, time: Extended) -> float:
        """The place of a time, or of the edge that it lies beyond."""
        if time not in self._places:
            self._places[time] = self._place(time, self._unit)
        return self._places[time]

    def stretch(self, first: Extended, last: Extended) -> tuple[float, float]:
        """The places of a start and an end. Work that ends with a shift stops before the break."""
        return self.x(first), self.x(last) if first == last else self.end_x(last)

    def end_x(self, time: Extended) -> float:
        """The place of a time at which something is over."""
        return self._place(time, at_end(self._unit)) if self._unit.calendar else self.x(time)

    def end_text(self, time: Exact) -> str:
        """Such a time on a calendar, in words."""
        moment: Any = to_time(int(shown(time, at_end(self._unit))), Unit.AWARE)
        return f"{moment:%a} {moment.day} {moment:%b %Y at %H:%M} {self.caption}".rstrip()

    def breaks(self) -> list[tuple[float, float]]:
        """The non-working time in view. Past a few days, nights would only stripe the picture."""
        first, last = self._days_in_view()
        if self._unit.calendar is None or not self.is_calendar or last - first > _MOST_SHADED:
            return []
        shifts_on = clock_of(self._unit.calendar).shifts_on
        days = range(math.floor(first) - 1, math.ceil(last))
        work = [(day + a / DAY, day + b / DAY) for day in days for a, b in shifts_on(day)]
        shifts = pairwise([(-1e9, days[0]), *work, (days[-1] + 1, 1e9)])
        gaps: list[tuple[float, float]] = [(one[1], other[0]) for one, other in shifts]
        if last - first > _MOST_WITH_NIGHTS:
            gaps = [(math.ceil(a), math.floor(b)) for a, b in gaps]
        return [(max(a, first), min(b, last)) for a, b in gaps if max(a, first) < min(b, last)]

    def _days_in_view(self) -> tuple[float, float]:
        return self.x(self.low), self.x(self.high)

    def mondays(self) -> range:
        """Those in view, if the axis is one of weeks."""
        first, last = self._days_in_view()
        if not (self.is_calendar and self.has_weeks and _WEEKS[0] <= last - first <= _WEEKS[1]):
            return range(0)
        day = math.ceil(first)
        return range(day + -weekday_of(day) % 7, math.floor(last) + 1, 7)

    def _place(self, time: Extended, unit: Unit) -> float:
        seen = min(max(time, self.low), self.high)
        if self._ranked:
            return bisect_left(self._ranked, seen)
        return float(((shown(seen, unit) if self.is_calendar else seen) - self._zero) / self._scale)

    def date_ticks(self, most: int) -> dict[float, str]:
        """Round dates, each written out so that it can be read alone."""
        if weeks := self.mondays():
            shown_weeks = weeks[:: math.ceil(len(weeks) / most)]
            form = "{0:%a} {0.day} {0:%b}\n{0:%Y}"
            return {day: form.format(to_time(day * DAY, Unit.AWARE)) for day in shown_weeks}
        calendar: Any = dates  # which has no annotations
        first, last = (to_time(int(time), Unit.AWARE) for time in (self._first, self._last + 1))
        locator = calendar.AutoDateLocator(UTC, minticks=5, maxticks=12)
        moments = calendar.num2date(locator.tick_values(first, last), UTC)
        ticks = [moment for moment in moments if self._first <= moment.timestamp() <= self._last]
        # Steps of some days start afresh with each month, which can leave two ticks side by side.
        widest = max((b - a for a, b in pairwise(ticks)), default=timedelta())
        crowded = {a for a, b in pairwise(ticks) if b - a <= widest / 2}
        ticks = [tick for tick in ticks if tick not in crowded]
        ticks = ticks[:: 1 + (len(ticks) > most)]
        forms = [
            ("microsecond", 0, "{0:%H:%M:%S.%f}\n{0.day} {0:%b %Y}"),
            ("second", 0, "{0:%H:%M:%S}\n{0.day} {0:%b %Y}"),
            ("minute", 0, "{0:%H:%M}\n{0.day} {0:%b %Y}"),
            ("hour", 0, "{0:%H:%M}\n{0.day} {0:%b %Y}"),
            ("day", 1, "{0.day} {0:%b}\n{0:%Y}"),
            ("month", 1, "{0:%b}\n{0:%Y}"),
        ]
        needed = (f for part, usual, f in forms if any(getattr(t, part) != usual for t in ticks))
        form = next(needed, "{0:%Y}")
        return {tick.timestamp() / self._scale: form.format(tick) for tick in ticks}


def _times_in_view(schedule: Schedule, rows: Rows) -> tuple[Exact, Exact]:
    """The first and last time shown: the solution, and as much around it as does not dwarf it."""
    count = len(schedule.scenario.names)
    times = [time for i in range(count) for time in schedule.place(i)] or [0]
    first, last = min(times), max(times)
    around: list[Extended] = [limit.time for limit in schedule.limits]
    around += [time for period, _ in rows.periods for time in schedule.span(period)]
    around += [time for i in range(len(schedule.slack)) for time in schedule.band(i)[:2]]
    reach = (Fraction(1, 2) if schedule.is_project else 4) * (last - first)
    finite = (time for time in around if not isinstance(time, float))
    times += [time for time in finite if not reach or first - reach <= time <= last + reach]
    first, last = min(times), max(times)
    margin = Fraction(1, 30) * (last - first) or 1
    return first - margin, last + margin


def _ruler(schedule: Schedule, low: Exact, high: Exact) -> tuple[str, Exact, int]:
    """The caption, the zero and the unit of an axis of plain numbers."""
    caption, scale = "time", 1
    if schedule.unit is not Unit.NUMBER:
        lengths = _LENGTHS | {"days": day_and_week(schedule.unit and schedule.unit.calendar)[0]}
        fitting = (pair for pair in lengths.items() if high - low >= 3 * pair[1])
        caption, scale = next(fitting, ("seconds", 1))
    if schedule.reference is not None:
        return f"{caption} since {label(schedule.words.full(schedule.reference), 70)}", 0, scale
    # Floats cannot tell apart times that are close together and far from zero.
    if (schedule.unit and schedule.unit.is_dated) or max(high, -low) > 10**9 * (high - low):
        zero = min(schedule.place(i)[0] for i in range(len(schedule.scenario.names)))
        return f"{caption} since {label(format_value(zero, schedule.unit), 48)}", zero, scale
    return caption, 0, scale
