"""The calendars of an MS Project document."""

from __future__ import annotations

from calendar import monthrange
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from typing import NamedTuple

from reasoner import limits
from reasoner.algebra.durations import DAY
from reasoner.algebra.shifts import date_of, too_many_days
from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.errors import InvalidInput
from reasoner.formats.ms_project.markup import Element

_USUAL = "08:00-12:00, 13:00-17:00"
_DAY_TYPES = {2: "Mon", 3: "Tue", 4: "Wed", 5: "Thu", 6: "Fri", 7: "Sat", 1: "Sun"}
_WEEKDAYS = list(_DAY_TYPES.values())
# The weekdays that a `MonthItem` counts: any, those of the week, those of the weekend, or one.
_MONTH_ITEMS = [range(7), range(5), (5, 6), *([day] for day in (6, 0, 1, 2, 3, 4, 5))]
_LAST = 4  # as a `MonthPosition`
_DAILY, _YEARLY_ON, _YEARLY_AT, _MONTHLY_ON, _MONTHLY_AT, _WEEKLY, _EVERY_FEW_DAYS = range(1, 8)
_MOST_DAYS = 50 * limits.OCCURRENCES  # that the periods of all calendars may cover together


class _Hours(NamedTuple):
    week: dict[str, str]
    special: dict[date, str]


class Calendars:
    """Each is worked out when it is first asked for."""

    def __init__(self, project: Element) -> None:
        self._project = project
        self._elements = {c.text("UID"): c for c in project.all("Calendars", "Calendar")}
        self._made: dict[str, WorkCalendar] = {}
        self._days_covered = 0
        stated = project.text("CalendarUID")
        self.main = stated if stated in self._elements else next(iter(self._elements), "")

    def __contains__(self, uid: str) -> bool:
        return uid in self._elements

    def name(self, uid: str) -> str:
        """What its tool calls it."""
        return (self._elements[uid].text("Name") if uid in self else "")[:60] or "Standard"

    def __getitem__(self, uid: str) -> WorkCalendar:
        if uid not in self._made:
            lineage = self._lineage(uid)
            # Most calendars of resources only repeat their base.
            is_alias = len(lineage) > 1 and not any(group.groups for group in lineage[0].groups)
            is_alias = is_alias and lineage[0] not in self._lineage(lineage[1].text("UID"))
            self._made[uid] = self[lineage[1].text("UID")] if is_alias else self._make(lineage)
        return self._made[uid]

    def _lineage(self, uid: str) -> list[Element]:
        """A calendar, its base, and so on."""
        found: list[Element] = []
        while (element := self._elements.get(uid)) and element not in found:
            if len(found) == limits.NESTING:
                raise element.error(f"calendars may be derived at most {limits.NESTING} deep")
            found.append(element)
            uid = element.text("BaseCalendarUID")
        return found

    def _make(self, lineage: list[Element]) -> WorkCalendar:
        hours = _Hours(dict.fromkeys(_WEEKDAYS[:5], _USUAL), {})
        for element in reversed(lineage):
            self._lay_over(hours, element)
        day, week = (self._project.whole(f"MinutesPer{unit}") for unit in ("Day", "Week"))
        try:
            return WorkCalendar(
                hours=hours.week,
                exceptions=hours.special,
                hours_per_day=timedelta(minutes=day) if 0 < day * 60 <= DAY else None,
                hours_per_week=timedelta(minutes=week) if 0 < week * 60 <= 7 * DAY else None,
            )
        except InvalidInput as error:
            raise lineage[0].error(error.message) from None

    def _lay_over(self, hours: _Hours, calendar: Element) -> None:
        hours.week.update(_week_of(calendar))
        inherited = set(hours.special)
        for work_week in calendar.all("WorkWeeks", "WorkWeek"):
            week = _week_of(work_week)
            for day in self._period(work_week):
                if _WEEKDAYS[day.weekday()] in week and day not in inherited:
                    hours.special[day] = week[_WEEKDAYS[day.weekday()]]
        # Before 2007 an exception was a weekday of type 0. Later files repeat them in that form.
        exceptions = list(calendar.all("Exceptions", "Exception")) or [
            day for day in calendar.all("WeekDays", "WeekDay") if not day.whole("DayType")
        ]
        for exception in sorted(exceptions, key=lambda e: e.whole("Type", _DAILY) == _DAILY):
            if days := list(self._period(exception)):
                recurs = _recurrence(exception, days[0], self._project.whole("WeekStartDay"))
                hours.special.update(dict.fromkeys(filter(recurs, days), _hours_of(exception)))

    def _period(self, element: Element) -> Iterator[date]:
        for period in element.all("TimePeriod"):
            first, last = period.date("FromDate"), period.date("ToDate")
            if first is not None and last is not None:
                self._days_covered += max(0, last - first) // DAY
                if self._days_covered > _MOST_DAYS:
                    raise too_many_days().at(None, period.line)
                yield from map(date_of, range(first // DAY, last // DAY + 1))


def _week_of(element: Element) -> dict[str, str]:
    days = (*element.all("WeekDays", "WeekDay"), *element.all("WeekDay"))
    return {
        _DAY_TYPES[day.whole("DayType")]: _hours_of(day)
        for day in days
        if day.whole("DayType") in _DAY_TYPES and (day.groups or day.text("DayWorking"))
    }


def _hours_of(day: Element) -> str:
    shifts = sorted(
        f"{shift.text('FromTime')[:8]}-{shift.text('ToTime')[:8]}"
        for shift in day.all("WorkingTimes", "WorkingTime")
        if shift.text("FromTime") and shift.text("ToTime")
    )
    return ", ".join(shifts) or _USUAL if day.flag("DayWorking", bool(shifts)) else ""


def _recurrence(exception: Element, first: date, week_start: int) -> Callable[[date], bool]:
    """Whether an exception falls on a day of its period. A week starts on Sunday at 0."""
    kind, every = exception.whole("Type", _DAILY), max(1, exception.whole("Period", 1))
    weekdays, month = exception.whole("DaysOfWeek"), exception.whole("Month") + 1
    item, position = exception.whole("MonthItem"), exception.whole("MonthPosition")
    month_day = exception.whole("MonthDay", first.day)
    if item not in range(len(_MONTH_ITEMS)) or position not in range(_LAST + 1):
        raise exception.error("its <MonthItem> or <MonthPosition> names no day of a month")

    def week_number(day: date) -> int:
        return (day.toordinal() - week_start) // 7

    def is_its_day_of_the_month(day: date) -> bool:
        opens_on, length = monthrange(day.year, day.month)
        if kind in (_YEARLY_ON, _MONTHLY_ON):
            return day.day == min(month_day, length)
        counted = [n + 1 for n in range(length) if (opens_on + n) % 7 in _MONTH_ITEMS[item]]
        return day.day == counted[-1 if position == _LAST else position]

    def recurs(day: date) -> bool:
        if kind in (_YEARLY_ON, _YEARLY_AT):
            return day.month == month and is_its_day_of_the_month(day)
        if kind in (_MONTHLY_ON, _MONTHLY_AT):
            months = 12 * (day.year - first.year) + day.month - first.month
            return months % every == 0 and is_its_day_of_the_month(day)
        if kind == _WEEKLY:
            is_named = weekdays >> day.isoweekday() % 7 & 1
            return bool(is_named) and (week_number(day) - week_number(first)) % every == 0
        return kind not in (_DAILY, _EVERY_FEW_DAYS) or (day - first).days % every == 0

    return recurs
