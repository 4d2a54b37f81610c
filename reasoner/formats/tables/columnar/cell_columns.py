"""The cells of a table by column, as they stand in it, with a repeated cell held once."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reasoner.formats.tables.columnar.arrays import Texts, distinct, joined, recoded, stripped
from reasoner.store.columns import ABSENT, Dictionary, Integers

_TEXTS_AS_OBJECTS = 1 << 15  # after so many distinct ones, they are packed
_ROWS_AT_ONCE = 1 << 12
_SAME_IF_EQUAL = (str, int, bool, date, timedelta)  # unlike 0.0 and -0.0, or times in two zones


class CellColumn(NamedTuple):
    """A code for each row, and the cells that they stand for.

    `values` is as in a `Dictionary`. With `decode`, which gives the cells with some codes, it may
    also hold floats or `datetime64`.
    """

    codes: Integers
    values: NDArray[Any]
    decode: Callable[[Integers], list[Any]] | None = None
    is_utc: bool = False  # whether its `datetime64` had a time zone

    @staticmethod
    def of(cells: Iterable[Any]) -> CellColumn:
        """Cells of any types, as a row holds them."""
        known: dict[object, int] = {}
        values: list[Any] = []
        codes = []
        for cell in cells:
            code = ABSENT if cell is None else len(values)
            if type(cell) in _SAME_IF_EQUAL:
                code = known.setdefault((type(cell), cell), code)
            elif type(cell) is float:
                code = known.setdefault(cell.hex(), code)
            if code == len(values):
                values.append(cell)
            codes.append(code)
        return CellColumn(np.array(codes, np.int32), Dictionary.of(values).values)

    @staticmethod
    def typed(
        values: NDArray[Any],
        is_empty: NDArray[np.bool_],
        as_cells: Callable[[NDArray[Any]], list[Any]],
        is_utc: bool = False,
    ) -> CellColumn:
        """Integers, floats or `datetime64` of 64 bits. `as_cells` makes cells of some of them."""
        filled, codes = np.flatnonzero(~is_empty), np.full(len(values), ABSENT, np.int32)
        codes[filled], places = distinct(values.view(np.int64)[filled])
        kept = values[filled[places]]
        return CellColumn(codes, kept, lambda wanted: as_cells(kept[wanted]), is_utc)

    def with_codes(self, codes: Integers) -> list[Any]:
        """The cells with some codes, none of them `ABSENT`."""
        return (self.decode or Dictionary(self.values).decode)(codes)

    def cells(self, rows: Integers) -> list[Any]:
        """The cells in some rows, with `None` for an empty one."""
        codes = self.codes[rows]
        filled = iter(self.with_codes(codes[codes != ABSENT]))
        return [None if code == ABSENT else next(filled) for code in codes.tolist()]


class CellColumns(NamedTuple):
    """The line of each row, and a column for each heading."""

    lines: Integers
    columns: list[CellColumn]

    def rows(self, places: Integers | None = None) -> Iterator[tuple[int, list[Any]]]:
        """Some rows or all, each with its line."""
        places = np.arange(len(self.lines)) if places is None else places
        for start in range(0, len(places), _ROWS_AT_ONCE):
            part = places[start : start + _ROWS_AT_ONCE]
            cells = zip(*(column.cells(part) for column in self.columns), strict=True)
            yield from zip(self.lines[part].tolist(), map(list, cells), strict=True)

    def only(self, is_kept: NDArray[np.bool_]) -> CellColumns:
        """Without the other rows."""
        if is_kept.all():
            return self
        columns = [column._replace(codes=column.codes[is_kept]) for column in self.columns]
        return CellColumns(self.lines[is_kept], columns)


class TextColumnBuilder:
    """Takes text some cells at a time, and drops the blanks around each."""

    def __init__(self, empty_rows: int = 0) -> None:
        self._codes: list[Integers] = [np.full(empty_rows, ABSENT, np.int32)]
        self._packed: list[NDArray[Any]] = []
        self._count = 0  # of the texts that are packed
        self._known: dict[str, int] = {}
        self._pack_known()

    def add(self, cells: Sequence[str]) -> None:
        """The cells of the next rows."""
        self._codes.append(np.fromiter(map(self._known.__getitem__, cells), np.int32, len(cells)))
        if len(self._known) > _TEXTS_AS_OBJECTS:
            self._pack_known()

    def add_packed(self, cells: Texts) -> None:
        """The same, for cells in an array."""
        self._pack_known()
        codes, places = distinct(cells)
        self._codes.append(codes + self._count)
        self._pack(stripped(cells[places]))

    def column(self) -> CellColumn:
        """All that was added. This empties the builder."""
        self._pack_known()
        codes, values = np.concatenate(self._codes), joined(self._packed)
        self._codes, self._packed = [], []
        return text_column(codes, values)

    def _pack_known(self) -> None:
        self._pack(Dictionary.of(list(map(str.strip, self._known))).values)

    def _pack(self, texts: NDArray[Any]) -> None:
        self._packed.append(texts)
        self._count += len(texts)
        self._known = defaultdict(count(self._count).__next__)


def text_column(codes: Integers, texts: NDArray[Any]) -> CellColumn:
    """A column of some texts that have no blanks around them, but may repeat or be empty."""
    if texts.dtype.kind != "S":
        column = CellColumn.of(text or None for text in texts.tolist())
        return column._replace(codes=recoded(codes, column.codes))
    filled, new_codes = np.flatnonzero(texts != b""), np.full(len(texts), ABSENT, np.int32)
    texts = texts if len(filled) == len(texts) else texts[filled]
    new_codes[filled], places = distinct(texts)
    return CellColumn(
        recoded(codes, new_codes), texts[places] if len(places) < len(texts) else texts
    )
