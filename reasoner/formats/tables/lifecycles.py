"""A process log with a row for the start of an activity, and another for its completion."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from operator import itemgetter
from typing import Any

from reasoner.algebra.ranges import spans_of
from reasoner.errors import InvalidInput
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import Layout, key_of
from reasoner.formats.tables.known_headings import OF_LIFECYCLES
from reasoner.formats.tables.time_cells import TimeCells


def paired(table: Table, layout: Layout, options: ReadOptions) -> tuple[Table, Layout, list[str]]:
    """The table with each pair of rows as one, if it has such; and the notes on that."""
    keys = list(map(key_of, table.headings))
    found = {
        role: keys.index(key)
        for role, known in OF_LIFECYCLES.items()
        for key in reversed(known.split())
        if key in keys
    }
    step = found.get("transition")
    if step is None or "time" not in layout.columns:
        return table, layout, []
    if not any(str(row[step]).lower() == "start" for _, row in table.rows()):
        return table, layout, []
    timing = [layout.columns["time"], *layout.clocks.values()]
    rows: list[Row] = []
    differing: dict[Any, None] = {}
    paired_lines, unfinished = [], []
    for (line, first), last in _pairs(table, layout, found, options):
        row, closing = list(first), [(last or first)[index] for index in timing]
        if last is not None:
            paired_lines.append(line)
            for index, cell in enumerate(last):
                if cell is not None and index not in timing:
                    if index != step and row[index] is not None and str(row[index]) != str(cell):
                        differing[table.headings[index]] = None
                    row[index] = cell
        elif str(first[step]).lower() == "start":
            unfinished.append(line)
            closing = [None] * len(timing) if options.open_ends == "ongoing" else closing
        rows.append((line, row + closing))
    rows.sort(key=itemgetter(0))
    within = f" within each {str(table.headings[found['case']])[:60]!r}" if "case" in found else ""
    fate = "are still going on" if options.open_ends == "ongoing" else "are points"
    counted = {
        f"pairs of a start and a complete row{within} are each one interval": paired_lines,
        f"start rows that no complete row follows {fate}": unfinished,
    }
    notes = [
        f"{what}: {len(at)}, the first on line {min(at)}" for what, at in counted.items() if at
    ]
    if differing:
        notes.append(f"where a pair differs, the later value is kept: {listed(differing)}")
    headings = [*table.headings, *(table.headings[index] for index in timing)]
    joined = replace(table, headings=headings, below=lambda: rows, size=len(rows), columns=None)
    return joined, _with_ends(layout, timing, len(table.headings)), notes


def _with_ends(layout: Layout, timing: list[int], width: int) -> Layout:
    columns = {meaning: index for meaning, index in layout.columns.items() if meaning != "time"}
    clocks = {"start": timing[1], "end": width + 1} if timing[1:] else {}
    units = {width + n: layout.units[i] for n, i in enumerate(timing) if i in layout.units}
    columns |= {"start": timing[0], "end": width}
    return replace(layout, columns=columns, clocks=clocks, units=layout.units | units)


def _pairs(
    table: Table, layout: Layout, found: dict[str, int], options: ReadOptions
) -> Iterator[tuple[Row, list[Any] | None]]:
    from reasoner.formats.xes.lifecycle import TRANSITION, pairs_in
    from reasoner.formats.xes.markup import NAME, Event

    sources = {
        NAME: layout.columns["name"],
        TRANSITION: found["transition"],
        "concept:instance": found.get("instance"),
        "org:resource": found.get("resource"),
    }
    rows = _in_order_of_time(table, layout, options)
    cases: dict[str, list[Event]] = defaultdict(list)
    for place, (_, row) in enumerate(rows):
        attributes = {key: str(row[index]) for key, index in sources.items() if index is not None}
        cases[str(row[found["case"]]) if "case" in found else ""].append(Event(place, attributes))
    for events in cases.values():
        for first, last in pairs_in(events):
            yield rows[first.line], None if last is None else rows[last.line][1]


def _in_order_of_time(table: Table, layout: Layout, options: ReadOptions) -> list[Row]:
    """An export may have the newest row first. One with an unread time keeps its own order."""
    rows, times = list(table.rows()), TimeCells(table.delimiter, options)
    index, clock = layout.columns["time"], layout.clocks.get("time")
    for _, row in rows:
        times.survey(row[index], False, True)

    def moment(numbered: Row) -> Any:
        row = numbered[1]
        on_the_clock = None if clock is None else row[clock]
        time = times.time_on(row[index], on_the_clock, layout.units.get(index))
        if not time:
            raise InvalidInput("no time")
        return spans_of(time)[0][0]

    with suppress(InvalidInput):
        return sorted(rows, key=moment)
    return rows
