"""Tables that have both ends of a row in one cell, and rosters, with a column for each day."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, column_sorts, first_rows, sort_of
from reasoner.formats.tables.grid import Row, Table, clean
from reasoner.formats.tables.headings import (
    LINKS,
    TIMES,
    Layout,
    chosen_meanings,
    plan_meaning,
    untimed_layout,
)
from reasoner.formats.tables.time_cells import is_unknown

_BETWEEN = re.compile(r" ?[\N{EN DASH}\N{EM DASH}→~] ?| (?:-|->|to|bis) |-")
_LOOKED_AT = 20  # rows
_FEWEST_DAYS = 3  # of a roster


def two_ends(cell: Any) -> tuple[str, str] | None:
    """The start and the end in `9:00-10:30` or `2026-04-06 → 2026-04-08`."""
    for mark in _BETWEEN.finditer(cell) if type(cell) is str and len(cell) < 100 else ():
        first, last = cell[: mark.start()].strip(), cell[mark.end() :].strip()
        sorts = sort_of(first or None), sort_of(last or None)
        if sorts == ("clock", "clock"):
            return _with_half_of(last, first), last
        is_dated = sorts[0] in DATED and sorts[1] in DATED
        if is_dated or (sorts == ("instant", "clock") and mark[0] != "-"):  # else an offset
            return first, last
    return None


def _with_half_of(last: str, first: str) -> str:
    """In `1:00-2:30 PM` both are after noon, but not in `11:00-1:00 PM`."""
    if last[-2:].lower() != "pm" or first[-1].isalpha():
        return first
    opening, closing = (int(re.split(r"\D", clock)[0]) % 12 for clock in (first, last))
    return f"{first} PM" if opening <= closing and int(first.split(":")[0]) <= 12 else first


def is_roster(rows: Sequence[Sequence[Any]]) -> bool:
    """Whether the first row has days, and the others have shifts below them."""
    days = _days(rows[0])
    shifts = (row[index] for row in rows[1:] for index in days if index < len(row))
    return len(days) >= _FEWEST_DAYS and days[0] > 0 and any(map(two_ends, shifts))


def _days(headings: Sequence[Hashable]) -> list[int]:
    return [index for index, heading in enumerate(headings) if sort_of(clean(heading)) == "day"]


def reshaped(table: Table, options: ReadOptions) -> tuple[Table, list[str]]:
    """The table with a column of starts and one of ends, if it is of either sort; and notes."""
    layout = untimed_layout(table.headings, options)
    if layout is None or layout.columns.keys() >= {"start", "end"}:
        return table, []
    if _days(table.headings) and is_roster([table.headings, *first_rows(table)]):
        return _by_shift(table)
    if not chosen_meanings(options).isdisjoint(TIMES) or "op" in table.headings:
        return table, []
    rows = first_rows(table)[:_LOOKED_AT]
    for index in range(len(table.headings)):
        cells = [row[index] for row in rows if not is_unknown(row[index])]
        ends = list(filter(None, map(two_ends, cells)))
        if 2 * len(ends) > len(cells) and _would_time(table, layout, index, ends[0][0]):
            return _split(table, index)
    return table, []


def _would_time(table: Table, layout: Layout, index: int, start: str) -> bool:
    """Not if the rows are timed without it, as then it may be the hours of a shop."""
    rivals = {meaning: i for meaning, i in layout.columns.items() if i != index}
    if "time" in rivals and column_sorts(table)[rivals["time"]] != "instant":
        del rivals["time"]
    is_dated = sort_of(start) in DATED
    return rivals.keys().isdisjoint(("start", "end", "time") if is_dated else (*TIMES, *LINKS))


def _split(table: Table, index: int) -> tuple[Table, list[str]]:
    def below() -> Iterator[Row]:
        for line, row in table.rows():
            cell = row[index]
            ends = two_ends(cell) or (cell, cell if sort_of(cell) == "day" else None)
            yield line, [*row[:index], ends[0], *row[index + 1 :], ends[1]]

    headings = [*table.headings[:index], "start", *table.headings[index + 1 :], "end"]
    note = f"{str(table.headings[index]).strip()[:60]!r} holds both the start and the end"
    return replace(table, headings=headings, below=below, columns=None), [note]


def _by_shift(table: Table) -> tuple[Table, list[str]]:
    days = _days(table.headings)
    shifts: list[Row] = []
    others: dict[str, None] = {}
    for line, row in table.rows():
        for index in (index for index in days if not is_unknown(row[index])):
            if ends := two_ends(row[index]):
                shifts.append((line, [*row[: days[0]], clean(table.headings[index]), *ends]))
            else:
                others[str(row[index])] = None
    headings = [*table.headings[: days[0]], "date", "start", "end"]
    sorts = column_sorts(table)[: days[0]]
    if "name" not in map(plan_meaning, headings) and "text" in sorts:
        headings[sorts.index("text")] = "task name"
    notes = ["it is a roster, so each cell with two times of day is a row"]
    notes += [f"other cells are no shifts: {listed(others)}"] * bool(others)
    return replace(table, headings=headings, below=lambda: shifts, columns=None), notes
