"""The triples of a Turtle text, in their order and spelling, and which of them have been read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from rdflib import OWL, RDF, BNode, Graph, Literal, URIRef
from rdflib.plugins.parsers.notation3 import BadSyntax, RDFSink, SinkParser
from rdflib.term import Node

from reasoner.errors import InvalidInput
from reasoner.formats.owl_time.vocabulary import TIME

Triple = tuple[Node, Node, Node]
BASE = "file:///"  # for relative IRIs; names must not depend on where the file lies


class _Sink(RDFSink):
    """A `Graph` would shuffle the triples and round each time to a microsecond."""

    def __init__(self) -> None:
        super().__init__(Graph())
        self.triples: dict[Triple, None] = {}

    def newLiteral(self, s: str, dt: URIRef | None, lang: str | None) -> Literal:
        return Literal(s)

    def makeStatement(self, quadruple: Any, why: Any = None) -> None:
        formula, *terms = quadruple
        predicate, subject, value = (self.normalise(formula, term) for term in terms)
        self.triples[subject, predicate, value] = None


class Triples:
    """Looking a triple up marks it as read, so that `notes` can tell of the rest."""

    def __init__(self, text: str) -> None:
        sink = _Sink()
        parser = SinkParser(sink, baseURI=BASE, turtle=True)
        try:
            parser.loadBuf(text.replace("\r\n", "\n").replace("\r", "\n") + "\n")
        except BadSyntax as error:
            raise InvalidInput(f"not Turtle: {error._why}").at(None, _line(error)) from None
        except Exception:  # rdflib meets broken text with IndexError, AssertionError and more
            problem = InvalidInput("not Turtle: a statement is malformed, cut short or too deep")
            raise problem.at(None, min(parser.lines, text.count("\n")) + 1) from None
        self.all = list(sink.triples)
        self.unread = sink.triples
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


def _line(error: BadSyntax) -> int:
    # The parser's own count of lines drifts when it backtracks.
    text = error._str.decode()
    return text[: error._i].rstrip("\n" * (error._i < 0)).count("\n") + 1


def short(node: Node) -> str:
    """A term as a message shows it."""
    if isinstance(node, BNode):
        return "[]"
    text = str(node)
    for prefix, namespace in {"time:": str(TIME), "owl:": str(OWL), "": BASE}.items():
        if text.startswith(namespace):
            text = prefix + text.removeprefix(namespace)
    return text[:100] if text.isprintable() else repr(text[:100])
