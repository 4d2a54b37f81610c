"""Workbooks (`.xlsx`): one sheet is a table. No formula is worked out, and none is written."""

from __future__ import annotations

import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from itertools import islice
from operator import itemgetter
from typing import Any

from reasoner import limits
from reasoner.errors import InvalidInput, ReasonerError, TooLarge, suggestion
from reasoner.extras import require
from reasoner.formats.notes import listed
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.tables.grid import TITLE_LINES, Row, Table, clean, title_notes
from reasoner.formats.tables.headings import layouts, no_header
from reasoner.formats.tables.reading import document_of
from reasoner.formats.tables.writing import Cells, fact_table
from reasoner.formats.text import binary_kind
from reasoner.knowledge import KnowledgeBase

_ROWS, _COLUMNS, _CHARACTERS = 1_048_576, 16_384, 32_767  # what a sheet and a cell can hold
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def read(data: bytes, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a sheet: the one that is named, or else the first with a header."""
    require("defusedxml", "xlsx")  # with which openpyxl refuses entities
    require("openpyxl", "xlsx")
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # on styles, mostly
            _check_size(data)
            rows, at, notes = _chosen(_Book(data, file), options)
    except ReasonerError as error:
        error.at(file)
        raise
    except Exception as error:  # openpyxl meets damage with KeyError, TypeError and many more
        raise InvalidInput(f"the workbook is damaged: {str(error)[:200]!r}").at(file) from None
    line, headings = rows[at]
    width = max(len(cells) for _, cells in rows[at:])
    headings = [*headings, *[None] * (width - len(headings))]
    below = rows[at + 1 :]
    document = document_of(Table(headings, line, lambda: below, file, size=len(below)), options)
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

    def _open(self, *, values: bool) -> dict[str, Any]:
        from openpyxl import load_workbook

        stream = io.BytesIO(self._data)
        book = load_workbook(stream, read_only=True, data_only=values, keep_links=False)
        sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # many programs state them wrongly
        return sheets

    def top(self, title: str) -> list[Row]:
        """The rows among which the header must be."""
        rows = enumerate(islice(self.sheets[title].values, TITLE_LINES), 1)
        return [(line, list(map(clean, cells))) for line, cells in rows]

    def rows(self, title: str, options: ReadOptions) -> list[Row]:
        """The rows that are not empty."""
        sheet = self.sheets[title]
        with sheet._get_source() as stream:  # a read-only sheet does not tell of these two
            markup = stream.read()
        merged, has_formulas = _MERGED.findall(markup), _FORMULA.search(markup) is not None
        length = markup.count(b"</row>")
        del markup
        formulas = self._open(values=False)[title].iter_rows() if has_formulas else None
        rows, count = {}, 0
        numbered = enumerate(sheet.iter_rows(), 1)
        for line, cells in options.reported(numbered, self._what, length, itemgetter(0)):
            count += len(cells)
            if count > limits.WORKBOOK_CELLS or line > _ROWS:
                raise _too_many_cells()
            if formulas:
                _check_formulas(cells, next(formulas), line)
            values = [_value(cell, line) for cell in cells]
            while values and values[-1] is None:
                values.pop()
            if values:
                rows[line] = values
        _spread(merged, rows, limits.WORKBOOK_CELLS - count)
        return list(rows.items())


def _too_many_cells() -> TooLarge:
    return TooLarge(f"a sheet may span at most {limits.WORKBOOK_CELLS} cells, in {_ROWS} rows")


def _value(cell: Any, line: int) -> Any:
    value = cell.value
    if cell.data_type == "e":
        raise InvalidInput(f"the cell {cell.coordinate} holds the error {value!r}").at(None, line)
    if isinstance(value, datetime) and value.time() == time():
        shows_clock = "h" in re.sub(r'"[^"]*"|\[[^\]]*\]', "", cell.number_format).lower()
        return value if shows_clock else value.date()
    if isinstance(value, float):
        return float(f"{value:.15g}")  # as a spreadsheet shows and compares it: 0.1 + 0.2 is 0.3
    return clean(value)


def _check_formulas(cells: Any, formulas: Any, line: int) -> None:
    for cell, formula in zip(cells, formulas, strict=True):
        if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
            raise InvalidInput(
                f"the formula in {formula.coordinate} has never been worked out; open the workbook "
                "in a spreadsheet and save it"
            ).at(None, line)


def _spread(
    merged: list[tuple[bytes, bytes, bytes]], rows: dict[int, list[Any]], room: int
) -> None:
    """A cell that is merged down several rows belongs to each of them."""
    from openpyxl.utils import column_index_from_string

    for letters, first, last in merged:
        index, top = column_index_from_string(letters.decode()) - 1, rows.get(int(first), [])
        for line in range(int(first) + 1, int(last) + 1) if index < len(top) else ():
            room -= index + 1
            if room < 0:
                raise _too_many_cells()
            if cells := rows.get(line):
                cells += [None] * (index + 1 - len(cells))
                cells[index] = top[index]


def _chosen(book: _Book, options: ReadOptions) -> tuple[list[Row], int, list[str]]:
    """The rows of the sheet to read, the place of its header among them, and notes."""
    if options.sheet is None:
        titles = [title for title, sheet in book.sheets.items() if sheet.sheet_state == "visible"]
    else:
        titles = [_title(list(book.sheets), options.sheet)]
    tops = {title: book.top(title) for title in titles}
    headers = {
        title: lines[0]
        for title, top in tops.items()
        if (lines := [line for line, cells in top if layouts(cells, options.columns)])
    }
    if not headers:
        raise no_header((row for top in tops.values() for row in top), options.columns)
    title, header = next(iter(headers.items()))
    rows, others = book.rows(title, options), [other for other in titles if other != title]
    notes = [f"the sheet {title!r} is read, and not {listed(others)}; choose with --sheet"]
    return rows, [line for line, _ in rows].index(header), notes if others else []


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
    if len(cells) > _ROWS or len(cells[0]) > _COLUMNS:
        raise TooLarge(f"a sheet holds {_ROWS} rows of {_COLUMNS} cells; save as .csv")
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
