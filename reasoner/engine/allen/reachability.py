"""Reachability by way of hubs (partial 2-hop labels): a word of bits for the hubs before each view.

In a graph with hubs most long paths pass one, so the ends of a few show most implied orderings, at
a cost that does not grow with the square of the graph.
"""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.precedences import Precedences
    from reasoner.engine.allen.records import Arc, HubBits, Visit
    from reasoner.engine.allen.tables import NONE
    from reasoner.engine.common import Fallible

UNKNOWN = cython.declare(cython.int, 0)
WEAK = cython.declare(cython.int, 1)
STRICT = cython.declare(cython.int, 2)


@cython.final
@cython.cclass
class Reachability:
    graph: Precedences
    hub_bits: vector[HubBits]  # for each view
    old_views: vector[cython.int]  # the changes, for `keep_oldest`
    old_bits: vector[HubBits]
    due: vector[cython.int]  # views whose arcs have yet to hand their bits on
    is_due: vector[cython.uchar]
    visits: vector[Visit]  # those of `find_path`; the last is the path's end
    visited: vector[cython.uchar]  # for each view: UNKNOWN, or how strictly it was reached

    def __init__(self, graph: Precedences, endpoints: list[int]) -> None:
        self.graph = graph
        self.hub_bits.assign(graph.arcs.size(), HubBits(0, 0))
        self.is_due.assign(graph.arcs.size(), False)
        self.visited.assign(graph.arcs.size(), UNKNOWN)
        bit: cython.ulonglong = 1
        for endpoint in endpoints:
            self.hub_bits[2 * endpoint].weakly = self.hub_bits[2 * endpoint + 1].weakly = bit
            bit <<= 1

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def order(self, first: cython.int, last: cython.int) -> cython.int:
        """How strictly one view precedes another by way of a hub."""
        ahead, behind = self.hub_bits[first ^ 1], self.hub_bits[last]
        if ahead.weakly & behind.strictly | ahead.strictly & behind.weakly:
            return STRICT
        return WEAK if ahead.weakly & behind.weakly else UNKNOWN

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def take_in(self, tail: cython.int, arc: Arc) -> Fallible:
        """Record a new arc of the graph. `spread` finishes the work."""
        self.hand_on(tail, arc.head, arc.is_strict)
        self.hand_on(arc.head ^ 1, tail ^ 1, arc.is_strict)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def spread(self) -> Fallible:
        index: cython.size_t = 0
        while index < self.due.size():
            view = self.due[index]
            index += 1
            self.is_due[view] = False
            self.graph.arcs_visited += self.graph.arcs[view].size()
            for arc in self.graph.arcs[view]:
                self.hand_on(view, arc.head, arc.is_strict)
        self.due.clear()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def hand_on(self, tail: cython.int, head: cython.int, is_strict: cython.bint) -> Fallible:
        source, old = self.hub_bits[tail], self.hub_bits[head]
        strictly: cython.ulonglong = source.weakly if is_strict else source.strictly
        if source.weakly & ~old.weakly | strictly & ~old.strictly:
            self.old_views.push_back(head)
            self.old_bits.push_back(old)
            self.hub_bits[head] = HubBits(old.weakly | source.weakly, old.strictly | strictly)
            if not self.is_due[head]:
                self.is_due[head] = True
                self.due.push_back(head)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep_oldest(self, changes: cython.size_t) -> cython.void:
        while self.old_views.size() > changes:
            self.hub_bits[self.old_views.back()] = self.old_bits.back()
            self.old_views.pop_back()
            self.old_bits.pop_back()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def may_precede(self, first: cython.int, last: cython.int) -> cython.bint:
        """False if no path can lead from one view to another."""
        return self.graph.times[first] <= self.graph.times[last] and not (
            self.hub_bits[first].weakly & ~self.hub_bits[last].weakly
            | self.hub_bits[last ^ 1].weakly & ~self.hub_bits[first ^ 1].weakly
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def find_path(self, first: cython.int, last: cython.int, is_strict: cython.bint) -> Fallible:
        """Leave in `visits` a shortest path between two views. There must be one."""
        self.visits.clear()
        self.visits.push_back(Visit(Arc(first, NONE, 0, False), NONE, not is_strict))
        index: cython.int = 0
        while not (self.visits.back().arc.head == last and self.visits.back().is_strict_enough):
            visit = self.visits[index]
            for arc in self.graph.arcs[visit.arc.head]:
                self.graph.arcs_visited += 1
                is_enough: cython.bint = visit.is_strict_enough or arc.is_strict
                if self.visited[arc.head] < WEAK + is_enough and self.may_precede(arc.head, last):
                    self.visited[arc.head] = WEAK + is_enough
                    self.visits.push_back(Visit(arc, index, is_enough))
                    if arc.head == last and is_enough:
                        break
            index += 1
        for visit in self.visits:
            self.visited[visit.arc.head] = UNKNOWN
