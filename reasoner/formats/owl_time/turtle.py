"""The triples of a Turtle text, in their order and spelling."""

from __future__ import annotations

from typing import Any

from rdflib import Graph, Literal, URIRef
from rdflib.plugins.parsers.notation3 import BadSyntax, RDFSink, SinkParser

from reasoner.errors import InvalidInput
from reasoner.formats.owl_time.triples import BASE, Triple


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


def parse(text: str) -> list[Triple]:
    """Each triple once."""
    sink = _Sink()
    parser = SinkParser(sink, baseURI=BASE, turtle=True)
    try:
        parser.loadBuf(text.replace("\r\n", "\n").replace("\r", "\n") + "\n")
    except BadSyntax as error:
        raise InvalidInput(f"not Turtle: {error._why}").at(None, _line(error)) from None
    except Exception:  # rdflib meets broken text with IndexError, AssertionError and more
        problem = InvalidInput("not Turtle: a statement is malformed, cut short or too deep")
        raise problem.at(None, min(parser.lines, text.count("\n")) + 1) from None
    return list(sink.triples)


def _line(error: BadSyntax) -> int:
    # The parser's own count of lines drifts when it backtracks.
    text = error._str.decode()
    return text[: error._i].rstrip("\n" * (error._i < 0)).count("\n") + 1
