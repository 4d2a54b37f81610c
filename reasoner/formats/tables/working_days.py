"""Project tools count a duration in working days, up to and including the day of the finish."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from reasoner.algebra.durations import DAY
from reasoner.algebra.exact import Exact
from reasoner.algebra.ranges import Ranges, spans_of, unit_of
from reasoner.algebra.shifts import date_of, format_shifts, read_weekdays
from reasoner.algebra.values import Unit
from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.algebra.work_clock import weekday_of
from reasoner.formats.events import is_one_time
from reasoner.formats.options import CHOICES

HOURS_A_DAY = 8 * 3600
# A working day, as it counts in a duration that is given in days, in hours and in weeks.
_WORKING_DAY: tuple[Exact, ...] = (DAY, HOURS_A_DAY, Fraction(7 * DAY, 5))
_WEEKS = ("Mon-Fri", "Mon-Sat", "Sun-Thu")
_LONGEST = 3660  # days of a row that counts as evidence
_MOST_HOLIDAYS = Fraction(1, 4)  # as a share of the weekdays that the rows cover


class DatedRow(NamedTuple):
    """A row's start and finish as seconds since 1970, and its duration in two readings."""

    start: Exact
    finish: Exact
    elapsed: Exact
    working_days: Exact

    @property
    def days(self) -> range:
        """From that of the start to that of the finish."""
        return range(int(self.start // DAY), int(self.finish // DAY) + 1)

    def working(self, weekdays: Collection[int]) -> set[int]:
        """Those of its days that fall on the weekdays."""
        return {day for day in self.days if weekday_of(day) in weekdays}


class Shown(NamedTuple):
    """A calendar, and whether the days of finishes count, as the option `end_dates`."""

    calendar: WorkCalendar
    end_dates: str


def counts_working_days(first: Ranges | None, last: Ranges | None, length: Ranges | None) -> bool:
    """Whether a duration is not the time from a start to a finish, but their working days."""
    known = [ranges for ranges in (first, last, length) if ranges and is_one_time(ranges)]
    if len(known) < 3 or unit_of(known[0]) not in (Unit.NAIVE, Unit.AWARE):
        return False
    start, end, seconds = (spans_of(ranges)[0][0][0] for ranges in known)
    count = _weekdays_before(int(end // DAY) + 1) - _weekdays_before(int(start // DAY))
    is_elapsed = not seconds or end - start == seconds
    return not is_elapsed and any(seconds == count * day for day in _WORKING_DAY)


def _weekdays_before(day: int) -> int:
    weeks, rest = divmod(day + 3, 7)  # day 0 is a Thursday
    return 5 * weeks + min(rest, 5)


def calendar_shown(dated: Iterable[DatedRow], end_dates: str | None) -> Shown | None:
    """The calendar that explains most of the rows, if it explains more than elapsed time does."""
    rows = [row for row in dated if row.working_days > 0 and 0 < len(row.days) <= _LONGEST]
    spare = Counter(row.elapsed - (row.finish - row.start) for row in rows)
    best, most = None, max(spare[0], spare[DAY])
    for ends, week in product([end_dates] if end_dates else CHOICES["end_dates"], _WEEKS):
        weekdays = read_weekdays(week)
        # No tool starts or finishes a task on a day off.
        sound = [r for r in rows if all(weekday_of(r.days[i]) in weekdays for i in (0, -1))]
        if ends == "exclusive":
            sound = [_to_last_day(row, weekdays) for row in sound if len(row.days) > 1]
        holidays = _holidays(sound, weekdays)
        excess = [len(r.working(weekdays) - holidays) - math.ceil(r.working_days) for r in sound]
        fits = [row for row, days in zip(sound, excess, strict=True) if not days]
        # A holiday that the rows do not reveal leaves some of them a day or two too long.
        is_likely = 2 * sum(0 <= days <= 2 for days in excess) >= len(rows)
        # With no weekend in any of them, a holiday may as well be a slip.
        has_weekend = any(len(row.working(weekdays)) < len(row.days) for row in fits)
        score = len(fits) - (bool(holidays) and best is not None)
        if score > most and is_likely and (has_weekend or not holidays):
            calendar = WorkCalendar(week, _hours(fits), map(date_of, holidays))
            best, most = Shown(calendar, ends), score
    return best


def _to_last_day(row: DatedRow, weekdays: Collection[int]) -> DatedRow:
    """A row whose finish is the morning after its work, with the last day of that instead."""
    return row._replace(finish=DAY * max(row.working(weekdays) - {row.days[-1]}))


def _holidays(rows: list[DatedRow], weekdays: Collection[int]) -> set[int]:
    """The days that some row is too long by, where the other rows leave no choice."""
    worked = {row.days[side] for row in rows for side in (0, -1)}
    covered, holidays = set(), set[int]()
    # Parts of days can spread a task over one day more.
    is_whole = all(row.working_days % 1 == 0 for row in rows)
    open_rows = [(row.working(weekdays), row.working_days) for row in rows if is_whole]
    while True:
        known = len(worked) + len(holidays)
        for days, length in open_rows:
            covered |= days
            doubtful, excess = days - worked - holidays, len(days - holidays) - length
            if not excess:
                worked |= doubtful
            elif excess == len(doubtful) and excess < length:
                holidays |= doubtful
        if known == len(worked) + len(holidays):
            return holidays if len(holidays) <= _MOST_HOLIDAYS * len(covered) else set()


def _hours(rows: list[DatedRow]) -> str | None:
    """From the commonest time of a start to that of a finish, if the rows have times of day."""
    whole = [row for row in rows if row.working_days % 1 == 0] or rows
    opens = int(Counter(row.start % DAY for row in whole).most_common(1)[0][0])
    closes = int(Counter(row.finish % DAY for row in whole).most_common(1)[0][0])
    if not opens or closes - opens < HOURS_A_DAY:
        return None
    half = HOURS_A_DAY // 2
    return format_shifts(((opens, opens + half), (closes - half, closes)))
