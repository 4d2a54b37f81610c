"""Lengths of time as exact seconds, and their text."""

from __future__ import annotations

import re
from datetime import timedelta
from fractions import Fraction

from reasoner.algebra.exact import Exact, format_number, parse_number, simplest
from reasoner.errors import InvalidInput

DAY = 86400
SECONDS_IN: dict[str, Exact] = {
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), 7 * DAY),
    **dict.fromkeys(("d", "day", "days"), DAY),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **{name: Fraction(1, 1000**power) for power, name in enumerate(("ms", "us", "ns"), 1)},
}
_AMOUNT_AND_UNIT = re.compile(r"([0-9]+(?:\.[0-9]+)?(?:/[0-9]+)?) ?([a-z]+)(?:, | and | )?")
_ISO = re.compile(
    "p(?=.)(?:{0}y)?(?:{0}m)?(?:{0}w)?(?:{0}d)?(?:t(?=.)(?:{0}h)?(?:{0}m)?(?:{0}s)?)?".format(
        r"([0-9]+(?:[.,][0-9]+)?)"
    )
)
_ISO_UNITS = ("y", "mo", "w", "d", "h", "min", "s")
_VARYING = re.compile(r"y|yrs?|years?|mos?|mons?|months?")


def seconds_of(span: timedelta) -> Exact:
    """The exact length."""
    whole = span.days * DAY + span.seconds
    if type(span) is timedelta and not span.microseconds:
        return whole
    nanoseconds = span.microseconds * 1000 + getattr(span, "nanoseconds", 0)  # pandas has them
    return Fraction(whole * 10**9 + nanoseconds, 10**9) if nanoseconds else whole


def parse_duration(
    word: str, given: str, day_and_week: tuple[int, int] = (DAY, 7 * DAY)
) -> Exact | None:
    """The seconds of `90min`, `1 hour 30 minutes` or `pt1h30m`, in lower case and unsigned.

    `None` if it is no duration. Errors quote `given`.
    """
    if match := _ISO.fullmatch(word.replace(",", ".")):
        parts = [(n, unit) for n, unit in zip(match.groups(), _ISO_UNITS, strict=True) if n]
    else:
        parts = _AMOUNT_AND_UNIT.findall(word)
        if not parts or _AMOUNT_AND_UNIT.sub("", word):
            return None
    total: Exact = 0
    # Alone, `m` could be months. Beside hours or seconds it cannot.
    m_is_minutes = any(SECONDS_IN.get(unit) in (1, 3600) for _, unit in parts)
    for digits, unit in parts:
        amount = parse_number(digits) or 0
        if unit in SECONDS_IN or (unit == "m" and m_is_minutes):
            size = SECONDS_IN.get(unit, 60)
            total += amount * (size if size < DAY else day_and_week[size > DAY])
        elif unit == "m":
            raise InvalidInput(f"{given!r} could be minutes or months; write {digits[:20]}min")
        elif not _VARYING.fullmatch(unit):
            return None
        elif amount:
            raise InvalidInput(
                f"{given!r} has no fixed length, as months and years vary; give days"
            )
    return simplest(total)


def format_duration(seconds: Exact, day: int = DAY) -> str:
    """Days, hours, minutes and seconds, each if there are any."""
    text, rest = ("-", -seconds) if seconds < 0 else ("", seconds)
    for unit, size in (("d", day), ("h", 3600), ("min", 60)):
        count, rest = divmod(rest, size)
        text += f"{count}{unit}" if count else ""
    return f"{text}{format_number(rest)}s" if rest or not seconds else text
