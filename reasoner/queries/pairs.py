"""The relations that one pair can have."""

from __future__ import annotations

from reasoner.algebra import allen
from reasoner.algebra.endpoints import WHOLE, possible, project
from reasoner.solver.constraint import Model, Moment, Term, trial_relation
from reasoner.solver.deadline import Deadline
from reasoner.solver.solver import Solver


def place(term: Term, model: Model) -> tuple[Moment, Moment]:
    """Where a term starts and ends in a solution."""
    variable, part = term
    if part is WHOLE:
        return model(2 * variable.index), model(2 * variable.index + 1)
    time = model(2 * variable.index + part)
    return time, time


def relation_in(model: Model, a: Term, b: Term) -> int:
    """The basic relation of a pair in a solution."""
    return allen.between(*place(a, model), *place(b, model))


def _label(solver: Solver, a: Term, b: Term, deadline: Deadline) -> int | None:
    """What propagation has already left of a pair's relations, if it has looked at the pair."""
    if a[0] is b[0]:
        return project(allen.EQUALS, a[1], b[1])
    network = solver.labelled(deadline)
    label = network.label(a[0].index, b[0].index) if network else None
    return None if label is None else project(label, a[1], b[1])


def _candidates(solver: Solver, a: Term, b: Term, deadline: Deadline) -> int:
    return _label(solver, a, b, deadline) or possible(a[1], b[1])


def may(solver: Solver, a: Term, mask: int, b: Term, deadline: Deadline) -> bool:
    """Whether some solution of a consistent solver has the pair in one of the relations."""
    candidates = _candidates(solver, a, b, deadline)
    if not candidates & mask or not candidates & ~mask:
        return bool(candidates & mask)
    if relation_in(solver.witness(deadline).time, a, b) & mask:
        return True
    return solver.allows([trial_relation(a, mask, b)], deadline)


def feasible(solver: Solver, a: Term, b: Term, deadline: Deadline) -> int:
    """The feasible relations of a pair, in a consistent solver."""
    candidates = _candidates(solver, a, b, deadline)
    if candidates.bit_count() == 1:
        return candidates
    time = solver.witness(deadline).time
    found = relation_in(time, a, b)
    # Asking for any relation not yet seen needs one refutation in all, not one for each.
    while candidates & ~found and solver.allows(
        [trial_relation(a, candidates & ~found, b)], deadline
    ):
        found |= relation_in(time, a, b)
    return found


def unrefuted(solver: Solver, a: Term, mask: int, b: Term, deadline: Deadline) -> int:
    """Those of the relations that propagation alone cannot rule out."""
    label = _label(solver, a, b, deadline)
    if label is not None:
        return label & mask
    left = 0
    for basic in allen.bits(mask & possible(a[1], b[1])):
        with solver.trying([trial_relation(a, basic, b)]) as witness:
            if witness.graph.enforce_bounds(deadline):
                left |= basic
    solver.endpoint_graph().graph.abandon_moves()
    return left
