"""Contradictions of two or three relations, which composition shows without a solver."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import islice

from reasoner.algebra import allen
from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import ARBITRARY, Constraint, Variable
from reasoner.solver import tasks, tuning
from reasoner.solver.problem import Problem

_compose = lru_cache(maxsize=1 << 16)(allen.compose)


class Triangles:
    """Looks only around the constraints that it is given.

    Relations that say the same of one pair are *twins*, and the first stands for them all.
    """

    def __init__(
        self, problem: Problem, constraints_on: Callable[[Variable], Iterable[Constraint]]
    ) -> None:
        self.profile, self.variables = problem.profile, problem.variables
        self._constraints_on = constraints_on
        self._neighbours: dict[Variable, dict[Variable, dict[int, list[Constraint]]]] = {}
        self._seen: set[tuple[Variable, Variable]] = set()

    def twins(self, constraint: Constraint) -> list[Constraint]:
        """The constraint and its twins, in the order of `constraints_on`."""
        if not _is_edge(constraint):
            return [constraint]
        return self._around(constraint.first)[constraint.second][constraint.mask]

    def conflicts_around(self, core: list[Constraint]) -> list[list[Constraint]]:
        """Small conflicts that have not been given before."""
        return tasks.more_conflicts(self, core) or []

    def spreading_from(self, constraints: Iterable[Constraint]) -> list[list[Constraint]]:
        """New contradictions on the pairs of these constraints, then on the pairs of those."""
        due = [(c.first, c.second) for c in constraints if _is_edge(c)]
        conflicts = []
        while due:
            a, b = pair = due.pop()
            if pair not in self._seen:
                check_deadline()
                self._seen.update((pair, (b, a)))
                for found in self._on_pair(a, b):
                    due += [(c.first, c.second) for c in found[1:]]
                    conflicts.append(found)
        return conflicts

    def _on_pair(self, a: Variable, b: Variable) -> Iterator[list[Constraint]]:
        from_a, from_b = self._around(a), self._around(b)
        direct = list(islice(from_a[b].items(), allen.ALL.bit_count()))
        for index, (mask, twins) in enumerate(direct):
            yield from ([twins[0], rival[0]] for other, rival in direct[:index] if not mask & other)
        fewer, more = sorted((from_a, from_b), key=len)
        for c in islice(filter(more.__contains__, fewer), tuning.HUB_DEGREE):
            if (a, c) in self._seen or (b, c) in self._seen:
                continue
            for first, one in islice(from_a[c].items(), allen.ALL.bit_count()):
                for second, other in islice(from_b[c].items(), allen.ALL.bit_count()):
                    allowed = _compose(first, allen.converse(second))
                    for mask, twins in direct:
                        if not mask & allowed:
                            yield [twins[0], one[0], other[0]]

    def _around(self, variable: Variable) -> dict[Variable, dict[int, list[Constraint]]]:
        """For each neighbour, the twins of each mask that leads to it."""
        if variable not in self._neighbours:
            around: dict[Variable, dict[int, list[Constraint]]] = {}
            for c in filter(_is_edge, paced(self._constraints_on(variable))):
                is_first = c.first is variable
                masks = around.setdefault(c.second if is_first else c.first, {})
                masks.setdefault(c.mask if is_first else allen.converse(c.mask), []).append(c)
            self._neighbours[variable] = around
        return self._neighbours[variable]


def _is_edge(constraint: Constraint) -> bool:
    return constraint.class_ <= ARBITRARY and len(constraint.variables()) == 2
