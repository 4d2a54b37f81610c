"""Which row of a timeline each variable takes."""

from __future__ import annotations

from collections.abc import Hashable
from heapq import heappop, heappush
from typing import NamedTuple

from reasoner.errors import InvalidInput, suggestion
from reasoner.facts.fact import is_resource
from reasoner.facts.periods import Period
from reasoner.plot.loads import Load, loads_of
from reasoner.plot.marks import periods_in
from reasoner.plot.schedule import Schedule
from reasoner.plot.words import label, period_text

RESOURCE = "resource"
SHORT_NAME = 8  # characters that fit across a lane
_MOST_UNPACKED = 80  # variables that keep a row each within their lanes
_MOST_PERIODS = 12


class Lane(NamedTuple):
    """Rows that belong together."""

    title: str
    rows: range


class Rows:
    """A row for each variable or, if `is_packed`, lanes in which several share a row.

    A variable that uses two resources has a bar in the lane of each. Rows for the load profiles
    come last.
    """

    def __init__(self, schedule: Schedule, lanes: str | None) -> None:
        self._schedule = schedule
        names = schedule.scenario.names
        self.names = [schedule.words.short(name) for name in names]
        self.titles: list[str] = []
        self.bars: list[tuple[int, int]] = []  # a variable and its row
        self.periods: list[tuple[Period, int]] = []
        self.lanes: list[Lane] = []
        order = sorted(range(len(names)), key=schedule.place)
        groups = [] if lanes is None else self._groups(lanes, order)
        named = [self.names[i] for i in order if not schedule.scenario.is_point(i)]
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
        self.loads: list[tuple[Load, range]] = []
        height = max(2 if self.is_packed else 3, len(self.titles) // 8)
        for load in loads_of(schedule):
            self.loads.append((load, range(len(self.titles), len(self.titles) + height)))
            self.titles += [load.title * (row == height // 2) for row in range(height)]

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

    def _groups(self, key: str, order: list[int]) -> list[tuple[str, list[int]]]:
        scenario, properties = self._schedule.scenario, self._schedule.words.properties
        groups = []
        resources = [fact for fact in scenario.facts if is_resource(fact) and key == RESOURCE]
        for number, fact in enumerate(resources, 1):
            title = f"resource {number}" if fact.name is None else label(fact.name, 32)
            members = (scenario.index[name] for name in fact.variables)
            groups.append((title, sorted(members, key=self._schedule.place)))
        placed = {i for _, members in groups for i in members}
        by_value: dict[Hashable, list[int]] = {}
        for i in order:
            if i not in placed:
                by_value.setdefault(properties[scenario.names[i]].get(key), []).append(i)
        rest = by_value.pop(None, [])
        for value in sorted(by_value, key=lambda value: (isinstance(value, str), value)):
            title = value if isinstance(value, str) else f"{key} {value}"
            groups.append((label(title, 32), by_value[value]))
        if not groups:
            known = {known: None for own in properties.values() for known in own}
            hint = ", and no fact is `exclusive`" if key == RESOURCE else suggestion(key, known)
            raise InvalidInput(f"there are no lanes: no variable has the property {key!r}{hint}")
        title = self.names[rest[0]] if len(rest) == 1 else label(f"no {key}", 32)
        return groups + [(title, rest)] * bool(rest)
