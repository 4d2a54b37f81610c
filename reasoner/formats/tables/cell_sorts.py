"""What the cells of a column look like, whatever its heading says."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from itertools import islice
from typing import Any, Literal, TypeAlias

from reasoner.errors import InvalidInput
from reasoner.formats.tables.conventions import is_day
from reasoner.formats.tables.grid import Row, Table, clean
from reasoner.formats.tables.languages import date_in_english
from reasoner.formats.tables.time_cells import is_unknown

Sort: TypeAlias = Literal["day", "instant", "clock", "number", "text"]
DATED = ("day", "instant")
_LOOKED_AT = 200  # rows
_INSTANT = re.compile(r"(.{6,30}?),?[ T-][0-9]{1,2}[:.][0-9]{2}[0-9:.,]*[ A-Za-z/_+:0-9-]{0,24}")
_CLOCK = re.compile(r"[0-9]{1,2}(?::[0-9]{2}[0-9:.,]*(?: ?[ap]m)?| ?[ap]m)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*%?")


def sort_of(cell: Any) -> Sort | None:
    """`None` if the cell is empty."""
    if is_unknown(cell):
        return None
    if isinstance(cell, date):
        return "instant" if isinstance(cell, datetime) else "day"
    text = date_in_english(str(cell)[:100])
    if isinstance(cell, time) or _CLOCK.fullmatch(text):
        return "clock"
    # `1.2.3` is the number of a task, and `2 days 4` no date.
    if is_day(text) and len(text) > 5 and not re.fullmatch(r"[0-9.]{,7}", text):
        return "day"
    if (match := _INSTANT.fullmatch(text)) and is_day(match[1]):
        return "instant"
    return "number" if _NUMBER.fullmatch(text) else "text"


def first_rows(table: Table) -> list[list[Any]]:
    """As many as show what the columns hold."""
    rows = []
    with suppress(InvalidInput):  # which is reported with the statements
        for _, row in islice(table.rows(), _LOOKED_AT):
            rows.append(row)
    return rows


def column_sorts(table: Table) -> list[Sort | None]:
    """For each column, the sort that most of its first cells have."""
    rows = first_rows(table)
    return [_commonest(row[index] for row in rows) for index in range(len(table.headings))]


def _commonest(cells: Iterable[Any]) -> Sort | None:
    counts = Counter(filter(None, map(sort_of, cells)))
    return counts.most_common(1)[0][0] if counts else None


def header_by_cells(top: Sequence[Row]) -> tuple[int, list[Any]] | None:
    """The row of words that stands over rows with dates, as its line and its cells.

    If the dates begin in the first row, the line is 0 and the columns are given numbers.
    """
    rows = [(line, row) for line, row in top if sum(clean(cell) is not None for cell in row) > 1]
    sorts = [[sort_of(clean(cell)) for cell in row] for _, row in rows]
    dated = [{index for index, sort in enumerate(row) if sort in DATED} for row in sorts]
    for at, (line, row) in enumerate(rows[:-1]):
        below = [columns for columns in dated[at + 1 : at + 4] if columns]
        common = set.intersection(*below) if below else set()
        if at == 0 and line == 1 and common and common <= dated[0]:
            return 0, [f"column {number}" for number in range(1, len(row) + 1)]
        is_over_all = common and all(sorts[at][i : i + 1] == ["text"] for i in common)
        if is_over_all and not any(str(cell).rstrip().endswith(":") for cell in row[:1]):
            return line, row
    return None
