"""Longest paths from one node, kept as bounds come and go (Ramalingam and Reps; Cesta and Oddi).

The two trees of the origin hold each node's earliest and latest time. A new bound moves what it
improves, and a dropped one has the subtree under it worked out again. Planners drop the bounds
that they have just added, so what those overwrote is kept, to be put back with no search.
"""

import cython
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.common import Array, require
    from reasoner.engine.endpoints.bounds import NONE, Bounds
    from reasoner.engine.endpoints.records import Overwritten, Time, tiny_time
    from reasoner.engine.endpoints.tuning import RECENT_BOUNDS

ROOT = cython.declare(cython.int, -2)


@cython.final
@cython.cclass
class Tree:
    """The paths from the root in direction 0, or to it in direction 1. All avoid the origin."""

    graph: Bounds
    root: cython.int
    direction: cython.int
    gap: Array[Time]
    parent: Array[cython.int]  # the last bound of the path; NONE if there is no path
    is_due: vector[cython.uchar]
    frontier: priority_queue[pair[Time, cython.int]]  # least slack first, so each is final
    cut: vector[cython.int]
    seen: cython.longlong  # how many of the graph's events; NONE if it must start afresh
    is_relied_on: cython.bint
    recent: vector[cython.int]  # the bounds of the last catching up, if it only added a few
    overwritten: vector[Overwritten]  # by the bounds in `recent`

    def __init__(self, graph: Bounds, root: cython.int, direction: cython.int) -> None:
        self.graph, self.root, self.direction, self.seen = graph, root, direction, NONE

    @cython.cfunc
    def copy_from(self, other: "Tree") -> cython.void:
        if other.seen >= self.graph.first_event and other.frontier.empty():
            self.gap, self.parent, self.seen = other.gap, other.parent, other.seen
            self.is_relied_on = True  # it can now answer without catching up

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def reaches(self, node: cython.int) -> cython.bint:
        return node < cython.cast(cython.int, self.parent.size()) and self.parent[node] != NONE

    @cython.cfunc
    def catch_up(self) -> cython.void:
        """Every bound must be in force."""
        self.catch_up_for(NONE)

    @cython.cfunc
    def catch_up_for(self, wanted: cython.int) -> cython.void:
        """Catch up until one node's path is known. The rest waits, as it may never be needed."""
        graph, seen = self.graph, self.seen
        if self.is_whole():
            return
        self.seen = NONE  # which stands if a timeout comes
        if seen < graph.first_event:
            self.start_afresh()
            wanted = NONE
        elif seen == graph.event_count() or not self.follow_events(seen - graph.first_event):
            wanted = NONE  # the frontier is in the order of times that may since have moved
        self.spread(wanted)
        self.seen, self.is_relied_on = graph.event_count(), True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def is_whole(self) -> cython.bint:
        return self.seen == self.graph.event_count() and self.frontier.empty()

    @cython.cfunc
    def check_invariants(self) -> cython.void:
        graph = self.graph
        for node in range(self.parent.size() if self.is_whole() else 0):
            index = self.parent[node]
            if index >= 0:
                above = graph.bounds[index].ends[self.direction]
                require(
                    graph.is_in_force(index) and self.reaches(above), "a path leads to the root"
                )
                through: Time = self.gap[above] + graph.bounds[index].gap
                require(not through < self.gap[node], "a path is as long as its gap says")
            index = graph.heads[4 * node + self.direction] if self.reaches(node) else NONE
            while index != NONE:
                other = graph.bounds[index].ends[1 - self.direction]
                onward: Time = self.gap[node] + graph.bounds[index].gap
                if other and graph.is_in_force(index):
                    require(
                        self.reaches(other) and not self.gap[other] < onward, "no path is longer"
                    )
                index = graph.bounds[index].next[self.direction]

    @cython.cfunc
    def grow(self) -> cython.void:
        if self.is_due.size() < self.graph.time.size():
            self.gap.resize(self.graph.time.size())
            self.parent.resize(self.graph.time.size(), NONE)
            self.is_due.resize(self.graph.time.size())

    @cython.cfunc
    def start_afresh(self) -> cython.void:
        self.graph.keep_events()
        self.graph.reserve(self.root)
        self.graph.touched.has_all |= self.is_relied_on
        self.graph.rewindowed.has_all |= self.root == 0
        self.parent.resize(0)
        self.is_due.clear()
        self.forget_recent()
        self.frontier = priority_queue[pair[Time, cython.int]]()
        self.grow()
        self.is_relied_on = False
        self.settle(self.root, tiny_time(0), ROOT)

    @cython.cfunc
    def follow_events(self, first: cython.size_t) -> cython.bint:
        """Take in the events from `first` on. True if no earlier work was left over."""
        graph = self.graph
        self.grow()
        self.take_back_recent(first)
        was_done = self.frontier.empty()
        self.cut.clear()
        for position in range(first, graph.events.size()):
            event = graph.events[position]
            if not event.came and self.parent[event.ends[1 - self.direction]] == event.bound:
                self.cut_below(event.ends[1 - self.direction])
        for node in self.cut:
            graph.poll()
            index = graph.heads[4 * node + 1 - self.direction]
            while index != NONE:
                self.relax(index)
                index = graph.bounds[index].next[1 - self.direction]
        is_small = (
            was_done and self.cut.empty() and graph.events.size() - first <= 2 * RECENT_BOUNDS
        )
        for position in range(first, graph.events.size()):
            index = graph.events[position].bound
            if graph.events[position].came and graph.is_in_force(index):
                if is_small:
                    self.recent.push_back(index)
                self.relax(index)
        return was_done

    @cython.cfunc
    def take_back_recent(self, first: cython.size_t) -> cython.void:
        """Go back to before the recent bounds, if all of them have gone."""
        for index in self.recent:
            if not self.has_gone(index, first):
                self.overwritten.clear()
        while not self.overwritten.empty() and not self.frontier.empty():
            self.is_due[self.frontier.top().second] = False
            self.frontier.pop()
        while not self.overwritten.empty():
            old = cython.address(self.overwritten[self.overwritten.size() - 1])
            self.gap[old[0].node], self.parent[old[0].node] = old[0].gap, old[0].parent
            self.graph.steps += 1
            self.log_change(old[0].node)
            self.overwritten.pop_back()
        self.recent.clear()

    @cython.cfunc
    @cython.exceptval(check=False)
    def has_gone(self, index: cython.int, first: cython.size_t) -> cython.bint:
        last = min(self.graph.events.size(), first + 4 * RECENT_BOUNDS)
        for position in range(first, last):
            if self.graph.events[position].bound == index:
                return not self.graph.events[position].came
        return False

    @cython.cfunc
    def forget_recent(self) -> cython.void:
        self.recent.clear()
        self.overwritten.clear()

    @cython.cfunc
    def cut_below(self, top: cython.int) -> cython.void:
        graph = self.graph
        done = self.cut.size()
        self.parent[top] = NONE
        self.cut.push_back(top)
        while done < self.cut.size():
            node = self.cut[done]
            done += 1
            self.log_change(node)
            index = graph.heads[4 * node + self.direction]
            while index != NONE:
                graph.steps += 1
                other = graph.bounds[index].ends[1 - self.direction]
                if self.parent[other] == index:
                    self.parent[other] = NONE
                    self.cut.push_back(other)
                index = graph.bounds[index].next[self.direction]

    @cython.cfunc
    @cython.inline
    def relax(self, index: cython.int) -> cython.void:
        bound = cython.address(self.graph.bounds[index])
        above, node = bound[0].ends[self.direction], bound[0].ends[1 - self.direction]
        self.graph.steps += 1
        if node and self.parent[above] != NONE:
            gap: Time = self.gap[above] + bound[0].gap
            if self.parent[node] == NONE or self.gap[node] < gap:
                assert node != self.root, "the bounds in force close no cycle"
                self.settle(node, gap, index)

    @cython.cfunc
    def settle(self, node: cython.int, gap: Time, parent: cython.int) -> cython.void:
        if not self.recent.empty():
            self.overwritten.push_back(Overwritten(self.gap[node], node, self.parent[node]))
        self.gap[node] = gap
        self.parent[node], self.is_due[node] = parent, True
        self.frontier.push(
            pair[Time, cython.int](gap - self.graph.height(node, self.direction), node)
        )
        self.log_change(node)

    @cython.cfunc
    @cython.inline
    def log_change(self, node: cython.int) -> cython.void:
        if self.is_relied_on:
            self.graph.touched.add_owner(node)
        if self.root == 0:
            self.graph.rewindowed.add_owner(node)

    @cython.cfunc
    def spread(self, wanted: cython.int) -> cython.void:
        graph = self.graph
        while not self.frontier.empty():
            if wanted != NONE and self.reaches(wanted):
                rank: Time = self.gap[wanted] - graph.height(wanted, self.direction)
                if not rank < self.frontier.top().first:  # ranks only fall along a path
                    return
            node: cython.int = self.frontier.top().second
            self.frontier.pop()
            if self.is_due[node]:
                self.is_due[node] = False
                graph.poll()
                index = graph.heads[4 * node + self.direction]
                while index != NONE:
                    self.relax(index)
                    index = graph.bounds[index].next[self.direction]
