"""A planner's events and bounds, held as points and facts of a knowledge base."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

from reasoner.algebra.values import Exact
from reasoner.facts.fact import Fact
from reasoner.knowledge import KnowledgeBase

_ASKED_SINGLY = 32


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


class BoundBase:
    """The events and bounds of whichever network was last used.

    The base's points are numbered and reused, so that it forgets the events of abandoned branches.
    """

    def __init__(self) -> None:
        self.points: dict[Hashable, int] = {}
        self.facts: dict[Bound, Fact] = {}
        self.last_serial = 0
        self._kb = KnowledgeBase()
        self._spare_points: list[int] = []
        self._least_times: dict[Hashable, Exact] = {}  # those worked out since the last change

    def toggle(self, item: Bound | Event) -> None:
        """Add what is absent, or remove what is present. Events come before their bounds."""
        self._least_times.clear()
        if isinstance(item, Bound):
            if fact := self.facts.pop(item, None):
                self._kb.retract(fact)
            else:
                x, y = self.points[item.x], self.points[item.y]
                self.facts[item] = self._kb.gap(y, x, max=item.b, name=item)
        elif item.name in self.points:
            self._spare_points.append(self.points.pop(item.name))
        elif self._spare_points:
            self.points[item.name] = self._spare_points.pop()
        else:
            point = self.points[item.name] = len(self.points)
            self._kb.at(point, min=0)

    def is_consistent(self) -> bool:
        """Whether the bounds have a solution."""
        return self._kb.is_consistent()

    def conflict(self) -> list[Bound]:
        """A cycle of bounds that cannot all hold; empty if there is none."""
        return [cast(Bound, fact.name) for fact in self._kb.conflict()]

    def earliest(self, event: Hashable) -> Exact:
        """The least time of one event. Whoever asks for many is served from one solution."""
        if event not in self._least_times:
            if len(self._least_times) >= _ASKED_SINGLY:
                return self.all_earliest()[event]
            self._least_times[event] = cast(Exact, self._kb.when(self.points[event]).lower)
        return self._least_times[event]

    def all_earliest(self) -> dict[Hashable, Exact]:
        """The least time of each event."""
        if len(self._least_times) < len(self.points):
            solution = self._kb.solve()
            self._least_times = {e: cast(Exact, solution[p]) for e, p in self.points.items()}
        return dict(self._least_times)
