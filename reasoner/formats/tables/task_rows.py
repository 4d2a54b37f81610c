"""Task lists: rows that are tied together by links, an outline and resources."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import Any

from reasoner.algebra.durations import DAY
from reasoner.algebra.ranges import Ranges, spans_of, unit_of
from reasoner.algebra.values import Unit
from reasoner.algebra.work_calendar import WorkCalendar, in_days_of
from reasoner.algebra.working_time import worked
from reasoner.errors import InvalidInput, ReasonerError
from reasoner.formats.events import EventNames
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.plans.forward_pass import early_dates
from reasoner.formats.plans.summaries import (
    Summaries,
    drop_links_to_own_summaries,
    outline_properties,
)
from reasoner.formats.plans.tasks import END, START, Link, Task, in_outline_order
from reasoner.formats.statement import Document, calendar_statement
from reasoner.formats.tables.conventions import MOST_MEASURED, Measures, one_value
from reasoner.formats.tables.dependencies import Tasks
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import LINKS, Layout, key_of
from reasoner.formats.tables.outline import Outline, outline_of
from reasoner.formats.tables.plan_rows import LONG_LOG, PlanRows, is_task_list
from reasoner.formats.tables.staffing import Staffing
from reasoner.formats.tables.time_cells import TimeCells
from reasoner.formats.tables.working_days import HOURS_A_DAY, DatedRow, Shown, calendar_shown
from reasoner.language.statement import Statement

_USUAL = WorkCalendar()


def task_document(table: Table, layout: Layout, options: ReadOptions) -> Document:
    """The statements of a task list, in working time if its own dates show that."""
    rows = TaskRows(table, layout, options)
    if (shown := rows.shown_calendar()) is None:
        return rows.document()
    on_it = replace(options, calendar=shown.calendar, end_dates=shown.end_dates)
    calendar = on_it.calendar_in_force
    assert calendar
    document = in_days_of(calendar, lambda: TaskRows(table, layout, on_it).document())
    note = (
        f"its dates show working days, so its calendar is {str(calendar)[:300]!r}; give another "
        "with --calendar (in Python calendar=), or read the dates alone with --columns duration="
    )
    statements = [calendar_statement(calendar, table.file), *document.statements]
    return Document(None, statements, (*document.notes, note))


def is_schedule(table: Table, layout: Layout, options: ReadOptions) -> bool:
    """Whether what would be a log is a project tool's, and has durations in working days."""
    columns = layout.columns
    if is_task_list(layout) or not columns.keys() >= {"start", "end", "duration"}:
        return False
    # Such tools call the end a finish.
    if table.size >= LONG_LOG or "finish" not in key_of(table.headings[columns["end"]]):
        return False
    return TaskRows(table, replace(layout, is_schedule=True), options).shown_calendar() is not None


