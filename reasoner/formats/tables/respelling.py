"""Cells that only their whole column or their row explains, written out for the other readers."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, TypeAlias

from reasoner.algebra.durations import SECONDS_IN
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, sort_of
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import TIMES, Layout, key_of
from reasoner.formats.tables.known_headings import ISSUE_LINKS, OF_WHOLE_DAYS, YES
from reasoner.formats.tables.plan_rows import LONG_LOG
from reasoner.formats.tables.time_cells import TimeCells

_Mend: TypeAlias = tuple[Callable[[list[Any]], None], str]  # what changes a row, and a note
_FIELDS = {"y": "%y", "m": "%m", "d": "%d"}
_PACKED_CLOCK = re.compile(r"([01][0-9]|2[0-3])([0-5][0-9])([0-5][0-9])?")
_BARE_HOUR = re.compile(r"(2[0-4]|[01]?[0-9])(?:\.?([0-5][0-9]))?")
_ON_A_DIAL = re.compile(r"([1-9]|1[0-2]):[0-5][0-9](?::00)?")  # with no zero in front
_MARKED = re.compile(r"(.{6,30}?)(?: A| ?\*)")
_IN_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+")
_FIRST_OF_THE_MORNING = 6  # the hour; an earlier one on a dial is after noon
_FEWEST_PLAIN = 3  # whole numbers, which show that a column has no decimals


def respelled(table: Table, layout: Layout, options: ReadOptions) -> tuple[Table, list[str]]:
    """The table as it is meant, and notes on what was taken to be so."""
    mends = [
        *_packed_dates(table, layout, options),
        *_bare_hours(table, layout),
        *_afternoons(table, layout),
        *_marked_dates(table, layout),
        *_thousands(table, layout),
        *_whole_days(table, layout, options),
        *_issue_links(table, layout),
    ]

    def below() -> Iterator[Row]:
        for line, given in table.rows():
            row = list(given)
            for mend, _ in mends:
                mend(row)
            yield line, row

    notes = [note for _, note in mends if note]
    return replace(table, below=below, columns=None) if mends else table, notes


def _filled(table: Table, index: int) -> Iterator[str]:
    return (str(row[index]) for _, row in table.rows() if row[index] is not None)


def _spellings(table: Table, index: int, spell: Callable[[str], str | None]) -> dict[str, str]:
    """Each cell of a column as it is spelled anew; nothing unless all can be."""
    found: dict[str, str] = {}
    for cell in _filled(table, index):
        if (spelled := found.get(cell) or spell(cell)) is None:
            return {}
        found[cell] = spelled
    return found


def _replacing(index: int, spellings: dict[str, str]) -> Callable[[list[Any]], None]:
    def mend(row: list[Any]) -> None:
        row[index] = spellings.get(str(row[index]), row[index])

    return mend


def _packed_dates(table: Table, layout: Layout, options: ReadOptions) -> Iterator[_Mend]:
    """`20260403` under a heading of dates; `260403` too, if a time of day stands beside it."""

    def day(cell: str, *, may_be_short: bool) -> str | None:
        pattern = "".join(map(_FIELDS.__getitem__, options.date_order or "ymd"))
        if cell.isdigit() and (len(cell) == 8 or (len(cell) == 6 and may_be_short)):
            with suppress(ValueError):
                pattern = pattern.replace("y", "Y") if len(cell) == 8 else pattern
                found = datetime.strptime(cell, pattern)
                return str(found.date()) if 1900 <= found.year < 2200 else None
        return None

    def clock(cell: str) -> str | None:
        match = _PACKED_CLOCK.fullmatch(cell)
        return match and ":".join(match.groups("00"))

    for meaning in (*TIMES, "day") if not options.epoch else ():
        index, beside = layout.columns.get(meaning), layout.clocks.get(meaning)
        if index is None or "date" not in key_of(table.headings[index]):
            continue
        is_timed = beside is not None
        if days := _spellings(table, index, partial(day, may_be_short=is_timed)):
            cell, meant = next(iter(days.items()))
            note = f"{cell} is the date {meant}; for another order, use --date-order"
            yield _replacing(index, days), note
            if beside is not None and (clocks := _spellings(table, beside, clock)):
                yield _replacing(beside, clocks), ""


def _bare_hours(table: Table, layout: Layout) -> Iterator[_Mend]:
    """`9` or `0930` as a start or an end, beside the date that they would otherwise lose."""

    def clock(cell: str) -> str | None:
        match = _BARE_HOUR.fullmatch(cell)
        return match and f"{match[1]}:{match[2] or '00'}"

    columns = layout.columns
    if "day" not in columns or sort_of(next(_filled(table, columns["day"]), None)) not in DATED:
        return
    indexes = [columns[m] for m in ("start", "end") if m in columns]
    if any(SECONDS_IN.get(layout.units.get(index, "h")) != SECONDS_IN["h"] for index in indexes):
        return
    is_counted = any(index in layout.units for index in indexes)  # so `9.50` is half past nine
    if is_counted and not all(len(c) < 3 for index in indexes for c in _filled(table, index)):
        return
    found = {index: _spellings(table, index, clock) for index in indexes}
    if all(found.values()):
        for index, clocks in found.items():
            note = "numbers beside the date are times of day; if not, use --columns time="
            yield _replacing(index, clocks), note * (index == indexes[0])
    elif any(sort_of(next(_filled(table, index), None)) == "number" for index in indexes):
        yield lambda _: None, "the date is only a property, as the starts or ends are numbers"


def _afternoons(table: Table, layout: Layout) -> Iterator[_Mend]:
    """From `9:00` to `5:00` is a day's work, if no time of the table is past 12:59."""
    first, last = (layout.clocks.get(m, layout.columns.get(m)) for m in ("start", "end"))
    if first is None or last is None or table.size >= LONG_LOG or "end" in layout.clocks:
        return
    pairs = [(str(r[first]), str(r[last])) for _, r in table.rows() if r[first] and r[last]]
    if not all(_ON_A_DIAL.fullmatch(cell) for pair in pairs for cell in pair):
        return
    hours = [[int(cell.partition(":")[0]) for cell in pair] for pair in pairs]
    if sum(closing < opening for opening, closing in hours) < 2:
        return

    def mend(row: list[Any]) -> None:
        floor = _FIRST_OF_THE_MORNING
        for index in (first, last):
            if match := _ON_A_DIAL.fullmatch(str(row[index])):
                floor = int(match[1]) + 12 * (int(match[1]) < floor)
                row[index] = f"{floor}{match[0][match.end(1) :]}"

    yield mend, "times have no AM or PM, and are taken to run from morning to evening"


