"""The endpoint graph of a set of constraints, and the solution that it keeps."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from reasoner.algebra import spans
from reasoner.algebra.spans import Spans
from reasoner.algebra.values import Exact, simplest
from reasoner.engine import EndpointSearch
from reasoner.solver.constraint import Bound, Constraint, Moment, cut_at, has_holes
from reasoner.solver.deadline import Deadline
from reasoner.solver.follower import Follower, Item

ASSUMED = 0  # the fact id of bounds given to `assume`
_INTERVAL_IDS = 1 << 62  # plus an index: the fact id of an interval's own start < end
FORWARD, BACKWARD = 0, 1


class Witness(Follower):
    """Feeds `graph`, which counts in units of `1 / scale` so that it sees only integers."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        super().__init__(items)
        self.graph = EndpointSearch()
        self._scale = 1

    def copy(self) -> Witness:
        """An independent copy, solution included."""
        twin = Witness()
        twin.copy_backlog(self)
        twin.graph.copy_from(self.graph)
        twin._scale = self._scale
        return twin

    def add(self, item: Item) -> None:
        if isinstance(item, Constraint):
            self._add_constraint(item)
        elif not item.is_point:
            start = 2 * item.index
            self.graph.add_bound(_INTERVAL_IDS + item.index, start, start + 1, 0, True)

    def drop(self, item: Item) -> None:
        self.graph.drop(item.id if isinstance(item, Constraint) else _INTERVAL_IDS + item.index)

    def _add_constraint(self, constraint: Constraint) -> None:
        for earlier, later, allowed in constraint.differences:
            self._add_difference(constraint.id, earlier, later, allowed)
        if not constraint.differences:
            first, second = constraint.first.index, constraint.second.index
            self.graph.add_clauses(constraint.id, first, second, constraint.slot_clauses())

    def _add_difference(self, fact: int, earlier: int, later: int, allowed: Spans) -> None:
        if not allowed:
            self.graph.add_bound(fact, later, later, 0, True)
            return
        (least, is_open), (most, is_closed) = allowed[0][0], allowed[-1][1]
        if not isinstance(least, float):
            self.graph.add_bound(fact, earlier, later, self._scaled(least), is_open == 1)
        if not isinstance(most, float):
            self.graph.add_bound(fact, later, earlier, -self._scaled(most), is_closed == 0)
        if has_holes(allowed):
            for value in spans.constants(allowed):
                self._scaled(value)  # the scale must not change in the middle of a search
            self.graph.add_holes(fact, earlier, later, allowed)

    def _scaled(self, value: Exact) -> int:
        if isinstance(value, int):
            return self._scale * value
        if self._scale % value.denominator:
            factor = value.denominator // math.gcd(self._scale, value.denominator)
            was_intact, self.is_intact = self.is_intact, False
            self.graph.rescale(factor)
            self._scale *= factor
            self.is_intact = was_intact
        return self._scale // value.denominator * value.numerator

    def _exact(self, whole: int) -> Exact:
        return whole if self._scale == 1 else simplest(Fraction(whole, self._scale))

    def hole_at(self, allowed: Any, whole: int, tiny: int) -> tuple[int, bool, int, bool] | None:
        """Answers the search: see `reasoner.engine.callbacks`."""
        inside, (below, below_side), (above, above_side) = spans.locate(
            allowed, cut_at((self._exact(whole), tiny))
        )
        if inside:
            return None
        assert not isinstance(below, float) and not isinstance(above, float)  # the hull is in force
        return self._scaled(below), below_side == 0, self._scaled(above), above_side == 1

    def assume(self, bounds: Iterable[Bound]) -> None:
        """Add bounds that last until `forget_assumptions`."""
        for earlier, later, gap, strict in bounds:
            self.graph.add_bound(ASSUMED, earlier, later, self._scaled(gap), strict)

    def forget_assumptions(self) -> None:
        """Drop what was assumed."""
        self.graph.drop(ASSUMED)

    def solve(self, deadline: Deadline, patience: int) -> bool | None:
        """Repair the solution; None if that takes more than `patience` backtracks."""
        return self.graph.solve(deadline, self, patience)

    def time(self, node: int) -> Moment:
        """The node's time in the solution. This method is a `Model`."""
        whole, tiny = self.graph.time(node)
        return self._exact(whole), tiny

    def extent(self, earlier: int, later: int) -> spans.Piece:
        """The range of `later - earlier` under the bounds in force."""
        least = self.graph.least_gap(earlier, later, BACKWARD)
        negated_most = self.graph.least_gap(later, earlier, FORWARD)
        low = (self._exact(least[0]), int(least[1] > 0)) if least else spans.BOTTOM
        if negated_most is None:
            return low, spans.TOP
        return low, (-self._exact(negated_most[0]), int(negated_most[1] <= 0))

    def least_times(self, floors: Mapping[int, Moment], side: int = FORWARD) -> dict[int, Moment]:
        """The least time of each node that the floors hold up; `BACKWARD` negates all times."""
        for value, _ in floors.values():
            self._scaled(value)
        scaled = {node: (self._scaled(value), tiny) for node, (value, tiny) in floors.items()}
        times = self.graph.least_times(scaled, side)
        return {node: (self._exact(whole), tiny) for node, (whole, tiny) in times.items()}

    def cycle(self) -> list[tuple[int, Bound]]:
        """The bounds that last contradicted each other, each with its fact."""
        return [
            (fact, Bound(earlier, later, self._exact(gap), strict))
            for fact, earlier, later, gap, strict in self.graph.cycle()
        ]
