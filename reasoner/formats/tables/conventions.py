"""What the rows of a plan leave unsaid, and the whole table shows: how ends and lengths count."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date
from fractions import Fraction
from typing import Any, TypeAlias

from reasoner.algebra.durations import DAY, SECONDS_IN
from reasoner.algebra.exact import Exact
from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.spans import TOP
from reasoner.algebra.values import Unit
from reasoner.errors import InvalidInput
from reasoner.formats.events import exactly, is_one_time
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.grid import Row
from reasoner.formats.tables.headings import Layout, chosen_meanings
from reasoner.formats.tables.known_headings import YES
from reasoner.formats.tables.time_cells import TimeCells
from reasoner.formats.tables.working_days import counts_working_days

Measures: TypeAlias = tuple[Ranges | None, Ranges | None, Ranges | None]  # start, end and length

MOST_MEASURED = 1000  # rows that are kept as evidence
_FEWEST_MISFITS = 3  # durations; fewer are more likely slips, which a conflict should show
_DATED = (Unit.NAIVE, Unit.AWARE)
_LENGTH_UNITS = ("days", "hours", "minutes", "seconds", "weeks")
_DAY = re.compile(
    r"(?:[a-z]{3,9}\.?,? )?(?:[0-9]{1,4}[-/. ] ?(?:[0-9]{1,2}|[a-z]{3,9})[-/., ] ?[0-9]{1,4}"
    r"|[a-z]{3,9}\.? [0-9]{1,2}(?:st|nd|rd|th)?,? [0-9]{4})",
    re.IGNORECASE,
)
_THREE_POINTS = re.compile(r"\( ?([0-9][^,;()]*)[,;] ?([0-9][^,;()]*)[,;] ?([0-9][^,;()]*)\)")
_AMOUNT = re.compile(r"[0-9]+(?:[.,]([0-9]{1,20}))? ?([a-z]*)")
_ON_A_CLOCK = re.compile(r"[0-9]+:[0-9]{2}(:[0-9]{2})?")
_MIDNIGHT = re.compile(r" (?:12:00 AM|0?0:00(?::00)?)$", re.IGNORECASE)
_MILESTONE = re.compile(r"^milestone\b|\bmilestone\W*$", re.IGNORECASE)
_DUE = ("deadline", "latest")
_OPTION = "--end-dates {0} (in Python end_dates=)"


def is_day(cell: Any) -> bool:
    """Whether a cell is a date with no time of day."""
    if type(cell) is str:
        return ":" not in cell and _DAY.fullmatch(cell) is not None
    return type(cell) is date


def three_points(cell: Any) -> tuple[str, ...] | None:
    """The least, the likely and the greatest length of an estimate such as `(2, 4, 6)`."""
    match = _THREE_POINTS.fullmatch(cell) if type(cell) is str else None
    return match.groups() if match else None


def one_value(ranges: Ranges | None) -> Exact | None:
    """The value of ranges that hold just one."""
    value = spans_of(ranges)[0][0][0] if ranges and is_one_time(ranges) else None
    return None if isinstance(value, float) else value


def day_after(ranges: Ranges | None) -> Ranges | None:
    """The end of a day, from its midnight."""
    if ranges is None or (value := one_value(ranges)) is None or unit_of(ranges) not in _DATED:
        return ranges
    return exactly(value + DAY, unit_of(ranges))


def _agrees(span: Exact, length: Exact, cell: Any, unit: str | None) -> bool:
    """Whether a length is the span, rounded to the last digit of its cell."""
    text, step = str(cell).lower(), Fraction(0)
    if clock := _ON_A_CLOCK.fullmatch(text):
        # Times that are cut to the second or the minute may each have lost up to one.
        if clock[1]:
            slack = 59 if span % 60 == 0 else 1
            return span >= 0 and -slack <= span - length <= slack
        step = Fraction(60)
    elif (amount := _AMOUNT.fullmatch(text)) and (word := amount[2] or unit) in SECONDS_IN:
        step = Fraction(SECONDS_IN[str(word)], 10 ** len(amount[1] or ""))
    return span >= 0 and -step <= 2 * (span - length) <= step


class Conventions:
    """`see` is shown the rows, `settle` draws the conclusions, and `measures` applies them.

    `settle` may take a column out of `columns`, and may give the durations a unit in the layout.
    """

    def __init__(
        self,
        columns: dict[str, int],
        layout: Layout,
        times: TimeCells,
        read: Callable[[str, list[Any]], Ranges | None],
        options: ReadOptions,
    ) -> None:
        self._columns, self._layout, self._times, self._read = columns, layout, times, read
        self._options, self._has_limits = options, bool(columns.keys() & _DUE)
        self.end_days_count = options.end_dates == "inclusive"
        self._are_times_first = False  # and a duration counts only where one of them is missing
        self._measured: list[Row] = []  # with a start, an end and a duration
        self._lines: dict[str, int] = {}  # of the first row of each telling sort
        self._onwards: Ranges | None = None  # the times at which what is still going on may end

    def _cell(self, meaning: str, row: list[Any]) -> Any:
        return row[self._columns[meaning]] if meaning in self._columns else None

    def _ends_on_a_day(self, row: list[Any]) -> bool:
        return "end" not in self._layout.clocks and is_day(self._cell("end", row))

    def _is_due_on_a_day(self, meaning: str, row: list[Any]) -> bool:
        cell = self._cell(meaning, row)
        if self._layout.has_days_as_midnights and _MIDNIGHT.search(str(cell)):
            return True
        return meaning not in self._layout.clocks and is_day(cell)

    def see(self, line: int, row: list[Any]) -> bool:
        """Take note of what a row shows, and tell whether its end is a bare day."""
        if self._has_limits and any(self._is_due_on_a_day(meaning, row) for meaning in _DUE):
            self._lines.setdefault("due", line)
        last = self._cell("end", row)
        if last is None:
            return False
        first, length = self._cell("start", row), self._cell("duration", row)
        if first is not None and length is not None and len(self._measured) < MOST_MEASURED:
            self._measured.append((line, row))
        if self._ends_on_a_day(row):
            self._lines.setdefault("day", line)
            is_one_day = length is None and self._is_one_day(row)
            if is_one_day and not self._is_milestone(row):  # which has one day however ends count
                self._lines.setdefault("one day", line)
            return True
        if "night" not in self._lines and (closing := self._clock(last)) is not None:
            opening = self._clock(
                row[self._layout.clocks.get("start", self._columns.get("start", 0))]
            )
            if opening is not None and closing < opening and "start" in self._columns:
                self._lines["night"] = line
        return False

    def _is_milestone(self, row: list[Any]) -> bool:
        flag = self._layout.milestone_flag
        if flag is not None and (flag == self._columns["name"] or str(row[flag]).lower() in YES):
            return True
        return any(type(cell) is str and _MILESTONE.search(cell[:60]) for cell in row)

    def _clock(self, cell: Any) -> Exact | None:
        with suppress(InvalidInput):
            return None if type(cell) is str and len(cell) > 15 else self._times.time_of_day(cell)
        return None

    def settle(self, *, is_task_list: bool) -> Iterator[str]:
        """Decide how the table is read, and say so."""
        yield from self._settle_unit()
        yield from self._settle_misfits()
        lines = self._lines | self._verdicts()
        is_inclusive = "inclusive" in lines and not lines.keys() & {"exclusive", "working"}
        if self._options.end_dates == "exclusive" or not is_inclusive:
            lines = self._verdicts(prefers_working=True) | lines if is_task_list else lines
        if "working" in lines and (note := self._on_working_days(lines["working"], is_task_list)):
            yield note
            is_inclusive = "inclusive" in lines or "exclusive" not in lines
            lines.setdefault("inclusive", lines["working"])
        elif "differing" in lines and self._are_hours_worked():
            del self._columns["duration"]
            yield (
                f"the hours on line {lines['differing']} are not the time from its start to its "
                "end, and most such are fewer, as with a break; so hours are only properties"
            )
        elif "differing" in lines:
            yield (
                f"the duration on line {lines['differing']} is not the time from its start to its "
                "end; to read it only as a property, use --columns duration="
            )
        if "day" in lines and "end" in self._columns:
            yield self._settle_end_days(lines, is_inclusive)
        if "rounded" in lines:
            yield f"durations that are rounded, as on line {lines['rounded']}, yield to the times"
        if "night" in lines:
            yield f"an end before its start is on the next day, as on line {lines['night']}"
        if "due" in lines and self._options.end_dates != "exclusive":
            yield "a day that is due lasts to its end"

    def _settle_misfits(self) -> Iterator[str]:
        """Durations that fit the times in no one way, row after row, measure something else."""
        if "duration" in chosen_meanings(self._options) or self._are_hours_worked():
            return
        verdicts = [(self._verdict(r, prefers_working=False), n) for n, r in self._measured]
        counts = Counter(verdict for verdict, _ in verdicts)
        rarer = min(("inclusive", "exclusive"), key=counts.__getitem__)
        misfits = [line for verdict, line in verdicts if verdict in ("differing", rarer)]
        is_bare = any(self._is_bare(row) for _, row in self._measured[:_FEWEST_MISFITS])
        if len(misfits) < _FEWEST_MISFITS and not (counts[rarer] or (is_bare and misfits[1:])):
            return
        self._are_times_first = True
        # The way in which most rows agree still shows whether end days count.
        counting = counts["inclusive"] + counts["working"] >= counts["exclusive"]
        fitting = ("inclusive", "working") if counting else ("exclusive",)
        if shown := next((line for verdict, line in verdicts if verdict in fitting), None):
            self._lines[fitting[0]] = shown
        elif same := [n for n, r in self._measured if self._is_one_day(r)]:
            self._lines.setdefault("one day", same[0])
        self._measured = []
        if is_bare:
            del self._columns["duration"]
        yield (
            f"the durations are not the time from start to end in one way, as line {misfits[0]} "
            "shows, so those times count; to hold the rows to both, use --columns duration=HEADING"
        )

    def _is_one_day(self, row: list[Any]) -> bool:
        first, last = self._cell("start", row), self._cell("end", row)
        return self._ends_on_a_day(row) and type(first) is type(last) and first == last

    def _are_hours_worked(self) -> bool:
        """Whether a column such as `Hours` holds effort, which is less than the time taken."""
        if not self._layout.has_bare_hours or "duration" in chosen_meanings(self._options):
            return False
        breaks = []
        for _, row in self._measured:
            if self._verdict(row, prefers_working=False) == "differing":
                start, end, length = (one_value(value) or 0 for value in self._stated(row))
                breaks.append(end - start + DAY * self._ends_on_a_day(row) - length)
        return sum(gap > 0 for gap in breaks) > max(1, len(breaks) // 2)  # one alone may be a slip

    def _settle_end_days(self, lines: dict[str, int], is_inclusive: bool) -> str:
        if self._options.end_dates is not None:
            return f"end days {'count' if self.end_days_count else 'do not count'}, as asked"
        if is_inclusive:
            self.end_days_count = True
            return f"end days count, as the duration on line {lines['inclusive']} shows"
        if "exclusive" in lines and "inclusive" not in lines:
            return f"end days do not count, as the duration on line {lines['exclusive']} shows"
        if "one day" in lines and "exclusive" not in lines:
            self.end_days_count = True
            return (
                f"end days count, as line {lines['one day']} starts and ends on one day; if they "
                f"do not, use {_OPTION.format('exclusive')}"
            )
        return f"end days do not count; if they do, use {_OPTION.format('inclusive')}"

    def _settle_unit(self) -> Iterator[str]:
        """Bare numbers beside dates have the unit in which most of the rows agree."""
        index, units = self._columns.get("duration"), self._layout.units
        if index is None or index in units:
            return
        bare = [row for _, row in self._measured if self._is_bare(row)]
        for unit in _LENGTH_UNITS if bare else ():
            units[index] = unit
            verdicts = [self._verdict(row, prefers_working=False) for row in bare]
            if 2 * verdicts.count("differing") < len(verdicts):
                yield f"durations are in {unit}, as the starts and ends show"
                return
            del units[index]

    def _is_bare(self, row: list[Any]) -> bool:
        with suppress(InvalidInput):
            first, last, length = self._stated(row)
            if first and length and one_value(first) is not None and one_value(last) is not None:
                is_number = unit_of(length) is Unit.NUMBER and bool(one_value(length))
                return is_number and unit_of(first) in (*_DATED, Unit.DURATION)
        return False

    def _verdicts(self, *, prefers_working: bool = False) -> dict[str, int]:
        rows = reversed(self._measured)
        return {self._verdict(row, prefers_working=prefers_working): line for line, row in rows}

    def _verdict(self, row: list[Any], *, prefers_working: bool) -> str:
        """How a row's duration stands to its start and end."""
        try:
            measures = self._stated(row)
        except InvalidInput:  # which is reported with the statements
            return "unknown"
        start, end, length = map(one_value, measures)
        if start is None or end is None or length is None or (start == end and not length):
            return "unknown"
        on_a_day = self._ends_on_a_day(row)
        if end - start == length:
            return "exclusive" if on_a_day else "exact"
        is_working = counts_working_days(*measures)
        if on_a_day and end + DAY - start == length and not (is_working and prefers_working):
            return "inclusive"
        is_rounded = not on_a_day and self._is_rounded(end - start, length, row)
        if is_working and not (is_rounded and length % DAY):
            return "working"
        return "rounded" if is_rounded else "differing"

    def _is_rounded(self, span: Exact, length: Exact, row: list[Any]) -> bool:
        index = self._columns["duration"]
        return _agrees(span, length, row[index], self._layout.units.get(index))

    def _on_working_days(self, line: int, is_task_list: bool) -> str | None:
        """Dates and durations of a working calendar cannot both be facts about elapsed time."""
        named = chosen_meanings(self._options)
        opening = f"the duration on line {line} counts working days, so the"
        if is_task_list and "start" not in named:
            for meaning in ("start", "end"):
                del self._columns[meaning]
                self._layout.clocks.pop(meaning, None)
            return (
                f"{opening} starts and finishes are only properties; to read them and not the "
                "durations, use --columns duration="
            )
        if not is_task_list and "duration" not in named:
            del self._columns["duration"]
            return f"{opening} durations are only properties"
        return None

    def find_last_time(self, rows: Iterable[Row]) -> Iterator[str]:
        """Let the rows with a start and no end last to the table's last time at least."""
        latest: Any = None
        for _, row in rows if "end" in self._columns else ():
            with suppress(InvalidInput):
                for time in filter(None, self.measures(row)[:2]):
                    cut = spans_of(time)[0][0]
                    if not isinstance(cut[0], float) and (latest is None or cut[0] > latest[0]):
                        latest = cut[0], unit_of(time)
        if latest is not None:
            self._onwards = from_spans((((latest[0], 0), TOP, None),), latest[1])
            yield f"a row with a start and no end lasts until {exactly(*latest)} at least"

    def _stated(self, row: list[Any]) -> Measures:
        first, last = self._read("start", row), self._read("end", row)
        start, end = one_value(first), one_value(last)
        closing = self._clock(self._cell("end", row))
        if first and last and start is not None and end is not None and closing is not None:
            unit = unit_of(last)
            if unit_of(first) is Unit.NAIVE and unit is Unit.DURATION:  # on the day of the start
                end, unit = start - start % DAY + closing, Unit.NAIVE
            is_night = end < start and "night" in self._lines and start - end < DAY
            last = exactly(end + DAY * is_night, unit)
        return first, last, self._read("duration", row)

    def measures(self, row: list[Any]) -> Measures:
        """The start, the end and the length that a row means."""
        if "start" not in self._columns and "end" not in self._columns:
            return None, None, self._read("duration", row)
        first, last, length = self._stated(row)
        start, seconds = one_value(first), one_value(length)
        if self.end_days_count and self._ends_on_a_day(row):
            end = one_value(last)
            if first and seconds == 0 and start is not None and start == end:
                # A milestone may come before or after the work of its day.
                first = from_spans((((start, 0), (start + DAY, 1), None),), unit_of(first))
                return first, first, length
            last = day_after(last)
        elif self._are_times_first and seconds and self._is_one_day(row):
            last = day_after(last)
        if length is None:
            return first, self._onwards if first and last is None else last, None
        end = one_value(last)
        if start is None or end is None or seconds is None or end - start == seconds:
            return first, last, length
        is_timed = unit_of(length) is not Unit.NUMBER
        is_rounded = is_timed and self._is_rounded(end - start, seconds, row)
        return first, last, None if is_rounded or self._are_times_first else length

    def limit(self, meaning: str, row: list[Any]) -> Ranges | None:
        """The time before which a task may not start, or after which it may not end."""
        time = self._read(meaning, row)
        is_due = meaning in _DUE and self._options.end_dates != "exclusive"
        return day_after(time) if is_due and self._is_due_on_a_day(meaning, row) else time
