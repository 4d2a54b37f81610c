"""From the rows of a file to a record."""

from __future__ import annotations

import json
import sqlite3
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias
from zlib import crc32

import msgspec

from reasoner.algebra.work_calendar import in_days_of
from reasoner.errors import InvalidInput, ReasonerError, StorageError
from reasoner.store.durable import reading, rows
from reasoner.store.durable.database import TABLES, State, damaged, tables_of
from reasoner.store.durable.sharing import in_turn
from reasoner.store.record import Record
from reasoner.store.uninterruptible import uncollected

if TYPE_CHECKING:
    from reasoner.store.column_block import ColumnBlock

StoredRow: TypeAlias = tuple[int, bytes, int]  # id, body, checksum
Restore: TypeAlias = Callable[[Record, int, dict[str, Any]], None]

_BATCH = 1000  # rows that are checked and decoded in one call
_UNREADABLE = (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError)
_RESTORERS: dict[str, Restore] = {
    "settings": rows.restore_setting,
    "variables": rows.restore_variable,
    "facts": rows.restore_fact,
}
_decode = msgspec.json.Decoder().decode


class Loaded(NamedTuple):
    """The state of a file, and for each table the ids and the checksums of its rows."""

    state: State
    ids: dict[str, array[int]]
    checksums: dict[str, array[int]]


def load(path: Path, record: Record) -> Loaded:
    """Fill an empty record. A variable's serial is its id in the file."""
    connection, state = reading.copy_of(path)
    loaded = Loaded(state, {t: array("q") for t in TABLES}, {t: array("q") for t in TABLES})
    try:
        uncollected(_load_tables, connection, record, loaded)
    finally:
        in_turn(None, connection.close)
    if record.variable_count != variables_in(state, record.blocks):
        raise damaged("two of its variables have one name")
    last_ids = [tuple(max(loaded.ids[table][-1:], default=0) for table in ("variables", "facts"))]
    if record.blocks:
        from reasoner.store.durable import blocks

        last_ids += map(blocks.last_ids, record.blocks)
    for last_variable, last_fact in last_ids:
        for free, taken in (state.next_variable, last_variable), (state.next_id, last_fact):
            if free <= taken:
                raise damaged(f"the id {free} is both free and taken")
    record.next_id = state.next_id
    record.skip_serials(state.next_variable)
    return loaded


def variables_in(state: State, blocks: Iterable[ColumnBlock]) -> int:
    """How many variables a file with those blocks holds."""
    return state.variables + sum(map(len, blocks)) - state.detached


def _load_tables(connection: sqlite3.Connection, record: Record, loaded: Loaded) -> None:
    def batches(table: str) -> Iterator[list[StoredRow]]:
        if table in in_turn(None, tables_of, connection):
            select = f"SELECT id, body, checksum FROM {table} ORDER BY id"
            cursor = in_turn(None, connection.execute, select)
            while batch := in_turn(None, cursor.fetchmany, _BATCH):
                yield batch
                record.log.clear()
                loaded.ids[table].extend([row[0] for row in batch])
                loaded.checksums[table].extend([row[2] for row in batch])

    for batch in batches("settings"):
        restore_rows(record, "settings", batch)
    for batch in batches("detached"):
        decoded("detached", batch)
    for batch in batches("blocks"):
        enter_blocks(record, in_turn(None, read_blocks, connection, batch), loaded.ids["detached"])
    stored = {block: in_columns[:] for block, in_columns in record.blocks.items()}
    for batch in batches("variables"):
        restore_rows(record, "variables", batch)
    for batch in batches("facts"):
        if stored:
            _check_apart(stored, [row[0] for row in batch])
        restore_rows(record, "facts", batch)


def _check_apart(stored: dict[ColumnBlock, bytearray], fact_ids: list[int]) -> None:
    from reasoner.store.durable.blocks import has_any_fact

    if any(has_any_fact(block, marks, fact_ids) for block, marks in stored.items()):
        raise damaged("two of its facts have one id")


def read_blocks(connection: sqlite3.Connection, batch: Sequence[StoredRow]) -> list[ColumnBlock]:
    """The blocks of some rows of `blocks`."""
    found = []
    for (id, _, _), fields in zip(batch, decoded("blocks", batch), strict=True):
        from reasoner.store.durable import blocks  # a file with no block needs no NumPy

        try:
            found.append(blocks.read(connection, id, fields))
        except _UNREADABLE as error:
            raise _bad_row("blocks", id, error) from error
    return found


def enter_blocks(record: Record, found: list[ColumnBlock], detached: Sequence[int]) -> None:
    """Add blocks, without the rows whose variables have some ids."""
    for block in found:
        from reasoner.store.durable import blocks

        try:
            record.enter_block(block, blocks.marks_without(block, detached))
        except InvalidInput as error:
            raise _bad_row("blocks", blocks.id_of(block), error) from error


def restore_rows(record: Record, table: str, batch: Sequence[StoredRow]) -> None:
    """Add the settings, variables or facts of some rows, which are in the order of their ids."""
    in_days_of(record.calendar, _restore_rows, record, table, batch)


def _restore_rows(record: Record, table: str, batch: Sequence[StoredRow]) -> None:
    restore, id = _RESTORERS[table], 0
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
