"""`WorkClock`: the map between dates and the working seconds since 1970, and back."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate

from reasoner.algebra.durations import DAY
from reasoner.algebra.exact import Exact, simplest
from reasoner.algebra.shifts import Shifts


def weekday_of(day: int) -> int:
    """Monday is 0, and 1970 began on a Thursday."""
    return (day + 3) % 7


def length_of(shifts: Shifts) -> int:
    """The working seconds in some shifts."""
    return sum(closes - opens for opens, closes in shifts)


class WorkClock:
    """A clock that runs only during shifts. Each way costs a binary search in the special days.

    Dates are seconds since 1970 on the wall clock. A shift counts for the day on which it begins.
    """

    def __init__(self, week: Sequence[Shifts], special: Mapping[int, Shifts]) -> None:
        self._week = [week[weekday_of(day)] for day in range(7)]
        *self._before_weekday, self._in_a_week = accumulate(map(length_of, self._week), initial=0)
        self._special, self._days = special, sorted(special)
        gains = (length_of(special[day]) - length_of(self._week[day % 7]) for day in self._days)
        self._gained = list(accumulate(gains, initial=0))  # by the special days before each
        self._before_special = list(map(self._before, self._days))
        self._after_special = [self._before(day + 1) for day in self._days]

    def shifts_on(self, day: int) -> Shifts:
        """The shifts that begin on a day."""
        return self._special.get(day, self._week[day % 7])

    def _before(self, day: int) -> int:
        regular = day // 7 * self._in_a_week + self._before_weekday[day % 7]
        return regular + self._gained[bisect_left(self._days, day)]

    def worked(self, moment: Exact) -> Exact:
        """The working seconds before a date."""
        today = moment // DAY
        total: Exact = self._before(today - 1)
        for day in (today - 1, today):
            since_midnight = moment - day * DAY
            for opens, closes in self.shifts_on(day):
                if since_midnight > opens:
                    total += min(since_midnight, closes) - opens
        return simplest(total)

    def moment(self, worked: Exact, is_end: bool) -> Exact:
        """The date with so much work before it: the earliest for an end, and else the latest."""
        search = bisect_left if is_end else bisect_right
        passed = search(self._after_special, worked)
        if search(self._before_special, worked, passed) > passed:
            day, rest = self._days[passed], worked - self._before_special[passed]
            shifts = self._special[day]
        else:
            weeks, rest = divmod(worked - self._gained[passed], self._in_a_week)
            if is_end and not rest:
                weeks, rest = weeks - 1, self._in_a_week
            weekday = search(self._before_weekday, rest) - 1
            day, rest = 7 * weeks + weekday, rest - self._before_weekday[weekday]
            shifts = self._week[weekday]
        for opens, closes in shifts:
            if rest < closes - opens or (is_end and rest == closes - opens):
                break
            rest -= closes - opens
        return day * DAY + opens + rest
