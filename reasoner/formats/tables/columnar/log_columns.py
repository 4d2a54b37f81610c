"""An event log whose exactly dated rows become a block, with the results of `PlanRows`."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from reasoner.algebra.durations import DAY
from reasoner.algebra.ranges import unit_of
from reasoner.algebra.values import Unit
from reasoner.errors import ReasonerError
from reasoner.facts import clocks
from reasoner.formats.statement import BLOCK, Document, apply, with_source
from reasoner.formats.tables.columnar.arrays import Mask, as_list
from reasoner.formats.tables.columnar.cell_columns import CellColumn, CellColumns
from reasoner.formats.tables.columnar.exact_times import (
    BILLION,
    LARGEST,
    NUMBER,
    UNITS,
    UNREAD,
    ExactTimes,
)
from reasoner.formats.tables.columnar.numbering import Numbering
from reasoner.formats.tables.columnar.time_columns import TimeColumns
from reasoner.formats.tables.columnar.values import (
    in_order_of_use,
    names_in,
    properties_in,
    with_values,
)
from reasoner.formats.tables.conventions import MOST_MEASURED, one_value
from reasoner.formats.tables.grid import Row, clean
from reasoner.formats.tables.plan_rows import PlanRows, event_name, name_as_property
from reasoner.formats.tables.unread_columns import SAMPLE
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement
from reasoner.store.block_loading import add_block
from reasoner.store.column_block import ColumnBlock
from reasoner.store.columns import ABSENT, Column, Integers

_MEASURES = ("start", "end", "duration")
# A row that the block does not hold: its line, the rows of the block before it, its statements.
_Other: TypeAlias = tuple[int, int, Iterable[Statement]]


class _Unsuited(Exception):
    """The log has something that only `PlanRows` can read."""


class LogColumns(PlanRows):
    """Reads each distinct cell once. A row that a block cannot hold is read as `PlanRows` does."""

    def block_document(self) -> Document | None:
        """One statement that adds all rows; `None` if the log is for `PlanRows`.

        That includes a log with an error in its shape, as `PlanRows` finds the first one.
        """
        if "resource" in self._columns:  # whose rows must all be variables, to be exclusive
            return None
        with suppress(ReasonerError, _Unsuited):
            return self._block_document(self._without_idle_rows(self._cell_columns()))
        return None

    def _cell_columns(self) -> CellColumns:
        table = self._table
        if table.columns is not None:
            return table.columns(table, self._options)
        rows = list(table.rows())
        columns = [CellColumn.of(row[i] for _, row in rows) for i in range(len(table.headings))]
        return CellColumns(np.array([line for line, _ in rows], np.int32), columns)

    def _without_idle_rows(self, cells: CellColumns) -> CellColumns:
        """A row is passed over only if it lacks a name or a time, or begins as the header does."""
        naming, placing = self._columns["name"], self._placing[0]
        is_in_doubt = may_be(clean(self._table.headings[0]), cells.columns[0])
        is_in_doubt |= (cells.columns[naming].codes == ABSENT) | (naming == placing)
        is_in_doubt |= cells.columns[placing].codes == ABSENT
        places, is_kept = np.flatnonzero(is_in_doubt), ~is_in_doubt
        numbered = cells._replace(lines=np.arange(len(is_kept))).rows(places)
        kept = self._without_totals(self._table.saying_something(numbered))
        is_kept[[place for place, _ in kept]] = True
        self._totals = {int(cells.lines[place]): None for place in self._totals}
        return cells.only(is_kept)

    def _block_document(self, cells: CellColumns) -> Document:
        starts, ends = self._exact_times(cells)
        ends_on_a_day = self._show_evidence(cells, starts, ends)
        self._properties = {
            index: key
            for index, key in self._properties.items()
            if (cells.columns[index].codes != ABSENT).any()
        }
        count = len(self._columns)
        sample = np.arange(min(SAMPLE + 1, len(cells.lines)))  # its first row mostly suffices
        first_rows = chain(cells.rows(sample[:1]), cells.rows(sample[1:]))
        settled = self._settle(first_rows, _late_rows(cells, starts, ends))
        if len(self._columns) < count:
            raise _Unsuited
        if self._conventions.end_days_count:
            ends.wholes[ends_on_a_day] += DAY
        is_held = self._fold_durations(cells, starts, ends)
        is_held &= (starts.units != UNREAD) & (starts.units == ends.units)
        has_unit = (starts.units != NUMBER) | ((starts.wholes | ends.wholes | ends.billionths) != 0)
        if not (is_held & has_unit).any():  # a plain 0 suits durations too
            raise _Unsuited
        unit_code = int(starts.units[(is_held & has_unit).argmax()])
        is_held &= starts.units == unit_code
        scale, firsts, lasts = _in_one_scale(starts, ends, is_held)
        del starts, ends
        names = self._names(cells)
        numbering = Numbering(names, self._options.base)
        is_held &= (firsts <= lasts) & ~numbering.is_known
        unit = UNITS[unit_code]
        assert unit is not None
        if not is_held.all() or not self._base_admits(unit):
            # These rows set the unit in their places, so that a clash shows on its own line.
            is_held[[is_held.argmax(), (is_held & has_unit).argmax()]] = False
        properties = self._property_values(cells, names, numbering.numbers is not None)
        held: Any = slice(None) if is_held.all() else np.flatnonzero(is_held)
        block = ColumnBlock(
            _only(names, held),
            None if numbering.numbers is None else numbering.numbers[held],
            firsts[held],
            lasts[held],
            scale,
            unit,
            {key: _only(column, held) for key, column in properties.items()},
            serials=np.empty(0, np.int64),
            ids=np.empty(0, np.int64),
            lines=cells.lines[held],
        )
        notes = self._reading(len(is_held)), *settled, *self._lint(), *numbering.notes()
        others = partial(self._others, cells, np.flatnonzero(~is_held), numbering.numbers)
        add = partial(self._add, block, others)
        return Document(None, [Statement(BLOCK, {"add": add}, self._table.file)], notes)

    def _fold_durations(self, cells: CellColumns, starts: ExactTimes, ends: ExactTimes) -> Mask:
        """Let durations give the ends that are missing. False where one is a fact of its own."""
        if "duration" not in self._columns:
            return np.ones(len(cells.lines), bool)
        codes = cells.columns[self._columns["duration"]].codes
        if not self._folds_durations:
            return codes == ABSENT  # type: ignore[no-any-return]
        _, examples, which = np.unique(codes, return_index=True, return_inverse=True)
        lengths = [self._whole_length(row) for _, row in cells.rows(examples)]
        amounts, are_numbers = np.array(lengths, np.int64).reshape(-1, 2)[which].T
        suits = (amounts >= 0) & (are_numbers == (starts.units == NUMBER))
        is_open = suits.copy()
        if "end" in self._columns:
            is_open &= cells.columns[self._columns["end"]].codes == ABSENT
        ends.wholes[is_open] = (starts.wholes + amounts)[is_open]
        ends.billionths[is_open], ends.units[is_open] = (
            starts.billionths[is_open],
            starts.units[is_open],
        )
        suits &= (ends.wholes == starts.wholes + amounts) & (ends.billionths == starts.billionths)
        is_folded: Mask = suits | (codes == ABSENT)
        places = np.flatnonzero(~is_folded & (ends.units != UNREAD))
        for place, (_, row) in zip(places.tolist(), cells.rows(places), strict=True):
            is_folded[place] = self._conventions.measures(row)[2] is None  # it is rounded
        return is_folded

    def _whole_length(self, row: list[Any]) -> tuple[int, bool]:
        """A row's duration, or -1 if that is no whole number; and whether it has no unit."""
        length = self._time("duration", row)
        amount, unit = one_value(length), length and unit_of(length)
        if isinstance(amount, int) and amount < BILLION and unit in (Unit.NUMBER, Unit.DURATION):
            return max(amount, -1), unit is Unit.NUMBER
        return -1, False

    def _show_evidence(self, cells: CellColumns, starts: ExactTimes, ends: ExactTimes) -> list[int]:
        """Show the conventions each row that may bear on them. Gives those that end on a day."""
        if "end" not in self._columns:
            return []
        is_dated = np.isin(ends.units, [UNITS.index(Unit.NAIVE), UNITS.index(Unit.AWARE)])
        is_telling = is_dated & (ends.wholes % DAY == 0) & (ends.billionths == 0)
        is_telling |= ends.wholes < starts.wholes
        is_telling |= (ends.wholes == starts.wholes) & (ends.billionths <= starts.billionths)
        is_telling |= (ends.units == UNREAD) | (ends.units != starts.units)
        if "duration" in self._columns:
            filled = [cells.columns[self._columns[m]].codes != ABSENT for m in _MEASURES]
            is_telling[np.flatnonzero(np.all(filled, axis=0))[:MOST_MEASURED]] = True
        places = np.flatnonzero(is_telling & (cells.columns[self._columns["end"]].codes != ABSENT))
        rows = zip(places.tolist(), cells.rows(places), strict=True)
        return [place for place, (line, row) in rows if self._conventions.see(line, row)]

    def _exact_times(self, cells: CellColumns) -> tuple[ExactTimes, ExactTimes]:
        times = TimeColumns(cells, self._times, self._table.delimiter)
        times.survey(self._timed_columns(), has_day="day" in self._columns)

        def read(meaning: str) -> ExactTimes:
            if meaning not in self._columns:
                raise _Unsuited
            index, clock = self._columns[meaning], self._layout.clocks.get(meaning)
            unit, one_by_one = self._unit(meaning), partial(self._time, meaning)
            if clock is not None:
                unit = unit or self._layout.units.get(clock)
                return times.on_days(index, clock, unit, one_by_one)
            return times.in_column(index, self._columns.get("day"), unit, one_by_one)

        if "time" in self._columns:
            return (found := read("time")), found
        starts = read("start")
        if "end" not in self._columns and "duration" in self._columns:
            return starts, ExactTimes.unread(len(cells.lines))
        return starts, read("end")

    def _names(self, cells: CellColumns) -> Column:
        column = cells.columns[self._columns["name"]]
        if (column.codes == ABSENT).any():
            places = np.flatnonzero(column.codes == ABSENT)
            ids = cells.columns[self._columns.get("id", self._columns["name"])].cells(places)
            if any(id is None for id in ids):
                raise _Unsuited
            given = CellColumn.of([*column.with_codes(np.arange(len(column.values))), *ids])
            codes = column.codes.copy()
            codes[places] = len(column.values) + np.arange(len(places))
            column = given._replace(codes=given.codes[codes])
        return names_in(column, _simple_name)

    def _property_values(
        self, cells: CellColumns, names: Column, are_numbered: bool
    ) -> dict[str, Column]:
        found = {
            key: properties_in(cells.columns[index], key, self._table.delimiter)
            for index, key in self._properties.items()
        }
        if are_numbered:
            if names.dictionary.values.dtype.kind == "O":
                values = list(map(name_as_property, as_list(names.dictionary.values)))
                names = with_values(names.codes, values)
            found[self._name_key] = names
        if len(found) < len(self._properties) + are_numbered:  # two columns have one key
            raise _Unsuited
        return found

    def _base_admits(self, unit: Unit) -> bool:
        base = self._options.base
        return base is None or bool(base._record.clocks & clocks.AS_TIME[unit])

    def _others(
        self, cells: CellColumns, places: Integers, numbers: Integers | None
    ) -> Iterator[_Other]:
        for count, (line, row) in enumerate(cells.rows(places)):
            place, given = int(places[count]), self._name(row, line)
            name = (given, int(numbers[place])) if numbers is not None and numbers[place] else given
            _, statements = self._event(line, row, given, name, numbers is not None)
            yield line, place - count, statements

    def _add(
        self,
        block: ColumnBlock,
        others: Callable[[], Iterator[_Other]],
        kb: KnowledgeBase,
        has_sources: bool,
    ) -> None:
        def assert_row(statements: Iterable[Statement]) -> None:
            for statement in statements:
                apply(kb, with_source(statement) if has_sources else statement)

        file = self._table.file
        what = f"loading {os.path.basename(file or '')}"
        rows = self._options.reported(others(), what, self._table.last_line, itemgetter(0))
        in_places = ((preceding, partial(assert_row, row)) for _, preceding, row in rows)
        sourced = replace(block, file=file) if has_sources and file else replace(block, lines=None)
        kb._history.change(add_block, sourced, in_places)


