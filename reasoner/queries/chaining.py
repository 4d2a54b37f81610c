"""Orderings that keep a resource within its capacity, with few beyond those already stated."""

from __future__ import annotations

from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Iterator
from heapq import heappop, heappush

from reasoner.deadline import paced
from reasoner.model.compound import Compound
from reasoner.model.constraint import Constraint
from reasoner.model.cumulative import Cumulative, Use
from reasoner.model.lags import Lag, Model, Moment

_NEAREST = 24  # tasks before a task that are looked at, so that the cost stays linear


class Precedences:
    """Which intervals are known to be over when another starts. Each goes by its start's node."""

    def __init__(self, constraints: Iterable[Constraint]) -> None:
        self.before: dict[int, list[int]] = defaultdict(list)
        for constraint in paced(constraints):
            if isinstance(constraint, Compound) or constraint.second.is_point:
                continue
            if constraint.first.is_point or constraint.first is constraint.second:
                continue
            a, b = 2 * constraint.first.index, 2 * constraint.second.index
            for clause in constraint.slot_clauses():
                if len(clause) == 1 and clause[0][:2] in ((1, 2), (3, 0)):
                    self.add(*((a + 1, b) if clause[0][0] == 1 else (b + 1, a)))
            for first, second, allowed in constraint.differences:
                if first & 1 and not second & 1 and allowed and allowed[0][0][0] >= 0:
                    self.add(first, second)

    def add(self, end: int, start: int) -> None:
        """Note that one interval's end is no later than another's start."""
        self.before[start].append(end - 1)

    def has(self, lag: Lag) -> bool:
        """Whether just that ordering of an end and a start is known."""
        return lag.earlier - 1 in self.before.get(lag.later, ())[-_NEAREST:]

    def nearest(self, start: int) -> list[int]:
        """Some of the intervals that precede one, directly or not."""
        found = self.before.get(start, [])[-_NEAREST:]
        for each in found:
            if len(found) >= _NEAREST:
                break
            found += self.before.get(each, [])[-_NEAREST:]
        return found


def chained(resource: Cumulative, model: Model, known: Precedences) -> Iterator[Lag]:
    """Chaining (Policella and others): each use takes over units from those that are over.

    It takes first from those that precede it anyway, which needs no ordering, and then the units
    that have been free for longest, which leaves most slack.
    """
    members = {use.start: place for place, use in enumerate(resource.uses) if use.start}
    free: OrderedDict[int, int] = OrderedDict({-1: resource.capacity})  # by their last user
    running: list[tuple[Moment, int]] = []
    uses: list[Use] = resource.uses

    def taken(giver: int, needed: int) -> int:
        units = min(needed, free[giver])
        free[giver] -= units
        if not free[giver]:
            del free[giver]
        return units

    for (start, end), place in paced(sorted((u.span(model), i) for i, u in enumerate(uses))):
        while running and running[0][0] <= start:
            over = heappop(running)[1]
            free[over] = uses[over].demand
        use = uses[place]
        needed = use.demand
        for earlier in known.nearest(use.start):
            if needed and earlier in members and members[earlier] in free:
                needed -= taken(members[earlier], needed)
        while needed:
            giver = next(iter(free))
            needed -= taken(giver, needed)
            if giver >= 0 and (uses[giver].end or use.start):
                yield uses[giver].before(use)
        heappush(running, (end, place))
