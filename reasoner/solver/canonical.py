"""Copies of constraints in an order that owes nothing to their history, nor does what follows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from reasoner.deadline import paced
from reasoner.model.constraint import SIMPLE_BOUNDS, Constraint, Variable
from reasoner.model.renumbering import Renumbering
from reasoner.solver.problem import Problem

_T = TypeVar("_T")


class CanonicalCopy:
    """`variables` go by their names, and `constraints` by their variables and what they say."""

    def __init__(self, variables: Iterable[Variable], constraints: list[Constraint]) -> None:
        self.originals = sorted(paced(variables), key=_name_order)
        self.local = local = Renumbering(self.originals)
        self.variables = local.variables
        order = [_constraint_order(local.constraint(original)) for original in paced(constraints)]
        places = sorted(range(len(order)), key=order.__getitem__)
        self.constraints = [
            local.constraint(constraints[place], id) for id, place in enumerate(paced(places), 1)
        ]

    @contextmanager
    def problem_for(self, parent: Problem) -> Iterator[Problem]:
        """A `with` block on a problem of the copies, whose work counts as another's."""
        fresh = parent.subproblem((), self.local)
        for constraint in paced(self.constraints):
            fresh.add(constraint)
        try:
            yield fresh
        finally:
            parent.count(fresh.work())

    def original_times(self, times: Mapping[int, _T]) -> dict[int, _T]:
        """The times of the copies' nodes, by those of the originals."""
        node_of = self.local.node
        return {node: times[node_of(node)] for v in paced(self.originals) for node in v.nodes}


def _name_order(variable: Variable) -> tuple[Any, ...]:
    name = variable.name
    return (0, name) if isinstance(name, int) else (1, len(repr(name)), repr(name))


def _constraint_order(constraint: Constraint) -> tuple[Any, ...]:
    first, second = constraint.first, constraint.second
    # Assumptions come in a fixed order already, and their numbers can be too long to print.
    is_worked_out = constraint.id < 0 and constraint.class_ >= SIMPLE_BOUNDS
    return second.index, first.index, constraint.mask, "" if is_worked_out else constraint.shape()
