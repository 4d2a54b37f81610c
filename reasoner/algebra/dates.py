"""Dates as people write them. Whatever could mean two times is refused with the cause."""

from __future__ import annotations

import math
import re
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import NoReturn

from reasoner.algebra.durations import DAY, seconds_of
from reasoner.algebra.exact import Exact, parse_number, simplest, within_limit
from reasoner.errors import InvalidInput

EPOCH = datetime(1970, 1, 1)
UTC_EPOCH = EPOCH.replace(tzinfo=UTC)
FIRST_SECOND, PAST_LAST_SECOND = -62135596800, 253402300800  # of the years 1 to 9999

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"
_MONTH_NUMBER, _WEEKDAY_NUMBER = (
    {name[:length]: n for n, name in enumerate(names.split(), 1) for length in (3, 4, 5, 9)}
    for names in (_MONTHS, _WEEKDAYS)
)
_MONTH = rf"(?P<month>{'|'.join(_MONTH_NUMBER)})\b\.?"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>[0-9]{1,9})(?![0-9])"
_DAYS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>[-+]?[0-9]{4,9})([-/.])(?P<month>[0-9]{1,2})\2(?P<day>[0-9]{1,2})(?![0-9])",
        r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})(?=t[0-9])",
        r"(?P<year>[0-9]{4})-?w(?P<week>[0-9]{2})-?(?P<day>[0-9])(?![0-9])",
        rf"{_DAY}(?:\.? |[-/]| of ){_MONTH}(?:,? |[-/]){_YEAR}",
        rf"{_MONTH} {_DAY},? {_YEAR}",
        rf"(?P<year>[0-9]{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}(?![0-9])",
    )
]
_WEEKDAY = re.compile(rf"({'|'.join(_WEEKDAY_NUMBER)})\.?,? ")
_BEFORE_THE_TIME = re.compile(r"t|,? (?:at )?|:")
_CLOCK = re.compile(
    r"(?:(?P<hour>[0-9]{1,2}):(?P<minute>[0-9]{2})"
    r"(?::(?P<second>[0-9]+/[0-9]+|[0-9]{2}(?:[.,][0-9]+)?))?"
    r"|(?P<packed>[0-9]{4}(?:[0-9]{2}(?:[.,][0-9]+)?)?|[0-9]{1,2}))(?![0-9:.,])"
    r"(?: ?(?P<half>[ap])\.?m\b\.?)?"
)
_OFFSET = re.compile(
    r"(?:utc|gmt)? ?([-+])([0-9]{2}|[0-9](?=:|$))(?::?([0-9]{2})(?::?([0-9]{2}))?)?"
)
_PLACE = re.compile(r"(.*?) ?\[?([a-z]+(?:/[a-z0-9_+-]+){1,2})\]?")
_YEAR_LAST = re.compile(r"[0-9]{1,3}([/.-])[0-9]{1,2}\1[0-9]{2,4}(?![0-9])")
_NO_DAY = re.compile(
    rf"0[0-9]/[0-9]+|[0-9]+/0[1-9]|[0-9]{{4}}-(?:w?[0-9]{{2}})|[0-9]{{1,2}}-[0-9]{{4}}"
    rf"|{_MONTH},?[-/ ][0-9]{{2,4}}"
)
_BEFORE_THE_ERA = re.compile(r".*[0-9] ?b\.?c\.?(?:e\.?)?|-[0-9]{4,9}-[0-9]{2}")


def outside_the_calendar(what: str) -> InvalidInput:
    """The error for a date that `datetime` cannot hold."""
    return InvalidInput(f"{what} lies outside the years 1 to 9999, which are the limit on dates")


def in_calendar(seconds: Exact, given: object) -> Exact:
    """The seconds, if they are those of a date."""
    if not FIRST_SECOND <= seconds < PAST_LAST_SECOND:
        raise outside_the_calendar(f"{given}, in UTC,")
    return seconds


