"""The relations of all pairs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reasoner.model.constraint import ARBITRARY, COMPOUND, Variable
from reasoner.solver import tasks
from reasoner.solver.engines.witness import is_consistent
from reasoner.solver.problem import Problem

if TYPE_CHECKING:
    from reasoner.model.scenario import Matrix


def network(problem: Problem, variables: list[Variable], exact: bool) -> Matrix | memoryview | None:
    """The feasible or the path-consistent relations; None on finding that there is no solution."""
    counts = problem.class_counts
    needs_search = problem.metric_count or counts[COMPOUND] or counts[ARBITRARY]
    if exact and needs_search and not is_consistent(problem):
        return None
    labels = tasks.close(problem, variables)
    if labels is False:
        return None
    if exact and (problem.metric_count or problem.disjunctive_count):  # else the closure is exact
        return tasks.minimise_network(problem, variables, labels)
    return labels
