"""How to find the feasible times of every node at once. There must be a solution."""

from __future__ import annotations

from collections.abc import Mapping

from reasoner.algebra.endpoints import START, Part
from reasoner.algebra.spans import Spans
from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import ORIGIN, Constraint, Variable, has_steps
from reasoner.model.renumbering import Renumbering, variables_of
from reasoner.solver import tuning
from reasoner.solver.islands import Island
from reasoner.solver.methods.bounds import Windows
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding, timing
from reasoner.solver.strategy.surroundings import islands_of
from reasoner.solver.strategy.vicinity import local_times

Nodes = dict[int, Variable]  # each with its owner


def times(problem: Problem) -> Mapping[int, Spans]:
    """The feasible times of every node."""
    windows = Windows(deciding.witness(problem))
    if problem.disjunctive_count and problem.anchored_count:
        islands, done = islands_of(problem), set[Variable]()
        for variable in paced(problem.variables.values()):
            island = islands.island_of(variable)
            if island.disjunctions and island.is_anchored and variable not in done:
                deciding.witness(problem)
                constraints = problem.around([variable])
                variables = list(dict.fromkeys([variable, *variables_of(constraints)]))
                loose = {n: v for v in variables for n in v.nodes if _is_loose(windows[n])}
                if loose and any(constraint.is_disjunctive for constraint in constraints):
                    windows.narrowed |= _exact_times(problem, island, constraints, loose)
                done.update(variables)
    return windows


def _is_loose(window: Spans) -> bool:
    (earliest, _), (latest, _), _ = window[0]
    return earliest != latest


def _exact_times(
    problem: Problem, island: Island, constraints: list[Constraint], nodes: Nodes
) -> dict[int, Spans]:
    """The times of some nodes, given all the constraints that are connected to them."""
    from reasoner.solver.methods.cells import times_by_cells, times_by_gaps

    variables, is_stepped = variables_of(constraints), has_steps(constraints)
    local = Renumbering(variables)
    apart = Problem.of(constraints, local)
    try:
        found: dict[int, Spans] = {}
        if is_stepped or len(variables) > tuning.SMALL_ISLAND:
            by_cells = times_by_cells(apart, min(tuning.MOST_CELLS, 2 * len(nodes)))
            if by_cells is not None:
                return {node: by_cells[local.node(node)] for node in nodes}
            if is_stepped:
                return {node: _times_of(problem, node, nodes[node]) for node in nodes}
            found = _by_vicinities(problem, island, nodes)
        left = {node: local.node(node) for node in nodes if node not in found}
        by_gaps = times_by_gaps(apart, left.values())
        return found | {node: by_gaps[copy] for node, copy in left.items()}
    finally:
        problem.count(apart.work())


def _times_of(problem: Problem, node: int, owner: Variable) -> Spans:
    check_deadline()
    return timing.extent(problem, (ORIGIN, START), (owner, Part(node & 1)))


def _by_vicinities(problem: Problem, island: Island, nodes: Nodes) -> dict[int, Spans]:
    """Those times that vicinities settle, for as long as most attempts succeed."""
    found: dict[int, Spans] = {}
    credit = tuning.FRUITLESS_VICINITIES
    for node, variable in paced(nodes.items()):
        if node not in found and credit:
            found |= local_times(problem, variable, island)
            credit += 1 if node in found else -1
    return found
