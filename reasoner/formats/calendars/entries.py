"""What each event or busy period of a calendar states, before any is repeated."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from typing import NamedTuple

from reasoner.errors import InvalidInput
from reasoner.formats.calendars.components import Component, Property, errors_in, unescaped
from reasoner.formats.calendars.rules import Rule
from reasoner.formats.calendars.times import Length, in_zone, length_of, moment_of
from reasoner.formats.calendars.zones import Zones

_CATEGORY = re.compile(r"(?:\\.|[^,])+")


class Period(NamedTuple):
    """A start, with its end or its length if that is stated."""

    start: date
    end: date | Length | None = None


@dataclass(eq=False)
class Entry:
    """One VEVENT, or one period of a VFREEBUSY."""

    part: Component
    name: str
    properties: dict[str, str | bool]
    period: Period
    uid: str = ""
    sequence: int = 0
    is_cancelled: bool = False
    is_withdrawn: bool = False  # by a message, which speaks of all events with its UID
    replaces: date | None = None
    reach: str = ""  # THISANDFUTURE, if it replaces more than one
    stated_zone: tzinfo | None = None  # of its start, even if that is a day
    rules: list[Rule] = field(default_factory=list)
    added: list[Period] = field(default_factory=list)
    excluded: list[date] = field(default_factory=list)


def entries_of(calendar: Component, zones: Zones, left_out: Counter[str]) -> Iterator[Entry]:
    """Its events and busy periods. What else it holds is counted."""
    is_withdrawn = calendar.word("METHOD") == "CANCEL"
    for part in calendar.parts:
        with errors_in(part):
            if part.name == "VEVENT":
                yield _event(part, zones, is_withdrawn)
            elif part.name == "VFREEBUSY":
                yield from _busy_periods(part, zones, left_out)
            elif part.name != "VTIMEZONE" and not part.name.startswith("X-"):
                left_out[part.name[:60]] += 1


def _event(part: Component, zones: Zones, is_withdrawn: bool) -> Entry:
    def periods(key: str) -> list[Period]:
        return [period for found in part.all(key) for period in _periods(found, zones)]

    starts, ends, replaced = periods("DTSTART"), periods("DTEND"), periods("RECURRENCE-ID")
    is_cancelled = is_withdrawn or part.word("STATUS") == "CANCELLED"
    if is_cancelled:  # it need not say when it was to be
        starts = starts or replaced or [Period(date(1970, 1, 1))]
    if not starts or starts[1:] or ends[1:] or replaced[1:] or part.all("DURATION")[1:]:
        raise InvalidInput(
            "an event needs one DTSTART, and at most one DTEND, DURATION and RECURRENCE-ID"
        )
    if part.all("EXRULE"):
        raise InvalidInput("EXRULE is no longer part of iCalendar; list the days under EXDATE")
    length = length_of(part.word("DURATION"), "DURATION") if part.all("DURATION") else None
    reach = part.all("RECURRENCE-ID")[0].parameter("RANGE").upper() if replaced else ""
    if reach not in ("", "THISANDFUTURE"):
        raise InvalidInput(f"the only RANGE of iCalendar is THISANDFUTURE, not {reach[:60]!r}")
    return Entry(
        part,
        _name(part.text("SUMMARY")) or _name(part.text("UID")) or "event",
        _properties(part),
        Period(starts[0].start, ends[0].start if ends else length or starts[0].end),
        uid=part.text("UID").strip(),
        sequence=int(number) if (number := part.word("SEQUENCE")).isdecimal() else 0,
        is_cancelled=is_cancelled,
        is_withdrawn=is_withdrawn,
        replaces=replaced[0].start if replaced else None,
        reach=reach,
        stated_zone=next((zones.find(p.parameter("TZID")) for p in part.all("DTSTART")), None),
        rules=[Rule(rule.value) for rule in part.all("RRULE")],
        added=periods("RDATE"),
        excluded=[period.start for period in periods("EXDATE")],
    )


def _busy_periods(part: Component, zones: Zones, left_out: Counter[str]) -> Iterator[Entry]:
    if not part.all("FREEBUSY"):
        left_out["VFREEBUSY with no periods"] += 1
    for found in part.all("FREEBUSY"):
        kind = found.parameter("FBTYPE").upper() or "BUSY"
        for period in _periods(found, zones):
            if period.end is None:
                raise InvalidInput("a period of FREEBUSY needs a start, a slash, and an end")
            if kind == "FREE":
                left_out["free periods"] += 1
            else:
                name = _name(part.text("SUMMARY")) or "busy"
                yield Entry(part, name, {"status": kind, "busy": True}, period)


def _periods(found: Property, zones: Zones) -> Iterator[Period]:
    def moment(text: str) -> date:
        value = moment_of(text, found.name)
        if name and isinstance(value, datetime):
            if found.parameter("VALUE").upper() == "DATE" and text.strip().endswith("T000000"):
                return value.date()
            return value if value.tzinfo else in_zone(value, zones.named(name))
        return value

    name = found.parameter("TZID")
    for text in filter(str.strip, found.value.upper().split(",")):
        start, _, end = text.partition("/")
        if "P" in end:
            yield Period(moment(start), length_of(end, found.name))
        else:
            yield Period(moment(start), moment(end) if end else None)


def _name(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _properties(part: Component) -> dict[str, str | bool]:
    texts = {key: part.text(key.upper()) for key in ("location", "description", "status")}
    names = (name for found in part.all("CATEGORIES") for name in _CATEGORY.findall(found.value))
    texts["categories"] = ", ".join(unescaped(name.strip()) for name in names)
    shown_as = part.word("TRANSP") or part.word("X-MICROSOFT-CDO-BUSYSTATUS")
    kept: dict[str, str | bool] = {key: text for key, text in texts.items() if text}
    return kept | {"busy": shown_as not in ("TRANSPARENT", "FREE")}
