"""The journal of a durable base: a SQLite file that holds the facts as of the last commit."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from reasoner.errors import InvalidInput, StorageError
from reasoner.facts.fact import Fact
from reasoner.store.descriptions import Description
from reasoner.store.durable import database, rows
from reasoner.store.durable.database import TABLES, State
from reasoner.store.durable.follower import Follower
from reasoner.store.durable.loading import load
from reasoner.store.durable.writing import Writer
from reasoner.store.history import Journal
from reasoner.store.record import Change, Record

_Staged = tuple[str, int, rows.Row | None]  # table, id, and no row if it went

# A reader that has missed more edits than are kept looks at every row, at a few rows an edit.
_ROWS_AN_EDIT = 8
_FEWEST_EDITS = 32


def journal_of(path: str | os.PathLike[str], *, read_only: bool) -> Journal:
    """The journal of a file, not yet open."""
    if not isinstance(path, str | os.PathLike) or "\0" in (shown := os.fsdecode(path)):
        raise InvalidInput(f"expected the path of a file, not {path!r}")
    given = database.explaining(shown, Path(shown).absolute)
    if read_only:
        return Follower(shown, given)
    return SQLiteJournal(shown, Writer(database.explaining(shown, database.home_of, given)))


class SQLiteJournal:
    """Each write is one SQLite transaction, which inserts what came and deletes what went."""

    def __init__(self, shown: str, writer: Writer) -> None:
        self._shown, self._writer = shown, writer
        self._loaded_ids: Sequence[int] = ()
        self._first_new_id = 1

    def open(self, record: Record) -> None:
        """Lock the file, make it if it is missing, and load it into an empty record."""
        database.explaining(self._shown, self._open, record)

    def _open(self, record: Record) -> None:
        self._writer.lock()
        state, ids, _ = load(self._writer.path, record)
        self._loaded_ids, self._first_new_id = ids["variables"], state.next_variable
        self._writer.start(state)

    @property
    def revision(self) -> int:
        """How many writes the file has taken."""
        return self._writer.state.revision

    def encode(self, changes: list[Change]) -> list[_Staged]:
        """Encode the changes now, so that a bad name fails its own commit and not a whole group."""
        self._check_open()
        staged: list[_Staged] = []
        for item, came in changes:
            if isinstance(item, Fact):
                staged.append(("facts", item.id, rows.fact_row(item) if came else None))
            elif isinstance(item, Description):
                id = self._variable_id(item.variable.serial)
                properties = item.properties if came else None
                staged.append(("variables", id, rows.variable_row(id, item.variable, properties)))
            else:
                id = self._variable_id(item.serial)
                staged.append(("variables", id, rows.variable_row(id, item) if came else None))
        return staged

    def _variable_id(self, serial: int) -> int:
        """The record numbers variables from 1 as they are declared; the file's ids have gaps."""
        loaded = self._loaded_ids
        if serial <= len(loaded):
            return loaded[serial - 1]
        return self._first_new_id + serial - len(loaded) - 1

    def write(self, encoded: list[_Staged], next_id: int) -> None:
        """Store all of them durably, or none and raise `StorageError`."""
        self._check_open()
        outcome: dict[str, dict[int, rows.Row | None]] = {table: {} for table in TABLES}
        for table, id, row in encoded:
            outcome[table][id] = row
        try:
            self._writer.commit(partial(_apply, outcome, next_id))
        except (sqlite3.Error, OSError, StorageError) as error:
            raise StorageError(
                f"cannot write to {self._shown}: {error}; the change is undone"
            ) from error

    def catch_up(self, record: Record) -> None:
        """The writer has every commit already."""
        self._check_open()

    def _check_open(self) -> None:
        if not self._writer.is_open:
            raise StorageError(
                f"{self._shown} is closed in this process; open it again to change it"
            )

    def close(self) -> None:
        """Fold the write-ahead log into the file, and release both."""
        self._writer.close()


def _apply(
    outcome: dict[str, dict[int, rows.Row | None]],
    next_id: int,
    connection: sqlite3.Connection,
    old: State,
) -> State:
    """Give each id its row, or none."""
    run, run_for_each = connection.execute, connection.executemany
    counts = {"variables": old.variables, "facts": old.facts}
    checksum, edits = old.checksum, []
    for table, first_new in zip(TABLES, (old.next_variable, old.next_id), strict=True):
        select = f"SELECT checksum FROM {table} WHERE id = ?"
        went = {
            id: held for id in outcome[table] if id < first_new for (held,) in run(select, (id,))
        }
        came = [row for row in outcome[table].values() if row is not None]
        if went:
            run_for_each(f"DELETE FROM {table} WHERE id = ?", zip(went))
        if came:
            run_for_each(f"INSERT INTO {table} VALUES (?, ?, ?)", came)
        counts[table] += len(came) - len(went)
        checksum += sum([row[2] for row in came]) - sum(went.values())
        edits += [(table, id) for id in went]
    new = old._replace(
        revision=old.revision + 1,
        next_id=next_id,
        next_variable=max(old.next_variable, max(outcome["variables"], default=0) + 1),
        checksum=checksum,
        edits=old.edits + len(edits),
        **counts,
    )
    if edits:
        kept = max(_FEWEST_EDITS, sum(counts.values()) // _ROWS_AN_EDIT)
        numbered = [(id, *edit) for id, edit in enumerate(edits, old.edits + 1)]
        run("DELETE FROM edits WHERE id <= ?", (new.edits - kept,))
        run_for_each("INSERT INTO edits VALUES (?, ?, ?)", numbered[-kept:])
    if not run(_ADVANCE, (*new, old.revision)).rowcount:
        raise StorageError("another writer has changed it; open it again")
    return new


_ADVANCE = f"UPDATE state SET {' = ?, '.join(State._fields)} = ? WHERE revision = ?"
