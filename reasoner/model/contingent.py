"""A gap whose length the world picks: a contingent link of an STNU."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from reasoner.model.constraint import Constraint, Variable


class Contingent(Constraint):
    """Its one difference runs from the activation node to the contingent node.

    To every question but those of control it is a plain gap.
    """

    def moved(self, id: int, copy_of: Callable[[int], Variable]) -> Constraint:
        gap = super().moved(id, copy_of)
        return Contingent(id, gap.first, gap.second, gap.mask, gap.differences)

    def __reduce__(self) -> tuple[Any, ...]:
        return Contingent, (self.id, self.first, self.second, self.mask, self.differences)
