"""From a solution to a calendar."""

from __future__ import annotations

import re
from collections.abc import Hashable
from datetime import UTC, datetime
from uuid import NAMESPACE_URL, uuid5

from icalendar import Calendar, Event, vText

from reasoner.algebra.values import Time, format_time
from reasoner.errors import InvalidInput
from reasoner.facts.names import format_name, quoted
from reasoner.formats.events import solved
from reasoner.formats.notes import lost_properties, warn
from reasoner.knowledge import KnowledgeBase

_KEPT = ("label", "summary", "location", "description")
_ESCAPES = str.maketrans({"\\": r"\\", ";": r"\;", ",": r"\,", "\n": r"\n"})
_NOT_TEXT = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


def calendar_of(kb: KnowledgeBase) -> bytes:
    """An event for each variable, under its label or its name."""
    calendar, now = Calendar(), datetime.now(UTC).replace(microsecond=0)
    calendar.add("prodid", "-//temporal-reasoner//EN")
    calendar.add("version", "2.0")
    plan = [(name, first, last, kb.properties(name)) for name, first, last in solved(kb)]
    # A program that imports an event replaces any other with its id, so plans must share none.
    rows = sorted(
        ascii((format_name(name), format_time(first), format_time(last), sorted(found.items())))
        for name, first, last, found in plan
    )
    plan_id = uuid5(NAMESPACE_URL, f"urn:temporal-reasoner:{rows}")
    for name, first, last, properties in plan:
        event = Event()
        title: object = name if isinstance(name, str) else format_name(name)
        event.add("uid", str(uuid5(plan_id, ascii(format_name(name)))))
        event.add("dtstamp", now)
        if properties.get("summary", True) is not True:  # which marks a summary task
            title = properties["summary"]
        event.add("summary", _text(properties.get("label", title)))
        event.add("dtstart", _moment(name, first))
        if last != first:
            event.add("dtend", _moment(name, last))
        for key, value in properties.items():
            if key.lower() in _KEPT[2:] and key.upper() not in event:
                event.add(key.lower(), _text(value))
        if properties.get("busy") is False:
            event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    warn(lost_properties(kb, "a calendar", {*_KEPT, "busy", "Location", "Description"}))
    written: bytes = calendar.to_ical()
    return written


class _Text(vText):
    """The library's own takes a backslash before an N for a line break."""

    def to_ical(self) -> bytes:
        return str(self).translate(_ESCAPES).encode()


def _text(value: object) -> _Text:
    return _Text(quoted(str(value)) if _NOT_TEXT.search(str(value)) else str(value))


def _moment(name: Hashable, time: Time) -> datetime:
    if not isinstance(time, datetime):
        raise InvalidInput(
            "a calendar needs dates, and this base has none; say when something starts, as in "
            "`load.start = 2026-04-03T09:00`"
        )
    if time.microsecond:
        raise InvalidInput(
            f"a calendar has whole seconds, so it cannot hold {format_name(name)} at "
            f"{format_time(time)}"
        )
    return time
