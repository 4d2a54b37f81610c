"""Which of several columns of one meaning a plan is read from."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from reasoner.formats.tables.cell_sorts import column_sorts
from reasoner.formats.tables.grid import Table, clean
from reasoner.formats.tables.headings import LINKS, Layout, key_of
from reasoner.formats.tables.known_headings import LAST_NAMES, OF_GROUPS
from reasoner.formats.tables.time_cells import is_unknown

_OF_REMARKS = ("description", *LAST_NAMES)
_REFERENCE = re.compile(r"\s*(.*?)(?:[- ]?(?:fs|ss|ff|sf)\b.*|\+.*)?", re.IGNORECASE)


def count_distinct(table: Table, index: int) -> int:
    """How many different cells a column has."""
    return len({str(row[index]) for _, row in table.rows() if row[index] is not None})


def cited_in(cells: Iterable[Any]) -> set[str]:
    """The ids and names in some cells of links, without their types and lags."""
    lists = (str(cell) for cell in cells if not is_unknown(cell))
    parts = {part[:200].strip("[] '\"") for text in lists for part in re.split("[,;&\n]", text)}
    return {match[1] for part in parts if part and (match := _REFERENCE.fullmatch(part))}


def _prefer_the_plan(table: Table, layout: Layout) -> None:
    """`Actual Start` and its end give way to the planned ones while some tasks have not begun."""
    columns, spares = layout.columns, layout.spares

    def count(index: int) -> int:
        return sum(not is_unknown(row[index]) for _, row in table.rows())

    rivals = [m for m in ("start", "end") if m in columns and spares.get(m)]
    actual = [m for m in rivals if key_of(table.headings[columns[m]]).startswith("actual")]
    if "start" in actual and any(count(spares[m][0]) > count(columns[m]) for m in actual):
        for meaning in actual:
            columns[meaning], spares[meaning][0] = spares[meaning][0], columns[meaning]


def _prefer_words(table: Table, layout: Layout) -> None:
    """One heading may be merged over the number of a task and its name."""
    index = layout.columns.get("name", len(table.headings))
    is_unheaded = [clean(heading) for heading in table.headings[index + 1 : index + 2]] == [None]
    if is_unheaded and column_sorts(table)[index : index + 2] in (
        ["number", "text"],
        [None, "text"],
    ):
        layout.columns["name"] = index + 1
        layout.spares.setdefault("name", []).insert(0, index)


def choose_columns(table: Table, layout: Layout) -> None:
    """The first column that is not empty; for ids, the one that the predecessors cite."""
    columns, spares = layout.columns, layout.spares
    _prefer_the_plan(table, layout)
    _prefer_words(table, layout)
    for meaning in ("name", "start", "end"):
        if meaning in columns and spares.get(meaning) and meaning not in layout.clocks:
            candidates = [columns[meaning], *spares[meaning]]
            keys = [key_of(table.headings[i]) for i in candidates]
            if keys[0] == f"{keys[1]}time":  # only some rows may have the time beside their date
                candidates.sort(key=lambda i: sum(row[i] is None for _, row in table.rows()))
            elif meaning == "name" and keys[0] == keys[1]:  # one heading over two columns
                candidates[:2] = sorted(candidates[:2], key=lambda i: -count_distinct(table, i))
            elif meaning == "name" and keys[0] in OF_GROUPS:
                finer = [i for i in candidates if key_of(table.headings[i]) not in _OF_REMARKS]
                candidates.insert(0, max(finer, key=lambda i: count_distinct(table, i)))
            filled = (i for i in candidates if any(row[i] is not None for _, row in table.rows()))
            columns[meaning] = next(filled, columns[meaning])
    if spares.get("id") and (links := [columns[m] for m in LINKS if m in columns]):
        rows = [row for _, row in table.rows()]
        cited = cited_in(row[index] for row in rows for index in links)
        candidates = [columns["id"], *spares["id"]]
        columns["id"] = max(candidates, key=lambda i: len(cited & {str(row[i]) for row in rows}))
