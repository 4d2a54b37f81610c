"""Days, times and lengths as a calendar writes them, and sums of them across a change of clocks."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from icalendar import vDuration

from reasoner.errors import InvalidInput

_MOMENT = re.compile(r"\d{8}(T\d{4}(\d\d)?Z?)?|\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d)?Z?)?")


class Length(NamedTuple):
    """Days follow the clock, and hours do not."""

    on_the_clock: timedelta = timedelta()
    exact: timedelta = timedelta()

    def after(self, start: datetime) -> datetime:
        """The instant at which something of this length ends."""
        return instant(start + self.on_the_clock if self.on_the_clock else start) + self.exact


def moment_of(text: str, key: str) -> date:
    """A day, or a time that is in UTC or has no zone."""
    text = text.strip().upper()
    if _MOMENT.fullmatch(text):
        try:
            return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
        except ValueError:
            pass
    raise InvalidInput(
        f"cannot read {key}: expected a date such as 20260403T093000, not {text[:60]!r}"
    )


def length_of(text: str, key: str) -> Length:
    """The length that a duration such as `P1DT2H` states."""
    text = text.strip().upper()
    try:
        whole, days = map(vDuration.from_ical, (text, text.partition("T")[0]))
    except ValueError:
        raise InvalidInput(
            f"cannot read {key}: expected a duration such as PT1H30M, not {text[:60]!r}"
        ) from None
    return Length(days, whole - days)


def length_between(first: datetime, last: datetime) -> Length:
    """The time that passes from one to the other."""
    passed = instant(last) - instant(first)
    if first.tzinfo is last.tzinfo and passed <= timedelta() < last - first:
        passed = last - first  # the start is a time that the clocks skip
    return Length(exact=passed)


def is_day(moment: date) -> bool:
    """Whether it has no time of day."""
    return not isinstance(moment, datetime)


def zone_of(moment: date) -> tzinfo | None:
    """The zone of a time that has one."""
    return moment.tzinfo if isinstance(moment, datetime) else None


def in_zone(moment: date, zone: tzinfo | None) -> datetime:
    """A time, or the start of a day, in that zone unless it has its own."""
    if not isinstance(moment, datetime):
        return datetime.combine(moment, time(), zone)
    return moment if moment.tzinfo else moment.replace(tzinfo=zone)


def on_the_wall(moment: date) -> datetime:
    """A time, or the start of a day, without its zone."""
    return in_zone(moment, None).replace(tzinfo=None)


def instant(moment: datetime) -> datetime:
    """In UTC if it has a zone, since Python compares and subtracts the others by their clocks."""
    return moment.astimezone(UTC) if moment.tzinfo else moment


def day_of(moment: date, zone: tzinfo | None) -> date:
    """The day that is meant by a time in a series of whole days."""
    if not isinstance(moment, datetime):
        return moment
    if zone and moment.tzinfo is UTC and moment.time() not in (time(), time(23, 59, 59)):
        return moment.astimezone(zone).date()  # a local midnight, written in UTC
    return moment.date()
