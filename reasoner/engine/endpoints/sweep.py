"""Dijkstra's algorithm on slack, which the times keep from being negative (Cotton and Maler)."""

import cython
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import NONE, Bounds
    from reasoner.engine.endpoints.records import Time, tiny_time

# How an attempt to make room for a bound ends.
DONE = cython.declare(cython.int, 0)
CYCLE = cython.declare(cython.int, 1)
TOO_FAR = cython.declare(cython.int, 2)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def in_turn(turn: cython.longlong, node: cython.int) -> cython.longlong:
    """A node's place among equals in a queue. Breadth first finds a near goal on a long plateau."""
    return -(turn << 31 | node)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def node_in(place: cython.longlong) -> cython.int:
    return -place & 0x7FFFFFFF


@cython.final
@cython.cclass
class Sweep:
    """Direction 0 follows bounds towards later nodes, and direction 1 towards earlier ones."""

    graph: Bounds
    slack: vector[Time]  # the least total slack on a path from the source
    arrival: vector[cython.int]  # the last bound of that path
    state: vector[cython.uchar]  # 0 unseen, 1 reached, 2 final
    reached: vector[cython.int]
    frontier: priority_queue[pair[Time, cython.longlong]]  # by negated slack
    turn: cython.longlong
    detour: vector[cython.int]  # the path to the origin that last stopped a push

    def __init__(self, graph: Bounds) -> None:
        self.graph = graph

    @cython.cfunc
    def reset(self) -> cython.void:
        for node in self.reached:
            self.state[node] = 0
        self.reached.clear()
        self.turn = 0
        while not self.frontier.empty():
            self.frontier.pop()
        if self.state.size() < self.graph.time.size():
            self.slack.resize(self.graph.time.size())
            self.arrival.resize(self.graph.time.size())
            self.state.resize(self.graph.time.size())

    @cython.cfunc
    @cython.inline
    def offer(self, node: cython.int, slack: Time, bound: cython.int) -> cython.void:
        if not self.state[node]:
            self.state[node] = 1
            self.reached.push_back(node)
        elif not slack < self.slack[node]:
            return
        self.slack[node] = slack
        self.arrival[node] = bound
        self.turn += 1
        self.frontier.push(pair[Time, cython.longlong](-slack, in_turn(self.turn, node)))

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def nearest(self) -> cython.int:
        while not self.frontier.empty():
            node = node_in(self.frontier.top().second)
            self.frontier.pop()
            if self.state[node] == 1:
                self.state[node] = 2
                return node
        return NONE

    @cython.cfunc
    def explore(self, direction: cython.int, target: cython.int) -> cython.void:
        """From the nodes offered, find the least slack to `target`, or to all if it is NONE."""
        node = self.nearest()
        while node != NONE and node != target:
            self.graph.poll()
            index = self.graph.heads[4 * node + direction]
            while index != NONE:
                self.graph.steps += 1
                other = self.graph.bounds[index].ends[1 - direction]
                self.offer(other, self.slack[node] + self.graph.slack(index), index)
                index = self.graph.bounds[index].next[direction]
            node = self.nearest()

    @cython.cfunc
    def make_room(
        self, violated: cython.int, direction: cython.int, last_step: cython.longlong
    ) -> cython.int:
        """Satisfy a bound by pushing one of its ends away, with all that has too little slack."""
        return self.push(violated, direction, last_step, False)

    @cython.cfunc
    def make_room_around_origin(
        self, violated: cython.int, last_step: cython.longlong
    ) -> cython.int:
        """Push one end as far as the origin lets it go, and the other the rest of the way.

        The origin may be a hub, whose every bound would be looked at if it moved.
        """
        self.detour.clear()
        for direction in range(2):
            outcome = self.push(violated, direction, last_step, True)
            if outcome != DONE or not self.graph.slack(violated).negative():
                return outcome
        for index in self.detour:
            self.graph.cycle.push_back(index)
        return CYCLE

    @cython.cfunc
    def push(
        self,
        violated: cython.int,
        direction: cython.int,
        last_step: cython.longlong,
        spares_origin: cython.bint,
    ) -> cython.int:
        graph = self.graph
        need: Time = -graph.slack(violated)
        anchor = graph.bounds[violated].ends[direction]
        self.reset()
        self.offer(graph.bounds[violated].ends[1 - direction], tiny_time(0), NONE)
        node = self.nearest()
        while node != NONE:
            if spares_origin and self.state[0] and not self.slack[node] < self.slack[0]:
                break
            graph.poll()
            index = graph.heads[4 * node + direction]
            while index != NONE:
                graph.steps += 1
                if graph.steps > last_step:
                    return TOO_FAR
                slack: Time = self.slack[node] + graph.slack(index)
                assert not slack < self.slack[node], "the times satisfy every bound in force"
                if slack < need:
                    other = graph.bounds[index].ends[1 - direction]
                    self.offer(other, slack, index)
                    if other == anchor:
                        self.trace(anchor, direction, cython.address(graph.cycle))
                        return CYCLE
                index = graph.bounds[index].next[direction]
            node = self.nearest()
        if spares_origin and self.state[0]:
            need = self.slack[0]
            self.trace(0, direction, cython.address(self.detour))
        for node in self.reached:
            if self.slack[node] < need:
                push: Time = need - self.slack[node]
                graph.move(node, graph.time[node] - push if direction else graph.time[node] + push)
        return DONE

    @cython.cfunc
    def trace(
        self, node: cython.int, direction: cython.int, path: cython.pointer[vector[cython.int]]
    ) -> cython.void:
        while self.arrival[node] != NONE:
            path[0].push_back(self.arrival[node])
            node = self.graph.bounds[self.arrival[node]].ends[direction]
