"""The occurrences of repeating events. They are counted before any is made."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import islice, takewhile
from typing import Any

import recurring_ical_events
from dateutil.rrule import rrulestr  # type: ignore[import-untyped, unused-ignore]
from icalendar import Calendar, vRecur

from reasoner import limits
from reasoner.errors import InvalidInput, TooLarge

_MARGIN = timedelta(days=2)  # more than any two time zones differ


def listed_under(event: Any, key: str) -> list[Any]:
    """The values of a property that may be given several times."""
    found = event.get(key, [])
    return found if isinstance(found, list) else [found]


def on_the_wall(moment: Any) -> datetime:
    """A day, a time or the start of a period, without its zone."""
    moment = moment[0] if isinstance(moment, tuple) else moment
    if isinstance(moment, datetime):
        return moment.replace(tzinfo=None)
    return datetime.combine(moment, time())


def _shifted(moment: datetime, span: timedelta) -> datetime:
    """Short of the ends of the calendar."""
    room = datetime.min + 4 * _MARGIN - moment, datetime.max - 4 * _MARGIN - moment
    return moment + min(max(span, room[0]), room[1])


class Expander:
    """Expands the series of one file, within one limit.

    A rule with no end runs for `limits.ENDLESS_DAYS` past the latest start that the file states, so
    that a file means the same whenever it is read.
    """

    def __init__(self, events: list[Any]) -> None:
        latest = max((on_the_wall(event["DTSTART"].dt) for event in events), default=datetime.min)
        self.horizon: date = _shifted(latest, timedelta(days=limits.ENDLESS_DAYS)).date()
        self.endless: dict[str, None] = {}  # the summaries of such events
        self._room = limits.OCCURRENCES

    def span_of(self, series: list[Any]) -> tuple[datetime, datetime] | None:
        """Two times around all occurrences of the events with one UID; `None` if none repeats."""
        if not any("RRULE" in event or "RDATE" in event for event in series):
            return None
        starts = [start for event in series for start in self._starts(event)]
        # An exception may move all later occurrences.
        moves = [
            abs(on_the_wall(event["DTSTART"].dt) - on_the_wall(event["RECURRENCE-ID"].dt))
            for event in series
            if "RECURRENCE-ID" in event and "RANGE" in event["RECURRENCE-ID"].params
        ]
        margin = _MARGIN + max(moves, default=timedelta())
        return _shifted(min(starts), -margin), _shifted(max(starts), margin)

    def _starts(self, event: Any) -> Iterator[datetime]:
        first = on_the_wall(event["DTSTART"].dt)
        if "EXRULE" in event:
            raise InvalidInput("EXRULE is no longer part of iCalendar; list the days under EXDATE")
        extra = [on_the_wall(d.dt) for dates in listed_under(event, "RDATE") for d in dates.dts]
        self._take(len(extra))
        yield from (first, *extra)
        for rule in listed_under(event, "RRULE"):
            if "UNTIL" not in rule and "COUNT" not in rule:
                self.endless[str(event.get("SUMMARY", ""))] = None
                rule["UNTIL"] = [self._until(event["DTSTART"].dt)]
            yield self._last(rule, first)

    def _until(self, first: date) -> date:
        if not isinstance(first, datetime):
            return self.horizon
        last = datetime.combine(self.horizon, time(23, 59, 59), first.tzinfo)
        return last.astimezone(UTC) if first.tzinfo else last

    def _last(self, rule: Any, first: datetime) -> datetime:
        is_frequent = str(rule.get("FREQ", [""])[0]) in ("SECONDLY", "MINUTELY", "HOURLY")
        if min(rule.get("INTERVAL", [1])) < 1 or (is_frequent and "BYSETPOS" in rule):
            raise InvalidInput(f"the rule {rule.to_ical().decode()[:80]!r} may never come round")
        plain: Any = vRecur({key: value for key, value in rule.items() if key != "UNTIL"})
        starts: Iterator[datetime] = iter(rrulestr(plain.to_ical().decode(), dtstart=first))
        if "UNTIL" in rule:
            until = _shifted(on_the_wall(rule["UNTIL"][0]), timedelta(days=1))
            starts = takewhile(until.__ge__, starts)
        count, last = 0, first
        for count, last in enumerate(islice(starts, self._room + 1), 1):  # noqa: B007
            pass
        self._take(count)
        return last

    def _take(self, count: int) -> None:
        self._room -= count
        if self._room < 0:
            raise TooLarge(
                f"the repeating events of a calendar may have at most {limits.OCCURRENCES} "
                "occurrences; give this one an earlier end"
            )


def occurrences(series: list[Any], span: tuple[datetime, datetime]) -> list[Any]:
    """An event for each occurrence, in the order of time."""
    calendar = Calendar()
    for event in series:
        calendar.add_component(event)
    found = recurring_ical_events.of(calendar).between(*span)
    return sorted(found, key=lambda event: on_the_wall(event["DTSTART"].dt))
