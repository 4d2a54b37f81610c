"""Running the searches for a part that has relations alone."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from reasoner.deadline import paced
from reasoner.engine.allen import MatrixSearch, SparseSearch
from reasoner.solver.constraint import Constraint
from reasoner.solver.lags import Model, ranks
from reasoner.solver.methods.parts import pair_masks
from reasoner.solver.methods.portfolio import Poll, race
from reasoner.solver.problem import Problem
from reasoner.solver.renumbering import variables_of

_SPACING = 1024  # between guessed times, so that one can move without pushing many others


class RelationNetwork:
    """The relations as masks on pairs of numbered intervals. A point is the start of one.

    A search gives a solution, or the ids of relations that contradict.
    """

    def __init__(self, relations: list[Constraint]) -> None:
        variables = variables_of(relations)
        self.size, self.masks = len(variables), pair_masks(relations, variables)
        self._relations = relations
        self._number_of = {variable.index: number for number, variable in enumerate(variables)}

    def search_matrix(self, problem: Problem) -> Model | set[int]:
        """The strongest propagation, in memory that grows with the square of the size."""
        return self._search(problem, partial(MatrixSearch, self.size, self.masks))

    def search_sparse(self, problem: Problem, guess: list[int]) -> Model | set[int]:
        """In linear memory, from an order of the endpoints that is mostly right."""
        spaced = [_SPACING * rank for rank in guess]
        return self._search(problem, partial(SparseSearch, spaced, self.masks))

    def ranks(self, model: Model) -> list[int]:
        """The order of the endpoints in a model."""
        return ranks(model, [2 * index + end for index in self._number_of for end in (0, 1)])

    def model(self, positions: list[int]) -> Model:
        """The solution with these positions of the endpoints."""
        number_of = self._number_of
        return lambda node: (positions[2 * number_of[node >> 1] + (node & 1)], 0)

    def _search(
        self, problem: Problem, begin: Callable[..., MatrixSearch | SparseSearch]
    ) -> Model | set[int]:
        searches: list[MatrixSearch | SparseSearch] = []

        def run(seed: int, poll: Poll) -> list[int] | set[tuple[int, int]]:
            searches.append(search := begin(poll, seed=seed))
            return search.solve()

        problem.count({"block_searches": 1})
        try:
            found = race([partial(run, seed) for seed in range(problem.threads)])
        finally:
            for search in searches:
                problem.count(search.work())
        if isinstance(found, list):
            return self.model(found)
        return {relation.id for relation in paced(self._relations) if self._pair(relation) in found}

    def _pair(self, relation: Constraint) -> tuple[int, int]:
        first, second = (self._number_of[v.index] for v in (relation.first, relation.second))
        return min(first, second), max(first, second)
