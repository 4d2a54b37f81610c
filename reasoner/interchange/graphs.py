"""To and from NetworkX graphs."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import Relation, format_relation
from reasoner.algebra.values import format_time, read_value
from reasoner.algebra.work_calendar import WorkCalendar, as_calendar, in_days_of
from reasoner.errors import InvalidInput, ReasonerError, suggestion
from reasoner.facts.fact import Fact, calendar_of_fact, edges_of, is_path
from reasoner.facts.names import Endpoint, format_name, period_in
from reasoner.facts.table import KINDS
from reasoner.formats.notes import listed, warn
from reasoner.formats.statement import apply
from reasoner.interchange.paths import path_arguments, path_attributes
from reasoner.knowledge import KnowledgeBase
from reasoner.language.parser import read_term
from reasoner.language.statement import Statement
from reasoner.store.descriptions import property_value

if TYPE_CHECKING:
    import networkx as nx

# For each op, which end of an edge each of its terms is.
_ENDS = {op: dict(zip(kind.terms, ("tail", "head"), strict=False)) for op, kind in KINDS.items()}
_PATH_OPS = [op for op, kind in KINDS.items() if kind.is_path]
_Edge = tuple[Hashable, Hashable, Mapping[str, Any]]
_KINDS = ("interval", "point")


def to_networkx(kb: KnowledgeBase) -> nx.MultiDiGraph[Any]:
    """A graph of its own with an edge for each fact. Unlike `kb.graph`, it holds only plain data.

    >>> kb = KnowledgeBase()
    >>> _ = kb.gap(end("load"), "leave", min=5)
    >>> to_networkx(kb).edges["load", "leave", 1]
    {'op': 'gap', 'order': 1, 'tail_side': 'end', 'allowed': '[5, inf)', 'weight': 1}
    """
    import networkx as nx

    graph: nx.MultiDiGraph[Any] = nx.MultiDiGraph()
    if kb.calendar is not None:
        graph.graph["calendar"] = str(kb.calendar)
    graph.add_nodes_from((name, _node(kb, name, kind)) for name, kind in kb.variables.items())
    for fact in kb.facts:
        attributes = in_days_of(kb.calendar, _attributes, fact)
        for position, (tail, head) in enumerate(edges_of(fact), 1):
            graph.add_edge(tail.name, head.name, fact.id, **attributes)
            if is_path(fact):
                graph.edges[tail.name, head.name, fact.id]["position"] = position
                attributes.pop(KINDS[fact.op].names[0], None)  # once is enough
    return graph


def _node(kb: KnowledgeBase, name: Hashable, kind: str) -> dict[str, Any]:
    properties = kb.properties(name)
    if "temporal_kind" in properties:
        raise InvalidInput(
            f"a graph needs 'temporal_kind' for itself; rename that property of {name!r}"
        )
    return {"temporal_kind" if "kind" in properties else "kind": kind, **properties}


def _attributes(fact: Fact) -> dict[str, Any]:
    attributes: dict[str, Any] = {"op": fact.op, "order": fact.id}
    ends = _ENDS[fact.op]
    for key, value in (fact.arguments if ends else path_attributes(fact)).items():
        if key in ends and period_in(value):
            attributes[f"{ends[key]}_period"] = format_name(value)
        elif key in ends:
            attributes[f"{ends[key]}_side"] = value.side if isinstance(value, Endpoint) else None
        elif isinstance(value, Relation):
            attributes[key] = format_relation(value)
        elif value is not None:
            is_text = isinstance(value, Ranges) or not ends
            attributes[key] = str(value) if is_text else format_time(value)
    weight = fact.weight
    if isinstance(weight, Fraction) and weight < 1e300 and read_value(float(weight))[0] == weight:
        weight = float(weight)  # which NetworkX's writers can take
    # To NetworkX's own converters, `source` is the tail of the edge.
    attributes |= {"name": fact.name, "provenance": fact.source, "weight": weight}
    return {key: value for key, value in attributes.items() if value is not None}


def from_networkx(
    graph: nx.Graph[Any],
    *,
    calendar: WorkCalendar | str | None = None,
    tolerant: bool = False,
    prefer: str = "older",
) -> KnowledgeBase:
    """A base with a variable for each node and a fact for each edge.

    It takes what `to_networkx`, `kb.graph`, `kb.triangulation()` and `Network.to_networkx()` give,
    and any directed graph whose edges have a `relation`. A node may have a `kind`, and its other
    attributes become properties. `tolerant` and `prefer` are those of `KnowledgeBase`, and so is
    `calendar`, which is by default the graph's attribute of that name.

    >>> import networkx as nx
    >>> graph = nx.DiGraph([("x", "y", {"relation": "meets"}), ("y", "z", {"relation": "meets"})])
    >>> from_networkx(graph).relation("x", "z")
    Relation('before')
    """
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InvalidInput(f"expected a NetworkX graph, not a {type(graph).__name__}")
    kb = KnowledgeBase(tolerant=tolerant, prefer=prefer, calendar=calendar or _calendar_of(graph))
    nodes = {name: dict(graph.nodes[name]) for name in graph}
    for name, attributes in nodes.items():
        if kind := _take_kind(name, attributes):
            getattr(kb, kind)(name)
    for edges in _facts(graph):
        try:
            apply(kb, in_days_of(kb.calendar, _statement, kb, edges, graph.is_directed()))
        except ReasonerError as error:
            raise type(error)(f"edge {edges[0][0]!r} to {edges[0][1]!r}: {error}") from None
    kb.interval(*(name for name in graph if name not in kb))
    _describe(kb, nodes)
    return kb


def _calendar_of(graph: nx.Graph[Any]) -> WorkCalendar | None:
    """`kb.graph` has it in its facts. An attribute that is no calendar is the user's own."""
    with suppress(InvalidInput):
        if given := graph.graph.get("calendar"):
            return as_calendar(given)
    facts = (given.get("fact") for *_, given in graph.edges(data=True))
    return next((calendar_of_fact(fact) for fact in facts if isinstance(fact, Fact)), None)


