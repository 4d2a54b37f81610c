"""What holds of the endpoint graph between any two calls."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.common import require
    from reasoner.engine.endpoints.bounds import (
        CHOICE,
        FIRM,
        FRESH,
        LITERAL,
        NONE,
        PENDING,
        UNUSED,
        Bounds,
    )
    from reasoner.engine.endpoints.fact_index import FactIndex


@cython.cfunc
def check_bounds(graph: Bounds, pending: cython.pointer[vector[cython.int]]) -> cython.void:
    """Each bound waits or is listed at both its ends, and the times satisfy those in force."""
    listings: vector[cython.int] = vector[cython.int](graph.bounds.size())
    for chain in range(graph.heads.size()):
        index, before = graph.heads[chain], NONE
        while index != NONE:
            require(
                graph.list_of(index, chain & 1) == cython.cast(cython.int, chain), "lists are apart"
            )
            require(graph.bounds[index].previous[chain & 1] == before, "lists are linked both ways")
            listings[index] += 1
            index, before = graph.bounds[index].next[chain & 1], index
    for index in pending[0]:
        if graph.bounds[index].role == PENDING:
            listings[index] = 2
    for index in range(graph.bounds.size()):
        role: cython.int = graph.bounds[index].role
        require(role != CHOICE, "no choice outlasts its search")
        require(listings[index] == (0 if role == UNUSED else 2), "no bound is lost or left behind")
        if role == FRESH or role == FIRM:
            require(not graph.slack(index).negative(), "the times satisfy every bound in force")


@cython.cfunc
def check_clauses(graph: Bounds, by_fact: FactIndex) -> cython.void:
    """A clause is satisfied, or it is among the suspects."""
    for clause in range(cython.cast(cython.int, graph.bounds.size())):
        first = graph.bounds[clause]
        if first.role != LITERAL or first.owner != clause or first.suspect:
            continue
        holds: cython.bint = False
        index: cython.int = clause
        while index != NONE and graph.bounds[index].role == LITERAL:
            holds |= graph.bounds[index].owner == clause and not graph.slack(index).negative()
            index = by_fact.older(index)
        require(holds, "only a suspect clause can be violated")
