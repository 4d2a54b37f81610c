"""Cells of times that no reader would take as they are, and that their column explains."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any, TypeAlias

from reasoner.errors import InvalidInput
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, first_rows, sort_of
from reasoner.formats.tables.conventions import three_points
from reasoner.formats.tables.grid import Change, Table
from reasoner.formats.tables.headings import LINKS, TIMES, Layout, key_of
from reasoner.formats.tables.known_words import SEASONAL_ZONES
from reasoner.formats.tables.languages import date_in_english, length_in_english, links_in_english
from reasoner.formats.tables.plan_rows import LONG_LOG
from reasoner.formats.tables.time_cells import TimeCells, is_unknown

# From a column's filled cells and its heading: a change to each, and a note for if it is made.
_Rule: TypeAlias = Callable[[list[Any], str], tuple[Change, str] | None]

_DAY_ZERO = datetime(1899, 12, 30)  # of a spreadsheet
_SERIAL = re.compile(r"[345][0-9]{4}(?:\.[0-9]+)?")
_NO_DAY = re.compile(
    r"00:00:00|0?1/0?0/(?:19)?00|0?0[/.]0?1[/.](?:19)?00|(?:0000-00-00|1899-12-(?:29|30))(?: .*)?"
)
_ZONE_NAME = re.compile(r"(.*:[0-9]{2}(?: ?[AaPp][Mm])?) (?![AP]M$)([A-Z]{2,4})")
_PAST_MIDNIGHT = re.compile(r"(2[4-9]|3[0-5]):([0-5][0-9])(?::([0-5][0-9]))?")
_MINUTES = re.compile(r"^([0-9]+) ?m$")
_FEWEST_READ = 2  # cells, which show that the words among them are remarks


def normalised(table: Table, layout: Layout, options: ReadOptions) -> tuple[Table, list[str]]:
    """The table with such cells written plainly, and notes on what they were taken for."""
    rows = first_rows(table) if table.size >= LONG_LOG else [row for _, row in table.rows()]
    changes: list[tuple[int, Change]] = []
    notes: dict[str, None] = {}
    for index, rules in _rules(layout, options):
        cells = [row[index] for row in rows if not is_unknown(row[index])]
        for rule in rules:
            if found := rule(cells, str(table.headings[index]).strip()[:60]):
                change, note = found
                if (changed := list(map(change, cells))) != cells:
                    cells, notes[note] = [cell for cell in changed if cell is not None], None
                    changes.append((index, change))

    return table.changed(changes), [*filter(None, notes)]


def _rules(layout: Layout, options: ReadOptions) -> Iterator[tuple[int, list[_Rule]]]:
    of_times = [_on_text(date_in_english), _days_of_nothing, _zone_names, _past_midnight, _remarks]
    if not options.epoch:
        of_times.insert(2, _serial_days)
    for meaning, index in (*layout.columns.items(), *layout.clocks.items()):
        if meaning in (*TIMES, "day"):
            yield index, of_times
        elif meaning == "duration":
            is_placed = layout.columns.keys() >= {"start", "end"}
            last = _loose_lengths if is_placed else _remarks
            yield index, [_on_text(length_in_english), _short_minutes, last]
        elif meaning in LINKS:
            yield index, [_translated_links]


def _on_text(change: Callable[[str], str]) -> _Rule:
    return lambda *_: (lambda cell: change(cell) if type(cell) is str else cell, "")


def _translated_links(cells: list[Any], heading: str) -> tuple[Change, str] | None:
    """Only if some cell is a plain number or has a lag, as `2EA` alone may be an id."""
    has_numbers = any(str(cell).isdigit() or "+" in str(cell) for cell in cells)
    return _on_text(links_in_english)(cells, heading) if has_numbers else None


def _short_minutes(cells: list[Any], heading: str) -> tuple[Change, str] | None:
    """`30m` could be months, but not among hours."""
    has_hours = any(re.search(r"[0-9] ?h", str(cell)) for cell in cells)
    return _on_text(partial(_MINUTES.sub, r"\1min"))(cells, heading) if has_hours else None


def _loose_lengths(cells: list[Any], heading: str) -> tuple[Change, str] | None:
    """A start and an end can do without `2 months` or `about 3`."""
    times = TimeCells(",")

    def change(cell: Any) -> Any:
        try:
            if type(cell) is str and re.search("[A-Za-z]", cell) and not three_points(cell):
                times.length(cell, None)
        except InvalidInput:
            return None
        return cell

    loose = listed(dict.fromkeys(cell for cell in cells if change(cell) is None))
    return change, f"cells under {heading!r} give no fixed length, and are empty: {loose}"


def _has_dates(cells: list[Any]) -> bool:
    return any(sort_of(cell) in DATED for cell in cells[:50])


def _days_of_nothing(cells: list[Any], heading: str) -> tuple[Change, str] | None:
    """A formula that refers to an empty cell gives day 0."""

    def change(cell: Any) -> Any:
        return None if _NO_DAY.fullmatch(str(cell)) else cell

    note = f"day 0 of a spreadsheet is an empty cell under {heading!r}"
    return (change, note) if _has_dates(cells) or cells[:9] == [time()] * 9 else None


def _serial_days(cells: list[Any], heading: str) -> tuple[Change, str] | None:
    """A date that has lost its format shows as a count of days."""

    def change(cell: Any) -> Any:
        if not _SERIAL.fullmatch(str(cell)):
            return cell
        moment = _DAY_ZERO + timedelta(seconds=round(float(cell) * 86400))
        return moment.date() if moment.time() == time() else moment

    are_all = "date" in key_of(heading) and all(_SERIAL.fullmatch(str(cell)) for cell in cells)
    if are_all or _has_dates(cells):
        return change, "numbers such as 46118 count a spreadsheet's days, and so are dates"
    return None


def _zone_names(cells: list[Any], heading: str) -> tuple[Change, str] | None:
    """An abbreviation alone may mean several zones, but not beside that of its summer time."""
    found = (_ZONE_NAME.fullmatch(cell[:80]) for cell in cells if type(cell) is str)
    names = {match[2] for match in found if match}
    if names <= {"UTC", "GMT", "UT"}:
        return None
    hours = next((zone for zone in SEASONAL_ZONES if names <= zone.keys()), None)
    if hours is None:
        return None

    def change(cell: Any) -> Any:
        match = _ZONE_NAME.fullmatch(str(cell))
        return f"{match[1]} {hours[match[2]]:+03}:00" if match and match[2] in hours else cell

    offsets = " and ".join(f"{name} as UTC{ahead:+}" for name, ahead in hours.items())
    return change, f"the zones are taken to be {offsets}; if not, write their offsets"


def _past_midnight(cells: list[Any], heading: str) -> tuple[Change, str] | None:
    """Timetables count on from 24:00."""

    def change(cell: Any) -> Any:
        match = _PAST_MIDNIGHT.fullmatch(cell) if type(cell) is str else None
        if not match or cell in ("24:00", "24:00:00"):
            return cell
        hours, minutes, seconds = map(int, match.groups("0"))
        return timedelta(hours=hours, minutes=minutes, seconds=seconds)

    return (change, "a time past 24:00 is on the next day") if len(cells) > 1 else None


def _remarks(cells: list[Any], heading: str) -> tuple[Change, str] | None:
    """`In progress` or `OFF` in a column of times says that there is none."""

    def is_remark(cell: Any) -> bool:
        return type(cell) is str and not re.search(r"\d|\binf\b", cell)

    remarks = [cell for cell in cells if is_remark(cell)]
    if len(cells) - len(remarks) < max(_FEWEST_READ, len(remarks) // 2):
        return None
    note = f"words under {heading!r} give no time: {listed(dict.fromkeys(remarks))}"
    return lambda cell: None if is_remark(cell) else cell, note
