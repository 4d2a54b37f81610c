"""From the events of a calendar to statements."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from icalendar import Calendar
from icalendar.timezone import tzp

from reasoner.algebra.ranges import Ranges
from reasoner.errors import InvalidInput, ReasonerError
from reasoner.formats.calendars.recurrences import Expander, listed_under, occurrences
from reasoner.formats.events import EventNames, has_no_length, timing
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.text import Text, decode
from reasoner.language.statement import Statement

_TEXTS = ("location", "description", "status")
_TIMES = ("DTSTART", "DTEND", "RECURRENCE-ID", "RDATE", "EXDATE")
_ESSENTIAL = {*_TIMES, "DURATION", "RRULE", None}  # `None` is a line that cannot be split
_PARTED_LETTER = re.compile(rb"(\r?\n[ \t])([\x80-\xbf]{1,3})")
_TRAILING_BLANKS = re.compile(r"(?<![ \t])[ \t]++$(?!\n[ \t])", re.MULTILINE)  # but not at a fold
_TIME_NAME = re.compile(rf"^(?:{'|'.join(_TIMES)})(?=;)", re.IGNORECASE | re.MULTILINE)
_BOUNDARY = re.compile(r"^(BEGIN|END):(VEVENT|VCALENDAR)[ \t]*$", re.IGNORECASE | re.MULTILINE)


class _Occurrence(NamedTuple):
    event: Any
    line: int | None
    name: str
    start: date
    end: date


def document_of(data: bytes, file: str, options: ReadOptions) -> Document:
    """The statements, and notes on what is assumed and left out."""
    text, notes = _text(data, file, options)
    text = _TRAILING_BLANKS.sub("", text)
    # Older releases of icalendar ignore the zone of a time whose name is in lower case.
    text = _TIME_NAME.sub(lambda name: name[0].upper(), text)
    lines = _lines_of_events(text)
    with warnings.catch_warnings(action="ignore"):
        calendars: list[Any] = Calendar.from_ical(text.strip().encode() + b"\n", multiple=True)
        found, more = _occurrences(calendars, lines)
    zone, zone_notes = _zone_of_days(calendars, found)
    names = EventNames(Counter[Hashable](occurrence.name for occurrence in found), options)
    statements: list[Statement] = []
    for event, line, summary, *moments in found:
        with _errors_on(line):
            first, last = (Ranges(_in_zone(moment, zone)) for moment in moments)
        name = names.next(summary)
        calls = timing(name, has_no_length(first, last, None), first, last, None)
        properties = _properties(event) | ({"summary": summary} if names.are_numbered else {})
        calls += [("describe", {"name": name, "properties": properties})] * bool(properties)
        statements += (Statement(*call, file, line) for call in calls)
    return Document(None, statements, (*notes, *more, *zone_notes, *names.notes()))


def _text(data: bytes, file: str, options: ReadOptions) -> Text:
    if options.encoding is None:
        mended = _PARTED_LETTER.sub(rb"\2\1", data)
        data = mended if mended.decode(errors="ignore").encode() == mended else data
    return decode(data, file, options.encoding)


def _lines_of_events(text: str) -> list[int]:
    """Where each event begins. The library would take a file that is cut short for an empty one."""
    lines, line, position = [], 1, 0
    counts: Counter[str] = Counter()
    for match in _BOUNDARY.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        counts[match[0].upper().strip()] += 1
        lines += [line] * (match[0].upper().strip() == "BEGIN:VEVENT")
    if not counts["BEGIN:VCALENDAR"]:
        raise InvalidInput("not iCalendar: it has no line BEGIN:VCALENDAR")
    for part in ("VEVENT", "VCALENDAR"):
        if counts[f"BEGIN:{part}"] != counts[f"END:{part}"]:
            raise InvalidInput(f"each BEGIN:{part} needs its END:{part}; the file may be cut short")
    return lines


@contextmanager
def _errors_on(line: int | None) -> Iterator[None]:
    try:
        yield
    except ReasonerError as error:
        error.at(None, line)
        raise
    except (ValueError, OverflowError) as error:
        raise InvalidInput(f"cannot read this event: {str(error)[:200]!r}").at(None, line) from None


def _occurrences(calendars: list[Any], lines: list[int]) -> tuple[list[_Occurrence], list[str]]:
    left_out = Counter(
        part.name for c in calendars for part in c.walk() if part.name in ("VTODO", "VJOURNAL")
    )
    series = _series(_events(calendars, lines), left_out)
    expander = Expander([event for _, events in series.values() for event in events])
    spans = {}
    for key, (line, events) in series.items():
        with _errors_on(line):
            spans[key] = expander.span_of(events)
    found = []
    for key, (line, events) in series.items():
        with _errors_on(line):
            for event in occurrences(events, span) if (span := spans[key]) else events:
                if str(event.get("STATUS", "")).upper() == "CANCELLED":
                    left_out["cancelled"] += 1
                else:
                    found.append(_Occurrence(event, line, _name(event), *_ends(event)))
    notes = [f"entries that are {what} are not read: {count}" for what, count in left_out.items()]
    if expander.endless:
        notes.append(
            f"events that repeat for ever are read up to {expander.horizon}: "
            f"{listed(expander.endless)}"
        )
    return found, notes


def _events(calendars: list[Any], lines: list[int]) -> Iterator[tuple[int, Any]]:
    """Each event with its line."""
    if sum(len(calendar.walk("VEVENT")) for calendar in calendars) != len(lines):
        raise InvalidInput("its BEGIN and END lines do not pair up")
    numbers = iter(lines)
    for calendar in calendars:
        zones = {str(zone.get("TZID")): zone for zone in calendar.walk("VTIMEZONE")}
        own_zones: dict[str, tzinfo] = {}
        for event in calendar.walk("VEVENT"):
            with _errors_on(line := next(numbers)):
                _check(event, zones, own_zones)
            yield line, event


def _series(
    events: Iterator[tuple[int, Any]], left_out: Counter[str]
) -> dict[Hashable, tuple[int, list[Any]]]:
    """Each event with its exceptions. Of the versions of one, the highest SEQUENCE counts."""
    versions: dict[Hashable, list[tuple[int, Any]]] = {}
    exceptions = []
    for line, event in events:
        uid = str(event.get("UID", "")) or line
        if "RECURRENCE-ID" in event:
            exceptions.append((uid, line, event))
        else:
            versions.setdefault(uid, []).append((line, event))
    series: dict[Hashable, tuple[int, list[Any]]] = {}
    for key, alike in versions.items():
        newest = max(map(_sequence, (event for _, event in alike)))
        for line, event in alike:
            if _sequence(event) < newest:
                left_out["superseded"] += 1
            else:  # some programs give all their events one UID
                series[line if key in series else key] = line, [event]
    for uid, line, event in exceptions:
        series.setdefault(uid, (line, []))[1].append(event)
    return series


def _sequence(event: Any) -> int:
    number = event.get("SEQUENCE", 0)
    return number if isinstance(number, int) else 0


def _check(event: Any, zones: dict[str, Any], own_zones: dict[str, tzinfo]) -> None:
    """Refuse what the library passes over, and give each time the zone that this file defines."""
    for key, problem in event.errors:
        if (key and key.upper()) in _ESSENTIAL:
            raise InvalidInput(f"cannot read {key or 'a line'} of this event: {problem[:200]!r}")
    if "DTSTART" not in event or any(len(listed_under(event, key)) > 1 for key in _TIMES[:3]):
        raise InvalidInput("an event needs one DTSTART, and at most one DTEND")
    for value in (value for key in _TIMES for value in listed_under(event, key)):
        name = value.params.get("TZID")
        for part in getattr(value, "dts", [value]):
            if not isinstance(part.dt, date | tuple):
                raise InvalidInput(f"expected a date such as 20260403T093000, not {part.dt}")
            if name and isinstance(part.dt, datetime) and not _is_standard(part.dt.tzinfo):
                if name not in zones:
                    raise InvalidInput(f"the time zone {name[:60]!r} is neither known nor defined")
                # The library keeps the first zone of each name that it meets in any file.
                if name not in own_zones:
                    own_zones[name] = zones[name].to_tz(lookup_tzid=False)
                part.dt = part.dt.replace(tzinfo=own_zones[name])


def _is_standard(zone: tzinfo | None) -> bool:
    return zone is UTC or isinstance(zone, ZoneInfo)


def _name(event: Any) -> str:
    texts = (
        " ".join(str(text).split())
        for key in ("SUMMARY", "UID")
        for text in listed_under(event, key)
    )
    return unicodedata.normalize("NFC", next(filter(None, texts), "event"))


def _ends(event: Any) -> tuple[date, date]:
    first = event["DTSTART"].dt
    is_day = not isinstance(first, datetime)
    if "DTEND" in event:
        last = event["DTEND"].dt
    elif "DURATION" in event:
        length = event["DURATION"].dt
        last = first + timedelta(days=length.days)  # days follow the clock, and hours do not
        if length.seconds:
            last = _in_zone(last, None)
            last = (last.astimezone(UTC) if last.tzinfo else last) + timedelta(
                seconds=length.seconds
            )
    else:
        last = first
    return first, first + timedelta(days=1) if is_day and last == first else last


def _properties(event: Any) -> dict[str, str]:
    texts = {key: ", ".join(map(str, listed_under(event, key))) for key in _TEXTS}
    groups = listed_under(event, "CATEGORIES")
    texts["categories"] = ", ".join(str(c) for group in groups for c in getattr(group, "cats", ()))
    return {key: text for key, text in texts.items() if text}


def _zone_of_days(
    calendars: list[Any], found: list[_Occurrence]
) -> tuple[tzinfo | None, list[str]]:
    """The zone of the days and times that have none, as a base cannot mix the two sorts."""
    zones = [getattr(moment, "tzinfo", None) for occurrence in found for moment in occurrence[3:]]
    stated = (tzp.timezone(str(c["X-WR-TIMEZONE"])) for c in calendars if "X-WR-TIMEZONE" in c)
    zone = next(filter(None, stated), None)
    if zone is None and any(zones):
        local = {str(zone): zone for zone in zones if zone and str(zone) != "UTC"}
        zone = local.popitem()[1] if len(local) == 1 else UTC
    if zone is None or all(zones):
        return zone, []
    return zone, [f"whole days, and times with no zone, are taken to be in {zone}"]


def _in_zone(moment: date, zone: tzinfo | None) -> datetime:
    if not isinstance(moment, datetime):
        return datetime.combine(moment, time(), zone)
    return moment if moment.tzinfo else moment.replace(tzinfo=zone)
