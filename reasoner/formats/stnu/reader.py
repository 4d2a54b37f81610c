"""A graph as points, gaps and contingent facts."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from reasoner.errors import InvalidInput, ReasonerError
from reasoner.formats.statement import Document
from reasoner.formats.stnu.graphml import Item, items_of
from reasoner.language.statement import Statement

ZERO = "Z"
_DERIVED = ("derived", "internal")
_TYPES = ("contingent", "requirement", "normal", "constraint", *_DERIVED)
_NUMBER = r"[-+]?[0-9]{1,18}"
_CASE_VALUE = re.compile(rf"(LC|UC)\((.+)\)\s*:\s*({_NUMBER})")
# Older files give each value the empty label of a conditional network.
_UNCONDITIONAL = re.compile(rf"\{{\s*\((?:⊡\s*,\s*({_NUMBER})|({_NUMBER})\s*,\s*⊡)\)\s*\}}")
_CONDITIONAL = "conditional networks are not supported"


class _Edge(NamedTuple):
    source: str
    target: str
    type: str
    value: int | None
    case: tuple[str, str, int] | None  # "LC" or "UC", the contingent point, and the value
    line: int


def read(text: str, file: str) -> Iterator[Document]:
    """The one network of a file. Z, if it is there, is at time 0."""
    items = items_of(text)
    if (graphs := sum(item.tag == "graph" for item in items)) != 1:
        raise InvalidInput(f"expected one graph, not {graphs}")
    points: dict[str, int] = {}
    edges = []
    for item in sorted(items, key=lambda item: item.tag == "edge"):
        try:
            if item.tag == "node":
                points[_point(item, points)] = item.line
            elif item.tag == "edge":
                edges.append(_edge(item, points))
        except ReasonerError as error:
            error.at(file, item.line)
            raise
    calls = [*_points(points), *_facts(edges)]
    statements = [Statement(op, arguments, file, line) for op, arguments, line in calls]
    yield Document(None, statements, tuple(_notes(edges)))


def _point(node: Item, points: dict[str, int]) -> str:
    name = node.attributes.get("id", "")
    if not name or name in points:
        raise InvalidInput(f"two nodes are named {name[:40]!r}" if name else "a node needs an id")
    if node.data.get("obs") or node.data.get("label", "") not in ("", "⊡"):
        raise InvalidInput(f"node {name[:40]!r} observes or has a condition; {_CONDITIONAL}")
    if node.data.get("parameter", "").lower() == "true":
        raise InvalidInput(f"node {name[:40]!r} is a parameter, which is not supported")
    return name


def _edge(edge: Item, points: dict[str, int]) -> _Edge:
    source, target = (edge.attributes.get(end, "") for end in ("source", "target"))
    for name in source, target:
        if name not in points:
            raise InvalidInput(f"the edge needs a node named {name[:40]!r}, and there is none")
    kind = edge.data.get("type", "").lower() or "requirement"
    if kind not in _TYPES:
        raise InvalidInput(f"an edge's type is one of {', '.join(_TYPES)}, not {kind[:40]!r}")
    case = None
    if text := edge.data.get("labeledvalue"):
        if not (found := _CASE_VALUE.fullmatch(text)):
            raise InvalidInput(f"expected a value such as LC(C):2 or UC(C):-5, not {text[:40]!r}")
        case = found[1], found[2], int(found[3])
    if "value" not in edge.data and "labeledvalues" not in edge.data and not case:
        raise InvalidInput("the edge has no Value")
    return _Edge(source, target, kind, _value(edge.data), case, edge.line)


def _value(data: dict[str, str]) -> int | None:
    text = data.get("value", "")
    if not text and (labelled := data.get("labeledvalues", "")).strip("{} "):
        if not (found := _UNCONDITIONAL.fullmatch(labelled)):
            raise InvalidInput(f"the value {labelled[:40]!r} has conditions; {_CONDITIONAL}")
        text = found[1] or found[2]
    if text in ("", "∞", "+∞"):
        return None
    if not re.fullmatch(_NUMBER, text):
        raise InvalidInput(f"an edge's value is a whole number, not {text[:40]!r}")
    return int(text)


_Call = tuple[str, dict[str, Any], int]  # an op, its arguments and its line


def _points(points: dict[str, int]) -> Iterator[_Call]:
    yield from (("point", {"names": [name]}, line) for name, line in points.items())
    for name, line in points.items() if ZERO in points else ():
        if name == ZERO:
            yield "at", {"p": name, "allowed": 0}, line
        else:
            yield "gap", {"p": ZERO, "q": name, "min": 0}, line


def _facts(edges: list[_Edge]) -> Iterator[_Call]:
    halves: dict[tuple[str, str], _Edge] = {}
    for edge in edges:
        if edge.value is not None and (edge.type != "contingent" or edge.case):
            yield "gap", {"p": edge.source, "q": edge.target, "max": edge.value}, edge.line
        if edge.type != "contingent":
            continue
        if other := halves.pop((edge.target, edge.source), None):
            yield "contingent", _link(other, edge), other.line
        elif halves.setdefault((edge.source, edge.target), edge) is not edge:
            raise InvalidInput("this contingent edge is given twice").at(None, edge.line)
    for edge in halves.values():
        problem = f"the contingent edge needs one back from {edge.target[:40]!r}"
        raise InvalidInput(problem).at(None, edge.line)


def _link(one: _Edge, other: _Edge) -> dict[str, Any]:
    if one.case and other.case:
        out = one if one.case[0] == "LC" else other
        (lower, point, least), (upper, same, most) = sorted([one.case, other.case])
        if (lower, upper) == ("LC", "UC") and point == same == out.target:
            return {"p": out.source, "q": out.target, "min": least, "max": -most}
    elif one.value is not None and other.value is not None:
        out = one if one.value >= other.value else other
        least, most = -min(one.value, other.value), max(one.value, other.value)
        return {"p": out.source, "q": out.target, "min": least, "max": most}
    problem = "a contingent link needs two values, or LC(C) on the edge to C and UC(C) on that back"
    raise InvalidInput(problem).at(None, other.line)


def _notes(edges: list[_Edge]) -> Iterator[str]:
    ordinary = [edge for edge in edges if edge.type != "contingent"]
    if count := sum(e.type in _DERIVED and e.value is not None for e in ordinary):
        yield f"edges that an earlier check derived are read as requirements: {count}"
    if count := sum(edge.case is not None for edge in ordinary):
        yield f"waits are ignored, as a check derives them again: {count}"
