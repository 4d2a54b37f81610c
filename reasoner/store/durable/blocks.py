"""Column blocks in the file: a row of `blocks` each, with its arrays in `chunks`.

A stored block never changes. A row that does is *detached*: it is listed in `detached`, and what
remains of it is kept in `variables` and `facts`. Importing this imports NumPy.
"""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import Any, TypeAlias
from zlib import crc32

import numpy as np

from reasoner.errors import InvalidInput
from reasoner.model.constraint import FIRST_INDEX
from reasoner.store import block_encoding
from reasoner.store.block_encoding import NAMES, OBJECTS, Packed
from reasoner.store.column_block import ColumnBlock
from reasoner.store.descriptions import property_value
from reasoner.store.durable import rows
from reasoner.store.json_names import name_from_json, name_to_json, text_to_json

Outcome: TypeAlias = dict[str, dict[int, Any]]  # for each table and id a row, or None if it goes

CHUNK_BYTES = 1 << 24  # SQLite takes no blob of over 10^9 bytes, and copies each one whole
_PROBES = 16  # rows that are looked at, before all are, to see if a block is still needed


def id_of(block: ColumnBlock) -> int:
    """A block goes by the id of its first variable."""
    return int(block.serials[0])


# Writing


def block_row(block: ColumnBlock) -> tuple[rows.Row, list[memoryview]]:
    """The row of a block, and its chunks."""
    fields, arrays = block_encoding.encoded(block)
    for text in (*block.properties, block.file or ""):
        text_to_json(text)
    fields["arrays"], chunks = {}, []
    for name, packed in arrays.items():
        data = memoryview(_to_bytes(name, packed))
        own = [data[first : first + CHUNK_BYTES] for first in range(0, len(data), CHUNK_BYTES)]
        fields["arrays"][name] = {"type": packed[0], "checksums": list(map(crc32, own))}
        chunks += own
    return rows.row_of(id_of(block), fields), chunks


def _to_bytes(name: str, packed: Packed) -> bytes:
    """It refuses the values that a row of `variables` would, as any row may be detached."""
    kind, data = packed
    if kind == OBJECTS:
        to_json: Callable[[Any], Any] = name_to_json if name == NAMES else rows.value_to_json
        return json.dumps(list(map(to_json, data)), separators=(",", ":")).encode()
    if kind.startswith("text") and b"\xed" in data:  # as each surrogate starts
        for text in np.frombuffer(data, f"S{kind.removeprefix('text')}").tolist():
            text_to_json(text.decode("utf-8", "surrogatepass"))
    return data  # type: ignore[no-any-return]


def write(
    connection: sqlite3.Connection,
    outcome: Outcome,
    chunks: dict[int, list[memoryview]],
    changed: dict[int, tuple[ColumnBlock, int]],
) -> None:
    """Write and delete chunks, and add to the outcome what follows for the other tables.

    `changed` has the block and the row of each variable of a block that has changed.
    """

    def is_held(table: str, id: int) -> bool:
        if id in outcome[table]:
            return outcome[table][id] is not None
        return bool(connection.execute(f"SELECT 1 FROM {table} WHERE id = ?", (id,)).fetchall())

    by_block: dict[ColumnBlock, list[int]] = {}
    for serial, (block, row) in changed.items():
        if not is_held("detached", serial) and is_held("blocks", id_of(block)):
            by_block.setdefault(block, []).append(row)
    for block, its_rows in by_block.items():
        _detach(outcome, block, its_rows)
        probes = block.serials[:: -1 - len(block) // _PROBES], block.serials
        if all(is_held("detached", int(serial)) for serials in probes for serial in serials):
            outcome["blocks"][id_of(block)] = None
    for id, stored in outcome["blocks"].items():
        if stored is None:
            _delete(connection, outcome, id)
        else:
            numbered = ((id, place, chunk) for place, chunk in enumerate(chunks[id]))
            connection.executemany("INSERT INTO chunks VALUES (?, ?, ?)", numbered)


def _detach(outcome: Outcome, block: ColumnBlock, its_rows: list[int]) -> None:
    """The rows as they are in the block, but for what the outcome says of them already."""
    for variable, facts, description in block.items(its_rows, count(FIRST_INDEX)):
        id, properties = variable.serial, description.properties if description else None
        outcome["detached"][id] = _detached_row(id, id_of(block))
        outcome["variables"].setdefault(id, rows.variable_row(id, variable, properties))
        for fact in facts:
            outcome["facts"].setdefault(fact.id, rows.fact_row(fact))


def _detached_row(id: int, block_id: int) -> rows.Row:
    return rows.row_of(id, {"block": block_id})


def _delete(connection: sqlite3.Connection, outcome: Outcome, block_id: int) -> None:
    connection.execute("DELETE FROM chunks WHERE block = ?", (block_id,))
    body, detached = _detached_row(0, block_id)[1], outcome["detached"]
    detached.update([(id, None) for id, row in detached.items() if row and row[1] == body])
    detached.update(connection.execute("SELECT id, NULL FROM detached WHERE body = ?", (body,)))


# Reading


def read(connection: sqlite3.Connection, id: int, fields: dict[str, Any]) -> ColumnBlock:
    """The block of a row, once the checksums of its chunks are found right."""
    places, arrays = count(), {}
    for name, array in fields["arrays"].items():
        data = b"".join(_chunks(connection, id, places, array["checksums"]))
        arrays[name] = array["type"], _from_json(name, data) if array["type"] == OBJECTS else data
    block = block_encoding.decoded(fields, arrays)
    if id_of(block) != id:
        raise InvalidInput("its id is not that of its first variable")
    return block


def _chunks(
    connection: sqlite3.Connection, id: int, places: Iterator[int], checksums: list[int]
) -> Iterator[bytes]:
    select = "SELECT data FROM chunks WHERE block = ? AND place = ?"
    for checksum, place in zip(checksums, places, strict=False):
        found = connection.execute(select, (id, place)).fetchall()
        if not found:
            raise InvalidInput(f"its chunk {place} is missing")
        if type(data := found[0][0]) is not bytes or crc32(data) != checksum:
            raise InvalidInput(f"the checksum of its chunk {place} is wrong")
        yield data


def _from_json(name: str, data: bytes) -> list[Any]:
    if name == NAMES:
        return list(map(name_from_json, json.loads(data)))
    return [property_value(name, rows.value_from_json(value)) for value in json.loads(data)]


def marks_without(block: ColumnBlock, detached: Sequence[int]) -> bytearray:
    """1 for each row of a block, but for those whose variables have some ids."""
    marks = bytearray(b"\1") * len(block)
    places = block.serials.searchsorted(detached).clip(max=len(block) - 1)
    np.frombuffer(marks, np.uint8)[places[block.serials[places] == detached]] = 0
    return marks


def last_ids(block: ColumnBlock) -> tuple[int, int]:
    """Those of its last variable, and of its last fact."""
    return int(block.serials[-1]), int(block.ids[-1]) + (not block.is_point(-1))


def has_any_fact(block: ColumnBlock, marks: bytearray, ids: Iterable[int]) -> bool:
    """Whether a marked row has a fact with one of some ids."""
    wanted = np.fromiter(ids, np.int64)
    places = block.ids.searchsorted(wanted, "right") - 1
    is_within = wanted - block.ids[places] <= (block.starts[places] != block.ends[places])
    return bool(((places >= 0) & is_within & np.frombuffer(marks, np.bool_)[places]).any())
