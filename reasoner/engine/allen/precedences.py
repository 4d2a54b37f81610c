"""Orderings between endpoints as a graph, with a time for each endpoint that keeps them all.

Endpoint `e` has the views `2e` and `2e + 1`. The second is its mirror image, in which time and the
arcs run backwards, so that one routine serves both directions.
"""

import cython
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.records import Arc
    from reasoner.engine.common import Fallible

ROOM = cython.declare(cython.int, 0)
CYCLE = cython.declare(cython.int, 1)
TOO_FAR = cython.declare(cython.int, 2)


@cython.final
@cython.cclass
class Precedences:
    """A strict arc needs a gap of one. Taking an arc away leaves the times valid."""

    arcs: vector[vector[Arc]]  # that leave each view
    tails: vector[cython.int]  # the tail of each arc, oldest first
    times: vector[cython.longlong]
    moved: vector[cython.int]  # views, until the owner clears it
    push: vector[cython.longlong]  # how far each reached view has to move
    reached: vector[cython.int]
    frontier: priority_queue[pair[cython.longlong, cython.int]]
    arcs_visited: cython.longlong

    def __init__(self, times: list[int]) -> None:
        time: cython.longlong
        for time in times:
            self.times.push_back(time)
            self.times.push_back(-time)
        self.arcs.resize(self.times.size())
        self.push.assign(self.times.size(), 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def add(self, tail: cython.int, arc: Arc) -> cython.bint:
        """Add an arc and its mirror image. False, and nothing is done, if no times can keep it."""
        if not self.make_room(tail, arc):
            return False
        self.arcs[tail].push_back(arc)
        self.arcs[arc.head ^ 1].push_back(Arc(tail ^ 1, arc.key, arc.atom, arc.is_strict))
        self.tails.push_back(tail)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def keep_oldest(self, count: cython.size_t) -> cython.void:
        while self.tails.size() > count:
            self.arcs[self.arcs[self.tails.back()].back().head ^ 1].pop_back()
            self.arcs[self.tails.back()].pop_back()
            self.tails.pop_back()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def make_room(self, tail: cython.int, arc: Arc) -> cython.bint:
        """Push the head on or the tail back, whichever turns out to move less."""
        lack: cython.longlong = self.times[tail] + arc.is_strict - self.times[arc.head]
        first: cython.int = arc.head
        last: cython.int = tail
        outcome: cython.int = TOO_FAR if lack > 0 else ROOM
        if self.arcs[tail ^ 1].size() < self.arcs[first].size():
            first, last = last ^ 1, first ^ 1
        budget: cython.longlong = 1 + self.arcs[first].size()  # enough to move that end alone
        while outcome == TOO_FAR:
            outcome = self.explore(first, last, lack, budget)
            for view in self.reached:
                if outcome == ROOM:
                    self.times[view] += self.push[view]
                    self.times[view ^ 1] = -self.times[view]
                    self.moved.push_back(view)
                self.push[view] = 0
            first, last, budget = last ^ 1, first ^ 1, 2 * budget
        return outcome == ROOM

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def explore(
        self, first: cython.int, last: cython.int, lack: cython.longlong, budget: cython.longlong
    ) -> cython.int:
        """Find how far each view moves if `first` does; `last` must not."""
        limit: cython.longlong = self.arcs_visited + budget
        self.reached.clear()
        while not self.frontier.empty():
            self.frontier.pop()
        self.reach(first, lack)
        while not self.frontier.empty():
            distance, view = self.frontier.top().first, self.frontier.top().second
            self.frontier.pop()
            if distance < self.push[view]:
                continue
            if self.arcs_visited + cython.cast(cython.longlong, self.arcs[view].size()) > limit:
                return TOO_FAR
            self.arcs_visited += 1 + self.arcs[view].size()
            for arc in self.arcs[view]:
                needed: cython.longlong = self.times[view] + distance - self.times[arc.head]
                if needed + arc.is_strict > self.push[arc.head]:
                    if arc.head == last:
                        return CYCLE
                    self.reach(arc.head, needed + arc.is_strict)
        return ROOM

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def reach(self, view: cython.int, distance: cython.longlong) -> Fallible:
        if not self.push[view]:
            self.reached.push_back(view)
        self.push[view] = distance
        self.frontier.push(pair[cython.longlong, cython.int](distance, view))
