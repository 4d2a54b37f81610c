"""Moving all times at once, where repairs of single clauses would each push the same plan.

Every clause gets the literal that the times are nearest to. These literals and the bounds then go
into an empty graph from early to late, so that each moves only the frontier.
"""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import CHOICE, LITERAL, NONE, PENDING, Bounds
    from reasoner.engine.endpoints.graph import EndpointGraph
    from reasoner.engine.endpoints.records import Edge, Time, tiny_time
    from reasoner.engine.endpoints.tuning import GREEDY_STEPS_A_BOUND

# The role of a step from one member of a resource to the next
IN_LINE = cython.declare(cython.int, 7)


@cython.final
@cython.cclass
class GreedySchedule:
    """A literal that does not fit is left out, for a search to repair."""

    endpoints: EndpointGraph
    graph: Bounds
    twin: EndpointGraph
    misfits = cython.declare(cython.longlong, visibility="readonly")  # literals left out
    wanted: vector[Edge]  # the bounds, the steps IN_LINE, and literals in the role CHOICE
    trailing: vector[cython.int]  # at an interval's end: the end of one that had to go after it

    def __init__(self, endpoints: EndpointGraph) -> None:
        self.endpoints, self.graph, self.twin = endpoints, endpoints.graph, EndpointGraph()
        self.twin.is_ordinal = False
        self.twin.graph.reserve(self.graph.time.size() - 1)
        self.twin.graph.time = self.graph.time
        self.trailing.resize(self.graph.time.size())

    def take(self, resources: list[list[int]]) -> bool:
        """Move the times, unless a bound does not fit. Every bound must be in force."""
        graph = self.graph
        if self.endpoints.is_ordinal:  # then moves are short anyway, and times must stay ordinal
            return False
        index: cython.int
        for index in range(graph.bounds.size()):
            if graph.is_in_force(index):
                self.wanted.push_back(graph.bounds[index])
        for intervals in resources:
            self.line_up(intervals)
        for index in range(graph.bounds.size()):
            if graph.bounds[index].role == LITERAL and graph.bounds[index].owner == index:
                self.wanted.push_back(graph.bounds[self.nearest_literal(index)])
                self.wanted[self.wanted.size() - 1].role = CHOICE
        fits = self.fill_twin()
        graph.steps += self.twin.graph.steps
        if fits:
            for node in self.twin.graph.moved:
                graph.move(node, self.twin.graph.time[node])
        return bool(fits)

    @cython.cfunc
    def line_up(self, intervals: list[int]) -> cython.void:
        """Want some intervals to follow each other, in the order of their middles."""
        order: vector[pair[Time, cython.int]] = vector[pair[Time, cython.int]]()
        for variable in intervals:
            order.push_back(pair[Time, cython.int](self.middle(2 * variable), 2 * variable))
        sort(order.begin(), order.end())
        for place in range(1, order.size()):
            self.wanted.resize(self.wanted.size() + 1)
            step = cython.address(self.wanted[self.wanted.size() - 1])
            step[0].ends[0], step[0].ends[1] = order[place - 1].second + 1, order[place].second
            step[0].role = IN_LINE

    @cython.cfunc
    def middle(self, node: cython.int) -> Time:
        """Twice the middle of the node's variable."""
        if not node:
            return self.graph.time[0] + self.graph.time[0]
        return self.graph.time[node & ~1] + self.graph.time[self.graph.last_node(node >> 1)]

    @cython.cfunc
    def nearest_literal(self, clause: cython.int) -> cython.int:
        best = index = clause
        while index != NONE:
            if self.graph.slack(best) < self.graph.slack(index):
                best = index
            index = self.endpoints.by_fact.next_literal(index)
        return best

    @cython.cfunc
    def fill_twin(self) -> cython.bint:
        """Windows and lengths come first, so that no literal is taken that breaks one."""
        order: vector[pair[Time, cython.int]] = vector[pair[Time, cython.int]]()
        index: cython.int
        for index in range(self.wanted.size()):
            tail, head = self.wanted[index].ends[0], self.wanted[index].ends[1]
            if self.wanted[index].role < CHOICE and (not (tail and head) or tail ^ head == 1):
                if not self.put(index):
                    return False
            else:
                first: Time = self.middle(tail)
                second: Time = self.middle(head)
                order.push_back(pair[Time, cython.int](second if first < second else first, index))
        sort(order.begin(), order.end())
        for place in range(order.size()):
            if not self.put(order[place].second):
                return False
        return True

    @cython.cfunc
    def put(self, index: cython.int) -> cython.bint:
        """False if the greedy schedule has failed."""
        edge = self.wanted[index]
        if edge.role == IN_LINE:
            self.put_in_line(self.trailing[edge.ends[0]] or edge.ends[0], edge.ends[1])
        elif not self.enforce(edge.ends[0], edge.ends[1], edge.gap):
            if edge.role != CHOICE:
                return False
            self.put_any_literal(edge.owner)
        budget: cython.longlong = GREEDY_STEPS_A_BOUND * self.wanted.size()
        return self.twin.graph.steps < budget

    @cython.cfunc
    def put_in_line(self, end: cython.int, start: cython.int) -> cython.void:
        if not self.enforce(end, start, tiny_time(0)):
            self.misfits += 1
            if self.enforce(start + 1, end - 1, tiny_time(0)):
                self.trailing[start + 1] = end

    @cython.cfunc
    def put_any_literal(self, index: cython.int) -> cython.void:
        while index != NONE:
            literal = self.graph.bounds[index]
            if self.enforce(literal.ends[0], literal.ends[1], literal.gap):
                return
            index = self.endpoints.by_fact.next_literal(index)
        self.misfits += 1

    @cython.cfunc
    def enforce(self, tail: cython.int, head: cython.int, gap: Time) -> cython.bint:
        self.twin.graph.poll()
        return self.twin.enforce(self.twin.graph.create(0, tail, head, gap, PENDING))
