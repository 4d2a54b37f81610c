"""Networks of the qualreas package (Reich), in JSON, for its three algebras of linear time."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from reasoner.algebra.allen import NAMES
from reasoner.algebra.relation import SHORT_NAMES
from reasoner.errors import InvalidInput, ReasonerError, suggestion
from reasoner.formats.statement import Document
from reasoner.language.statement import Statement

Name = str | int
Meaning = tuple[str, str, str]  # the kind of the first node, a basic relation, that of the second

_CLASSES = {"ProperInterval": "interval", "Point": "point"}
_KINDS = {word.lower(): kind for word, kind in _CLASSES.items()}
_ALLEN = {
    ("E" if short == "eq" else short.upper()): [("interval", name, "interval")]
    for short, name in zip(SHORT_NAMES, NAMES, strict=True)
}
_EXTENDED = _ALLEN | {
    "B": [(a, "before", b) for a in _KINDS.values() for b in _KINDS.values()],
    "BI": [(a, "after", b) for a in _KINDS.values() for b in _KINDS.values()],
    "D": [(a, "during", "interval") for a in _KINDS.values()],
    "DI": [("interval", "contains", b) for b in _KINDS.values()],
    "PE": [("point", "equals", "point")],
    "PS": [("point", "starts", "interval")],
    "PF": [("point", "finishes", "interval")],
    "PSI": [("interval", "started_by", "point")],
    "PFI": [("interval", "finished_by", "point")],
}
_POINT = {
    symbol: [("point", name, "point")]
    for symbol, name in {"<": "before", "=": "equals", ">": "after"}.items()
}
_ALGEBRAS = {
    "Linear_Interval_Algebra": _ALLEN,
    "Extended_Linear_Interval_Algebra": _EXTENDED,
    "Linear_Point_Algebra": _POINT,
}
_KEYS = {"name", "algebra", "description", "abbreviations", "nodes", "edges"}


class _Edge(NamedTuple):
    number: int
    a: Name
    b: Name
    meanings: list[Meaning]


def read(text: str, file: str) -> Iterator[Document]:
    """The one network of a file.

    >>> (network,) = read('''{"algebra": "Linear_Point_Algebra", "name": "tiny",
    ...     "nodes": [["p", ["Point"]], ["q", ["Point"]]],
    ...     "edges": [["p", "q", "<|="]]}''', "t")
    >>> network.title, [statement.op for statement in network.statements]
    ('tiny', ['point', 'point', 'relate'])
    """
    try:
        document = _document(_parsed(text), file)
    except ReasonerError as error:
        error.at(file)
        raise
    yield document


def _parsed(text: str) -> dict[str, Any]:
    try:
        network = json.loads(text, object_pairs_hook=_without_repeated_keys)
    except InvalidInput:
        raise
    except json.JSONDecodeError as error:
        problem = InvalidInput(f"not JSON: {error.msg} at column {error.colno}")
        raise problem.at(None, error.lineno) from None
    except (RecursionError, ValueError):
        raise InvalidInput("the JSON nests too deeply or holds too long a number") from None
    if not isinstance(network, dict):
        raise InvalidInput("a qualreas network is an object with an algebra, nodes and edges")
    if "@context" in network:
        raise InvalidInput("this is JSON-LD; read it with --format jsonld (in Python format=)")
    for key, shape in {"algebra": str, "nodes": list, "edges": list}.items():
        if not isinstance(network.get(key), shape):
            wanted = "a list" if shape is list else "text"
            raise InvalidInput(f'a qualreas network needs "{key}", as {wanted}')
    return network


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InvalidInput(f"the key {key[:60]!r} is given twice")
    return dict(pairs)


def _document(network: dict[str, Any], file: str) -> Document:
    algebra = _ALGEBRAS.get(network["algebra"].strip())
    if algebra is None:
        known = ", ".join(_ALGEBRAS)
        raise InvalidInput(f"cannot reason in {network['algebra'][:60]!r}, only in {known}")
    candidates = _nodes(network["nodes"], algebra)
    edges = list(_edges(network, algebra, candidates))
    kinds = _settled(candidates, edges)
    statements = [Statement(kind, {"names": [name]}, file) for name, kind in kinds.items()]
    for number, a, b, meanings in edges:
        names = [
            name for first, name, second in meanings if (first, second) == (kinds[a], kinds[b])
        ]
        arguments = {"a": a, "relation": names, "b": b, "source": f"{file}, edge {number}"}
        statements.append(Statement("relate", arguments, file))
    notes = [f"the key {key[:60]!r} is not read" for key in network if key not in _KEYS]
    pairs = Counter(frozenset((edge.a, edge.b)) for edge in edges)
    if repeats := len(edges) - len(pairs):
        notes.append(
            f"edges on a pair that has one already: {repeats}; all hold, not just the last"
        )
    title = network.get("name")
    return Document(None if title is None else str(title), statements, tuple(notes))


def _nodes(nodes: list[Any], algebra: dict[str, list[Meaning]]) -> dict[Name, set[str]]:
    """The kinds that each node may have."""
    known = {kind for meanings in algebra.values() for kind, _, _ in meanings}
    candidates: dict[Name, set[str]] = {}
    for number, node in enumerate(nodes, 1):
        match node:
            case [name, [_, *_] as classes] if type(name) in (str, int):
                kinds = {_KINDS.get(str(word).strip().lower(), "") for word in classes}
            case _:
                raise InvalidInput(f'node {number} is not of the form ["a", ["ProperInterval"]]')
        if not kinds <= known:
            usable = " or ".join(word for word, kind in _CLASSES.items() if kind in known)
            problem = f"the algebra lacks a class of {str(classes)[:60]}; use {usable}"
            raise InvalidInput(f"node {number}: {problem}")
        if candidates.setdefault(name, kinds) != kinds:
            raise InvalidInput(f"node {number}: {name!r} was listed before with other classes")
    return candidates


def _edges(
    network: dict[str, Any], algebra: dict[str, list[Meaning]], nodes: dict[Name, set[str]]
) -> Iterator[_Edge]:
    abbreviations = network.get("abbreviations") or {}
    if not isinstance(abbreviations, dict) or {*map(type, abbreviations.values())} - {str}:
        raise InvalidInput('"abbreviations" is not of the form {"apart": "B|BI"}')
    for number, edge in enumerate(network["edges"], 1):
        match edge:
            case [a, b] | [a, b, None]:
                label = ""
            case [a, b, str(label)]:
                label = abbreviations.get(label, label)
            case _:
                raise InvalidInput(f'edge {number} is not of the form ["a", "b", "B|M"]')
        for name in (a, b):
            if type(name) not in (str, int) or name not in nodes:
                hint = suggestion(name, nodes)
                raise InvalidInput(f"edge {number}: {repr(name)[:60]} is not a listed node{hint}")
        # In qualreas an edge with no label allows every relation.
        words = [word.strip().upper() for word in label.split("|")] if label else list(algebra)
        for word in words:
            if word not in algebra:
                known = " ".join(algebra)
                raise InvalidInput(f"edge {number}: unknown relation {word[:60]!r}; use {known}")
        yield _Edge(number, a, b, [meaning for word in words for meaning in algebra[word]])


def _settled(candidates: dict[Name, set[str]], edges: list[_Edge]) -> dict[Name, str]:
    """One kind for each node. A node of two classes must be held to one by its edges."""
    touching: dict[Name, list[_Edge]] = {name: [] for name in candidates}
    for edge in edges:
        touching[edge.a].append(edge)
        touching[edge.b].append(edge)
    waiting, is_contradictory = list(edges), False
    while waiting:
        _, a, b, meanings = waiting.pop()
        fitting = [m for m in meanings if m[0] in candidates[a] and m[2] in candidates[b]]
        is_contradictory |= not fitting  # whatever the kinds, so any will do
        for name, kinds in (a, {m[0] for m in fitting}), (b, {m[2] for m in fitting}):
            if kinds and kinds < candidates[name]:
                candidates[name] = kinds
                waiting += touching[name]
    for name, kinds in candidates.items():
        if len(kinds) > 1 and not is_contradictory:
            raise InvalidInput(
                f"the node {name!r} may be a Point or a ProperInterval, and a variable is one or "
                "the other; give it one class"
            )
    return {name: min(kinds) for name, kinds in candidates.items()}
