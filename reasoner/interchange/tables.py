"""A base from a table in memory, whose rows have labels in place of lines."""

from __future__ import annotations

from collections.abc import Sequence

from reasoner.errors import ReasonerError
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import apply
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import is_header
from reasoner.formats.tables.reading import document_of
from reasoner.formats.working_time import on_calendar
from reasoner.knowledge import KnowledgeBase


def base_of_table(
    kb: KnowledgeBase, table: Table, options: ReadOptions, labels: Sequence[object]
) -> KnowledgeBase:
    """The empty base `kb`, filled. An error in a row names its label."""
    try:
        (document,) = on_calendar(lambda: [document_of(table, options)], options)
        warn(document.notes, stacklevel=4)
        for statement in document.statements:
            apply(kb, statement)
    except ReasonerError as error:
        is_in_row = error.line is not None and is_header(table.headings, options, needs_names=False)
        place = f"row {labels[error.line - 1]!r}: " if is_in_row and error.line else ""
        raise type(error)(place + error.message) from None
    return kb
