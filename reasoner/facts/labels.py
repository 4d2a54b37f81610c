"""A fact as people read it, with the labels of its variables beside their names."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from reasoner.facts.fact import Fact, framed
from reasoner.facts.kind import Role
from reasoner.facts.names import Endpoint, Spelled, format_name, quoted

_LONGEST = 60  # characters of a label


def labelled_name(term: Hashable, labels: Mapping[Hashable, str]) -> str:
    """A name or an endpoint, with its variable's label if it has one."""
    label = labels.get(term.interval if isinstance(term, Endpoint) else term)
    if label is None:
        return format_name(term)
    shown = label if len(label) <= _LONGEST else f"{label[:_LONGEST]}…"
    return f"{format_name(term)} ({quoted(shown)})"


def labelled_text(fact: Fact, labels: Mapping[Hashable, str]) -> str:
    """As `str(fact)`, with labels."""

    def term(name: Hashable) -> Hashable:
        return None if name is None else Spelled(labelled_name(name, labels))

    def row(cells: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(cells) == 3:
            return term(cells[0]), cells[1], term(cells[2])
        return term(cells[0]), term(cells[1]), *cells[2:]

    def shown(role: Role, value: Any) -> Any:
        if role is Role.DEMANDS:
            return {term(name): amount for name, amount in value.items()}
        if role is Role.ALTERNATIVES:
            return tuple(tuple(map(row, rows)) for rows in value)
        return (
            term(value)
            if role is Role.TERM
            else tuple(map(term, value))
            if role is Role.NAMES
            else value
        )

    kind, values = fact._kind, fact.arguments.values()
    told = kind.statement(*map(shown, (role for _, role, _ in kind.parameters), values))
    return framed(fact, told)
