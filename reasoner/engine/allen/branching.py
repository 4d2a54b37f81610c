"""Which asserted edge to split next: the most active, as in VSIDS."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.network import Network
    from reasoner.engine.allen.records import Entry, Retired
    from reasoner.engine.allen.tables import NONE, horn_hull, looseness, loosest_piece
    from reasoner.engine.allen.tuning import BUMP_GROWTH, CANDIDATES, LOOSENESS_OFFSET
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class Branching:
    """An edge is settled once the ORD-Horn hull of its label lies within what was asserted.

    Edges are admitted in breadth-first layers, and only those admitted compete. On a long graph
    that keeps the decisions behind a conflict close together, so that a backjump undoes little.
    """

    network: Network
    entries: vector[Entry]  # in the order of their layers
    entry_of: vector[cython.int]  # for each key
    admitted: cython.int  # how many of `entries`
    heap: vector[cython.int]
    retired: vector[Retired]  # settled, and so out of the heap until the search backtracks
    bump: cython.double

    def __init__(self, network: Network) -> None:
        self.network, self.bump = network, 1
        self.entry_of.assign(network.labels.size(), NONE)

    @cython.cfunc
    def add(
        self, key: cython.int, given: cython.int, activity: cython.double, layer: cython.int
    ) -> cython.void:
        self.entry_of[key] = self.entries.size()
        self.entries.push_back(Entry(key, given, activity, layer, NONE))

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def is_settled(self, index: cython.int) -> cython.bint:
        entry = self.entries[index]
        return not horn_hull[self.network.labels[entry.key]] & ~entry.given

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-2)
    def most_active(self, level: cython.int) -> cython.int:
        """One of the most active unsettled entries that have been admitted, or NONE."""
        while not self.heap.empty():
            top = self.heap[0]
            if not self.is_settled(top):
                return self.tightest_near_the_top()
            last = self.heap.back()
            self.heap.pop_back()
            if not self.heap.empty():
                self.sink(last)
            self.entries[top].place = NONE
            self.retired.push_back(Retired(top, level))
        return NONE

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def tightest_near_the_top(self) -> cython.int:
        best = self.heap[0]
        best_score: cython.double = 0
        for place in range(min(self.heap.size(), CANDIDATES)):
            entry = self.entries[self.heap[place]]
            label: cython.int = self.network.labels[entry.key]
            piece = loosest_piece(entry.given, label, 0)
            branches = looseness[piece] + looseness[horn_hull[label & ~piece]]
            score: cython.double = entry.activity / (branches + LOOSENESS_OFFSET)
            if score > best_score and not self.is_settled(self.heap[place]):
                best, best_score = self.heap[place], score
        return best

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def admit_layer(self) -> cython.bint:
        """Let the edges of the next layer compete. False if there is none left."""
        count: cython.int = self.entries.size()
        first = self.admitted
        while (
            self.admitted < count and self.entries[self.admitted].layer == self.entries[first].layer
        ):
            self.offer(self.admitted)
            self.admitted += 1
        return first < count

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def backtrack(self, level: cython.int) -> Fallible:
        while not self.retired.empty() and self.retired.back().level > level:
            self.offer(self.retired.back().entry)
            self.retired.pop_back()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def restart(self) -> cython.void:
        for index in self.heap:
            self.entries[index].place = NONE
        self.heap.clear()
        self.retired.clear()
        self.admitted = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def bump_activities(self, keys: cython.pointer[vector[cython.int]]) -> cython.void:
        """Favour the edges behind the latest conflict."""
        for key in keys[0]:
            index = self.entry_of[key]
            if index != NONE:
                self.entries[index].activity += self.bump
                if self.entries[index].place != NONE:
                    self.rise(index, self.entries[index].place)
        self.bump *= BUMP_GROWTH
        if self.bump > 1e100:
            for index in range(self.entries.size()):
                self.entries[index].activity /= self.bump
            self.bump = 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def offer(self, index: cython.int) -> Fallible:
        self.heap.push_back(index)
        self.rise(index, self.heap.size() - 1)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def is_more_active(self, index: cython.int, other: cython.int) -> cython.bint:
        return self.entries[index].activity > self.entries[other].activity

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def put(self, index: cython.int, place: cython.int) -> cython.void:
        self.heap[place], self.entries[index].place = index, place

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def rise(self, index: cython.int, place: cython.int) -> cython.void:
        while place and self.is_more_active(index, self.heap[(place - 1) // 2]):
            self.put(self.heap[(place - 1) // 2], place)
            place = (place - 1) // 2
        self.put(index, place)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def sink(self, index: cython.int) -> cython.void:
        """Put an entry at the top of the heap, and let it sink to its place."""
        size: cython.int = self.heap.size()
        place: cython.int = 0
        while 2 * place + 1 < size:
            child: cython.int = 2 * place + 1
            child += child + 1 < size and self.is_more_active(
                self.heap[child + 1], self.heap[child]
            )
            if not self.is_more_active(self.heap[child], index):
                break
            self.put(self.heap[child], place)
            place = child
        self.put(index, place)
