"""The triples of a file, and which of them have been read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from rdflib import OWL, RDF, BNode
from rdflib.term import Node

from reasoner.errors import InvalidInput
from reasoner.formats.owl_time.vocabulary import TIME

Triple = tuple[Node, Node, Node]
BASE = "file:///"  # for relative IRIs; names must not depend on where the file lies


class Triples:
    """Looking a triple up marks it as read, so that `notes` can tell of the rest."""

    def __init__(self, triples: list[Triple]) -> None:
        self.all = triples
        self.unread = dict.fromkeys(triples)
        self._values: dict[tuple[Node, Node], list[Node]] = {}
        for subject, predicate, value in self.all:
            self._values.setdefault((subject, predicate), []).append(value)

    def peek(self, subject: Node, predicate: Node) -> list[Node]:
        """The values of a property, which stay unread."""
        return self._values.get((subject, predicate), [])

    def take(self, subject: Node, predicate: Node) -> Node | None:
        """The first value of a property, if it has one."""
        for value in self.peek(subject, predicate):
            self.unread.pop((subject, predicate, value), None)
            return value
        return None

    def members(self, head: Node | None) -> Iterator[Node]:
        """The items of an RDF list."""
        seen = set()
        while head != RDF.nil:
            first = None if head is None or head in seen else self.take(head, RDF.first)
            if head is None or first is None:
                raise InvalidInput("a list is broken or runs in a circle")
            seen.add(head)
            yield first
            head = self.take(head, RDF.rest)

    def notes(self) -> Iterator[str]:
        """What was left unread: OWL-Time's own properties one by one, then the rest."""
        counts: Counter[str] = Counter()
        for _, predicate, value in self.unread:
            if str(predicate).startswith(TIME) or predicate in (OWL.imports, OWL.onProperty):
                counts[f"of {short(predicate)}"] += 1
            elif not _is_plain_typing(predicate, value):
                counts["outside OWL-Time"] += 1
        return (f"triples {which} that were not read: {n}" for which, n in counts.items())


def _is_plain_typing(predicate: Node, value: Node) -> bool:
    return predicate == RDF.type and str(value).startswith((TIME, str(OWL)))


def error_in(triple: Triple, problem: str) -> InvalidInput:
    """An error that shows the triple, as RDF keeps no lines."""
    return InvalidInput(f"in `{' '.join(map(short, triple))}`: {problem}")


def short(node: Node) -> str:
    """A term as a message shows it."""
    if isinstance(node, BNode):
        return "[]"
    text = str(node)
    for prefix, namespace in {"time:": str(TIME), "owl:": str(OWL), "": BASE}.items():
        if text.startswith(namespace):
            text = prefix + text.removeprefix(namespace)
    return text[:100] if text.isprintable() else repr(text[:100])
