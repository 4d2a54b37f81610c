"""Exact time values: numbers, dates and durations as rationals, and their text forms.

Dates count seconds from 1970-01-01, in UTC if they are aware; durations count seconds.
"""

from __future__ import annotations

import math
import numbers
import re
import sys
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from reasoner import limits
from reasoner.algebra import dates
from reasoner.algebra.dates import EPOCH, FIRST_SECOND, PAST_LAST_SECOND, UTC_EPOCH, in_calendar
from reasoner.algebra.durations import DAY, format_duration, parse_duration, seconds_of
from reasoner.algebra.exact import LARGEST, parse_number, too_many_digits, within_limit
from reasoner.algebra.exact import Exact as Exact
from reasoner.algebra.exact import format_number as format_number
from reasoner.algebra.exact import simplest as simplest
from reasoner.algebra.work_calendar import TEXT_CALENDAR, WorkCalendar, clock_of, day_and_week
from reasoner.errors import InvalidInput

Extended: TypeAlias = Exact | float  # a float here is always an infinity
Time: TypeAlias = Exact | datetime | timedelta
TimeLike: TypeAlias = Time | float | Decimal | date | str

INFINITY = math.inf
_NUMPY_TICKS: dict[str, Exact] = {
    **{"W": 604800, "D": 86400, "h": 3600, "m": 60, "s": 1},
    **{name: Fraction(1, 1000**n) for n, name in enumerate(("ms", "us", "ns", "ps", "fs"), 1)},
}
# What logs are full of, and `fromisoformat` reads exactly.
_PLAIN_ISO = re.compile(
    r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?(?:Z|[-+]\d\d:[0-5]\d)?)?", re.ASCII
)


class Unit(Enum):
    """What a value was given as. Plain zero and the infinities have no unit and mix with all.

    Beside these four, each calendar has its `working_units`, whose values are working seconds.
    """

    NUMBER = "plain numbers"
    DURATION = "durations"
    NAIVE = "dates without a time zone"
    AWARE = "dates with a time zone"

    __hash__ = object.__hash__  # Enum's own is a Python function, and every assertion hashes one

    def __init__(self, words: str) -> None:
        self.is_dated = words.startswith("dates")
        self.plain: Unit = self  # the one of the four in which its values are shown
        self.calendar: WorkCalendar | None = None
        self.is_end = False  # whether a time between two shifts is shown as the earlier one's end

    def __reduce_ex__(self, protocol: Any) -> Any:
        if self.calendar is None:
            return super().__reduce_ex__(protocol)
        return _working_unit, (self.plain, self.calendar, self.is_end)


# Looking a member up in its Enum costs as much as reading a date.
_NUMBER, _DURATION, _NAIVE, _AWARE = Unit


class WorkingUnits(NamedTuple):
    """The units of one calendar."""

    starts: Unit
    ends: Unit
    lengths: Unit


@lru_cache(maxsize=64)
def working_units(calendar: WorkCalendar) -> WorkingUnits:
    """The units in which working seconds are shown as that calendar's dates and days."""
    kinds = (_NAIVE, False), (_NAIVE, True), (_DURATION, False)
    return WorkingUnits(*(_working_unit(plain, calendar, is_end) for plain, is_end in kinds))


def _working_unit(plain: Unit, calendar: WorkCalendar, is_end: bool) -> Unit:
    unit = object.__new__(Unit)  # no member of the Enum, as the combinations of a Flag are none
    vars(unit).update(vars(plain), calendar=calendar, is_end=is_end)
    return unit


def at_end(unit: Unit) -> Unit:
    """The unit for the ends of intervals, in a base that has this one."""
    return working_units(unit.calendar).ends if unit.calendar and unit.is_dated else unit


def shown(value: Any, unit: Unit) -> Any:
    """An exact or infinite value as it is in `unit.plain`: working seconds become a date."""
    if unit.calendar is None or not unit.is_dated or isinstance(value, float):
        return value
    return clock_of(unit.calendar).moment(value, unit.is_end)


def common_unit(first: Unit | None, second: Unit | None) -> Unit | None:
    """The unit of two values that stand together."""
    if first is None or second is None or first is second:
        return first or second
    if first.plain is second.plain and first.calendar == second.calendar:
        return first
    raise InvalidInput(f"cannot mix {first.value} with {second.value}")


def read_value(value: Any) -> tuple[Extended, Unit | None]:
    """The exact value and the unit of anything that users may give as a time.

    >>> read_value(0.1)[0], read_value("90min")[0]
    (Fraction(1, 10), 5400)
    """
    if type(value) is int and abs(value) < LARGEST:
        return value, _NUMBER if value else None
    if isinstance(value, datetime):
        return _read_datetime(value)
    if isinstance(value, str):
        return parse_value(value)
    if isinstance(value, timedelta):
        return seconds_of(value), _DURATION
    if isinstance(value, date):
        return (value - EPOCH.date()).days * DAY, _NAIVE
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.datetime64 | numpy.timedelta64):
        return _read_numpy_time(value, numpy)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        exact = simplest(Fraction(int(value.numerator), int(value.denominator)))
        return within_limit(exact), Unit.NUMBER if exact else None
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return parse_value(str(value))  # the shortest decimal that reads back as this float
    raise InvalidInput(f"expected a number, a date or a duration, not {value!r}")


