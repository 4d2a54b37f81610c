"""Project tools count a duration in working days, up to and including the day of the finish."""

from __future__ import annotations

from fractions import Fraction

from reasoner.algebra.durations import DAY
from reasoner.algebra.exact import Exact
from reasoner.algebra.ranges import Ranges, spans_of, unit_of
from reasoner.algebra.values import Unit
from reasoner.formats.events import is_one_time

# A working day, as it counts in a duration that is given in days, in hours and in weeks.
_WORKING_DAY: tuple[Exact, ...] = (DAY, 8 * 3600, Fraction(7 * DAY, 5))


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
