"""The time zones that a calendar names or defines."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from heapq import merge
from zoneinfo import ZoneInfo

from icalendar import vUTCOffset
from icalendar.timezone import tzp

from reasoner.errors import InvalidInput
from reasoner.formats.calendars.components import Component, errors_in
from reasoner.formats.calendars.display_names import displayed_zone
from reasoner.formats.calendars.rules import Rule
from reasoner.formats.calendars.times import in_zone, instant, moment_of, on_the_wall

_MOST_CHANGES = 20_000  # two a year, for all years
_OFFSET = re.compile(r"(?:UTC|GMT)([+-])([01]\d):?([0-5]\d)?")
_Change = tuple[datetime, timedelta, timedelta]  # its time in UTC, and the offsets around it


class Zones:
    """Those of one calendar."""

    def __init__(self, calendar: Component) -> None:
        parts = (part for part in calendar.parts if part.name == "VTIMEZONE" and part.parts)
        self.defined = {part.text("TZID").strip(' "'): part for part in parts}
        self._found: dict[str, tzinfo | None] = {}

    def find(self, name: str) -> tzinfo | None:
        """The zone of that name, if there is one."""
        if name not in self._found:
            known = _known(name)
            # A file's copy of a zone such as Europe/Paris often covers only some years.
            if name in self.defined and not (known and str(known) == name and "/" in name):
                with errors_in(self.defined[name]):
                    is_utc = known is UTC and name == "UTC"
                    known = UTC if is_utc else _DefinedZone(name, self.defined[name])
            self._found[name] = known
        return self._found[name]

    def named(self, name: str) -> tzinfo:
        """The zone of a TZID."""
        zone = self.find(name) or self.find(name.replace("\\", ""))
        if zone is None:
            raise InvalidInput(
                f"the time zone {name[:60]!r} is neither known nor defined; "
                "put a name such as Europe/Paris in its place"
            )
        return zone


def _known(name: str) -> tzinfo | None:
    if name.upper() == "UTC":
        return UTC
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    with suppress(ValueError, OSError):
        zone = tzp.timezone(name) if name else None
        if isinstance(zone, ZoneInfo):  # the library also keeps zones from other files
            return zone
    return displayed_zone(name)


class _DefinedZone(tzinfo):
    """The library's own gives a skipped time the later offset, and may lose a rule's last year."""

    def __init__(self, name: str, definition: Component) -> None:
        self._name = name
        self._coming = merge(*(c for part in definition.parts for c in _changes(part)))
        self._instants: list[datetime] = []
        self._walls: list[datetime] = []  # from when the clock shows only the new offset
        self._offsets: list[timedelta] = []
        self._reach(datetime.min)

    def __str__(self) -> str:
        return self._name

    def _reach(self, moment: datetime) -> None:
        while not self._instants or self._instants[-1] - moment < timedelta(days=2):
            if (change := next(self._coming, None)) is None:
                return
            if len(self._instants) > _MOST_CHANGES:
                raise InvalidInput(f"the time zone {self._name[:60]!r} changes too often")
            when, before, after = change
            self._offsets += [after] if self._offsets else [before, after]
            self._instants.append(when)
            self._walls.append(when + max(before, after))

    def utcoffset(self, dt: datetime | None) -> timedelta | None:
        if dt is None:
            return None
        self._reach(wall := on_the_wall(dt))
        return self._offsets[bisect_right(self._walls, wall)]

    def fromutc(self, dt: datetime) -> datetime:
        self._reach(when := on_the_wall(dt))
        return dt + self._offsets[bisect_right(self._instants, when)]

    def dst(self, dt: datetime | None) -> None:
        return None

    def tzname(self, dt: datetime | None) -> str:
        return self._name


def _changes(part: Component) -> Iterator[Iterator[_Change]]:
    """The runs of changes in a STANDARD or a DAYLIGHT, each in order."""
    if not part.all("TZOFFSETTO"):
        raise InvalidInput(f"the {part.name[:60]} of a time zone needs a TZOFFSETTO")
    offsets = part.word("TZOFFSETFROM") or part.word("TZOFFSETTO"), part.word("TZOFFSETTO")
    before, after = map(vUTCOffset.from_ical, offsets)
    texts = [part.word("DTSTART") or "16010101", *filter(None, part.word("RDATE").split(","))]
    listed = [in_zone(moment_of(text, "a time zone"), timezone(before)) for text in texts]
    rules = (Rule(rule.value).starts(listed[0], date.max) for rule in part.all("RRULE"))
    for run in (sorted(listed), *rules):
        yield ((on_the_wall(instant(start)), before, after) for start in run)
