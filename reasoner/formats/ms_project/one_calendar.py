"""Choosing the one calendar of a plan, and naming what it cannot express."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from reasoner import limits
from reasoner.algebra.durations import DAY
from reasoner.algebra.work_calendar import WorkCalendar, clock_of
from reasoner.errors import InvalidInput
from reasoner.formats.ms_project.calendars import Calendars
from reasoner.formats.ms_project.markup import Element
from reasoner.formats.notes import listed
from reasoner.formats.options import OWN_CALENDAR, ReadOptions

_SHOWN, _MINUTE = 10, 60


class OneCalendar:
    """`staff` holds the resources that work on each task, but for summaries."""

    def __init__(
        self, project: Element, staff: dict[Element, list[Element]], options: ReadOptions
    ) -> None:
        self._calendars, self._options = Calendars(project), options
        self._misfits: dict[str, dict[str, None]] = {}  # by cause, the names of the tasks
        self._differ = cache(self._differ_between)
        uids = {self._uid_of(task) for task in staff}
        self._uid = uids.pop() if len(uids) == 1 else self._calendars.main
        self._own = self._calendars[self._uid]
        self.calendar: WorkCalendar = options.calendar_for(self._own) or self._own
        self._is_nonstop = self.calendar == WorkCalendar(
            "Mon-Sun 00:00-24:00",
            hours_per_day=self.calendar.day,
            hours_per_week=self.calendar.week,
        )
        self._waiting: set[Element] = set()  # for resources with other hours
        self._away: dict[str, None] = {}
        dates = [date for task in staff for date in _stored(task)]
        whole_plan = min(dates, default=0) // DAY, max(dates, default=0) // DAY
        for task, resources in staff.items():
            uid = self._uid_of(task)
            if self._calendars[uid] != self._own and (not dates or self._differ(uid, *whole_plan)):
                self._misfit(task, f"tasks on the calendar {self._calendars.name(uid)!r}")
            if not task.flag("IgnoreResourceCalendar") and not task.text("ActualFinish"):
                for resource in resources:
                    self._check_resource(task, resource)

    def _uid_of(self, element: Element) -> str:
        uid = element.text("CalendarUID")
        return uid if uid in self._calendars else self._calendars.main

    def _check_resource(self, task: Element, resource: Element) -> None:
        uid, days = self._uid_of(resource), [date // DAY for date in _stored(task)]
        if self._calendars[uid] not in (self._own, self._calendars[self._calendars.main]):
            if days and self._differ(uid, days[0], days[-1]):
                self._misfit(task, "tasks whose resources then work other hours")
                self._waiting.add(task)
            else:
                self._away[resource.text("Name")] = None

    def _differ_between(self, uid: str, first: int, last: int) -> bool:
        ours, theirs = clock_of(self._own), clock_of(self._calendars[uid])
        days = range(first, last + 1)[: limits.OCCURRENCES]
        return any(ours.shifts_on(day) != theirs.shifts_on(day) for day in days)

    def _misfit(self, task: Element, cause: str) -> None:
        self._misfits.setdefault(cause, {})[task.text("Name") or task.text("UID")] = None

    def stretched(self, task: Element) -> int | None:
        """From a task's start to its finish, if splits or its resources' hours have set them."""
        dates, length = _stored(task), task.length("Duration")
        if len(dates) < 2 or not length or self._calendars[self._uid_of(task)] != self._own:
            return None
        first, last = map(clock_of(self._own).worked, dates)
        # Only a tool that schedules writes these, and a hand that edits a duration leaves them.
        is_worked_out = task.text("EarlyFinish") and task.length("RemainingDuration") == length
        is_split = is_worked_out and last - first >= length + _MINUTE
        return int(last - first) if first < last and (is_split or task in self._waiting) else None

    def elapsed(self, task: Element, what: str, since: int | None, seconds: int) -> int:
        """The working time in an elapsed duration or lag, where the tool has put it."""
        if self._is_nonstop or not seconds:
            return seconds
        self._misfit(task, f"elapsed {what}s")
        if since is None:
            return seconds * int(self.calendar.day.total_seconds()) // DAY
        worked = clock_of(self.calendar).worked
        return int(worked(since + seconds) - worked(since))

    def notes(self) -> Iterator[str]:
        """What is read on the one calendar though it has another. Unasked, that is refused."""
        causes = [f"{cause} ({listed(names, _SHOWN)})" for cause, names in self._misfits.items()]
        name = self._calendars.name(self._uid)
        if causes and self._options.calendar is None:
            raise InvalidInput(
                f"one calendar cannot express {'; '.join(causes)}; to read them on the plan's "
                f"calendar {name!r}, use --calendar {OWN_CALENDAR} (in Python "
                f"calendar={OWN_CALENDAR!r}), or give another"
            )
        if self._options.calendar not in (None, OWN_CALENDAR, self._own):
            yield f"the given calendar takes the place of the plan's, {name!r}, and of its holidays"
        yield from (f"read on the one calendar: {cause}" for cause in causes)
        if self._away:
            yield (
                "resources have other hours, though not during their tasks as now planned, and "
                f"those are not read: {listed(self._away)}"
            )


def _stored(task: Element) -> list[int]:
    return [date for date in map(task.date, ("Start", "Finish")) if date is not None]
