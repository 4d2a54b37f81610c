"""A solution that keeps each of some constraints, unless those before it rule that out.

No further one could then be kept as well. The subproblem's variables are in no problem yet.
"""

from __future__ import annotations

from reasoner.model.constraint import Constraint
from reasoner.model.lags import Model
from reasoner.model.renumbering import Renumbering, variables_of
from reasoner.solver.engines.cdcl import CdclAdapter
from reasoner.solver.engines.witness import is_consistent, witness
from reasoner.solver.methods.cdcl import run
from reasoner.solver.subproblem import Subproblem


def decide_them_first(part: Subproblem, preferred: list[Constraint], guess: Model) -> Model | None:
    """One search that decides them in order (Giunchiglia and Maratea); None if out of its reach."""
    search = CdclAdapter()
    try:
        search.hold_with_preferences(part.constraints, preferred, guess)
        if search.has_unlisted_holes:
            return None
        is_solved = run(part.problem, search, None, threads=1)
    except OverflowError:
        return None
    assert is_solved
    return search.model()


def try_each(part: Subproblem, preferred: list[Constraint], guess: Model) -> Model:
    """A check of consistency for each."""
    local = Renumbering(variables_of([*part.constraints, *preferred]))
    problem = part.problem.subproblem(part.constraints, local)
    try:
        for constraint in map(local.constraint, preferred):
            problem.add(constraint)
            if not is_consistent(problem):
                problem.drop(constraint)
        stn = witness(problem)
    finally:
        part.problem.count(problem.work())
    return lambda node: stn.time(local.node(node))
