"""Triangulating a part of the graph afresh: a component, or a subtree of the elimination tree."""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.queue import priority_queue
from cython.cimports.libcpp.vector import vector

from reasoner.deadline import check_deadline

if not cython.compiled:
    from reasoner.engine.allen.elimination import Elimination
    from reasoner.engine.allen.graph import Graph
    from reasoner.engine.allen.labels import Labels
    from reasoner.engine.allen.retraction import Retraction
    from reasoner.engine.allen.tables import ALL, NONE, run_poll
    from reasoner.engine.allen.tuning import EDGES_BETWEEN_POLLS, MIN_FILL_LIMIT

UNRANKED = cython.declare(cython.longlong, 1)  # ranks count down from 0


@cython.final
@cython.cclass
class Region:
    """Some vertices, all of whose other neighbours are eliminated after them."""

    graph: Graph
    labels: Labels
    retraction: Retraction
    edge_limit: cython.longlong
    edges_outside: cython.longlong  # edges of the graph that do not count towards `edge_limit`
    until_poll: cython.longlong
    width_limit: cython.int
    vertices: vector[cython.int]
    place: vector[cython.int]  # of each vertex of the graph in `vertices`, or NONE
    has_border: cython.bint
    degree: vector[cython.int]  # by place: neighbours not yet eliminated; NONE once eliminated
    live_ends: cython.longlong  # the sum of those degrees
    lightest: priority_queue[cython.longlong]  # of `key`s, some outdated
    ranks: vector[cython.longlong]  # the region's own, to be dealt out again
    planned: vector[cython.int]  # the order of places, if it is known ahead
    eliminated: cython.size_t
    clique: vector[cython.int]
    width: cython.int
    outer_fill: vector[cython.int]  # edges added between vertices outside

    def __init__(self, retraction: Retraction) -> None:
        self.graph, self.labels, self.retraction = retraction.graph, retraction.labels, retraction
        self.until_poll = EDGES_BETWEEN_POLLS

    @cython.cfunc
    def include(self, vertex: cython.int) -> cython.void:
        if self.place[vertex] == NONE:
            self.place[vertex] = self.vertices.size()
            self.vertices.push_back(vertex)

    @cython.cfunc
    def grow(
        self, rank: cython.pointer[vector[cython.longlong]], highest: cython.longlong
    ) -> cython.void:
        """Take in all that is connected to the region through vertices up to a rank."""
        done: cython.size_t = 0
        while done < self.vertices.size():
            vertex = self.vertices[done]
            for link in self.graph.links[vertex]:
                if rank[0][link.vertex] <= highest:
                    self.include(link.vertex)
                else:
                    self.has_border = True
            done += 1

    @cython.cfunc
    def sort_vertices(self) -> cython.void:
        """Ties in the elimination then go by age, which tends to follow time."""
        sort(self.vertices.begin(), self.vertices.end())
        for place in range(self.vertices.size()):
            self.place[self.vertices[place]] = place

    @cython.cfunc
    def clear(self) -> cython.void:
        for vertex in self.vertices:
            self.place[vertex] = NONE
        self.vertices.clear()
        self.degree.clear()
        self.ranks.clear()
        self.planned.clear()
        self.outer_fill.clear()
        self.lightest = priority_queue[cython.longlong]()
        self.has_border, self.width, self.live_ends, self.eliminated = False, 0, 0, 0

    @cython.cfunc
    def strip(self) -> cython.void:
        """Forget all that was derived at or through the region, and drop its fill edges."""
        edges: vector[cython.int] = vector[cython.int]()
        for vertex in self.vertices:
            for link in self.graph.links[vertex]:
                if self.place[link.vertex] == NONE:
                    for index in range(self.graph.find_corners(link.arc)):
                        corner = self.graph.corners[index]
                        if self.place[corner.vertex] == NONE:
                            self.retraction.release(corner.from_head, vertex, ALL, ALL)
                if self.place[link.vertex] == NONE or vertex < link.vertex:
                    edges.push_back(link.arc >> 1)
        while not edges.empty():  # last first, so that a hub's links are erased from their end
            edge = edges.back()
            edges.pop_back()
            self.retraction.release(2 * edge, NONE, ALL, ALL)
            self.labels.loosen(edge, self.labels.given[edge])
            if self.labels.first_assertion[edge] == NONE:
                self.labels.waiting[edge] = 0
                self.graph.disconnect(edge)
            else:
                self.labels.tighten(edge, self.labels.given[edge])
        self.retraction.cascade()

    @cython.cfunc
    def prepare(self, rank: cython.pointer[vector[cython.longlong]]) -> cython.void:
        if not self.has_border and cython.cast(cython.int, self.vertices.size()) <= MIN_FILL_LIMIT:
            self.planned = self.min_fill_order()
        for vertex in self.vertices:
            self.ranks.push_back(rank[0][vertex])
            self.degree.push_back(self.graph.degree(vertex))
            self.lightest.push(self.key(self.place[vertex]))
            self.live_ends += self.degree.back()
        sort(self.ranks.begin(), self.ranks.end())

    @cython.cfunc
    def eliminate(self, rank: cython.pointer[vector[cython.longlong]]) -> cython.bint:
        """Eliminate greedily and deal the region's ranks out in that order. False past a limit.

        After a timeout, another call goes on where this one stopped.
        """
        while self.eliminated < self.ranks.size():
            place = self.pop_lightest() if self.planned.empty() else self.planned[self.eliminated]
            degree = self.degree[place]
            self.width = max(self.width, degree)
            edges = self.graph.edge_count() - self.edges_outside
            if self.width > self.width_limit or edges > self.edge_limit:
                return False
            if 3 * self.live_ends > 2 * self.edge_limit:  # what is left keeps thickening
                return False
            self.live_ends -= degree
            self.degree[place] = NONE
            self.join_neighbours(self.vertices[place])
            rank[0][self.vertices[place]] = self.ranks[self.eliminated]
            self.eliminated += 1
            self.until_poll -= 1 + degree * degree // 2
            if self.until_poll < 0:
                self.until_poll = EDGES_BETWEEN_POLLS
                run_poll(check_deadline)
        return True

    @cython.cfunc
    def abandon(self, rank: cython.pointer[vector[cython.longlong]]) -> cython.void:
        """Give up an elimination, and leave no two vertices with one rank."""
        for place in range(self.vertices.size()):
            rank[0][self.vertices[place]] = self.ranks[place]
        self.clear()

    @cython.cfunc
    def min_fill_order(self) -> vector[cython.int]:
        elimination = Elimination(self.vertices.size())
        for vertex in self.vertices:
            for link in self.graph.links[vertex]:
                elimination.join(self.place[vertex], self.place[link.vertex])
        elimination.run(do_nothing)
        return elimination.order

    @cython.cfunc
    @cython.exceptval(check=False)
    def key(self, place: cython.int) -> cython.longlong:
        return -(cython.cast(cython.longlong, self.degree[place] + 1) << 31 | place)

    @cython.cfunc
    def pop_lightest(self) -> cython.int:
        while True:
            key: cython.longlong = self.lightest.top()
            self.lightest.pop()
            place: cython.int = -key & 0x7FFFFFFF
            if key == self.key(place):
                return place

    @cython.cfunc
    def join_neighbours(self, vertex: cython.int) -> cython.void:
        self.clique.clear()
        for link in self.graph.links[vertex]:
            if self.place[link.vertex] == NONE or self.degree[self.place[link.vertex]] != NONE:
                self.clique.push_back(link.vertex)
        for position in range(self.clique.size()):
            first = self.clique[position]
            for earlier in range(position):
                second = self.clique[earlier]
                if self.graph.find_arc(first, second) == NONE:
                    edge = self.labels.connect(first, second) >> 1
                    self.change_degree(first, 1)
                    self.change_degree(second, 1)
                    if self.place[first] == NONE and self.place[second] == NONE:
                        self.outer_fill.push_back(edge)
        for other in self.clique:
            if self.change_degree(other, -1):
                self.lightest.push(self.key(self.place[other]))

    @cython.cfunc
    def change_degree(self, vertex: cython.int, change: cython.int) -> cython.bint:
        """False for a vertex outside, whose degree is not kept."""
        if self.place[vertex] != NONE:
            self.degree[self.place[vertex]] += change
            self.live_ends += change
        return self.place[vertex] != NONE


def do_nothing() -> None:
    """The poll of work that is too small to be worth stopping."""
