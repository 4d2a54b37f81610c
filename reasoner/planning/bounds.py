"""A planner's events and bounds, held as points and constraints of a solver."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

from reasoner.algebra.allen import ALL
from reasoner.algebra.endpoints import START
from reasoner.algebra.spans import BOTTOM, TOP, Spans
from reasoner.algebra.values import Exact
from reasoner.facts.gap import lengths
from reasoner.model.constraint import FIRST_INDEX, ORIGIN, Constraint, Variable
from reasoner.solver.solver import Solver


@dataclass(eq=False, slots=True, repr=False)
class Bound:
    """The constraint `x - y <= b`, with the `label` that it was given. Equal only to itself."""

    x: Hashable
    y: Hashable
    b: Any
    label: object
    serial: int  # orders the bounds of a network by age

    def __str__(self) -> str:
        return f"{self.x} - {self.y} <= {self.b}"

    def __repr__(self) -> str:
        return f"<Bound {self}>" if self.label is None else f"<Bound {self.label}: {self}>"


class Event(NamedTuple):
    """The presence of an event in a network."""

    name: Hashable


def _at_most(b: Any) -> Spans:
    return ((BOTTOM, (b, 1), None),) if type(b) is int else lengths(None, None, b)[1]


class BoundBase:
    """The events and bounds of whichever network was last used.

    The solver's points are reused, so that it forgets the events of abandoned branches.
    """

    def __init__(self) -> None:
        self.points: dict[Hashable, Variable] = {}
        self.constraints: dict[Bound, Constraint] = {}
        self.last_serial = 0
        self._solver = Solver()
        self.is_consistent = self._solver.is_consistent
        self._spare_points: list[Variable] = []

    def toggle(self, item: Bound | Event) -> None:
        """Add what is absent, or remove what is present. Events come before their bounds."""
        if isinstance(item, Bound):
            if constraint := self.constraints.pop(item, None):
                self._solver.drop(constraint)
            else:
                x, y = self.points[item.x], self.points[item.y]
                differences = ((2 * y.index, 2 * x.index, _at_most(item.b)),)
                constraint = Constraint(2 * item.serial, y, x, ALL, differences)
                self.constraints[item] = constraint
                self._solver.add(constraint)
        elif item.name in self.points:
            self._spare_points.append(self.points.pop(item.name))
        elif self._spare_points:
            self.points[item.name] = self._spare_points.pop()
        else:
            point = self.points[item.name] = Variable(None, True, FIRST_INDEX + len(self.points))
            self._solver.declare(point)
            # Odd ids keep these apart from the bounds.
            from_zero = ((0, 2 * point.index, (((0, 0), TOP, None),)),)
            self._solver.add(Constraint(2 * point.index + 1, ORIGIN, point, ALL, from_zero))

    def conflict(self) -> list[Bound]:
        """A cycle of bounds that cannot all hold; empty if there is none."""
        if self._solver.is_consistent():
            return []
        core = self._solver.check().core
        suspects = {c.id: (bound, c) for bound, c in self.constraints.items() if c.id in core}
        return [suspects[id][0] for id in Solver().irreducible(c for _, c in suspects.values())]

    def earliest(self, event: Hashable) -> Exact:
        """The least time of one event."""
        return self._solver.bound((self.points[event], START), 0)[0]  # type: ignore[return-value]
