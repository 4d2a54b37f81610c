"""The relations of a base as Allen masks on numbered variables.

A point is lifted to an interval that starts at it, so one composition table serves all kinds.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache
from typing import TypeAlias

import numpy as np

from reasoner.algebra import allen
from reasoner.algebra.endpoints import Part, lift, project
from reasoner.algebra.relation import to_mask
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact, has_relation
from reasoner.facts.names import Endpoint
from reasoner.knowledge import KnowledgeBase
from reasoner.model.constraint import Variable
from reasoner.queries.network import Network
from reasoner.reference.checks import MATRIX_VARIABLES, check_size

Matrix: TypeAlias = list[list[int]]
Pair: TypeAlias = tuple[int, int]


class Labels:
    """`given[i, j]`, with i <= j, is the intersection of the facts on two variables.

    Only facts of the methods in `takes` are admitted, and only those of `relate` are read.
    """

    def __init__(self, kb: KnowledgeBase, takes: tuple[str, ...] = ("relate",)) -> None:
        kinds = kb.variables
        check_size(len(kinds), MATRIX_VARIABLES, "variables")
        self.names = list(kinds)
        self.index = {name: i for i, name in enumerate(self.names)}
        self.parts = [Part.START if kind == "point" else Part.WHOLE for kind in kinds.values()]
        self.given: dict[Pair, int] = {}
        for fact in kb.facts:
            if fact.op not in takes:
                raise InvalidInput(
                    f"this algorithm takes only facts made by {', '.join(takes)}; "
                    f"`{fact}` was made by {fact.op}"
                )
            if has_relation(fact):
                self._read(fact)

    def _term(self, term: Hashable) -> tuple[int, Part]:
        if isinstance(term, Endpoint):
            return self.index[term.interval], Part.START if term.side == "start" else Part.END
        return self.index[term], self.parts[self.index[term]]

    def _read(self, fact: Fact) -> None:
        a, relation, b = fact.arguments.values()
        (i, first), (j, second) = self._term(a), self._term(b)
        label = lift(to_mask(relation), first, second)
        if i == j:
            label = allen.ALL if label & allen.EQUALS else 0
        elif i > j:
            i, j, label = j, i, allen.converse(label)
        if label != allen.ALL:
            self.given[i, j] = self.given.get((i, j), allen.ALL) & label

    @property
    def has_empty_label(self) -> bool:
        """Whether the facts on one pair, or on one variable, already contradict."""
        return not all(self.given.values())

    def matrix(self) -> Matrix:
        """A label for each ordered pair: universal where nothing is known."""
        size = len(self.names)
        matrix = [[allen.ALL] * size for _ in range(size)]
        for i in range(size):
            matrix[i][i] = allen.EQUALS
        for (i, j), label in self.given.items():
            put(matrix, i, j, label)
        return matrix

    def network(self, matrix: Matrix) -> Network:
        """The labels under the variables' names."""
        return as_network(self.names, self.parts, matrix)

    def split(self, pair: Pair, label: int, members: Callable[[], frozenset[int]]) -> list[int]:
        """A label as disjoint members of a class, each the largest that is left."""
        pieces = []
        for member in _largest_first(members, self.parts[pair[0]], self.parts[pair[1]]):
            if not member & ~label:
                pieces.append(member)
                label ^= member
        return pieces

    def singletons(self, pair: Pair, label: int) -> list[int]:
        """A label as the basic relations of the two variables' kinds."""
        parts = self.parts[pair[0]], self.parts[pair[1]]
        return [lift(basic, *parts) for basic in allen.bits(project(label, *parts))]


@cache
def _largest_first(members: Callable[[], frozenset[int]], a: Part, b: Part) -> list[int]:
    # The end of a lifted point is a fiction, so no piece may say anything of it.
    usable = (mask for mask in members() if mask and lift(project(mask, a, b), a, b) == mask)
    return sorted(usable, key=lambda mask: (-mask.bit_count(), mask))


def as_network(names: list[Hashable], parts: list[Part], matrix: Matrix) -> Network:
    """A matrix of lifted labels, in the form in which a base answers."""
    variables = [Variable(name, parts[i] is Part.START, i) for i, name in enumerate(names)]
    return Network(variables, np.array(matrix, np.uint16).reshape(len(names), len(names)))


def put(matrix: Matrix, i: int, j: int, label: int) -> None:
    """Set a label and its converse."""
    matrix[i][j], matrix[j][i] = label, allen.converse(label)


@cache
def members_of(label: int) -> tuple[int, ...]:
    """The positions, from 0 to 12, of a label's basic relations."""
    return tuple(bit.bit_length() - 1 for bit in allen.bits(label))


@cache
def composed_with_each(label: int) -> tuple[int, ...]:
    """The composition of a label with each basic relation, by position."""
    return tuple(allen.compose(label, bit) for bit in allen.BIT.values())


def compose(first: int, second: int) -> int:
    """`allen.compose` for inner loops."""
    row, result = composed_with_each(first), 0
    for position in members_of(second):
        result |= row[position]
    return result
