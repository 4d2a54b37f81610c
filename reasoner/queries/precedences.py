"""The orderings of intervals that facts state, which a resource's order need not repeat."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from reasoner.deadline import paced
from reasoner.model.compound import Compound
from reasoner.model.constraint import Constraint
from reasoner.model.lags import Lag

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
