"""What a header leaves in doubt about the columns of a plan, and their cells settle."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

from reasoner.errors import InvalidInput
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.dependencies import Task, Tasks
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import LINKS, TIMES, Layout, key_of, plan_meaning
from reasoner.formats.tables.known_headings import (
    ENDS_IF_DATED,
    ID_WORDS,
    LAST_TIMES,
    OF_ACTUAL_ENDS,
    OF_COUNTS_TOO,
    OF_LIFECYCLES,
)
from reasoner.formats.tables.plan_rows import TOTALS
from reasoner.formats.tables.time_cells import TimeCells
from reasoner.formats.tables.unread_columns import begins_with_a_date

_LAST_WORD = re.compile(r"([A-Z]?[a-z]+|[A-Z]+)\W*$")


def settle_columns(table: Table, layout: Layout, options: ReadOptions) -> Iterator[str]:
    """Change the layout where the cells call for it, unless the user chose; and say so."""
    columns, keys = layout.columns, list(map(key_of, table.headings))
    chosen = {plan_meaning(word) or key_of(word) for word in options.columns or ()}
    if "successors" in columns.keys() - chosen and not _cites_tasks(table, layout, options):
        del columns["successors"]  # it is noted with the other unread columns
    is_actual = "end" in columns and keys[columns["end"]] in OF_ACTUAL_ENDS
    if "deadline" in columns and {*columns, *chosen}.isdisjoint({"end", "time"}):
        for index in (keys.index(key) for key in ENDS_IF_DATED if key in keys):
            is_free = not is_actual and index not in columns.values()
            if is_free and begins_with_a_date(row[index] for _, row in table.rows()):
                columns["end"], is_actual = index, True
    if is_actual and "deadline" in columns.keys() - chosen and _is_filled(table, columns["end"]):
        due, end = _heading(table, columns.pop("deadline")), _heading(table, columns["end"])
        layout.clocks.pop("deadline", None)
        yield (
            f"{due!r} is only a property, as {end!r} records ends that may be late; to hold the "
            f'rows to it, use --columns "deadline={due}"'
        )
    timing = columns.keys() & {*TIMES, "day", "duration", *LINKS}
    last = next((keys.index(key) for key in LAST_TIMES if key in keys), None)
    if last is not None and chosen.isdisjoint({*timing, "time"}) and _is_filled(table, last):
        read = [*(columns[meaning] for meaning in timing), *layout.clocks.values()]
        if not any(_is_filled(table, index) for index in read):
            for meaning in timing:
                del columns[meaning]
            layout.clocks.clear()
            columns["time"] = last
            yield f"no other time is filled in, so each row is a point at {_heading(table, last)!r}"
    if "name" in columns.keys() - chosen and (finer := f"sub{keys[columns['name']]}") in keys:
        index = keys.index(finer)
        if _count_distinct(table, index) > _count_distinct(table, columns["name"]):
            heading = _heading(table, index)
            yield f'{heading!r} tells more rows apart; to use it, give --columns "name={heading}"'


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
    for index, heading in enumerate(table.headings):
        word = _LAST_WORD.search(str(heading)[-60:])
        is_like_id = word and word[1].lower().endswith(ID_WORDS)
        if is_like_id and index not in layout.columns.values() and _tells_apart(table, index):
            layout.columns["name"] = index
            return table, [note.format(repr(_heading(table, index)))]

    def below() -> Iterator[Row]:
        for number, (line, row) in enumerate(table.rows(), 1):
            yield line, [*row, None if str(row[0]).lower() in TOTALS else number]

    layout.columns["name"] = len(table.headings)
    numbered = replace(table, headings=[*table.headings, "row number"], below=below, columns=None)
    return numbered, [note.format("their numbers, from 1")]


def _heading(table: Table, index: int) -> str:
    return str(table.headings[index]).strip()[:60]


def _is_filled(table: Table, index: int) -> bool:
    return any(row[index] is not None for _, row in table.rows())


def _count_distinct(table: Table, index: int) -> int:
    return len({str(row[index]) for _, row in table.rows() if row[index] is not None})


def _tells_apart(table: Table, index: int) -> bool:
    seen = {"None"}
    for _, row in table.rows():
        if str(row[index]) in seen:
            return False
        seen.add(str(row[index]))
    return True


def _cites_tasks(table: Table, layout: Layout, options: ReadOptions) -> bool:
    """Whether the column of successors is filled, and only with tasks of the table."""
    columns, times = layout.columns, TimeCells(table.delimiter, options)
    index = columns["successors"]
    cited = [row[index] for _, row in table.rows() if row[index] is not None]
    may_count = key_of(table.headings[index]) in OF_COUNTS_TOO and "predecessors" not in columns
    if may_count and all(str(cell).removesuffix(".0").isdigit() for cell in cited):
        return False
    tasks = Tasks(lambda text: times.length(text, None))
    for line, row in table.rows():
        id = row[columns["id"]] if "id" in columns else None
        tasks.add(Task(line, False), id, row[columns["name"]])
    try:
        return bool([call for cell in cited for call in tasks.links(Task(0, False), cell)])
    except InvalidInput:
        return False
