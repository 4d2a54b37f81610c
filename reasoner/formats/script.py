"""The script language, `.tkb`. docs/scripts.md is its reference."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import TypeAlias

from reasoner.facts.names import KEYWORDS, format_name
from reasoner.formats.notes import spelling_notes
from reasoner.formats.statement import CALENDAR, Document, properties_of
from reasoner.formats.writable import check_names
from reasoner.knowledge import KnowledgeBase
from reasoner.language.parser import STATEMENT_WORDS, parse
from reasoner.language.properties import format_properties
from reasoner.language.queries import QUERY_USAGE, QUERY_WORDS, Query
from reasoner.language.statement import Statement

__all__ = [
    "KEYWORDS",
    "LEFT_OPEN",
    "QUERY_USAGE",
    "QUERY_WORDS",
    "STATEMENT_WORDS",
    "WATCHES",
    "Line",
    "Query",
    "changes",
    "parse",
    "read",
    "write",
]

Line: TypeAlias = Statement | Query

LEFT_OPEN = "a `push` is left open at the end, so what follows it is undone"
WATCHES = ("watch", "watch_time", "watch_match")
_NAMES_A_LINE = 10


def read(text: str, file: str) -> Iterator[Document]:
    """The base that a script leaves behind. Its queries are not asked."""
    notes: list[str] = []
    statements = changes(parse(text, file, notes=notes))
    notes += spelling_notes(statements)
    depth = sum((s.op == "push") - (s.op in ("pop", "commit")) for s in statements)
    yield Document(None, statements, (*notes, *[LEFT_OPEN] * (depth > 0)))


def changes(script: Iterable[Line]) -> list[Statement]:
    """The statements of a script that change a base."""
    return [line for line in script if isinstance(line, Statement) and line.op not in WATCHES]


def write(kb: KnowledgeBase) -> str:
    """A script that makes the base again.

    >>> kb = KnowledgeBase()
    >>> _ = kb.relate("load truck", "meets", "drive", name="r1", weight=2)
    >>> print(write(kb), end="")
    interval "load truck" drive
    r1: "load truck" meets drive weight 2
    """
    check_names(kb)
    lines = [] if kb.calendar is None else [f"{CALENDAR} {kb.calendar}"]
    for kind, variables in groupby(kb.variables.items(), itemgetter(1)):
        names = (format_name(name) for name, _ in variables)
        while some := " ".join(islice(names, _NAMES_A_LINE)):
            lines.append(f"{kind} {some}")
    for name, properties in properties_of(kb).items():
        lines.append(f"describe {format_name(name)} {format_properties(properties)}")
    lines += (fact.to_script(source=True) for fact in kb.facts)
    return "".join(f"{line}\n" for line in lines)