def _marked_dates(table: Table, layout: Layout) -> Iterator[_Mend]:
    """Primavera puts `A` after a date that is actual, and `*` after one that is constrained."""
    for meaning in ("start", "end") if table.size < LONG_LOG else ():
        if (index := layout.columns.get(meaning)) is not None:
            marked = filter(None, map(_MARKED.fullmatch, _filled(table, index)))
            if plain := {match[0]: match[1] for match in marked if sort_of(match[1]) in DATED}:
                yield _replacing(index, plain), ""


def _thousands(table: Table, layout: Layout) -> Iterator[_Mend]:
    """`10,105` among durations that are whole numbers, or have decimal points."""
    index = layout.columns.get("duration")
    if index is None or table.delimiter == ";" or table.file is None:
        return
    grouped, plain = {}, 0
    for cell in _filled(table, index):
        if "," not in cell:
            plain += 1
        elif _IN_THOUSANDS.fullmatch(cell):
            grouped[cell] = cell.replace(",", "")
        elif "." not in cell:
            return
    if grouped and plain >= _FEWEST_PLAIN:
        note = f"the comma in {next(iter(grouped))} groups thousands, as no other begins decimals"
        yield _replacing(index, grouped), note


def _whole_days(table: Table, layout: Layout, options: ReadOptions) -> Iterator[_Mend]:
    """A calendar's `All Day Event`, which need have no times of day and no last day."""
    columns, clocks = layout.columns, layout.clocks
    flags = [i for i, heading in enumerate(table.headings) if key_of(heading) in OF_WHOLE_DAYS]
    if not flags or not clocks.keys() >= {"start", "end"}:
        return
    first, last, opening, closing = columns["start"], columns["end"], clocks["start"], clocks["end"]

    def mend(row: list[Any]) -> None:
        is_whole = str(row[flags[0]]).lower() in YES
        if row[last] is None and (is_whole or row[closing] is not None):
            row[last] = row[first]
        if is_whole and not any(TimeCells.time_of_day(row[i]) for i in (opening, closing)):
            counts = row[closing] is None and options.end_dates != "exclusive"
            row[opening], row[closing] = (
                "0:00",
                "24:00" if counts or row[first] == row[last] else "0:00",
            )

    has_any = any(cell.lower() in YES for cell in _filled(table, flags[0]))
    yield mend, "an event of all day lasts from midnight to midnight" * has_any


def _issue_links(table: Table, layout: Layout) -> Iterator[_Mend]:
    """Jira gives each link a column of its own, and may cite issues that it has not exported."""
    keys = list(map(key_of, table.headings))
    for heading, meaning in ISSUE_LINKS.items():
        index = layout.columns.get(meaning)
        if index is None or keys[index] != heading or "id" not in layout.columns:
            continue
        places = [place for place, key in enumerate(keys) if key == heading]
        known = set(_filled(table, layout.columns["id"]))
        outside = {cell for place in places for cell in _filled(table, place)} - known
        note = f"links to issues outside the table are not read: {listed(sorted(outside))}"
        yield partial(_gather, places, known), note * bool(outside)


def _gather(places: list[int], known: set[str], row: list[Any]) -> None:
    cited = [str(row[place]) for place in places if str(row[place]) in known]
    for place in places:
        row[place] = None
    row[places[0]] = ",".join(cited) or None
