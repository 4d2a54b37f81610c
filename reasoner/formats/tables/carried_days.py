"""Time sheets and agendas that give each date once, beside the first of its rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import sort_of
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import Layout
from reasoner.formats.tables.plan_rows import LONG_LOG


def with_days_carried_down(
    table: Table, layout: Layout, options: ReadOptions
) -> tuple[Table, list[str]]:
    """The table with the date above in each row that starts at a time of day and has none."""
    day, start = layout.columns.get("day"), layout.columns.get("start")
    if day is None or start is None or table.size >= LONG_LOG:
        return table, []
    carried, above = {}, None
    for line, row in table.rows():
        if row[day] is not None:
            if row[day] == above:  # where dates are repeated, a missing one is unknown
                return table, []
            above = row[day]
        elif sort_of(above) == "day" and sort_of(row[start]) == "clock":
            carried[line] = above
    if not carried:
        return table, []

    def below() -> Iterator[Row]:
        for line, row in table.rows():
            yield line, [*row[:day], carried.get(line, row[day]), *row[day + 1 :]]

    note = f"a row with no date is on that of the row above, as on line {min(carried)}"
    return replace(table, below=below, columns=None), [note]
