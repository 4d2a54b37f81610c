"""CDCL with difference logic on a subproblem, from the clauses learnt about it before."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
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
    problem, search = part.problem, search_for(part)
    try:
        search.hold(part.constraints, problem.stn_adapter().time)
        if model := tasks.schedule(part, search):
            return model
        for _ in range(tuning.ROUNDS_OF_HOLES):
            first = tuning.CONFLICTS_OF_A_LONG_PROBE if max_conflicts is None else max_conflicts
            solved = run(problem, search, first)
            if solved is None and max_conflicts is None:
                if search.has_resources and (core := tasks.refute_undated(part)):
                    return core
                solved = run(problem, search, None)
            if not solved:
                return False if solved is None else search.explain()
            model = search.model()
            if not search.close_holes(model):
                return model
    except OverflowError:
        problem.searches.remove(search)
    return None


def solve_in(steps: int, part: Subproblem) -> Answer | Literal[False]:
    """The answer, or False after so many steps. There must be no long stepped range."""
    search = search_for(part)
    try:
        search.hold(part.constraints, part.problem.stn_adapter().time)
        solved = run(part.problem, search, None, steps)
    except OverflowError:
        return tasks.solve(part, None)
    return False if solved is None else search.model() if solved else search.explain()


def refute_undated(part: Subproblem) -> Core | None:
    """Look for an overload that holds whatever the date, which loose windows would hide."""
    search = CdclAdapter()
    undated = [c for c in part.constraints if c.first is not ORIGIN]
    undated += (
        _duration_of(c) for c in part.constraints if c.first is ORIGIN and c.differences[1:]
    )
    search.hold(undated, part.problem.stn_adapter().time)
    solved = run(part.problem, search, tuning.CONFLICTS_OF_A_LONG_PROBE)
    return search.explain() if solved is False else None


def _duration_of(dated: Constraint) -> Constraint:
    """What a dated constraint says whatever the date, as a window does of its interval's length."""
    lengths = tuple(difference for difference in dated.differences if difference[0])
    return Constraint(dated.id, dated.second, dated.second, ALL, lengths)


def search_for(part: Subproblem) -> CdclAdapter:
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


@contextmanager
def counted(problem: Problem, search: CdclAdapter) -> Iterator[None]:
    """A `with` block in which the engine's work counts as the problem's."""
    before = search.engine.work()
    try:
        yield
    finally:
        problem.count({key: done - before[key] for key, done in search.engine.work().items()})


def run(
    problem: Problem,
    search: CdclAdapter,
    max_conflicts: int | None,
    steps: int | None = None,
    threads: int | None = None,
) -> bool | None:
    """Whether the search finds a solution; None if it passes a limit on conflicts or steps."""
    # Most searches are over before a thread would have started.
    runners = range(threads or problem.threads if max_conflicts is None else 1)
    search.engine.prepare(len(runners))
    solve = partial(search.engine.solve, most_steps=steps)
    with counted(problem, search):
        return race([partial(solve, runner, max_conflicts) for runner in runners])
