"""What the solver says of the temporal conditions of one binding."""

from __future__ import annotations

from typing import TypeAlias

from reasoner import limits
from reasoner.errors import TooLarge
from reasoner.model.assumptions import assumed_choice
from reasoner.queries.matching.conditions import Binding, Temporal
from reasoner.solver.solver import Solver

Claim: TypeAlias = tuple[list[Temporal], Binding]  # that all of some conditions hold of a binding
WORTH_A_SWEEP = 50  # candidates, from which one sweep decides a relation for all


def hold(solver: Solver, conditions: list[Temporal], binding: Binding, certain: bool) -> bool:
    """Whether the conditions hold in every solution, or else together in some."""
    if not all(condition.holds(solver, binding, certain) for condition in conditions):
        return False
    return certain or len(conditions) < 2 or can_avoid(solver, (conditions, binding), [])


def can_avoid(solver: Solver, claim: Claim, others: list[Claim]) -> bool:
    """Whether some solution satisfies one claim and none of some others."""
    assumptions = [condition.assumption(claim[1]) for condition in claim[0]]
    for conditions, binding in others:
        if len(conditions) == 1:
            assumptions.append(conditions[0].denial(binding))
        else:
            assumptions.append(assumed_choice([c.denial(binding, solver)] for c in conditions))
    return solver.check(assumptions).model is not None


def check_count(count: int) -> None:
    """Refuse to hold so many matches."""
    if count > limits.MATCHES:
        raise TooLarge(
            f"a query may have {limits.MATCHES} matches and this one has more; give it a limit, "
            "or a pattern that joins its placeholders, or ask for its count"
        )
