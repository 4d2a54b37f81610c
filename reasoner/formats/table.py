"""CSV: a header, and then the rows of a table of facts, an event log or a task list."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Any

from reasoner import limits
from reasoner.errors import InvalidInput
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.tables.grid import TITLE_LINES, Row, Table, indent_of, title_notes
from reasoner.formats.tables.header_rows import likeliest_header
from reasoner.formats.tables.headings import is_header, no_header
from reasoner.formats.tables.reading import document_of
from reasoner.formats.tables.writing import Cells, fact_table
from reasoner.knowledge import KnowledgeBase

if TYPE_CHECKING:
    from reasoner.formats.tables.columnar.cell_columns import CellColumns

_DELIMITERS = ",;\t|"
_CHUNK = 1 << 20  # characters


def read(text: str, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    r"""The one network of a table. Its header shows which delimiter it uses.

    >>> (network,) = read("Week 12\n\nA;Relation;B\nload;Met By;wash\n", "plan.csv")
    >>> [statement.arguments for statement in network.statements]
    [{'a': 'load', 'relation': Relation('met_by'), 'b': 'wash'}]
    """
    table = find_table(text, file, options)
    if table is None:
        raise no_header((row[:2] for row in _top(text)), options.columns).at(file)
    document = document_of(table, options)
    lines = enumerate(islice(_lines(text), (table.line or 1) - 1), 1)
    title = ((number, line.split(table.delimiter)) for number, line in lines)
    document.notes = (*title_notes(title), *document.notes)
    yield document


def find_table(text: str, file: str, options: ReadOptions) -> Table | None:
    """The table below the first row that is a header, if there is one near the top."""
    for line, headings, delimiter in _headers(text, options):
        last = line + sum(heading.count("\n") for heading in headings)
        below = partial(_rows, text, last, delimiter, file)
        size, columns = text.count("\n"), partial(_columns, text) if 0 < line == last else None
        indents = partial(_indents, text, last, delimiter)
        return Table(headings, line or None, below, file, delimiter, size, size, columns, indents)
    return None


def _headers(text: str, options: ReadOptions) -> Iterator[tuple[int, list[str], str]]:
    """The rows that may be the header, the likelier first."""
    for line, cells, delimiter in islice(_top(text), len(_DELIMITERS)):
        if line == 1 and is_header(cells, options) and next(_lines(text)).count('"') % 2 == 0:
            yield line, cells, delimiter
    tops = ((delimiter, _first_rows(text, delimiter)) for delimiter in _DELIMITERS)
    if found := likeliest_header(tops, options):
        delimiter, line, headings = found
        yield line, headings, delimiter


def _first_rows(text: str, delimiter: str) -> list[Row]:
    """A cell may span lines, unless a stray quote in a title would hide the header."""
    with suppress(InvalidInput):
        whole = islice(_rows(text, 0, delimiter, ""), TITLE_LINES)
        return [(line, [cell or "" for cell in cells]) for line, cells in whole if cells]
    return [(line, cells) for line, cells, mark in _top(text) if mark == delimiter]


def _top(text: str) -> Iterator[tuple[int, list[str], str]]:
    """The first lines, split at each of the delimiters."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
    for number, line in enumerate(islice(_lines(text), TITLE_LINES), 1):
        for delimiter in _DELIMITERS:
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                continue
            yield number, cells, delimiter


def _lines(text: str) -> Iterator[str]:
    """In parts, as `StringIO` takes four bytes for each character."""
    return chain.from_iterable(map(io.StringIO, _parts(text)))


def _parts(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _CHUNK) + 1 or len(text)
        yield text[start:stop]
        start = stop


def _reader(delimiter: str, lines: Iterable[str]) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _columns(text: str, table: Table, options: ReadOptions) -> CellColumns:
    from reasoner.formats.tables.columnar.delimited import columns_of

    try:
        return columns_of(text, partial(_reader, table.delimiter), table, options)
    except csv.Error as error:
        raise _cannot_split(error) from None


def _cannot_split(error: csv.Error) -> InvalidInput:
    return InvalidInput(f"cannot split the row into cells ({error}); check its double quotes")


def _indents(text: str, header: int, delimiter: str, index: int) -> dict[int, int]:
    reader = csv.reader(islice(_lines(text), header, None), delimiter=delimiter)
    found, number = {}, header + 1
    with suppress(csv.Error):
        for row in reader:
            if index < len(row) and (indent := indent_of(row[index])):
                found[number] = indent
            number = header + reader.line_num + 1
    return found


def _rows(text: str, header: int, delimiter: str, file: str) -> Iterator[Row]:
    """Each row with the line on which it begins."""
    reader, number = _reader(delimiter, islice(_lines(text), header, None)), header + 1
    try:
        for row in reader:
            yield number, [cell.strip() or None for cell in row]
            number = header + reader.line_num + 1
    except csv.Error as error:
        raise _cannot_split(error).at(file, number) from None


def write(kb: KnowledgeBase) -> str:
    """The variables, the properties and then the facts of a base."""
    return write_cells(fact_table(kb))


def write_cells(cells: Cells, delimiter: str = ",") -> str:
    """Any rows."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(cells)
    return text.getvalue()
