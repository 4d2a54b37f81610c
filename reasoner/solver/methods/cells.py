"""The times of all nodes at once. A cell is one side of every disjunction, and so is convex."""

from __future__ import annotations

import operator
from collections.abc import Collection

from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Spans
from reasoner.deadline import check_deadline, paced
from reasoner.model.assumptions import assumed_choice, assumed_differences
from reasoner.model.constraint import ORIGIN, Constraint
from reasoner.model.lags import Lag
from reasoner.solver.engines import paths
from reasoner.solver.engines.witness import allows, witness
from reasoner.solver.problem import Problem


def all_times(part, component, nodes):
    with part.apart() as small:
        found = times_by_cells(small.problem, min(128, 2 * len(nodes)))
    return found and {node: found[small.copy_of(node)] for node in nodes}


def times_by_cells(problem: Problem, limit: int) -> dict[int, Spans] | None:
    disjunctions = [c for c in problem.constraints.values() if c.is_disjunctive]
    cells: list[list[Lag]] = []
    elsewhere: list[Constraint] = []
    while allows(problem, elsewhere):
        if len(cells) == limit or len(cells) * sum(map(len, cells)) > 150000:
            return None
        cells.append(_cell(problem, disjunctions))
        elsewhere.append(assumed_choice([_denial(problem, lag)] for lag in cells[-1]))
    found: dict[int, Spans] = {}
    for cell in cells:
        _add_cell(problem, cell, found)
    return found


def times_by_gaps(problem: Problem, nodes: Collection[int]) -> dict[int, Spans]:
    """The times of some nodes, from any number of cells that have no steps."""
    disjunctions = [c for c in problem.constraints.values() if c.is_disjunctive]
    found: dict[int, Spans] = {}
    for node in nodes:
        while True:
            check_deadline()
            rest = spans.combine(found.get(node, ()), EVERYTHING, operator.xor)
            elsewhere = assumed_differences(ORIGIN, problem.variables[node >> 1], (0, node, rest))
            if not allows(problem, [elsewhere]):
                break
            _add_cell(problem, _cell(problem, disjunctions), found)  # which serves every node
    return {node: found[node] for node in nodes}


def _cell(problem: Problem, disjunctions: list[Constraint]) -> list[Lag]:
    time = problem.stn_adapter().time
    return [lag for constraint in paced(disjunctions) for lag in constraint.implicant(time)]


def _add_cell(problem: Problem, cell: list[Lag], found: dict[int, Spans]) -> None:
    stn = witness(problem)
    try:
        stn.assume(cell)
        stn.propagate()
        least, negated_most = (paths.least_times(stn, {0: (0, 0)}, side) for side in (0, 1))
    finally:
        stn.forget_assumptions()
    for variable in paced(problem.variables.values()):
        for node in variable.nodes:
            low, high = least.get(node), negated_most.get(node)
            piece = (
                BOTTOM if low is None else (low[0], int(low[1] > 0)),
                TOP if high is None else (-high[0], int(high[1] <= 0)),
            )
            known = found.get(node, ())
            for first, last, _ in known:
                if first <= piece[0] and piece[1] <= last:
                    break
            else:
                found[node] = spans.plain([piece, *(span[:2] for span in known)])


def _denial(problem: Problem, lag: Lag) -> Constraint:
    first, second = (problem.variables[node >> 1] if node else ORIGIN for node in lag[:2])
    short: Spans = ((BOTTOM, (lag.gap, int(lag.strict)), None),)
    return assumed_differences(first, second, (lag.earlier, lag.later, short))
