"""Model rotation, for a resource that is stated pair by pair.

A core that is an overload needs nearly every pair, and a search for each would take long. But the
order of the last solution usually fits again, with the dropped pair side by side.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Literal

from reasoner.algebra.allen import BEFORE, BIT
from reasoner.algebra.endpoints import WHOLE
from reasoner.model.assumptions import assumed_relation
from reasoner.model.cliques import Clique
from reasoner.model.constraint import Constraint, Variable
from reasoner.solver.engines.witness import is_consistent
from reasoner.solver.problem import Problem


def rotate(
    problem: Problem, clique: Clique, order: list[Variable], dropped: Constraint
) -> Literal[True] | None:
    """True if the problem has a solution in which the clique keeps its order, but for one pair."""
    guess = list(_sequence(clique, order, dropped))
    for constraint in guess:
        problem.add(constraint)
    fits = is_consistent(problem)
    for constraint in guess:
        problem.drop(constraint)
    return fits or None


def _sequence(clique: Clique, order: list[Variable], pair: Constraint) -> Iterator[Constraint]:
    others = (member for member in order if member is not pair.first)
    places = [[member, pair.first] if member is pair.second else [member] for member in others]
    mask = BEFORE | BIT["meets"] * clique.may_meet
    for earlier, later in pairwise(places):
        for a, b in product(earlier, later):
            yield assumed_relation((a, WHOLE), mask, (b, WHOLE))
