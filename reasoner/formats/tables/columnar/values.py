"""Columns of cells as columns of names or properties. Each distinct cell is read once."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from reasoner.formats import cells
from reasoner.formats.tables.columnar.arrays import (
    Mask,
    Texts,
    bytes_of,
    first_places,
    lowered,
    recoded,
    shapes_of,
)
from reasoner.formats.tables.columnar.cell_columns import CellColumn
from reasoner.store.columns import Column, Dictionary, Integers
from reasoner.store.descriptions import property_value

_LONGEST_INTEGER = 18  # digits


def properties_in(column: CellColumn, key: str, delimiter: str) -> Column:
    """What `read_property` makes of each cell."""

    def read(cell: Any) -> Hashable:
        value = cells.read_property(cell, delimiter)
        return value if type(value) is str else property_value(key, value)

    return _read(column, read, _is_property_as_written)


def names_in(column: CellColumn, read: Callable[[Any], Hashable]) -> Column:
    """What `read` makes of each cell. The codes rise in the order in which names first stand."""
    names = _read(column, read, _is_name_as_written)
    return in_order_of_use(names.codes, names.dictionary)


def in_order_of_use(codes: Integers, dictionary: Dictionary) -> Column:
    """A column with only the values that it uses."""
    places = first_places(codes, len(dictionary))
    if (np.diff(places, append=len(codes)) > 0).all():
        return Column(codes, dictionary)
    used = codes[np.sort(places[places < len(codes)])]
    new_codes = np.empty(len(dictionary), np.int32)
    new_codes[used] = np.arange(len(used))
    return Column(recoded(codes, new_codes), Dictionary(dictionary.values[used]))


def with_values(codes: Integers, values: list[Any]) -> Column:
    """A column whose codes are places in a list, in which a value may repeat."""
    known: dict[object, int] = {}
    kept: list[Any] = []
    new_codes = []
    for value in values:
        kind = type(value)
        key = value if kind is str else (kind, value.hex() if kind is float else value)
        new_codes.append(known.setdefault(key, len(kept)))
        if len(known) > len(kept):
            kept.append(value)
    return Column(recoded(codes, np.array(new_codes, np.int32)), Dictionary.of(kept))


def _read(
    column: CellColumn, read: Callable[[Any], Hashable], is_as_written: Callable[[Texts], Mask]
) -> Column:
    codes, values = column.codes, column.values
    if values.dtype.kind == "i":
        return Column(codes, Dictionary(values))
    is_read = np.zeros(len(values), bool)
    if values.dtype.kind == "S":
        is_read = is_as_written(values) & (bytes_of(values).max(axis=1, initial=0) < 128)
        if is_read.all():
            return Column(codes, Dictionary(values))
        if _are_integers(values):
            return Column(codes, Dictionary(values.astype(np.int64)))
    found = column.with_codes(np.arange(len(values)))
    for code in np.flatnonzero(~is_read).tolist():
        found[code] = read(found[code])
    return with_values(codes, found)


def _are_integers(texts: Texts) -> bool:
    """Whether all are digits alone, with no zero in front."""
    has_zero_in_front = (bytes_of(texts)[:, 0] == ord("0")) & (texts != b"0")
    is_short = not bytes_of(texts)[:, _LONGEST_INTEGER:].any()
    return is_short and bool(_has_only_digits(texts).all()) and not has_zero_in_front.any()


def _has_only_digits(texts: Texts, skipped: int = 0) -> Mask:
    shapes = bytes_of(shapes_of(texts))[:, skipped:]
    found: Mask = ((shapes == ord("0")) | (shapes == 0)).all(axis=1)
    return found


def _is_name_as_written(texts: Texts) -> Mask:
    first = bytes_of(texts)[:, 0]
    may_be_integer = np.isin(first, list(b"-0123456789"))
    may_be_integer[may_be_integer] = _has_only_digits(texts[may_be_integer], skipped=1)
    return ~(may_be_integer | np.isin(first, list(b'"(')))


def _is_property_as_written(texts: Texts) -> Mask:
    opening = lowered(texts.astype("S6"))
    first = bytes_of(opening)[:, 0]
    found: Mask = (first >= ord("a")) & (first <= ord("z"))
    found &= (opening != b"true") & (opening != b"false")
    return found
