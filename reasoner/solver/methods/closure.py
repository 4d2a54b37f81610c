"""The path-consistent labels of all pairs. NumPy takes longer to import than most of them do."""

from __future__ import annotations

from reasoner.algebra.endpoints import atom_mask
from reasoner.deadline import check_deadline
from reasoner.engine.allen import DenseNetwork, close
from reasoner.model.constraint import Variable
from reasoner.solver.methods import paths
from reasoner.solver.problem import Problem


def square(network: DenseNetwork, size: int) -> memoryview:
    """The lifted masks, by row and column."""
    if not size:
        return memoryview(b"").cast("H")
    matrix = memoryview(bytearray(2 * size * size)).cast("H", (size, size))
    network.write(matrix)
    return matrix


def path_consistent(
    problem: Problem, variables: list[Variable], by_numbers: bool
) -> memoryview | None:
    """The labels, or None if one becomes empty. `by_numbers` adds what the bounds imply."""
    network = DenseNetwork(len(variables), check_deadline)
    rows = [0] * (1 + max((variable.index for variable in variables), default=0))
    for row, variable in enumerate(variables):
        rows[variable.index] = row
    if not network.constrain_all(problem.masks(), rows):
        return None
    if by_numbers and not _order_by_numbers(problem, variables, network):
        return None
    try:
        return square(network, len(variables)) if close(network) else None
    finally:
        problem.count(network.work())


def _order_by_numbers(problem: Problem, variables: list[Variable], network: DenseNetwork) -> bool:
    """Meiri's QUAL: pass on each ordering of endpoints that the bounds imply."""
    feed = problem.endpoint_feed()
    row = {variable.index: index for index, variable in enumerate(variables)}
    for variable in variables:
        check_deadline()
        for node in variable.nodes:
            for other, least in paths.least_times(feed, {node: (0, 0)}).items():
                if least >= (0, 0) and other >> 1 in row and other >> 1 != variable.index:
                    mask = atom_mask((node & 1, 2 + (other & 1), least > (0, 0)))
                    if not network.constrain(row[variable.index], row[other >> 1], mask):
                        return False
    return True
