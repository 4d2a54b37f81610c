"""Durations under headings that do not show them, found among the columns of numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, product
from typing import Any

from reasoner.formats.notes import listed
from reasoner.formats.tables.cell_sorts import column_sorts, first_rows
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import Layout, key_of
from reasoner.formats.tables.known_headings import OF_ESTIMATES, OF_VAGUE_LENGTHS

_IN_AN_HOUR = {"seconds": 3600, "minutes": 60}
_DECIMAL = re.compile(r"[0-9]{1,9}(?:\.[0-9]{1,9})?")
_FEWEST_AMOUNTS = 3  # different ones, which two columns do not share by chance
_ROUNDING = Fraction(1, 200)  # of hours with two decimals


def settle_lengths(table: Table, layout: Layout, chosen: set[str]) -> Iterator[str]:
    """Change the column of durations if the cells call for it, unless the user chose; say so."""
    columns = layout.columns
    if "duration" in chosen or not layout.is_from_headings:
        return
    is_rounded = layout.units.get(columns.get("duration", -1)) == "hours"
    if not is_rounded and ("duration" in columns or "predecessors" not in columns):
        return
    rows, sorts = first_rows(table), column_sorts(table)
    if "end" not in columns or sorts[columns["end"]] is None:
        numbers = [i for i, s in enumerate(sorts) if s == "number" and i not in columns.values()]
        settle = _take_finer if is_rounded else _take_vague
        yield from settle(table, layout, rows, numbers)


def _take_vague(
    table: Table, layout: Layout, rows: list[list[Any]], numbers: list[int]
) -> Iterator[str]:
    """Linked tasks with no ends have little meaning without lengths."""
    keys = {index: key_of(table.headings[index])[:200] for index in numbers}
    matches = {
        i: OF_VAGUE_LENGTHS.fullmatch(k) or OF_ESTIMATES.fullmatch(k) for i, k in keys.items()
    }
    units = {index: match[1] for index, match in matches.items() if match}
    if len(units) == 1 and not any(index in layout.units for index in units):
        ((index, unit),) = units.items()
        layout.columns["duration"] = index
        if unit:
            layout.units[index] = unit
        heading = str(table.headings[index]).strip()[:60]
        yield f"{heading!r} is taken as the duration; to choose, use --columns duration=HEADING"
    elif numbers:
        yield (
            f"no task has a duration; if one of {listed(table.headings[i] for i in numbers)} "
            "gives it, use --columns duration=HEADING"
        )


def _take_finer(
    table: Table, layout: Layout, rows: list[list[Any]], numbers: list[int]
) -> Iterator[str]:
    """A time sheet may give the minutes, and the same again as hours that are rounded."""
    own = layout.columns["duration"]
    for index, (unit, size) in product(numbers, _IN_AN_HOUR.items()):
        pairs = {(str(row[own]), str(row[index])) for row in rows if row[own] is not None}
        if len(pairs) < _FEWEST_AMOUNTS or not all(map(_DECIMAL.fullmatch, chain(*pairs))):
            continue
        if 0 < max(abs(Fraction(a) - Fraction(b) / size) for a, b in pairs) <= _ROUNDING:
            layout.columns["duration"], layout.units[index] = index, unit
            heading, rounded = (str(table.headings[i]).strip()[:60] for i in (index, own))
            yield f"{heading!r} has the durations in {unit}, which {rounded!r} rounds"
            return
