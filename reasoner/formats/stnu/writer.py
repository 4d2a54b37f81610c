"""A base of points, gaps and contingent facts as a graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from xml.sax.saxutils import quoteattr

from reasoner.algebra.ranges import Ranges, between, spans_of, unit_of
from reasoner.algebra.values import Unit
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact
from reasoner.formats.notes import lost_properties, warn
from reasoner.formats.stnu.reader import ZERO
from reasoner.formats.working_time import check_no_working_time
from reasoner.knowledge import KnowledgeBase

_Edges = dict[tuple[Hashable, Hashable], int]
_KEYS = {"graph": ("NetworkType",), "node": ("x", "y"), "edge": ("Type", "Value", "LabeledValue")}


def write(kb: KnowledgeBase) -> str:
    """The file. Of several bounds from one point to another, it has the tightest."""
    check_no_working_time(kb, "GraphML")
    for name, kind in kb.variables.items():
        if kind != "point" or not (isinstance(name, str) and name and name.isprintable()):
            raise _cannot_hold(f"the {kind} {name!r}", "only points that are named by text")
    bounds: _Edges = {}
    links: _Edges = {}
    for fact in kb.facts:
        for tail, head, value in _edges(fact, kb):
            edges = links if fact.op == "contingent" else bounds
            if edges is links and (tail, head) in links:
                raise _cannot_hold(f"`{fact}`", "one contingent link between two points")
            edges[tail, head] = min(value, edges.get((tail, head), value))
    for name in kb.variables if ZERO in kb else ():
        if name != ZERO and min(edges.get((name, ZERO), 1) for edges in (bounds, links)) > 0:
            raise _cannot_hold(f"{name!r} without `{name} - Z >= 0`", "no point before Z")
    if any(fact.name is not None or fact.weight != 1 for fact in kb.facts):
        warn(["the STNU format does not keep the names and weights of facts"])
    warn(lost_properties(kb, "the STNU format"))
    return "\n".join(_lines(kb, bounds, links)) + "\n"


def _edges(fact: Fact, kb: KnowledgeBase) -> Iterator[tuple[Hashable, Hashable, int]]:
    given = fact.arguments
    if fact.op == "at" and given == {"p": ZERO, "allowed": Ranges(0)}:
        return
    if fact.op not in ("gap", "contingent") or given["p"] not in kb or given["q"] not in kb:
        raise _cannot_hold(f"`{fact}`", "only gaps and contingent facts between points")
    allowed = given["allowed"] if fact.op == "gap" else between(given["min"], given["max"])
    problem = _cannot_hold(f"`{fact}`", "only closed bounds that are whole numbers")
    if len(values := spans_of(allowed)) != 1 or unit_of(allowed) not in (None, Unit.NUMBER):
        raise problem
    (least, is_open), (most, is_closed), pattern = values[0]
    for tail, head, value, is_held in ("p", "q", most, is_closed), ("q", "p", -least, not is_open):
        if not isinstance(value, float):
            if pattern or not is_held or value.denominator != 1:
                raise problem
            yield given[tail], given[head], int(value)


def _lines(kb: KnowledgeBase, bounds: _Edges, links: _Edges) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns/graphml">'
    for owner, keys in _KEYS.items():
        for key in keys:
            usual = "0" * (owner == "node")
            yield f'<key id="{key}" for="{owner}"><default>{usual}</default></key>'
    yield '<graph edgedefault="directed">'
    yield '<data key="NetworkType">STNU</data>'
    yield from (f"<node id={quoteattr(str(name))}/>" for name in kb.variables)
    typed = [("contingent", *edge) for edge in links.items()]
    typed += [("requirement", *edge) for edge in bounds.items()]
    for number, (kind, (tail, head), value) in enumerate(typed, 1):
        ends = f"source={quoteattr(str(tail))} target={quoteattr(str(head))}"
        data = f'<data key="Type">{kind}</data><data key="Value">{value}</data>'
        yield f'<edge id="e{number}" {ends}>{data}</edge>'
    yield "</graph>"
    yield "</graphml>"


def _cannot_hold(what: str, limit: str) -> InvalidInput:
    return InvalidInput(f"the STNU format cannot hold {what}: it has {limit}; save as .tkb")
