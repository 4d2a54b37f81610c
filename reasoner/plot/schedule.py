"""What a timeline shows: a solution, and the slack around each variable."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from datetime import datetime, timedelta
from time import monotonic
from typing import Any, NamedTuple

from reasoner.algebra import allen
from reasoner.algebra.ranges import spans_of
from reasoner.algebra.relation import to_mask
from reasoner.algebra.values import INFINITY, Extended, Unit, read_value
from reasoner.deadline import Deadline
from reasoner.errors import Timeout
from reasoner.facts.fact import Fact, is_absolute, is_metric
from reasoner.facts.names import Endpoint, end, start
from reasoner.knowledge import KnowledgeBase

Extent = tuple[Extended, Extended]
Places = dict[Hashable, Extent]  # a point starts where it ends


class Schedule(NamedTuple):
    """`unit` is `None` where the facts give only an order, and times are then ranks.

    `reference` is the point that times count from, if no fact ties them to a clock.
    """

    places: Places
    slack: Places
    unit: Unit | None
    reference: Hashable = None


def schedule_of(kb: KnowledgeBase, with_slack: bool, timeout: float | None) -> Schedule:
    """Solve the base and, if asked, find each variable's earliest start and latest end."""
    time_left = _countdown(timeout)
    solution = kb.solve(timeout=timeout)
    pairs = {name: t if isinstance(t, tuple) else (t, t) for name, t in solution.items()}
    places: Places = {n: (read_value(a)[0], read_value(b)[0]) for n, (a, b) in pairs.items()}
    if not any(map(is_metric, kb.facts)):
        places = _ranked(places)
        return Schedule(places, _room_in_order(places, kb.facts) if with_slack else {}, None)

    def ends(name: Hashable) -> tuple[Hashable, Hashable]:
        return (name, name) if kb.kind(name) == "point" else (start(name), end(name))

    reference = None
    if not any(map(is_absolute, kb.facts)):
        first = min(places, key=places.__getitem__)
        reference, zero = ends(first)[0], places[first][0]
        places = {name: (a - zero, b - zero) for name, (a, b) in places.items()}

    def extent(point: Hashable) -> Extent:
        if reference is None:
            times = spans_of(kb.when(point, timeout=time_left()))
        else:
            times = spans_of(kb.distance(reference, point, timeout=time_left()))
        return times[0][0][0], times[-1][1][0]

    slack: Places = {}
    try:
        for name in places if with_slack else ():
            extents = [extent(point) for point in dict.fromkeys(ends(name))]
            slack[name] = extents[0][0], extents[-1][1]
    except Timeout:
        raise Timeout("the slack is undecided; allow a longer timeout, or leave it out") from None
    return Schedule(places, slack, _unit_of(next(iter(pairs.values()))[0]), reference)


def _countdown(timeout: float | None) -> Callable[[], float | None]:
    Deadline(timeout)  # refuses a bad one
    began = monotonic()
    return lambda: None if timeout is None else max(0, timeout - (monotonic() - began))


def _unit_of(time: Any) -> Unit:
    if isinstance(time, datetime):
        return Unit.AWARE if time.tzinfo else Unit.NAIVE
    return Unit.DURATION if isinstance(time, timedelta) else Unit.NUMBER


def _ranked(places: Places) -> Places:
    times = sorted({time for place in places.values() for time in place})
    rank = {time: index for index, time in enumerate(times)}
    return {name: (rank[a], rank[b]) for name, (a, b) in places.items()}


def _room_in_order(places: Places, facts: list[Fact]) -> Places:
    """How far each start can slide back, and each end on, while everything else stays put."""
    room: Places = dict.fromkeys(places, (-INFINITY, INFINITY))
    for fact in facts:
        if len(fact.variables) == 2:  # stretching an interval never changes how it is to itself
            for name in fact.variables:
                earliest, latest = (_limit(places, fact, name, way) for way in (-1, 1))
                room[name] = max(room[name][0], earliest), min(room[name][1], latest)
    return room


def _limit(places: Places, fact: Fact, name: Hashable, way: int) -> Extended:
    """The rank at which the fact first stops one end of a variable that slides one way."""
    a, relation, b = fact.arguments.values()
    (other,) = (variable for variable in fact.variables if variable != name)
    first, last = places[name]

    def holds(time: float | Extended) -> bool:
        slid = (time, time) if first == last else (time, last) if way < 0 else (first, time)
        trial = {name: slid, other: places[other]}
        return bool(allen.between(*_place(a, trial), *_place(b, trial)) & to_mask(relation))

    here = first if way < 0 else last
    for mark in places[other][::way]:
        if way * (mark - here) >= 0 and not (holds(mark) and holds(mark + way / 2)):
            return mark
    return way * INFINITY


def _place(term: Hashable, places: Places) -> Extent:
    if not isinstance(term, Endpoint):
        return places[term]
    time = places[term.interval][term.side == "end"]
    return time, time
