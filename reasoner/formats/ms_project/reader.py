"""From the tasks of an MS Project document to statements."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from datetime import timedelta
from fractions import Fraction
from typing import Any

from reasoner.algebra.ranges import from_spans
from reasoner.algebra.spans import BOTTOM
from reasoner.algebra.values import Exact, Unit, format_value, simplest, working_units
from reasoner.algebra.work_calendar import clock_of
from reasoner.formats.events import Call, EventNames, exactly
from reasoner.formats.ms_project.markup import Element
from reasoner.formats.ms_project.one_calendar import OneCalendar
from reasoner.formats.ms_project.staff import Staff
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.plans.forward_pass import Dates, bound, early_dates
from reasoner.formats.plans.resources import Resource
from reasoner.formats.plans.summaries import (
    Summaries,
    drop_links_to_own_summaries,
    outline_properties,
)
from reasoner.formats.plans.tasks import (
    END,
    START,
    Link,
    Task,
    in_outline_order,
    summaries_by_level,
)
from reasoner.formats.statement import Document, calendar_statement
from reasoner.language.statement import Statement

_LINK_TYPES = {0: (END, END), 1: (END, START), 2: (START, END), 3: (START, START)}
_AS_SOON, _AS_LATE = 0, 1
# The other types of constraint: the end that each holds, and whether from below and from above.
_CONSTRAINTS = {
    2: (START, True, True),
    3: (END, True, True),
    4: (START, True, False),
    5: (START, False, True),
    6: (END, True, False),
    7: (END, False, True),
}
# Formats of lengths. An estimate has 32 more.
_ELAPSED, _PER_CENT, _ESTIMATE = (4, 6, 8, 10, 12, 20), (19, 20), 32
_LAG_UNIT = 6  # seconds
_STORED, _ACTUAL = ("Start", "Finish"), ("ActualStart", "ActualFinish")


class Project:
    """A plan as its tool schedules it. What the tool overrules is left out, with a note."""

    def __init__(self, root: Element, file: str, options: ReadOptions) -> None:
        self._root, self._file, self._options = root, file, options
        self._remarks: dict[str, dict[Hashable, None]] = {}  # by note, the names of its tasks
        self._facts: dict[Task, list[Call]] = {}  # the dates that a task is held to
        self._limits: list[tuple[Task, int, int]] = []  # an end, and the date that it is due
        self._left_out: set[str] = set()
        self._elements = self._outline()
        self._tasks = list(in_outline_order(self._elements))
        self._by_uid = {element.text("UID"): task for task, element in self._elements.items()}
        self._staff = Staff(root)
        staff = {e: list(self._staff.of(e)) for t, e in self._elements.items() if not t.children}
        self._one = OneCalendar(root, staff, options)
        self._worked = clock_of(self._one.calendar).worked

    def _remark(self, note: str, name: Hashable) -> None:
        self._remarks.setdefault(note, {})[name] = None

    def _outline(self) -> dict[Task, Element]:
        active: dict[str, Element] = {}
        inactive_level = None
        for element in self._root.all("Tasks", "Task"):
            uid, level = element.text("UID"), element.whole("OutlineLevel", 1)
            if not uid or uid in active:
                raise element.error("each task needs a <UID> of its own")
            if element.flag("IsNull") or not element.fields.keys() & {"Name", "Duration", "Start"}:
                continue
            if inactive_level is None or level <= inactive_level:
                inactive_level = None if element.flag("Active", True) or not level else level
            if inactive_level is None:
                active[uid] = element
            else:
                self._left_out.add(uid)
                self._remark("inactive tasks are left out, with their links", self._title(element))
        if not active and not any(self._root.all("Tasks")):
            raise self._root.error("it has no <Tasks>, so it is no MS Project plan")
        self._names = EventNames(Counter(map(self._title, active.values())), self._options)
        elements = {Task(self._names.next(self._title(e)), line=e.line): e for e in active.values()}
        levels = ((task, element.whole("OutlineLevel", 1)) for task, element in elements.items())
        for child, summary in summaries_by_level(levels):
            summary.adopt(child)
        return elements

    def _title(self, element: Element) -> str:
        uid = element.text("UID")
        of_plan = (self._root.text("Title") or self._root.text("Name")) * (uid == "0")
        return " ".join((element.text("Name") or of_plan or f"task {uid}").split())

    def document(self) -> Document:
        """The statements, and notes on all that they do not say as the file does."""
        for task, element in self._elements.items():
            if not task.children:
                self._read_length(task, element)
            self._read_constraints(task, element)
        self._read_frame()
        for task, element in self._elements.items():
            for link in element.all("PredecessorLink"):
                self._read_link(task, element, link)
        first_notes = [*self._one.notes(), *drop_links_to_own_summaries(self._tasks)]
        if dates := early_dates(self._tasks):
            self._drop_overruled_links(dates)
            self._compare_with_stored(dates)
        summaries = Summaries(self._tasks, dates)
        self._state_limits(dates)
        resources, on_resources = self._staff.resources(self._work_to_do(), self._options)
        remarks = (f"{note}: {listed(names)}" for note, names in self._remarks.items())
        notes = *first_notes, *remarks, *summaries.notes(), *on_resources, *self._names.notes()
        return Document(None, self._statements(summaries, resources), notes)

    def _work_to_do(self) -> dict[Hashable, Element]:
        return {
            task.name: element
            for task, element in self._elements.items()
            if not (task.children or task.is_point or element.date("ActualFinish"))
        }

    def _read_length(self, task: Task, element: Element) -> None:
        first, last = (
            element.date(a) or element.date(s) for a, s in zip(_ACTUAL, _STORED, strict=True)
        )
        length: Exact | None = element.length("Duration")
        if length and element.whole("DurationFormat") % _ESTIMATE in _ELAPSED:
            length = self._one.elapsed(element, "duration", first, int(length))
        elif (stretched := self._one.stretched(element)) and stretched != length:
            length = stretched
            self._remark("tasks with pauses last from their start to their finish", task.name)
        is_begun = any(map(element.date, _ACTUAL))
        is_placed = is_begun or element.flag("Manual") or element.flag("ExternalTask")
        if length is None and element.flag("Milestone"):
            length = 0
        elif first and last and first <= last and (is_begun or length is None):
            length = self._worked(last) - self._worked(first)  # with the pauses that it has had
        if length is None:
            self._remark("tasks with no duration are read as milestones", task.name)
        task.length, task.is_point = length or 0, not length
        if first and is_placed:
            task.held_at = self._worked(first)
        if first and is_begun:
            self._state(task, "at", p=task.end(START), allowed=exactly(first, Unit.NAIVE))
        elif first and is_placed:
            task.links.append(self._floor(START, first))
        elif first and element.whole("LevelingDelay") and not self._options.resources:
            task.links.append(self._floor(START, first))
            self._remark(
                "tasks that levelling has delayed start no earlier than it says", task.name
            )

    def _floor(self, side: int, date: int) -> Link:
        return Link(None, START, side, self._worked(date), Unit.NAIVE, date)

    def _state(self, task: Task, op: str, **arguments: Any) -> None:
        self._facts.setdefault(task, []).append((op, arguments))

    def _read_constraints(self, task: Task, element: Element) -> None:
        kind, date = element.whole("ConstraintType"), element.date("ConstraintDate")
        if (deadline := element.date("Deadline")) is not None:
            self._limits.append((task, END, deadline))
        if task.children and element.flag("Manual") and (first := element.date("Start")):
            task.links.append(self._floor(START, first))
        if kind == _AS_LATE and self._root.flag("ScheduleFromStart", True) and not task.children:
            self._remark("tasks set to be as late as possible may also be earlier", task.name)
        if kind in (_AS_SOON, _AS_LATE) or date is None or task.held_at is not None:
            return
        if kind not in _CONSTRAINTS:
            raise element.error(f"<ConstraintType> is from 0 to 7, not {kind}")
        side, is_floor, is_ceiling = _CONSTRAINTS[kind]
        if is_floor:
            task.links.append(self._floor(side, date))
        if is_ceiling:
            self._limits.append((task, side, date))
        if is_ceiling and not task.children and self._root.flag("HonorConstraints", True):
            task.held_by = self._worked(date) - task.length * (side == END)

    def _read_frame(self) -> None:
        """The start of the whole plan, and its finish if it is scheduled backwards."""
        starts = (e.date("Start") for e in self._elements.values())
        begin = self._root.date("StartDate") or min(filter(None, starts), default=None)
        finish = not self._root.flag("ScheduleFromStart", True) and self._root.date("FinishDate")
        for task in (task for task in self._tasks if task.parent is None):
            if begin:
                task.links.append(self._floor(START, begin))
            if finish:
                self._limits.append((task, END, finish))

    def _read_link(self, task: Task, element: Element, link: Element) -> None:
        uid, kind = link.text("PredecessorUID"), link.whole("Type", 1)
        if (source := self._by_uid.get(uid)) is None:
            if uid not in self._left_out:
                self._remark("links from tasks that the file does not hold are left out", task.name)
            return
        if kind not in _LINK_TYPES:
            raise link.error(f"<Type> is from 0 to 3, not {kind}")
        from_side, to_side = _LINK_TYPES[kind]
        amount, format = link.number("LinkLag"), link.whole("LagFormat") % _ESTIMATE
        lag, before = amount * _LAG_UNIT, self._elements[source]
        if format in _PER_CENT:
            lag = simplest(Fraction(amount * (before.length("Duration") or source.length), 100))
        if format in _ELAPSED:
            lag = self._one.elapsed(element, "lag", before.date(_STORED[from_side]), round(lag))
        task.links.append(Link(source, from_side, to_side, lag, Unit.DURATION if lag else None))

    def _drop_overruled_links(self, dates: Dates) -> None:
        """Actual dates, hard constraints and a planner's hand come before links."""
        for task in self._tasks:
            links, task.links = task.links, []
            for link in links:
                is_open = task.children and link.to_side == END  # the forward pass leaves these
                if is_open or bound(link, dates) <= dates[task][link.to_side]:
                    task.links.append(link)
                elif task.children:
                    for child in task.children:
                        child.links.append(link)
                elif link.source:
                    note = "links are left out where a task's actual or fixed dates break them"
                    self._remark(note, task.name)

    def _state_limits(self, dates: Dates) -> None:
        lengths = working_units(self._one.calendar).lengths
        for task, side, date in self._limits:
            late = dates[task][side] - self._worked(date) if dates else 0
            if late > 0:
                note = "deadlines and constraints that the plan already misses are left out"
                self._remark(note, f"{str(task.name)[:40]}, by {format_value(late, lengths)}")
            else:
                allowed = from_spans(((BOTTOM, (date, 1), None),), Unit.NAIVE)
                self._state(task, "at", p=task.end(side), allowed=allowed)

    def _compare_with_stored(self, dates: Dates) -> None:
        if not self._root.flag("ScheduleFromStart", True):
            return
        for task, element in self._elements.items():
            stored = [(element.date(_STORED[side]), dates[task][side]) for side in (START, END)]
            differs = any(
                date and not -60 < self._worked(date) - ours < 60 for date, ours in stored
            )
            if differs and not task.children and element.whole("ConstraintType") != _AS_LATE:
                self._remark("durations and links give other dates than the file shows", task.name)

    def _statements(self, summaries: Summaries, resources: list[Resource]) -> Iterator[Statement]:
        file = self._file
        yield calendar_statement(self._one.calendar, file)
        for task in self._tasks:
            kind = "point" if task.is_point else "interval"
            yield Statement(kind, {"names": [task.name]}, file, task.line)
        for task in self._tasks:
            calls: list[Call] = [("describe", {"name": task.name, "properties": self._about(task)})]
            if task.length:
                length = timedelta(seconds=int(task.length))
                calls.append(("duration", {"i": task.name, "allowed": length}))
            calls += self._facts.get(task, ())
            calls += summaries.calls(task)
            calls += (link.call(task) for link in task.links)
            yield from (Statement(*call, file, task.line) for call in calls)
        for resource in resources:
            yield from resource.statements(file, self._options)

    def _about(self, task: Task) -> dict[str, Any]:
        element, title = self._elements[task], self._title(self._elements[task])
        properties = {
            "label": title if title != task.name else None,
            "resource": ", ".join(who.text("Name") for who in self._staff.of(element)),
            "WBS": element.text("WBS"),
            "percent complete": element.whole("PercentComplete"),
            "deadline": element.date("Deadline") and element.text("Deadline"),
        }
        stated = {key: value for key, value in properties.items() if value}
        return {"UID": element.whole("UID"), **outline_properties(task), **stated}
