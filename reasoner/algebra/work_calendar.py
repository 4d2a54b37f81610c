"""`WorkCalendar`: when work goes on, and its one line of text."""

from __future__ import annotations

import math
import os
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextvars import ContextVar, copy_context
from datetime import date, timedelta, tzinfo
from fractions import Fraction
from typing import Any, ClassVar, TypeVar

from reasoner import limits
from reasoner.algebra import shifts
from reasoner.algebra.dates import UTC_EPOCH, outside_the_calendar
from reasoner.algebra.durations import DAY, format_duration, parse_duration, seconds_of
from reasoner.algebra.exact import Exact, parse_number, simplest
from reasoner.algebra.shifts import Shifts
from reasoner.algebra.work_clock import WorkClock, length_of, weekday_of
from reasoner.errors import InvalidInput

_T = TypeVar("_T")
_USUAL_DAYS, _USUAL_HOURS = "Mon-Fri", "08:00-12:00, 13:00-17:00"
_SETTING = re.compile(r"(holidays|day|week|zone)\s+(.+)", re.IGNORECASE | re.DOTALL)
_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_SPECIAL_DAYS = re.compile(rf"({_DATE}(?:\.\.{_DATE})?)\s+(.+)", re.DOTALL)
_WEEKDAYS_AND_HOURS = re.compile(r"([^0-9]+)(.*)", re.DOTALL)


class WorkCalendar:
    """The hours in which work goes on. It is immutable, and `WorkCalendar(str(c)) == c`.

    `days` are weekdays, or the whole text of a calendar, to which the other arguments add. `hours`
    may map weekdays to their hours, and `exceptions` maps dates to theirs. A shift may pass
    midnight, and belongs to the day on which it begins. `holidays` are dates, pairs of a first and
    a last date, or the path of an iCalendar file.

    In text, `1d` is the commonest length of a working day and `1w` that of the week, unless
    `hours_per_day` and `hours_per_week` say otherwise. With a `zone`, dates that have a time zone
    are read on the wall clock there.

    >>> print(WorkCalendar("Mon-Thu", "09:00-17:00", holidays=["2026-12-24..2026-12-28"]))
    Mon-Thu 09:00-17:00; holidays 2026-12-24, 2026-12-28
    """

    __slots__ = ("_clock", "_day_and_week", "_text", "_zone")

    # Set by `reasoner.formats.holidays`, which lies above this package.
    _read_holidays: ClassVar[Callable[[Any], Iterable[tuple[date, date]]]]

    def __init__(
        self,
        days: str | Iterable[str | int] | None = None,
        hours: str | Iterable[Any] | Mapping[Any, Any] | None = None,
        holidays: Iterable[Any] | str | date | os.PathLike[str] = (),
        exceptions: Mapping[Any, Any] | None = None,
        *,
        hours_per_day: float | Fraction | timedelta | str | None = None,
        hours_per_week: float | Fraction | timedelta | str | None = None,
        zone: str | tzinfo | None = None,
    ) -> None:
        draft = _Draft()
        if isinstance(days, str) and re.search("[0-9;]", days):
            if hours is not None:
                raise InvalidInput(f"{days[:60]!r} is a whole calendar, so it takes no `hours`")
            draft.read(days)
        else:
            draft.set_week(days, hours)
        draft.add_holidays(_listed(holidays))
        if not isinstance(exceptions, Mapping | None):
            raise InvalidInput(f"exceptions map dates to their hours, unlike {exceptions!r}")
        for dates, own in (exceptions or {}).items():
            draft.add_special(dates, shifts.read_shifts(own))
        for key, value in ("day", hours_per_day), ("week", hours_per_week), ("zone", zone):
            if value is not None:
                draft.settings[key] = value
        self._clock, self._day_and_week, self._zone, self._text = draft.finished()

    @property
    def day(self) -> timedelta:
        """The working time that `1d` stands for."""
        return timedelta(seconds=self._day_and_week[0])

    @property
    def week(self) -> timedelta:
        """The working time that `1w` stands for."""
        return timedelta(seconds=self._day_and_week[1])

    def __eq__(self, other: object) -> bool:
        return self._text == other._text if isinstance(other, WorkCalendar) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._text)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"WorkCalendar({self._text!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return WorkCalendar, (self._text,)


