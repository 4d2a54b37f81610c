"""Simple temporal problems: one unbroken range for the distance between any two points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from reasoner.algebra.spans import TOP, Cut, Piece

Distance: TypeAlias = tuple[int, int, Piece]  # the second point minus the first lies in the piece
_ZERO: Cut = (0, 1)


def _mirrored(cut: Cut) -> Cut:
    return -cut[0], 1 - cut[1]


def _sum(first: Cut, second: Cut) -> Cut:
    """The sum of two upper bounds, which is reached only if both are."""
    return TOP if TOP in (first, second) else (first[0] + second[0], first[1] & second[1])


class SimpleProblem:
    """An immutable matrix of shortest paths: `upper[i][j]` bounds `j - i` from above."""

    def __init__(self, upper: list[list[Cut]]) -> None:
        self.upper = upper

    @classmethod
    def unconstrained(cls, size: int) -> SimpleProblem:
        """Points of which nothing is known."""
        return cls([[_ZERO if i == j else TOP for j in range(size)] for i in range(size)])

    def piece(self, i: int, j: int) -> Piece:
        """All feasible values of `j - i`."""
        return _mirrored(self.upper[j][i]), self.upper[i][j]

    def adding(self, constraints: Iterable[Distance]) -> SimpleProblem | None:
        """The problem with more constraints, or None if they close a negative cycle."""
        upper = self.upper
        for i, j, (low, high) in constraints:
            for tail, head, bound in ((i, j, high), (j, i, _mirrored(low))):
                if _sum(bound, upper[head][tail]) < _ZERO:
                    return None
                if bound < upper[tail][head]:
                    onward = [_sum(bound, rest) for rest in upper[head]]
                    upper = [
                        [
                            min(old, _sum(row[tail], new))
                            for old, new in zip(row, onward, strict=True)
                        ]
                        for row in upper
                    ]
        return SimpleProblem(upper)
