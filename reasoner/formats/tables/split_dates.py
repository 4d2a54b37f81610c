"""Dates that have one column for the year, one for the month and one for the day."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from typing import Any

from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, column_sorts, first_rows
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import TIMES, chosen_meanings, key_of, plan_meaning
from reasoner.formats.tables.known_headings import OF_NO_EVENT, PARTS_OF_DATES
from reasoner.formats.tables.languages import month_number
from reasoner.formats.tables.plan_rows import TOTALS
from reasoner.formats.tables.time_cells import is_unknown

_PART = {word: part for part, words in PARTS_OF_DATES.items() for word in words.split()}
_WORDS = "|".join(_PART)
_HEADINGS = (
    re.compile(rf"(?P<of>.*?)(?P<part>{_WORDS})"),
    re.compile(rf"(?P<part>{_WORDS})(?P<of>.+)"),
)
_WHOLE = re.compile(r"([0-9]{1,4})(?:\.0+)?")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?: [0-9]{2}:[0-9]{2}:[0-9]{2})?")


def with_dates_joined(table: Table, options: ReadOptions) -> tuple[Table, list[str]]:
    """The table with each such date in place of its day, if it has no other dates; and notes."""
    if not (groups := _groups(table)) or not chosen_meanings(options).isdisjoint(TIMES):
        return table, []
    if list(table.headings[:3]) == ["name", "start", "end"] or {*DATED} & {*column_sorts(table)}:
        return table, []
    rows = first_rows(table)
    groups = {of: kept for of, indexes in groups.items() if (kept := _borne_out(indexes, rows))}
    if not groups:
        return table, []
    headings, notes = list(table.headings), []
    for of, indexes in groups.items():
        is_alone = len(groups) == 1 and plan_meaning(of) not in TIMES
        heading = headings[indexes[2]] = "date" if is_alone else f"{of} date".strip()
        notes.append(f"{listed((table.headings[i] for i in indexes), 6)} make {heading!r}")
    clocks = {index for indexes in groups.values() for index in indexes[3:]}

    def below() -> Iterator[Row]:
        for line, given in table.rows():
            row = list(given)
            for indexes in groups.values():
                row[indexes[2]] = _joined(given, indexes)
            yield line, [cell for index, cell in enumerate(row) if index not in clocks]

    headings = [heading for index, heading in enumerate(headings) if index not in clocks]
    joined = replace(table, headings=headings, below=below, columns=None)
    # Indents and faults are kept by column, and the columns after a time of day have moved.
    return replace(
        joined, indents=None, faults=_shifted(table, clocks)
    ) if clocks else joined, notes


def _shifted(table: Table, dropped: set[int]) -> dict[tuple[int, int], str]:
    return {
        (line, index - sum(other <= index for other in dropped)): fault
        for (line, index), fault in table.faults.items()
    }


def _groups(table: Table) -> dict[str, list[int]]:
    """By what they are of, such as `start`, the columns from a year down to a day or further."""
    found: dict[str, dict[str, int]] = {}
    for index, heading in enumerate(table.headings):
        for match in filter(None, (form.fullmatch(key_of(heading)[:60]) for form in _HEADINGS)):
            found.setdefault(match["of"], {}).setdefault(_PART[match["part"]], index)
    return {
        of: [parts[part] for part in takewhile(parts.__contains__, PARTS_OF_DATES)]
        for of, parts in found.items()
        if parts.keys() >= {"year", "month", "day"} and not OF_NO_EVENT.search(of)
    }


def _borne_out(indexes: list[int], rows: list[list[Any]]) -> list[int]:
    """As many of the columns as make dates of most rows. `Day` may hold weekdays."""
    for size in range(len(indexes), 2, -1):
        dates = [text for row in rows if (text := _joined(row, indexes[:size]))]
        if 2 * sum(bool(_DATE.fullmatch(text)) for text in dates) > len(dates):
            return indexes[:size]
    return []


def _joined(row: list[Any], indexes: list[int]) -> str | None:
    """Parts that make no date are put together all the same, to be refused at their line."""
    parts = [row[index] for index in indexes]
    is_total = is_unknown(parts[0]) and any(str(cell).lower() in TOTALS for cell in row)
    if is_total or all(map(is_unknown, parts[:3])):
        return None
    texts = ["?" if is_unknown(part) else str(part) for part in parts]
    texts[1] = str(month_number(texts[1]) or texts[1])
    texts = [match[1].zfill(2) if (match := _WHOLE.fullmatch(text)) else text for text in texts]
    day = "-".join(texts[:3])
    return (
        day if all(map(is_unknown, parts[3:])) else f"{day} {':'.join([*texts, '00', '00'][3:6])}"
    )
