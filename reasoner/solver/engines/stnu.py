"""The adapter to the STNU engine, which decides dynamic controllability."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import check_deadline
from reasoner.engine.stnu import UncertainNetwork
from reasoner.model.constraint import Constraint
from reasoner.model.contingent import Contingent, Threat
from reasoner.model.lags import Lag, lags_between
from reasoner.solver.engines.backlog import Backlog, Item
from reasoner.solver.engines.stn import INTERVAL_IDS


def id_of(item: Item) -> int:
    """The id of a constraint, or of an interval's own `start < end`."""
    return item.id if isinstance(item, Constraint) else INTERVAL_IDS + item.index


def lags_of(item: Item) -> Iterator[Lag]:
    """All that a convex constraint says, or that a variable does."""
    if not isinstance(item, Constraint):
        if not item.is_point:
            yield Lag(item.nodes[0], item.nodes[1], 0, True)
    elif not item.differences:
        yield from (lag for (lag,) in item.clauses())
    else:
        for earlier, later, allowed in item.differences:
            if allowed:
                yield from lags_between(earlier, later, allowed[0][0], allowed[0][1])
            else:
                yield Lag(later, later, 0, True)


class StnuAdapter(Backlog):
    """`engine` counts in units of `1 / scale`, so that it sees only integers."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        super().__init__(items)
        self.engine, self.scale = UncertainNetwork(), 1
        self._threat: Threat | None = None  # as of the last check
        self._culprits: frozenset[int] = frozenset()
        self._is_decided = False  # no change since then can have altered the verdict

    def copy(self) -> StnuAdapter:
        """An independent copy, derived edges included."""
        twin = StnuAdapter(self.added)
        twin.removed, twin.engine, twin.scale = self.removed[:], self.engine.copy(), self.scale
        twin._threat, twin._culprits = self._threat, self._culprits
        twin._is_decided = self._is_decided
        return twin

    def threat(self) -> Threat | None:
        """Constraints that are not controllable, if there are any."""
        self.catch_up()
        if not self._is_decided:
            self._threat = None if self.engine.check(check_deadline) else self._explain()
            self._culprits = frozenset(self._threat.ids if self._threat else ())
            self._is_decided = True
        return self._threat

    def _explain(self) -> Threat:
        ids, longest, shortest = self.engine.explain()
        return Threat(list(dict.fromkeys(ids)), set(longest), dict(shortest))

    # Fewer constraints are never harder to control: a planner can pick what the world would have.

    def add(self, item: Item) -> None:
        if self._threat is None:
            self._is_decided = False
        if type(item) is Constraint and self.scale == 1 and len(item.differences) == 1:
            difference = item.differences[0]  # most are such, and go in with no step in Python
            if difference[2] and self.engine.add_whole_range(item.id, difference):
                return
        if isinstance(item, Contingent):
            activation, contingent, least, most = item.link
            self._refine(math.lcm(least.denominator, most.denominator))
            bounds = self._scaled(least), self._scaled(most)
            self.engine.add_link(item.id, activation, contingent, *bounds)
        else:
            id = id_of(item)
            for earlier, later, gap, strict in lags_of(item):
                self.engine.add_bound(id, earlier, later, self._scaled(gap), strict)

    def drop(self, item: Item) -> None:
        self.engine.drop(id_of(item))
        if id_of(item) in self._culprits:
            self._is_decided = False

    def exact(self, whole: int) -> Exact:
        """The value of so many of the engine's units."""
        return whole if self.scale == 1 else simplest(Fraction(whole, self.scale))

    def _scaled(self, value: Exact) -> int:
        if type(value) is int:
            return value * self.scale
        self._refine(value.denominator)
        return self.scale // value.denominator * value.numerator

    def _refine(self, denominator: int) -> None:
        factor = denominator // math.gcd(self.scale, denominator)
        if factor > 1:
            self.engine.rescale(factor)
            self.scale *= factor

    def work(self) -> dict[str, int]:
        """The work done so far."""
        return self.engine.work()
