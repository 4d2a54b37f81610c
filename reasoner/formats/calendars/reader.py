"""From the events of a calendar to statements."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Hashable, Iterator
from datetime import UTC, date, tzinfo

from reasoner.algebra.ranges import Ranges
from reasoner.formats.calendars.components import Component, calendars_in, errors_in
from reasoner.formats.calendars.entries import Entry, entries_of
from reasoner.formats.calendars.recurrences import Expander, Occurrence
from reasoner.formats.calendars.times import zone_of
from reasoner.formats.calendars.zones import Zones
from reasoner.formats.events import EventNames, has_no_length, timing
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.text import Text, decode
from reasoner.language.statement import Statement

_PARTED_LETTER = re.compile(rb"(\r?\n[ \t])([\x80-\xbf]{1,3})")


def document_of(data: bytes, file: str, options: ReadOptions) -> Document:
    """The statements, and notes on what is assumed and left out."""
    text, notes = unparted_text(data, file, options)
    loose: list[int] = []
    with warnings.catch_warnings(action="ignore"):
        found, more = _occurrences(calendars_in(text, loose))
    if loose:
        more.append(f"lines with no name go on with the text above them, as line {loose[0]} does")
    names = EventNames(Counter[Hashable](occurrence.entry.name for occurrence in found), options)
    statements: list[Statement] = []
    for entry, start, end in found:
        with errors_in(entry.part):
            first, last = Ranges(start), Ranges(end)
        name = names.next(entry.name)
        calls = timing(name, has_no_length(first, last, None), first, last, None)
        properties = entry.properties | ({"summary": entry.name} if names.are_numbered else {})
        calls.append(("describe", {"name": name, "properties": properties}))
        statements += (Statement(*call, file, entry.part.line) for call in calls)
    return Document(None, statements, (*notes, *more, *names.notes()))


def unparted_text(data: bytes, file: str, options: ReadOptions) -> Text:
    """The text of a file, in which a fold may have parted the bytes of a letter."""
    if options.encoding is None:
        mended = _PARTED_LETTER.sub(rb"\2\1", data)
        data = mended if mended.decode(errors="ignore").encode() == mended else data
    return decode(data, file, options.encoding)


def _occurrences(calendars: list[Component]) -> tuple[list[Occurrence], list[str]]:
    left_out: Counter[str] = Counter()
    zones = {calendar: Zones(calendar) for calendar in calendars}
    entries = [entry for c in calendars for entry in entries_of(c, zones[c], left_out)]
    zone, zone_notes = _zone_of_days(zones, entries)
    defined = [(own, name) for own in zones.values() for name in own.defined]
    home = zone or (defined[0][0].find(defined[0][1]) if len(defined) == 1 else None)
    expander = Expander(entries, zone, home, left_out)
    found = list(expander.occurrences())
    notes = [f"entries that are {what} are not read: {n}" for what, n in left_out.items() if n]
    if expander.endless:
        notes.append(
            f"events that repeat for ever are read up to {expander.horizon}: "
            f"{listed(expander.endless)}"
        )
    if expander.namesakes:
        notes.append(
            "events that share a UID and a SEQUENCE are all read, though a calendar may show only "
            f"one: {listed(expander.namesakes)}"
        )
    return found, notes + zone_notes


def _zone_of_days(
    calendars: dict[Component, Zones], entries: list[Entry]
) -> tuple[tzinfo | None, list[str]]:
    """The zone of the days and times that have none, as a base cannot mix the two sorts."""
    live = [entry for entry in entries if not entry.is_cancelled]
    zones = [zone_of(moment) for entry in live for moment in _moments(entry)]
    if not any(zones):
        zones = [entry.stated_zone for entry in live]
    stated = (own.find(c.text("X-WR-TIMEZONE").strip()) for c, own in calendars.items())
    zone = next(filter(None, stated), None)
    if zone is None and any(zones):
        local = [zone for zone in zones if zone and str(zone) != "UTC"]
        usual = [name for name, n in Counter(map(str, local)).items() if 2 * n > len(local)]
        zone = next((zone for zone in local if str(zone) in usual), UTC)
    if zone is None or all(zone_of(entry.period.start) for entry in live):
        return zone, []
    return zone, [f"whole days, and times with no zone, are taken to be in {zone}"]


def _moments(entry: Entry) -> Iterator[date]:
    periods = entry.period, *entry.added
    return (moment for period in periods for moment in period if isinstance(moment, date))