class TaskRows(PlanRows):
    """Also a log that is read with its resources. Rows cite each other, so all are held."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        super().__init__(table, layout, options)
        self._held = list(self._without_totals(table.rows()))
        self._outline = Outline({})
        if self._is_task_list:
            self._outline = outline_of(table, layout, self._held, options)
        self._summaries = set(self._outline.parents.values())  # their lines
        self._tasks = Tasks(lambda text: self._times.length(text, self._unit("duration")))
        self._staffing = Staffing(table, self._columns, options)
        self._own: dict[Task, list[Statement]] = {}  # what the row of a task states of it alone
        self._floors: set[tuple[Task, Link]] = set()  # the links that those state too
        self._notes: list[str] = []

    def _rows(self) -> Iterator[Row]:
        return iter(self._held)

    def _is_evidence(self, line: int) -> bool:
        return line not in self._summaries

    def shown_calendar(self) -> Shown | None:
        """The calendar by which the durations are those of the dates, unless one is given."""
        options, base = self._options, self._options.base
        if not self._is_task_list or not self._columns.keys() >= {"start", "end", "duration"}:
            return None
        is_settled = base is not None and bool(base.calendar or base._record.fact_count)
        if isinstance(options.calendar, WorkCalendar) or is_settled:
            return None
        for _, row in self._held:
            for index, has_clock in self._timed_columns():
                self._times.survey(row[index], "day" in self._columns, has_clock)
        leaves = (row for line, row in self._held if self._is_evidence(line))
        dated = islice(filter(None, map(self._dated, leaves)), MOST_MEASURED)
        return calendar_shown(dated, options.end_dates)

    def _dated(self, row: list[Any]) -> DatedRow | None:
        def length() -> Ranges | None:
            cell, unit = row[self._columns["duration"]], self._unit("duration") or "days"
            return TimeCells(self._table.delimiter).length(cell, unit)

        with suppress(InvalidInput):  # which is reported with the statements
            first, last = self._time("start", row), self._time("end", row)
            readings = (in_days_of(calendar, length) for calendar in (None, _USUAL))
            values: list[Any] = [one_value(value) for value in (first, last, *readings)]
            if (
                first
                and last
                and None not in values
                and unit_of(first) is Unit.NAIVE is unit_of(last)
            ):
                start, finish, elapsed, working = values
                return DatedRow(start, finish, elapsed, Fraction(working, HOURS_A_DAY))
        return None

    def document(self) -> Document:
        """The statements, and notes on how the table is read."""
        document = super().document()
        document.statements = list(document.statements)
        document.notes = (*document.notes, *self._notes, *self._staffing.notes())
        return document

    def _measures(self, line: int, row: list[Any]) -> Measures:
        return (None, None, None) if line in self._summaries else super()._measures(line, row)

    def _statements(self, names: EventNames) -> Iterator[Statement]:
        file, line, links = self._table.file, None, []
        tasks = {line: Task(None, line=line) for line, _ in self._held}
        for child, parent in self._outline.parents.items():
            tasks[parent].adopt(tasks[child])
        try:
            for line, row in self._held:
                self._enter(tasks[line], line, row, names)
            for meaning in (meaning for meaning in LINKS if meaning in self._columns):
                for line, row in self._held:
                    links += [(line, *found) for found in self._links(tasks[line], meaning, row)]
        except ReasonerError as error:
            error.at(file, line)
            raise
        if self._conventions.end_days_count and not (self._calendar or self._options.end_dates):
            self._share_days(links)
        for _, task, link in links:
            task.links.append(link)
        ordered = list(in_outline_order(tasks.values()))
        self._notes += drop_links_to_own_summaries(ordered) if self._summaries else ()
        if self._calendar and "start" in self._columns:
            self._check_dates(ordered)
        if self._summaries:
            yield from self._outlined(ordered)
        else:
            yield from (statement for own in self._own.values() for statement in own)
            yield from (Statement(*link.call(task), file, line) for line, task, link in links)
        for resource in self._staffing.resources.values():
            yield from resource.statements(file, self._options)

    def _enter(self, task: Task, line: int, row: list[Any], names: EventNames) -> None:
        given = self._name(row, line)
        task.name = names.next(given)
        task.is_point, own = self._event(line, row, given, task.name, names.are_numbered)
        self._own[task], length = own, None
        for statement in own if self._summaries or self._calendar else ():
            self._take_times(task, statement)
        with suppress(InvalidInput):
            stated = (s.arguments["allowed"] for s in own if s.op == "duration")
            length = next(stated, None) or self._time("duration", row)
        cell = {meaning: row[index] for meaning, index in self._columns.items()}
        self._tasks.add(task, cell.get("id"), cell["name"], length)
        self._staffing.add(task, row)

    def _take_times(self, task: Task, statement: Statement) -> None:
        """What the forward pass needs."""
        if statement.op not in ("duration", "at"):
            return
        allowed = statement.arguments["allowed"]
        least, unit = spans_of(allowed)[0][0][0], unit_of(allowed)
        if isinstance(least, float):
            return
        if statement.op == "duration":
            task.length = least
        elif statement.arguments["p"] == task.end(START):
            time: Any = worked(least, unit, self._calendar) if self._calendar else least
            task.links.append(floor := Link(None, START, START, time, unit, least))
            self._floors.add((task, floor))

    def _links(self, task: Task, meaning: str, row: list[Any]) -> list[tuple[Task, Link]]:
        if (cell := row[self._columns[meaning]]) is None:
            return []
        try:
            return list(self._tasks.links(task, cell, are_successors=meaning == "successors"))
        except InvalidInput as error:
            way = f"; to read the table without these links, use --columns {meaning}="
            error = type(error)(error.message + way * (not error.message.endswith("?")))
            raise self._table.in_column(self._columns[meaning], error) from None

    def _share_days(self, links: list[tuple[int, Task, Link]]) -> None:
        """A plan that is dated by the day may hand over within one, though both tasks count it."""
        rows = dict(self._held)

        def time(task: Task, side: int) -> Any:
            assert task.line is not None
            return one_value(self._measures(task.line, rows[task.line])[side])

        shared = []
        for place, (line, task, link) in enumerate(links):
            if link.source is not None and link == Link(link.source, END, START):
                end, start = time(link.source, END), time(task, START)
                if end is not None and start is not None and end - start == DAY:
                    links[place] = line, task, Link(link.source, END, START, -DAY, Unit.DURATION)
                    shared.append(line)
        if shared:
            self._notes.append(
                f"a task that starts on the last day of its predecessor, as on line {shared[0]}, "
                "shares that day with it; to forbid that, use --end-dates inclusive"
            )

    def _check_dates(self, tasks: list[Task]) -> None:
        """Links may hold a task back beyond the day that its row gives."""
        assert self._calendar
        dates, day = early_dates(tasks), self._calendar.day.total_seconds()
        floors = {task: link.lag for task, link in self._floors if dates and not task.children}
        late = [
            task.name
            for task in tasks
            if task in floors and dates[task][START] - floors[task] >= day + task.is_point
        ]
        if late:
            self._notes.append(f"links make tasks start later than the table says: {listed(late)}")

    def _outlined(self, tasks: list[Task]) -> Iterator[Statement]:
        file, times = self._table.file, [link.lag for _, link in self._floors]
        summaries = Summaries(tasks, early_dates(tasks, min(times, default=0)))
        self._notes.append(
            f"summaries, by {self._outline.source}, span their tasks, and their own durations, "
            f"dates and resources bind nothing: {listed(t.name for t in tasks if t.children)}; to "
            "read every row as a task, use --columns outline="
        )
        self._notes += summaries.notes()
        for task in tasks:
            kind = "point" if task.is_point else "interval"
            yield Statement(kind, {"names": [task.name]}, file, task.line)
        for task in tasks:
            for own in self._own[task]:
                if own.op == "at" and task.is_point:  # a summary may have turned out to be one
                    own.arguments["p"] = task.name
                if own.op not in ("interval", "point"):
                    yield own
            calls = [
                ("describe", {"name": task.name, "properties": outline_properties(task)}),
                *summaries.calls(task),
                *(link.call(task) for link in task.links if (task, link) not in self._floors),
            ]
            yield from (Statement(*call, file, task.line) for call in calls)
