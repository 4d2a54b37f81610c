"""A network with labels on the asserted edges alone, which meet in a graph of their endpoints.

A label puts the orderings that it implies into the graph, and paths of the graph narrow other
labels. Not every path is noticed, but every cycle is, and the graph's times end as the solution.

The ends of an edge are its slots 0 to 3. The atom `4 * a + b` puts slot `a` no later than slot `b`.
"""

from collections.abc import Callable

import cython
from cython.cimports.libcpp.vector import vector

from reasoner.algebra import endpoints

if not cython.compiled:
    from reasoner.engine.allen.network import Network
    from reasoner.engine.allen.precedences import Precedences
    from reasoner.engine.allen.reachability import STRICT, WEAK, Reachability
    from reasoner.engine.allen.records import Arc, Checkpoint, Link, Literal, Step
    from reasoner.engine.allen.tables import ALL, NONE
    from reasoner.engine.allen.tuning import TRIANGLES_A_STEP
    from reasoner.engine.common import Fallible

# The atoms between the two intervals, with the ones that imply most first
atoms = cython.declare(vector[cython.int], [6, 12, 2, 8, 7, 13, 3, 9])
against = cython.declare(vector[cython.int])  # at `2 * atom + is_strict`: the relations it denies
convex_hull = cython.declare(vector[cython.ushort])  # what the orderings of each mask allow


@cython.cfunc
def need_atom_tables() -> cython.void:
    mask: cython.int
    if not convex_hull.empty():
        return
    denied = [ALL ^ endpoints.atom_mask((i >> 3, i >> 1 & 3, bool(i & 1))) for i in range(32)]
    if not convex_hull.empty():  # another thread came by meanwhile
        return
    for mask in denied:
        against.push_back(mask)
    convex_hull.assign(ALL + 1, ALL)
    for mask in range(ALL + 1):
        for relations in against:
            if not mask & relations:
                convex_hull[mask] &= ~relations


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def reverse(atom: cython.int) -> cython.int:
    return (atom & 3) << 2 | atom >> 2