def year_of(seconds: Exact) -> int:
    """The year of any time, as the calendar repeats every 400 years."""
    cycles, day = divmod(math.floor(seconds) // DAY, 146097)
    return (EPOCH + timedelta(days=day)).year + 400 * cycles


def not_a_day(given: str) -> InvalidInput:
    """The error for a month, or some other part of a date, where a time is needed."""
    return InvalidInput(
        f"{given!r} looks like a month or a part of a date, which is no one time; write a day as "
        "year-month-day, as in 2026-04-01"
    )


def parse_date(word: str, given: str) -> tuple[Exact, bool] | None:
    """The seconds since 1970 of a date in lower case, and whether it has a time zone.

    `None` if it is no date. Errors quote `given`.

    >>> parse_date("2 january 1970, 1:30 am +01:00", "")
    (88200, True)
    """
    weekday = _WEEKDAY.match(word)
    word = word[weekday.end() :] if weekday else word
    if _BEFORE_THE_ERA.fullmatch(word):
        raise outside_the_calendar(repr(given))
    for pattern in _DAYS:
        if match := pattern.match(word):
            break
    else:
        if _YEAR_LAST.match(word):
            raise InvalidInput(
                f"the date {given!r} is ambiguous; write year-month-day, as in 2026-04-03"
            )
        if _NO_DAY.fullmatch(word):
            raise not_a_day(given)
        return None
    try:
        day = _day(match.groupdict(), given)
        if weekday and _WEEKDAY_NUMBER[weekday[1]] != day.isoweekday():
            raise ValueError(f"that day is a {_WEEKDAYS.split()[day.weekday()].title()}")
        since_midnight, zone = _time_and_zone(word[match.end() :])
        seconds = (day - EPOCH.date()).days * DAY + since_midnight
        seconds -= _offset(zone, seconds) if zone else 0
    except InvalidInput:
        raise
    except (ValueError, OverflowError) as error:
        raise InvalidInput(f"{given!r} is not a date: {error}") from None
    return within_limit(simplest(in_calendar(seconds, given))), bool(zone)


def parse_time_of_day(word: str) -> Exact | None:
    """The seconds since midnight of `9:30` or `9 pm`, in lower case; `None` for anything else."""
    match = _CLOCK.fullmatch(word)
    if not match or not (match["hour"] or match["half"]):
        return None
    try:
        return _since_midnight(match)
    except ValueError as error:
        raise InvalidInput(f"{word[:60]!r} is not a time of day: {error}") from None


def _day(parts: dict[str, str], given: str) -> date:
    if len(parts["year"]) < 4:
        raise ValueError("its century is not known; write the year with four digits")
    year, day = int(parts["year"]), int(parts["day"])
    if not 1 <= year <= 9999:
        raise outside_the_calendar(repr(given))
    if "week" in parts:
        return date.fromisocalendar(year, int(parts["week"]), day)
    return date(year, _MONTH_NUMBER.get(parts["month"]) or int(parts["month"]), day)


def _time_and_zone(rest: str) -> tuple[Exact, str]:
    """What follows the day."""
    if not rest:
        return 0, ""
    mark = _BEFORE_THE_TIME.match(rest)
    clock = mark and _CLOCK.match(rest, mark.end())
    if not mark or not clock or (clock["packed"] and not clock["half"] and mark[0] != "t"):
        raise ValueError("write a time of day after the day as 09:30")
    return _since_midnight(clock), rest[clock.end() :].strip()


def _since_midnight(clock: re.Match[str]) -> Exact:
    packed = clock["packed"] or ""
    hour, minute = int(clock["hour"] or packed[:2]), int(clock["minute"] or packed[2:4] or 0)
    second = parse_number((clock["second"] or packed[4:]).replace(",", ".")) or 0
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("with AM or PM, the hour must be in 1..12")
        hour = hour % 12 + 12 * (clock["half"] == "p")
    if minute >= 60 or second >= 60:
        raise ValueError(f"{'minute' if minute >= 60 else 'second'} must be below 60")
    seconds = hour * 3600 + minute * 60 + second
    if seconds > DAY:  # 24:00 is the midnight that ends a day
        raise ValueError("hour must be in 0..23")
    return seconds


def _offset(zone: str, on_the_wall: Exact) -> Exact:
    """How far the zone is ahead of UTC at that local time."""
    if zone in ("z", "utc", "gmt", "ut"):
        return 0
    if match := _OFFSET.fullmatch(zone):
        hours, minutes, seconds = (int(part) for part in match.groups("0")[1:])
        if hours >= 24 or minutes >= 60 or seconds >= 60:
            raise ValueError("an offset has hours below 24 and minutes below 60")
        return (hours * 3600 + minutes * 60 + seconds) * (-1 if match[1] == "-" else 1)
    if not (match := _PLACE.fullmatch(zone)):
        _refuse_zone(zone)
    first, second = _offsets_in(match[2], on_the_wall)
    if first < second:
        raise ValueError("the clocks of that zone skip this time")
    if match[1]:
        if (stated := _offset(match[1], on_the_wall)) not in (first, second):
            raise ValueError("that zone has another offset at this time")
        return stated
    if first > second:
        raise ValueError("the clocks of that zone show this time twice; give an offset, as +02:00")
    return first


def _refuse_zone(zone: str) -> NoReturn:
    cause = (
        f"an abbreviation such as {zone.upper()} can stand for several time zones"
        if re.fullmatch(r"[a-z]{2,5}", zone)
        else f"no time zone is named {zone[:40]!r}"
    )
    raise ValueError(f"{cause}; write UTC, an offset such as -06:00, or a place as America/Chicago")


def _offsets_in(place: str, on_the_wall: Exact) -> list[Exact]:
    """The offset before and after a change of the clocks. Elsewhere the two are equal."""
    from zoneinfo import ZoneInfo

    if place not in _places():
        _refuse_zone(place)
    local = EPOCH + timedelta(seconds=math.floor(on_the_wall))
    zone = ZoneInfo(_places()[place])
    return [seconds_of(zone.utcoffset(local.replace(fold=f)) or timedelta()) for f in (0, 1)]


@cache
def _places() -> dict[str, str]:
    from zoneinfo import available_timezones

    return {name.lower(): name for name in available_timezones()}
