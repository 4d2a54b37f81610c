"""Finding the relations of a pair by assuming those that no solution has shown yet."""

from __future__ import annotations

from reasoner.model.assumptions import assumed_relation, relation_in
from reasoner.model.constraint import Constraint, Term
from reasoner.solver.engines.witness import refutation, witness
from reasoner.solver.problem import Problem


def relations(problem: Problem, a: Term, among: int, b: Term, one_will_do: bool) -> int:
    """Those of some relations that a pair has in a solution."""
    time = witness(problem).time
    found = relation_in(time, a, b) & among
    if problem.traced is not None:
        problem.traced.update((a[0].index, b[0].index))
    # Asking for any relation not yet seen needs one refutation in all, not one for each.
    while among & ~found and not (found and one_will_do):
        if not allows_traced(problem, assumed_relation(a, among & ~found, b)):
            break
        found |= relation_in(time, a, b)
    return found


def allows_traced(problem: Problem, assumption: Constraint) -> bool:
    """Whether some solution satisfies an assumption. If none does, a watch rests on the core."""
    core = refutation(problem, [assumption])
    if problem.traced is not None:
        held = [assumption, *filter(None, map(problem.constraints.get, core or ()))]
        problem.traced.update(v.index for constraint in held for v in constraint.variables())
    return core is None
