"""A column block as plain fields and little-endian bytes, for pickles and durable bases.

Both outlive releases, so whatever is written here must stay readable. docs/storage.md specifies it.
"""

from __future__ import annotations

import re
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reasoner.algebra.values import Unit
from reasoner.errors import InvalidInput
from reasoner.store.column_block import ColumnBlock, Stated
from reasoner.store.columns import ABSENT, Column, Dictionary, Integers

Packed: TypeAlias = tuple[str, Any]  # a type and its bytes, or `OBJECTS` and a list
OBJECTS = "objects"
NAMES = "names.values"

_UNITS = {"number": Unit.NUMBER, "duration": Unit.DURATION, "date": Unit.NAIVE, "utc": Unit.AWARE}
_UNIT_NAMES = {unit: name for name, unit in _UNITS.items()}
_INTEGERS = {"int8": "<i1", "int16": "<i2", "int32": "<i4", "int64": "<i8"}
_TEXT = re.compile("text([1-9][0-9]{0,8})")


def encoded(block: ColumnBlock) -> tuple[dict[str, Any], dict[str, Packed]]:
    """The fields of a block, and its arrays by name."""
    fields = {
        "rows": len(block),
        "serial": int(block.serials[0]),
        "id": int(block.ids[0]),
        "scale": int(block.scale),
        "unit": _UNIT_NAMES[block.unit],
        "file": block.file,
        "properties": list(block.properties),
    }
    arrays = {
        "starts": block.starts,
        "ends": block.ends,
        "serial_steps": np.diff(block.serials),
        "id_steps": np.diff(block.ids),
        "numbers": block.numbers,
        "lines": block.lines,
    }
    if block.stated is not None:
        fields["stated_unit"] = _UNIT_NAMES[block.stated.unit]
        arrays |= {"stated_starts": block.stated.starts, "stated_ends": block.stated.ends}
    for label, column in [("names", block.names), *enumerate(block.properties.values())]:
        arrays[f"{label}.codes"] = column.codes
        arrays[f"{label}.values"] = column.dictionary.values
    return fields, {name: _packed(array) for name, array in arrays.items() if array is not None}


def _packed(array: NDArray[Any]) -> Packed:
    if array.dtype.kind == "O":
        return OBJECTS, array.tolist()
    if array.dtype.kind == "S":
        return f"text{array.itemsize}", array.tobytes()
    least, most = int(array.min(initial=0)), int(array.max(initial=0))
    name = next(n for n in _INTEGERS if np.iinfo(n).min <= least and most <= np.iinfo(n).max)
    return name, array.astype(_INTEGERS[name], copy=False).tobytes()


def decoded(fields: dict[str, Any], arrays: dict[str, Packed]) -> ColumnBlock:
    """The inverse of `encoded`. It refuses what could not be a block."""
    rows, scale, file, keys = (fields[key] for key in ("rows", "scale", "file", "properties"))
    numbers = rows, scale, fields["serial"], fields["id"]
    _require(all(type(n) is int and n > 0 for n in numbers), "a count or an id is not positive")
    _require(file is None or type(file) is str, "the name of its file is not text")
    _require(all(type(key) is str and key for key in keys), "a property has no name")

    def integers(name: str, length: int = rows) -> Integers:
        kind, data = arrays[name]
        array = np.frombuffer(data, _INTEGERS[kind])
        _require(len(array) == length, f"`{name}` has {len(array)} values for {length}")
        return array

    def rising(first: int, name: str, least_steps: Any) -> Integers:
        steps = integers(name, rows - 1)
        values = np.empty(rows, np.int64)
        values[0], values[1:] = first, steps
        values.cumsum(out=values)
        _require(
            (steps >= least_steps).all() and values.min() > 0, f"`{name}` has too small a step"
        )
        return values

    def column(label: object, least_code: int) -> Column:
        codes, values = integers(f"{label}.codes"), _values(*arrays[f"{label}.values"])
        is_sound = least_code <= int(codes.min()) and int(codes.max()) < len(values)
        _require(is_sound, f"`{label}.codes` has a code for no value")
        return Column(codes.astype(np.int32, copy=False), Dictionary(values))

    starts, ends = (integers(name).astype(np.int64, copy=False) for name in ("starts", "ends"))
    _require((starts <= ends).all(), "a row ends before it starts")
    stated = None
    if "stated_unit" in fields:
        first, last = (integers(f"stated_{side}").astype(np.int64) for side in ("starts", "ends"))
        stated = Stated(first, last, _UNITS[fields["stated_unit"]])
    block = ColumnBlock(
        column("names", 0),
        integers("numbers").astype(np.int64) if "numbers" in arrays else None,
        starts,
        ends,
        scale,
        _UNITS[fields["unit"]],
        {key: column(place, ABSENT) for place, key in enumerate(keys)},
        rising(fields["serial"], "serial_steps", 1),
        rising(fields["id"], "id_steps", (starts != ends)[:-1] + np.int8(1)),
        file,
        integers("lines") if "lines" in arrays else None,
        stated,
    )
    if block.numbers is not None:
        _require(not (block.numbers >> 32).any(), "the number of a name is out of range")
    _require(_has_distinct_names(block), "two of its rows have one name")
    return block


def _values(kind: str, data: Any) -> NDArray[Any]:
    if kind == OBJECTS:
        return np.fromiter(data, object, len(data))
    if (text := _TEXT.fullmatch(kind)) is None:
        return np.frombuffer(data, _INTEGERS[kind]).astype(np.int64, copy=False)
    values, its_bytes = np.frombuffer(data, f"S{text[1]}"), np.frombuffer(data, np.uint8)
    _require(np.char.str_len(values).sum() == np.count_nonzero(its_bytes), "a text holds a NUL")
    if not data.isascii():
        data.decode("utf-8", "surrogatepass")
        _require(
            (its_bytes[:: values.itemsize] >> 6 != 2).all(), "a text starts within a character"
        )
    return values


def _has_distinct_names(block: ColumnBlock) -> bool:
    """Sorting text is slow, so only the rows whose hashes collide are compared."""
    values = block.names.dictionary.values
    if values.dtype.kind == "O":
        return len(set(block.names_of(np.arange(len(block))))) == len(block)
    hashes = np.zeros(len(values), np.uint64)
    for byte in values.view(np.uint8).reshape(len(values), -1).T:
        hashes *= np.uint64(0x100000001B3)
        hashes += byte
    hashes = hashes[block.names.codes]
    if block.numbers is not None:
        hashes += block.numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    ordered = np.sort(hashes)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    names = block.names_of(np.flatnonzero(np.isin(hashes, repeated))) if len(repeated) else []
    return len(set(names)) == len(names)


def _require(holds: Any, fault: str) -> None:
    if not holds:
        raise InvalidInput(fault)
