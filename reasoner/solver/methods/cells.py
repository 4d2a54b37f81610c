"""The times of all nodes at once, where the solutions fall into a few convex cells."""

from __future__ import annotations

from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, TOP, Piece, Spans
from reasoner.deadline import paced
from reasoner.solver.constraint import ORIGIN, Constraint
from reasoner.solver.lags import Lag
from reasoner.solver.methods import paths
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding
from reasoner.solver.trials import trial_choice, trial_differences


def times_by_cells(problem: Problem, limit: int) -> dict[int, Spans] | None:
    """Each node's feasible times in a consistent problem; None if it has over `limit` cells."""
    disjunctions = [c for c in problem.constraints.values() if c.is_disjunctive]
    cells: list[list[Lag]] = []
    elsewhere: list[Constraint] = []
    while deciding.allows(problem, elsewhere):
        if len(cells) == limit:
            return None
        time = problem.endpoint_feed().time
        cells.append([lag for constraint in paced(disjunctions) for lag in constraint.cell(time)])
        elsewhere.append(trial_choice([_denial(problem, lag)] for lag in cells[-1]))
    nodes = [node for variable in problem.variables.values() for node in variable.nodes]
    pieces: dict[int, list[Piece]] = {node: [] for node in nodes}
    for cell in cells:
        feed = deciding.witness(problem)
        try:
            feed.assume(cell)
            feed.propagate()
            least, negated_most = (paths.least_times(feed, {0: (0, 0)}, side) for side in (0, 1))
        finally:
            feed.forget_assumptions()
        for node in paced(nodes):
            low, high = least.get(node), negated_most.get(node)
            pieces[node].append(
                (
                    BOTTOM if low is None else (low[0], int(low[1] > 0)),
                    TOP if high is None else (-high[0], int(high[1] <= 0)),
                )
            )
    return {node: spans.plain(some) for node, some in paced(pieces.items())}


def _denial(problem: Problem, lag: Lag) -> Constraint:
    first, second = (problem.variables[node >> 1] if node else ORIGIN for node in lag[:2])
    short: Spans = ((BOTTOM, (lag.gap, int(lag.strict)), None),)
    return trial_differences(first, second, (lag.earlier, lag.later, short))
