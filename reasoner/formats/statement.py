"""Statements: what scripts, streams and files all say, and the one place that applies them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from reasoner.errors import ReasonerError
from reasoner.knowledge import KnowledgeBase

ASSERTIONS = ("relate", "gap", "duration", "at", "window")


@dataclass(slots=True)
class Statement:
    """A call of the method `op` of a base. `interval` and `point` take a `names` argument."""

    op: str
    arguments: dict[str, Any] = field(default_factory=dict)
    file: str | None = None
    line: int | None = None


@dataclass(slots=True)
class Document:
    """One network of a file: its title, if it has one, and its statements."""

    title: str | None
    statements: Iterable[Statement]
    notes: tuple[str, ...] = ()  # what the file holds that a base does not take


def apply(kb: KnowledgeBase, statement: Statement) -> Any:
    """Carry a statement out and return its result. An error names the statement's place."""
    try:
        member = getattr(kb, statement.op)
        if statement.op in ("interval", "point"):
            return member(*statement.arguments["names"])
        return member(**statement.arguments) if callable(member) else member
    except ReasonerError as error:
        error.at(statement.file, statement.line)
        raise


def statements_of(kb: KnowledgeBase) -> Iterator[Statement]:
    """Statements that make the base again: its variables, then its facts."""
    for name, kind in kb.variables.items():
        yield Statement(kind, {"names": [name]})
    for fact in kb.facts:
        labels = {"name": fact.name, "source": fact.source, "weight": fact.weight}
        yield Statement(fact.op, fact.arguments | labels)