def _read_datetime(moment: datetime) -> tuple[Exact, Unit]:
    if type(moment) is not datetime:
        return _read_timestamp(moment)
    if moment.tzinfo is None or moment.utcoffset() is None:
        return seconds_of(moment - EPOCH), _NAIVE
    return in_calendar(seconds_of(moment - UTC_EPOCH), moment), _AWARE


def _read_timestamp(moment: datetime) -> tuple[Exact, Unit]:
    """Subclasses have arithmetic of their own, which in pandas is slow and has nanoseconds."""
    if moment != moment:
        raise InvalidInput("NaT is not a time")
    if not 1 <= moment.year <= 9999:
        raise dates.outside_the_calendar(str(moment))
    seconds, unit = _read_datetime(datetime.combine(moment.date(), moment.timetz()))
    nanoseconds = getattr(moment, "nanosecond", 0)
    return seconds + Fraction(nanoseconds, 10**9) if nanoseconds else seconds, unit


def _read_numpy_time(value: Any, numpy: Any) -> tuple[Exact, Unit]:
    if numpy.isnat(value):
        raise InvalidInput("NaT is not a time")
    is_date = isinstance(value, numpy.datetime64)
    if numpy.datetime_data(value.dtype)[0] in ("Y", "M") and is_date:
        value = value.astype("datetime64[D]")
    tick, count = numpy.datetime_data(value.dtype)
    if tick not in _NUMPY_TICKS:
        raise InvalidInput(f"{value!r} has no fixed length; give days or a smaller unit")
    seconds = simplest(int(value.astype("int64")) * count * _NUMPY_TICKS[tick])
    return (in_calendar(seconds, value), Unit.NAIVE) if is_date else (seconds, Unit.DURATION)


def to_time(value: Exact, unit: Unit | None) -> Time:
    """The value as users see it in that unit. Never rounds."""
    if unit is None or unit is _NUMBER:
        return simplest(value)
    if unit.calendar is not None:
        value, unit = shown(value, unit), unit.plain
        if unit is _NAIVE and type(value) is int and FIRST_SECOND <= value < PAST_LAST_SECOND:
            return EPOCH + timedelta(0, value)  # which makes up for the look at the calendar
    microseconds = value * 10**6
    if microseconds.denominator != 1:
        raise InvalidInput(
            f"{format_value(value, unit)} is finer than the microsecond that datetime and "
            "timedelta can hold; give times as plain numbers"
        )
    try:
        span = timedelta(microseconds=microseconds.numerator)
        if unit is Unit.DURATION:
            return span
        return (EPOCH + span).replace(tzinfo=UTC if unit is Unit.AWARE else None)
    except OverflowError:
        if unit is Unit.DURATION:
            raise InvalidInput(
                f"{format_duration(value)} is past the 999,999,999 days that timedelta can hold"
            ) from None
        raise dates.outside_the_calendar(f"a time in the year {dates.year_of(value)}") from None


def parse_value(text: str) -> tuple[Extended, Unit | None]:
    """Read `12`, `-0.5`, `1e9`, `1/3`, `inf`, `90min`, `1h30min`, `PT1H30M` or a date.

    >>> format_value(*parse_value("3 April 2026, 9:30 PM Europe/Paris"))
    '2026-04-03T19:30Z'
    """
    if _PLAIN_ISO.fullmatch(text):
        try:
            return _read_datetime(datetime.fromisoformat(text))
        except ValueError:
            pass  # the full reader says why
    elif len(text) < 19 and text.isascii() and text.isdigit():
        return read_value(int(text))
    if len(text) > 2 * limits.NUMBER_DIGITS + 100:
        raise too_many_digits()
    word = " ".join(text.lower().replace("\N{MINUS SIGN}", "-").split())
    given = text.strip()[:60]
    if found := dates.parse_date(word, given):
        return found[0], _AWARE if found[1] else _NAIVE
    sign = -1 if word.startswith("-") else 1
    word = word[1:] if word.startswith(("+", "-")) else word
    if word in ("inf", "infinity", "\N{INFINITY}"):
        return sign * INFINITY, None
    if (number := parse_number(word)) is not None:
        return sign * within_limit(number), _NUMBER if number else None
    if (seconds := parse_duration(word, given, day_and_week(TEXT_CALENDAR.get()))) is not None:
        return sign * within_limit(seconds), _DURATION
    if word in ("nan", "snan"):
        raise InvalidInput("NaN is not a time")
    raise InvalidInput(
        f"cannot read {given!r} as a time; write 12, 0.5, 1/3, 90min or 2026-04-03T09:30"
    )


def format_value(value: Extended, unit: Unit | None) -> str:
    """Text that `parse_value` reads back exactly."""
    if isinstance(value, float):
        return "inf" if value > 0 else "-inf"
    if unit is None or unit is Unit.NUMBER:
        return format_number(value)
    if not unit.is_dated:
        return format_duration(value, day_and_week(unit.calendar or TEXT_CALENDAR.get())[0])
    if unit.calendar is not None:
        return format_value(shown(value, unit), unit.plain)
    seconds = value % 60
    text = str(to_time(value - seconds, Unit.NAIVE)).replace(" ", "T").removesuffix(":00")
    if seconds:
        number = format_number(seconds)
        text += f":{'0' * (seconds < 10 and '/' not in number)}{number}"
    return text + ("Z" if unit is Unit.AWARE else "")


def format_time(value: TimeLike) -> str:
    """The exact text of any time value.

    >>> format_time(timedelta(minutes=90)), format_time(Fraction(1, 8))
    ('1h30min', '0.125')
    """
    return format_value(*read_value(value))