@cython.final
@cython.cclass
class SparseNetwork(Network):
    """A step's reason is the atom that a path implies."""

    graph: Precedences
    reachability: Reachability
    ends: vector[cython.int]  # the two intervals of each edge
    links: vector[vector[Link]]  # of each interval; an arc is a place in `ends`
    given: vector[cython.ushort]  # for each edge: what was asserted
    drawn: vector[cython.ushort]  # for each edge: what its arcs in the graph allow
    steps_drawn: cython.size_t
    checkpoints: vector[Checkpoint]  # the sizes of the logs before each round of drawing
    is_checked: vector[cython.uchar]  # for each view, in one round
    suspects: vector[cython.int]  # intervals whose times may violate a label
    is_suspect: vector[cython.uchar]
    keys_suspected: cython.int

    def __init__(self, times: list[int], hubs: list[int], poll: Callable[[], None]) -> None:
        """Start from some time for each endpoint, and track reachability through `hubs`."""
        need_atom_tables()
        self.poll, self.graph = poll, Precedences(times)
        self.reachability = Reachability(
            self.graph, [2 * hub + end for hub in hubs for end in (0, 1)]
        )
        self.links.resize(len(times) // 2)
        self.is_suspect.assign(self.links.size(), False)
        self.is_checked.assign(self.graph.arcs.size(), False)
        for interval in range(self.links.size()):
            length = Arc(4 * interval + 2, NONE, 0, True)
            self.graph.add(4 * interval, length)
            self.reachability.take_in(4 * interval, length)
        self.reachability.spread()

    def work(self) -> dict[str, int]:
        return {"bounds_visited": self.graph.arcs_visited}

    @cython.cfunc
    def connect(self, first: cython.int, second: cython.int, given: cython.int) -> cython.void:
        """Add an edge, under the next key. Its label allows everything until it is restricted."""
        self.links[first].push_back(Link(second, self.ends.size()))
        self.links[second].push_back(Link(first, self.ends.size() + 1))
        self.ends.push_back(first)
        self.ends.push_back(second)
        self.labels.push_back(ALL)
        self.drawn.push_back(ALL)
        self.given.push_back(given)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def view(self, key: cython.int, slot: cython.int) -> cython.int:
        return 4 * self.ends[2 * key + (slot >> 1)] + 2 * (slot & 1)

    # Propagation

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def restrict(self, key: cython.int, mask: cython.int, reason: cython.int) -> cython.bint:
        old: cython.int = self.labels[key]
        if not old & mask:
            self.conflict = Step(key, old, reason)
            return False
        if old & ~mask:
            self.trail.push_back(Step(key, old, reason))
            self.labels[key] = old & mask
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def propagate(self) -> cython.bint:
        checkpoint = Checkpoint(
            self.trail.size(), self.graph.tails.size(), self.reachability.old_views.size()
        )
        self.checkpoints.push_back(checkpoint)
        fits: cython.bint = True
        while fits and self.steps_drawn < self.trail.size():
            fits = self.draw(self.trail[self.steps_drawn].key)
            self.steps_drawn += 1
        self.reachability.spread()  # even after a conflict, as `explain` relies on it
        for view in self.graph.moved:
            self.suspect(view >> 2)
        self.graph.moved.clear()
        return fits and self.check_changes(checkpoint.changes)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def is_at_rest(self) -> cython.bint:
        return self.steps_drawn == self.trail.size()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def draw(self, key: cython.int) -> cython.bint:
        """Add the orderings of a label that the graph is not known to have."""
        label: cython.int = self.labels[key]
        visited = self.graph.arcs_visited
        for atom in atoms:
            is_strict: cython.bint = not label & against[2 * atom + 1]
            if label & against[2 * atom] or not self.drawn[key] & against[2 * atom + is_strict]:
                continue
            self.drawn[key] &= ~against[2 * atom + is_strict]
            tail = self.view(key, atom >> 2)
            arc = Arc(self.view(key, atom & 3), key, atom, is_strict)
            if self.reachability.order(tail, arc.head) >= WEAK + is_strict:
                continue
            is_denied: cython.bint = self.reachability.order(arc.head, tail) + is_strict >= STRICT
            if is_denied or not self.graph.add(tail, arc):
                self.conflict = Step(key, label, reverse(atom))
                return False
            self.reachability.take_in(tail, arc)
        self.spend(TRIANGLES_A_STEP * (1 + self.graph.arcs_visited - visited))
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def check_changes(self, first: cython.size_t) -> cython.bint:
        """Narrow the labels at each view that has had new hubs come before it."""
        fits: cython.bint = True
        for index in range(first, self.reachability.old_views.size()):
            self.is_checked[self.reachability.old_views[index]] = False
        for index in range(first, self.reachability.old_views.size()):
            view = self.reachability.old_views[index]
            if fits and not self.is_checked[view]:
                self.is_checked[view] = True
                fits = self.check(view)
        return fits

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def check(self, view: cython.int) -> cython.bint:
        is_mirrored: cython.bint = view & 1
        for link in self.links[view >> 2]:
            key: cython.int = link.arc >> 1
            own: cython.int = 2 * (link.arc & 1) + (view >> 1 & 1)
            for end in range(2):
                other: cython.int = (own & 2 ^ 2) + end
                atom: cython.int = 4 * own + other if is_mirrored else 4 * other + own
                if not self.labels[key] & against[2 * atom + 1]:
                    continue
                order = self.reachability.order(4 * link.vertex + 2 * end + is_mirrored, view)
                if order and not self.restrict(key, ~against[2 * atom + (order == STRICT)], atom):
                    return False
        self.spend(TRIANGLES_A_STEP * self.links[view >> 2].size())
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def undo(self, trail_length: cython.size_t) -> Fallible:
        while self.trail.size() > trail_length:
            step = self.trail.back()
            self.trail.pop_back()
            self.labels[step.key], self.drawn[step.key] = step.old, convex_hull[step.old]
        self.steps_drawn = trail_length
        while not self.checkpoints.empty() and self.checkpoints.back().steps > trail_length:
            self.graph.keep_oldest(self.checkpoints.back().arcs)
            self.reachability.keep_oldest(self.checkpoints.back().changes)
            self.checkpoints.pop_back()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def explain(self, step: Step, lost: cython.int) -> cython.int:
        atom = step.reason
        is_strict: cython.bint = lost & ~against[2 * atom] != 0
        first, last = self.view(step.key, atom >> 2), self.view(step.key, atom & 3)
        self.reachability.find_path(first, last, is_strict)
        self.spend(TRIANGLES_A_STEP * self.reachability.visits.size())
        self.causes.clear()
        needs_a_gap: cython.bint = is_strict and not self.passes_an_interval()
        visit = self.reachability.visits.back()
        while visit.previous != NONE:
            if visit.arc.key != NONE:
                gives_the_gap: cython.bint = needs_a_gap and visit.arc.is_strict
                needs_a_gap = needs_a_gap and not gives_the_gap
                absent = against[2 * visit.arc.atom + gives_the_gap]
                self.causes.push_back(Literal(visit.arc.key, absent))
            visit = self.reachability.visits[visit.previous]
        return ALL ^ against[2 * atom + is_strict]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def passes_an_interval(self) -> cython.bint:
        """Whether the path just found leads from the start of one to its end, and so is strict."""
        visit = self.reachability.visits.back()
        while visit.arc.key != NONE:
            visit = self.reachability.visits[visit.previous]
        return visit.previous != NONE

    # The times

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def gap(self, key: cython.int, atom: cython.int) -> cython.longlong:
        """By how much the times satisfy an atom."""
        first, last = self.view(key, atom >> 2), self.view(key, atom & 3)
        return self.graph.times[last] - self.graph.times[first]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def suggestion(self, key: cython.int) -> cython.int:
        """The relation of the present times."""
        relation: cython.int = ALL
        for atom in atoms:
            gap = self.gap(key, atom)
            if gap >= 0:
                relation &= ~against[2 * atom + (gap > 0)]
        return relation

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def suspect(self, interval: cython.int) -> Fallible:
        if not self.is_suspect[interval]:
            self.is_suspect[interval] = True
            self.suspects.push_back(interval)

    @cython.cfunc
    @cython.nogil
    def loose_end(self, keys: cython.int) -> Literal:
        """Part two ends whose equal times break an ORD-Horn clause, which no arc stands for."""
        for key in range(self.keys_suspected, keys):
            self.suspect(self.ends[2 * key])
        self.keys_suspected = keys
        while not self.suspects.empty():
            for link in self.links[self.suspects.back()]:
                key = link.arc >> 1
                if key < keys and not self.suggestion(key) & self.given[key]:
                    return Literal(key, self.parting(key))
            self.is_suspect[self.suspects.back()] = False
            self.suspects.pop_back()
        return Literal(NONE, 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def parting(self, key: cython.int) -> cython.int:
        """A strict order that the label allows for two ends with equal times."""
        for atom in atoms:
            allowed: cython.int = self.labels[key] & ~against[2 * atom + 1]
            if allowed and self.gap(key, atom) == 0:
                return allowed
        return 0
