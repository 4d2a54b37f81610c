"""Workbooks (`.xlsx`): one sheet is a table. No formula is worked out, and none is written."""

from __future__ import annotations

import io
import os
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import islice, zip_longest
from operator import itemgetter
from typing import Any

from reasoner import limits
from reasoner.errors import InvalidInput, ReasonerError, TooLarge, suggestion
from reasoner.extras import require
from reasoner.formats.notes import listed
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.sheet_cells import fault_of, know_all_dates, plain, value_of
from reasoner.formats.sheet_markup import ROWS, Merge, Outline, outline_of, too_many_cells
from reasoner.formats.statement import Document
from reasoner.formats.tables.grid import TITLE_LINES, Row, Table, indent_of, title_notes
from reasoner.formats.tables.header_rows import likeliest_header
from reasoner.formats.tables.headings import layouts, no_header
from reasoner.formats.tables.reading import document_of
from reasoner.formats.tables.writing import Cells, fact_table
from reasoner.formats.text import binary_kind
from reasoner.knowledge import KnowledgeBase

_COLUMNS, _CHARACTERS = 16_384, 32_767  # what a sheet and a cell can hold
_NAMING_COLUMNS = 6  # among which an indented name is looked for


def read(data: bytes, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a sheet: the one that is named, or else the likeliest."""
    require("defusedxml", "xlsx")  # with which openpyxl refuses entities
    require("openpyxl", "xlsx")
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # on styles, mostly
            _check_size(data)
            book = _Book(data, file)
            rows, at, notes = _chosen(book, options)
    except ReasonerError as error:
        error.at(file)
        raise
    except Exception as error:  # openpyxl meets damage with KeyError, TypeError and many more
        raise InvalidInput(f"the workbook is damaged: {str(error)[:200]!r}").at(file) from None
    line, headings = rows[at]
    width = max(len(cells) for _, cells in rows[at:])
    headings = [*headings, *[None] * (width - len(headings))]
    below = rows[at + 1 :]
    indents = book.indents.__getitem__
    table = Table(
        headings, line, lambda: below, file, size=len(below), indents=indents, faults=book.faults
    )
    document = document_of(table, options)
    document.last_line = rows[-1][0]
    document.notes = (*notes, *title_notes(rows[:at]), *document.notes)
    yield document


def _check_size(data: bytes) -> None:
    """An archive gives no more than the sizes that it states."""
    if not data.startswith(b"PK"):
        kind = binary_kind(data)
        raise InvalidInput(
            f"this is no workbook, but a binary file {kind}"
            if kind
            else "this is no workbook; if it is text, name its format, as in --format csv"
        )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_BYTES:
            raise TooLarge(f"a workbook may unpack to at most {limits.WORKBOOK_BYTES} bytes")


class _Book:
    """A workbook with the values that its formulas had when it was saved."""

    def __init__(self, data: bytes, file: str) -> None:
        self._data, self._what = data, f"reading {os.path.basename(file)}"
        self.sheets = self._open(values=True)
        self.indents: dict[int, dict[int, int]] = defaultdict(dict)  # by column and line
        self.faults: dict[tuple[int, int], str] = {}  # by line and column
        self._outlines: dict[str, Outline] = {}

    def _open(self, *, values: bool) -> dict[str, Any]:
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.worksheet._read_only import ReadOnlyWorksheet

        class Sheet(ReadOnlyWorksheet):
            def _get_size(self) -> None:
                """Many programs state it wrongly, and if none is stated all cells are parsed."""

        class Reader(ExcelReader):
            def read_worksheets(self) -> None:
                for entry, link in self.parser.find_sheets():
                    if link.target in self.valid_files:
                        sheet: Any = Sheet(self.wb, entry.name, link.target, self.shared_strings)
                        sheet.sheet_state = entry.state
                        self.wb._sheets.append(sheet)  # type: ignore[attr-defined]
                        if "chartsheet" not in link.Type:
                            sheets[entry.name] = sheet

        sheets: dict[str, Any] = {}
        reader = Reader(io.BytesIO(self._data), read_only=True, data_only=values, keep_links=False)
        reader.read()
        know_all_dates(reader.wb)
        return sheets

    def outline(self, title: str) -> Outline:
        """Refuses a sheet that is too large."""
        if title not in self._outlines:
            with self.sheets[title]._get_source() as stream:
                self._outlines[title] = outline_of(stream)
        return self._outlines[title]

    def top(self, title: str) -> list[Row]:
        """The rows among which the header must be."""
        merged = [merge for merge in self.outline(title).merged if merge.first <= TITLE_LINES]
        numbered = enumerate(islice(self.sheets[title].values, TITLE_LINES), 1)
        rows = {line: list(map(plain, cells)) for line, cells in numbered}
        _spread(
            [m._replace(last=min(m.last, TITLE_LINES)) for m in merged], rows, limits.WORKBOOK_CELLS
        )
        return [(line, cells) for line, cells in rows.items() if any(c is not None for c in cells)]

    def rows(self, title: str, options: ReadOptions) -> list[Row]:
        """The rows that are not empty."""
        from openpyxl.cell.read_only import EMPTY_CELL

        sheet, (merged, has_formulas, length) = self.sheets[title], self.outline(title)
        formulas = self._open(values=False)[title].iter_rows() if has_formulas else iter(())
        rows, count = {}, 0
        numbered = enumerate(sheet.iter_rows(), 1)
        for line, cells in options.reported(numbered, self._what, length, itemgetter(0)):
            count += len(cells)
            if count > limits.WORKBOOK_CELLS or line > ROWS:
                raise too_many_cells()
            for index, (cell, typed) in enumerate(zip_longest(cells, next(formulas, ()))):
                if cell is not EMPTY_CELL and (fault := fault_of(cell, typed)):
                    self.faults[line, index] = fault
            values = [None if cell is EMPTY_CELL else value_of(cell) for cell in cells]
            for index, cell in enumerate(cells[:_NAMING_COLUMNS]):
                if cell.data_type == "s" and (indent := _indent(cell)):
                    self.indents[index][line] = indent
            while values and values[-1] is None:
                values.pop()
            if values:
                rows[line] = values
        _spread(merged, rows, limits.WORKBOOK_CELLS - count)
        return list(rows.items())


def _indent(cell: Any) -> int:
    return indent_of(cell.value) + (4 * int(cell.alignment.indent) if cell.has_style else 0)


def _spread(merged: list[Merge], rows: dict[int, list[Any]], room: int) -> None:
    """A cell that is merged down several rows belongs to each of them."""
    for index, first, last in merged:
        top = rows.get(first, [])
        for line in range(first + 1, last + 1) if index < len(top) else ():
            room -= index + 1
            if room < 0:
                raise too_many_cells()
            if cells := rows.get(line):
                cells += [None] * (index + 1 - len(cells))
                cells[index] = top[index]


def _chosen(book: _Book, options: ReadOptions) -> tuple[list[Row], int, list[str]]:
    """The rows of the sheet to read, the place of its header among them, and notes."""
    if options.sheet is None:
        titles = [title for title, sheet in book.sheets.items() if sheet.sheet_state == "visible"]
    else:
        titles = [_title(list(book.sheets), options.sheet)]
    top = cache(book.top)
    found = likeliest_header(((title, top(title)) for title in titles), options)
    if found is None:
        raise no_header([row for title in titles for row in top(title)], options.columns)
    title, line, cells = found
    first, last, headings = _header(top(title), book.outline(title).merged, options, line, cells)
    rows, others = book.rows(title, options), [other for other in titles if other != title]
    above = [row for row in rows if row[0] < first]
    rows = [*above, (first, headings), *(row for row in rows if row[0] > last)]
    notes = [f"the sheet {title!r} is read, and not {listed(others)}; choose with --sheet"]
    return rows, len(above), notes if others else []


def _header(
    top: list[Row], merged: list[Merge], options: ReadOptions, line: int, cells: list[Any]
) -> tuple[int, int, list[Any]]:
    """The first and the last line of the header, which merged headings span, and its headings."""

    def known(cells: list[Any]) -> set[int]:
        return {i for layout in layouts(cells, options.columns) for i in layout.columns.values()}

    if not (columns := known(cells)):
        return line, line, cells
    spans = [m for m in merged if m.first <= line <= m.last and m.column in columns]
    first = min((merge.first for merge in spans), default=line)
    last = max((merge.last for merge in spans), default=line)
    tiers = [row for number, row in top if first <= number <= last]
    stacks = [[c for c in stack if c is not None] or [None] for stack in zip_longest(*tiers)]
    # A heading may stand over a remark, or under the title of its group.
    choices = [[stack[place] for stack in stacks] for place in (0, -1)]
    headings = max([*choices, cells], key=lambda choice: len(known(choice)))
    while headings[-1] is None:
        headings.pop()
    return first, last, headings


def _title(titles: list[str], sheet: str | int) -> str:
    numbered = {str(number): title for number, title in enumerate(titles, 1)}
    named = {title.casefold(): title for title in titles} if isinstance(sheet, str) else {}
    if title := named.get(str(sheet).casefold()) or numbered.get(str(sheet)):
        return title
    hint = suggestion(sheet, titles) or f"; it has {listed(titles, 12)}"
    raise InvalidInput(f"it has no sheet {sheet!r}{hint}")


def write(kb: KnowledgeBase) -> bytes:
    """The variables, the properties and then the facts of a base, as in a CSV file."""
    return write_cells(fact_table(kb))


def write_cells(cells: Cells) -> bytes:
    """Any rows. Every cell is text, which a spreadsheet neither rounds nor works out."""
    openpyxl = require("openpyxl", "xlsx")
    if len(cells) > ROWS or len(cells[0]) > _COLUMNS:
        raise TooLarge(f"a sheet holds {ROWS} rows of {_COLUMNS} cells; save as .csv")
    for text in (text for row in cells for text in row if len(text) > _CHARACTERS):
        raise TooLarge(
            f"a cell holds {_CHARACTERS} characters, so not {text[:40]!r}…; save as .csv"
        )
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Table")
    sheet.freeze_panes = "A2"

    def cell_of(text: str) -> Any:
        cell = openpyxl.cell.WriteOnlyCell(sheet, text)
        cell.data_type = "s"
        return cell

    for row in cells:
        sheet.append([cell_of(text) if text else None for text in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
