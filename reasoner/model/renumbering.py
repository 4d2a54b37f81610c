"""Copies of a few variables and constraints with consecutive indexes, so that work stays small."""

from __future__ import annotations

from collections.abc import Iterable

from reasoner.deadline import paced
from reasoner.model.constraint import FIRST_INDEX, ORIGIN, Constraint, Term, Variable


def variables_of(constraints: Iterable[Constraint]) -> list[Variable]:
    """The variables in the constraints, in order of appearance and without the origin."""
    return list(
        dict.fromkeys(v for constraint in paced(constraints) for v in constraint.variables())
    )


class Renumbering:
    """`variables` holds the copies, in the order given."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self._copies = {0: ORIGIN}
        self.variables: list[Variable] = []
        for index, variable in enumerate(paced(variables), FIRST_INDEX):
            self.variables.append(Variable(variable.name, variable.is_point, index))
            self._copies[variable.index] = self.variables[-1]

    def node(self, node: int) -> int:
        """The copy of a node."""
        return 2 * self._copies[node >> 1].index + (node & 1)

    def term(self, term: Term) -> Term:
        """The copy of a term."""
        return (self._copies[term[0].index], term[1]) if term[0].index else term

    def constraint(self, original: Constraint, id: int | None = None) -> Constraint:
        """The constraint on the copies, under its own id unless another is given."""
        return original.moved(original.id if id is None else id, self._copies.__getitem__)
