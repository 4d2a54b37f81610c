"""What a timeline shows: a solution, the slack around each variable, and what ties them."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

from reasoner.algebra.ranges import spans_of
from reasoner.algebra.values import INFINITY, Exact, Extended, Unit
from reasoner.deadline import Deadline, check_deadline, current_deadline
from reasoner.errors import InvalidInput, Timeout
from reasoner.facts.fact import Fact, constraint_of, is_absolute, is_metric
from reasoner.facts.names import end, start
from reasoner.facts.periods import Period
from reasoner.formats.notes import warn
from reasoner.formats.plans.roll_up import Outline
from reasoner.knowledge import KnowledgeBase
from reasoner.model.constraint import DOMAIN_WITH_HOLES
from reasoner.planning.frame import exact_span, exact_time
from reasoner.planning.plan import Plan, is_plan
from reasoner.planning.plan import schedule as shortest_plan
from reasoner.plot.critical import Paths
from reasoner.plot.marks import Limit, Link, limits_of, links_of
from reasoner.plot.order import room_in_order
from reasoner.plot.scenario import ZERO, Scenario, Step
from reasoner.plot.suspended import Suspended
from reasoner.plot.words import RESOURCE, Words, label
from reasoner.queries.given_solution import given_times
from reasoner.queries.milestones import closing_points
from reasoner.store.record import Record

Extent = tuple[Extended, Extended]
_SHARE = re.compile(r" ?\[[0-9.,]+ ?%?\]")
_PATIENCE = 10.0  # seconds of search for the shortest plan, if no timeout is given
_MOST_SEARCHED = 30  # variables whose slack is searched for; each takes two optimisations


@dataclass
class Schedule:
    """Variables go by their number in the scenario.

    `unit` is `None` where the facts give only an order, and times are then ranks. `reference` is
    the point that times count from, if no fact ties them to a clock. A project is drawn as a Gantt
    chart: the slack that is drawn is that of the shortest plan.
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
    remarks: list[str] = field(default_factory=list)
    is_project: bool = False
    finish: Exact | None = None  # of a project
    floats: list[Extended] = field(default_factory=list)  # a project's slack against its finish
    children: dict[int, list[int]] = field(default_factory=dict)  # of each summary
    parents: dict[int, int] = field(default_factory=dict)
    spans: dict[int, tuple[Exact, Exact]] = field(default_factory=dict)  # of each summary
    closing: set[int] = field(default_factory=set)  # the points that are shown as ends

    def span(self, period: Period) -> tuple[Exact, Exact]:
        """The start and the end of a period, in working time if there is a calendar."""
        return exact_span(period, self.unit and self.unit.calendar)

    def place(self, i: int) -> tuple[Exact, Exact]:
        """The start and the end in the solution. A point starts where it ends."""
        return self.spans.get(i) or (self.scenario.times[2 * i], self.scenario.times[2 * i + 1])

    def nests(self, step: Step) -> bool:
        """Whether the step only holds a task inside its summary."""
        a, b = step.earlier // 2, step.later // 2
        return self.parents.get(a) == b or self.parents.get(b) == a

    def classes_by(self, asked: str) -> list[Hashable]:
        """The values that tell variables apart. `Ann[50%]` is the same resource as `Ann`."""
        values = self.values_of(asked)
        if self.words.key_for(asked) != self.words.key_for(RESOURCE):
            return values
        return [_SHARE.sub("", value) if isinstance(value, str) else value for value in values]

    def values_of(self, asked: str) -> list[Hashable]:
        """Each variable's value of a property. A named `exclusive` stands in for `resource`."""
        key, properties = self.words.key_for(asked), self.words.properties
        names = self.scenario.names
        if key is not None or asked != RESOURCE:
            return [properties[name].get(key or asked) for name in names]
        used: dict[Hashable, list[str]] = {}
        for fact in self.scenario.facts:
            for name in fact.variables if fact.op == "exclusive" and fact.name is not None else ():
                used.setdefault(name, []).append(label(fact.name, 40))
        return [", ".join(used[name]) if name in used else None for name in names]

    def band(self, i: int) -> tuple[Extended, Extended, bool]:
        """The slack as drawn, and whether the plan's start or finish stands in for an open end."""
        if self.is_project:
            return self.place(i)[0], self.place(i)[1] + self.floats[i], False
        low, high = self.slack[i]
        if not (self.paths and self.critical) or (low != -INFINITY and high != INFINITY):
            return low, high, False
        (first, last), (starts, ends) = self.scenario.ends(i), self.place(i)
        if low == -INFINITY:
            low = min(starts, self.paths.earliest[first])
        if high == INFINITY:
            high = max(ends, self.paths.latest[last])
        return low, high, True


