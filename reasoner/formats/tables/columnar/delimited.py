"""Delimited text as columns. NumPy splits the regular parts of it, and `csv` the others."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.columnar.arrays import Texts, gathered, suits_one_width
from reasoner.formats.tables.columnar.cell_columns import CellColumns, TextColumnBuilder
from reasoner.formats.tables.grid import Table
from reasoner.store.columns import Integers

PART = 1 << 19  # characters
_ROWS_AT_ONCE = 512  # fewer than would start a collection of garbage
_NEWLINE, _QUOTE = b'\n"'
# The first line of some rows, the line on which each begins, and their cells by column.
_Batch: TypeAlias = tuple[int, Integers, Iterable[Texts | tuple[str, ...]]]
_Splitter: TypeAlias = Callable[[Iterable[str]], Any]  # makes a `csv.reader`


def columns_of(text: str, split: _Splitter, table: Table, options: ReadOptions) -> CellColumns:
    """The cells below the header. Raises `csv.Error` where `split` does."""
    builders, all_lines = [TextColumnBuilder() for _ in table.headings], [np.empty(0, np.int32)]
    for _, lines, columns in table.reported(_batches(text, split, table), options):
        all_lines.append(lines.astype(np.int32))
        for builder, cells in zip(builders, columns, strict=True):
            builder.add(cells) if isinstance(cells, tuple) else builder.add_packed(cells)
    return CellColumns(np.concatenate(all_lines), [builder.column() for builder in builders])


def _batches(text: str, split: _Splitter, table: Table) -> Iterator[_Batch]:
    start, line, size = 0, (table.line or 0) + 1, PART
    for _ in range(line - 1):
        start = text.find("\n", start) + 1 or len(text)
    while start < len(text):
        stop = text.find("\n", start + size) + 1 or len(text)
        part = text[start:stop]
        if columns := _regular_columns(part, table.delimiter, len(table.headings)):
            yield line, np.arange(len(columns[0])) + line, columns
        else:
            try:
                yield from list(_irregular_batches(split(io.StringIO(part)), line, table))
            except csv.Error:
                if stop == len(text):
                    raise
                size *= 2  # the part may have ended inside a quoted cell
                continue
        start, line, size = stop, line + part.count("\n"), PART


def _irregular_batches(reader: Any, first_line: int, table: Table) -> Iterator[_Batch]:
    done = 0
    while rows := list(islice(reader, _ROWS_AT_ONCE)):
        lines = np.arange(len(rows)) + first_line + done
        if reader.line_num - done > len(rows):  # a quoted cell has several lines
            lines[1:] += np.cumsum(["".join(row).count("\n") for row in rows])[:-1]
        done = reader.line_num
        for place, row in enumerate(rows):
            if len(row) != len(table.headings):
                cells = table.fitted(int(lines[place]), [cell.strip() or None for cell in row])
                rows[place] = [cell or "" for cell in cells]
        yield int(lines[0]), lines, list(zip(*rows, strict=True))


def _regular_columns(part: str, delimiter: str, width: int) -> list[Texts] | None:
    """The cells, if each line is a full row in which quotes only enclose whole cells."""
    if "\r" in part or "\0" in part:
        return None
    encoded = part.removesuffix("\n").encode(errors="surrogatepass")
    data = np.frombuffer(encoded + b"\n", np.uint8)
    is_newline = data == _NEWLINE
    stops = np.flatnonzero(is_newline | (data == ord(delimiter)))
    quotes = np.flatnonzero(data == _QUOTE) if '"' in part else stops[:0]
    if len(quotes):
        stops = stops[quotes.searchsorted(stops) % 2 == 0]
    rows = int(np.count_nonzero(is_newline))
    if len(stops) != rows * width or not is_newline[stops[width - 1 :: width]].all():
        return None
    starts = np.append(0, stops[:-1] + 1)
    if len(quotes):
        is_quoted = data[starts] == _QUOTE
        if 2 * is_quoted.sum() != len(quotes) or (stops[is_quoted] - 1 != quotes[1::2]).any():
            return None
        starts, stops = starts + is_quoted, stops - is_quoted
    lengths = (stops - starts).reshape(rows, width).T
    if not all(suits_one_width(int(each.max()), int(each.sum()), rows) for each in lengths):
        return None
    padded = np.append(data, np.zeros(int(lengths.max()) + 1, np.uint8))
    return [gathered(padded, starts[index::width], lengths[index]) for index in range(width)]
