"""What holds of a chordal network between any two calls."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.graph import Graph
    from reasoner.engine.allen.labels import Labels
    from reasoner.engine.allen.tables import ALL, NONE, compose, converse
    from reasoner.engine.common import require


@cython.cfunc
def check_labels(labels: Labels) -> cython.void:
    """Each label is what its facts allow, less the removals, and each of those is justified."""
    graph = labels.graph
    for edge in range(labels.given.size()):
        head, tail = graph.heads[2 * edge], graph.heads[2 * edge + 1]
        if head == NONE:
            continue
        require(graph.find_arc(tail, head) == 2 * cython.cast(cython.int, edge), "links list edges")
        mask = ALL
        slot = labels.first_assertion[edge]
        while slot != NONE:
            mask &= labels.assertions[slot].mask
            slot = labels.assertions[slot].next
        require(mask == labels.given[edge], "`given` is what the facts allow")
        slot = labels.first_removal[edge]
        while slot != NONE:
            removal = labels.removals[slot]
            first, second = graph.find_arc(tail, removal.via), graph.find_arc(removal.via, head)
            require(first != NONE and second != NONE, "a removal rests on a triangle")
            path = compose(labels.label[first], labels.label[second])
            require(not path & removal.bits, "the triangle still excludes what it removed")
            mask &= ~removal.bits
            slot = removal.next
        require(mask == labels.label[2 * edge], "whatever a label lacks has a reason")
        require(converse(mask) == labels.label[2 * edge + 1], "reverse arcs are converses")


@cython.cfunc
def check_chordal(graph: Graph, rank: cython.pointer[vector[cython.longlong]]) -> cython.void:
    """The later neighbours of a vertex are all joined to the first of them."""
    for vertex in range(graph.links.size()):
        parent = NONE
        for link in graph.links[vertex]:
            is_later = rank[0][link.vertex] > rank[0][vertex]
            if is_later and (parent == NONE or rank[0][link.vertex] < rank[0][parent]):
                parent = link.vertex
        for link in graph.links[vertex]:
            if parent != NONE and rank[0][link.vertex] > rank[0][parent]:
                require(graph.find_arc(parent, link.vertex) != NONE, "the graph is chordal")


@cython.cfunc
def check_fixed_point(labels: Labels) -> cython.void:
    """Once the queue is empty, no triangle can narrow a label."""
    if labels.tightened.occupied or not labels.loosened.empty() or labels.empty_edge() != NONE:
        return
    graph = labels.graph
    for arc in range(graph.heads.size()):
        for index in range(0 if graph.heads[arc] == NONE else graph.find_corners(arc)):
            corner = graph.corners[index]
            path = compose(labels.label[corner.from_tail], labels.label[corner.from_head ^ 1])
            require(not labels.label[arc] & ~path, "propagation has reached its fixed point")