def _take_kind(name: Hashable, attributes: dict[str, Any]) -> str | None:
    """Remove the attribute that says `interval` or `point`. Any other `kind` is a property."""
    key = "temporal_kind" if "temporal_kind" in attributes else "kind"
    kind = attributes.get(key)
    if kind is None or kind in _KINDS:
        return attributes.pop(key, None) and str(kind)
    if key == "temporal_kind" or str(kind).lower().removesuffix("s") in (*_KINDS, "instant"):
        hint = suggestion(kind, _KINDS)
        raise InvalidInput(f"node {name!r}: a kind is 'interval' or 'point', not {kind!r}{hint}")
    return None


def _describe(kb: KnowledgeBase, nodes: dict[Hashable, dict[str, Any]]) -> None:
    unfit: dict[object, None] = {}
    for name, attributes in nodes.items():
        properties = {}
        for key, value in attributes.items():
            with suppress(InvalidInput):
                if isinstance(key, str) and key:
                    properties[key] = property_value(key, value)
            if key not in properties and value is not None:
                unfit[key] = None
        if properties:
            kb.describe(name, **properties)
    if unfit:
        warn([f"node attributes that are no text, number or boolean are ignored: {listed(unfit)}"])


def _facts(graph: nx.Graph[Any]) -> Iterator[list[_Edge]]:
    """The edges of each fact, the oldest fact first."""
    found: dict[object, list[_Edge]] = {}
    identity = cache(_identity)
    for number, edge in enumerate(sorted(_edges(graph), key=_age)):
        given = edge[2]
        if isinstance(given.get("fact"), Fact):
            key = identity(given["fact"])
        else:
            is_on_path = given.get("op") in _PATH_OPS and _age(edge) < math.inf
            key = (given["op"], given["order"]) if is_on_path else number
        found.setdefault(key, []).append(edge)
    return iter(found.values())


def _identity(fact: Fact) -> Hashable:
    """What the edges of a path share, even where NetworkX has copied its fact for each of them."""
    if not is_path(fact):
        return fact
    return fact.id, frozenset(fact.variables), str(fact)  # sets and texts remember their hashes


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
    return order if isinstance(order, int) else math.inf


def _statement(kb: KnowledgeBase, edges: list[_Edge], directed: bool) -> Statement:
    tail, head, given = edges[0]
    if isinstance(fact := given.get("fact"), Fact):
        if {node for edge in edges for node in edge[:2]} != set(fact.variables):
            raise InvalidInput(f"its fact `{fact}` is about other nodes; relabel to_networkx(kb)")
        labels = {"name": fact.name, "source": fact.source, "weight": fact.weight}
        return Statement(fact.op, fact.arguments | labels)
    op = given.get("op", "relate")
    if not isinstance(op, str) or op not in KINDS:
        raise InvalidInput(f"an op is one of {', '.join(KINDS)}, not {op!r}")
    source = given.get("provenance", given.get("source"))
    labels = {"name": given.get("name"), "source": source, "weight": given.get("weight", 1)}
    if KINDS[op].is_path:
        return Statement(op, path_arguments(kb, op, edges) | labels)
    if len(_ENDS[op]) == 1 and tail != head:
        raise InvalidInput(f"{op} is about one variable, so its edge must be a loop")
    if not directed and tail != head:
        tail, head = _direction(tail, head, given)
    ends = {"tail": _term(tail, "tail", given), "head": _term(head, "head", given)}
    arguments = {
        key: ends[_ENDS[op][key]] if key in _ENDS[op] else given.get(key) for key in KINDS[op].names
    }
    for key, _, is_optional in KINDS[op].parameters:
        if arguments[key] is None and not is_optional:
            raise InvalidInput(f"it has no {key!r} attribute")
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


def _term(name: Hashable, end: str, given: Mapping[str, Any]) -> Hashable:
    side, fixed = given.get(f"{end}_side"), given.get(f"{end}_period")
    if fixed is not None:
        term = read_term(str(fixed))
        if not period_in(term):
            raise InvalidInput(f"a period is written as period(2026-04), not {fixed!r}")
        return term
    if side not in ("start", "end", None):
        raise InvalidInput(f"a side is 'start' or 'end', not {side!r}")
    return name if side is None else Endpoint(name, side)
