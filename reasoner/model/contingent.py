"""A gap whose length the world picks: a contingent link of an STNU."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set
from typing import Any, NamedTuple, cast

from reasoner.algebra.values import Exact
from reasoner.model.constraint import Constraint, Variable


class Link(NamedTuple):
    """The world picks `contingent - activation`, from `least` to `most`."""

    activation: int
    contingent: int
    least: Exact
    most: Exact


class Threat(NamedTuple):
    """The ids of constraints that are not controllable, and what the world does to defeat them."""

    ids: list[int]
    longest: Set[int] = frozenset()  # links that it may make as long as they can be
    # Links that it may make as short, each with a node that cannot wait to see that, or with 0
    shortest: Mapping[int, int] = {}


class Contingent(Constraint):
    """Its one difference runs from the activation node to the contingent node.

    To every question but those of control it is a plain gap.
    """

    @property
    def link(self) -> Link:
        """Its nodes and bounds."""
        activation, contingent, (((least, _), (most, _), _),) = self.differences[0]
        return Link(activation, contingent, cast("Exact", least), cast("Exact", most))

    def narrowed(self, least: Exact, most: Exact) -> Contingent:
        """The same with other bounds."""
        differences = ((*self.differences[0][:2], (((least, 0), (most, 1), None),)),)
        return Contingent(self.id, self.first, self.second, self.mask, differences)

    def as_gap(self) -> Constraint:
        """The same bounds, with nothing left to the world."""
        return Constraint(self.id, self.first, self.second, self.mask, self.differences)

    def moved(self, id: int, copy_of: Callable[[int], Variable]) -> Constraint:
        gap = super().moved(id, copy_of)
        return Contingent(id, gap.first, gap.second, gap.mask, gap.differences)

    def __reduce__(self) -> tuple[Any, ...]:
        return Contingent, (self.id, self.first, self.second, self.mask, self.differences)
