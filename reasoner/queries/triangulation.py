"""The chordal graph of a base, as NetworkX sees it."""

from __future__ import annotations

from typing import Any

import networkx as nx

from reasoner import limits
from reasoner.algebra.endpoints import project
from reasoner.algebra.relation import from_mask
from reasoner.errors import TooLarge
from reasoner.solver.deadline import Deadline
from reasoner.solver.propagation import Propagation
from reasoner.store.record import Record, kind_of


def chordal_graph(record: Record, deadline: Deadline) -> nx.Graph[Any]:
    """The maintained triangulation or, for a base too wide to keep one, a fresh one."""
    solver = record.solver
    network = solver.triangulated()
    if network is None:
        fresh = Propagation(solver.constraints.values())
        fresh.catch_up()
        network = fresh.network
        if not network.triangulate(limits.TRIANGULATION_EDGES, limits.TRIANGULATION_WIDTH):
            raise TooLarge(
                f"the triangulation has cliques of over {limits.TRIANGULATION_WIDTH} variables or "
                f"over {limits.TRIANGULATION_EDGES} edges; queries work without it"
            )
    no_empty_loop = all(constraint.mask for constraint in solver.constraints.values())
    graph: nx.Graph[Any] = nx.Graph(consistent=network.propagate(deadline.check) and no_empty_loop)
    graph.add_nodes_from((v.name, {"kind": kind_of(v)}) for v in record.ordered_variables())
    for tail, head, label, is_fill in network.edges():
        a, b = solver.variables[tail], solver.variables[head]
        relation = from_mask(project(label, a.part, b.part), (a.is_point, b.is_point))
        graph.add_edge(a.name, b.name, fill=is_fill, pair=(a.name, b.name), relation=relation)
    return graph
