"""Weak composition on the triangles of a chordal graph, and the search that it makes complete.

A. Chmeiss and J.-F. Condotta, "Consistency of triangulated temporal qualitative constraint
networks", 2011.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

from reasoner.algebra import allen, classes
from reasoner.errors import UnknownName
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.network import Network
from reasoner.reference.agenda import Agenda
from reasoner.reference.labels import Labels, Matrix, Pair, compose, put
from reasoner.reference.search import Search
from reasoner.solver.solver import min_fill_edges

_Edges = Iterable[tuple[Hashable, Hashable]]


@dataclass(frozen=True)
class PartialConsistency:
    """The labels reached, the size of the graph on which they were propagated, and the work.

    Pairs that are no edge of the graph stay universal in `network`.
    """

    consistent: bool
    network: Network
    edges: int
    triangles: int
    revisions: int
    nodes: int


class _Solver:
    """A graph that holds every constraint, with the paper's functions on it."""

    def __init__(
        self, kb: KnowledgeBase, triangulate: bool, search: Search, edges: _Edges | None = None
    ) -> None:
        self.labels, self.search, self.revisions = Labels(kb), search, 0
        size = len(self.labels.names)
        given = [(i, j) for i, j in self.labels.given if i != j]
        if edges is not None:
            pairs = [*given, *((self._place(a), self._place(b)) for a, b in edges)]
        else:
            pairs = min_fill_edges(size, given) if triangulate else [*combinations(range(size), 2)]
        self.edges = sorted({(min(pair), max(pair)) for pair in pairs})
        self.neighbours: list[set[int]] = [set() for _ in range(size)]
        for i, j in self.edges:
            self.neighbours[i].add(j)
            self.neighbours[j].add(i)

    def _place(self, name: Hashable) -> int:
        if name not in self.labels.index:
            raise UnknownName(f"an edge has the end {name!r}, which is no variable of the base")
        return self.labels.index[name]

    def close(self, matrix: Matrix, changed: Iterable[Pair]) -> bool:
        """PWC: revise the triangles on each changed edge. False if a label empties."""
        agenda = Agenda(changed)
        for i, j in agenda:
            self.search.deadline.check()
            for k in sorted(self.neighbours[i] & self.neighbours[j]):
                for first, middle, last in ((k, i, j), (i, j, k)):
                    self.revisions += 1
                    old = matrix[first][last]
                    new = old & compose(matrix[first][middle], matrix[middle][last])
                    if new != old:
                        put(matrix, first, last, new)
                        if not new:
                            return False
                        agenda.extend([(min(first, last), max(first, last))])
        return True

    def choices(self, matrix: Matrix) -> list[tuple[Pair, int]] | None:
        """The ORD-Horn pieces of the smallest label that still needs splitting.

        A label needs none once its ORD-Horn closure lies within what was asserted.
        """
        unsettled = [
            (matrix[i][j].bit_count(), i, j)
            for (i, j), asserted in self.labels.given.items()
            if _horn_closure(matrix[i][j]) & ~asserted
        ]
        if not unsettled:
            return None
        _, i, j = min(unsettled)
        return [((i, j), p) for p in self.labels.split((i, j), matrix[i][j], classes.ord_horn)]

    def extend(self, matrix: Matrix, choice: tuple[Pair, int]) -> Matrix | None:
        """A copy with one label cut down to a piece, and closed again."""
        edge, piece = choice
        child = [row.copy() for row in matrix]
        put(child, *edge, piece)
        return child if self.close(child, [edge]) else None

    def result(self, consistent: bool, matrix: Matrix) -> PartialConsistency:
        """The outcome, with the counts so far."""
        corners = sum(len(self.neighbours[i] & self.neighbours[j]) for i, j in self.edges)
        counts = len(self.edges), corners // 3, self.revisions, self.search.nodes
        return PartialConsistency(consistent, self.labels.network(matrix), *counts)


@cache
def _horn_closure(label: int) -> int:
    """The smallest ORD-Horn relation that holds the label."""
    closure = allen.ALL
    for member in classes.ord_horn():
        if not label & ~member:
            closure &= member
    return closure


def partial_weak_consistency(
    kb: KnowledgeBase,
    *,
    triangulate: bool = True,
    edges: _Edges | None = None,
    timeout: float | None = None,
) -> PartialConsistency:
    """Close the triangles of a min-fill triangulation (Chmeiss and Condotta 2011, function PWC).

    This decides a base of ORD-Horn relations; of any other, only False is sure. Without
    `triangulate` the graph is complete, and the result is the path-consistent closure. With
    `edges`, such as those of `kb.triangulation()`, the graph is those and the constrained pairs.

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([(i, "before", (i + 1) % 50) for i in range(50)])
    >>> result = partial_weak_consistency(kb)
    >>> result.consistent, result.edges, result.triangles
    (False, 97, 48)
    """
    solver = _Solver(kb, triangulate, Search(timeout, None), edges)
    matrix = solver.labels.matrix()
    consistent = not solver.labels.has_empty_label and solver.close(matrix, solver.edges)
    return solver.result(consistent, matrix)


def horn_search(
    kb: KnowledgeBase,
    *,
    triangulate: bool = True,
    timeout: float | None = None,
    max_nodes: int | None = None,
) -> PartialConsistency:
    """Decide a qualitative base by splitting labels into ORD-Horn pieces, with PWC at each node.

    Chmeiss and Condotta 2011, function Consistency. If the base is consistent, so is `network`,
    a refinement of it.

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([("w", "d|di", "x"), ("w", "d|di", "y"), ("x", "d|di", "z")])
    >>> _ = kb.add_all([("w", "s|si", "z"), ("x", "f|fi", "y"), ("y", "o|oi", "z")])
    >>> partial_weak_consistency(kb).consistent, horn_search(kb).consistent
    (True, False)
    """
    solver = _Solver(kb, triangulate, Search(timeout, max_nodes))
    root, leaf = solver.labels.matrix(), None
    if not solver.labels.has_empty_label and solver.close(root, solver.edges):
        leaf = next(solver.search.leaves(root, solver.choices, solver.extend), None)
    return solver.result(leaf is not None, root if leaf is None else leaf)
