"""The starts, finishes and durations of a table that is read on a working calendar."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.spans import TOP
from reasoner.algebra.values import Exact, Unit
from reasoner.algebra.work_calendar import WorkCalendar, day_and_week
from reasoner.algebra.working_time import worked
from reasoner.errors import InvalidInput
from reasoner.formats.events import exactly
from reasoner.formats.tables.conventions import Conventions, Measures, day_after, is_day, one_value
from reasoner.formats.tables.headings import LINKS

_ELAPSED = re.compile(r"[0-9] ?e(?:d|days?|h|hrs?|w|wks?|mins?)\b")
_NOTES = {
    "due": "a day that is due lasts to its end",
    "differing": (
        "the duration on line {0} is not the working time from its start to its finish, so such "
        "rows last as their dates say; give any holidays with --holidays FILE, or as in "
        '--calendar "Mon-Fri; holidays 2026-12-25" (in Python calendar=)'
    ),
    "elapsed": "elapsed durations and lags, as on line {0}, are read as working time",
}


class WorkingDates(Conventions):
    """Finish days count. In a task list a start is the earliest, so that a delay can move it."""

    def __init__(self, *arguments: Any, calendar: WorkCalendar, is_task_list: bool) -> None:
        super().__init__(*arguments)
        self._calendar, self._is_task_list = calendar, is_task_list
        self.end_days_count = self._options.end_dates != "exclusive"
        self._rows: list[tuple[int, list[Any]]] = []

    def see(self, line: int, row: list[Any]) -> bool:
        """Take note of a row."""
        self._rows.append((line, row))
        if any(_ELAPSED.search(str(self._cell(m, row))) for m in ("duration", *LINKS)):
            self._lines.setdefault("elapsed", line)
        return super().see(line, row)

    def settle(self, *, is_task_list: bool) -> Iterator[str]:
        """Say how the table is read."""
        index, units = self._columns.get("duration"), self._layout.units
        if index is not None and index not in units and any(map(self._is_number, self._rows)):
            units[index] = "days"
            yield "durations with no unit are working days"
        for line, row in self._rows:
            with suppress(InvalidInput):  # which is reported with the statements
                first, last, length = self._dated(row)
                if length and not self._fits(first, last, length, row):
                    self._lines.setdefault("differing", line)
                    break
        if self._is_task_list and "start" in self._columns:
            yield "each task starts no earlier than its start, and lasts its working time"
        if "day" in self._lines:
            yield f"end days {'count' if self.end_days_count else 'do not count'}"
        if not self.end_days_count:
            self._lines.pop("due", None)
        yield from (note.format(self._lines[k]) for k, note in _NOTES.items() if k in self._lines)

    def _is_number(self, row: tuple[int, list[Any]]) -> bool:
        with suppress(InvalidInput):
            length = self._read("duration", row[1])
            return length is not None and unit_of(length) is Unit.NUMBER
        return False

    def _dated(self, row: list[Any]) -> Measures:
        first, last, length = self._stated(row)
        counts = self.end_days_count and self._ends_on_a_day(row)
        return first, day_after(last) if counts else last, length

    def _span(self, first: Ranges | None, last: Ranges | None) -> Exact | None:
        start, end = (self.in_base(time) for time in (first, last))
        return None if start is None or end is None else end - start

    def in_base(self, time: Ranges | None) -> Any:
        """The working seconds before one time."""
        value = one_value(time)
        return (
            None if time is None or value is None else worked(value, unit_of(time), self._calendar)
        )

    def _fits(self, first: Ranges | None, last: Ranges | None, length: Ranges, row: Any) -> bool:
        """A bare day may be worked in part."""
        span, seconds = self._span(first, last), one_value(length)
        if span is None or seconds is None or span == seconds or (not seconds and span >= 0):
            return True
        day = day_and_week(self._calendar)[0]
        is_part = self._ends_on_a_day(row) and is_day(self._cell("start", row)) and seconds % day
        return bool(is_part) and 0 < span - seconds < 2 * day

    def measures(self, row: list[Any]) -> Measures:
        """The start, the end and the length that a row means."""
        first, last, length = self._dated(row)
        span = self._span(first, last)
        if not self._is_task_list:
            return first, last, length if span is None else None
        if span is not None and span < 0:
            return first, last, None  # whose conflict names the line
        if span is not None and not (length and self._fits(first, last, length, row)):
            length = exactly(0 if self._is_milestone(row) and not length else span, Unit.DURATION)
        if first is None or length is None or one_value(first) is None:
            return first, last, length
        return from_spans(((spans_of(first)[0][0], TOP, None),), unit_of(first)), None, length
