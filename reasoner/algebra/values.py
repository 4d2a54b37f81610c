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
from typing import Any, TypeAlias

from reasoner import limits
from reasoner.errors import InvalidInput, TooLarge

Exact: TypeAlias = int | Fraction
Extended: TypeAlias = Exact | float  # a float here is always an infinity
Time: TypeAlias = Exact | datetime | timedelta
TimeLike: TypeAlias = Time | float | Decimal | date | str

INFINITY = math.inf
_EPOCH = datetime(1970, 1, 1)
_LARGEST: int = 10**limits.NUMBER_DIGITS
_CALENDAR = range(-62135596800, 253402300800)  # the seconds of the years 1 to 9999


class Unit(Enum):
    """What a value was given as. Plain zero and the infinities have no unit and mix with all."""

    NUMBER = "plain numbers"
    DURATION = "durations"
    NAIVE = "dates without a time zone"
    AWARE = "dates with a time zone"

    __hash__ = object.__hash__  # Enum's own is a Python function, and every assertion hashes one


def common_unit(first: Unit | None, second: Unit | None) -> Unit | None:
    """The unit of two values that stand together."""
    if first is None or second is None or first is second:
        return first or second
    raise InvalidInput(f"cannot mix {first.value} with {second.value}")


def simplest(value: Exact) -> Exact:
    """An `int` where the value is whole."""
    return value.numerator if value.denominator == 1 else value


def read_value(value: Any) -> tuple[Extended, Unit | None]:
    """The exact value and the unit of anything that users may give as a time.

    >>> read_value(0.1)[0], read_value("90min")[0]
    (Fraction(1, 10), 5400)
    """
    if type(value) is int and abs(value) < _LARGEST:
        return value, Unit.NUMBER if value else None
    if isinstance(value, str):
        return parse_value(value)
    if isinstance(value, timedelta):
        return _seconds(value), Unit.DURATION
    if isinstance(value, date):
        return _read_date(value)
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.datetime64 | numpy.timedelta64):
        return _read_numpy_time(value, numpy)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        exact = simplest(Fraction(int(value.numerator), int(value.denominator)))
        return _within_limit(exact), Unit.NUMBER if exact else None
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return parse_value(str(value))  # the shortest decimal that reads back as this float
    raise InvalidInput(f"expected a number, a date or a duration, not {value!r}")


def _too_many_digits() -> TooLarge:
    return TooLarge(f"a number may have at most {limits.NUMBER_DIGITS} digits")


def _within_limit(value: Exact) -> Exact:
    """Reading and printing share this limit, so whatever is accepted or printed reads back."""
    if max(abs(value.numerator), value.denominator) >= _LARGEST:
        raise _too_many_digits()
    return value


def _in_calendar(seconds: Exact, given: object) -> Exact:
    if math.floor(seconds) not in _CALENDAR:
        raise InvalidInput(f"{given} lies outside the years 1 to 9999, in UTC")
    return simplest(seconds)


def _seconds(span: timedelta) -> Exact:
    nanoseconds = span.microseconds * 1000 + getattr(span, "nanoseconds", 0)  # pandas has them
    return simplest(span.days * 86400 + span.seconds + Fraction(nanoseconds, 10**9))


def _read_date(day: date) -> tuple[Exact, Unit]:
    if not isinstance(day, datetime):
        return (day - _EPOCH.date()).days * 86400, Unit.NAIVE
    if day != day:
        raise InvalidInput("NaT is not a time")
    offset = day.utcoffset()
    on_the_wall = _seconds(day.replace(tzinfo=None) - _EPOCH)
    if offset is None:
        return on_the_wall, Unit.NAIVE
    return _in_calendar(on_the_wall - _seconds(offset), day), Unit.AWARE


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
    return (_in_calendar(seconds, value), Unit.NAIVE) if is_date else (seconds, Unit.DURATION)


def to_time(value: Exact, unit: Unit | None) -> Time:
    """The value as users see it in that unit. Never rounds."""
    if unit is None or unit is Unit.NUMBER:
        return simplest(value)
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
        return (_EPOCH + span).replace(tzinfo=UTC if unit is Unit.AWARE else None)
    except OverflowError:
        raise InvalidInput(f"{format_number(value)} seconds is outside the calendar") from None


_SECONDS_IN: dict[str, Exact] = {
    **dict.fromkeys(("w", "week", "weeks"), 604800),
    **dict.fromkeys(("d", "day", "days"), 86400),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("s", "sec", "second", "seconds"), 1),
    **{name: Fraction(1, 1000**power) for power, name in enumerate(("ms", "us", "ns"), 1)},
}
_NUMPY_TICKS: dict[str, Exact] = {
    **{"W": 604800, "D": 86400, "h": 3600, "m": 60, "s": 1},
    **{name: Fraction(1, 1000**n) for n, name in enumerate(("ms", "us", "ns", "ps", "fs"), 1)},
}
_AMOUNT = r"[0-9]+(?:\.[0-9]+)?"
_DECIMAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e([+-]?[0-9]+))?")
_RATIO = re.compile(r"([0-9]+)/([0-9]+)")
_AMOUNT_AND_UNIT = re.compile(rf"({_AMOUNT}(?:/[0-9]+)?) ?([a-z]+) ?")
_ISO_DURATION = re.compile(
    rf"p(?=.)(?:({_AMOUNT})w)?(?:({_AMOUNT})d)?"
    rf"(?:t(?=.)(?:({_AMOUNT})h)?(?:({_AMOUNT})m)?(?:({_AMOUNT})s)?)?"
)
_ISO_DATE = re.compile(
    r"([0-9]{4}-[0-9]{2}-[0-9]{2})"
    r"(?:[t ]([0-9]{2}:[0-9]{2})(?::([0-9]{2}(?:\.[0-9]+)?|[0-9]+/[0-9]+))? ?(z|[+-][0-9:]{2,8})?)?"
)
_LOCAL_DATE = re.compile(r"[0-9]{1,4}([/.-])[0-9]{1,2}\1[0-9]{2,4}\b")


