"""CDCL with difference logic on a subproblem, from the clauses learnt about it before."""

from __future__ import annotations

from functools import partial
from typing import Literal

from reasoner.algebra.allen import ALL
from reasoner.model.constraint import ORIGIN, Constraint
from reasoner.solver import tasks, tuning
from reasoner.solver.engines.cdcl import CdclAdapter
from reasoner.solver.engines.portfolio import race
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem
from reasoner.solver.tasks import Answer, Core


def solve(part: Subproblem, max_conflicts: int | None) -> Answer | Literal[False] | None:
    """The answer, or False if it takes more conflicts.

    None for what is out of reach: numbers past 250 bits, and steps that the search creeps through.
    """
    problem, search = part.problem, _search_for(part)
    try:
        search.hold(part.constraints, problem.stn_adapter().time)
        for _ in range(tuning.ROUNDS_OF_HOLES):
            first = tuning.CONFLICTS_OF_A_LONG_PROBE if max_conflicts is None else max_conflicts
            solved = _run(problem, search, first)
            if solved is None and max_conflicts is None:
                if search.has_resources and (core := tasks.refute_undated(part)):
                    return core
                solved = _run(problem, search, None)
            if not solved:
                return False if solved is None else search.explain()
            model = search.model()
            if not search.close_holes(model):
                return model
    except OverflowError:
        problem.searches.remove(search)
    return None


def refute_undated(part: Subproblem) -> Core | None:
    """Look for an overload that holds whatever the date, which loose windows would hide."""
    search = CdclAdapter()
    undated = [c for c in part.constraints if c.first is not ORIGIN]
    undated += (
        _duration_of(c) for c in part.constraints if c.first is ORIGIN and c.differences[1:]
    )
    search.hold(undated, part.problem.stn_adapter().time)
    solved = _run(part.problem, search, tuning.CONFLICTS_OF_A_LONG_PROBE)
    return search.explain() if solved is False else None


def _duration_of(dated: Constraint) -> Constraint:
    """What a dated constraint says whatever the date, as a window does of its interval's length."""
    lengths = tuple(difference for difference in dated.differences if difference[0])
    return Constraint(dated.id, dated.second, dated.second, ALL, lengths)


def _search_for(part: Subproblem) -> CdclAdapter:
    """Of the searches that are kept, the one that holds most of the constraints; or a new one."""

    def shared(search: CdclAdapter) -> int:
        return sum(constraint in search.held for constraint in part.constraints)

    kept = part.problem.searches
    search = max(kept, key=shared, default=None)
    if search is None or 2 * shared(search) < len(part.constraints):
        search = CdclAdapter()
    others = [other for other in kept if other is not search]
    part.problem.searches = [search, *others[: tuning.SEARCHES_KEPT - 1]]
    return search


def _run(problem: Problem, search: CdclAdapter, max_conflicts: int | None) -> bool | None:
    engine, before = search.engine, search.engine.work()
    # Most searches are over before a thread would have started.
    runners = problem.threads if max_conflicts is None else 1
    engine.prepare(runners)
    try:
        return race([partial(engine.solve, runner, max_conflicts) for runner in range(runners)])
    finally:
        problem.count({key: done - before[key] for key, done in engine.work().items()})
