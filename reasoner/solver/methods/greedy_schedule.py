"""Ordering every resource of a large plan, and moving all times in one pass from early to late."""

from __future__ import annotations

from reasoner.engine.endpoints import GreedySchedule
from reasoner.solver import tuning
from reasoner.solver.methods.local_search import backtrack_limit
from reasoner.solver.problem import Problem
from reasoner.solver.tasks import Verdict


def repair(problem: Problem) -> Verdict | None:
    """The verdict, if a local search from that schedule reaches one."""
    stn = problem.stn_adapter()
    resources = stn.lazy_clauses.resources()
    for _ in range(tuning.GREEDY_PASSES):
        schedule = GreedySchedule(stn.engine)
        if not (stn.propagate() and schedule.take(resources) and schedule.misfits):
            break
    outcome = stn.solve(backtrack_limit(problem))
    return problem.among(stn.explain()) if outcome is False else outcome
