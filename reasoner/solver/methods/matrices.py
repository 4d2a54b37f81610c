"""Matrices of lifted masks for all pairs: feasible, or those of one solution."""

from __future__ import annotations

from functools import cache
from itertools import combinations, product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from reasoner.algebra.allen import ALL, EQUALS, converse
from reasoner.algebra.endpoints import atom_mask, lift, project
from reasoner.deadline import check_deadline, paced
from reasoner.engine.allen import MatrixSearch, narrow_to_feasible
from reasoner.model.assumptions import assumed_relation, relation_in
from reasoner.model.constraint import (
    Variable,
)
from reasoner.model.lags import Model, ranks
from reasoner.model.renumbering import variables_of
from reasoner.solver.methods.closure import square
from reasoner.solver.methods.parts import components, pair_masks
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding

Matrix: TypeAlias = NDArray[np.uint16]
_ROWS_AT_ONCE = 128


def tighten_forbidden_subgraphs(
    problem: Problem, variables: list[Variable], matrix: Matrix
) -> None:
    """van Beek (1990): s <= v, w <= t with v != w is all that path consistency misses."""
    size = len(variables)
    sides = list(product((0, 1), (0, 1)))
    at_most = np.empty((2 * size, 2 * size), bool)
    for x, y in sides:
        at_most[x::2, y::2] = matrix & (ALL ^ atom_mask((x, 2 + y, False))) == 0
    below = np.zeros_like(at_most)
    first_node = {variable.index: 2 * row for row, variable in enumerate(variables)}
    for constraint in paced(problem.constraints.values()):
        check_deadline()
        for clause in constraint.clauses():
            if len(clause) > 1:
                v, w = (first_node[node >> 1] + (node & 1) for node in clause[0][:2])
                below[np.ix_(at_most[:, v] & at_most[:, w], at_most[v] & at_most[w])] = True
    for x, y in sides:
        matrix[below[x::2, y::2]] &= atom_mask((x, 2 + y, True))
        matrix[below.T[x::2, y::2]] &= atom_mask((2 + y, x, True))


def search_each_component(problem: Problem, variables: list[Variable], matrix: Matrix) -> None:
    """Narrow the matrix by a search for each relation that no solution has shown."""
    row = {variable: index for index, variable in enumerate(variables)}
    for component in components(c for c in problem.constraints.values() if c.mask != ALL):
        if any(constraint.is_disjunctive for constraint in component):
            members = variables_of(component)
            masks = pair_masks(component, members)
            search = MatrixSearch(len(members), masks, check_deadline, complete=True)
            try:
                network = narrow_to_feasible(search)
            finally:
                problem.count(search.work())
            assert network  # consistency was established first
            rows = [row[variable] for variable in members]
            matrix[np.ix_(rows, rows)] = np.asarray(square(network, len(members)))


def try_each_relation(
    problem: Problem, variables: list[Variable], matrix: Matrix, harvests: bool
) -> None:
    """Narrow the matrix by trials. With `harvests`, each solution is read for all pairs."""
    time = deciding.witness(problem).time
    proven = scenario(variables, time)
    for row, column in combinations(range(len(variables)), 2):
        check_deadline()
        a, b = (variables[row], variables[row].part), (variables[column], variables[column].part)
        candidates = project(int(matrix[row, column]), a[1], b[1])
        found = project(int(proven[row, column]), a[1], b[1])
        while candidates & ~found and deciding.allows(
            problem, [assumed_relation(a, candidates & ~found, b)]
        ):
            found |= relation_in(time, a, b)
            if harvests:
                proven |= scenario(variables, time)
        matrix[row, column] = lift(found, a[1], b[1])
        matrix[column, row] = converse(lift(found, a[1], b[1]))


def scenario(variables: list[Variable], model: Model) -> Matrix:
    """The relations in one solution."""
    nodes = [variable.nodes[-side] for variable in variables for side in (0, 1)]
    starts, ends = np.array(ranks(model, nodes), np.int16).reshape(-1, 2).T.copy()
    is_point = np.array([variable.is_point for variable in variables], bool)
    matrix = np.empty((len(variables),) * 2, np.uint16)
    for top in range(0, len(variables), _ROWS_AT_ONCE):
        check_deadline()
        rows = slice(top, top + _ROWS_AT_ONCE)
        codes = np.zeros(matrix[rows].shape, np.uint8)
        for (x, first), (y, second) in product(enumerate((starts, ends)), repeat=2):
            order = (first[rows, None] <= second).view(np.uint8)
            order = order + 2 * (first[rows, None] >= second).view(np.uint8)
            order[is_point[rows] & bool(x)] = order[:, is_point & bool(y)] = 0
            codes = 4 * codes + order
        _masks_by_orders().take(codes, out=matrix[rows], mode="clip")
    np.fill_diagonal(matrix, EQUALS)
    return matrix


@cache
def _masks_by_orders() -> Matrix:
    """The mask for four digits, one for each pair of endpoints: unknown, before, after or equal."""
    masks = np.array([ALL], np.uint16)
    for x, y in product((0, 1), (2, 3)):
        before, after = atom_mask((x, y, True)), atom_mask((y, x, True))
        digit = np.array([ALL, before, after, ALL ^ before ^ after], np.uint16)
        masks = (masks[:, None] & digit).ravel()
    return masks
