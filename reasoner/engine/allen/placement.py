"""Turning a path-consistent ORD-Horn network into a solution."""

import cython
from cython.cimports.libcpp.vector import vector

from reasoner.algebra import endpoints

if not cython.compiled:
    from reasoner.engine.allen.dense import ABSENT, DenseNetwork
    from reasoner.engine.allen.tables import NONE
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class Placement:
    """Positions for all endpoints, distinct unless the labels force them to coincide.

    Such a solution takes a basic relation of highest dimension from each label, and one exists in
    every topological order of the endpoints (Ligozat, 1996). Interval `i` has endpoints `2i` and
    `2i + 1`.
    """

    network: DenseNetwork
    not_later: vector[cython.int]  # masks in which one endpoint of the row is <= one of the column
    not_earlier: vector[cython.int]
    leader: vector[cython.int]  # of each endpoint's group of equals
    successors: vector[vector[cython.int]]
    position: vector[cython.int]
    state: cython.ulonglong

    def __init__(self, network: DenseNetwork, seed: cython.int) -> None:
        self.network, self.state = network, 2 * seed + 1
        for pair in range(4):
            self.not_later.push_back(endpoints.atom_mask((pair >> 1, 2 + (pair & 1), False)))
            self.not_earlier.push_back(endpoints.atom_mask((2 + (pair & 1), pair >> 1, False)))
        self.leader.resize(2 * network.size)
        self.successors.resize(2 * network.size)
        self.position.resize(2 * network.size)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def random_below(self, limit: cython.int) -> cython.int:
        self.state ^= self.state << 13  # Marsaglia's xorshift
        self.state ^= self.state >> 7
        self.state ^= self.state << 17
        return (self.state >> 8) % limit

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def group_of(self, endpoint: cython.int) -> cython.int:
        while self.leader[endpoint] != endpoint:
            self.leader[endpoint] = self.leader[self.leader[endpoint]]
            endpoint = self.leader[endpoint]
        return endpoint

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def read_labels(self) -> Fallible:
        """Collect the orderings of endpoints that the labels force."""
        for endpoint in range(2 * self.network.size):
            self.leader[endpoint] = endpoint
            self.successors[endpoint].clear()
        for row in range(self.network.size):
            self.successors[2 * row].push_back(2 * row + 1)
            for column in range(row):
                label = self.network.label(row, column)
                for pair in range(0 if label == ABSENT else 4):
                    first, second = 2 * row + (pair >> 1), 2 * column + (pair & 1)
                    if not label & ~(self.not_later[pair] & self.not_earlier[pair]):
                        self.leader[self.group_of(first)] = self.group_of(second)
                    elif not label & ~self.not_later[pair]:
                        self.successors[first].push_back(second)
                    elif not label & ~self.not_earlier[pair]:
                        self.successors[second].push_back(first)
        for endpoint in range(2 * self.network.size):
            group = self.group_of(endpoint)
            for later in self.successors[endpoint]:
                if group != endpoint:
                    self.successors[group].push_back(later)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def shuffle(self) -> Fallible:
        """Place the endpoints in a random topological order."""
        count: cython.int = self.leader.size()
        unplaced_before: vector[cython.int] = vector[cython.int](count)
        ready: vector[cython.int] = vector[cython.int]()
        for group in range(count):
            self.position[group] = NONE
            if self.leader[group] == group:
                for later in self.successors[group]:
                    unplaced_before[self.group_of(later)] += 1
        for group in range(count):
            if self.leader[group] == group and not unplaced_before[group]:
                ready.push_back(group)
        placed: cython.int = 0
        while not ready.empty():
            pick = self.random_below(ready.size())
            group = ready[pick]
            ready[pick] = ready.back()
            ready.pop_back()
            self.position[group] = placed
            placed += 1
            for later in self.successors[group]:
                unplaced_before[self.group_of(later)] -= 1
                if not unplaced_before[self.group_of(later)]:
                    ready.push_back(self.group_of(later))
        for endpoint in range(count):
            self.position[endpoint] = self.position[self.group_of(endpoint)]
