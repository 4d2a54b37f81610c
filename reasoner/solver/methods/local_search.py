"""Repairing the witness in place: new bounds move times, and violated clauses are searched."""

from __future__ import annotations

from reasoner.solver import tuning
from reasoner.solver.engines.stn import ENDLESS
from reasoner.solver.problem import Problem
from reasoner.solver.tasks import Core, Verdict


def without_backtracking(problem: Problem) -> Verdict | None:
    """Put the new bounds in force (Cotton and Maler, 2006), and take the first side that fits."""
    return _repair(problem, 0)


def with_backjumping(problem: Problem) -> Verdict | None:
    """Search the violated clauses for a while."""
    return _repair(problem, backtrack_limit(problem))


def propagate(problem: Problem) -> Core | None:
    """The constraints on a cycle of bounds, if there is one. Clauses are left alone."""
    stn = problem.stn_adapter()
    return None if stn.propagate() else problem.among(stn.explain())


def backtrack_limit(problem: Problem) -> int:
    """A subproblem costs more in a larger base, so the local search goes on for longer there."""
    if not problem.has_hard_disjunctions():
        return 0
    return tuning.BACKTRACKS + len(problem.constraints) // tuning.CONSTRAINTS_PER_BACKTRACK


def step_limit(problem: Problem) -> int:
    """In a large plan, the steps that a greedy schedule of all of it would cost."""
    if problem.disjunctive_count and problem.metric_count:
        variables = len(problem.variables)
        if variables >= tuning.LARGE_PLAN:
            return tuning.GREEDY_STEPS_PER_ITEM * (len(problem.constraints) + variables)
    return ENDLESS


def _repair(problem: Problem, backtracks: int) -> Verdict | None:
    stn = problem.stn_adapter()
    outcome = stn.solve(backtracks, step_limit(problem))
    return problem.among(stn.explain()) if outcome is False else outcome
