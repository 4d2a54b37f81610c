"""CSV: a header, and then a declaration or a fact in each row."""

from __future__ import annotations

import csv
import io
import unicodedata
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from reasoner import limits
from reasoner.errors import InvalidInput
from reasoner.facts.names import Endpoint
from reasoner.formats.rows import COLUMNS, column_of, heading_notes, rows_of, statement_from_row
from reasoner.formats.statement import Document
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement

_DELIMITERS = ",;\t|"
_TITLE_LINES = 50  # how far down the header may be
_SPELLING_NOTES = 10
_STATING = {"relation", "allowed", "min", "max", "earliest", "latest", "duration"}


class Header(NamedTuple):
    """The row that names the columns, and where and how it is written."""

    headings: list[str]
    delimiter: str
    line: int


def read(text: str, file: str) -> Iterator[Document]:
    r"""The one network of a table. Its header shows which delimiter it uses.

    >>> (network,) = read("Week 12\n\nA;Relation;B\nload;Met By;wash\n", "plan.csv")
    >>> [statement.arguments for statement in network.statements]
    [{'a': 'load', 'relation': Relation('met_by'), 'b': 'wash'}]
    """
    header = find_header(text)
    if header is None:
        raise InvalidInput(
            "no header names the columns; begin with a row such as `a,relation,b`, or take "
            f"columns from {', '.join(COLUMNS)}"
        ).at(file, 1)
    lines = io.StringIO(text)
    *title, _ = islice(lines, header.line)
    statements = list(_statements(lines, header, file))
    notes = (
        *_title_notes(title, header.delimiter),
        *heading_notes(header.headings),
        *islice(_spelling_notes(statements), _SPELLING_NOTES),
    )
    yield Document(None, statements, notes)


def find_header(text: str) -> Header | None:
    """The first row that names columns of facts, if there is one near the top."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_LENGTH))
    for number, line in enumerate(text.split("\n", _TITLE_LINES)[:_TITLE_LINES], 1):
        for delimiter in _DELIMITERS:
            try:
                headings = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                continue
            columns = set(map(column_of, headings))
            if ("a" in columns and columns & {"op", *_STATING}) or {"op", "name"} <= columns:
                return Header(headings, delimiter, number)
    return None


def _title_notes(title: list[str], delimiter: str) -> Iterator[str]:
    """A title is passed over in silence, but not what could be a row of facts."""
    for number, line in enumerate(title, 1):
        if sum(bool(cell.strip()) for cell in line.split(delimiter)) > 2:
            yield f"line {number} is above the header, and is ignored"


def _spelling_notes(statements: list[Statement]) -> Iterator[str]:
    """`Wash` and `wash.` are new variables beside `wash`, which is seldom meant unless declared."""
    known = {name for statement in statements for name in statement.arguments.get("names", ())}
    first_spelling = {_folded(name): name for name in known if isinstance(name, str)}
    for statement in statements:
        for term in map(statement.arguments.get, "abpqi"):
            name = term.interval if isinstance(term, Endpoint) else term
            if isinstance(name, str) and name not in known:
                known.add(name)
                if (other := first_spelling.setdefault(_folded(name), name)) != name:
                    yield f"{name!r} on line {statement.line} and {other!r} are two variables"


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def _statements(lines: Iterator[str], header: Header, file: str) -> Iterator[Statement]:
    columns = list(map(column_of, header.headings))
    for column in filter(None, columns):
        if columns.count(column) > 1:
            raise InvalidInput(f"two headings mean `{column}`").at(file, header.line)
    for number, row in _rows(lines, header, file):
        filled = [cell for cell in map(str.strip, row) if cell]
        is_comment = len(filled) == 1 and filled[0].startswith("#")
        if not filled or is_comment or row == header.headings:  # joined files repeat the header
            continue
        if any(cell.strip() for cell in row[len(columns) :]):
            raise InvalidInput(
                f"the row has more cells than the header's {len(columns)}; put a cell that holds "
                f"{header.delimiter!r} in double quotes"
            ).at(file, number)
        cells = dict(zip(columns, row, strict=False))
        yield statement_from_row(cells, file, number, delimiter=header.delimiter)


def _rows(lines: Iterator[str], header: Header, file: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it begins."""
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    number = header.line + 1
    try:
        for row in reader:
            yield number, row
            number = header.line + reader.line_num + 1
    except csv.Error as error:
        problem = f"cannot split the row into cells ({error}); check its double quotes"
        raise InvalidInput(problem).at(file, number) from None


def write(kb: KnowledgeBase, delimiter: str = ",") -> str:
    """The variables and then the facts of a base, under a header of all `COLUMNS`."""
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, delimiter=delimiter, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows_of(kb))
    return text.getvalue()
