"""`exclusive`, `either` and `cumulative` in a graph: a path of edges through their variables.

Where the path does not say it all, its first edge has the fact as script text, in which `v1`, `v2`
and so on are the nodes along the path. So nodes may be any objects, and may be relabelled.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from reasoner.algebra.values import format_number
from reasoner.errors import InvalidInput
from reasoner.facts.cumulative import format_demands
from reasoner.facts.fact import Fact
from reasoner.facts.kind import Role
from reasoner.facts.names import Endpoint, format_name, period_in
from reasoner.facts.table import KINDS
from reasoner.formats.cells import split_list
from reasoner.knowledge import KnowledgeBase
from reasoner.language.parser import read_demands, read_either, read_term


def path_attributes(fact: Fact) -> dict[str, str]:
    """What the first edge of a fact's path must add."""
    rename = _renaming({name: f"v{n}" for n, name in enumerate(fact.variables, 1)})
    kind = KINDS[fact.op]
    if Role.ALTERNATIVES in kind.roles:
        alternatives = _renamed(fact.arguments["alternatives"], rename)
        return {"alternatives": kind.statement(alternatives)}
    if Role.DEMANDS in kind.roles:
        demands, capacity = fact.arguments.values()
        renamed = {rename(name): amount for name, amount in demands.items()}
        return {"demands": format_demands(renamed), "capacity": format_number(capacity)}
    names = fact.arguments["names"]
    if names == fact.variables:
        return {}
    return {"names": ", ".join(format_name(rename(name)) for name in names)}


def path_arguments(
    kb: KnowledgeBase, op: str, edges: Sequence[tuple[Hashable, Hashable, Mapping[str, Any]]]
) -> dict[str, Any]:
    """The arguments of the fact that some edges are the path of."""
    by_position = {given.get("position", 1): (tail, head, given) for tail, head, given in edges}
    if by_position.keys() != set(range(1, len(edges) + 1)):
        raise InvalidInput(f"the edges of one {op} need a `position` each, from 1 with no gap")
    path = [by_position[position] for position in sorted(by_position)]
    nodes = list(dict.fromkeys(node for tail, head, _ in path for node in (tail, head)))
    named: dict[Hashable, Hashable] = {f"v{n}": node for n, node in enumerate(nodes, 1)}
    given, rename = path[0][2], _renaming(named)
    if Role.NAMES in KINDS[op].roles:
        if "names" not in given:
            return {"names": nodes}
        return {"names": [rename(read_term(member)) for member in split_list(str(given["names"]))]}
    for key in KINDS[op].names:
        if key not in given:
            raise InvalidInput(f"it has no {key!r} attribute")
    if Role.DEMANDS in KINDS[op].roles:
        demands = read_demands(str(given["demands"]))
        renamed = {rename(name): amount for name, amount in demands.items()}
        return {"demands": renamed, "capacity": given["capacity"]}
    kinds = {key: kb.kind(node) for key, node in named.items() if node in kb}
    return {"alternatives": _renamed(read_either(str(given["alternatives"]), kinds.get), rename)}


def _renaming(new_names: Mapping[Hashable, Hashable]) -> Callable[[Hashable], Hashable]:
    def rename(term: Hashable) -> Hashable:
        if term is None or period_in(term):
            return term
        if isinstance(term, Endpoint):
            return Endpoint(rename(term.interval), term.side)
        if term not in new_names:
            raise InvalidInput(f"its path has {len(new_names)} nodes, and none is {term!r}")
        return new_names[term]

    return rename


def _renamed(
    alternatives: Iterable[Iterable[tuple[Any, ...]]], rename: Callable[[Hashable], Hashable]
) -> list[list[tuple[Any, ...]]]:
    def row(cells: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(cells) == 3:
            return rename(cells[0]), cells[1], rename(cells[2])
        return rename(cells[0]), rename(cells[1]), *cells[2:]

    return [list(map(row, rows)) for rows in alternatives]
