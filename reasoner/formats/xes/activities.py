"""The events of traces as the rows of an event log, with each start joined to its completion."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from reasoner import limits
from reasoner.errors import TooLarge
from reasoner.formats import cells
from reasoner.formats.notes import listed
from reasoner.formats.tables.columnar.cell_columns import CellColumns, TextColumnBuilder
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import Layout
from reasoner.formats.xes.lifecycle import TRANSITION, pairs_in
from reasoner.formats.xes.markup import NAME, START_TIME, TIME, Event, too_many_keys

_ROWS_AT_ONCE = 512
_NAMELESS = "event"
# The keys of the columns that are no properties, which the key of no attribute can be.
_START, _END, _LENGTH = " start", " end", " duration"
_MEANINGS = {NAME: "name", _START: "start", _END: "end", _LENGTH: "duration"}
_HEADINGS = {NAME: NAME, _START: TIME, _END: TIME, _LENGTH: "duration"}
_NOTES = {
    "paired": "pairs of a start and a complete event are each one interval",
    "unfinished": "start events that no complete event follows are points",
    "untimed": f"events with no {TIME} are points of unknown time, and their order is not read",
    "nameless": f"events with no {NAME} are named {_NAMELESS!r}",
}


class Activities:
    """Takes one trace after another, and keeps their rows as columns."""

    def __init__(self) -> None:
        self._builders = {key: TextColumnBuilder() for key in (NAME, _START, _END)}
        self._lines: list[int] = []
        self._waiting: list[dict[str, str]] = []  # the last rows, not yet in the columns
        self._first_lines: dict[str, int] = {}  # by the key of a note
        self._counts: Counter[str] = Counter()
        self._differing: dict[str, None] = {}
        self._has_start_times = False

    def add(self, trace: dict[str, str], events: list[Event]) -> None:
        """The rows of a trace, each in the place of its first event."""
        case = {f"case:{key}": cell for key, cell in trace.items()}
        for first, last in pairs_in(events):
            row = self._row(first, last)
            self._waiting.append(row | {key: case[key] for key in case if key not in row})
            self._lines.append(first.line)
            if len(self._waiting) >= _ROWS_AT_ONCE:
                self._put_in_columns()

    def table(self, file: str) -> tuple[Table, Layout]:
        """All rows, and what their columns mean."""
        self._put_in_columns()
        keys = list(self._builders)
        headings = [_HEADINGS.get(key) or cells.write_note(key) for key in keys]
        if self._has_start_times:
            headings[keys.index(_START)] = START_TIME
        columns = [builder.column() for builder in self._builders.values()]
        meanings = {_MEANINGS[key]: index for index, key in enumerate(keys) if key in _MEANINGS}
        table = Table.of_columns(
            headings, CellColumns(np.array(self._lines, np.int32), columns), file
        )
        return table, Layout(True, meanings)

    def notes(self) -> Iterator[str]:
        """How the events were read."""
        for sort, line in self._first_lines.items():
            yield f"{_NOTES[sort]}: {self._counts[sort]}, the first on line {line}"
        if self._differing:
            yield f"where a pair differs, the later value is kept: {listed(self._differing)}"

    def _row(self, first: Event, last: Event | None) -> dict[str, str]:
        row = dict(first.attributes)
        opening = closing = row.pop(TIME, "")
        if last is not None:
            later = dict(last.attributes)
            closing = later.pop(TIME, "")
            self._count("paired", first)
            differing = (key for key in later if row.get(key, later[key]) != later[key])
            self._differing |= dict.fromkeys(key for key in differing if key != TRANSITION)
            row |= later
        stated = row.pop(START_TIME, "")
        self._has_start_times |= bool(stated)
        if last is None and not stated:
            if row.get(TRANSITION, "").lower() == "start":
                self._count("unfinished", first)
            if not opening:
                self._count("untimed", first)
                row[_LENGTH] = "0"
        if not row.get(NAME):
            self._count("nameless", first)
            row[NAME] = _NAMELESS
        row[_START], row[_END] = stated or opening, closing
        return row

    def _count(self, sort: str, event: Event) -> None:
        self._first_lines.setdefault(sort, event.line)
        self._counts[sort] += 1

    def _put_in_columns(self) -> None:
        rows, builders = self._waiting, self._builders
        new_keys = {key: None for row in rows for key in row if key not in builders}
        if len(builders) + len(new_keys) > limits.LOG_COLUMNS:
            raise too_many_keys()
        if (len(builders) + len(new_keys)) * len(self._lines) > limits.LOG_CELLS:
            raise TooLarge(f"the events of a log times its keys may be at most {limits.LOG_CELLS}")
        builders |= {key: TextColumnBuilder(len(self._lines) - len(rows)) for key in new_keys}
        for key, builder in builders.items():
            builder.add([row.get(key, "") for row in rows])
        self._waiting = []
