"""What a timeline shows: a solution, the slack around each variable, and what ties them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from reasoner.algebra.ranges import spans_of
from reasoner.algebra.values import INFINITY, Exact, Extended, Unit, read_value
from reasoner.errors import Timeout
from reasoner.facts.fact import Fact, constraint_of, is_absolute, is_metric
from reasoner.facts.names import end, start
from reasoner.knowledge import KnowledgeBase
from reasoner.model.constraint import DOMAIN_WITH_HOLES
from reasoner.plot.critical import Paths
from reasoner.plot.marks import Limit, Link, limits_of, links_of
from reasoner.plot.order import room_in_order
from reasoner.plot.scenario import ZERO, Scenario, Step
from reasoner.plot.suspended import Suspended
from reasoner.plot.words import Words

Extent = tuple[Extended, Extended]
_MOST_SEARCHED = 30  # variables whose slack is searched for; each takes two optimisations


@dataclass
class Schedule:
    """Variables go by their number in the scenario.

    `unit` is `None` where the facts give only an order, and times are then ranks. `reference` is
    the point that times count from, if no fact ties them to a clock.
    """

    scenario: Scenario
    words: Words
    unit: Unit | None = None
    reference: Hashable = None
    paths: Paths | None = None
    links: list[Link] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    critical: set[int] = field(default_factory=set)
    has_choices: bool = False
    landmarks: list[Exact] = field(default_factory=list)  # if any, the axis is not to scale
    slack: list[Extent] = field(default_factory=list)  # the earliest start and the latest end
    is_slack_partial: bool = False  # whether it holds only under the solution's choices
    suspended: Suspended = field(default_factory=Suspended)

    def place(self, i: int) -> tuple[Exact, Exact]:
        """The start and the end in the solution. A point starts where it ends."""
        return self.scenario.times[2 * i], self.scenario.times[2 * i + 1]

    def band(self, i: int) -> tuple[Extended, Extended, bool]:
        """The slack as drawn, and whether the plan's start or finish stands in for an open end."""
        low, high = self.slack[i]
        if not (self.paths and self.critical) or (low != -INFINITY and high != INFINITY):
            return low, high, False
        (first, last), (starts, ends) = self.scenario.ends(i), self.place(i)
        if low == -INFINITY:
            low = min(starts, self.paths.earliest[first])
        if high == INFINITY:
            high = max(ends, self.paths.latest[last])
        return low, high, True


def schedule_of(kb: KnowledgeBase, with_slack: bool, minimize: Hashable = None) -> Schedule:
    """Solve the base, and work out all that is drawn."""
    suspended = Suspended(kb.suspended())
    schedule = _in_force(kb, [f for f in kb.facts if f not in suspended], with_slack, minimize)
    schedule.suspended = suspended
    return schedule


def _in_force(
    kb: KnowledgeBase, facts: list[Fact], with_slack: bool, minimize: Hashable
) -> Schedule:
    solution = kb.solve(minimize=minimize)
    pairs = {name: t if isinstance(t, tuple) else (t, t) for name, t in solution.items()}
    places: dict[Hashable, Any] = {
        name: (read_value(a)[0], read_value(b)[0]) for name, (a, b) in pairs.items()
    }
    if not any(map(is_metric, facts)):
        times = sorted({time for place in places.values() for time in place})
        rank = {time: index for index, time in enumerate(times)}
        scenario = Scenario({name: (rank[a], rank[b]) for name, (a, b) in places.items()}, facts)
        schedule = Schedule(scenario, Words(kb), links=links_of(scenario, scenario.steps(), None))
        if with_slack:
            schedule.slack = room_in_order(scenario)
        return schedule

    reference, anchor = None, ZERO
    if not any(map(is_absolute, facts)):
        first = min(places, key=places.__getitem__)
        reference, anchor = _ends(kb, first)[0], 2 * list(places).index(first)
        zero = places[first][0]
        places = {name: (a - zero, b - zero) for name, (a, b) in places.items()}
    scenario = Scenario(places, facts)
    steps = list(scenario.steps())
    paths = Paths(scenario, steps)
    unit = _unit_of(next(iter(pairs.values()))[0])
    schedule = Schedule(scenario, Words(kb), unit, reference, paths)
    has_lengths = any(step.gap and ZERO not in step[:2] for step in steps)
    schedule.links = links_of(scenario, steps, paths if has_lengths else None)
    schedule.limits = limits_of(scenario)
    if not has_lengths and unit in (Unit.NAIVE, Unit.AWARE):
        schedule.landmarks = _landmarks(schedule, steps)
    if any(link.is_critical for link in schedule.links):  # else it is a log, and no plan
        schedule.critical = {point // 2 for point in paths.critical}
    schedule.has_choices = any(constraint_of(fact).is_disjunctive for fact in facts)
    if with_slack:
        _add_slack(schedule, kb, paths, anchor)
    return schedule


def _landmarks(schedule: Schedule, steps: list[Step]) -> list[Exact]:
    """The stated dates, if most variables are only ordered around them, as in a story.

    The solution puts those a second apart, which a true scale would hide or overstate.
    """
    stated = {step.gap if step.earlier == ZERO else -step.gap for step in steps if ZERO in step[:2]}
    count = len(schedule.scenario.names)
    loose = sum(not stated.issuperset(schedule.place(i)) for i in range(count))
    return sorted(stated) if 2 * loose > count else []


def _add_slack(schedule: Schedule, kb: KnowledgeBase, paths: Paths, anchor: int) -> None:
    scenario = schedule.scenario
    choices = {c.class_ for c in map(constraint_of, scenario.facts) if c.is_disjunctive}
    try:
        if choices == {DOMAIN_WITH_HOLES}:
            table = kb.times()
            timings = (table[name] for name in scenario.names)
            schedule.slack = [
                (spans_of(t.start)[0][0][0], spans_of(t.end)[-1][1][0]) for t in timings
            ]
        elif choices and len(scenario.names) <= _MOST_SEARCHED:
            if schedule.reference is not None:
                kb.at(schedule.reference, 0)
            schedule.slack = [_searched(kb, name) for name in scenario.names]
        else:
            least, most = paths.bounds_from(anchor)
            ends = map(scenario.ends, range(len(scenario.names)))
            schedule.slack = [(least.get(a, -INFINITY), most.get(b, INFINITY)) for a, b in ends]
            schedule.is_slack_partial = bool(choices)
    except Timeout:
        raise Timeout("the slack is undecided; allow a longer timeout, or leave it out") from None


def _searched(kb: KnowledgeBase, name: Hashable) -> Extent:
    first, last = _ends(kb, name)
    low, high = kb.earliest(first), kb.latest(last)
    return (
        -INFINITY if low is None else read_value(low)[0],
        INFINITY if high is None else read_value(high)[0],
    )


def _ends(kb: KnowledgeBase, name: Hashable) -> tuple[Hashable, Hashable]:
    return (name, name) if kb.kind(name) == "point" else (start(name), end(name))


def _unit_of(time: Any) -> Unit:
    if isinstance(time, datetime):
        return Unit.AWARE if time.tzinfo else Unit.NAIVE
    return Unit.DURATION if isinstance(time, timedelta) else Unit.NUMBER
