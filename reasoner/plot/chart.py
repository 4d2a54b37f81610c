"""A timeline as shapes, for a picture or a page to draw."""

from __future__ import annotations

from typing import NamedTuple

from reasoner.algebra.values import Extended, at_end, format_number, simplest
from reasoner.plot.colours import Colours
from reasoner.plot.lanes import lanes_of_a_log
from reasoner.plot.marks import Link
from reasoner.plot.rows import Rows
from reasoner.plot.schedule import Schedule
from reasoner.plot.style import AMBER, BLUE, INK, PALE_BLUE, PALE_GREEN, RED, SLATE
from reasoner.plot.time_axis import TimeAxis
from reasoner.plot.words import label, time_text

_MOST_ARROWS_A_ROW = 4  # more would hide the bars


class Bar(NamedTuple):
    """A stretch of one row."""

    row: float
    left: float
    right: float
    colour: str


class Arrow(NamedTuple):
    """It runs along the row of its tail, and then up or down to the edge of its head's bar."""

    xs: tuple[float, float, float]
    ys: tuple[float, float, float]
    link: Link


class Step(NamedTuple):
    """A stretch of a load profile. It reaches from the profile's floor up to `top`."""

    left: float
    right: float
    top: float
    amount: str


class Profile(NamedTuple):
    """The load on a resource, between the heights of no load and of its capacity."""

    floor: float
    ceiling: float
    caption: str
    steps: list[Step]


