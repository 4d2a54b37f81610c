"""A level for each node, such that no bound leads down, but for those at the origin.

A path between two nodes then stays between their levels, which keeps a search for it local. The
nodes of a cycle share a level; others are kept apart where that is cheap.
"""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.common import require
    from reasoner.engine.endpoints.bounds import NONE, Bounds
    from reasoner.engine.endpoints.tuning import FIRST_BUDGET


@cython.final
@cython.cclass
class Levels:
    graph: Bounds
    level: vector[cython.longlong]
    seen: cython.longlong  # how many of the graph's events; NONE if it must start afresh
    is_waiting: vector[cython.uchar]  # for each bound: new, and so allowed to lead down
    is_marked: vector[cython.uchar]
    marked: vector[cython.int]
    is_worn: cython.bint  # bounds have come or gone since it was made, so it may be coarse

    def __init__(self, graph: Bounds) -> None:
        self.graph, self.seen = graph, NONE

    @cython.cfunc
    def catch_up(self) -> cython.void:
        """Every bound must be in force."""
        graph, seen = self.graph, self.seen
        self.level.resize(graph.time.size())
        self.is_marked.resize(graph.time.size())
        if seen == graph.event_count():
            return
        self.seen = NONE  # which stands if a timeout comes
        if seen < graph.first_event or not self.follow_events(seen - graph.first_event):
            self.start_afresh()
        self.seen = graph.event_count()

    @cython.cfunc
    def check_invariants(self) -> cython.void:
        graph = self.graph
        for index in range(graph.bounds.size() if self.seen == graph.event_count() else 0):
            tail, head = graph.bounds[index].ends[0], graph.bounds[index].ends[1]
            if graph.is_in_force(index) and tail and head:
                require(self.level[tail] <= self.level[head], "no bound leads down")

    @cython.cfunc
    def follow_events(self, first: cython.size_t) -> cython.bint:
        """Take in the events from `first` on. False if starting afresh would cost less."""
        graph = self.graph
        last_step: cython.longlong = graph.steps + 2 * graph.bounds.size()
        self.is_waiting.resize(graph.bounds.size())
        for position in range(first, graph.events.size()):
            self.is_waiting[graph.events[position].bound] = graph.events[position].came
        for position in range(first, graph.events.size()):
            index = graph.events[position].bound
            if self.is_waiting[index] and graph.is_in_force(index):
                self.place(index)
                self.is_worn = True
            self.is_waiting[index] = False
            if graph.steps > last_step:
                return False
            graph.poll()
        self.is_worn |= first < graph.events.size()
        return True

    @cython.cfunc
    def place(self, index: cython.int) -> cython.void:
        tail, head = self.graph.bounds[index].ends[0], self.graph.bounds[index].ends[1]
        if not tail or not head or tail == head or self.level[tail] < self.level[head]:
            return
        budget = FIRST_BUDGET
        if self.lift(index, 0, 1, budget) or self.lift(index, 1, 1, budget):
            return
        while self.level[tail] > self.level[head]:
            if not self.lift(index, 0, 0, budget):
                self.lift(index, 1, 0, budget)
            budget *= 4

    @cython.cfunc
    def lift(
        self,
        bound: cython.int,
        direction: cython.int,
        clearance: cython.int,
        budget: cython.longlong,
    ) -> cython.bint:
        """Move all that follows the bound in one direction clear of its other end, if it can."""
        graph = self.graph
        sign: cython.int = 1 - 2 * direction
        anchor = graph.bounds[bound].ends[direction]
        floor: cython.longlong = sign * self.level[anchor] + clearance
        last_step = graph.steps + budget
        self.unmark()
        self.mark(graph.bounds[bound].ends[1 - direction])
        done: cython.size_t = 0
        while done < self.marked.size():
            index = graph.heads[4 * self.marked[done] + direction]
            done += 1
            while index != NONE:
                graph.steps += 1
                other = graph.bounds[index].ends[1 - direction]
                if other and not self.is_waiting[index] and sign * self.level[other] < floor:
                    self.mark(other)
                if graph.steps > last_step or self.is_marked[anchor]:
                    return False
                index = graph.bounds[index].next[direction]
        for node in self.marked:
            self.level[node] = sign * floor
            graph.touched.add_owner(node)
        return True

    @cython.cfunc
    @cython.inline
    def mark(self, node: cython.int) -> cython.void:
        if not self.is_marked[node]:
            self.is_marked[node] = True
            self.marked.push_back(node)

    @cython.cfunc
    def unmark(self) -> cython.void:
        for node in self.marked:
            self.is_marked[node] = False
        self.marked.clear()

    @cython.cfunc
    def start_afresh(self) -> cython.void:
        """Kosaraju's components, each one level above the highest that leads to it."""
        graph = self.graph
        graph.keep_events()
        graph.touched.has_all |= not self.is_waiting.empty()
        self.is_waiting.assign(graph.bounds.size() + 1, False)
        finished = self.finishing_order()
        self.unmark()
        self.mark(0)
        self.level.assign(graph.time.size(), NONE)
        while not finished.empty():
            first = done = self.marked.size()
            self.mark(finished.back())
            finished.pop_back()
            level: cython.longlong = 0
            while done < self.marked.size():
                graph.poll()
                index = graph.heads[4 * self.marked[done] + 1]
                done += 1
                while index != NONE:
                    graph.steps += 1
                    self.mark(graph.bounds[index].ends[0])
                    level = max(level, self.level[graph.bounds[index].ends[0]] + 1)
                    index = graph.bounds[index].next[1]
            for position in range(first, done):
                self.level[self.marked[position]] = level
        self.unmark()
        self.is_worn = False

    @cython.cfunc
    def finishing_order(self) -> vector[cython.int]:
        graph = self.graph
        finished: vector[cython.int] = vector[cython.int]()
        path: vector[cython.int] = vector[cython.int]()  # nodes, each with its next bound
        self.unmark()
        self.mark(0)
        for root in range(cython.cast(cython.int, graph.time.size())):
            node: cython.int = root
            while not self.is_marked[node] or not path.empty():
                graph.poll()
                graph.steps += 1
                if not self.is_marked[node]:
                    self.mark(node)
                    path.push_back(node)
                    path.push_back(graph.heads[4 * node])
                index = path.back()
                path.pop_back()
                if index == NONE:
                    finished.push_back(path.back())
                    path.pop_back()
                else:
                    path.push_back(graph.bounds[index].next[0])
                    node = graph.bounds[index].ends[1]
        return finished
