"""The triples that one of rdflib's parsers finds, in their order and spelling."""

from __future__ import annotations

from threading import Lock
from typing import Any

import rdflib
from rdflib import Graph, Literal
from rdflib.plugins.stores.memory import Memory

from reasoner.formats.owl_time.triples import BASE, Triple

_switching = Lock()


class _Recorder(Memory):
    def __init__(self) -> None:
        super().__init__()
        self.recorded: dict[Triple, None] = {}

    def add(self, triple: Any, context: Any, quoted: bool = False) -> None:
        subject, predicate, value = triple
        plain = Literal(str(value)) if isinstance(value, Literal) else value
        self.recorded[subject, predicate, plain] = None


def recorded(text: str, format: str) -> list[Triple]:
    """Each triple once, whichever named graph it is in."""
    store = _Recorder()
    # These parsers round each time to a microsecond, and have only this switch against it.
    with _switching:
        before, rdflib.NORMALIZE_LITERALS = rdflib.NORMALIZE_LITERALS, False
        try:
            Graph(store).parse(data=text, format=format, publicID=BASE)
        finally:
            rdflib.NORMALIZE_LITERALS = before
    return list(store.recorded)
