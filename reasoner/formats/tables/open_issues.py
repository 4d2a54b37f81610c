"""Lists of issues that tell only when each was raised and when it is due."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from reasoner.errors import InvalidInput
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, column_sorts
from reasoner.formats.tables.conventions import day_after, is_day, one_value
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import LINKS, TIMES, Layout, chosen_meanings, key_of
from reasoner.formats.tables.known_headings import DUE_IF_DATED, LAST_TIMES
from reasoner.formats.tables.time_cells import TimeCells


def with_windows_of_issues(
    table: Table, layout: Layout, options: ReadOptions
) -> tuple[Table, list[str]]:
    """The table with its creation as each row's earliest start, if nothing else times it."""
    if (window := _window(table, layout, options)) is None:
        return table, []
    created, due = window
    dates = (row[index] for _, row in table.rows() for index in window)
    times = TimeCells.surveying(table.delimiter, options, dates)
    may_count = options.end_dates != "exclusive"

    def is_overdue(row: list[Any]) -> bool:
        first, last = (times.time(row[index], None) for index in window)
        start = one_value(first)
        end = one_value(day_after(last) if may_count and is_day(row[due]) else last)
        return start is not None and end is not None and start >= end

    with suppress(InvalidInput):  # dates that cannot be read may stay properties
        late = {line for line, row in table.rows() if is_overdue(row)}
        layout.columns.pop("time", None)
        layout.columns |= {"earliest": created, "deadline": due}
        heading = str(table.headings[created]).strip()[:60]
        note = f"no row has a start, so each begins no earlier than {heading!r}"
        if not late:
            return table, [note]

        def below() -> Iterator[Row]:
            for line, row in table.rows():
                yield line, [*row[:created], None, *row[created + 1 :]] if line in late else row

        note += f", but for {len(late)} that were overdue by then, as on line {min(late)}"
        return replace(table, below=below, columns=None), [note]
    return table, []


def _window(table: Table, layout: Layout, options: ReadOptions) -> tuple[int, int] | None:
    """The columns of the creation and of the deadline."""
    keys, columns = list(map(key_of, table.headings)), layout.columns
    timing = {*TIMES, *LINKS, "day", "duration"}
    created = next((keys.index(key) for key in LAST_TIMES if key in keys), None)
    targets = (keys.index(key) for key in DUE_IF_DATED if key in keys)
    due = columns.get("deadline", next(targets, None))
    if created is None or due is None or layout.clocks or timing & chosen_meanings(options):
        return None
    sorts = column_sorts(table)
    others = {columns[meaning] for meaning in timing & columns.keys()} - {created, due}
    if sorts[created] not in DATED or sorts[due] not in DATED:
        return None
    is_timed = any(row[index] is not None for index in others for _, row in table.rows())
    return None if is_timed else (created, due)
