"""The journal of a durable base: a SQLite file that holds the facts as of the last commit."""

from __future__ import annotations

import json
import os
import sqlite3
from array import array
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from reasoner.errors import InvalidInput, ReasonerError, StorageError
from reasoner.facts.fact import Fact
from reasoner.store.descriptions import Description
from reasoner.store.durable import database, rows
from reasoner.store.durable.database import damaged
from reasoner.store.durable.writer_lock import WriterLock
from reasoner.store.history import Journal
from reasoner.store.record import Change, Record

_Staged = tuple[str, int, rows.Row | None]  # table, id, and no row if it went
_TABLES = ("variables", "facts")


def open_journal(path: str | os.PathLike[str], record: Record, *, read_only: bool) -> Journal:
    """Load a file into an empty record. A writer locks it, and makes it if it is missing."""
    if not isinstance(path, str | os.PathLike) or "\0" in (shown := os.fsdecode(path)):
        raise InvalidInput(f"expected the path of a file, not {path!r}")
    try:
        # Every spelling of the path must lead to the same lock.
        return _open(Path(os.path.realpath(shown)), shown, record, read_only)
    except (sqlite3.Error, OSError) as error:
        raise database.explained(error).at(shown) from error
    except UnicodeDecodeError as error:  # SQLite's complaint quotes the broken bytes
        raise damaged("its schema is unreadable").at(shown) from error
    except StorageError as error:
        error.at(shown)
        raise


def _open(path: Path, shown: str, record: Record, read_only: bool) -> Journal:
    if (read_only or path.exists()) and not path.is_file():
        cause = "it is not a regular file" if path.exists() else "there is no such file"
        raise StorageError(f"cannot open the base: {cause}")
    if read_only:
        return ReadOnlyJournal(shown, _load(path, record)[0])
    if path.exists() and not os.access(path, os.W_OK):
        raise StorageError("the file is write-protected; open it read-only")
    with ExitStack() as on_failure:
        lock = WriterLock(database.beside(path, "lock"))
        on_failure.callback(lock.release)
        database.create_if_missing(path)
        revision, variable_ids = _load(path, record)
        journal = SQLiteJournal(shown, database.for_writing(path), lock, revision, variable_ids)
        on_failure.pop_all()
    return journal


def _load(path: Path, record: Record) -> tuple[int, Sequence[int]]:
    """Fill the record, and return the file's revision and the ids of its variables."""
    with database.snapshot(path) as connection:
        state = connection.execute(
            "SELECT revision, next_id, variables, facts FROM state"
        ).fetchall()
        if len(state) != 1 or any(type(number) is not int for number in state[0]):
            raise damaged("its table `state` is unreadable")
        variable_ids = _load_table(connection, "variables", rows.restore_variable, record)
        _load_table(connection, "facts", rows.restore_fact, record)
    revision, next_id, variables, facts = state[0]
    if not variables == len(variable_ids) == len(record.variables) or facts != len(record.facts):
        raise damaged(
            f"it should hold {variables} variables and {facts} facts, "
            f"but holds {len(variable_ids)} and {len(record.facts)}"
        )
    if next_id < record.next_id:
        raise damaged(f"the id {next_id} is both free and taken")
    record.next_id = next_id
    return revision, variable_ids


def _load_table(
    connection: sqlite3.Connection,
    table: str,
    restore: Callable[[Record, int, dict[str, Any]], None],
    record: Record,
) -> Sequence[int]:
    ids, decode = array("q"), json.JSONDecoder().raw_decode
    for id, body, checksum in connection.execute(
        f"SELECT id, body, checksum FROM {table} ORDER BY id"
    ):
        try:
            if id < 1 or checksum != rows.checksum(id, body):
                raise InvalidInput("its checksum is wrong")
            restore(record, id, decode(body.decode())[0])
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            cause = error.message if isinstance(error, ReasonerError) else "it is unreadable"
            raise damaged(f"row {id} of `{table}`: {cause}") from error
        record.log.clear()
        ids.append(id)
    return ids


