"""Feasible relations of all pairs: each solution proves many, and search settles the rest."""

import cython
from cython.cimports.libcpp.vector import vector

from reasoner.algebra import allen

if not cython.compiled:
    from reasoner.engine.allen.dense import DenseNetwork
    from reasoner.engine.allen.placement import Placement
    from reasoner.engine.allen.records import Edge, Literal
    from reasoner.engine.allen.searches import MatrixSearch
    from reasoner.engine.allen.tables import NONE, converse, horn_masks
    from reasoner.engine.allen.tuning import TRIANGLES_A_STEP, WALKS
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class ProvenRelations:
    """The relations seen in some solution so far, and ways to see more without a search."""

    network: DenseNetwork
    placement: Placement
    size: cython.int
    proven: vector[cython.ushort]
    given: vector[vector[Edge]]  # the asserted edges of each interval, with it as the first
    by_signs: vector[cython.int]  # the basic relation for each way to compare four endpoints
    position: vector[cython.int]  # of each endpoint: odd, so that the even places lie between
    places: cython.int
    free_below: vector[cython.int]  # for each place: the lower ones open to the moving endpoint
    zones: vector[cython.int]  # the result of `find_zones`

    def __init__(self, search: MatrixSearch) -> None:
        self.network, self.placement = search.matrix, search.placement
        self.size = search.matrix.size
        self.proven.assign(self.size * self.size, 0)
        self.given.resize(self.size)
        for edge in search.edges:
            self.given[edge.first].push_back(edge)
            self.given[edge.second].push_back(Edge(edge.second, edge.first, converse(edge.mask)))
        self.zones.resize(6)
        self.by_signs.assign(81, 0)
        for index, (a, b, c, d) in enumerate(allen.PLACEMENTS):
            self.by_signs[signs(a, b, c, d)] = 1 << index

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def relation(self, endpoint: cython.int, place: cython.int, other: cython.int) -> cython.int:
        """The relation of an endpoint's interval to another, with that endpoint at `place`."""
        start, end = place, self.position[endpoint ^ 1]
        if endpoint & 1:
            start, end = end, start
        return self.by_signs[
            signs(start, end, self.position[2 * other], self.position[2 * other + 1])
        ]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unproven(self, row: cython.int, column: cython.int) -> cython.int:
        seen = self.proven[row * self.size + column]
        return (
            self.network.label(row, column)
            & ~seen
            & ~converse(self.proven[column * self.size + row])
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def harvest(self) -> Fallible:
        """Take what a successful search proves, and walk on to solutions near it."""
        self.placement.read_labels()
        self.placement.shuffle()
        self.position, self.places = self.placement.position, 2 * self.size
        self.respace()
        for _ in range(WALKS):
            for endpoint in range(2 * self.size):
                self.move(endpoint)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def respace(self) -> Fallible:
        self.free_below.assign(self.places, 0)
        for position in self.position:
            self.free_below[position] = 1
        rank: cython.int = 0
        for place in range(self.places):
            rank += self.free_below[place]
            self.free_below[place] = 2 * rank - 1
        for endpoint in range(2 * self.size):
            self.position[endpoint] = self.free_below[self.position[endpoint]]
        self.places = 2 * rank + 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def find_zones(self, other: cython.int, low: cython.int, high: cython.int) -> cython.void:
        """Cut the places from `low` up to `high` into five runs, at another interval's ends."""
        self.zones[0], self.zones[5] = low, high
        for cut in range(4):
            self.zones[cut + 1] = min(max(self.position[2 * other + cut // 2] + cut % 2, low), high)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def move(self, endpoint: cython.int) -> Fallible:
        """Record the relations at every place that the facts leave to an endpoint; go to one."""
        row = endpoint >> 1
        low: cython.int = self.position[endpoint ^ 1] + 1 if endpoint & 1 else 0
        high: cython.int = self.places if endpoint & 1 else self.position[endpoint ^ 1]
        self.network.spend(TRIANGLES_A_STEP * self.size)
        self.count_free_places(endpoint, low, high)
        for other in range(self.size):
            self.find_zones(other, low, high)
            for zone in range(5):
                if self.free_below[self.zones[zone + 1]] > self.free_below[self.zones[zone]]:
                    seen = self.relation(endpoint, self.zones[zone], other)
                    self.proven[row * self.size + other] |= seen
        pick = self.placement.random_below(self.free_below[high])
        while self.free_below[low + 1] <= pick:
            low += 1
        self.position[endpoint] = low
        self.respace()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def count_free_places(
        self, endpoint: cython.int, low: cython.int, high: cython.int
    ) -> Fallible:
        self.free_below.assign(self.places + 1, 0)  # at first: the change in facts violated
        for edge in self.given[endpoint >> 1]:
            self.find_zones(edge.second, low, high)
            for zone in range(5):
                if not self.relation(endpoint, self.zones[zone], edge.second) & edge.mask:
                    self.free_below[self.zones[zone]] += 1
                    self.free_below[self.zones[zone + 1]] -= 1
        violated: cython.int = 0
        free: cython.int = 0
        for place in range(low, high + 1):
            violated += self.free_below[place]
            self.free_below[place] = free
            free += violated == 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def sign(first: cython.int, second: cython.int) -> cython.int:
    return cython.cast(cython.int, first > second) + cython.cast(cython.int, first >= second)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def signs(a: cython.int, b: cython.int, c: cython.int, d: cython.int) -> cython.int:
    starts: cython.int = 3 * sign(a, c) + sign(a, d)
    return 9 * starts + 3 * sign(b, c) + sign(b, d)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def loosest_horn_subset(mask: cython.int) -> cython.int:
    """A search splits asserted edges only, so what is tried on another must need no splitting."""
    for horn in horn_masks:
        if not horn & ~mask:
            return horn
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(-1)
def settle_all(search: MatrixSearch, seen: ProvenRelations) -> cython.bint:
    if not search.search(Literal(NONE, 0)):
        return False
    seen.harvest()
    search.learner.backtrack(0)
    for row in range(seen.size):
        for column in range(row):
            while seen.unproven(row, column):
                tried = loosest_horn_subset(seen.unproven(row, column))
                if search.search(search.matrix.literal(row, column, tried)):
                    seen.harvest()
                search.learner.backtrack(0)
    return True


def narrow_to_feasible(search: MatrixSearch) -> DenseNetwork | None:
    """The minimal network of a search on the complete graph, or None if it has no solution."""
    seen = ProvenRelations(search)
    consistent: cython.bint
    with cython.nogil:
        consistent = settle_all(search, seen)
    return search.matrix if consistent else None
