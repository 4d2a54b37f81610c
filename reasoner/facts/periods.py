"""Calendar periods: intervals with fixed ends, which declare no variable."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from numbers import Integral
from typing import NamedTuple

from reasoner.algebra.values import Exact, Time, TimeLike, Unit, format_value, read_value, to_time
from reasoner.errors import InvalidInput
from reasoner.facts import clocks

_CALENDAR = re.compile(r"([0-9]{4})(?:-([0-9]{2})|-?w([0-9]{2}))?", re.IGNORECASE)
_TIME_OF_DAY = re.compile(r":|[0-9]t[0-9]|[0-9] ?[ap]\.?m\b", re.IGNORECASE)
_DAY = 86400
_EITHER_DATES = clocks.AS_TIME[Unit.NAIVE] | clocks.AS_TIME[Unit.AWARE]


@dataclass(frozen=True, slots=True, repr=False)
class Period:
    """What `period` returns. `period(p.first, p.last)` makes it again."""

    first: str = field(compare=False)
    last: str = field(compare=False)
    _times: tuple[Exact, Exact]
    _clocks: int

    @property
    def start(self) -> Time:
        """When it starts."""
        return to_time(self._times[0], clocks.plainest(self._clocks))

    @property
    def end(self) -> Time:
        """When it ends: for a day, at the midnight after it."""
        return to_time(self._times[1], clocks.plainest(self._clocks))

    def __str__(self) -> str:
        return f"period({', '.join(dict.fromkeys([self.first, self.last]))})"

    def __repr__(self) -> str:
        return f"period({', '.join(map(repr, dict.fromkeys([self.first, self.last])))})"


class _Stretch(NamedTuple):
    text: str
    start: Exact
    end: Exact
    clocks: int


def period(first: TimeLike | Period, last: TimeLike | Period | None = None) -> Period:
    """A year, a month, an ISO week or a day; or from the start of `first` to the end of `last`.

    It stands wherever an interval can in a fact or a query. A date with a time of day, a duration
    or a plain number is that instant, but a whole number alone is a year. In a base of dates with
    time zones, the days of the calendar are those of UTC.

    >>> april = period("2026-04")
    >>> print(april, april.start, april.end)
    period(2026-04) 2026-04-01 00:00:00 2026-05-01 00:00:00
    >>> kb = KnowledgeBase()
    >>> _ = kb.relate("war", "within", period("1861", "1865"))
    >>> kb.relation("war", april)
    Relation('before')
    """
    if last is None and isinstance(first, Integral) and not isinstance(first, bool):
        first = f"{first:04}"
        if not _CALENDAR.fullmatch(first):
            raise InvalidInput(f"the year {int(first)} lies outside the years 1 to 9999")
    last = first if last is None else last
    opening = _stretch(first.first if isinstance(first, Period) else first)
    closing = _stretch(last.last if isinstance(last, Period) else last)
    admitted = clocks.shared(opening.clocks, closing.clocks)
    if closing.start < opening.start and closing.end <= opening.start:
        raise InvalidInput(f"a period cannot run back from {opening.text} to {closing.text}")
    return Period(opening.text, closing.text, (opening.start, closing.end), admitted)


def times_of(period: Period) -> tuple[Exact, Exact]:
    """The exact start and end."""
    return period._times


def clocks_of_period(period: Period) -> int:
    """The clocks that it admits."""
    return period._clocks


def _stretch(given: TimeLike) -> _Stretch:
    if isinstance(given, str) and (match := _CALENDAR.fullmatch(given.strip())):
        return _of_calendar(*match.groups())
    value, unit = read_value(given)
    if isinstance(value, float):
        raise InvalidInput("a period has fixed ends, so neither can be infinite")
    text = format_value(value, unit)
    is_day = (
        not _TIME_OF_DAY.search(given)
        if isinstance(given, str)
        else not isinstance(given, datetime)
    )
    if unit is Unit.NAIVE and is_day and value % _DAY == 0:
        return _Stretch(text.partition("T")[0], value, value + _DAY, _EITHER_DATES)
    text += ".0" if _CALENDAR.fullmatch(text) else ""  # a plain number, and no year
    return _Stretch(text, value, value, clocks.AS_TIME[unit])


def _of_calendar(year: str, month: str | None, week: str | None) -> _Stretch:
    text = f"{year}-W{week}" if week else f"{year}-{month}" if month else year
    try:
        if week:
            first = date.fromisocalendar(int(year), int(week), 1)
            last = date.fromisocalendar(int(year), int(week), 7)
        else:
            first = date(int(year), int(month or 1), 1)
            last = date(first.year, 12, 31)
            if month and first.month < 12:
                last = first.replace(month=first.month + 1) - timedelta(days=1)
    except ValueError as error:
        raise InvalidInput(f"{text!r} is no period of the calendar: {error}") from None
    start, end = ((day - date(1970, 1, 1)).days * _DAY for day in (first, last))
    return _Stretch(text, start, end + _DAY, _EITHER_DATES)
