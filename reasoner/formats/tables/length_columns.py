"""Durations under headings that do not show them, found among the columns of numbers."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import Any

from reasoner.algebra.exact import Exact
from reasoner.errors import InvalidInput
from reasoner.formats.notes import listed
from reasoner.formats.tables.cell_sorts import DATED, Sort, column_sorts, first_rows
from reasoner.formats.tables.conventions import one_value
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import TIMES, Layout, key_of
from reasoner.formats.tables.known_headings import (
    LAST_TIMES,
    OF_ESTIMATES,
    OF_TIME_TAKEN,
    OF_VAGUE_LENGTHS,
)
from reasoner.formats.tables.plan_rows import TOTALS
from reasoner.formats.tables.time_cells import TimeCells

_FEWEST_AMOUNTS = 3  # different ones, which two columns do not share by chance
_ROUNDING = 18  # seconds, by which hours with two decimals may be off


def settle_lengths(table: Table, layout: Layout, chosen: set[str]) -> Iterator[str]:
    """Change the column of durations if the cells call for it, unless the user chose; say so."""
    columns = layout.columns
    is_jira = layout.has_days_as_midnights  # whose many numbers are ids and effort
    is_written = list(table.headings[:3]) == ["name", "start", "end"]
    if "duration" in chosen or not layout.is_from_headings or is_jira or is_written:
        return
    sorts = column_sorts(table)
    if "end" in columns and sorts[columns["end"]] is not None:
        return
    free = {i: sort for i, sort in enumerate(sorts) if sort and i not in columns.values()}
    numbers = [index for index, sort in free.items() if sort == "number"]
    if "duration" in columns:
        if layout.units.get(columns["duration"]) == "hours":
            yield from _take_finer(table, layout, first_rows(table), numbers)
    elif "predecessors" in columns:
        yield from _take_vague(table, layout, numbers)
    elif len(placed := columns.keys() & TIMES) == 1 and placed <= {"start", "time"}:
        meaning = placed.pop()
        if sorts[columns[meaning]] in DATED and "time" not in chosen:
            is_day = sorts[columns[meaning]] == "day" and meaning not in layout.clocks
            yield from _take_time_taken(table, layout, free, is_day=is_day)


def _take(table: Table, layout: Layout, index: int, unit: str | None) -> str:
    layout.columns["duration"] = index
    if unit:
        layout.units[index] = unit
    heading = str(table.headings[index]).strip()[:60]
    return f"{heading!r} is taken as the duration; to choose, use --columns duration=HEADING"


def _take_time_taken(
    table: Table, layout: Layout, free: dict[int, Sort], *, is_day: bool
) -> Iterator[str]:
    """`Hours Worked` beside a date; `Nights` beside an arrival."""
    columns, found = layout.columns, []
    for index in free.keys() - layout.clocks.values():
        if match := OF_TIME_TAKEN.fullmatch(key_of(table.headings[index])[:200]):
            unit = match[1] or match[2]
            if free[index] == "clock" or (unit and free[index] == "number"):
                found.append((index, "days" if unit == "nights" else unit))
    is_of_record = "time" in columns and key_of(table.headings[columns["time"]]) in LAST_TIMES
    if len(found) != 1 or is_of_record:
        return
    ((index, unit),) = found
    if "time" in columns and is_day and unit != "days":
        columns["day"] = columns.pop("time")
    elif "time" in columns and unit == "days":
        columns["start"] = columns.pop("time")
        if "time" in layout.clocks:
            layout.clocks["start"] = layout.clocks.pop("time")
    elif "time" in columns or (is_day and unit != "days"):
        return  # an instant may as well be the end, and hours from a day on are effort
    yield _take(table, layout, index, unit)


def _take_vague(table: Table, layout: Layout, numbers: list[int]) -> Iterator[str]:
    """Linked tasks with no ends have little meaning without lengths."""
    keys = {index: key_of(table.headings[index])[:200] for index in numbers}
    matches = {
        i: OF_VAGUE_LENGTHS.fullmatch(k) or OF_ESTIMATES.fullmatch(k) for i, k in keys.items()
    }
    units = {index: match[1] for index, match in matches.items() if match}
    if len(units) == 1 and not any(index in layout.units for index in units):
        yield _take(table, layout, *units.popitem())
    elif numbers:
        yield (
            f"no task has a duration; if one of {listed(table.headings[i] for i in numbers)} "
            "gives it, use --columns duration=HEADING"
        )


def _take_finer(
    table: Table, layout: Layout, rows: list[list[Any]], numbers: list[int]
) -> Iterator[str]:
    """A time sheet may give the minutes, and the same again as hours that are rounded."""
    own, times = layout.columns["duration"], TimeCells(table.delimiter)

    def seconds(cell: Any, unit: str) -> Exact | None:
        with suppress(InvalidInput):
            return one_value(times.length(cell, unit))
        return None

    rows = [row for row in rows if TOTALS.isdisjoint(str(cell).lower() for cell in row)]
    for index, unit in product(numbers, ("seconds", "minutes")):
        pairs = {(seconds(row[own], "hours"), seconds(row[index], unit)) for row in rows}
        errors = [hours - (finer or 0) for hours, finer in pairs if hours is not None]
        is_near = all(-_ROUNDING <= error <= _ROUNDING for error in errors)
        if len(errors) >= _FEWEST_AMOUNTS and is_near and any(errors):
            layout.columns["duration"], layout.units[index] = index, unit
            heading, rounded = (str(table.headings[i]).strip()[:60] for i in (index, own))
            yield f"{heading!r} has the durations in {unit}, which {rounded!r} rounds"
            return
