"""Difference bounds between nodes, and a time for each node that satisfies those in force."""

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.vector import vector

from reasoner.deadline import check_deadline

if not cython.compiled:
    from reasoner.engine.common import Array
    from reasoner.engine.endpoints.records import Edge, Event, Time
    from reasoner.engine.endpoints.tuning import STEPS_BETWEEN_POLLS
    from reasoner.engine.endpoints.variable_set import VariableSet

NONE = cython.declare(cython.int, -1)

# The role of a bound. `owner` of a choice is its depth; of a literal, its clause's first literal.
UNUSED = cython.declare(cython.int, 0)
PENDING = cython.declare(cython.int, 1)  # given by a fact, and not yet in force
FRESH = cython.declare(cython.int, 2)  # in force since the last solution
FIRM = cython.declare(cython.int, 3)  # in force, and true in the last solution
CHOICE = cython.declare(cython.int, 4)  # in force during a search
LITERAL = cython.declare(cython.int, 5)  # one alternative of a clause
HOLES = cython.declare(cython.int, 6)  # stands for the holes in a set of ranges


@cython.final
@cython.cclass
class Bounds:
    """A bound says `time[ends[1]] - time[ends[0]] >= gap`.

    Each node heads four linked lists: bounds in force that leave it (0) and reach it (1), and
    literals that leave it (2) and reach it (3). Linking and unlinking cost the same at a hub.
    """

    bounds: Array[Edge]
    unused: vector[cython.int]
    heads: Array[cython.int]
    time: Array[Time]
    is_moved: vector[cython.uchar]  # for each node, since the last solution
    moved: vector[cython.int]
    old_time: vector[Time]  # for each entry of `moved`
    suspects: vector[cython.int]  # clauses that the times may have come to violate
    cycle: vector[cython.int]  # the bounds in force that last kept another out
    steps: cython.longlong
    next_poll: cython.longlong
    top: cython.longlong  # no time has had more infinitesimals
    node_counts: vector[cython.uchar]  # for each variable: 1, 2, or 0 if there is none
    # Logs for the structures that follow the graph. None is kept until one of them asks.
    keeps_events: cython.bint
    events: vector[Event]  # the latest comings and goings of bounds
    first_event: cython.longlong  # how many events came before those in `events`
    moved_for_good: VariableSet  # moved since the index of times caught up
    rewindowed: VariableSet  # given other windows since the index of windows caught up
    touched: VariableSet  # given other paths or levels, since the watches were told
    displaced: VariableSet  # moved since the watches were told
    trace: VariableSet  # what the present answer rests on. Moves made meanwhile are taken back
    traced_nodes: vector[cython.int]
    traced_times: vector[Time]

    def __init__(self) -> None:
        self.moved_for_good, self.rewindowed = VariableSet(), VariableSet()
        self.touched, self.displaced, self.trace = VariableSet(), VariableSet(), VariableSet()

    @cython.cfunc
    def copy_from(self, other: "Bounds") -> cython.void:
        self.bounds, self.unused, self.heads = other.bounds, other.unused, other.heads
        self.time, self.is_moved, self.moved = other.time, other.is_moved, other.moved
        self.old_time, self.suspects = other.old_time, other.suspects
        self.node_counts, self.top = other.node_counts, other.top

    @cython.cfunc
    def copy_events(self, other: "Bounds", first: cython.longlong) -> cython.void:
        self.keeps_events = other.keeps_events
        self.first_event = first if first >= other.first_event else other.event_count()
        for position in range(self.first_event - other.first_event, other.events.size()):
            self.events.push_back(other.events[position])

    @cython.cfunc
    @cython.inline
    def keep_events(self) -> cython.void:
        self.keeps_events = True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def event_count(self) -> cython.longlong:
        return self.first_event + self.events.size()

    @cython.cfunc
    def log_event(self, index: cython.int, came: cython.bint) -> cython.void:
        if not self.keeps_events or self.bounds[index].role >= LITERAL:
            return
        # For a follower that lags by about the size of the graph, starting afresh is no dearer.
        if self.events.size() > self.bounds.size():
            forgotten = self.events.size() // 2
            self.events.erase(self.events.begin(), self.events.begin() + forgotten)
            self.first_event += forgotten
        self.events.resize(self.events.size() + 1)
        event = cython.address(self.events[self.events.size() - 1])
        event[0].ends[0], event[0].ends[1] = self.bounds[index].ends[0], self.bounds[index].ends[1]
        event[0].bound, event[0].came = index, came

    @cython.cfunc
    def start_over(self) -> cython.void:
        """Have all who follow the graph start afresh."""
        self.first_event = self.event_count() + 1
        self.events.clear()
        self.moved_for_good.has_all = self.touched.has_all = True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def is_in_force(self, index: cython.int) -> cython.bint:
        return FRESH <= self.bounds[index].role <= FIRM

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def last_node(self, variable: cython.int) -> cython.int:
        return 2 * variable + self.node_counts[variable] - 1

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def height(self, node: cython.int, direction: cython.int) -> Time:
        """The time, negated in direction 1, so that bounds lead up in either direction."""
        return -self.time[node] if direction else self.time[node]

    @cython.cfunc
    @cython.inline
    def poll(self) -> cython.void:
        """Give Ctrl-C and the deadline a chance to raise. No node may be half moved."""
        if self.steps > self.next_poll:
            self.next_poll = self.steps + STEPS_BETWEEN_POLLS
            PyErr_CheckSignals()
            check_deadline()

    @cython.cfunc
    def reserve(self, node: cython.int) -> cython.void:
        count = (node | 1) + 1
        if count > cython.cast(cython.int, self.time.size()):
            self.time.resize(count)
            self.is_moved.resize(count)
            self.heads.resize(4 * count, NONE)

    @cython.cfunc
    def create(
        self,
        fact: cython.longlong,
        earlier: cython.int,
        later: cython.int,
        gap: Time,
        role: cython.int,
    ) -> cython.int:
        self.reserve(max(earlier, later))
        index: cython.int = self.bounds.size()
        if self.unused.empty():
            self.bounds.resize(index + 1)
        else:
            index = self.unused.back()
            self.unused.pop_back()
        bound = cython.address(self.bounds[index])
        bound[0].ends[0], bound[0].ends[1] = earlier, later
        bound[0].fact, bound[0].role, bound[0].suspect = fact, role, False
        bound[0].gap = gap
        return index

    @cython.cfunc
    def destroy(self, index: cython.int) -> cython.void:
        assert self.bounds[index].role != UNUSED, "a bound is destroyed once"
        if self.bounds[index].role != PENDING:
            self.unlink(index)
        self.bounds[index].role, self.bounds[index].suspect = UNUSED, False
        self.unused.push_back(index)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def list_of(self, index: cython.int, direction: cython.int) -> cython.int:
        return (
            4 * self.bounds[index].ends[direction]
            + direction
            + 2 * (self.bounds[index].role >= LITERAL)
        )

    @cython.cfunc
    @cython.exceptval(check=False)
    def link(self, index: cython.int) -> cython.void:
        for direction in range(2):
            first = self.heads[self.list_of(index, direction)]
            self.bounds[index].next[direction], self.bounds[index].previous[direction] = first, NONE
            if first != NONE:
                self.bounds[first].previous[direction] = index
            self.heads[self.list_of(index, direction)] = index

    @cython.cfunc
    @cython.exceptval(check=False)
    def unlink(self, index: cython.int) -> cython.void:
        for direction in range(2):
            after, before = (
                self.bounds[index].next[direction],
                self.bounds[index].previous[direction],
            )
            if after != NONE:
                self.bounds[after].previous[direction] = before
            if before == NONE:
                self.heads[self.list_of(index, direction)] = after
            else:
                self.bounds[before].next[direction] = after

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def slack(self, index: cython.int) -> Time:
        """By how much the times satisfy the bound; negative if they violate it."""
        bound = cython.address(self.bounds[index])
        return self.time[bound[0].ends[1]] - self.time[bound[0].ends[0]] - bound[0].gap

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_loose(self, variable: cython.int) -> cython.bint:
        """Whether no bound in force is on it, but for one from its start to its end."""
        first = self.heads[8 * variable]
        if self.heads[8 * variable + 1] != NONE or self.heads[8 * variable + 4] != NONE:
            return False
        return first == self.heads[8 * variable + 5] and (
            first == NONE
            or (self.bounds[first].next[0] == NONE and self.bounds[first].next[1] == NONE)
        )

    @cython.cfunc
    def suspect(self, clause: cython.int) -> cython.void:
        if not self.bounds[clause].suspect:
            self.bounds[clause].suspect = True
            self.suspects.push_back(clause)

    @cython.cfunc
    def move(self, node: cython.int, time: Time) -> cython.void:
        if not self.is_moved[node]:
            self.is_moved[node] = True
            self.moved.push_back(node)
            self.old_time.push_back(self.time[node])
        self.time[node] = time
        self.top = max(self.top, time.tiny)
        for direction in range(2):
            index = self.heads[4 * node + 2 + direction]
            while index != NONE:
                self.suspect(self.bounds[index].owner)
                index = self.bounds[index].next[direction]

    @cython.cfunc
    def end_moves(self, keep: cython.bint) -> cython.void:
        """Accept the times as a solution, or go back to the last one."""
        for index in range(self.moved.size()):
            self.is_moved[self.moved[index]] = False
            if not keep:
                self.time[self.moved[index]] = self.old_time[index]
            elif self.trace.is_kept:
                self.trace_move(self.moved[index], self.old_time[index])
            else:
                self.moved_for_good.add_owner(self.moved[index])
                self.displaced.add_owner(self.moved[index])
        for clause in self.suspects:
            self.bounds[clause].suspect = False
        self.moved.clear()
        self.old_time.clear()
        self.suspects.clear()

    @cython.cfunc
    def trace_move(self, node: cython.int, old_time: Time) -> cython.void:
        """The same move can be made again as long as the node's neighbours stay as they are."""
        self.traced_nodes.push_back(node)
        self.traced_times.push_back(old_time)
        self.trace.add_owner(node)
        self.trace.has_all |= node == 0  # any fact about a time would be a new neighbour
        for chain in range(4 * node, 4 * node + 4):
            index = self.heads[chain]
            while index != NONE:
                self.trace.add_owner(self.bounds[index].ends[1 - (chain & 1)])
                index = self.bounds[index].next[chain & 1]
