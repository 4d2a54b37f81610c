"""From the path-consistent labels of all pairs to the feasible ones, in a consistent problem."""

from __future__ import annotations

from itertools import combinations, product

import numpy as np

from reasoner.algebra.allen import ALL, converse
from reasoner.algebra.endpoints import atom_mask, lift, project
from reasoner.deadline import check_deadline, paced
from reasoner.engine.allen import MatrixSearch, narrow_to_feasible
from reasoner.model.assumptions import assumed_relation, relation_in
from reasoner.model.constraint import Variable
from reasoner.model.renumbering import variables_of
from reasoner.model.scenario import Matrix, scenario
from reasoner.solver import tuning
from reasoner.solver.engines.relation_network import pair_masks
from reasoner.solver.engines.witness import allows, witness
from reasoner.solver.methods.closure import square
from reasoner.solver.methods.decomposition import components
from reasoner.solver.problem import Problem


def tighten_forbidden_subgraphs(
    problem: Problem, variables: list[Variable], labels: memoryview
) -> Matrix:
    """van Beek (1990): s <= v, w <= t with v != w is all that path consistency misses."""
    size, matrix = len(variables), np.asarray(labels)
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
    return matrix


def search_each_component(
    problem: Problem, variables: list[Variable], labels: memoryview
) -> Matrix:
    """Narrow the matrix by a search for each relation that no solution has shown."""
    matrix = np.asarray(labels)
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
    return matrix


def try_each_relation(problem: Problem, variables: list[Variable], labels: memoryview) -> Matrix:
    """Narrow the matrix by assuming, pair by pair, the relations that no solution has shown."""
    matrix = np.asarray(labels).reshape(len(variables), len(variables))
    # With disjunctions, an assumption may cost far more than reading a whole solution.
    harvests = problem.disjunctive_count and len(variables) <= tuning.SMALL_COMPONENT
    time = witness(problem).time
    proven = scenario(variables, time)
    for row, column in combinations(range(len(variables)), 2):
        check_deadline()
        a, b = (variables[row], variables[row].part), (variables[column], variables[column].part)
        candidates = project(int(matrix[row, column]), a[1], b[1])
        found = project(int(proven[row, column]), a[1], b[1])
        while candidates & ~found and allows(
            problem, [assumed_relation(a, candidates & ~found, b)]
        ):
            found |= relation_in(time, a, b)
            if harvests:
                proven |= scenario(variables, time)
        matrix[row, column] = lift(found, a[1], b[1])
        matrix[column, row] = converse(lift(found, a[1], b[1]))
    return matrix
