"""What a header leaves in doubt about the columns of a plan, and their cells settle."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from reasoner.algebra.durations import DAY
from reasoner.errors import InvalidInput
from reasoner.formats.events import exactly
from reasoner.formats.options import ReadOptions
from reasoner.formats.plans.tasks import Task
from reasoner.formats.tables.cell_sorts import column_sorts, first_rows
from reasoner.formats.tables.conventions import one_value
from reasoner.formats.tables.dependencies import Tasks
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import LINKS, TIMES, Layout, chosen_meanings, key_of
from reasoner.formats.tables.known_headings import (
    ENDS_IF_DATED,
    ISSUE_LINKS,
    LAST_TIMES,
    OF_ACTUAL_ENDS,
    OF_COUNTS_TOO,
)
from reasoner.formats.tables.length_columns import settle_lengths
from reasoner.formats.tables.plan_rows import LONG_LOG
from reasoner.formats.tables.rival_columns import count_distinct
from reasoner.formats.tables.time_cells import TimeCells, is_unknown
from reasoner.formats.tables.unread_columns import begins_with_a_date
from reasoner.formats.tables.working_days import counts_working_days


def settle_columns(table: Table, layout: Layout, options: ReadOptions) -> Iterator[str]:
    """Change the layout where the cells call for it, unless the user chose; and say so."""
    columns, keys = layout.columns, list(map(key_of, table.headings))
    chosen = chosen_meanings(options)
    if "successors" in columns.keys() - chosen and not _cites_tasks(table, layout, options):
        del columns["successors"]  # it is noted with the other unread columns
    for meaning in set(LINKS) & columns.keys() - chosen:
        if keys[columns[meaning]] in ISSUE_LINKS and not _is_filled(table, columns[meaning]):
            del columns[meaning]
    if "day" in columns and (spares := layout.spares.get("time")):  # `Day` may hold weekdays
        dated = (i for i in (columns["day"], *spares) if _is_dated(table, i))
        columns["day"] = next(dated, columns["day"])
    yield from _settle_prose(table, layout, chosen, options)
    yield from settle_lengths(table, layout, chosen)
    yield from _settle_due(table, layout, chosen, options)
    yield from _settle_bare_days(table, layout, options)
    created = next((keys.index(key) for key in LAST_TIMES if key in keys), None)
    if created is not None and _is_filled(table, created):
        yield from _settle_creation(table, layout, chosen, created)
    if "name" in columns.keys() - chosen and (finer := f"sub{keys[columns['name']]}") in keys:
        index = keys.index(finer)
        if count_distinct(table, index) > count_distinct(table, columns["name"]):
            heading = _heading(table, index)
            yield f'{heading!r} tells more rows apart; to use it, give --columns "name={heading}"'


def _settle_due(
    table: Table, layout: Layout, chosen: set[str], options: ReadOptions
) -> Iterator[str]:
    """What is due yields to a recorded end, and is the planned end if a duration needs that."""
    columns, keys = layout.columns, list(map(key_of, table.headings))
    if "deadline" not in columns:
        return
    has_end = "end" in columns and _is_filled(table, columns["end"])
    if not has_end and "time" not in columns and chosen.isdisjoint({"end", "time"}):
        ends = (keys.index(key) for key in ENDS_IF_DATED if key in keys)
        index = next((i for i in ends if i not in columns.values() and _is_dated(table, i)), None)
        if index is not None:
            columns["end"], has_end = index, True
            layout.clocks.pop("end", None)
    due = _heading(table, columns["deadline"])
    if "deadline" in chosen:
        return
    if has_end and keys[columns["end"]] in {*OF_ACTUAL_ENDS, *ENDS_IF_DATED}:
        del columns["deadline"]
        layout.clocks.pop("deadline", None)
        yield (
            f"{due!r} is only a property, as {_heading(table, columns['end'])!r} records ends that "
            f'may be late; to hold the rows to it, use --columns "deadline={due}"'
        )
    elif not has_end and "end" not in chosen and _lacks_a_unit(table, layout):
        _end_when_due(layout)
        yield f"{due!r} is the end, as only that can give the durations a unit"
    elif not has_end and "end" not in chosen and _lasts_until_due(table, layout, options):
        _end_when_due(layout)
        yield f'{due!r} is the end, as the durations show; if not, use --columns "deadline={due}"'


def _end_when_due(layout: Layout) -> None:
    layout.columns["end"] = layout.columns.pop("deadline")
    if "deadline" in layout.clocks:
        layout.clocks["end"] = layout.clocks.pop("deadline")


def _lasts_until_due(table: Table, layout: Layout, options: ReadOptions) -> bool:
    """Whether several rows, and most, take the days from their starts to what is due."""
    columns = layout.columns
    if not columns.keys() >= {"start", "duration"}:
        return False
    rows, index, fits = first_rows(table), columns["duration"], []
    placing = columns["start"], columns["deadline"]
    times = TimeCells.surveying(table.delimiter, options, (r[i] for r in rows for i in placing))
    for row in rows:
        with suppress(InvalidInput):  # which is reported with the statements
            first, last = (times.time(row[i], None) for i in placing)
            length = times.length(row[index], layout.units.get(index))
            start, end, seconds = map(one_value, (first, last, length))
            if start is not None and end is not None and seconds:
                # One day is 24 hours of work, but does not fill three weekdays.
                is_slack = seconds % DAY == 0 and 2 * seconds <= end - start
                is_working = counts_working_days(first, last, length) and not is_slack
                fits.append(is_working or seconds - (end - start) in (0, DAY))
    return sum(fits) > max(1, len(fits) // 2)


def _settle_prose(
    table: Table, layout: Layout, chosen: set[str], options: ReadOptions
) -> Iterator[str]:
    """Rows that have their dates can do without links that are only words."""
    columns = layout.columns
    if table.size >= LONG_LOG or "predecessors" not in columns.keys() - chosen:
        return
    placing = [columns[meaning] for meaning in ("start", "end", "deadline") if meaning in columns]
    if "name" not in columns or not any(_is_dated(table, index) for index in placing):
        return
    tasks, cells = _tasks(table, layout, options), _filled(table, columns["predecessors"])
    if len(cells) > 1 and 2 * sum(_links(tasks, cell) is None for cell in cells) > len(cells):
        heading = _heading(table, columns.pop("predecessors"))
        yield (
            f"{heading!r} is only a property, as most of its cells name no task; to insist on it, "
            f'use --columns "predecessors={heading}"'
        )


def _settle_bare_days(table: Table, layout: Layout, options: ReadOptions) -> Iterator[str]:
    """A plan that is dated by the day counts its durations in days, if no end says otherwise."""
    columns = layout.columns
    index = columns.get("duration")
    if index is None or index in layout.units or layout.clocks or options.calendar_in_force:
        return
    if "end" in columns and _is_filled(table, columns["end"]):
        return
    sorts = column_sorts(table)
    placed = {sorts[columns[meaning]] for meaning in columns.keys() & TIMES} - {None}
    if placed == {"day"} and sorts[index] == "number" and "day" not in columns:
        layout.units[index] = "days"
        yield (
            "durations are taken to be days, as the times are; for another unit, use "
            f'--columns "duration={_heading(table, index)} (hours)" or the like'
        )
    elif not placed and "day" in columns and sorts[index] == "number":
        yield (
            "the dates are only properties, as the durations have no unit; give one as in "
            f'--columns "duration={_heading(table, index)} (hours)"'
        )


def _lacks_a_unit(table: Table, layout: Layout) -> bool:
    """Whether bare numbers are the durations beside dated starts."""
    start, duration = layout.columns.get("start"), layout.columns.get("duration")
    if start is None or duration is None or duration in layout.units:
        return False
    return _is_dated(table, start) and column_sorts(table)[duration] == "number"


def _settle_creation(table: Table, layout: Layout, chosen: set[str], index: int) -> Iterator[str]:
    """When an issue was made, which stands in for the times that no row has."""
    columns, heading = layout.columns, _heading(table, index)
    timing = columns.keys() & {*TIMES, "day", "duration", *LINKS}
    filled = {meaning for meaning in timing if _is_filled(table, columns[meaning])}
    filled |= {meaning for meaning, clock in layout.clocks.items() if _is_filled(table, clock)}
    if index in columns.values() or not chosen.isdisjoint({*timing, "time", "start", "earliest"}):
        return
    is_recorded = "end" in filled and key_of(table.headings[columns["end"]]) in (
        *OF_ACTUAL_ENDS,
        *ENDS_IF_DATED,
    )
    if not filled:
        for meaning in timing:
            del columns[meaning]
        layout.clocks.clear()
        columns["time"] = index
        yield f"no other time is filled in, so each row is a point at {heading!r}"
    elif is_recorded and filled == {"end"}:
        columns["start"] = index
        layout.clocks.pop("start", None)
        yield f"no row has a start, so each begins at {heading!r}"
    elif filled & set(LINKS) and filled <= {"end", *LINKS} and layout.has_days_as_midnights:
        columns["earliest"] = index  # an issue is made before it is free to be worked on
        yield f"no row has a start, so each begins no earlier than {heading!r}"


def _is_dated(table: Table, index: int) -> bool:
    return begins_with_a_date(row[index] for _, row in table.rows())


def _heading(table: Table, index: int) -> str:
    return str(table.headings[index]).strip()[:60]


def _is_filled(table: Table, index: int) -> bool:
    return any(row[index] is not None for _, row in table.rows())


def _cites_tasks(table: Table, layout: Layout, options: ReadOptions) -> bool:
    """Whether the column of successors is filled, and only with tasks of the table."""
    columns = layout.columns
    index = columns["successors"]
    cited = _filled(table, index)
    may_count = key_of(table.headings[index]) in OF_COUNTS_TOO and "predecessors" not in columns
    if may_count and all(str(cell).removesuffix(".0").isdigit() for cell in cited):
        return False
    tasks = _tasks(table, layout, options)
    links = [_links(tasks, cell) for cell in cited]
    return None not in links and any(links)


def _filled(table: Table, index: int) -> list[Any]:
    return [row[index] for _, row in table.rows() if not is_unknown(row[index])]


def _tasks(table: Table, layout: Layout, options: ReadOptions) -> Tasks:
    columns, times = layout.columns, TimeCells(table.delimiter, options)
    tasks = Tasks(lambda text: times.length(text, None))
    for line, row in table.rows():
        id = row[columns["id"]] if "id" in columns else None
        tasks.add(Task(line, False), id, row[columns["name"]], exactly(1, None))
    return tasks


def _links(tasks: Tasks, cell: Any) -> int | None:
    """How many a cell gives; `None` if it cannot be read."""
    try:
        return len(list(tasks.links(Task(0, False), cell)))
    except InvalidInput:
        return None
