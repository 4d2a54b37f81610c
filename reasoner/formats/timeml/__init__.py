"""TimeML documents: event instances and times are intervals, and each TLINK is a fact."""

from __future__ import annotations

from collections.abc import Iterator

from reasoner.errors import ReasonerError
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document, Original
from reasoner.formats.timeml.markup import parse
from reasoner.formats.timeml.reader import Annotation
from reasoner.formats.working_time import check_no_working_time
from reasoner.knowledge import KnowledgeBase


def read(text: str, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a document.

    >>> (network,) = read('''<TimeML><TIMEX3 tid="t0"/><MAKEINSTANCE eiid="ei1"/><TLINK lid="l1"
    ...     eventInstanceID="ei1" relType="IBEFORE" relatedToTime="t0"/></TimeML>''', "a.tml")
    >>> network.statements[-1].arguments
    {'a': 'ei1', 'relation': 'meets', 'b': 't0', 'name': 'l1'}
    """
    try:
        document = Annotation(parse(text).elements).document(file, options)
    except ReasonerError as error:
        error.at(file)
        raise
    yield document


def write(kb: KnowledgeBase, original: Original | None = None) -> bytes:
    """The original document with the base's facts as its links; failing one, a bare document."""
    from reasoner.formats.timeml.writer import rewritten, standing_alone

    check_no_working_time(kb, "TimeML")
    return standing_alone(kb) if original is None else rewritten(kb, original)