class _Draft:
    """A calendar while its parts are gathered."""

    def __init__(self) -> None:
        self.week: dict[int, Shifts] = {}
        self.special: dict[int, Shifts] = {}
        self.settings: dict[str, Any] = {}

    def read(self, text: str) -> None:
        for clause in filter(None, map(str.strip, text.split(";"))):
            if match := _SETTING.fullmatch(clause):
                if match[1].lower() == "holidays":
                    self.add_holidays(match[2].split(","))
                else:
                    self.settings[match[1].lower()] = match[2]
            elif match := _SPECIAL_DAYS.fullmatch(clause):
                self.add_special(match[1], shifts.read_shifts(match[2]))
            elif match := _WEEKDAYS_AND_HOURS.fullmatch(clause):
                self.set_week(match[1], match[2] or None)
            else:
                raise InvalidInput(
                    f"cannot read {clause[:60]!r}; write a calendar as in "
                    "'Mon-Fri 09:00-17:00; holidays 2026-12-25'"
                )

    def set_week(self, days: Any, hours: Any) -> None:
        if isinstance(hours, Mapping):
            parts = [(() if days is None else days, _USUAL_HOURS), *hours.items()]
        else:
            days = _USUAL_DAYS if days is None else days
            parts = [(days, _USUAL_HOURS if hours is None else hours)]
        for weekdays, own in parts:
            self.week |= dict.fromkeys(shifts.read_weekdays(weekdays), shifts.read_shifts(own))

    def add_holidays(self, holidays: Iterable[Any]) -> None:
        for dates in holidays:
            self.add_special(dates, (), replaces=False)

    def add_special(self, dates: Any, hours: Shifts, replaces: bool = True) -> None:
        for day in shifts.read_dates(dates):
            if replaces or day not in self.special:
                self.special[day] = hours
        if len(self.special) > limits.OCCURRENCES:
            raise shifts.too_many_days()

    def finished(self) -> tuple[WorkClock, tuple[int, int], tzinfo | None, str]:
        """The clock, the seconds of a day and a week, the zone, and the text."""
        week = [self.week.get(day, ()) for day in range(7)]
        lengths = Counter(length_of(hours) for hours in week if hours)
        if not lengths:
            raise InvalidInput("a calendar needs working hours on at least one weekday")
        special = {d: own for d, own in sorted(self.special.items()) if own != week[weekday_of(d)]}
        _check_nights(week, special)
        clauses = [
            f"{shifts.format_weekdays(days)} {shifts.format_shifts(hours)}"
            for hours, days in _by_hours(enumerate(week)).items()
            if hours
        ]
        for hours, days in _by_hours(special.items()).items():
            dates, own = shifts.format_dates(days), shifts.format_shifts(hours)
            clauses += [f"{d} {own}" for d in dates.split(", ")] if own else [f"holidays {dates}"]
        seconds = {
            "day": max(lengths, key=lambda length: (lengths[length], length)),
            "week": sum(lengths.elements()),
        }
        for key, usual in seconds.items():
            if key in self.settings and (given := _seconds(self.settings[key], key)) != usual:
                seconds[key] = given
                clauses.append(f"{key} {format_duration(given, given + 1)}")
        zone = _zone(self.settings["zone"]) if "zone" in self.settings else None
        text = "; ".join(clauses + ([f"zone {zone}"] if zone else []))
        return WorkClock(week, special), (seconds["day"], seconds["week"]), zone, text


def _by_hours(days: Iterable[tuple[int, Shifts]]) -> dict[Shifts, list[int]]:
    groups: dict[Shifts, list[int]] = {}
    for day, hours in days:
        groups.setdefault(hours, []).append(day)
    return groups


