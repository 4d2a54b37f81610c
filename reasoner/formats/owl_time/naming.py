"""The names of entities. One IRI is one variable, and two are two, across files as within one."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Hashable
from itertools import count
from typing import Any
from urllib.parse import unquote

from rdflib import RDFS, BNode
from rdflib.term import Node

from reasoner import limits
from reasoner.errors import InvalidInput
from reasoner.formats.owl_time.triples import BASE, Triples
from reasoner.formats.owl_time.vocabulary import IRI, OURS, VARIABLE
from reasoner.knowledge import KnowledgeBase


def iri_of(entity: Node) -> str | None:
    """What tells an entity from others of its name. A blank node or a name of ours has none."""
    is_ours = str(entity).startswith(VARIABLE)
    return None if is_ours or isinstance(entity, BNode) else str(entity).removeprefix(BASE)


def names_of(entities: list[Node], triples: Triples, base: KnowledgeBase) -> dict[Node, Hashable]:
    """The last part of each IRI, or the whole of it where that would not be unique."""
    names: dict[Node, Hashable] = {}
    wholes: dict[Node, str] = {}
    blanks = (f"_:b{number}" for number in count(1) if f"_:b{number}" not in base)
    for entity, blank in zip(entities, blanks, strict=False):
        whole = blank if isinstance(entity, BNode) else str(entity).removeprefix(BASE)
        cut = max(map(whole.rfind, "#/:")) if not isinstance(entity, BNode) else -1
        if (stated := stated_name(entity, triples)) is not None:
            triples.take(entity, RDFS.label)  # the same name, for other tools
        names[entity] = (unquote(whole[cut + 1 :]) or whole) if stated is None else stated
        wholes[entity] = whole
    uses = Counter(names.values())
    for entity, name in names.items():
        held = base.properties(name).get(IRI) if name in base else None
        is_another = held is not None and iri_of(entity) is not None
        if held != wholes[entity] and (uses[name] > 1 or is_another or wholes[entity] in base):
            names[entity] = wholes[entity]
    for name, times in Counter(names.values()).items():
        if times > 1:
            raise InvalidInput(f"two entities would both be named {name!r}")
    return names


def stated_name(node: Node, triples: Triples) -> Hashable:
    """The exact name that the writer has put beside an entity or an axiom."""
    literal = triples.take(node, OURS.name)
    try:
        return None if literal is None else _as_name(json.loads(str(literal)))
    except (ValueError, RecursionError):
        problem = "a name is a string, an integer or a list of names, in JSON"
        raise InvalidInput(f"{problem}, not {str(literal)[:60]!r}") from None


def _as_name(value: Any, depth: int = 0) -> Hashable:
    if isinstance(value, list) and depth < limits.NESTING:
        return tuple(_as_name(item, depth + 1) for item in value)
    if isinstance(value, str) or type(value) is int:
        return value
    raise ValueError
