"""The parts of a working calendar as people give them, and their text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any, TypeAlias

from reasoner import limits
from reasoner.algebra.dates import EPOCH, parse_date, parse_time_of_day
from reasoner.algebra.durations import DAY
from reasoner.errors import InvalidInput, TooLarge

# When each opens and closes, in seconds since the midnight before the first. They may pass a day.
Shifts: TypeAlias = tuple[tuple[int, int], ...]

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_DASH = re.compile(r"\s*[-\N{EN DASH}]\s*|\s+to\s+")
_LONGEST_NIGHT_BREAK = 8 * 3600  # past it, shifts are more likely out of order


def read_weekdays(given: Any) -> list[int]:
    """The days of `Mon-Fri`, `Sun-Thu, Sat`, or a list of such; Monday is 0."""
    if type(given) is int and 0 <= given < 7:
        return [given]
    if not isinstance(given, str):
        if not isinstance(given, Iterable):
            raise InvalidInput(f"expected weekdays such as 'Mon-Fri', not {given!r}")
        return [day for part in given for day in read_weekdays(part)]
    days: list[int] = []
    for part in _DASH.sub("-", given).replace(",", " ").split():
        first, dash, last = part.partition("-")
        start = _weekday(first)
        count = (_weekday(last if dash else first) - start) % 7 + 1
        days += ((start + n) % 7 for n in range(count))
    return days


def _weekday(word: str) -> int:
    for number, name in enumerate(_WEEKDAYS):
        if len(word) > 1 and name.lower().startswith(word.lower()):
            return number
    raise InvalidInput(f"{word[:60]!r} is not a weekday; write days as in Mon-Fri or Mon, Wed")


def format_weekdays(days: Iterable[int]) -> str:
    """The inverse of `read_weekdays`, for days in order."""
    names = ([_WEEKDAYS[day][:3] for day in ends] for ends in _runs(days))
    return ", ".join(map("-".join, names))


def _runs(numbers: Iterable[int]) -> Iterator[list[int]]:
    """The first and the last of each run of numbers, or its only one."""
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in run)
        yield [first, *rest[-1:]]


def read_shifts(given: Any) -> Shifts:
    """The shifts of `08:00-12:00, 13:00-17:00`, or of a list of such text or of pairs of times."""
    if given is None or (isinstance(given, str) and given.strip().lower() in ("", "off")):
        return ()
    if not isinstance(given, Iterable):
        raise InvalidInput(f"expected hours such as '09:00-17:00', not {given!r}")
    shifts: list[tuple[int, int]] = []
    for part in given.split(",") if isinstance(given, str) else given:
        opens, closes = _shift(part)
        if shifts and opens < shifts[-1][1]:  # the night goes on after a break
            opens, closes = opens + DAY, closes + DAY
            is_night = 0 <= opens - shifts[-1][1] < _LONGEST_NIGHT_BREAK
        else:
            is_night = True
        if not is_night or (shifts and closes - shifts[0][0] > DAY):
            raise InvalidInput(f"the hours {given!r} overlap, or are not in order")
        if shifts and opens == shifts[-1][1]:
            opens = shifts.pop()[0]
        shifts.append((opens, closes))
    return tuple(shifts)


def _shift(given: Any) -> tuple[int, int]:
    ends = _DASH.split(given.strip()) if isinstance(given, str) else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InvalidInput(f"cannot read {given!r} as working hours; write them as 09:00-17:00")
    opens, closes = (_time_of_day(end) % DAY for end in ends)
    return opens, closes if closes > opens else closes + DAY


def _time_of_day(given: Any) -> int:
    is_text = isinstance(given, str | time)
    seconds = parse_time_of_day(str(given).strip().lower()) if is_text else None
    if not isinstance(seconds, int):
        raise InvalidInput(f"{given!r} is not a time of day in whole seconds; write one as 09:00")
    return seconds


def format_shifts(shifts: Shifts) -> str:
    """The inverse of `read_shifts`."""

    def clock(seconds: int) -> str:
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")

    return ", ".join(f"{clock(a % DAY)}-{clock(b % DAY or DAY)}" for a, b in shifts)


def read_dates(given: Any) -> range:
    """The days since 1970 of a date, or of a first and a last: a pair, or text with `..`."""
    ends = given.split("..") if isinstance(given, str) else given
    ends = ends if isinstance(ends, list | tuple) else [ends]
    if len(ends) not in (1, 2):
        raise InvalidInput(f"expected a date, or a first and a last one, not {given!r}")
    first, last = _day(ends[0]), _day(ends[-1])
    if last < first:
        raise InvalidInput(f"the days {given!r} end before they begin")
    if last - first >= limits.OCCURRENCES:
        raise too_many_days()
    return range(first, last + 1)


def too_many_days() -> TooLarge:
    """The error for a calendar past the limit."""
    return TooLarge(f"a calendar may have at most {limits.OCCURRENCES} holidays and special days")


def _day(given: Any) -> int:
    text = str(given.replace(tzinfo=None) if isinstance(given, datetime) else given).strip()
    found = parse_date(" ".join(text.lower().split()), text[:60])
    if found is None or found[0] % DAY or found[1]:
        raise InvalidInput(f"{text[:60]!r} is not a whole day; write one as 2026-12-25")
    return int(found[0] // DAY)


def date_of(day: int) -> date:
    """The date so many days after 1970 began."""
    return EPOCH.date() + timedelta(days=day)


def format_dates(days: Iterable[int]) -> str:
    """Days in order, as dates and ranges of them."""
    return ", ".join("..".join(str(date_of(day)) for day in ends) for ends in _runs(days))
