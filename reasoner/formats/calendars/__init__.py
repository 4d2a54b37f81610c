"""iCalendar (`.ics`): each occurrence of an event is an interval with fixed ends."""

from __future__ import annotations

from collections.abc import Iterator

from reasoner.errors import InvalidInput, ReasonerError
from reasoner.extras import require
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document
from reasoner.knowledge import KnowledgeBase


def read(data: bytes, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a file. It is given as bytes, as a folded line may part a letter."""
    require("icalendar", "ics")
    require("dateutil", "ics")
    from reasoner.formats.calendars.reader import document_of

    try:
        document = document_of(data, file, options)
    except ReasonerError as error:
        error.at(file)
        raise
    except Exception as error:  # the libraries meet damage with ValueError, KeyError and more
        raise InvalidInput(f"not iCalendar: {str(error)[:200]!r}").at(file) from None
    yield document


def write(kb: KnowledgeBase) -> bytes:
    """The times of `solve`, a variable an event. The base must have dates."""
    require("icalendar", "ics")
    from reasoner.formats.calendars.writer import calendar_of

    return calendar_of(kb)
