"""A table of pyarrow as a `Table`."""

from __future__ import annotations

import re
from datetime import UTC, datetime
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from reasoner.algebra.durations import DAY
from reasoner.errors import InvalidInput
from reasoner.formats.tables.columnar.arrays import gathered, parts, recoded, suits_one_width
from reasoner.formats.tables.columnar.cell_columns import CellColumn, CellColumns, TextColumnBuilder
from reasoner.formats.tables.columnar.exact_times import is_in_calendar
from reasoner.formats.tables.grid import Table, clean
from reasoner.formats.tables.headings import layouts
from reasoner.store.columns import ABSENT, Integers

_UNNAMED_INDEX = re.compile(r"__index_level_[0-9]+__")  # as pandas saves its numbers of rows
_TEXT = {"string", "large_string", "string_view"}
_BYTES = {"binary", "large_binary", "binary_view"}


def table_of(arrow: Any, file: str | None) -> Table:
    """The lines of its rows count from 1."""
    headings, columns = [], []
    is_plan = all(layout.is_plan for layout in layouts(arrow.column_names, None))
    for heading, column in zip(arrow.column_names, arrow.columns, strict=True):
        if not _UNNAMED_INDEX.fullmatch(heading):
            try:
                column.validate(full=True)
                columns.append(_column(_with_days(column) if is_plan else column))
            except (pa.ArrowException, ValueError, OverflowError) as error:
                problem = f"column `{heading[:60]}`: cannot read its cells: {str(error)[:200]!r}"
                raise InvalidInput(problem) from None
            headings.append(heading)
    cells = CellColumns(np.arange(1, arrow.num_rows + 1, dtype=np.int32), columns)
    return Table.of_columns(headings, cells, file)


def _with_days(column: Any) -> Any:
    """Midnights with no zone mean days, as in the frame that such a column comes from."""
    if not pa.types.is_timestamp(column.type) or column.type.tz is not None:
        return column
    moments = _filled(column.cast(pa.int64())).view(f"M8[{column.type.unit}]")
    days = moments.astype("M8[D]")
    are_days = (days == moments).all() and is_in_calendar(days.view(np.int64) * DAY).all()
    return column.cast(pa.date32()) if are_days else column


def _column(column: Any) -> CellColumn:
    kind = column.type
    if pa.types.is_dictionary(kind):
        plain = pa.large_string() if str(kind.value_type) in _TEXT else kind.value_type
        chunks = [chunk.dictionary.cast(plain).take(chunk.indices) for chunk in column.chunks]
        return _column(pa.chunked_array(chunks, plain))
    if str(kind) in _TEXT | _BYTES:  # some writers do not mark their text as such
        return _texts(column) if str(kind) in _TEXT or _is_text(column) else _objects(column)
    if pa.types.is_timestamp(kind):
        counts = column.cast(pa.int64())
        moments, is_utc = _filled(counts).view(f"M8[{kind.unit}]"), kind.tz is not None
        is_empty = _is_null(column) | np.isnat(moments)
        return CellColumn.typed(moments, is_empty, partial(_datetimes, is_utc), is_utc)
    if pa.types.is_floating(kind) and kind != pa.float64():
        return _narrow_floats(column.to_numpy())
    if pa.types.is_integer(kind) or pa.types.is_floating(kind):
        numbers = _filled(column)
        if numbers.dtype.kind == "f" or numbers.max(initial=0) < 2**63:
            numbers = numbers if numbers.dtype.kind == "f" else numbers.astype(np.int64)
            return CellColumn.typed(
                numbers, _is_null(column) | np.isnan(numbers), np.ndarray.tolist
            )
    return _objects(column)


def _filled(numbers: Any) -> NDArray[Any]:
    found: NDArray[Any] = numbers.fill_null(0).to_numpy()
    return found


def _is_null(column: Any) -> NDArray[np.bool_]:
    found: NDArray[np.bool_] = column.is_null().to_numpy()
    return found


def _is_text(column: Any) -> bool:
    try:
        column.cast(pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        return False
    return True


def _texts(column: Any) -> CellColumn:
    builder = TextColumnBuilder()
    for part in parts(len(column)):
        cells = column[part].cast(pa.large_binary()).fill_null(b"").combine_chunks()
        _, offsets, letters = cells.buffers()
        bounds: Integers = np.frombuffer(offsets, np.int64)[cells.offset :][: len(cells) + 1]
        data, lengths = (
            np.frombuffer(letters or b"", np.uint8)[bounds[0] : bounds[-1]],
            np.diff(bounds),
        )
        if data.all() and suits_one_width(int(lengths.max()), len(data), len(cells)):
            padded = np.append(data, np.zeros(int(lengths.max()) + 1, np.uint8))
            builder.add_packed(gathered(padded, bounds[:-1] - bounds[0], lengths))
        else:
            builder.add(cells.cast(pa.large_string()).to_pylist())
    return builder.column()


def _datetimes(is_utc: bool, moments: NDArray[Any]) -> list[Any]:
    """What `datetime` cannot hold becomes text, which is read exactly or refused with the cause."""
    is_fine = np.datetime_data(moments.dtype)[0] == "ns"
    rough = moments.astype("M8[us]") if is_fine else moments
    return [
        (cell.replace(tzinfo=UTC) if is_utc else cell)
        if is_same and isinstance(cell, datetime)
        else f"{moments[place]}{'Z' * is_utc}"
        for place, (cell, is_same) in enumerate(zip(rough.tolist(), rough == moments, strict=True))
    ]


def _narrow_floats(numbers: NDArray[Any]) -> CellColumn:
    """Widening would turn 0.1 into 0.10000000149, so each goes by its shortest decimal."""
    wide = numbers.astype(np.bytes_).astype(np.float64)
    return CellColumn.typed(wide, np.isnan(wide), np.ndarray.tolist)


def _objects(column: Any) -> CellColumn:
    try:
        encoded = column.combine_chunks().dictionary_encode()
    except pa.ArrowNotImplementedError:  # as for lists
        return CellColumn.of(map(clean, column.to_pylist()))
    cells = CellColumn.of(map(clean, encoded.dictionary.to_pylist()))
    return cells._replace(codes=recoded(encoded.indices.fill_null(ABSENT).to_numpy(), cells.codes))
