"""Left-justifying a solution: each user of a resource goes into the earliest gap that holds it."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Hashable

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.ranges import spans_of
from reasoner.algebra.values import Exact, Extended
from reasoner.deadline import paced
from reasoner.facts.fact import Fact, constraint_of, is_resource
from reasoner.facts.names import start
from reasoner.facts.periods import Period
from reasoner.formats.events import exactly
from reasoner.knowledge import KnowledgeBase
from reasoner.planning.frame import exact_span
from reasoner.queries.explanation import Solution
from reasoner.queries.given_solution import given_times
from reasoner.store.record import Record


class _Profile:
    """The load on a resource, as a step function."""

    def __init__(self, capacity: Exact) -> None:
        self._capacity = capacity
        self._times: list[Extended] = [float("-inf")]
        self._loads: list[Exact] = [0]  # from each of the times to the next

    def add(self, first: Exact, last: Exact, amount: Exact) -> None:
        for step in range(self._step_at(first), self._step_at(last)):
            self._loads[step] += amount

    def _step_at(self, time: Exact) -> int:
        step = bisect_left(self._times, time)
        if self._times[step : step + 1] != [time]:
            self._times.insert(step, time)
            self._loads.insert(step, self._loads[step - 1])
        return step

    def first_room(self, time: Extended, length: Exact, amount: Exact) -> Extended:
        """The earliest start, from a time on, at which there is that much to spare."""
        times, step = self._times, bisect_right(self._times, time) - 1
        while step < len(times) and times[step] < time + length:
            if self._loads[step] + amount > self._capacity:
                time = times[step + 1]
            step += 1
        return time


def left_justified(kb: KnowledgeBase, solution: Solution) -> Solution:
    """A solution in which no user of a resource can start sooner while the others stay put.

    Every variable must have an earliest time. Other disjunctions stay as the solution has them.
    """
    resources = [f for f in kb.facts if is_resource(f) and constraint_of(f).is_disjunctive]
    if not resources:
        return solution
    shifts = _Shifts(kb, resources, solution)
    if not shifts.may_have_room(kb):  # as in a serial schedule, and this is far cheaper to see
        return solution
    shifts.link(kb, resources, solution)
    has_moved = False
    while shifts.go_through():
        has_moved = True
    return shifts.links.solve() if has_moved else solution


class _Shifts:
    """`links` is the base without its resources, and with each of their users held in its place."""

    def __init__(self, kb: KnowledgeBase, resources: list[Fact], solution: Solution) -> None:
        times, _ = kb._ask(None, given_times, solution)
        variables = kb._ask(None, Record.ordered_variables)
        places = {v.name: (times[v.nodes[0]], times[v.nodes[-1]]) for v in variables}
        self._unit = kb._record.unit
        self._places: dict[Hashable, tuple[Exact, Exact]] = {}
        self._uses: dict[Hashable, list[tuple[_Profile, Exact]]] = {}
        for fact in resources:
            self._enter(fact, places)
        self._times = times
        self._users = {v.nodes[0]: v.name for v in variables if v.name in self._places}

    def may_have_room(self, kb: KnowledgeBase) -> bool:
        """Whether some user has a gap after all that the origin and the other users hold it to."""
        times, users = self._times, self._users
        floors: dict[int, Extended] = dict.fromkeys(users, -math.inf)
        convex = (c for c in map(constraint_of, kb.facts) if not c.is_disjunctive)
        for constraint in paced(convex):
            for earlier, later, gap, _ in constraint.implicant(lambda node: (times[node], 0)):
                first, second = earlier & ~1, later & ~1
                if second in users and first != second and (not first or first in users):
                    floor = times[earlier] + gap - times[later] + times[second]
                    floors[second] = max(floors[second], floor)
        loose = (node for node, floor in floors.items() if floor < times[node])
        return any(
            self._first_room(users[node], floors[node]) < times[node] for node in paced(loose)
        )

    def link(self, kb: KnowledgeBase, resources: list[Fact], solution: Solution) -> None:
        """Make `links`."""
        unstaffed = kb.fork()
        for fact in resources:
            unstaffed.retract(fact.id)
        self.links = unstaffed.flexible(solution)
        for name, (first, last) in self._places.items():
            self.links.duration(name, exactly(last - first, step_unit(self._unit)))
        self._holds = {name: self._hold(name) for name in paced(self._places)}

    def _enter(self, fact: Fact, places: dict[Hashable, tuple[Exact, Exact]]) -> None:
        given = fact.arguments
        profile = _Profile(given.get("capacity", 1))
        for name, amount in (given.get("demands") or dict.fromkeys(given["names"], 1)).items():
            if isinstance(name, Period):
                profile.add(*exact_span(name, self._unit.calendar), amount)
            else:
                profile.add(*places[name], amount)
                self._places[name] = places[name]
                self._uses.setdefault(name, []).append((profile, amount))

    def _hold(self, name: Hashable) -> Fact:
        return self.links.at(start(name), exactly(self._places[name][0], self._unit))

    def go_through(self) -> bool:
        """Shift each, from the first to the last, and say whether any has moved."""
        before = dict(self._places)
        for name in paced(sorted(before, key=before.__getitem__)):
            self.links.retract(self._holds[name])
            self._shift(name)
            self._holds[name] = self._hold(name)
        return self._places != before

    def _shift(self, name: Hashable) -> None:
        first, last = self._places[name]
        bound, is_open = spans_of(self.links.when(start(name)))[0][0]
        time = self._first_room(name, bound)
        # A bound that is only approached leaves no earliest place, unless a resource is busy there.
        if not isinstance(time, float) and not (is_open and time == bound):
            self._load(name, -1)
            self._places[name] = time, time + last - first
            self._load(name, 1)

    def _first_room(self, name: Hashable, time: Extended) -> Extended:
        """The earliest start from a time on at which all its resources have room for a user."""
        (first, last), tried = self._places[name], None
        self._load(name, -1)
        while time != tried:
            tried = time
            for profile, amount in self._uses[name]:
                time = profile.first_room(time, last - first, amount)
        self._load(name, 1)
        return time

    def _load(self, name: Hashable, sign: int) -> None:
        for profile, amount in self._uses[name]:
            profile.add(*self._places[name], sign * amount)