def parse_value(text: str) -> tuple[Extended, Unit | None]:
    """Read `12`, `-0.5`, `1e9`, `1/3`, `inf`, `90min`, `1h30min`, `PT1H30M` or an ISO 8601 date."""
    if len(text) > 2 * limits.NUMBER_DIGITS + 100:
        raise _too_many_digits()
    word = text.strip().lower().replace("\N{MINUS SIGN}", "-")
    if match := _ISO_DATE.fullmatch(word):
        return _parse_date(text, *match.groups(""))
    sign = -1 if word.startswith("-") else 1
    word = word[1:] if word.startswith(("+", "-")) else word
    if word in ("inf", "infinity", "\N{INFINITY}"):
        return sign * INFINITY, None
    if (number := _parse_number(word)) is not None:
        return sign * _within_limit(number), Unit.NUMBER if number else None
    if (seconds := _parse_duration(word)) is not None:
        return sign * _within_limit(simplest(seconds)), Unit.DURATION
    raise InvalidInput(_complaint(text.strip()[:60], word))


def _complaint(text: str, word: str) -> str:
    if word in ("nan", "snan"):
        return "NaN is not a time"
    if _LOCAL_DATE.match(word):
        return f"the date {text!r} is ambiguous; write year-month-day, as in 2026-04-03"
    if re.fullmatch(r"p[0-9.]+[ym].*|[0-9.]+ ?(months?|years?|y)", word):
        return f"{text!r} has no fixed length, as months and years vary; give days"
    return f"cannot read {text!r} as a time; write 12, 0.5, 1/3, 90min or 2026-04-03T09:30"


def _parse_number(word: str) -> Exact | None:
    if match := _RATIO.fullmatch(word):
        _check_digits(*match.groups())
        if not int(match[2]):
            raise InvalidInput(f"{word[:60]} divides by zero")
        return simplest(Fraction(int(match[1]), int(match[2])))
    if not (match := _DECIMAL.fullmatch(word)):
        return None
    _check_digits(word.partition("e")[0].replace(".", ""))
    if (match[1] and abs(int(match[1][:20])) > limits.NUMBER_EXPONENT) or len(match[1] or "") > 20:
        raise TooLarge(f"the exponent of {word[:60]} is past the limit of {limits.NUMBER_EXPONENT}")
    return int(word) if word.isdigit() else simplest(Fraction(word))


def _check_digits(*digit_strings: str) -> None:
    if any(len(digits) > limits.NUMBER_DIGITS for digits in digit_strings):
        raise _too_many_digits()


def _parse_duration(word: str) -> Exact | None:
    if match := _ISO_DURATION.fullmatch(word):
        parts = list(zip(match.groups("0"), ("w", "d", "h", "min", "s"), strict=True))
    else:
        parts = _AMOUNT_AND_UNIT.findall(word)
        if not parts or _AMOUNT_AND_UNIT.sub("", word):
            return None
    if any(unit not in _SECONDS_IN for _, unit in parts):
        return None
    return sum((_parse_number(amount) or 0) * _SECONDS_IN[unit] for amount, unit in parts)


def _parse_date(text: str, day: str, minute: str, second: str, zone: str) -> tuple[Exact, Unit]:
    past_the_minute = _parse_number(second) or 0
    try:
        moment = datetime.fromisoformat(f"{day}T{minute or '00:00'}{zone.upper()}")
        if past_the_minute >= 60:
            raise ValueError("second must be below 60")
    except ValueError as error:
        raise InvalidInput(f"{text.strip()[:60]!r} is not a date: {error}") from None
    seconds, unit = _read_date(moment)
    return _within_limit(_in_calendar(seconds + past_the_minute, text)), unit


def format_number(value: Exact) -> str:
    """A whole number, a decimal that ends soon, or a ratio."""
    if _within_limit(value).denominator == 1:
        return str(value.numerator)
    places = value.denominator.bit_length()
    if places + value.numerator.bit_length() > 1500 or 10**places % value.denominator:
        return str(value)
    digits = str(int(abs(value) * 10**places)).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def format_value(value: Extended, unit: Unit | None) -> str:
    """Text that `parse_value` reads back exactly."""
    if isinstance(value, float):
        return "inf" if value > 0 else "-inf"
    if unit is None or unit is Unit.NUMBER:
        return format_number(value)
    if unit is Unit.DURATION:
        return _format_duration(value)
    seconds = value % 60
    text = str(to_time(value - seconds, Unit.NAIVE)).replace(" ", "T").removesuffix(":00")
    if seconds:
        number = format_number(seconds)
        text += f":{'0' * (seconds < 10 and '/' not in number)}{number}"
    return text + ("Z" if unit is Unit.AWARE else "")


def _format_duration(seconds: Exact) -> str:
    text, rest = ("-", -seconds) if seconds < 0 else ("", seconds)
    for unit in ("d", "h", "min"):
        count = rest // _SECONDS_IN[unit]
        rest -= count * _SECONDS_IN[unit]
        text += f"{count}{unit}" if count else ""
    return f"{text}{format_number(rest)}s" if rest or not seconds else text


def format_time(value: TimeLike) -> str:
    """The exact text of any time value.

    >>> format_time(timedelta(minutes=90)), format_time(Fraction(1, 8))
    ('1h30min', '0.125')
    """
    return format_value(*read_value(value))
