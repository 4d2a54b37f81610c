"""JSON Lines: a declaration, description or fact a line, as `reasoner stream` would take it."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Any

from reasoner.algebra.work_calendar import as_calendar, in_days_of
from reasoner.errors import ReasonerError
from reasoner.formats.json_decoding import decode_line
from reasoner.formats.json_requests import FACTS, read_request
from reasoner.formats.json_values import encode, fact_to_json, properties_to_json
from reasoner.formats.notes import spelling_notes
from reasoner.formats.statement import CALENDAR, Document, properties_of
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement
from reasoner.store.json_names import name_to_json

_LINE_END = re.compile(r"\r\n?|\n")  # `splitlines` would also cut at characters that names may hold


def read(text: str, file: str) -> Iterator[Document]:
    """The one network of a file."""
    statements = deque(_statements(text, file))
    # Each is let go as the base takes it, so that a large file is not held twice.
    handed_over = (statements.popleft() for _ in range(len(statements)))
    yield Document(None, handed_over, spelling_notes(statements))


def _statements(text: str, file: str) -> Iterator[Statement]:
    read: Any = read_request
    for number, line in enumerate(_LINE_END.split(text), 1):
        line = line.lstrip("\N{BYTE ORDER MARK}")  # noqa: PLW2901 - joined files have several
        if line.strip():
            try:
                op, arguments = read(decode_line(line), FACTS)
                if op == CALENDAR:
                    read = partial(in_days_of, as_calendar(arguments["calendar"]), read_request)
            except ReasonerError as error:
                error.at(file, number)
                raise
            yield Statement(op, arguments, file, number)


def write(kb: KnowledgeBase) -> str:
    """The variables, their properties and then the facts of a base.

    >>> kb = KnowledgeBase()
    >>> _ = kb.duration("load", min=0.5)
    >>> print(write(kb), end="")
    {"op": "interval", "name": "load"}
    {"op": "duration", "i": "load", "allowed": "[0.5, inf)"}
    """
    requests: list[dict[str, Any]] = []
    if kb.calendar is not None:
        requests.append({"op": CALENDAR, "calendar": str(kb.calendar)})
    requests += ({"op": kind, "name": name_to_json(name)} for name, kind in kb.variables.items())
    requests += (
        {"op": "describe", "name": name_to_json(name), "properties": properties_to_json(held)}
        for name, held in properties_of(kb).items()
    )
    requests += map(fact_to_json, kb.facts)
    return "".join(f"{encode(request)}\n" for request in requests)
