"""What a picture of the constraint graph shows."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import networkx as nx

from reasoner.errors import TooLarge
from reasoner.facts.fact import Fact, is_path, is_resource
from reasoner.knowledge import KnowledgeBase
from reasoner.plot.suspended import Suspended
from reasoner.plot.words import Words
from reasoner.queries.explanation import Explanation

_MOST_NODES = 600
_MOST_AROUND_CONFLICT = 40  # more would bury it
_MOST_FILL = 20_000


@dataclass(frozen=True)
class Hub:
    """The node of a fact that no arrow can stand for: `exclusive` or `either`."""

    fact: Fact


@dataclass
class GraphView:
    """The nodes to draw, each with its `kind`, and the facts among them."""

    graph: nx.Graph[Any]
    facts: list[Fact]
    conflict: Explanation
    words: Words
    fill: list[tuple[Hashable, Hashable]]
    remarks: list[str]
    suspended: Suspended

    def nodes_of(self, fact: Fact) -> list[Hashable]:
        """Those of a fact's nodes that are drawn, its hub first."""
        return [node for node in (Hub(fact), *fact.variables) if node in self.graph]

    def culprits(self) -> list[Hashable]:
        """The nodes of the conflict, in the order of a walk along it."""
        return _culprits(self.conflict)


def view_of(kb: KnowledgeBase, context: bool, fill: bool) -> GraphView:
    """A conflict, alone or with its context; else the whole graph, or the first part of it."""
    conflict, kinds = kb.conflict(), kb.variables
    facts = list(conflict) if conflict and not context else kb.facts
    whole: nx.Graph[Any] = nx.Graph()
    whole.add_nodes_from((name, {"kind": kind}) for name, kind in kinds.items())
    for fact in facts:
        if _has_hub(fact):
            whole.add_node(Hub(fact), kind="fact")
            whole.add_edges_from((Hub(fact), name) for name in fact.variables)
        elif len(fact.variables) == 2:
            whole.add_edge(*fact.variables)
    culprits = _culprits(conflict)
    room = max(_MOST_AROUND_CONFLICT * context, len(culprits)) if conflict else _MOST_NODES
    shown = _part_to_show(whole, culprits, min(room, _MOST_NODES))
    facts = [
        fact
        for fact in facts
        if (Hub(fact) in shown if _has_hub(fact) else all(name in shown for name in fact.variables))
    ]
    view = GraphView(shown, facts, conflict, Words(kb), [], [], Suspended(kb.suspended()))
    count = sum(name in shown for name in kinds)
    if count < len(kinds) and (context or not conflict or len(culprits) > _MOST_NODES):
        which = "nearest the conflict" if conflict else "nearest the first"
        view.remarks.append(f"Of {len(kinds):,} variables, the {count} {which} are shown.")
    if fill:
        _add_fill(view, kb)
    return view


def _has_hub(fact: Fact) -> bool:
    return is_path(fact) and len(fact.variables) > 1


def _culprits(conflict: list[Fact]) -> list[Hashable]:
    """Of a resource's users, those that no other fact of the conflict mentions play no part."""
    involved = {name for fact in conflict if not is_resource(fact) for name in fact.variables}
    for fact in conflict:
        if fact.op == "cumulative":  # a user that needs too much plays a part by itself
            demands, capacity = fact.arguments.values()
            involved.update(name for name, amount in demands.items() if amount > capacity)
    graph: nx.Graph[Any] = nx.Graph()
    for fact in conflict:
        names = [name for name in fact.variables if name in involved] or list(fact.variables[:2])
        graph.add_nodes_from(names)
        if _has_hub(fact):
            graph.add_edges_from((Hub(fact), name) for name in names)
        else:
            nx.add_path(graph, names)
    return list(nx.dfs_preorder_nodes(graph))


def _part_to_show(whole: nx.Graph[Any], culprits: list[Hashable], room: int) -> nx.Graph[Any]:
    if len(whole) <= room:
        return whole
    nearest = chain.from_iterable(nx.bfs_layers(whole, culprits or list(islice(whole, 1))))
    ordered = dict.fromkeys(chain(culprits, nearest, () if culprits else whole))
    part: nx.Graph[Any] = nx.Graph()
    part.add_nodes_from((name, whole.nodes[name]) for name in islice(ordered, room))
    part.add_edges_from([(a, b) for a, b in whole.edges(part) if b in part])
    return part


def _add_fill(view: GraphView, kb: KnowledgeBase) -> None:
    try:
        chordal = kb.triangulation()
        edges: Any = chordal.edges([node for node in view.graph if node in chordal], data="fill")
        fill = [(a, b) for a, b, is_fill in edges if is_fill and b in view.graph]
    except TooLarge:
        fill = None
    if fill is None or len(fill) > _MOST_FILL:
        view.remarks.append("The fill edges are too many to show.")
    else:
        view.fill = fill
