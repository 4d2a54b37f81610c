"""OWL-Time (W3C) in Turtle, both ways. Nothing is ever fetched: not an import, not a namespace."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from reasoner.errors import ReasonerError
from reasoner.extras import require
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.working_time import check_no_working_time
from reasoner.knowledge import KnowledgeBase


def read(text: str, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a file. Its notes say which triples were not read.

    >>> (network,) = read("<#a> <http://www.w3.org/2006/time#intervalMeets> <#b> .", "t.ttl")
    >>> [statement.op for statement in network.statements]
    ['interval', 'describe', 'interval', 'describe', 'relate']
    """
    require("rdflib", "rdf")
    from reasoner.formats.owl_time.turtle import parse

    yield from read_with(parse, text, file, options)


def read_with(
    parse: Callable[[str], list[Any]], text: str, file: str, options: ReadOptions
) -> Iterator[Document]:
    """The one network of the triples that `parse` finds in a text."""
    require("rdflib", "rdf")
    from reasoner.formats.owl_time.reader import Reader
    from reasoner.formats.owl_time.triples import Triples

    try:
        document = Reader(Triples(parse(text)), file, options).document()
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

    check_no_working_time(kb, "OWL-Time")
    return Writer(kb).turtle()