class ReadOnlyJournal:
    """Refuses every change. The file is already closed."""

    def __init__(self, shown: str, revision: int) -> None:
        self._shown, self.revision = shown, revision

    def encode(self, changes: list[Change]) -> list[_Staged]:
        """Refuse the changes."""
        raise StorageError(f"{self._shown} is open read-only; change a fork, or a hypothesis")

    def write(self, encoded: list[_Staged], next_id: int) -> None:
        """Nothing is ever encoded."""

    def close(self) -> None:
        """Nothing is held."""


class SQLiteJournal:
    """Each write is one SQLite transaction, which inserts what came and deletes what went."""

    def __init__(
        self,
        shown: str,
        connection: sqlite3.Connection,
        lock: WriterLock,
        revision: int,
        variable_ids: Sequence[int],
    ) -> None:
        self._shown, self._connection, self._lock = shown, connection, lock
        self.revision = revision
        self._loaded_ids = variable_ids

    def encode(self, changes: list[Change]) -> list[_Staged]:
        """Encode the changes now, so that a bad name fails its own commit and not a whole group."""
        self._check_open()
        staged: list[_Staged] = []
        for item, came in changes:
            if isinstance(item, Fact):
                staged.append(("facts", item.id, rows.fact_row(item) if came else None))
            elif isinstance(item, Description):
                raise InvalidInput("format version 1 cannot hold properties")
            else:
                id = self._variable_id(item.serial)
                staged.append(("variables", id, rows.variable_row(id, item) if came else None))
        return staged

    def _variable_id(self, serial: int) -> int:
        """The record numbers variables from 1 as they are declared; the file's ids have gaps."""
        loaded = self._loaded_ids
        if serial <= len(loaded):
            return loaded[serial - 1]
        return (loaded[-1] if loaded else 0) + serial - len(loaded)

    def write(self, encoded: list[_Staged], next_id: int) -> None:
        """Store all of them durably, or none and raise `StorageError`."""
        self._check_open()
        outcome: dict[str, dict[int, rows.Row | None]] = {table: {} for table in _TABLES}
        for table, id, row in encoded:
            outcome[table][id] = row
        revision, is_committing = self.revision + 1, False
        try:
            self._connection.rollback()  # in case an interrupt cut the last write's own short
            self._connection.execute("BEGIN IMMEDIATE")
            self._apply(outcome, next_id)
            is_committing = True
            self._connection.execute("COMMIT")
            self.revision = revision
        except sqlite3.Error as error:
            raise StorageError(
                f"cannot write to {self._shown}: {error}; the change is undone"
            ) from error
        except BaseException:
            if is_committing and not self._connection.in_transaction:
                self.revision = revision  # a signal is raised only once the commit has returned
            raise
        finally:
            with suppress(sqlite3.Error):
                self._connection.rollback()

    def _apply(self, outcome: dict[str, dict[int, rows.Row | None]], next_id: int) -> None:
        run, run_for_each = self._connection.execute, self._connection.executemany
        advance = "UPDATE state SET revision = revision + 1, next_id = ? WHERE revision = ?"
        if not run(advance, (next_id, self.revision)).rowcount:  # someone deleted the lock file
            raise StorageError(f"another writer has changed {self._shown}; open it again")
        for table, by_id in outcome.items():
            went = [(id,) for id, row in by_id.items() if row is None]
            came = [row for row in by_id.values() if row is not None]
            growth = -run_for_each(f"DELETE FROM {table} WHERE id = ?", went).rowcount
            growth += run_for_each(f"INSERT INTO {table} VALUES (?, ?, ?)", came).rowcount
            run(f"UPDATE state SET {table} = {table} + ?", (growth,))

    def _check_open(self) -> None:
        if not self._lock.is_held:
            raise StorageError(
                f"{self._shown} is closed in this process; open it again to change it"
            )

    def close(self) -> None:
        """Fold the write-ahead log into the file, and release both."""
        if self._lock.is_held:
            try:
                self._connection.close()
            finally:
                self._lock.release()
