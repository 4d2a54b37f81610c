"""To and from NetworkX graphs."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import Relation, format_relation
from reasoner.algebra.values import format_time, read_value
from reasoner.errors import InvalidInput, ReasonerError
from reasoner.facts.fact import Fact
from reasoner.facts.names import Endpoint
from reasoner.facts.table import KINDS
from reasoner.formats.statement import apply
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement

if TYPE_CHECKING:
    import networkx as nx

# For each op, which end of an edge each of its terms is.
_ENDS = {op: dict(zip(kind.terms, ("tail", "head"), strict=False)) for op, kind in KINDS.items()}
_Edge = tuple[Hashable, Hashable, Mapping[str, Any]]


def to_networkx(kb: KnowledgeBase) -> nx.MultiDiGraph[Any]:
    """A graph of its own with an edge for each fact. Unlike `kb.graph`, it holds only plain data.

    >>> kb = KnowledgeBase()
    >>> _ = kb.gap(end("load"), "leave", min=5)
    >>> to_networkx(kb).edges["load", "leave", 1]
    {'op': 'gap', 'order': 1, 'tail_side': 'end', 'allowed': '[5, inf)', 'weight': 1}
    """
    import networkx as nx

    graph: nx.MultiDiGraph[Any] = nx.MultiDiGraph()
    graph.add_nodes_from((name, {"kind": kind}) for name, kind in kb.variables.items())
    for fact in kb.facts:
        graph.add_edge(fact.variables[0], fact.variables[-1], fact.id, **_attributes(fact))
    return graph


def _attributes(fact: Fact) -> dict[str, Any]:
    attributes: dict[str, Any] = {"op": fact.op, "order": fact.id}
    for key, value in fact.arguments.items():
        if key in _ENDS[fact.op]:
            attributes[f"{_ENDS[fact.op][key]}_side"] = (
                value.side if isinstance(value, Endpoint) else None
            )
        elif isinstance(value, Relation):
            attributes[key] = format_relation(value)
        elif value is not None:
            attributes[key] = str(value) if isinstance(value, Ranges) else format_time(value)
    weight = fact.weight
    if isinstance(weight, Fraction) and weight < 1e300 and read_value(float(weight))[0] == weight:
        weight = float(weight)  # which NetworkX's writers can take
    # To NetworkX's own converters, `source` is the tail of the edge.
    attributes |= {"name": fact.name, "provenance": fact.source, "weight": weight}
    return {key: value for key, value in attributes.items() if value is not None}


def from_networkx(graph: nx.Graph[Any]) -> KnowledgeBase:
    """A base with a variable for each node and a fact for each edge.

    It takes what `to_networkx`, `kb.graph`, `kb.triangulation()` and `Network.to_networkx()` give,
    and any directed graph whose edges have a `relation`. A node may have a `kind`.

    >>> import networkx as nx
    >>> graph = nx.DiGraph([("x", "y", {"relation": "meets"}), ("y", "z", {"relation": "meets"})])
    >>> from_networkx(graph).relation("x", "z")
    Relation('before')
    """
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InvalidInput(f"expected a NetworkX graph, not a {type(graph).__name__}")
    kb = KnowledgeBase()
    for name in graph:
        kind = graph.nodes[name].get("kind")
        if kind not in ("interval", "point", None):
            raise InvalidInput(f"node {name!r}: a kind is 'interval' or 'point', not {kind!r}")
        if kind:
            getattr(kb, kind)(name)
    for tail, head, attributes in sorted(_edges(graph), key=_age):
        try:
            apply(kb, _statement(tail, head, attributes, graph.is_directed()))
        except ReasonerError as error:
            raise type(error)(f"edge {tail!r} to {head!r}: {error}") from None
    kb.interval(*(name for name in graph if name not in kb))
    return kb


def _edges(graph: nx.Graph[Any]) -> Iterator[_Edge]:
    """All but those that only repeat, in converse, an edge that came the other way."""
    seen: dict[tuple[Hashable, Hashable], Relation] = {}
    for tail, head, attributes in graph.edges(data=True):
        relation = attributes.get("relation")
        if len(attributes) == 1 and isinstance(relation, Relation) and not graph.is_multigraph():
            if seen.get((head, tail)) == relation.converse():
                continue
            seen[tail, head] = relation
        yield tail, head, attributes


def _age(edge: _Edge) -> float:
    fact, order = edge[2].get("fact"), edge[2].get("order")
    if isinstance(fact, Fact):
        return fact.id
    return order if isinstance(order, int) else float("inf")


def _statement(
    tail: Hashable, head: Hashable, given: Mapping[str, Any], directed: bool
) -> Statement:
    if isinstance(fact := given.get("fact"), Fact):
        if {tail, head} != set(fact.variables):
            raise InvalidInput(f"its fact `{fact}` is about other nodes; relabel to_networkx(kb)")
        labels = {"name": fact.name, "source": fact.source, "weight": fact.weight}
        return Statement(fact.op, fact.arguments | labels)
    op = given.get("op", "relate")
    if not isinstance(op, str) or op not in KINDS:
        raise InvalidInput(f"an op is one of {', '.join(KINDS)}, not {op!r}")
    if len(KINDS[op].terms) == 1 and tail != head:
        raise InvalidInput(f"{op} is about one variable, so its edge must be a loop")
    if not directed and tail != head:
        tail, head = _direction(tail, head, given)
    ends = {
        "tail": _term(tail, given.get("tail_side")),
        "head": _term(head, given.get("head_side")),
    }
    arguments = {
        key: ends[_ENDS[op][key]] if key in _ENDS[op] else given.get(key) for key in KINDS[op].names
    }
    for key, _, is_optional in KINDS[op].parameters:
        if arguments[key] is None and not is_optional:
            raise InvalidInput(f"it has no {key!r} attribute")
    source = given.get("provenance", given.get("source"))
    labels = {"name": given.get("name"), "source": source, "weight": given.get("weight", 1)}
    return Statement(op, arguments | labels)


def _direction(tail: Hashable, head: Hashable, given: Mapping[str, Any]) -> tuple[Any, Any]:
    """The order in which to read an undirected edge: its `pair`, or either if that is the same."""
    if given.get("pair") == (head, tail):
        return head, tail
    if given.get("pair") != (tail, head):
        relation = Relation(given.get("relation", "<"))
        if relation != relation.converse() or "op" in given:
            raise InvalidInput("an undirected edge does not say which node is first; use a DiGraph")
    return tail, head


def _term(name: Hashable, side: Any) -> Hashable:
    if side not in ("start", "end", None):
        raise InvalidInput(f"a side is 'start' or 'end', not {side!r}")
    return name if side is None else Endpoint(name, side)
