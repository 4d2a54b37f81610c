"""XES (IEEE 1849), the event logs of process mining, plain or packed by gzip."""

from __future__ import annotations

from collections.abc import Iterator
from typing import BinaryIO

from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.tables.reading import plan_document
from reasoner.formats.xes.activities import Activities
from reasoner.formats.xes.markup import TraceParser
from reasoner.formats.xes.unpacking import text_parts


def read(stream: BinaryIO, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a log. Only one trace at a time is held as objects."""
    activities = Activities()
    parser = TraceParser(activities.add)
    parser.parse(text_parts(stream, file, options))
    table, layout = activities.table(file)
    document = plan_document(table, layout, options)
    document.last_line = table.last_line
    document.notes = (*document.notes, *activities.notes(), *parser.notes())
    yield document
