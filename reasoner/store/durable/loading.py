"""From the rows of a file to a record."""

from __future__ import annotations

import json
import sqlite3
from array import array
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias
from zlib import crc32

import msgspec

from reasoner.errors import ReasonerError, StorageError
from reasoner.store.durable import reading, rows
from reasoner.store.durable.database import TABLES, State, damaged
from reasoner.store.durable.sharing import in_turn
from reasoner.store.record import Record
from reasoner.store.uninterruptible import uncollected

StoredRow: TypeAlias = tuple[int, bytes, int]  # id, body, checksum
Restore: TypeAlias = Callable[[Record, int, dict[str, Any]], None]

_BATCH = 1000  # rows that are checked and decoded in one call
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError)
_decode = msgspec.json.Decoder().decode


class Loaded(NamedTuple):
    """The state of a file, and for each table the ids and the checksums of its rows."""

    state: State
    ids: dict[str, Sequence[int]]
    checksums: dict[str, Sequence[int]]


def load(path: Path, record: Record) -> Loaded:
    """Fill an empty record."""
    connection, state = reading.copy_of(path)
    loaded = Loaded(state, {}, {})
    try:
        for table in TABLES:
            loaded.ids[table], loaded.checksums[table] = uncollected(
                _load_table, connection, table, record
            )
    finally:
        in_turn(None, connection.close)
    if len(record.variables) != state.variables:
        raise damaged("two of its variables have one name")
    for free, ids in zip((state.next_variable, state.next_id), loaded.ids.values(), strict=True):
        if free <= (ids[-1] if ids else 0):
            raise damaged(f"the id {free} is both free and taken")
    record.next_id = state.next_id
    return loaded


def _load_table(
    connection: sqlite3.Connection, table: str, record: Record
) -> tuple[Sequence[int], Sequence[int]]:
    ids, checksums = array("q"), array("q")
    cursor = in_turn(
        None, connection.execute, f"SELECT id, body, checksum FROM {table} ORDER BY id"
    )
    while batch := in_turn(None, cursor.fetchmany, _BATCH):
        restore_rows(record, table, batch)
        record.log.clear()
        ids.extend([row[0] for row in batch])
        checksums.extend([row[2] for row in batch])
    return ids, checksums


def restore_rows(record: Record, table: str, batch: Sequence[StoredRow]) -> None:
    """Add the variables or the facts of some rows, which are in the order of their ids."""
    restore: Restore = rows.restore_fact if table == "facts" else rows.restore_variable
    id = 0
    try:
        for (id, _, _), fields in zip(batch, decoded(table, batch), strict=True):
            restore(record, id, fields)
    except _UNREADABLE as error:
        raise _bad_row(table, id, error) from error


def decoded(table: str, batch: Sequence[StoredRow]) -> list[Any]:
    """The bodies of some rows, once their checksums are found right."""
    if not batch:
        return []
    ids, bodies, checksums = zip(*batch, strict=True)
    try:
        if ids[0] > 0 and tuple(map(crc32, bodies, ids)) == checksums:
            together: list[Any] = _decode(b"[%b]" % b",".join(bodies))
            if len(together) == len(batch):
                return together
    except _UNREADABLE:
        pass  # a row is at fault, or holds a lone surrogate, which only Python's own decoder takes
    return [_decoded_row(table, *row) for row in batch]


def _decoded_row(table: str, id: int, body: bytes, checksum: int) -> Any:
    try:
        if id < 1 or checksum != rows.checksum(id, body):
            raise damaged(f"row {id} of `{table}`: its checksum is wrong")
        return json.loads(body)
    except _UNREADABLE as error:
        raise _bad_row(table, id, error) from error


def _bad_row(table: str, id: int, error: Exception) -> StorageError:
    cause = error.message if isinstance(error, ReasonerError) else "it is unreadable"
    return damaged(f"row {id} of `{table}`: {cause}")
