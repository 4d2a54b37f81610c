"""Greedy elimination orders on a bit matrix, for graphs of up to a few thousand vertices."""

from collections.abc import Callable

import cython
from cython.cimports.libcpp.vector import vector

from reasoner.deadline import check_deadline

if not cython.compiled:
    from reasoner.engine.allen.records import count_bits, lowest_bit
    from reasoner.engine.allen.tables import NONE, run_poll
    from reasoner.engine.allen.tuning import EDGES_BETWEEN_POLLS, MIN_FILL_LIMIT


@cython.final
@cython.cclass
class Elimination:
    size: cython.int
    words: cython.int
    rows: vector[cython.ulonglong]  # neighbours not yet eliminated
    neighbours: vector[cython.int]  # the result of `list_neighbours`
    order: vector[cython.int]
    edges: vector[cython.int]  # of the triangulation, as consecutive pairs of vertices

    def __init__(self, size: cython.int) -> None:
        self.size, self.words = size, (size + 63) // 64
        self.rows.assign(size * self.words, 0)

    @cython.cfunc
    def join(self, first: cython.int, second: cython.int) -> cython.void:
        one: cython.ulonglong = 1
        self.rows[first * self.words + (second >> 6)] |= one << (second & 63)
        self.rows[second * self.words + (first >> 6)] |= one << (first & 63)

    @cython.cfunc
    def list_neighbours(self, vertex: cython.int) -> cython.void:
        self.neighbours.clear()
        for word in range(self.words):
            rest: cython.ulonglong = self.rows[vertex * self.words + word]
            while rest:
                self.neighbours.push_back(64 * word + lowest_bit(rest))
                rest &= rest - 1

    @cython.cfunc
    def cost(self, vertex: cython.int) -> cython.int:
        """The degree, plus twice the fill that eliminating the vertex would add."""
        total: cython.int = 0
        own = vertex * self.words
        if self.size > MIN_FILL_LIMIT:
            for word in range(self.words):
                total += count_bits(self.rows[own + word])
            return total
        self.list_neighbours(vertex)
        for other in self.neighbours:
            for word in range(self.words):
                total += count_bits(self.rows[own + word] & ~self.rows[other * self.words + word])
        return total

    @cython.cfunc
    def run(self, poll: Callable[[], None]) -> cython.void:
        one: cython.ulonglong = 1
        costs: vector[cython.int] = vector[cython.int](self.size)
        clique: vector[cython.int]
        for vertex in range(self.size):
            costs[vertex] = self.cost(vertex)
        until_poll: cython.longlong = EDGES_BETWEEN_POLLS
        for step in range(self.size):
            if until_poll < 0:
                until_poll = EDGES_BETWEEN_POLLS
                run_poll(poll)
            best = NONE
            for vertex in range(self.size):
                if costs[vertex] != NONE and (best == NONE or costs[vertex] < costs[best]):
                    best = vertex
            costs[best] = NONE
            self.order.push_back(best)
            self.list_neighbours(best)
            clique = self.neighbours
            until_poll -= self.size + clique.size() * clique.size()
            for other in clique:
                self.edges.push_back(best)
                self.edges.push_back(other)
                for word in range(self.words):
                    self.rows[other * self.words + word] |= self.rows[best * self.words + word]
                self.rows[other * self.words + (other >> 6)] &= ~(one << (other & 63))
                self.rows[other * self.words + (best >> 6)] &= ~(one << (best & 63))
            left: cython.size_t = self.size - step - 1
            for other in clique:  # once all that are left form a clique, any order will do
                costs[other] = 0 if clique.size() == left else self.cost(other)


def elimination_order(
    size: int, edges: list[tuple[int, int]]
) -> tuple[list[int], list[tuple[int, int]]]:
    """A greedy min-fill order of the vertices below `size`, and the triangulation's edges."""
    elimination = Elimination(size)
    for first, second in edges:
        if not (0 <= first < size and 0 <= second < size and first != second):
            raise ValueError(f"({first}, {second}) is not an edge among {size} vertices")
        elimination.join(first, second)
    elimination.run(check_deadline)
    ends = list(elimination.edges)
    return list(elimination.order), list(zip(ends[::2], ends[1::2], strict=True))