def schedule_of(
    kb: KnowledgeBase, with_slack: bool, minimize: Hashable = None, plan: Plan | None = None
) -> Schedule:
    """Solve the base, unless its plan is given, and work out all that is drawn."""
    suspended = Suspended(kb.suspended())
    facts = [fact for fact in kb.facts if fact not in suspended]
    if plan is None and minimize is None and is_plan(facts):
        plan = _shortest(kb)
    schedule = _in_force(kb, facts, with_slack, minimize, plan)
    if plan is not None and not plan.is_optimal:
        text = str(plan)
        schedule.remarks.append(f"{text[0].upper()}{text[1:]}.")
        warn([text])
    schedule.suspended = suspended
    return schedule


def _shortest(kb: KnowledgeBase) -> Plan | None:
    """None if it has no start, or if the time brought no plan."""
    seconds = min(current_deadline().seconds, Deadline(kb._timeout).seconds)
    try:
        return shortest_plan(kb, timeout=_PATIENCE if seconds == INFINITY else seconds / 2)
    except InvalidInput:
        return None
    except Timeout:
        check_deadline()
        warn(["the search for the shortest plan was cut short, so a shorter one may exist"])
        return None


def _places(kb: KnowledgeBase, minimize: Hashable) -> dict[Hashable, Any]:
    times, _ = kb._ask(None, given_times, kb.solve(minimize=minimize))
    variables = kb._ask(None, Record.ordered_variables)
    return {v.name: (times[v.nodes[0]], times[v.nodes[-1]]) for v in variables}


