"""The rows of logs and task lists: each is an interval, or a point if it has no length."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from itertools import islice
from typing import Any

from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.spans import BOTTOM, TOP
from reasoner.algebra.values import Unit
from reasoner.errors import InvalidInput, ReasonerError
from reasoner.facts.names import Endpoint
from reasoner.formats import cells
from reasoner.formats.events import Call, EventNames, ends_of, exactly, has_no_length, timing
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.tables.cell_sorts import column_sorts
from reasoner.formats.tables.conventions import Conventions, Measures, one_value, three_points
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import LINKS, TIMES, Layout, hint_for, plan_meaning
from reasoner.formats.tables.terms import name_in
from reasoner.formats.tables.time_cells import TimeCells
from reasoner.formats.tables.unread_columns import SAMPLE, begins_with_a_date, unread_notes
from reasoner.formats.tables.working_dates import WorkingDates
from reasoner.language.statement import Statement

_LIMITS = ("earliest", "latest", "deadline")
_SECONDS_SINCE_1970 = re.compile(r"[0-9]{10}(?:\.[0-9]+)?")
LONG_LOG = 2000  # rows, from which an exact start and duration are stated as a start and an end
TOTALS = {"total", "totals", "total:", "grand total", "subtotal", "sum"}


def is_task_list(layout: Layout) -> bool:
    """Whether a plan is one, and no event log."""
    meanings = layout.columns.keys()
    is_bound = layout.is_schedule or bool(meanings & {*LINKS, *_LIMITS})
    return is_bound or not meanings & {"start", "end", "time"}


def names_resource(options: ReadOptions) -> bool:
    """Whether the user says which column holds resources, or how much there is of one."""
    return bool(options.capacities) or any(
        plan_meaning(word) == "resource" for word in options.columns or ()
    )


def event_name(cell: Any) -> Hashable:
    """The name in a cell. `session.start` is an event, and no endpoint."""
    name = name_in(cell)
    return str(cell) if isinstance(name, Endpoint) else name


def name_as_property(name: Hashable) -> int | str:
    """What lets a pattern ask for all events of one name."""
    return name if isinstance(name, int) else str(name)


class PlanRows:
    """Goes through the rows twice: for the names and the notes, and then for the statements.

    The statements are made as they are taken, so that a long log is held only by the base.
    """

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self._table, self._layout, self._options = table, layout, options
        self._columns = columns = dict(layout.columns)
        self._is_task_list, self._calendar = is_task_list(layout), options.calendar_in_force
        columns.pop("outline", None)  # which stays a property
        if not self._is_task_list and not names_resource(options):
            columns.pop("resource", None)  # a log tells what happened, even two things at once
        self._folds_durations = table.size >= LONG_LOG and not (
            self._is_task_list or self._calendar
        )
        # A time sheet may give only the day on which some hours were worked.
        self._starts_on_its_day = (
            columns.keys() & {*TIMES, "day"} == {"day"}
            and "duration" in columns
            and (
                bool(self._unit("duration")) or column_sorts(table)[columns["duration"]] != "number"
            )
            and begins_with_a_date(row[columns["day"]] for _, row in table.rows())
        )
        self._limits = [meaning for meaning in _LIMITS if meaning in columns]
        self._times = TimeCells(table.delimiter, options)
        parts = columns, layout, self._times, self._time, options
        self._conventions = Conventions(*parts)
        if self._calendar and (self._is_task_list or "duration" in columns):
            self._conventions = WorkingDates(
                *parts, calendar=self._calendar, is_task_list=self._is_task_list
            )
        self._properties = self._property_columns()
        self._totals: dict[int, None] = {}  # the lines that only sum others up
        self._name_key = _property_key(table.headings[columns["name"]]) or "name"

    def _property_columns(self) -> dict[int, str]:
        kept = ("id", "resource", "day")
        read = {index for meaning, index in self._columns.items() if meaning not in kept}
        found: dict[int, str] = {}
        for index, heading in enumerate(self._table.headings):
            if index not in read and index not in self._layout.clocks.values():
                key = _property_key(heading) or f"column {index + 1}"
                found[index] = f"{key} {index + 1}" if key in found.values() else key
        return found

    def _unit(self, meaning: str) -> str | None:
        return self._layout.units.get(self._columns.get(meaning, -1))

    @property
    def _placing(self) -> list[int]:
        return [self._columns[m] for m in (*TIMES, *LINKS) if m in self._columns]

    def _timed_columns(self) -> list[tuple[int, bool]]:
        """Each with whether it gives a day, to which no midnight is put."""
        columns, of_days = self._columns, {"day", "time", *self._layout.clocks}
        return [(columns[m], m in of_days) for m in (*TIMES, "day") if m in columns]

    def _rows(self) -> Iterator[Row]:
        return self._without_totals(self._table.rows())

    def _without_totals(self, rows: Iterable[Row]) -> Iterator[Row]:
        name, placing = self._columns["name"], self._placing
        naming = (name, self._columns.get("id", 0), 0)
        for line, row in rows:
            if placing and row[placing[0]] is not None and row[name] is not None:  # as most are
                yield line, row
            elif any(str(row[index]).lower() in TOTALS for index in naming) and (
                row[name] is None or all(row[index] is None for index in placing)
            ):
                self._totals[line] = None
            else:
                yield line, row

    def document(self) -> Document:
        """The statements, and a note on how the table is read."""
        uses: Counter[Hashable] = Counter()
        columns, survey = self._columns, self._times.survey
        timed, has_day = self._timed_columns(), "day" in columns
        unused = set(self._properties)
        for line, row in self._table.reported(self._rows(), self._options):
            uses[self._name(row, line)] += 1
            for index, has_clock in timed:
                survey(row[index], has_day, has_clock)
            if self._is_evidence(line):
                self._conventions.see(line, row)
            if unused:
                unused = {index for index in unused if row[index] is None}
        self._properties = {i: key for i, key in self._properties.items() if i not in unused}
        names, settled = EventNames(uses, self._options), self._settle(self._rows(), self._rows())
        notes = self._reading(uses.total()), *settled, *self._lint(), *names.notes()
        return Document(None, self._statements(names), notes)

    def _is_evidence(self, line: int) -> bool:
        return True

    def _settle(self, rows: Iterable[Row], late_rows: Iterable[Row]) -> list[str]:
        """Notes on the conclusions from the rows that were seen. `late_rows` have the last time."""
        conventions, read = self._conventions, set(self._columns.values())
        clocks = list(self._layout.clocks.values())
        notes = list(conventions.settle(is_task_list=self._is_task_list))
        if self._options.open_ends == "ongoing":
            notes += conventions.find_last_time(late_rows)
        unread = {i: key for i, key in self._properties.items() if i not in read}
        if dropped := read - set(self._columns.values()):
            kept = {*self._properties, *dropped, *clocks}
            self._properties = {i: key for i, key in self._property_columns().items() if i in kept}
        if self._layout.is_from_headings and unread:
            notes += unread_notes(unread, islice(rows, SAMPLE + 1), conventions.measures)
        return notes

    def _reading(self, count: int) -> str:
        headings, clocks = self._table.headings, self._layout.clocks
        sources = []
        for meaning, index in sorted(self._columns.items(), key=lambda column: column[1]):
            used = [index, *([clocks[meaning]] if meaning in clocks else [])]
            text = " and ".join(repr(_shown(headings[i], i)) for i in used)
            sources.append(meaning if text.lower() == repr(meaning) else f"{meaning} from {text}")
        sort = "a task list" if self._is_task_list else "an event log"
        clauses = [f"read as {sort} of {count} row{'s' * (count != 1)}: {', '.join(sources)}"]
        if self._properties:
            clauses.append(f"properties from {listed(self._properties.values(), 12)}")
        if self._is_task_list and "duration" in self._columns:
            clauses.append(f"durations are {'working' if self._calendar else 'elapsed'} time")
        if "resource" in self._columns:
            clauses.append("tasks overlap only as far as their resource allows")
        return "; ".join([*clauses, *self._times.notes()])

    def _lint(self) -> Iterator[str]:
        for key in self._properties.values():
            if hint := hint_for(key, in_plan=True):
                yield f"the column {key[:60]!r} is only a property{hint}"
        links = [f"{meaning}=" for meaning in LINKS if meaning in self._columns]
        is_pinned = "start" in self._columns and not self._calendar
        if is_pinned and self._has_any(LINKS) and self._has_any(["start"]):
            yield (
                "both the links and the dates must hold; if they conflict, read only the dates "
                f"with --columns {','.join(links)}"
            )
        if self._totals:
            yield f"rows of totals are passed over, the first on line {next(iter(self._totals))}"

    def _has_any(self, meanings: Iterable[str]) -> bool:
        indexes = [self._columns[meaning] for meaning in meanings if meaning in self._columns]
        return any(row[index] is not None for index in indexes for _, row in self._table.rows())

    def _name(self, row: list[Any], line: int) -> Hashable:
        cell = row[self._columns["name"]]
        if cell is None and "id" in self._columns:
            cell = row[self._columns["id"]]
        if cell is None:
            spares = (row[index] for index in self._layout.spares.get("name", ()))
            cell = next((spare for spare in spares if spare is not None), None)
        if cell is None:
            error = InvalidInput("the row has no name; give it one, or use --columns name=HEADING")
            raise self._table.in_column(self._columns["name"], error).at(self._table.file, line)
        return event_name(cell)

    def _statements(self, names: EventNames) -> Iterator[Statement]:
        for line, row in self._rows():
            given = self._name(row, line)
            yield from self._event(line, row, given, names.next(given), names.are_numbered)[1]

    def _event(
        self, line: int, row: list[Any], given: Hashable, name: Hashable, are_numbered: bool
    ) -> tuple[bool, list[Statement]]:
        """Whether a row is a point, and what it states."""
        try:
            is_point, calls = self._timing(name, line, row)
            properties = self._properties_in(row)
        except ReasonerError as error:
            error.at(self._table.file, line)
            raise
        if "duration" in self._columns and (guess := three_points(row[self._columns["duration"]])):
            properties["likely duration"] = cells.read_property(guess[1], self._table.delimiter)
        if are_numbered:
            properties[self._name_key] = name_as_property(given)
        if properties:
            calls.append(("describe", {"name": name, "properties": properties}))
        return is_point, [Statement(*call, self._table.file, line) for call in calls]

    def _properties_in(self, row: list[Any]) -> dict[str, Any]:
        return {
            key: cells.read_property(row[index], self._table.delimiter)
            for index, key in self._properties.items()
            if row[index] is not None
        }

    def _measures(self, line: int, row: list[Any]) -> Measures:
        return self._conventions.measures(row)

    def _timing(self, name: Hashable, line: int, row: list[Any]) -> tuple[bool, list[Call]]:
        if "time" in self._columns:
            first = last = self._time("time", row)
            length, is_point = None, True
        else:
            first, last, length = self._measures(line, row)
            if self._folds_durations:
                last, length = _folded(first, last, length)
            if self._starts_on_its_day:
                first = self._time("day", row)
            is_point = has_no_length(first, last, length)
        calls = timing(name, is_point, first, last, length)
        times = [first, last]
        for meaning in self._limits:
            if limit := self._conventions.limit(meaning, row):
                spans, is_floor = spans_of(limit), meaning == "earliest"
                bounds = (spans[0][0], TOP) if is_floor else (BOTTOM, spans[-1][1])
                allowed = from_spans(((*bounds, None),), unit_of(limit))
                calls.append(
                    ("at", {"p": ends_of(name, is_point)[not is_floor], "allowed": allowed})
                )
                times.append(limit)
        if length is not None and unit_of(length) is Unit.NUMBER:
            self._check_unit(length, times)
        return is_point, calls

    def _check_unit(self, length: Ranges, times: list[Ranges | None]) -> None:
        if any(time and unit_of(time) not in (None, Unit.NUMBER) for time in times):
            heading = str(self._table.headings[self._columns["duration"]]).strip()[:60]
            problem = (
                f"{length} has no unit; write one, as in 30min, or the heading `Duration (min)`, "
                f'or give it as in --columns "duration={heading} (min)"'
            )
            if self._columns.keys() >= {"start", "end"}:
                problem += "; to read only the starts and ends, use --columns duration="
            raise self._table.in_column(self._columns["duration"], InvalidInput(problem))

    def _time(self, meaning: str, row: list[Any]) -> Ranges | None:
        index = self._columns.get(meaning)
        if index is None:
            return None
        cell, unit, times = row[index], self._layout.units.get(index), self._times
        try:
            if meaning == "duration":
                guess = three_points(cell)
                return times.length(f"[{guess[0]}, {guess[2]}]" if guess else cell, unit)
            if meaning in self._layout.clocks:
                clock = self._layout.clocks[meaning]
                return times.time_on(cell, row[clock], unit or self._layout.units.get(clock))
            if meaning in ("time", "day"):
                return times.time_on(cell, None, unit)
            if "day" in self._columns and times.is_clock(cell):
                return times.time_on(row[self._columns["day"]], cell, unit)
            return times.time(cell, unit)
        except InvalidInput as error:
            beside = row[self._layout.clocks[meaning]] if meaning in self._layout.clocks else None
            is_count = not times.epoch and _SECONDS_SINCE_1970.fullmatch(str(beside))
            if is_count and "--epoch" not in str(error):
                hint = "if it counts seconds since 1970, use --epoch s (in Python epoch='s')"
                raise self._table.in_column(index, InvalidInput(f"{error}; {hint}")) from None
            day = self._columns.get("day") if meaning != "duration" else None
            if day is not None and times.is_clock(cell) and not begins_with_a_date([row[day]]):
                hint = "to read the times of day without their days, use --columns time="
                raise self._table.in_column(day, InvalidInput(f"{error.message}; {hint}")) from None
            if "--" not in error.message and self._layout.is_from_headings:
                key = "time" if meaning == "day" else meaning
                way = f"; correct or empty the cell, or leave the column out with --columns {key}="
                error = type(error)(error.message + way)
            raise self._table.in_column(index, error) from None


def _folded(
    first: Ranges | None, last: Ranges | None, length: Ranges | None
) -> tuple[Ranges | None, Ranges | None]:
    """The end and the length of a row, without a length that its end can say as well."""
    start, amount = one_value(first), one_value(length)
    if first and length and start is not None and amount is not None and amount >= 0:
        is_number = unit_of(first) in (None, Unit.NUMBER)
        if unit_of(length) is (Unit.NUMBER if is_number else Unit.DURATION):
            if last is None:
                return exactly(start + amount, unit_of(first) or Unit.NUMBER), None
            if one_value(last) == start + amount:
                return last, None
    return last, length


def _shown(heading: Hashable, index: int) -> str:
    return ("" if heading is None else str(heading).strip()[:60]) or f"column {index + 1}"


def _property_key(heading: Hashable) -> str:
    key = "" if heading is None else cells.read_note(str(heading).strip())
    return "label" if key.lower() == "label" else key
