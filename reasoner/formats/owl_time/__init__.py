"""OWL-Time (W3C) in Turtle, both ways. Nothing is ever fetched: not an import, not a namespace."""

from __future__ import annotations

from collections.abc import Iterator

from reasoner.errors import ReasonerError
from reasoner.extras import require
from reasoner.formats.statement import Document
from reasoner.knowledge import KnowledgeBase


def read(text: str, file: str) -> Iterator[Document]:
    """The one network of a file. Its notes say which triples were not read.

    >>> (network,) = read("<#a> <http://www.w3.org/2006/time#intervalMeets> <#b> .", "t.ttl")
    >>> [statement.op for statement in network.statements]
    ['interval', 'interval', 'relate']
    """
    require("rdflib", "rdf")
    from reasoner.formats.owl_time.reader import Reader
    from reasoner.formats.owl_time.triples import Triples

    try:
        document = Reader(Triples(text), file).document()
    except ReasonerError as error:
        error.at(file)
        raise
    yield document


def write(kb: KnowledgeBase) -> str:
    """The base as Turtle; `InvalidInput` for a fact that OWL-Time has no words for.

    >>> kb = KnowledgeBase()
    >>> _ = kb.relate("load", "meets", "drive")
    >>> "time:intervalMeets :drive" in write(kb)
    True
    """
    require("rdflib", "rdf")
    from reasoner.formats.owl_time.writer import Writer

    return Writer(kb).turtle()