def _in_force(
    kb: KnowledgeBase, facts: list[Fact], with_slack: bool, minimize: Hashable, plan: Plan | None
) -> Schedule:
    places = _places(kb, minimize) if plan is None else plan._earliest
    if not any(map(is_metric, facts)):
        times = sorted({time for place in places.values() for time in place})
        rank = {time: index for index, time in enumerate(times)}
        scenario = Scenario({name: (rank[a], rank[b]) for name, (a, b) in places.items()}, facts)
        schedule = Schedule(scenario, Words(kb), links=links_of(scenario, scenario.steps(), None))
        if with_slack:
            schedule.slack = room_in_order(scenario)
        return schedule

    reference, anchor = None, ZERO
    zero: Exact = 0
    if not any(map(is_absolute, facts)):
        first = min(places, key=places.__getitem__)
        reference, anchor = _ends(kb, first)[0], 2 * list(places).index(first)
        zero = places[first][0]
        places = {name: (a - zero, b - zero) for name, (a, b) in places.items()}
    scenario = Scenario(places, facts)
    steps = list(scenario.steps(None if plan is None else plan._stand_ins))
    paths = Paths(scenario, steps)
    unit = kb._record.unit
    schedule = Schedule(scenario, Words(kb), unit, reference, paths)
    has_lengths = any(step.gap and ZERO not in step[:2] for step in steps)
    _add_outline(schedule, kb)
    between_tasks = (step for step in steps if not schedule.nests(step))
    schedule.links = links_of(scenario, between_tasks, paths if has_lengths else None)
    schedule.limits = limits_of(scenario)
    if plan is not None and _is_project(schedule, steps):
        schedule.is_project, schedule.finish = True, plan._finish - zero
        schedule.floats = [plan._slack[name] for name in scenario.names]
        schedule.limits = _telling_limits(schedule)
    if not has_lengths and unit.is_dated:
        schedule.landmarks = _landmarks(schedule, steps)
    if schedule.is_project or any(link.is_critical for link in schedule.links):  # else it is a log
        schedule.critical = {point // 2 for point in paths.critical}
        if plan is not None:
            schedule.critical = {scenario.index[name] for name in plan.critical}
    schedule.has_choices = any(constraint_of(fact).is_disjunctive for fact in facts)
    if with_slack:
        _add_slack(schedule, kb, paths, anchor, plan)
    return schedule


def _add_outline(schedule: Schedule, kb: KnowledgeBase) -> None:
    outline, index = Outline(kb), schedule.scenario.index
    spans = outline.rolled_up({name: schedule.place(i) for name, i in index.items()})
    for summary, children in outline.children.items():
        schedule.children[index[summary]] = [index[child] for child in children]
        schedule.parents |= {index[child]: index[summary] for child in children}
        schedule.spans[index[summary]] = spans[summary]
    if kb.calendar is not None:
        closing = kb._ask(None, closing_points, kb._ask(None, Record.ordered_variables))
        schedule.closing = {index[point.name] for point in closing}


def _telling_limits(schedule: Schedule) -> list[Limit]:
    """The deadlines, and the earliest times that alone hold a task back."""
    times = schedule.scenario.times
    begin = min(schedule.place(i)[0] for i in range(len(schedule.scenario.names)))
    led = {link.head // 2 for link in schedule.links if times[link.tail] == times[link.head]}
    return [
        Limit(i, time, is_deadline)
        for i, time, is_deadline in schedule.limits
        if is_deadline or (i not in led and time != begin and time in schedule.place(i))
    ]


def _is_project(schedule: Schedule, steps: list[Step]) -> bool:
    """Whether a plan is work to be done as early as can be.

    Windows and greatest lags ask what the facts allow, and a log has a stated place for everything.
    """
    if schedule.children:
        return True
    for fact in schedule.scenario.facts:
        given = fact.arguments
        if (fact.op == "window" and given["latest"] is not None) or fact.op == "contingent":
            return False
        if fact.op == "gap" and spans_of(given["allowed"])[-1][1][0] != INFINITY:
            return False
    held = {step.earlier // 2 for step in steps if step.later == ZERO}
    return bool(schedule.links) or 2 * len(held) < len(schedule.scenario.names)


def _landmarks(schedule: Schedule, steps: list[Step]) -> list[Exact]:
    """The stated dates, if most variables are only ordered around them, as in a story.

    The solution puts those a second apart, which a true scale would hide or overstate.
    """
    stated = {step.gap if step.earlier == ZERO else -step.gap for step in steps if ZERO in step[:2]}
    count = len(schedule.scenario.names)
    loose = sum(not stated.issuperset(schedule.place(i)) for i in range(count))
    return sorted(stated) if 2 * loose > count else []


def _add_slack(
    schedule: Schedule, kb: KnowledgeBase, paths: Paths, anchor: int, plan: Plan | None
) -> None:
    scenario = schedule.scenario
    choices = {c.class_ for c in map(constraint_of, scenario.facts) if c.is_disjunctive}
    # Where one search is hard, two for each variable would not end.
    is_hard = plan is not None and (
        not plan.is_optimal or any(fact.op == "cumulative" for fact in scenario.facts)
    )
    try:
        if choices == {DOMAIN_WITH_HOLES}:
            table = kb.times()
            timings = (table[name] for name in scenario.names)
            schedule.slack = [
                (spans_of(t.start)[0][0][0], spans_of(t.end)[-1][1][0]) for t in timings
            ]
        elif choices and len(scenario.names) <= _MOST_SEARCHED and not is_hard:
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
        -INFINITY if low is None else exact_time(low, kb.calendar),
        INFINITY if high is None else exact_time(high, kb.calendar),
    )


def _ends(kb: KnowledgeBase, name: Hashable) -> tuple[Hashable, Hashable]:
    return (name, name) if kb.kind(name) == "point" else (start(name), end(name))
