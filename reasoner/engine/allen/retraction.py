"""Following the reasons: forwards to restore what depended on a fact, backwards to explain."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.graph import Graph
    from reasoner.engine.allen.labels import Labels
    from reasoner.engine.allen.tables import ALL, NONE, compose, converse, widest_first_leg


@cython.final
@cython.cclass
class Retraction:
    graph: Graph
    labels: Labels
    grown: vector[cython.int]  # edges whose dependants have yet to be looked at
    labels_restored: cython.longlong

    def __init__(self, labels: Labels) -> None:
        self.graph, self.labels = labels.graph, labels

    @cython.cfunc
    def retract(self, edge: cython.int, fact: cython.longlong) -> cython.void:
        labels = self.labels
        given = ALL
        link = cython.address(labels.first_assertion[edge])
        while link[0] != NONE:
            slot = link[0]
            if labels.assertions[slot].fact == fact:
                link[0] = labels.assertions[slot].next
                labels.assertions[slot].next, labels.unused_assertion = (
                    labels.unused_assertion,
                    slot,
                )
            else:
                given &= labels.assertions[slot].mask
                link = cython.address(labels.assertions[slot].next)
        labels.given[edge] = given
        self.regrow(edge)
        self.cascade()

    @cython.cfunc
    def regrow(self, edge: cython.int) -> cython.void:
        """Give the edge back whatever no fact and no removal excludes any more."""
        mask: cython.int = self.labels.given[edge]
        slot = self.labels.first_removal[edge]
        while slot != NONE:
            mask &= ~self.labels.removals[slot].bits
            slot = self.labels.removals[slot].next
        if mask != self.labels.label[2 * edge]:
            self.labels.loosen(edge, mask)
            self.grown.push_back(edge)
            self.labels_restored += 1

    @cython.cfunc
    def release(
        self, arc: cython.int, via: cython.int, first_leg: cython.int, second_leg: cython.int
    ) -> cython.void:
        """Undo the arc's removals through `via` that a path with these labels supports.

        With `via` NONE, every removal is looked at and the label is left to the caller.
        """
        labels = self.labels
        if arc & 1:
            first_leg, second_leg = converse(second_leg), converse(first_leg)
        changed = False
        link = cython.address(labels.first_removal[arc >> 1])
        while link[0] != NONE:
            slot = link[0]
            removal = cython.address(labels.removals[slot])
            if via == NONE or removal[0].via == via:
                removal[0].first_leg |= first_leg
                removal[0].second_leg |= second_leg
                removal[0].bits &= ~compose(removal[0].first_leg, removal[0].second_leg)
                changed = True
            if removal[0].bits:
                link = cython.address(removal[0].next)
            else:
                link[0] = removal[0].next
                removal[0].next, labels.unused_removal = labels.unused_removal, slot
        if changed and via != NONE:
            self.regrow(arc >> 1)

    @cython.cfunc
    def cascade(self) -> cython.void:
        while not self.grown.empty():
            arc = 2 * self.grown.back()
            self.grown.pop_back()
            head, tail = self.graph.heads[arc], self.graph.heads[arc + 1]
            count = self.graph.find_corners(arc)
            self.labels.triangles_revised += count
            for index in range(count):
                corner = self.graph.corners[index]
                label = self.labels.label.data()
                self.release(corner.from_tail, head, label[arc], label[corner.from_head])
                self.release(corner.from_head, tail, label[arc + 1], label[corner.from_tail])

    @cython.cfunc
    def explain(self, arc: cython.int, absent: cython.int) -> set[int]:
        """Facts from which it follows that the arc's label lacks the `absent` relations."""
        labels = self.labels
        facts: set[int] = set()
        explained: dict[int, int] = {}
        due = [(arc, absent)]
        while due:
            arc, absent = due.pop()
            edge = arc >> 1
            done: cython.int = explained.get(edge, 0)
            absent = (converse(absent) if arc & 1 else absent) & ~done
            explained[edge] = done | absent
            slot = labels.first_assertion[edge]
            while slot != NONE:
                if absent & ~labels.assertions[slot].mask:
                    absent &= labels.assertions[slot].mask
                    facts.add(labels.assertions[slot].fact)
                slot = labels.assertions[slot].next
            slot = labels.first_removal[edge]
            while slot != NONE:
                removal = labels.removals[slot]
                lost = absent & removal.bits
                if lost:
                    first = widest_first_leg(removal.second_leg, lost)
                    second = widest_first_leg(converse(first), converse(lost))
                    tail, head = self.graph.heads[2 * edge + 1], self.graph.heads[2 * edge]
                    due.append((self.graph.find_arc(tail, removal.via), ALL ^ first))
                    due.append((self.graph.find_arc(head, removal.via), ALL ^ second))
                slot = removal.next
        return facts
