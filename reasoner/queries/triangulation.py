"""The chordal graph of a base, as NetworkX sees it."""

from __future__ import annotations

from typing import Any

import networkx as nx

from reasoner.algebra.relation import from_mask
from reasoner.deadline import paced
from reasoner.facts.names import kind_of
from reasoner.store.record import Record


def chordal_graph(record: Record) -> nx.Graph[Any]:
    """A copy of the triangulation, with the propagated relation on each edge."""
    record.materialise_all()
    edges, survives_propagation = record.solver.triangulation()
    graph: nx.Graph[Any] = nx.Graph(consistent=survives_propagation)
    graph.add_nodes_from((v.name, {"kind": kind_of(v)}) for v in paced(record.ordered_variables()))
    for a, b, label, is_fill in paced(edges):
        relation = from_mask(label, (a.is_point, b.is_point))
        graph.add_edge(a.name, b.name, fill=is_fill, pair=(a.name, b.name), relation=relation)
    return graph
