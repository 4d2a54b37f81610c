"""An undirected graph that lists the triangles on an edge quickly."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.records import Corner, Link
    from reasoner.engine.allen.tables import NONE
    from reasoner.engine.common import Array


@cython.final
@cython.cclass
class Graph:
    """Edge `e` is the two arcs `2e` and `2e + 1`, so `arc ^ 1` is an arc's reverse."""

    links: vector[vector[Link]]  # for each vertex, sorted by neighbour
    heads: Array[cython.int]  # for each arc; NONE once its edge is gone
    unused_edges: vector[cython.int]
    corners: vector[Corner]  # the result of `find_corners`

    @cython.cfunc
    def copy_from(self, other: "Graph") -> cython.void:
        self.links, self.heads, self.unused_edges = other.links, other.heads, other.unused_edges

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def edge_count(self) -> cython.longlong:
        return self.heads.size() // 2 - self.unused_edges.size()

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def degree(self, vertex: cython.int) -> cython.int:
        return self.links[vertex].size()

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def position(self, vertex: cython.int, neighbour: cython.int) -> cython.int:
        """Where the neighbour stands, or would stand, among the vertex's links."""
        low: cython.int = 0
        high = self.degree(vertex)
        while low < high:
            middle = (low + high) >> 1
            if self.links[vertex][middle].vertex < neighbour:
                low = middle + 1
            else:
                high = middle
        return low

    @cython.cfunc
    @cython.exceptval(check=False)
    def find_arc(self, tail: cython.int, head: cython.int) -> cython.int:
        if max(tail, head) >= cython.cast(cython.int, self.links.size()):
            return NONE
        at = self.position(tail, head)
        if at < self.degree(tail) and self.links[tail][at].vertex == head:
            return self.links[tail][at].arc
        return NONE

    @cython.cfunc
    def connect(self, tail: cython.int, head: cython.int) -> cython.int:
        """Add an edge and return its arc from `tail` to `head`."""
        assert tail != head and self.find_arc(tail, head) == NONE, "the graph stays simple"
        arc: cython.int = self.heads.size()
        if self.unused_edges.empty():
            self.heads.resize(arc + 2)
        else:
            arc = 2 * self.unused_edges.back()
            self.unused_edges.pop_back()
        self.heads[arc], self.heads[arc + 1] = head, tail
        self.link(tail, Link(head, arc))
        self.link(head, Link(tail, arc + 1))
        return arc

    @cython.cfunc
    def link(self, vertex: cython.int, link: Link) -> cython.void:
        links, at = cython.address(self.links[vertex]), self.position(vertex, link.vertex)
        if links[0].size() == links[0].capacity():  # doubling would leave a third of it unused
            links[0].reserve(links[0].size() + links[0].size() // 8 + 7)
        links[0].insert(links[0].begin() + at, link)

    @cython.cfunc
    def disconnect(self, edge: cython.int) -> cython.void:
        head, tail = self.heads[2 * edge], self.heads[2 * edge + 1]
        self.links[tail].erase(self.links[tail].begin() + self.position(tail, head))
        self.links[head].erase(self.links[head].begin() + self.position(head, tail))
        self.heads[2 * edge] = self.heads[2 * edge + 1] = NONE
        self.unused_edges.push_back(edge)

    @cython.cfunc
    def find_corners(self, arc: cython.int) -> cython.int:
        """Fill `corners` with the third vertex of each triangle on the arc; return their number."""
        head, tail = self.heads[arc], self.heads[arc ^ 1]
        tail_degree, head_degree = self.degree(tail), self.degree(head)
        if cython.cast(cython.int, self.corners.size()) < min(tail_degree, head_degree):
            self.corners.resize(min(tail_degree, head_degree))
        at_tail: cython.int = 0
        at_head: cython.int = 0
        count: cython.int = 0
        # Beside a hub, jump through its links so that the cost follows the smaller degree.
        jump_at_tail: cython.bint = tail_degree > 16 * head_degree
        jump_at_head: cython.bint = head_degree > 16 * tail_degree
        while at_tail < tail_degree and at_head < head_degree:
            first, second = self.links[tail][at_tail], self.links[head][at_head]
            if jump_at_tail and first.vertex < second.vertex:
                at_tail = self.position(tail, second.vertex)
            elif jump_at_head and second.vertex < first.vertex:
                at_head = self.position(head, first.vertex)
            else:
                self.corners[count] = Corner(first.vertex, first.arc, second.arc)
                count += first.vertex == second.vertex
                at_tail += first.vertex <= second.vertex
                at_head += second.vertex <= first.vertex
        return count
