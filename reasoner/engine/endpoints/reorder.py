"""Making room when every bound is a plain < or <=: an incremental topological order.

Times then only express an order, so nodes that must move can be slipped into a gap, and what lies
beyond the gap stays where it is. Nodes on a cycle of <= share one time.
"""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import NONE, Bounds
    from reasoner.engine.endpoints.records import tiny_time
    from reasoner.engine.endpoints.sweep import CYCLE, DONE, TOO_FAR
    from reasoner.engine.endpoints.tuning import AMPLE_SPACING, SPACING

WEAKLY = cython.declare(cython.int, 1)  # reached from the violated bound by <= alone
STRICTLY = cython.declare(cython.int, 2)
BEYOND = cython.declare(cython.int, 4)  # reached, and already past the anchor


@cython.final
@cython.cclass
class Reorder:
    """Heights are times, negated in direction 1, so that nodes always move up."""

    graph: Bounds
    direction: cython.int
    last_step: cython.longlong
    state: vector[cython.uchar]
    reached: vector[cython.int]
    visits: vector[cython.int]  # breadth first: twice the node, plus one if strictly
    arrivals: vector[pair[cython.int, cython.int]]  # for each visit: the one before, and the bound
    movers: vector[pair[cython.longlong, cython.int]]
    beyond: priority_queue[pair[cython.longlong, cython.int]]  # by negated height

    def __init__(self, graph: Bounds) -> None:
        self.graph = graph

    @cython.cfunc
    def make_room(
        self, violated: cython.int, direction: cython.int, last_step: cython.longlong
    ) -> cython.int:
        self.reset(direction, last_step)
        anchor = self.graph.bounds[violated].ends[direction]
        outcome = self.collect(violated, anchor)
        if outcome != DONE:
            return outcome
        floor = self.height(anchor)
        closes_cycle: cython.bint = self.state[anchor] != 0
        for node in self.reached:
            if self.state[node] != BEYOND and not (closes_cycle and self.state[node] == WEAKLY):
                self.movers.push_back(pair[cython.longlong, cython.int](self.height(node), node))
        if not self.widen_gap(floor):
            return TOO_FAR
        for node in self.reached:
            if closes_cycle and self.state[node] == WEAKLY and self.height(node) != floor:
                self.place(node, floor)
        self.spread(floor)
        return DONE

    @cython.cfunc
    def reset(self, direction: cython.int, last_step: cython.longlong) -> cython.void:
        self.direction, self.last_step = direction, last_step
        for node in self.reached:
            self.state[node] = 0
        self.state.resize(self.graph.time.size())
        self.reached.clear()
        self.visits.clear()
        self.arrivals.clear()
        self.movers.clear()
        while not self.beyond.empty():
            self.beyond.pop()

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def height(self, node: cython.int) -> cython.longlong:
        return -self.graph.time[node].tiny if self.direction else self.graph.time[node].tiny

    @cython.cfunc
    def place(self, node: cython.int, height: cython.longlong) -> cython.void:
        self.graph.move(node, tiny_time(-height if self.direction else height))

    @cython.cfunc
    def reach(self, previous: cython.int, bound: cython.int, floor: cython.longlong) -> cython.void:
        node = self.graph.bounds[bound].ends[1 - self.direction]
        strictly: cython.bint = self.graph.bounds[bound].gap.tiny != 0
        if previous != NONE and self.visits[previous] & 1:
            strictly = True
        state: cython.int = STRICTLY if strictly else WEAKLY
        if self.state[node] >= state:
            return
        if not self.state[node]:
            self.reached.push_back(node)
        if self.height(node) > floor:
            self.state[node] = BEYOND
            self.beyond.push(pair[cython.longlong, cython.int](-self.height(node), node))
        else:
            self.state[node] = state
            self.visits.push_back(2 * node + (state == STRICTLY))
            self.arrivals.push_back(pair[cython.int, cython.int](previous, bound))

    @cython.cfunc
    def collect(self, violated: cython.int, anchor: cython.int) -> cython.int:
        """Find all that follows the violated bound and is not yet above its anchor."""
        floor = self.height(anchor)
        self.reach(NONE, violated, floor)
        visit: cython.int = 0
        while visit < cython.cast(cython.int, self.visits.size()):
            index = self.graph.heads[4 * (self.visits[visit] >> 1) + self.direction]
            while index != NONE:
                self.graph.steps += 1
                if self.graph.steps > self.last_step:
                    return TOO_FAR
                self.reach(visit, index, floor)
                if self.state[anchor] == STRICTLY:
                    visit = self.visits.size() - 1
                    while visit:
                        self.graph.cycle.push_back(self.arrivals[visit].second)
                        visit = self.arrivals[visit].first
                    return CYCLE
                index = self.graph.bounds[index].next[self.direction]
            visit += 1
            self.graph.poll()
        return DONE

    @cython.cfunc
    def widen_gap(self, floor: cython.longlong) -> cython.bint:
        """Take the lowest nodes beyond along, until the movers have room to spare."""
        highest = floor
        while not self.beyond.empty():
            height: cython.longlong = -self.beyond.top().first
            node: cython.int = self.beyond.top().second
            count: cython.longlong = self.movers.size() + 1
            if height > highest and height - floor >= count * min(count, AMPLE_SPACING):
                break
            highest = height
            self.beyond.pop()
            self.movers.push_back(pair[cython.longlong, cython.int](height, node))
            index = self.graph.heads[4 * node + self.direction]
            while index != NONE:
                self.graph.steps += 1
                if self.graph.steps > self.last_step:
                    return False
                self.reach(NONE, index, floor)
                index = self.graph.bounds[index].next[self.direction]
        return True

    @cython.cfunc
    def spread(self, floor: cython.longlong) -> cython.void:
        """Lay the movers out in the gap above `floor`, in their old order and with their ties."""
        spacing = SPACING
        if not self.beyond.empty():
            count: cython.longlong = self.movers.size() + 1
            spacing = min(spacing, (-self.beyond.top().first - floor) // count)
        sort(self.movers.begin(), self.movers.end())
        for index in range(self.movers.size()):
            if index == 0 or self.movers[index].first != self.movers[index - 1].first:
                floor += spacing
            if floor > self.movers[index].first:
                self.place(self.movers[index].second, floor)
