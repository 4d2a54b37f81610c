"""Edge labels and partial ◇-consistency, with a reason kept for everything that is removed."""

import cython
from cython.cimports.libcpp.vector import vector

from reasoner.deadline import check_deadline

if not cython.compiled:
    from reasoner.engine.allen.buckets import EdgeQueue
    from reasoner.engine.allen.graph import Graph
    from reasoner.engine.allen.records import Assertion, Removal
    from reasoner.engine.allen.tables import ALL, NONE, compose, converse, run_poll
    from reasoner.engine.allen.tuning import TRIANGLES_BETWEEN_POLLS
    from reasoner.engine.common import Array

TIGHTENED = cython.declare(cython.int, 1)  # waits to narrow the other sides of its triangles
LOOSENED = cython.declare(cython.int, 2)  # waits to be narrowed by them


@cython.final
@cython.cclass
class Labels:
    """A basic relation is absent from a label because a fact excludes it, or by a `Removal`.

    A removal names the triangle's third vertex and the labels of its two other sides at that time.
    What those lacked had gone earlier, so reasons never run in a circle.
    Masks of an edge's facts and removals are those of its even arc.
    """

    graph: Graph
    label: Array[cython.ushort]  # for each arc
    given: Array[cython.ushort]  # for each edge: what its facts allow
    waiting: Array[cython.uchar]  # for each edge: TIGHTENED and LOOSENED
    first_assertion: Array[cython.int]
    first_removal: Array[cython.int]
    assertions: Array[Assertion]
    removals: Array[Removal]
    unused_assertion: cython.int
    unused_removal: cython.int
    tightened: EdgeQueue
    loosened: vector[cython.int]
    emptied: vector[cython.int]
    triangles_revised: cython.longlong
    edges_added: cython.longlong
    edges_before: cython.longlong  # added to the network of which this is a copy

    def __init__(self, graph: Graph) -> None:
        self.graph, self.tightened = graph, EdgeQueue()
        self.unused_assertion = self.unused_removal = NONE

    @cython.cfunc
    def copy_from(self, other: "Labels") -> cython.void:
        self.label, self.given, self.waiting = other.label, other.given, other.waiting
        self.first_assertion, self.assertions = other.first_assertion, other.assertions
        self.first_removal, self.removals = other.first_removal, other.removals
        self.unused_assertion, self.unused_removal = other.unused_assertion, other.unused_removal
        self.edges_before = other.edges_before + other.edges_added
        self.loosened, self.emptied = other.loosened, other.emptied
        self.tightened.buckets = other.tightened.buckets
        self.tightened.occupied = other.tightened.occupied

    @cython.cfunc
    def connect(self, tail: cython.int, head: cython.int) -> cython.int:
        """Add an edge that allows everything; return its arc from `tail` to `head`."""
        arc = self.graph.connect(tail, head)
        edge = arc >> 1
        if edge == cython.cast(cython.int, self.given.size()):
            self.label.resize(2 * edge + 2)
            self.given.push_back(ALL)
            self.waiting.push_back(0)
            self.first_assertion.push_back(NONE)
            self.first_removal.push_back(NONE)
        self.loosen(edge, ALL)
        self.edges_added += 1
        return arc

    @cython.cfunc
    def assert_mask(self, arc: cython.int, mask: cython.int, fact: cython.longlong) -> cython.void:
        edge = arc >> 1
        if arc & 1:
            mask = converse(mask)
        slot = self.unused_assertion
        if slot == NONE:
            slot = self.assertions.size()
            self.assertions.resize(slot + 1)
        else:
            self.unused_assertion = self.assertions[slot].next
        self.assertions[slot] = Assertion(fact, self.first_assertion[edge], mask)
        self.first_assertion[edge] = slot
        self.given[edge] &= mask
        if self.label[2 * edge] & ~mask:
            self.tighten(edge, self.label[2 * edge] & mask)

    @cython.cfunc
    def take_assertions(
        self, edge: cython.int, facts: list[tuple[int, int, int, int]]
    ) -> cython.bint:
        """Move an edge's facts to a list, each with tail, head and mask. False if it has none."""
        head, tail = self.graph.heads[2 * edge], self.graph.heads[2 * edge + 1]
        has_any: cython.bint = self.first_assertion[edge] != NONE
        while self.first_assertion[edge] != NONE:
            slot = self.first_assertion[edge]
            facts.append((self.assertions[slot].fact, tail, head, self.assertions[slot].mask))
            self.first_assertion[edge] = self.assertions[slot].next
            self.assertions[slot].next, self.unused_assertion = self.unused_assertion, slot
        self.given[edge] = ALL
        return has_any

    @cython.cfunc
    def tighten(self, edge: cython.int, mask: cython.int) -> cython.void:
        assert not mask & ~self.given[edge], "a label lies within what its facts allow"
        self.label[2 * edge], self.label[2 * edge + 1] = mask, converse(mask)
        self.waiting[edge] |= TIGHTENED
        self.tightened.push(edge, mask)
        if not mask:
            self.emptied.push_back(edge)

    @cython.cfunc
    def loosen(self, edge: cython.int, mask: cython.int) -> cython.void:
        self.label[2 * edge], self.label[2 * edge + 1] = mask, converse(mask)
        if not self.waiting[edge] & LOOSENED:
            self.waiting[edge] |= LOOSENED
            self.loosened.push_back(edge)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(-1)
    def revise(self, arc: cython.int, first: cython.int, second: cython.int) -> cython.bint:
        """Narrow an arc by the path of two others. False if nothing is left."""
        first_leg: cython.int = self.label[first]
        second_leg: cython.int = self.label[second]
        lost = self.label[arc] & ~compose(first_leg, second_leg)
        if lost:
            if arc & 1:
                lost = converse(lost)
                first_leg, second_leg = converse(second_leg), converse(first_leg)
            self.remove(
                arc >> 1, Removal(self.graph.heads[first], NONE, lost, first_leg, second_leg)
            )
        return self.label[arc] != 0

    @cython.cfunc
    def remove(self, edge: cython.int, removal: Removal) -> cython.void:
        assert removal.bits and not removal.bits & ~self.label[2 * edge], "only what is there goes"
        slot = self.unused_removal
        if slot == NONE:
            slot = self.removals.size()
            self.removals.resize(slot + 1)
        else:
            self.unused_removal = self.removals[slot].next
        removal.next = self.first_removal[edge]
        self.removals[slot] = removal
        self.first_removal[edge] = slot
        self.tighten(edge, self.label[2 * edge] & ~removal.bits)

    @cython.cfunc
    def empty_edge(self) -> cython.int:
        """An edge whose label is empty, or NONE."""
        while not self.emptied.empty():
            if not self.label[2 * self.emptied.back()]:
                return self.emptied.back()
            self.emptied.pop_back()
        return NONE

    @cython.cfunc
    def propagate(self) -> cython.bint:
        """Work off the queue. False at an empty label, with the rest of the queue kept."""
        next_poll = self.triangles_revised + TRIANGLES_BETWEEN_POLLS
        while self.empty_edge() == NONE:
            if not self.loosened.empty():
                edge = self.loosened.back()
                self.loosened.pop_back()
                if self.waiting[edge] & LOOSENED:
                    self.narrow_edge(edge)
            elif self.tightened.occupied:
                edge = self.tightened.pop()
                if self.waiting[edge] & TIGHTENED:
                    self.narrow_around(edge)
            else:
                return True
            if self.triangles_revised > next_poll:
                next_poll = self.triangles_revised + TRIANGLES_BETWEEN_POLLS
                run_poll(check_deadline)
        return False

    @cython.cfunc
    def narrow_edge(self, edge: cython.int) -> cython.void:
        self.waiting[edge] &= ~LOOSENED
        count = self.graph.find_corners(2 * edge)
        self.triangles_revised += count
        for index in range(count):
            corner = self.graph.corners[index]
            if not self.revise(2 * edge, corner.from_tail, corner.from_head ^ 1):
                return  # whatever restores this edge loosens it again

    @cython.cfunc
    def narrow_around(self, edge: cython.int) -> cython.void:
        self.waiting[edge] &= ~TIGHTENED
        count = self.graph.find_corners(2 * edge)
        self.triangles_revised += count
        for index in range(count):
            corner = self.graph.corners[index]
            if not (
                self.revise(corner.from_tail, 2 * edge, corner.from_head)
                and self.revise(corner.from_head, 2 * edge + 1, corner.from_tail)
            ):
                self.tighten(edge, self.label[2 * edge])  # the other triangles are still due
                return
