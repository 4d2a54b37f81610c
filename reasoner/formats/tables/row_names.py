"""Names and ids for the rows of a plan whose header gives none."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from reasoner.errors import InvalidInput
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import column_sorts
from reasoner.formats.tables.grid import Row, Table, clean
from reasoner.formats.tables.headings import TIMES, Layout, chosen_meanings, key_of, plan_meaning
from reasoner.formats.tables.known_headings import ID_WORDS, NAME_WORDS, OF_LIFECYCLES
from reasoner.formats.tables.plan_rows import LONG_LOG, TOTALS
from reasoner.formats.tables.rival_columns import cited_in

if TYPE_CHECKING:
    from reasoner.formats.tables.columnar.cell_columns import CellColumns

_FEWEST_ROWS = 5  # among fewer, a row with no name is more likely a slip
_LAST_WORD = re.compile(r"([A-Z]?[a-z]+|[A-Z]+)\W*$")


def named(table: Table, layout: Layout) -> tuple[Table, list[str]]:
    """The table, with ids or numbers as the names of its rows if it has none; and a note."""
    if "name" in layout.columns:
        return table, []
    keys = set(map(key_of, table.headings))
    if "time" in layout.columns and not keys.isdisjoint(OF_LIFECYCLES["transition"].split()):
        raise InvalidInput(
            "the rows of a lifecycle pair by their names; say which column has them with "
            "--columns name=HEADING (in Python columns=)"
        ).at(table.file, table.line)
    note = "no column has names, so rows are named by {}; to choose one, use --columns name=HEADING"
    if (index := next(_naming_columns(table, layout), None)) is not None:
        layout.columns["name"] = index
        heading = str(clean(table.headings[index]) or f"column {index + 1}")
        return table, [note.format(repr(heading[:60]))]
    layout.columns["name"] = len(table.headings)
    return _numbered(table), [note.format("their numbers, from 1")]


def with_every_row_named(table: Table, layout: Layout) -> tuple[Table, list[str]]:
    """People leave some entries of a time sheet blank."""
    name, columns = layout.columns["name"], layout.columns
    naming = [name, columns.get("id", name), *layout.spares.get("name", ())]
    timed = [index for meaning, index in columns.items() if meaning in (*TIMES, "day")]
    if not _FEWEST_ROWS < table.size < LONG_LOG:
        return table, []
    blank = {
        line
        for line, row in table.rows()
        if all(row[i] is None for i in naming) and any(row[i] is not None for i in timed)
        if str(row[0]).lower() not in TOTALS
    }
    if not blank:
        return table, []

    def below() -> Iterator[Row]:
        for line, row in table.rows():
            yield line, [*row[:name], f"line {line}", *row[name + 1 :]] if line in blank else row

    note = f"rows with no name are called by their lines, as 'line {min(blank)}'"
    return replace(table, below=below, columns=None), [note]


def with_row_ids(table: Table, layout: Layout, options: ReadOptions) -> tuple[Table, list[str]]:
    """Project tools cite a predecessor by the number of its row, which they need not export."""
    columns = layout.columns
    if "id" in {*columns, *chosen_meanings(options)} or not {"name", "predecessors"} <= {*columns}:
        return table, []
    rows = list(table.rows())
    cited = [cited_in([row[columns["predecessors"]]]) for _, row in rows]
    every, numbers = set().union(*cited), [str(n) for n in range(1, len(rows) + 1)]
    if not every or any(str(row[columns["name"]]) in every for _, row in rows):
        return table, []
    for index in (i for i in range(len(table.headings)) if i not in columns.values()):
        cells = [str(row[index]) for _, row in rows if row[index] is not None]
        is_own = any(str(row[index]) in own for (_, row), own in zip(rows, cited, strict=True))
        if every <= set(cells) and len({*cells}) == len(cells) and not is_own:
            columns["id"], heading = index, str(table.headings[index]).strip()[:60]
            return table, [f"predecessors cite {heading!r}; if not, use --columns id=HEADING"]
    is_unbroken = bool(rows) and rows[-1][0] - rows[0][0] < len(rows)  # a blank row may count
    is_own = any(number in own for number, own in zip(numbers, cited, strict=True))
    if is_own or not (every <= set(numbers) and is_unbroken):
        return table, []
    columns["id"] = len(table.headings)
    note = "predecessors cite rows by their numbers, from 1; if not, use --columns id=HEADING"
    return _numbered(table), [note]


def _naming_columns(table: Table, layout: Layout) -> Iterator[int]:
    """Ids that all differ; then words that every timed row has, under a heading that may fit."""
    headings = [str(clean(heading) or "")[-60:] for heading in table.headings]
    taken = layout.columns.values()
    free = [i for i, text in enumerate(headings) if i not in taken and plan_meaning(text) != "time"]
    last_words = [word[1].lower() if (word := _LAST_WORD.search(text)) else "" for text in headings]
    yield from (i for i in free if last_words[i].endswith(ID_WORDS) and _tells_apart(table, i))
    times = [index for meaning, index in layout.columns.items() if meaning in (*TIMES, "day")]
    sorts = column_sorts(table)
    for index in (i for i in free if sorts[i] == "text" and times):
        is_in_front = index < min(times) or headings[index] == f"column {index + 1}"
        if is_in_front and _may_name(table, index, times, last_words[index] in ("", *NAME_WORDS)):
            yield index


def _may_name(table: Table, index: int, times: list[int], may_repeat: bool) -> bool:
    """Whether a column is filled, and mostly differs. A short table may have idle rows."""
    seen, count = set(), 0
    for _, row in table.rows():
        if table.size >= LONG_LOG or any(row[time] is not None for time in times):
            seen.add(str(row[index]))
            count += 1
            if row[index] is None or (not may_repeat and count - len(seen) > table.size // 10):
                return False
    return True


def _tells_apart(table: Table, index: int) -> bool:
    seen = {"None"}
    for _, row in table.rows():
        if str(row[index]) in seen:
            return False
        seen.add(str(row[index]))
    return True


def _numbered(table: Table) -> Table:
    def below() -> Iterator[Row]:
        for number, (line, row) in enumerate(table.rows(), 1):
            yield line, [*row, None if str(row[0]).lower() in TOTALS else number]

    def columns(_: Table, options: ReadOptions) -> CellColumns:
        from reasoner.formats.tables.columnar.row_numbers import with_row_numbers

        return with_row_numbers(table, options)

    headings = [*table.headings, "row number"]
    return replace(table, headings=headings, below=below, columns=table.columns and columns)