class Chart:
    """Places are those of `axis` across, and rows downwards."""

    def __init__(self, schedule: Schedule, lanes: str | None, color: str | None = None) -> None:
        self.schedule = schedule
        self._own_lanes = lanes_of_a_log(schedule) if lanes is None else None
        self.rows = Rows(schedule, lanes or self._own_lanes)
        self.axis = TimeAxis(schedule, self.rows)
        self.colours = None if color is None else Colours(schedule, color)
        self.half_bar = 0.38 if self.rows.is_packed else 0.28  # in rows
        self.half_band = 0.1
        self._bars = {(i, row): self.bar(i, row) for i, row in self.rows.bars}

    def bar(self, i: int, row: int) -> Bar:
        """A variable in the solution."""
        return Bar(row, *self._stretch(i, *self.schedule.place(i)), self._colour(i))

    def _stretch(self, i: int, first: Extended, last: Extended) -> tuple[float, float]:
        left, right = self.axis.stretch(first, last)
        if i in self.schedule.closing:
            left = self.axis.end_x(first)
        return left, left if first == last else right

    def _colour(self, i: int) -> str:
        is_point = self.schedule.scenario.is_point(i)
        if i in self.schedule.children and not is_point:
            return INK
        if i in self.schedule.critical and (is_point or self.colours is None):
            return RED
        if self.colours is not None:
            return self.colours.of[i]
        return AMBER if is_point else BLUE

    def intervals(self) -> dict[tuple[int, int], Bar]:
        """By variable and row, those that are no summaries."""
        is_point, summaries = self.schedule.scenario.is_point, self.schedule.children
        bars = self._bars.items()
        return {at: bar for at, bar in bars if not is_point(at[0]) and at[0] not in summaries}

    def framed(self) -> list[Bar]:
        """The critical ones among them, where colour says something else."""
        critical = self.schedule.critical if self.colours else set()
        return [bar for (i, _), bar in self.intervals().items() if i in critical]

    def points(self) -> list[Bar]:
        """The variables with no length."""
        return [bar for (i, _), bar in self._bars.items() if self.schedule.scenario.is_point(i)]

    def summaries(self) -> list[Bar]:
        """Those that span some time."""
        return [bar for bar in self._bars.values() if bar.colour == INK]

    def finish(self) -> float | None:
        """The place at which a project is over."""
        return None if self.schedule.finish is None else self.axis.end_x(self.schedule.finish)

    def headline(self) -> str:
        """When a project finishes, in words."""
        finish, unit = self.schedule.finish, self.schedule.unit
        if finish is None or unit is None:
            return ""
        if self.axis.is_calendar:
            return f"Finishes on {self.axis.end_text(finish)}"
        word = "at" if self.schedule.reference is None else "after"
        return f"Finishes {word} {label(time_text(finish, at_end(unit)), 60)}"

    def links(self, is_static: bool) -> list[Link]:
        """Those that get an arrow. Where all would hide the bars, the critical ones do."""
        rows, row_of = self.rows, self.rows.row_of
        if is_static and not rows.are_named:
            return []
        links = self.schedule.links
        is_crowded = is_static and len(links) > _MOST_ARROWS_A_ROW * len(rows.bars)
        return [
            link
            for link in links
            if link.is_critical or not (is_crowded or rows.is_packed)
            if link.tail // 2 in row_of and link.head // 2 in row_of
            if row_of[link.tail // 2] != row_of[link.head // 2]
        ]

    def band(self, i: int, row: int) -> Bar:
        """Its slack."""
        low, high, is_assumed = self.schedule.band(i)
        return Bar(row, *self._stretch(i, low, high), PALE_GREEN if is_assumed else PALE_BLUE)

    def bands(self) -> list[Bar]:
        """All slack, unless rows are shared, where the bands would hide each other."""
        return [self.band(i, row) for i, row in self._banded()]

    def _banded(self) -> list[tuple[int, int]]:
        is_shown = self.schedule.slack and not self.rows.is_packed
        return [at for at in self.rows.bars if is_shown and at[0] not in self.schedule.children]

    def visible_band_colours(self) -> set[str]:
        """Those of the bands that reach out from under their bars."""
        pairs = ((self.band(*at), self._bars[at]) for at in self._banded())
        return {band.colour for band, bar in pairs if band[:3] != bar[:3]}

    def open_ends(self, side: int) -> list[int]:
        """The rows whose band goes on past the left (0) or the right (1) edge."""
        ends = ((self.schedule.band(i)[side], row) for i, row in self._banded())
        return [row for time, row in ends if not self.axis.low <= time <= self.axis.high]

    def periods(self) -> list[Bar]:
        """The periods that facts mention."""
        return [
            Bar(row, *self.axis.stretch(*self.schedule.span(period)), SLATE)
            for period, row in self.rows.periods
        ]

    def profiles(self) -> list[Profile]:
        """One for each `cumulative` fact, with room above it for its caption."""
        profiles = []
        for load, rows in self.rows.loads:
            floor, height = rows[-1] + 0.4, 0.7 * len(rows)
            steps = [
                Step(
                    *self.axis.stretch(first, last),
                    floor - height * float(amount / load.capacity),
                    format_number(simplest(amount)),
                )
                for first, last, amount in load.steps
            ]
            caption = f"{load.title}: capacity {format_number(load.capacity)}"
            profiles.append(Profile(floor, floor - height, caption, steps))
        return profiles

    def remarks(self) -> list[str]:
        """What the bars cannot show."""
        count = sum(fact.op == "contingent" for fact in self.schedule.scenario.facts)
        lengths = "1 length" if count == 1 else f"{count:,} lengths"
        outcome = [f"The world picks {lengths}; this is one outcome."] * bool(count)
        lanes = (
            [f"A lane for each value of {label(self._own_lanes, 40)}."] if self._own_lanes else []
        )
        return self.schedule.remarks + outcome + lanes

    def limits(self, are_deadlines: bool) -> list[tuple[float, int]]:
        """The places and the rows of the deadlines in view, or of the earliest times."""
        return [
            ((self.axis.end_x if is_deadline else self.axis.x)(time), self.rows.row_of[i])
            for i, time, is_deadline in self.schedule.limits
            if is_deadline == are_deadlines and self.axis.low <= time <= self.axis.high
            if i in self.rows.row_of and (is_deadline or not self.rows.is_packed)
        ]

    def crosses(self) -> list[tuple[float, float]]:
        """The middles and the rows of the bars that a suspended fact mentions."""
        names, mentioned = self.schedule.scenario.names, self.schedule.suspended.variables()
        bars = (self.bar(i, row) for i, row in self.rows.bars if names[i] in mentioned)
        return [((bar.left + bar.right) / 2, bar.row) for bar in bars]

    def arrow(self, link: Link) -> Arrow:
        """The course of a link."""
        ends = (self.bar(point // 2, 0)[1:3] for point in link[:2])
        tail, head = (pair[point % 2] for pair, point in zip(ends, link[:2], strict=True))
        start, end = (self.rows.row_of[point // 2] for point in link[:2])
        edge = end - self.half_bar * ((end > start) - (end < start))
        return Arrow((tail, head, head), (start, start, edge), link)
