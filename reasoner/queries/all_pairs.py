"""The relations of all pairs: propagated, feasible, or those of each solution."""

from __future__ import annotations

from collections.abc import Iterator

from reasoner import limits
from reasoner.algebra.allen import bits
from reasoner.algebra.endpoints import possible
from reasoner.deadline import check_deadline, within
from reasoner.errors import TooLarge
from reasoner.model.assumptions import assumed_relation
from reasoner.model.constraint import Constraint, Variable
from reasoner.queries.consistency import require_consistent
from reasoner.queries.network import Network, network_of
from reasoner.queries.solution import node_times
from reasoner.solver.solver import Solver
from reasoner.store.record import Record


def _variables(record: Record) -> list[Variable]:
    if record.variable_count > limits.NETWORK_VARIABLES:
        raise TooLarge(
            f"a network of all pairs may have {limits.NETWORK_VARIABLES} variables and this base "
            f"has {record.variable_count}; ask about single pairs with relation(), or use find()"
        )
    return record.ordered_variables()


def network(record: Record, exact: bool) -> Network:
    """The feasible relations or, if not `exact`, the path-consistent ones."""
    variables = _variables(record)
    matrix = record.solver.network(variables, exact)
    if matrix is None:
        require_consistent(record)  # which finds the culprits
    assert matrix is not None
    return Network(variables, matrix)


def scenario(record: Record) -> Network:
    """The relations in the solution that users are shown."""
    variables = _variables(record)
    require_consistent(record)
    times = node_times(record)
    return network_of(variables, lambda node: (times[node], 0))


def scenarios(record: Record, timeout: float | None) -> Iterator[Network]:
    """Every scenario of the facts now held, lazily and once. Each has a timeout of its own."""
    variables = _variables(record)
    require_consistent(record)
    search = _ScenarioSearch(record.solver.scratch(), variables)

    def each() -> Iterator[Network]:
        yield within(timeout, search.complete)
        while search.next_branch():
            yield within(timeout, search.complete)

    return each()


class _ScenarioSearch:
    """Fixes one pair after another to each of its feasible relations, so no branch is barren."""

    def __init__(self, solver: Solver, variables: list[Variable]) -> None:
        self._solver, self._variables = solver, variables
        self._terms = [(variable, variable.part) for variable in variables]
        # For each pair that had a choice: its row and column, its choice, and the relations left.
        self._branch: list[tuple[int, int, Constraint, list[int]]] = []

    def complete(self) -> Network:
        """Choose for all pairs after the last one chosen."""
        first_row, last_column = self._branch[-1][:2] if self._branch else (0, 0)
        for row in range(first_row, len(self._terms)):
            for column in range(1 + (last_column if row == first_row else row), len(self._terms)):
                check_deadline()
                a, b = self._terms[row], self._terms[column]
                options = list(bits(self._solver.relations(a, possible(a[1], b[1]), b)))[::-1]
                if len(options) > 1:
                    self._choose(row, column, options)
        model = self._solver.check().model
        assert model
        return network_of(self._variables, model)

    def next_branch(self) -> bool:
        """Change the last choice that has another option. False if none has."""
        while self._branch:
            row, column, chosen, options = self._branch.pop()
            self._solver.drop(chosen)
            if options:
                self._choose(row, column, options)
                return True
        return False

    def _choose(self, row: int, column: int, options: list[int]) -> None:
        chosen = assumed_relation(self._terms[row], options.pop(), self._terms[column])
        self._branch.append((row, column, chosen, options))
        self._solver.add(chosen)
