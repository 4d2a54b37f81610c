"""How to find the relations of all pairs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reasoner.model.constraint import ARBITRARY, COMPOUND, HORN, Variable
from reasoner.solver import tuning
from reasoner.solver.methods.closure import path_consistent
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding

if TYPE_CHECKING:
    from reasoner.solver.methods.matrices import Matrix


def closure(problem: Problem, variables: list[Variable]) -> memoryview | None:
    """The path-consistent labels, or None if propagation finds a contradiction."""
    if problem.metric_count and not deciding.survives_propagation(problem):
        return None
    return path_consistent(problem, variables, by_numbers=problem.metric_count > 0)


def minimal(problem: Problem, variables: list[Variable]) -> Matrix | memoryview | None:
    """The feasible relations, or None if there is no solution."""
    is_beyond_masks = problem.metric_count or problem.class_counts[COMPOUND]
    needs_search = is_beyond_masks or problem.class_counts[ARBITRARY]
    if needs_search and not deciding.is_consistent(problem):
        return None
    labels = closure(problem, variables)
    if labels is None or not (problem.metric_count or problem.disjunctive_count):
        return labels  # path consistency is exact for convex relations
    import numpy as np

    from reasoner.solver.methods import matrices

    matrix = np.asarray(labels).reshape(len(variables), len(variables))
    if is_beyond_masks:
        # With disjunctions, a trial may cost far more than reading a whole solution.
        harvests = problem.disjunctive_count > 0 and len(variables) <= tuning.HARVEST_LIMIT
        matrices.try_each_relation(problem, variables, matrix, harvests)
    elif problem.class_counts[HORN] or problem.class_counts[ARBITRARY]:
        matrices.search_each_component(problem, variables, matrix)
    else:
        matrices.tighten_forbidden_subgraphs(problem, variables, matrix)
    return matrix
