"""Every scenario of a base, each once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations

from reasoner.algebra.allen import bits
from reasoner.queries import all_pairs, pairs
from reasoner.queries.network import Network
from reasoner.solver.constraint import Constraint, Variable, trial_relation
from reasoner.solver.deadline import Deadline
from reasoner.solver.solver import Solver


def scenarios(
    solver: Solver, variables: list[Variable], new_deadline: Callable[[], Deadline]
) -> Iterator[Network]:
    """Fix one pair after another to each of its feasible relations, so that no branch is barren.

    The solver must be consistent and is used up. Each scenario gets a deadline of its own.
    """
    terms = [(variable, variable.part) for variable in variables]
    couples = list(combinations(terms, 2))
    branch: list[tuple[int, Constraint, list[int]]] = []  # pair, its present choice, those left
    position = 0
    while True:
        deadline = new_deadline()
        for index in range(position, len(couples)):
            deadline.check()
            a, b = couples[index]
            options = list(bits(pairs.feasible(solver, a, b, deadline)))[::-1]
            if len(options) > 1:
                branch.append((index, trial_relation(a, options.pop(), b), options))
                solver.add(branch[-1][1])
        yield Network(variables, all_pairs.scenario(variables, solver.witness(deadline).time))
        while branch and not branch[-1][2]:
            solver.discard(branch.pop()[1])
        if not branch:
            return
        index, chosen, options = branch.pop()
        solver.discard(chosen)
        a, b = couples[index]
        branch.append((index, trial_relation(a, options.pop(), b), options))
        solver.add(branch[-1][1])
        position = index + 1
