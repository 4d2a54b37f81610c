"""The rows of a spreadsheet's template that are no data: a second header, and unfilled lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, column_sorts, sort_of
from reasoner.formats.tables.grid import Row, Table, clean
from reasoner.formats.tables.headings import LINKS, TIMES, Layout, layouts, untimed_layout
from reasoner.formats.tables.known_headings import HINTS
from reasoner.formats.tables.plan_rows import LONG_LOG, TOTALS


def with_second_tier(table: Table, options: ReadOptions) -> tuple[Table, list[str]]:
    """Words over every column of dates go on with the header, as `START` over `DATE`."""
    first = next(table.rows(), None) if table.line else None
    if first is None or not all(
        layout.is_plan for layout in layouts(table.headings, options.columns)
    ):
        return table, []
    line, words = first
    if any(sort_of(cell) not in (None, "text") for cell in words):
        return table, []
    sorts = column_sorts(replace(table, below=lambda: islice(table.rows(), 1, None)))
    places = [index for index, sort in enumerate(sorts) if sort in DATED]
    dated = [words[index] for index in places]
    is_wordy = all(sort_of(cell) and not any(map(str.isdigit, str(cell))) for cell in dated)
    if not is_wordy or not dated or (len(dated) == 1 and not all(words)):
        return table, []
    joined = [
        " ".join(str(part) for part in (clean(upper), lower) if part is not None)
        for upper, lower in zip(table.headings, words, strict=True)
    ]
    rivals: list[list[Any]] = [list(table.headings), joined, words]
    headings = max(rivals, key=lambda row: _known(row, options))
    tiers = list(filter(any, (dated, [clean(table.headings[index]) for index in places])))

    def below() -> Iterator[Row]:  # each section may repeat the header
        return (row for row in table.rows() if [row[1][index] for index in places] not in tiers)

    return replace(table, headings=headings, below=below, columns=None), [
        f"line {line} belongs to the header"
    ]


def _known(headings: list[Any], options: ReadOptions) -> int:
    layout = untimed_layout(headings, options)
    return len(set(layout.columns.values())) if layout else 0


def without_interjections(
    table: Table, layout: Layout, options: ReadOptions
) -> tuple[Table, list[str]]:
    """A template's hints, and titles or notes that stand alone where no name belongs."""
    columns = layout.columns
    timed = [index for meaning, index in columns.items() if meaning in (*TIMES, "day")]
    if table.size >= LONG_LOG or not timed or list(table.headings[:3]) == ["name", "start", "end"]:
        return table, []
    lines: set[int] = set()
    for line, row in table.rows():
        filled = [index for index, cell in enumerate(row) if cell is not None]
        is_untimed = not any(sort_of(row[index]) in (*DATED, "clock", "number") for index in timed)
        is_astray = len(filled) == 1 and filled[0] in timed and len(row) > 2
        is_astray = is_astray and re.search(r"[^\W\d]{4}", str(row[filled[0]])) is not None
        if is_untimed and (is_astray or any(HINTS.match(str(row[index])) for index in filled)):
            lines.add(line)
    return _without(table, lines, "titles and hints among the rows")


def _without(table: Table, lines: set[int], what: str) -> tuple[Table, list[str]]:
    if not lines:
        return table, []
    kept = replace(
        table, below=lambda: (r for r in table.rows() if r[0] not in lines), columns=None
    )
    return kept, [f"{what} are passed over, the first on line {min(lines)}"]


def without_unfilled_rows(table: Table, layout: Layout) -> tuple[Table, list[str]]:
    """Rows with no name, no time and no link, which hold only what formulas make of nothing."""
    columns = layout.columns
    if columns.keys().isdisjoint({"start", "time", "day"}) or table.size >= LONG_LOG:
        return table, []
    telling = [index for m, index in columns.items() if m in ("name", "id", "day", *TIMES, *LINKS)]
    if "id" in columns and columns["id"] != columns["name"] and columns.keys().isdisjoint(LINKS):
        rows = (row for _, row in table.rows())
        if any(row[columns["name"]] is not None for row in rows):  # a template numbers its lines
            telling.remove(columns["id"])
    telling += [*layout.spares.get("name", ()), *layout.clocks.values()]
    lines = {
        line
        for line, row in table.rows()
        if all(row[index] is None for index in telling) and str(row[0]).lower() not in TOTALS
    }
    return _without(table, lines, "rows with no name and no time")
