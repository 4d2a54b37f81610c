"""Whether the day or the month is first, in a table that has no day past the 12th."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from reasoner.algebra.durations import DAY
from reasoner.errors import InvalidInput
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import first_rows
from reasoner.formats.tables.conventions import one_value
from reasoner.formats.tables.date_order import DateOrder, both_days
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import TIMES, Layout
from reasoner.formats.tables.known_words import WEEKDAYS
from reasoner.formats.tables.languages import unaccented
from reasoner.formats.tables.plan_rows import LONG_LOG
from reasoner.formats.tables.time_cells import TimeCells

_ORDERS = {"dmy": "day", "mdy": "month"}
_WEEKDAY = {
    word: number
    for number, (english, words) in enumerate(WEEKDAYS.items())
    for word in (english.lower(), *words.split())
}
_HALF_OF_DAY = re.compile(r"[0-9] ?[AP]M$", re.IGNORECASE)
_FEWEST_DAYS = 3  # different ones, from which their run is evidence
_FULL = 10  # rows, from which two days that follow each other are evidence too
_CLOSER = 5  # times, by which the days of the right order lie closer together


def with_order_shown(table: Table, layout: Layout, options: ReadOptions) -> tuple[Table, list[str]]:
    """The table with its dates as year-month-day, if something other than they settles that."""
    indexes = [index for meaning, index in layout.columns.items() if meaning in (*TIMES, "day")]
    if options.date_order or not any(both_days(r[i]) for r in first_rows(table) for i in indexes):
        return table, []
    for _, row in table.rows():
        if any(len(both_days(row[index])) == 1 for index in indexes):
            return table, []
    rows = [row for _, row in table.rows()]
    cells = [row[index] for row in rows for index in indexes if both_days(row[index])]
    days = [both_days(cell) for cell in cells]
    if all(day["dmy"] == day["mdy"] for day in days):
        return table, []
    shown = next(_Rivals(table, layout, rows, indexes).verdicts(cells), None)
    if shown is None:
        return table, []
    order, reason = shown
    dates = DateOrder(order)

    def change(cell: Any) -> Any:
        return dates.in_full(cell) if both_days(cell) else cell

    other = "mdy" if order == "dmy" else "dmy"
    note = (
        f"dates are taken to have the {_ORDERS[order]} first, as {reason}; if not, use "
        f"--date-order {other} (in Python date_order=)"
    )
    return table.changed([(index, change) for index in indexes]), [note]


def with_dates_turned_back(
    table: Table, layout: Layout, options: ReadOptions
) -> tuple[Table, list[str]]:
    """A spreadsheet set to another order swaps day and month if it can, and else keeps the text."""
    indexes = [index for meaning, index in layout.columns.items() if meaning in (*TIMES, "day")]
    if options.date_order or table.size >= LONG_LOG:
        return table, []
    cells = [row[index] for _, row in table.rows() for index in indexes]
    typed = [date(c.year, c.month, c.day) for c in cells if isinstance(c, date)]
    texts = [days for days in map(both_days, cells) if days]
    if not typed or any(day.day > 12 for day in typed) or {len(days) for days in texts} != {1}:
        return table, []

    def turned(cell: Any) -> Any:
        return cell.replace(month=cell.day, day=cell.month) if isinstance(cell, date) else cell

    known = [day for days in texts for day in days.values()]
    as_given, as_turned = (max(d) - min(d) for d in (known + typed, [*known, *map(turned, typed)]))
    if 3 * as_turned >= 2 * as_given:
        return table, []
    note = (
        "the spreadsheet has swapped day and month wherever it could, as the dates that it left as "
        f"text show, and they are swapped back; if not, use --date-order {next(iter(texts[0]))}"
    )
    return table.changed([(index, turned) for index in indexes]), [note]


class _Rivals:
    """The two readings of a table, each of which is tried against the rest of it."""

    def __init__(
        self, table: Table, layout: Layout, rows: list[list[Any]], indexes: list[int]
    ) -> None:
        self._table, self._layout, self._rows, self._indexes = table, layout, rows, indexes
        columns = layout.columns
        dated = [index for index in indexes if any(both_days(row[index]) for row in rows)]
        self._first = next(i for i in (columns.get("start", -1), *dated) if i in dated)
        self._last = columns.get("end", columns.get("deadline", self._first))

    def verdicts(self, cells: list[str]) -> Iterator[tuple[str, str]]:
        """Each order that some evidence shows, with the reason; the stronger first."""
        shown = (both_days(cell) for row in self._rows for cell in row)
        if len(orders := {order for days in shown if len(days) == 1 for order in days}) == 1:
            yield orders.pop(), "the dates of another column show"
        tests: dict[str, Callable[[str], bool]] = {
            "the weekdays beside them show": self._fits_weekdays,
            "only then does no row end before it starts": self._ends_follow,
            "the durations show": self._fits_durations,
            "only then are the rows in order": self._is_sorted,
            "they then lie far closer together": self._is_closer,
        }
        for reason, test in tests.items():
            if len(fitting := list(filter(test, _ORDERS))) == 1:
                yield fitting[0], reason
        if len(self._rows) < 2:
            return
        if all(re.match(r"[^/-]*[0-9]\. ?[0-9]+\.", cell) for cell in cells):
            yield "dmy", "is usual with dots"
        clocks = [*self._indexes, *self._layout.clocks.values()]
        has_halves = any(_HALF_OF_DAY.search(str(row[i])) for row in self._rows for i in clocks)
        if has_halves and all("/" in cell for cell in cells):
            yield "mdy", "is usual with AM and PM"

    def _days(self, index: int, order: str) -> list[tuple[date, list[Any]]]:
        return [(days[order], row) for row in self._rows if (days := both_days(row[index]))]

    def _spans(self, order: str) -> list[tuple[int, list[Any]]]:
        ends = ((day, both_days(r[self._last]), r) for day, r in self._days(self._first, order))
        return [((end[order] - start).days, row) for start, end, row in ends if end]

    def _fits_weekdays(self, order: str) -> bool:
        def number(cell: Any) -> int | None:
            word = unaccented(str(cell)).lower().rstrip(".")
            return _WEEKDAY.get(word[:3] if word.endswith("day") else word)

        days = self._days(self._first, order)
        return bool(days) and any(
            all(number(row[index]) == day.weekday() for day, row in days)
            for index in range(len(self._table.headings))
        )

    def _ends_follow(self, order: str) -> bool:
        return all(span >= 0 for span, _ in self._spans(order))

    def _fits_durations(self, order: str) -> bool:
        """Roughly, as end days may count and weekends may not."""
        index, fits = self._layout.columns.get("duration"), []
        times = TimeCells(self._table.delimiter)
        for span, row in self._spans(order) if index is not None else ():
            with suppress(InvalidInput):
                unit = self._layout.units.get(index or 0, "days")
                if (seconds := one_value(times.length(row[index or 0], unit))) is not None:
                    fits.append(seconds - DAY <= span * DAY <= 2 * seconds + 2 * DAY)
        return all(fits)

    def _is_sorted(self, order: str) -> bool:
        days = [day for day, _ in self._days(self._first, order)]
        return len(set(days)) > _FEWEST_DAYS and sorted(days) in (days, days[::-1])

    def _is_closer(self, order: str) -> bool:
        other = "mdy" if order == "dmy" else "dmy"
        own, others = (
            {day for index in self._indexes for day, _ in self._days(index, reading)}
            for reading in (order, other)
        )
        is_two_full_days = len(self._rows) >= _FULL and max(own) - min(own) == timedelta(1)
        if len(own) < _FEWEST_DAYS and not is_two_full_days:
            return False
        if all(day.day == 1 for day in others):  # as months are dated
            return False
        return _CLOSER * (max(own) - min(own)) < max(others) - min(others)
