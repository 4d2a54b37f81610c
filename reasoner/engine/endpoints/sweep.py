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


@cython.final
@cython.cclass
class Sweep:
    """Side 0 follows bounds towards later nodes and side 1 towards earlier ones."""

    graph: Bounds
    slack: vector[Time]  # the least total slack on a path from the source
    arrival: vector[cython.int]  # the last bound of that path
    state: vector[cython.uchar]  # 0 unseen, 1 reached, 2 final
    reached: vector[cython.int]
    frontier: priority_queue[pair[Time, cython.int]]  # by negated slack

    def __init__(self, graph: Bounds) -> None:
        self.graph = graph

    @cython.cfunc
    def reset(self) -> cython.void:
        for node in self.reached:
            self.state[node] = 0
        self.reached.clear()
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
        self.frontier.push(pair[Time, cython.int](-slack, node))

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def nearest(self) -> cython.int:
        while not self.frontier.empty():
            node: cython.int = self.frontier.top().second
            self.frontier.pop()
            if self.state[node] == 1:
                self.state[node] = 2
                return node
        return NONE

    @cython.cfunc
    def explore(self, side: cython.int, target: cython.int) -> cython.void:
        """From the nodes offered, find the least slack to `target`, or to all if it is NONE."""
        node = self.nearest()
        while node != NONE and node != target:
            self.graph.pause()
            index = self.graph.heads[4 * node + side]
            while index != NONE:
                self.graph.steps += 1
                other = self.graph.bounds[index].ends[1 - side]
                self.offer(other, self.slack[node] + self.graph.slack(index), index)
                index = self.graph.bounds[index].next[side]
            node = self.nearest()

    @cython.cfunc
    def make_room(
        self, violated: cython.int, side: cython.int, last_step: cython.longlong
    ) -> cython.int:
        """Satisfy a bound by pushing one of its ends away, with all that has too little slack."""
        graph = self.graph
        need: Time = -graph.slack(violated)
        anchor = graph.bounds[violated].ends[side]
        self.reset()
        self.offer(graph.bounds[violated].ends[1 - side], tiny_time(0), NONE)
        node = self.nearest()
        while node != NONE:
            graph.pause()
            index = graph.heads[4 * node + side]
            while index != NONE:
                graph.steps += 1
                if graph.steps > last_step:
                    return TOO_FAR
                slack: Time = self.slack[node] + graph.slack(index)
                assert not slack < self.slack[node], "the times satisfy every bound in force"
                if slack < need:
                    other = graph.bounds[index].ends[1 - side]
                    self.offer(other, slack, index)
                    if other == anchor:
                        self.trace(anchor, side)
                        return CYCLE
                index = graph.bounds[index].next[side]
            node = self.nearest()
        for node in self.reached:
            push: Time = need - self.slack[node]
            graph.move(node, graph.time[node] - push if side else graph.time[node] + push)
        return DONE

    @cython.cfunc
    def trace(self, node: cython.int, side: cython.int) -> cython.void:
        while self.arrival[node] != NONE:
            self.graph.cycle.push_back(self.arrival[node])
            node = self.graph.bounds[self.arrival[node]].ends[side]
