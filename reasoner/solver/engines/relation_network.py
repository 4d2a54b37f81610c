"""The adapter to the searches on Allen relations."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import TypeAlias

from reasoner.algebra.allen import ALL, between, converse, union
from reasoner.algebra.endpoints import atom_mask
from reasoner.caching import cached_property
from reasoner.deadline import paced
from reasoner.engine.allen import MatrixSearch, SparseSearch
from reasoner.model.constraint import COMPOUND, Constraint, Variable
from reasoner.model.lags import Lag, Model, ranks
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.engines.portfolio import Poll, race
from reasoner.solver.problem import Problem

_Pair: TypeAlias = tuple[int, int]
_Search: TypeAlias = MatrixSearch | SparseSearch


class RelationNetwork:
    """Relations as masks on pairs of numbered intervals, and compounds as clauses over pairs.

    A point is the start of an interval. A search gives a solution, or ids that contradict.
    """

    def __init__(self, problem: Problem, part: list[Constraint]) -> None:
        self.problem, self.profile, self.constraints = problem, problem.profile, part
        self.variables = variables_of(part)
        self._number_of = {v.index: number for number, v in enumerate(self.variables)}
        self._relations = [c for c in part if c.class_ < COMPOUND]
        self._compounds = [c for c in part if c.class_ == COMPOUND]
        self.size, self.masks = len(self.variables), pair_masks(part, self.variables)
        self._clauses: list[list[tuple[_Pair, int]]] = []
        self._impossible = {relation.id for relation in self._relations if not relation.mask}
        for compound in self._compounds:
            for clause in paced(compound.clauses()):
                self._add_clause(compound, clause)

    def search_matrix(self) -> Model | set[int]:
        """The strongest propagation, in memory that grows with the square of the size."""
        return self._search(partial(MatrixSearch, self.size, self.masks))

    def search_sparse(self) -> Model | set[int]:
        """In linear memory, from the guess."""
        spaced = [tuning.SPACING * rank for rank in self.guess]
        return self._search(partial(SparseSearch, spaced, self.masks))

    @cached_property
    def guess(self) -> list[int]:
        """An order of the endpoints: at first the witness's, with a point's end just after it."""
        nodes = [variable.nodes[end] for variable in paced(self.variables) for end in (0, -1)]
        found = [2 * rank for rank in ranks(self.problem.stn_adapter().time, nodes)]
        found[1::2] = (max(a + 1, b) for a, b in zip(found[::2], found[1::2], strict=True))
        return found

    def count_broken(self) -> int:
        """How many masks the guess does not satisfy."""
        spans = list(zip(self.guess[::2], self.guess[1::2], strict=True))
        masks = paced(self.masks.items())
        return sum(not mask & between(*spans[a], *spans[b]) for (a, b), mask in masks)

    def is_all_in_masks(self) -> bool:
        """Whether positions that satisfy the masks are a solution."""
        return not (self._clauses or self._impossible)

    def model(self, positions: list[int]) -> Model:
        """The solution with these positions of the endpoints."""
        number_of = self._number_of
        return lambda node: (positions[2 * number_of[node >> 1] + (node & 1)], 0)

    def _add_clause(self, compound: Constraint, lags: list[Lag]) -> None:
        if any(x >> 1 == y >> 1 and y - x >= strict for x, y, _, strict in lags):
            return
        clause = [self._literal(lag) for lag in lags if lag.earlier >> 1 != lag.later >> 1]
        allowed = {pair: union(m for other, m in clause if other == pair) for pair, _ in clause}
        if not clause:
            self._impossible.add(compound.id)
        elif len(allowed) == 1:
            pair, mask = allowed.popitem()
            self.masks[pair] = self.masks.get(pair, ALL) & mask
        elif ALL not in allowed.values():
            self._clauses.append(clause)
            for pair in allowed:
                self.masks.setdefault(pair, ALL)

    def _literal(self, lag: Lag) -> tuple[_Pair, int]:
        a, b = self._number_of[lag.earlier >> 1], self._number_of[lag.later >> 1]
        slots = 2 * (a > b) + (lag.earlier & 1), 2 * (b > a) + (lag.later & 1)
        return (min(a, b), max(a, b)), atom_mask((*slots, lag.strict))

    def _search(self, begin: Callable[..., _Search]) -> Model | set[int]:
        if self._impossible:
            return {min(self._impossible)}
        searches: list[_Search] = []

        def run(seed: int, poll: Poll) -> list[int] | set[_Pair]:
            searches.append(search := begin(poll, seed=seed))
            search.add_clauses(self._clauses)
            return search.solve()

        self.problem.count({"block_searches": 1})
        try:
            found = race([partial(run, seed) for seed in range(self.problem.threads)])
        finally:
            for search in searches:
                self.problem.count(search.work())
        if isinstance(found, list):
            return self.model(found)
        blamed = [relation for relation in paced(self._relations) if self._pair(relation) in found]
        return {constraint.id for constraint in [*blamed, *self._compounds]}

    def _pair(self, relation: Constraint) -> _Pair:
        first, second = (self._number_of[v.index] for v in (relation.first, relation.second))
        return min(first, second), max(first, second)


def pair_masks(
    constraints: Iterable[Constraint], variables: Sequence[Variable]
) -> dict[tuple[int, int], int]:
    """What the relations allow of each pair that they constrain, by position in `variables`."""
    position = {variable: index for index, variable in enumerate(variables)}
    masks: dict[tuple[int, int], int] = {}
    for constraint in paced(constraints):
        if constraint.mask != ALL and constraint.first is not constraint.second:
            a, b, mask = position[constraint.first], position[constraint.second], constraint.mask
            if a > b:
                a, b, mask = b, a, converse(mask)
            masks[a, b] = masks.get((a, b), ALL) & mask
    return masks
