"""From a solution to a calendar."""

from __future__ import annotations

import re
from collections.abc import Hashable
from datetime import UTC, datetime
from uuid import NAMESPACE_URL, uuid5

from icalendar import Calendar, Event

from reasoner.algebra.values import Time, format_time
from reasoner.errors import InvalidInput
from reasoner.facts.names import format_name, quoted
from reasoner.formats.events import solved
from reasoner.formats.notes import lost_properties, warn
from reasoner.knowledge import KnowledgeBase

_KEPT = ("label", "summary", "location", "description")
_NOT_TEXT = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


def calendar_of(kb: KnowledgeBase) -> bytes:
    """An event for each variable, under its label or its name."""
    calendar, now = Calendar(), datetime.now(UTC).replace(microsecond=0)
    calendar.add("prodid", "-//temporal-reasoner//EN")
    calendar.add("version", "2.0")
    for name, first, last in solved(kb):
        properties, event = kb.properties(name), Event()
        title = name if isinstance(name, str) else format_name(name)
        # With its time in it, the id of an event cannot be that of one in another plan.
        identity = f"urn:temporal-reasoner:{format_name(name)}:{format_time(first)}"
        event.add("uid", str(uuid5(NAMESPACE_URL, identity)))
        event.add("dtstamp", now)
        event.add("summary", _text(properties.get("label", properties.get("summary", title))))
        event.add("dtstart", _moment(name, first))
        if last != first:
            event.add("dtend", _moment(name, last))
        for key, value in properties.items():
            if key.lower() in _KEPT[2:] and key.upper() not in event:
                event.add(key.lower(), _text(value))
        calendar.add_component(event)
    warn(lost_properties(kb, "a calendar", {*_KEPT, "Location", "Description"}))
    written: bytes = calendar.to_ical()
    return written


def _text(value: object) -> str:
    return quoted(str(value)) if _NOT_TEXT.search(str(value)) else str(value)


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
