"""Which row of a timeline each variable takes."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import NamedTuple

from reasoner.facts.periods import Period
from reasoner.plot.lanes import groups_by
from reasoner.plot.loads import Load, loads_of
from reasoner.plot.marks import periods_in
from reasoner.plot.schedule import Schedule
from reasoner.plot.words import RESOURCE, label, period_text

SHORT_NAME = 8  # characters that fit across a lane
_MOST_UNPACKED = 80  # variables that keep a row each within their lanes
_MOST_PERIODS = 12
_MOST_NAMED = 600  # past this, rows are too thin for names
_DEEPEST = 8  # levels of an outline that are indented


class Lane(NamedTuple):
    """Rows that belong together."""

    title: str
    rows: range


class Rows:
    """A row for each variable or, if `is_packed`, lanes in which several share a row.

    A variable that uses two resources has a bar in the lane of each. Rows for the load profiles
    come last. With no lanes, a project has the order of its outline.
    """

    def __init__(self, schedule: Schedule, lanes: str | None) -> None:
        self._schedule = schedule
        names = schedule.scenario.names
        longest = 64 if schedule.is_project else 48
        self.names = [schedule.words.short(name, longest) for name in names]
        self.titles: list[str] = []
        self.bars: list[tuple[int, int]] = []  # a variable and its row
        self.periods: list[tuple[Period, int]] = []
        self.lanes: list[Lane] = []
        order = sorted(range(len(names)), key=schedule.place)
        groups = groups_by(schedule, lanes, _tasks(schedule, order)) if lanes else []
        self.is_outline = not groups and (schedule.is_project or bool(schedule.children))
        depths = _depths(schedule) if self.is_outline else {}
        order = list(depths) or order
        named = [
            self.names[i] for i in _tasks(schedule, order) if not schedule.scenario.is_point(i)
        ]
        are_short = all(len(name) <= SHORT_NAME for name in named)
        self.is_packed = bool(groups) and (are_short or len(names) > _MOST_UNPACKED)

        periods = periods_in(schedule.scenario.facts)
        for period in periods if len(periods) <= _MOST_PERIODS else ():
            self.periods.append((period, len(self.titles)))
            self.titles.append(period_text(period))
        for title, members in groups or [("", order)]:
            first = len(self.titles)
            if self.is_packed:
                self._pack(title, members)
            else:
                self.bars += [(i, row) for row, i in enumerate(members, first)]
                self.titles += [self.names[i] for i in members]
            if groups:
                self.lanes.append(Lane(title, range(first, len(self.titles))))
        self.row_of = dict(reversed(self.bars))
        self.depths = {self.row_of[i]: min(depth, _DEEPEST) for i, depth in depths.items()}
        people = schedule.values_of(RESOURCE) if self.is_outline else []
        self.people = {self.row_of[i]: label(who, 40) for i, who in enumerate(people) if who}
        self.loads: list[tuple[Load, range]] = []
        loads = loads_of(schedule)
        height = max(2 if self.is_packed else 3, len(self.titles) // max(12, 3 * len(loads)))
        for load in loads:
            self.loads.append((load, range(len(self.titles), len(self.titles) + height)))
            self.titles += [load.title * (row == height // 2) for row in range(height)]
        self.are_named = len(self.titles) <= _MOST_NAMED

    def _pack(self, title: str, members: list[int]) -> None:
        """Put each in the first row that is free at its start."""
        first = len(self.titles)
        busy: list[tuple[object, int]] = []
        free: list[int] = []
        for i in members:
            starts, ends = self._schedule.place(i)
            while busy and busy[0][0] <= starts:  # type: ignore[operator]
                heappush(free, heappop(busy)[1])
            row = heappop(free) if free else len(self.titles)
            if row == len(self.titles):
                self.titles.append(title if row == first else "")
            heappush(busy, (ends, row))
            self.bars.append((i, row))


def _tasks(schedule: Schedule, order: list[int]) -> list[int]:
    return [i for i in order if i not in schedule.children]


def _depths(schedule: Schedule) -> dict[int, int]:
    """How deep each variable lies, in the order of the outline."""
    depths: dict[int, int] = {}
    waiting = [i for i in range(len(schedule.scenario.names)) if i not in schedule.parents][::-1]
    while waiting:
        i = waiting.pop()
        depths[i] = depths[schedule.parents[i]] + 1 if i in schedule.parents else 0
        waiting += reversed(schedule.children.get(i, []))
    return depths
