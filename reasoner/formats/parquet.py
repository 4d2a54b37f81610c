"""Parquet: one table, with typed columns. A row's line is its number, from 1."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, BinaryIO

from reasoner import limits
from reasoner.errors import InvalidInput, ReasonerError, TooLarge
from reasoner.extras import require
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.tables.headings import is_header
from reasoner.formats.tables.reading import document_of


def read(stream: BinaryIO, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a table of facts, an event log or a task list."""
    with _opened(stream) as parquet:
        _check_size(parquet.metadata)
        arrow = parquet.read(use_threads=False)
    from reasoner.formats.tables.columnar.arrow import table_of

    table = table_of(arrow, file)
    del arrow
    yield replace(document_of(table, options), last_line=table.last_line)


def has_header(stream: BinaryIO, options: ReadOptions) -> bool:
    """Whether its columns are those of a table that can be read. No row is read for this."""
    with _opened(stream) as parquet:
        return is_header(parquet.schema_arrow.names, options)


@contextmanager
def _opened(stream: BinaryIO) -> Iterator[Any]:
    parquet, arrow = require("pyarrow.parquet", "parquet"), require("pyarrow", "parquet")
    if not stream.read(4).startswith(b"PAR"):
        raise InvalidInput(
            "this is no Parquet file; if it is text, name its format, as in --format csv"
        )
    try:
        yield parquet.ParquetFile(stream)
    except ReasonerError:
        raise
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise InvalidInput(f"the Parquet file cannot be read: {str(error)[:200]!r}") from None


def _check_size(metadata: Any) -> None:
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    if sum(group.num_rows for group in groups) * metadata.num_columns > limits.LOG_CELLS:
        raise TooLarge(f"a Parquet file may have at most {limits.LOG_CELLS} cells")
    if sum(group.total_byte_size for group in groups) > limits.LOG_BYTES:
        raise TooLarge(f"a Parquet file may unpack to at most {limits.LOG_BYTES} bytes")
