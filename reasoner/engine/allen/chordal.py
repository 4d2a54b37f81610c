"""A qualitative network on a chordal graph that is maintained as facts come and go."""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

from reasoner.deadline import check_deadline

if not cython.compiled:
    from reasoner.engine.allen.graph import Graph
    from reasoner.engine.allen.invariants import check_chordal, check_fixed_point, check_labels
    from reasoner.engine.allen.labels import Labels
    from reasoner.engine.allen.region import UNRANKED, Region
    from reasoner.engine.allen.retraction import Retraction
    from reasoner.engine.allen.tables import ALL, NONE, run_poll
    from reasoner.engine.allen.tuning import (
        BULK_SHARE,
        EDGES_BETWEEN_POLLS,
        FIRST_FILL_BUDGET,
        FIRST_WIDTH_BUDGET,
    )


@cython.final
@cython.cclass
class ChordalNetwork:
    """Vertices are eliminated by rising rank; the neighbours of higher rank form a clique."""

    graph: Graph
    labels: Labels
    retraction: Retraction
    region: Region
    rank: vector[cython.longlong]
    lowest_rank: cython.longlong
    size: cython.longlong  # vertices and constrained pairs
    unfilled: vector[cython.int]  # edges whose fill is yet to be added
    touched: vector[cython.int]  # vertices whose component changed since it was triangulated
    is_touched: vector[cython.uchar]
    fill_budget: cython.double  # edges for each unit of size, before all is triangulated afresh
    width_budget: cython.int  # clique size, before its surroundings are
    is_afresh: cython.bint  # the components of the touched vertices are being triangulated
    free_edges: cython.longlong
    edges_per_item: cython.longlong
    by_component: cython.bint
    evicted: list[list[tuple[int, int, int, int]]]
    later: vector[cython.int]  # the result of `list_later`
    triangulations: cython.longlong

    def __init__(self) -> None:
        self.graph = Graph()
        self.labels = Labels(self.graph)
        self.retraction = Retraction(self.labels)
        self.region = Region(self.retraction)
        self.fill_budget, self.width_budget = FIRST_FILL_BUDGET, FIRST_WIDTH_BUDGET
        self.evicted = []

    def copy(self) -> "ChordalNetwork":
        twin = ChordalNetwork()
        twin.graph.copy_from(self.graph)
        twin.labels.copy_from(self.labels)
        twin.rank, twin.lowest_rank, twin.size = self.rank, self.lowest_rank, self.size
        twin.unfilled, twin.region.place = self.unfilled, self.region.place
        twin.touched, twin.is_touched = self.touched, self.is_touched
        twin.fill_budget, twin.width_budget = self.fill_budget, self.width_budget
        return twin

    # The problem

    def add(
        self, fact: cython.longlong, tail: cython.int, head: cython.int, mask: cython.int
    ) -> None:
        """Constrain two distinct vertices. The work waits for `triangulate` and `propagate`."""
        self.enter(tail)
        self.enter(head)
        arc = self.graph.find_arc(tail, head)
        if arc == NONE:
            arc = self.labels.connect(tail, head)
            self.unfilled.push_back(arc >> 1)
        self.size += self.labels.first_assertion[arc >> 1] == NONE
        self.labels.assert_mask(arc, mask, fact)

    def drop(self, fact: cython.longlong, tail: cython.int, head: cython.int) -> None:
        """Restore what depended on the fact. Its edge stays, as fill."""
        edge = self.graph.find_arc(tail, head) >> 1
        self.retraction.retract(edge, fact)
        self.size -= self.labels.first_assertion[edge] == NONE
        self.enter(tail)

    def drop_vertex(self, vertex: cython.int) -> None:
        """Drop a vertex that has no facts left. What remains is still chordal."""
        if vertex < cython.cast(cython.int, self.rank.size()) and self.rank[vertex] != UNRANKED:
            for link in self.graph.links[vertex]:
                self.enter(link.vertex)
            self.region.include(vertex)
            self.region.strip()
            self.region.clear()
            self.rank[vertex] = UNRANKED
            self.size -= 1

    # Solving

    def triangulate(
        self,
        free_edges: cython.longlong,
        edges_per_item: cython.longlong,
        width_limit: cython.int,
        by_component: cython.bint,
    ) -> cython.bint:
        """Make the graph chordal again. False, and of no further use, if that passes a limit.

        An item is a vertex or a constrained pair. With `by_component`, each component has the
        limits to itself, and one that passes them is evicted: see `take_evicted`.
        If a timeout leaves the network `is_midway`, call this again before anything else.
        """
        self.free_edges, self.edges_per_item = free_edges, edges_per_item
        self.region.width_limit, self.by_component = width_limit, by_component
        if not self.finish_regions():
            return False
        next_poll = self.labels.edges_added + EDGES_BETWEEN_POLLS
        if BULK_SHARE * cython.cast(cython.longlong, self.unfilled.size()) > self.size:
            return self.triangulate_touched()
        while not self.unfilled.empty() and not self.is_overfilled():
            if self.labels.edges_added > next_poll:
                next_poll = self.labels.edges_added + EDGES_BETWEEN_POLLS
                run_poll(check_deadline)
            edge = self.unfilled.back()
            self.unfilled.pop_back()
            if self.graph.heads[2 * edge] != NONE and not self.fill_along_tree(edge):
                return False
        return self.triangulate_touched() if self.is_overfilled() else True

    def take_evicted(self) -> list[list[tuple[int, int, int, int]]]:
        """For each component that has left the network, the arguments of `add` for its facts."""
        evicted, self.evicted = self.evicted, []
        return evicted

    def propagate(self) -> cython.bint:
        """Enforce partial ◇-consistency. False if a label becomes empty."""
        return self.labels.propagate()

    # State

    @cython.ccall
    def is_midway(self) -> cython.bint:
        """Whether a triangulation has begun and not ended."""
        return self.is_afresh or not self.region.vertices.empty()

    def check_invariants(self) -> None:
        """Raise `AssertionError` unless the structure is sound, as far as its work has come."""
        check_labels(self.labels)
        if self.unfilled.empty() and not self.is_midway():
            check_chordal(self.graph, cython.address(self.rank))
            check_fixed_point(self.labels)

    def label(self, tail: cython.int, head: cython.int) -> int | None:
        """The label of a pair, or None if it is no edge."""
        arc = self.graph.find_arc(tail, head)
        return None if arc == NONE else self.labels.label[arc]

    def edges(self) -> list[tuple[int, int, int, bool]]:
        """Each edge's tail, head and label, and whether it is fill."""
        edges = []
        for edge in range(self.labels.given.size()):
            head, tail = self.graph.heads[2 * edge], self.graph.heads[2 * edge + 1]
            if head != NONE:
                is_fill = self.labels.first_assertion[edge] == NONE
                edges.append((tail, head, self.labels.label[2 * edge], is_fill))
        return edges

    def explain(self) -> set[int]:
        """The facts behind the empty label at which `propagate` stopped."""
        return self.retraction.explain(2 * self.labels.empty_edge(), ALL)

    def edges_added(self) -> int:
        return self.labels.edges_before + self.labels.edges_added

    def work(self) -> dict[str, int]:
        return {
            "triangles_revised": self.labels.triangles_revised,
            "labels_restored": self.retraction.labels_restored,
            "edges_added": self.labels.edges_added,
            "triangulations": self.triangulations,
        }

    # Adding fill as edges come

    @cython.cfunc
    def enter(self, vertex: cython.int) -> cython.void:
        if vertex >= cython.cast(cython.int, self.rank.size()):
            self.graph.links.resize(vertex + 1)
            self.rank.resize(vertex + 1, UNRANKED)
            self.region.place.resize(vertex + 1, NONE)
            self.is_touched.resize(vertex + 1)
        if self.rank[vertex] == UNRANKED:
            self.lowest_rank -= 1
            self.rank[vertex] = self.lowest_rank
            self.size += 1
        if not self.is_touched[vertex]:
            self.is_touched[vertex] = True
            self.touched.push_back(vertex)

    @cython.cfunc
    def is_overfilled(self) -> cython.bint:
        edges = self.graph.edge_count()
        if edges > self.fill_budget * self.size + 32:
            return True
        return not self.by_component and edges > self.free_edges + self.edges_per_item * self.size

    @cython.cfunc
    def list_later(self, vertex: cython.int) -> cython.int:
        """Fill `later` with the neighbours of higher rank; return the lowest of them."""
        parent = NONE
        self.later.clear()
        for link in self.graph.links[vertex]:
            if self.rank[link.vertex] > self.rank[vertex]:
                self.later.push_back(link.vertex)
                if parent == NONE or self.rank[link.vertex] < self.rank[parent]:
                    parent = link.vertex
        return parent

    @cython.cfunc
    def fill_along_tree(self, edge: cython.int) -> cython.bint:
        """Join the later neighbours of the edge's earlier end to its parent in the tree."""
        head, tail = self.graph.heads[2 * edge], self.graph.heads[2 * edge + 1]
        vertex = head if self.rank[head] < self.rank[tail] else tail
        newcomer = head + tail - vertex
        parent = self.list_later(vertex)
        budget = min(self.width_budget, self.region.width_limit)
        if cython.cast(cython.int, self.later.size()) > budget:
            return self.triangulate_below(vertex)
        if newcomer != parent:
            self.later.assign(1, newcomer)
        for other in self.later:
            if other != parent and self.graph.find_arc(parent, other) == NONE:
                self.unfilled.push_back(self.labels.connect(parent, other) >> 1)
        return True

    # Triangulating afresh

    @cython.cfunc
    def triangulate_touched(self) -> cython.bint:
        for vertex in self.touched:
            self.is_touched[vertex] = False
            if self.rank[vertex] != UNRANKED:
                self.region.include(vertex)
        self.touched.clear()
        self.unfilled.clear()
        self.triangulations += 1
        self.region.grow(cython.address(self.rank), 0)
        self.region.strip()  # first, as old fill may join what the facts no longer do
        self.touched = self.region.vertices
        for vertex in self.touched:
            self.is_touched[vertex] = True
        self.region.clear()
        self.is_afresh = True
        return self.finish_regions()

    @cython.cfunc
    def triangulate_below(self, crowded: cython.int) -> cython.bint:
        """Reorder the subtree that holds a crowded vertex and most of its later neighbours.

        The highest neighbours stay out: one of them may be a hub that has everything below it.
        """
        ranks: vector[cython.longlong] = vector[cython.longlong]()
        for other in self.later:
            ranks.push_back(self.rank[other])
        sort(ranks.begin(), ranks.end())
        self.region.include(crowded)
        self.triangulations += 1
        self.region.grow(cython.address(self.rank), ranks[3 * ranks.size() // 4])
        self.region.strip()
        self.start_region()
        return self.finish_regions()

    @cython.cfunc
    def start_region(self) -> cython.void:
        region = self.region
        region.prepare(cython.address(self.rank))
        items, region.edges_outside = self.size, 0
        if self.by_component:
            region.edges_outside = self.graph.edge_count() - region.live_ends // 2
            if self.is_afresh:
                items = region.vertices.size() + region.live_ends // 2
        region.edge_limit = self.free_edges + self.edges_per_item * items

    @cython.cfunc
    def start_component(self) -> cython.bint:
        """Make the component of a touched vertex the region. False if there is none left."""
        while not self.touched.empty() and not self.is_touched[self.touched.back()]:
            self.touched.pop_back()
        if self.touched.empty():
            fill = self.graph.edge_count() / (self.size + 1.0)
            self.fill_budget, self.is_afresh = max(FIRST_FILL_BUDGET, 2 * fill), False
            return False
        self.region.include(self.touched.back())
        self.region.grow(cython.address(self.rank), 0)
        self.region.sort_vertices()
        for vertex in self.region.vertices:
            self.is_touched[vertex] = False
        self.start_region()
        return True

    @cython.cfunc
    def finish_regions(self) -> cython.bint:
        """Eliminate the region in hand, and then each component that is still due."""
        region = self.region
        while not region.vertices.empty() or (self.is_afresh and self.start_component()):
            if region.eliminate(cython.address(self.rank)):
                for edge in region.outer_fill:
                    self.unfilled.push_back(edge)
                if 4 * region.width > 3 * self.width_budget:
                    self.width_budget = min(2 * region.width, region.width_limit)
                region.clear()
            elif not self.by_component:
                return False
            elif self.is_afresh:
                self.evict()
            else:  # the whole component may have a better order than this subtree
                region.abandon(cython.address(self.rank))
                return self.triangulate_touched()
        return True

    @cython.cfunc
    def evict(self) -> cython.void:
        """Take the region, which is a component, out of the network."""
        facts: list[tuple[int, int, int, int]] = []
        for vertex in self.region.vertices:
            for link in self.graph.links[vertex]:
                if not link.arc & 1:
                    self.size -= self.labels.take_assertions(link.arc >> 1, facts)
            self.rank[vertex] = UNRANKED
            self.size -= 1
        self.region.strip()
        self.region.clear()
        self.evicted.append(facts)
