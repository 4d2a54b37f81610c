"""Dictionary-encoded columns of names and properties. Importing this imports NumPy."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reasoner.caching import cached_property

Integers = NDArray[np.integer[Any]]
ABSENT = -1  # the code of an empty cell
SCANS = 16  # look-ups that scan a column, before it is sorted for the later ones


class Dictionary:
    """The distinct values of a column. A value's code is its place.

    `values` holds text as UTF-8 of a fixed width, or 64-bit integers, or else Python objects.
    """

    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values
        self._look_ups = 0

    @staticmethod
    def of(distinct: Sequence[Hashable]) -> Dictionary:
        """Some distinct values, in the most compact form that gives each back as it was."""
        values: Any = distinct
        kinds = set(map(type, values))
        if kinds == {int} and min(values) >= -(2**63) and max(values) < 2**63:
            return Dictionary(np.array(values, np.int64))
        if kinds == {str} and "\0" not in (joined := "".join(values)):
            encoded = values if joined.isascii() else list(map(_encoded, values))
            if max(map(len, encoded)) <= 2 * len(joined) // len(values) + 48:  # an object's size
                return Dictionary(np.array(encoded, np.bytes_))
        return Dictionary(np.fromiter(values, object, len(values)))

    def __len__(self) -> int:
        return len(self.values)

    def decode(self, codes: Integers) -> list[Any]:
        """The values with some codes, none of them `ABSENT`."""
        found: list[Any] = self.values[codes].tolist()
        if self.values.dtype.kind != "S" or not found:
            return found
        return b"\0".join(found).decode("utf-8", "surrogatepass").split("\0")

    def code_of(self, value: Hashable) -> int:
        """The code of the value that a Python dictionary would take this one for, or `ABSENT`."""
        kind = self.values.dtype.kind
        if kind == "O":
            return self._codes.get(value, ABSENT)
        key: Any = _encoded(value) if kind == "S" and isinstance(value, str) else value
        if kind == "S":
            if not isinstance(value, str) or "\0" in value or len(key) > self.values.itemsize:
                return ABSENT
        elif (key := _as_integer(value)) is None:
            return ABSENT
        self._look_ups += 1
        if self._look_ups <= SCANS:
            found = np.flatnonzero(self.values == key)
            return int(found[0]) if len(found) else ABSENT
        place = self.values.searchsorted(key, sorter=self._order)
        code = int(self._order[place]) if place < len(self) else ABSENT
        return code if code != ABSENT and self.values[code] == key else ABSENT

    @cached_property
    def _codes(self) -> dict[Hashable, int]:
        return {value: code for code, value in enumerate(self.values.tolist())}

    @cached_property
    def _order(self) -> Integers:
        return self.values.argsort(kind="stable")


class Column(NamedTuple):
    """A code for each row, and the values that they stand for."""

    codes: Integers
    dictionary: Dictionary

    @staticmethod
    def of(cells: Sequence[Hashable]) -> Column:
        """Some cells, of which `None` is empty. Equal values of two types stay apart."""
        codes: dict[tuple[type, Hashable], int] = {(type(None), None): ABSENT}
        found = [codes.setdefault((type(cell), cell), len(codes) - 1) for cell in cells]
        return Column(np.array(found, np.int32), Dictionary.of([cell for _, cell in codes][1:]))

    def with_only(self, rows: Integers) -> Column:
        """A column of some of the rows, with just their values."""
        codes = self.codes[rows]
        is_used = np.zeros(len(self.dictionary) + 1, np.bool_)  # `ABSENT` indexes the last
        is_used[codes] = True
        renumbered = np.cumsum(is_used, dtype=np.int32) - 1
        renumbered[ABSENT] = ABSENT
        return Column(renumbered[codes], Dictionary(self.dictionary.values[is_used[:-1]]))

    def cell(self, row: int) -> Any:
        """The value in a row, or `None` for an empty cell."""
        code, values = self.codes.item(row), self.dictionary.values
        if code == ABSENT:
            return None
        value = values.item(code)
        return value.decode("utf-8", "surrogatepass") if values.dtype.kind == "S" else value

    def cells(self, rows: Integers | slice) -> list[Any]:
        """The values in some rows, with `None` for an empty cell."""
        if isinstance(rows, np.ndarray) and len(rows) == 1 and rows.dtype.kind == "i":
            return [self.cell(rows[0])]
        codes = self.codes[rows]
        is_filled = codes != ABSENT
        if is_filled.all():
            return self.dictionary.decode(codes)
        filled = iter(self.dictionary.decode(codes[is_filled]))
        return [next(filled) if has_value else None for has_value in is_filled.tolist()]


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def _as_integer(value: Any) -> int | None:
    """The 64-bit integer that equals a value, as 7 equals 7.0."""
    try:
        whole = int(value)
    except (TypeError, ValueError, ArithmeticError):
        return None
    return whole if whole == value and -(2**63) <= whole < 2**63 else None
