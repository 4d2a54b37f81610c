"""Matrices of lifted masks for all pairs: path consistent, feasible, or those of one solution."""

from __future__ import annotations

from itertools import combinations, product
from typing import TYPE_CHECKING

import numpy as np

from reasoner import limits
from reasoner.algebra.allen import ALL, EQUALS, converse
from reasoner.algebra.endpoints import atom_mask, lift, project
from reasoner.engine import AllenSearch, DenseNetwork, narrow_to_feasible
from reasoner.errors import TooLarge
from reasoner.queries.pairs import relation_in
from reasoner.solver.constraint import (
    ARBITRARY,
    HORN,
    Model,
    Variable,
    trial_relation,
    variables_of,
)
from reasoner.solver.deadline import Deadline
from reasoner.solver.parts import components, pair_masks
from reasoner.solver.solver import Solver

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from reasoner.queries.network import Matrix


def check_size(count: int) -> None:
    """Refuse an all-pairs result of that many variables, if it is too large."""
    if count > limits.NETWORK_VARIABLES:
        raise TooLarge(
            f"a network of all pairs may have {limits.NETWORK_VARIABLES} variables and this base "
            f"has {count}; ask about single pairs with relation(), or use find()"
        )


def _matrix_of(network: DenseNetwork, size: int) -> Matrix:
    matrix = np.empty((size, size), np.uint16)
    network.write(matrix)
    return matrix


def closure(solver: Solver, variables: list[Variable], deadline: Deadline) -> Matrix | None:
    """The path-consistent labels, or None if propagation finds a contradiction."""
    check_size(len(variables))
    network = DenseNetwork(len(variables), deadline.check)
    row = {variable: index for index, variable in enumerate(variables)}
    for constraint in solver.constraints.values():
        if constraint.mask != ALL and not (
            constraint.mask
            and network.constrain(row[constraint.first], row[constraint.second], constraint.mask)
        ):
            return None
    if solver.has_numbers:
        if not solver.survives_propagation(deadline):
            return None
        if not _order_by_numbers(solver, variables, network, deadline):
            return None
    try:
        return _matrix_of(network, len(variables)) if network.close() else None
    finally:
        solver.count(network.work())


def _order_by_numbers(
    solver: Solver, variables: list[Variable], network: DenseNetwork, deadline: Deadline
) -> bool:
    """Meiri's QUAL: pass on each ordering of endpoints that the bounds imply."""
    witness = solver.endpoint_graph()
    row = {variable.index: index for index, variable in enumerate(variables)}
    for variable in variables:
        deadline.check()
        for node in variable.nodes:
            for other, least in witness.least_times({node: (0, 0)}).items():
                if least >= (0, 0) and other >> 1 in row and other >> 1 != variable.index:
                    mask = atom_mask((node & 1, 2 + (other & 1), least > (0, 0)))
                    if not network.constrain(row[variable.index], row[other >> 1], mask):
                        return False
    return True


def minimal(solver: Solver, variables: list[Variable], deadline: Deadline) -> Matrix | None:
    """The feasible relations, or None if there is no solution."""
    check_size(len(variables))
    needs_search = solver.has_numbers or solver.grades[ARBITRARY]
    if needs_search and not solver.is_consistent(deadline):
        return None
    matrix = closure(solver, variables, deadline)
    if matrix is None or not (solver.has_numbers or solver.has_disjunctions):
        return matrix  # path consistency is exact for convex relations
    if solver.has_numbers:
        _try_each_relation(solver, variables, matrix, deadline)
    elif solver.grades[HORN] or solver.grades[ARBITRARY]:
        _search_each_component(solver, variables, matrix, deadline)
    else:
        _tighten_forbidden_subgraphs(solver, variables, matrix, deadline)
    return matrix


def _tighten_forbidden_subgraphs(
    solver: Solver, variables: list[Variable], matrix: Matrix, deadline: Deadline
) -> None:
    """van Beek (1990): s <= v, w <= t with v != w is all that path consistency misses."""
    size = len(variables)
    sides = list(product((0, 1), (0, 1)))
    at_most = np.empty((2 * size, 2 * size), bool)
    for x, y in sides:
        at_most[x::2, y::2] = matrix & (ALL ^ atom_mask((x, 2 + y, False))) == 0
    below = np.zeros_like(at_most)
    first_node = {variable.index: 2 * row for row, variable in enumerate(variables)}
    for constraint in solver.constraints.values():
        deadline.check()
        for clause in constraint.clauses():
            if len(clause) > 1:
                v, w = (first_node[node >> 1] + (node & 1) for node in clause[0][:2])
                below[np.ix_(at_most[:, v] & at_most[:, w], at_most[v] & at_most[w])] = True
    for x, y in sides:
        matrix[below[x::2, y::2]] &= atom_mask((x, 2 + y, True))
        matrix[below.T[x::2, y::2]] &= atom_mask((2 + y, x, True))


def _search_each_component(
    solver: Solver, variables: list[Variable], matrix: Matrix, deadline: Deadline
) -> None:
    row = {variable: index for index, variable in enumerate(variables)}
    for component in components(c for c in solver.constraints.values() if c.mask != ALL):
        if any(constraint.is_disjunctive for constraint in component):
            members = variables_of(component)
            masks = pair_masks(component, members)
            search = AllenSearch(len(members), masks, deadline.check, complete=True)
            try:
                network = narrow_to_feasible(search)
            finally:
                solver.count(search.work())
            assert network  # consistency was established first
            rows = [row[variable] for variable in members]
            matrix[np.ix_(rows, rows)] = _matrix_of(network, len(members))


def _try_each_relation(
    solver: Solver, variables: list[Variable], matrix: Matrix, deadline: Deadline
) -> None:
    time = solver.witness(deadline).time
    proven = scenario(variables, time)
    harvests = solver.has_disjunctions and len(variables) <= 200  # a trial may then cost far more
    for row, column in combinations(range(len(variables)), 2):
        deadline.check()
        a, b = (variables[row], variables[row].part), (variables[column], variables[column].part)
        candidates = project(int(matrix[row, column]), a[1], b[1])
        found = project(int(proven[row, column]), a[1], b[1])
        while candidates & ~found and solver.allows(
            [trial_relation(a, candidates & ~found, b)], deadline
        ):
            found |= relation_in(time, a, b)
            if harvests:
                proven |= scenario(variables, time)
        matrix[row, column] = lift(found, a[1], b[1])
        matrix[column, row] = converse(lift(found, a[1], b[1]))


def scenario(variables: list[Variable], model: Model) -> Matrix:
    """The relations in one solution."""
    times = [model(variable.nodes[-side]) for variable in variables for side in (0, 1)]
    rank = {time: index for index, time in enumerate(sorted(set(times)))}
    ranks = np.array([rank[time] for time in times], np.int32).reshape(-1, 2)
    is_point = np.array([variable.is_point for variable in variables], bool)
    matrix = np.full((len(variables),) * 2, ALL, np.uint16)
    for x, y in product((0, 1), (0, 1)):
        exists: NDArray[np.bool_] = np.outer(~is_point | (x == 0), ~is_point | (y == 0))
        first, second = ranks[:, x, None], ranks[None, :, y]
        before, after = atom_mask((x, 2 + y, True)), atom_mask((2 + y, x, True))
        matrix[exists & (first < second)] &= before
        matrix[exists & (first > second)] &= after
        matrix[exists & (first == second)] &= ALL ^ before ^ after
    np.fill_diagonal(matrix, EQUALS)
    return matrix
