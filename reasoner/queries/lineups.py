"""Guessing a solution for a resource that is stated pair by pair, once one pair may overlap.

An overload needs nearly every pair, and a search for each would take long. But the order of the
last solution usually fits again, with that pair side by side.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise, product

from reasoner.algebra.allen import BEFORE, BIT
from reasoner.algebra.endpoints import WHOLE
from reasoner.model.assumptions import assumed_relation
from reasoner.model.cliques import Clique, cliques
from reasoner.model.constraint import Constraint, Variable
from reasoner.model.renumbering import variables_of
from reasoner.solver.solver import Solver


class Lineups:
    """It adds constraints to the solver for a moment, so that must be the caller's own."""

    def __init__(self, solver: Solver, constraints: Iterable[Constraint]) -> None:
        self._solver = solver
        self._cliques = {fact: clique for clique in cliques(constraints) for fact in clique.facts}
        self._orders: dict[tuple[int, ...], list[Variable]] = {}

    def is_consistent_without(self, dropped: Constraint) -> bool:
        """Whether the solver, which has just dropped a constraint, has a solution."""
        clique = self._cliques.get(dropped)
        if clique is None:
            return self._solver.is_consistent()
        if clique.members in self._orders and self._allows(list(self._lineup(clique, dropped))):
            return True
        model = self._solver.check().model
        if model:
            members = variables_of(clique.facts)
            self._orders[clique.members] = sorted(members, key=lambda v: model(2 * v.index))
        return model is not None

    def _lineup(self, clique: Clique, pair: Constraint) -> Iterator[Constraint]:
        order = (member for member in self._orders[clique.members] if member is not pair.first)
        places = [[member, pair.first] if member is pair.second else [member] for member in order]
        mask = BEFORE | BIT["meets"] * clique.may_meet
        for earlier, later in pairwise(places):
            for a, b in product(earlier, later):
                yield assumed_relation((a, WHOLE), mask, (b, WHOLE))

    def _allows(self, guess: list[Constraint]) -> bool:
        for constraint in guess:
            self._solver.add(constraint)
        fits = self._solver.is_consistent()
        for constraint in guess:
            self._solver.drop(constraint)
        return fits