def _late_rows(cells: CellColumns, starts: ExactTimes, ends: ExactTimes) -> Iterator[Row]:
    """Those that may have the last time: an end may yet be moved to the next day."""
    is_late = np.zeros(len(cells.lines), bool)
    for times in (starts, ends):
        is_read = times.units != UNREAD
        last = times.wholes[is_read].max(initial=-LARGEST)
        is_late |= ~is_read | (times.wholes >= last - DAY) | (starts.units != ends.units)
    yield from cells.rows(np.flatnonzero(is_late))


def may_be(heading: Hashable, column: CellColumn) -> Mask:
    """The rows whose cell may be the heading."""
    values = column.values
    if not isinstance(heading, str):
        is_like = np.full(len(values), heading is not None)
    elif values.dtype.kind == "S":
        is_like = values == heading.encode(errors="surrogatepass")
    elif values.dtype.kind == "O":
        is_like = np.array([isinstance(cell, str) and cell == heading for cell in values], bool)
    else:
        is_like = np.zeros(len(values), bool)
    return np.append(is_like, heading is None)[column.codes]


def _simple_name(cell: Any) -> Hashable:
    """Names of other types can be equal and yet differ, as `Decimal("1.0")` and 1 do."""
    name = event_name(cell)
    if type(name) not in (str, int) and not (type(name) is tuple and type(cell) is str):
        raise _Unsuited
    return name


def _in_one_scale(
    starts: ExactTimes, ends: ExactTimes, is_held: Mask
) -> tuple[int, Integers, Integers]:
    """The times as whole numbers of the least power of ten. Those too large are no longer held."""
    step = math.gcd(*(int(np.gcd.reduce(times.billionths[is_held])) for times in (starts, ends)))
    scale = next(10**power for power in range(10) if step * 10**power % BILLION == 0)
    for times in (starts, ends):
        is_held &= np.abs(times.wholes) < LARGEST // scale
    firsts, lasts = (t.wholes * scale + t.billionths // (BILLION // scale) for t in (starts, ends))
    return scale, firsts, lasts


def _only(column: Column, rows: Integers | slice) -> Column:
    if isinstance(rows, slice):
        return column
    return in_order_of_use(column.codes[rows], column.dictionary)
