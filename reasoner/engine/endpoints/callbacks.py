"""What the local search asks of its caller."""

from typing import Any, Protocol


class Holes(Protocol):
    def hole_at(self, allowed: Any, whole: int, tiny: int) -> tuple[int, bool, int, bool] | None:
        """The hole in which a difference lies, if any: each of its ends, and whether strict."""
