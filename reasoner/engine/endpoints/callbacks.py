"""What the local search asks of its caller."""

from collections.abc import Iterable
from typing import Any, Protocol


class Holes(Protocol):
    def hole_at(self, allowed: Any, whole: int, tiny: int) -> tuple[int, bool, int, bool] | None:
        """The hole in which a difference lies, if any: each of its ends, and whether strict."""

    def add_violated(self, moved: Iterable[int]) -> int:
        """Add clauses that were kept back and that the times violate, and say how many.

        A graph that `has_lazy_clauses` asks this, with the nodes moved since the last solution.
        A negative answer makes the search give up.
        """
