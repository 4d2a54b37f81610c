"""Starts and ends that number weeks, days or months: weeks 1 to 2 are two weeks."""

from __future__ import annotations

import re
from typing import Any

from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import first_rows
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import Layout, key_of
from reasoner.formats.tables.known_headings import OF_ORDINALS
from reasoner.formats.tables.time_cells import is_unknown

_WHOLE = re.compile(r"([0-9]{1,4})(?:\.0)?")


def with_ordinals_counted(
    table: Table, layout: Layout, options: ReadOptions
) -> tuple[Table, list[str]]:
    """The table with the times at which those begin and close, if the last one counts."""
    columns = layout.columns
    if not columns.keys() >= {"start", "end"} or layout.clocks or options.end_dates == "exclusive":
        return table, []
    first, last = columns["start"], columns["end"]
    if not all(OF_ORDINALS.fullmatch(key_of(table.headings[index])) for index in (first, last)):
        return table, []
    rows = [r for r in first_rows(table) if not (is_unknown(r[first]) or is_unknown(r[last]))]
    spans = [(_number(row[first]), _number(row[last])) for row in rows]
    whole = [(start, end) for start, end in spans if start is not None and end is not None]
    if not whole or len(whole) < len(spans):
        return table, []
    lengths = [_number(row[columns["duration"]]) if "duration" in columns else None for row in rows]
    heading = str(table.headings[last]).strip()[:60]
    if options.end_dates is None and not _ends_count(whole, lengths):
        return table, [f"a row ends as its {heading!r} begins; if not, use --end-dates inclusive"]
    index, step = (first, -1) if min(whole)[0] > 0 else (last, 1)

    def change(cell: Any) -> Any:
        return cell if (number := _number(cell)) is None else str(number + step)

    note = f"{heading!r} counts whole, and the first begins at 0; if not, use --end-dates exclusive"
    return table.changed([(index, change)]), [note]


def _number(cell: Any) -> int | None:
    match = _WHOLE.fullmatch(str(cell))
    return int(match[1]) if match else None


def _ends_count(spans: list[tuple[int, int]], lengths: list[int | None]) -> bool:
    """By the durations; else by a row of just one, or by rows that begin one after an end."""
    excess = [n - (end - start) for (start, end), n in zip(spans, lengths, strict=True) if n]
    if 0 in excess or 1 in excess:
        return excess.count(1) > excess.count(0)
    ends = {end for _, end in spans}
    lead = sum((start - 1 in ends) - (start in ends) for start, _ in spans)
    return lead > 0 or any(start == end for start, end in spans)
