"""What the algorithms that place variables on the time line give back."""

from __future__ import annotations

from dataclasses import dataclass

from reasoner.algebra import allen
from reasoner.algebra.endpoints import Part, lift
from reasoner.caching import cached_property
from reasoner.errors import Inconsistent
from reasoner.queries.explanation import Explanation, Solution
from reasoner.queries.network import Network
from reasoner.reference.labels import as_network


@dataclass(frozen=True)
class Solved:
    """A solution in the form of `kb.solve()`, or None if there is none."""

    solution: Solution | None

    @property
    def consistent(self) -> bool:
        """Whether there is a solution."""
        return self.solution is not None

    @cached_property
    def network(self) -> Network:
        """The scenario of the solution: one basic relation on every pair."""
        if self.solution is None:
            raise Inconsistent(
                "the facts contradict each other, so there is no scenario", Explanation
            )
        placed = [
            (Part.WHOLE, time) if isinstance(time, tuple) else (Part.START, (time, time))
            for time in self.solution.values()
        ]
        matrix = [[lift(allen.between(*x, *y), a, b) for b, y in placed] for a, x in placed]
        for i, row in enumerate(matrix):
            row[i] = allen.EQUALS
        return as_network(list(self.solution), [part for part, _ in placed], matrix)
