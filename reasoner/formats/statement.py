"""From statements to a base, and back: the one place that applies what scripts and files say."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.errors import ReasonerError
from reasoner.facts.table import KINDS
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement
from reasoner.store.descriptions import Value

# The op of a statement that adds a whole log: `add(kb, has_sources)` does it.
BLOCK = "block"
CALENDAR = "calendar"  # and of one that gives a base its calendar


class Original(NamedTuple):
    """A file as it was read, for a format that is written by changing it."""

    data: bytes
    encoding: str | None


@dataclass(slots=True)
class Document:
    """One network of a file: its title, if it has one, and its statements."""

    title: str | None
    statements: Iterable[Statement]
    notes: tuple[str, ...] = ()  # what the file holds that a base does not take
    unread_dates: Iterable[Statement] = ()  # what `dates=True` would add
    original: Original | None = None
    last_line: int = 0  # of a file that is not text, to show progress by


def apply(kb: KnowledgeBase, statement: Statement) -> Any:
    """Carry a statement out and return its result. An error names the statement's place."""
    try:
        if statement.op == BLOCK:
            return statement.arguments["add"](kb, statement.arguments.get("has_sources", False))
        member = getattr(kb, statement.op)
        if statement.op in KINDS:
            return member(**statement.arguments)
        if statement.op in ("interval", "point"):
            return member(*statement.arguments["names"])
        if statement.op == CALENDAR and statement.arguments:
            return kb._set_calendar(statement.arguments["calendar"])
        if statement.op == "describe":
            return member(statement.arguments["name"], **statement.arguments["properties"])
        return member(**statement.arguments) if callable(member) else member
    except ReasonerError as error:
        error.at(statement.file, statement.line)
        raise


def calendar_statement(calendar: WorkCalendar, file: str | None = None) -> Statement:
    """What gives a base a calendar."""
    return Statement(CALENDAR, {"calendar": calendar}, file)


def with_source(statement: Statement) -> Statement:
    """The statement, with its place as the source if it asserts a fact and states none."""
    op, arguments, file, line = statement.op, statement.arguments, statement.file, statement.line
    if op == BLOCK:
        return Statement(op, {**arguments, "has_sources": True}, file, line)
    if op not in KINDS or file is None or arguments.get("source") is not None:
        return statement
    source = file if line is None else f"{file}:{line}"
    return Statement(op, {**arguments, "source": source}, file, line)


def properties_of(kb: KnowledgeBase) -> dict[Hashable, dict[str, Value]]:
    """The properties of each variable that has any."""
    return {name: found for name in kb.variables if (found := kb.properties(name))}


def statements_of(kb: KnowledgeBase) -> Iterator[Statement]:
    """Statements that make the base again: its calendar, variables, properties and facts."""
    if kb.calendar is not None:
        yield calendar_statement(kb.calendar)
    for name, kind in kb.variables.items():
        yield Statement(kind, {"names": [name]})
    for name, properties in properties_of(kb).items():
        yield Statement("describe", {"name": name, "properties": properties})
    for fact in kb.facts:
        labels = {"name": fact.name, "source": fact.source, "weight": fact.weight}
        yield Statement(fact.op, fact.arguments | labels)
