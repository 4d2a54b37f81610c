"""The occurrences of events: their rules, added and excluded dates, exceptions and versions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from datetime import date, datetime, timedelta, tzinfo
from itertools import islice
from typing import NamedTuple

from reasoner import limits
from reasoner.errors import TooLarge
from reasoner.formats.calendars.components import errors_in
from reasoner.formats.calendars.entries import Entry, Period
from reasoner.formats.calendars.times import (
    Length,
    day_of,
    in_zone,
    instant,
    is_day,
    length_between,
    on_the_wall,
)


class Occurrence(NamedTuple):
    """Its times are in UTC, or have no zone."""

    entry: Entry
    start: datetime
    end: datetime


class _Slot(NamedTuple):
    start: datetime  # on its own clock
    length: Length


class Expander:
    """Expands the series of one file, within one limit.

    A rule with no end runs for `limits.ENDLESS_DAYS` past the latest start that the file states, so
    that a file means the same whenever it is read.
    """

    def __init__(
        self, entries: list[Entry], zone: tzinfo | None, home: tzinfo | None, left_out: Counter[str]
    ) -> None:
        """Times with no zone get `zone`. A midnight that is written in UTC is one in `home`."""
        self._entries, self._zone, self._home, self._left_out = entries, zone, home, left_out
        latest = max((on_the_wall(e.period.start).date() for e in entries), default=date.min)
        self.horizon = latest + min(timedelta(days=limits.ENDLESS_DAYS), date.max - latest)
        self.endless: dict[str, None] = {}  # the names of such events
        self.namesakes: dict[str, None] = {}  # those of events that no UID tells apart
        self._room = limits.OCCURRENCES

    def occurrences(self) -> Iterator[Occurrence]:
        """Series by series, each in the order of time."""
        groups: dict[Hashable, list[Entry]] = {}
        for entry in self._entries:
            groups.setdefault(entry.uid or entry, []).append(entry)
        for group in groups.values():
            exceptions = [entry for entry in group if entry.replaces is not None]
            masters = self._newest([entry for entry in group if entry.replaces is None])
            if any(master.is_withdrawn for master in masters):
                self._left_out["cancelled"] += len(masters) + len(exceptions)
                continue
            # Some programs give all their events one UID.
            if len(masters) > 1:
                self.namesakes.update(dict.fromkeys(master.name for master in masters))
            owner = max(masters or exceptions, key=lambda entry: bool(entry.rules or entry.added))
            for master in masters or [owner]:
                with errors_in(master.part):
                    found = list(self._series(master, exceptions if master is owner else []))
                yield from sorted(found, key=lambda occurrence: occurrence.start)

    def _newest(self, versions: list[Entry]) -> list[Entry]:
        newest = max((entry.sequence for entry in versions), default=0)
        kept = [entry for entry in versions if entry.sequence == newest]
        self._left_out["superseded"] += len(versions) - len(kept)
        return kept

    def _series(self, master: Entry, exceptions: list[Entry]) -> Iterator[Occurrence]:
        """A file may hold exceptions alone, and then one of them stands in for the master."""
        is_whole = master.replaces is None
        if is_whole and master.is_cancelled:
            self._left_out["cancelled"] += 1 + len(exceptions)
            return
        slots = self._slots(master) if is_whole else {}
        if not is_whole and master.rules:
            self._left_out["repeats of an exception with no series"] += 1
        excluded = {key for moment in master.excluded for key in self._keys(master, moment, slots)}
        changes = self._changes(master, exceptions, slots)
        ruling, shift = master, timedelta()
        clock = self._slot(master.period).start.tzinfo
        for key in sorted(slots.keys() | changes.keys()):
            if (entry := changes.get(key)) is not None:
                slot = self._slot(entry.period)
                if entry.reach and is_whole:
                    ruling, shift = entry, _wall(slot.start, clock) - _wall(key, clock)
                is_stale = entry.rules and entry.sequence < master.sequence and key not in slots
                if is_whole and (is_stale or key in excluded):
                    self._left_out["superseded"] += 1
                    continue
            elif key in excluded:
                continue
            else:
                entry, slot = ruling, slots[key]
                if ruling is not master:
                    moved = (_wall(slot.start, clock) + shift).replace(tzinfo=clock)
                    slot = _Slot(moved, self._slot(ruling.period).length)
            if entry.is_cancelled:
                self._left_out["cancelled"] += 1
            else:
                yield Occurrence(entry, instant(slot.start), slot.length.after(slot.start))

    def _changes(
        self, master: Entry, exceptions: list[Entry], slots: dict[datetime, _Slot]
    ) -> dict[datetime, Entry]:
        """The last version of each exception, by the start that it replaces."""
        changes: dict[datetime, Entry] = {}
        for entry in sorted(exceptions, key=lambda entry: (entry.sequence, entry.is_withdrawn)):
            assert entry.replaces is not None
            if master.replaces is None:
                key = self._keys(master, entry.replaces, slots)[0]
            else:
                key = instant(self._placed(entry.replaces, self._zone))
            self._left_out["superseded"] += key in changes
            changes[key] = entry
        return changes

    def _keys(self, master: Entry, moment: date, slots: dict[datetime, _Slot]) -> list[datetime]:
        """The starts that an EXDATE or a RECURRENCE-ID names. A day names all that fall on it."""
        first = self._placed(master.period.start, self._zone)
        if is_day(master.period.start):
            exact = instant(self._placed(moment, self._zone))
            day = instant(in_zone(day_of(moment, self._home), self._zone))
            return [exact if exact in slots else day]
        named = [instant(self._placed(moment, first.tzinfo))]
        if is_day(moment):
            return [key for key, slot in slots.items() if slot.start.date() == moment] or named
        return named

    def _slots(self, master: Entry) -> dict[datetime, _Slot]:
        first = self._slot(master.period)
        has_days = is_day(master.period.start)
        slots = {} if master.rules else {instant(first.start): first}
        for rule in master.rules:
            if rule.is_endless:
                self.endless[master.name] = None
            every = rule.starts(first.start, self.horizon, has_days, self._home)
            starts = list(islice(every, self._room + 1))
            self._take(len(starts))
            self._left_out["rules that end before they start"] += not starts
            slots.update((instant(start), _Slot(start, first.length)) for start in starts)
        self._take(len(master.added))
        for start, end in master.added:
            if is_day(start) and not has_days:
                start = datetime.combine(start, first.start.time())  # noqa: PLW2901
            slot = self._slot(Period(self._placed(start, first.start.tzinfo), end))
            slots[instant(slot.start)] = slot._replace(length=first.length) if end is None else slot
        return slots

    def _slot(self, period: Period) -> _Slot:
        start, end = self._placed(period.start, self._zone), period.end
        if end is None or isinstance(end, Length):
            length = end or Length()
        elif is_day(period.start) and is_day(end):
            length = Length(end - period.start)
        else:
            length = length_between(start, self._placed(end, start.tzinfo))
        if is_day(period.start) and not any(length):
            length = Length(timedelta(days=1))
        return _Slot(start, length)

    def _placed(self, moment: date, zone: tzinfo | None) -> datetime:
        return on_the_wall(moment) if self._zone is None else in_zone(moment, zone)

    def _take(self, count: int) -> None:
        self._room -= count
        if self._room < 0:
            raise TooLarge(
                f"the repeating events of a calendar may have at most {limits.OCCURRENCES} "
                "occurrences; give this one an earlier end"
            )


def _wall(moment: datetime, clock: tzinfo | None) -> datetime:
    return on_the_wall(moment.astimezone(clock) if clock else moment)
