"""The witness is the solution that the STN keeps. These calls repair it, also under assumptions."""

from __future__ import annotations

from reasoner.algebra.spans import Cut
from reasoner.model.constraint import Constraint, Term, node_of
from reasoner.solver import tasks
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.problem import Problem


def is_consistent(problem: Problem) -> bool:
    """Whether there is a solution. If not, `problem.core` holds constraints that contradict."""
    if problem.verdict is None:
        verdict = tasks.decide(problem)
        core = _repair(problem) if verdict is None else None if verdict is True else verdict
        if core is not None:
            problem.core = core
        problem.verdict = core is None
    return bool(problem.verdict)


def witness(problem: Problem) -> StnAdapter:
    """The STN with a solution in it. The constraints must be consistent."""
    core = _repair(problem)
    assert core is None and problem.stn is not None
    return problem.stn


def window(problem: Problem, point: Term, side: int) -> Cut:
    """The cut below (side 0) or above (side 1) the times that the bounds leave to a point."""
    return witness(problem).window(node_of(point), side)


def refutation(problem: Problem, assumptions: list[Constraint]) -> set[int] | None:
    """Constraints and assumptions that contradict; or None, and the witness satisfies them all."""
    witness(problem)
    try:
        problem.assume(assumptions)
        return _repair(problem)
    finally:
        problem.withdraw_assumptions()


def allows(problem: Problem, assumptions: list[Constraint]) -> bool:
    """Whether some solution satisfies the assumptions too; if so, it becomes the witness."""
    return refutation(problem, assumptions) is None


def _repair(problem: Problem) -> set[int] | None:
    """None once the witness is a solution; otherwise constraints that contradict."""
    stn = problem.stn_adapter()
    stn.has_given_up = False
    verdict = stn.is_solved or tasks.repair_witness(problem)
    return None if verdict is True else verdict
