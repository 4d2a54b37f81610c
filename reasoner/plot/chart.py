"""A timeline as shapes, for a picture or a page to draw."""

from __future__ import annotations

from typing import NamedTuple

from reasoner.algebra.values import format_number, simplest
from reasoner.plot.marks import Link
from reasoner.plot.rows import Rows
from reasoner.plot.schedule import Schedule
from reasoner.plot.style import AMBER, BLUE, PALE_BLUE, PALE_GREEN, RED, SLATE, TEAL
from reasoner.plot.time_axis import TimeAxis


class Bar(NamedTuple):
    """A stretch of one row."""

    row: int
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

    def __init__(self, schedule: Schedule, lanes: str | None) -> None:
        self.schedule = schedule
        self.rows = Rows(schedule, lanes)
        self.axis = TimeAxis(schedule, self.rows)
        self.half_bar = 0.38 if self.rows.is_packed else 0.28  # in rows

    def key(self) -> dict[str, str]:
        """What each colour in use means."""
        slack = "earliest start to latest end" + ", in this order" * self.schedule.is_slack_partial
        meanings = {
            BLUE: "interval",
            AMBER: "point",
            RED: "critical path",
            SLATE: "period",
            PALE_BLUE: f"slack: {slack if self.schedule.unit else 'if the others stay put'}",
            PALE_GREEN: "slack within the plan's start and finish",
            TEAL: "load",
        }
        shapes = [*(self.bar(i, row) for i, row in self.rows.bars), *self.bands(), *self.periods()]
        used = {shape.colour for shape in shapes}
        used |= {TEAL} if self.rows.loads else set()
        return {colour: text for colour, text in meanings.items() if colour in used}

    def bar(self, i: int, row: int) -> Bar:
        """A variable in the solution."""
        is_critical, is_point = i in self.schedule.critical, self.schedule.scenario.is_point(i)
        starts, ends = self.axis.stretch(*self.schedule.place(i))
        return Bar(row, starts, ends, RED if is_critical else AMBER if is_point else BLUE)

    def band(self, i: int, row: int) -> Bar:
        """Its slack."""
        low, high, is_assumed = self.schedule.band(i)
        return Bar(row, *self.axis.stretch(low, high), PALE_GREEN if is_assumed else PALE_BLUE)

    def bands(self) -> list[Bar]:
        """All slack, unless rows are shared, where the bands would hide each other."""
        is_shown = self.schedule.slack and not self.rows.is_packed
        return [self.band(i, row) for i, row in self.rows.bars] if is_shown else []

    def open_ends(self, side: int) -> list[int]:
        """The rows whose band goes on past the left (0) or the right (1) edge."""
        if not self.schedule.slack or self.rows.is_packed:
            return []
        ends = ((self.schedule.band(i)[side], row) for i, row in self.rows.bars)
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
                    self.axis.x(first),
                    self.axis.x(last),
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
        return self.schedule.remarks + outcome

    def limits(self, are_deadlines: bool) -> list[tuple[float, int]]:
        """The places and the rows of the deadlines in view, or of the earliest times."""
        return [
            (self.axis.x(time), self.rows.row_of[i])
            for i, time, is_deadline in self.schedule.limits
            if is_deadline == are_deadlines and self.axis.low <= time <= self.axis.high
            if is_deadline or not self.rows.is_packed
        ]

    def crosses(self) -> list[tuple[float, int]]:
        """The middles and the rows of the bars that a suspended fact mentions."""
        names, mentioned = self.schedule.scenario.names, self.schedule.suspended.variables()
        bars = (self.bar(i, row) for i, row in self.rows.bars if names[i] in mentioned)
        return [((bar.left + bar.right) / 2, bar.row) for bar in bars]

    def arrow(self, link: Link) -> Arrow:
        """The course of a link."""
        ends = (self.axis.stretch(*self.schedule.place(point // 2)) for point in link[:2])
        tail, head = (pair[point % 2] for pair, point in zip(ends, link[:2], strict=True))
        start, end = (self.rows.row_of[point // 2] for point in link[:2])
        edge = end - self.half_bar * ((end > start) - (end < start))
        return Arrow((tail, head, head), (start, start, edge), link)
