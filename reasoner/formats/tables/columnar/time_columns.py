"""The exact times in columns of cells: by a shortcut, or else by `TimeCells`, once for each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from reasoner.algebra.durations import DAY
from reasoner.algebra.ranges import Ranges
from reasoner.algebra.values import Unit
from reasoner.errors import ReasonerError
from reasoner.formats.events import exactly
from reasoner.formats.tables.columnar.arrays import Mask, distinct, first_places
from reasoner.formats.tables.columnar.cell_columns import CellColumn, CellColumns
from reasoner.formats.tables.columnar.day_and_clock import days_and_clocks
from reasoner.formats.tables.columnar.exact_times import (
    AWARE,
    NAIVE,
    UNREAD,
    ExactTimes,
    by_shortcut,
    is_in_calendar,
    since_1970,
)
from reasoner.formats.tables.time_cells import TICKS_A_SECOND, TimeCells
from reasoner.store.columns import ABSENT, Integers

_Reader: TypeAlias = Callable[[Any], Ranges | None]


class TimeColumns:
    """`survey` comes first. A cell with an error stays unread, for its row to report."""

    def __init__(self, cells: CellColumns, times: TimeCells, delimiter: str) -> None:
        self._columns, self._times, self._delimiter = cells.columns, times, delimiter
        self._shortcuts: dict[int, ExactTimes] = {}  # by column, the time for each code
        self._cut: dict[int, tuple[CellColumn, CellColumn]] = {}  # the day and clock of each code

    def survey(self, timed: Sequence[tuple[int, bool]], has_day: bool) -> None:
        """Show `TimeCells` each cell that can tell it something, in the order of the table."""
        telling: list[tuple[int, Any, bool]] = []
        for index, has_clock in timed:
            column = self._columns[index]
            shortcut = by_shortcut(column, self._delimiter)
            if self._times.epoch:
                shortcut = since_1970(shortcut, TICKS_A_SECOND[self._times.epoch])
            self._shortcuts[index] = shortcut
            rows = first_places(column.codes, len(column.values))
            is_first = rows == rows.min(initial=len(column.codes))
            is_telling = ((shortcut.units == UNREAD) | is_first) & (rows < len(column.codes))
            if column.values.dtype.kind == "S" and (shortcut.units == UNREAD).any():
                days, _ = self._cut[index] = days_and_clocks(
                    column.values, shortcut.units == UNREAD
                )
                is_telling &= _is_first_of_its_day(days, rows)
            codes = np.flatnonzero(is_telling)
            cells = zip(rows[codes].tolist(), column.with_codes(codes), strict=True)
            telling += ((row, cell, has_clock) for row, cell in cells)
        for _, cell, has_clock in sorted(telling, key=itemgetter(0)):
            self._times.survey(cell, has_day, has_clock)

    def in_column(self, index: int, day: int | None, unit: str | None, read: _Reader) -> ExactTimes:
        """The time in each row. `read` takes a row, whose column `day` may date a time of day."""
        column = self._columns[index]
        times = self._shortcuts[index].in_rows(column.codes)
        if unit == "utc":
            times.units[times.units == NAIVE] = AWARE
        elif unit is not None:
            times.units[:] = UNREAD
        if index in self._cut:
            times.fill(self._sums(*self._cut[index], unit).in_rows(column.codes))
        if day is not None and (times.units == UNREAD).any():
            times.fill(self._sums(self._columns[day], column, unit))
        return self._with_the_rest(times, [index] if day is None else [index, day], read)

    def on_days(self, day: int, clock: int, unit: str | None, read: _Reader) -> ExactTimes:
        """The time in each row, of which one column has the day and another the time of day."""
        sums = self._sums(self._columns[day], self._columns[clock], unit)
        return self._with_the_rest(sums, [day, clock], read)

    def _sums(self, day: CellColumn, clock: CellColumn, unit: str | None) -> ExactTimes:
        """Days and times of day are few, though their pairs are many."""
        days = _each_distinct(day, partial(self._times.time, unit=unit))
        clocks = _each_distinct(clock, self._since_midnight)
        is_read = np.isin(days.units, (NAIVE, AWARE)) & (clocks.units != UNREAD)
        is_read &= (days.wholes % DAY == 0) & (days.billionths == 0) & is_in_calendar(days.wholes)
        return ExactTimes(days.wholes + clocks.wholes, clocks.billionths, days.units * is_read)

    def _since_midnight(self, cell: Any) -> Ranges | None:
        seconds = self._times.time_of_day(cell)
        return None if seconds is None else exactly(seconds, Unit.DURATION)

    def _with_the_rest(self, times: ExactTimes, indexes: list[int], read: _Reader) -> ExactTimes:
        columns = [self._columns[index] for index in indexes]
        rows = np.flatnonzero(times.units == UNREAD)
        keys = np.zeros(len(rows), np.int64)
        for column in columns:
            keys = keys << 32 | (column.codes[rows] - ABSENT)
        codes, places = distinct(keys)
        cells = zip(*(column.cells(rows[places]) for column in columns), strict=True)
        found = _attempted(read, (dict(zip(indexes, row, strict=True)) for row in cells))
        times.put(rows, found.at(codes))
        return times


def _is_first_of_its_day(days: CellColumn, rows: Integers) -> Mask:
    """True too for a cell that has no day. `rows` is where each cell first stands."""
    firsts = np.full(len(days.values) + 1, rows.max())  # the last is for `ABSENT`
    np.minimum.at(firsts, days.codes, rows)
    found: Mask = (days.codes == ABSENT) | (rows == firsts[days.codes])
    return found


def _each_distinct(column: CellColumn, read: _Reader) -> ExactTimes:
    cells = column.with_codes(np.arange(len(column.values)))
    return _attempted(read, cells).in_rows(column.codes)


def _attempted(read: _Reader, inputs: Iterable[Any]) -> ExactTimes:
    def attempt(given: Any) -> Ranges | None:
        try:
            return read(given)
        except ReasonerError:
            return None

    return ExactTimes.of(map(attempt, inputs))
