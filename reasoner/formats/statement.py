"""From statements to a base, and back: the one place that applies what scripts and files say."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from reasoner.errors import ReasonerError
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement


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