def _check_nights(week: list[Shifts], special: dict[int, Shifts]) -> None:
    def overlap(today: Shifts, tomorrow: Shifts) -> bool:
        return bool(today and tomorrow) and today[-1][1] > DAY + tomorrow[0][0]

    late = [shifts.format_weekdays([d]) for d in range(7) if overlap(week[d], week[(d + 1) % 7])]
    for day in (day - before for day in special if special[day] for before in (1, 0)):
        if overlap(*(special.get(d, week[weekday_of(d)]) for d in (day, day + 1))):
            late.append(str(shifts.date_of(day)))
    if late:
        raise InvalidInput(f"the night shift of {late[0]} runs into the hours of the next day")


def _listed(holidays: Any) -> Iterable[Any]:
    if isinstance(holidays, str) and re.fullmatch(rf"(?:{_DATE}|\.\.|[, ])+", holidays):
        return holidays.split(",")
    if isinstance(holidays, str | os.PathLike):
        return WorkCalendar._read_holidays(holidays)
    return holidays if isinstance(holidays, Iterable) else [holidays]


def _seconds(given: Any, what: str) -> int:
    text = str(given).strip().lower()
    if isinstance(given, timedelta):
        seconds: Exact | None = seconds_of(given)
    elif (hours := parse_number(text)) is not None:
        seconds = round(hours * 3600)
    else:
        seconds = parse_duration(text, text[:60], (0, 0))  # days cannot say what a day is
    if not isinstance(seconds, int) or not 0 < seconds <= (DAY if what == "day" else 7 * DAY):
        raise InvalidInput(f"{given!r} cannot be the working hours of a {what}; write them as 7.5")
    return seconds


def _zone(given: Any) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(str(given))
    except (LookupError, ValueError, OSError):
        raise InvalidInput(
            f"no time zone is named {str(given)[:60]!r}; write a place, as in Europe/Paris"
        ) from None


def as_calendar(given: WorkCalendar | str) -> WorkCalendar:
    """What `calendar=` is given, as a calendar."""
    if not isinstance(given, WorkCalendar | str):
        raise InvalidInput(f"expected a WorkCalendar or its text, not {given!r}")
    return given if isinstance(given, WorkCalendar) else WorkCalendar(given)


def clock_of(calendar: WorkCalendar) -> WorkClock:
    """Its map between dates and working seconds."""
    return calendar._clock


def day_and_week(calendar: WorkCalendar | None) -> tuple[int, int]:
    """The seconds of `1d` and of `1w`."""
    return (DAY, 7 * DAY) if calendar is None else calendar._day_and_week


def wall_time(calendar: WorkCalendar, utc: Exact) -> Exact:
    """What the calendar's wall clock shows. It stands still while an hour is repeated."""
    if calendar._zone is None:
        raise InvalidInput(
            "the calendar has no time zone, so dates cannot have one; give it one, as in "
            "WorkCalendar(zone='Europe/Paris') or 'Mon-Fri 09:00-17:00; zone Europe/Paris'"
        )
    try:
        local = (UTC_EPOCH + timedelta(seconds=math.floor(utc))).astimezone(calendar._zone)
    except OverflowError:
        raise outside_the_calendar("a date in the calendar's zone") from None
    offset = seconds_of(local.utcoffset() or timedelta())
    if not local.fold:
        return simplest(utc + offset)
    ahead = range(math.floor(utc), math.floor(utc) + DAY)
    zone = calendar._zone
    repeated = bisect_left(
        ahead, True, key=lambda t: not (UTC_EPOCH + timedelta(seconds=t)).astimezone(zone).fold
    )
    return ahead[repeated] + offset


# Text does not say whose days it counts, so readers and writers of it look here.
TEXT_CALENDAR: ContextVar[WorkCalendar | None] = ContextVar("calendar", default=None)


def in_days_of(calendar: WorkCalendar | None, work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`, in which `1d` and `1w` are the calendar's, and steps are working time.

    Keep it to parsing and printing: `work` must not assert into a base without that calendar.
    """
    context = copy_context()  # unlike a `with` block, no interrupt can leave this one open
    context.run(TEXT_CALENDAR.set, calendar)
    return context.run(work, *arguments)
