"""The path-consistent labels of all pairs. NumPy takes longer to import than most of them do."""

from __future__ import annotations

from typing import Literal

from reasoner.algebra.endpoints import atom_mask
from reasoner.deadline import check_deadline
from reasoner.engine.allen import DenseNetwork, close
from reasoner.model.constraint import Variable
from reasoner.solver.engines import paths
from reasoner.solver.problem import Problem


def square(network: DenseNetwork, size: int) -> memoryview:
    """The lifted masks, by row and column."""
    if not size:
        return memoryview(b"").cast("H")
    matrix = memoryview(bytearray(2 * size * size)).cast("H", (size, size))
    network.write(matrix)
    return matrix


def path_consistent(problem: Problem, variables: list[Variable]) -> memoryview | Literal[False]:
    """The labels, with what the bounds imply; False if one becomes empty."""
    network = DenseNetwork(len(variables), check_deadline)
    rows = [0] * (1 + max((variable.index for variable in variables), default=0))
    for row, variable in enumerate(variables):
        rows[variable.index] = row
    if not network.constrain_all(problem.masks(), rows):
        return False
    if problem.metric_count and not _order_by_numbers(problem, variables, network):
        return False
    try:
        return square(network, len(variables)) if close(network) else False
    finally:
        problem.count(network.work())


def _order_by_numbers(problem: Problem, variables: list[Variable], network: DenseNetwork) -> bool:
    """Meiri's QUAL: pass on each ordering of endpoints that the bounds imply."""
    stn = problem.stn_adapter()
    if not stn.propagate():
        return False
    row = {variable.index: index for index, variable in enumerate(variables)}
    for variable in variables:
        check_deadline()
        for node in variable.nodes:
            for other, least in paths.least_times(stn, {node: (0, 0)}).items():
                if least >= (0, 0) and other >> 1 in row and other >> 1 != variable.index:
                    mask = atom_mask((node & 1, 2 + (other & 1), least > (0, 0)))
                    if not network.constrain(row[variable.index], row[other >> 1], mask):
                        return False
    return True
