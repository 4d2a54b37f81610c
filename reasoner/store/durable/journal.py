"""The journal of a durable base: a SQLite file that holds the facts as of the last commit."""

from __future__ import annotations

import os
import sqlite3
import warnings
from functools import partial
from pathlib import Path
from typing import Any

from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.errors import InvalidInput, StorageError
from reasoner.facts.fact import Fact, constraint_of, is_of_a_block
from reasoner.model.constraint import Variable
from reasoner.store.descriptions import Description
from reasoner.store.durable import database, rows
from reasoner.store.durable.database import TABLES, State
from reasoner.store.durable.follower import Follower
from reasoner.store.durable.loading import load
from reasoner.store.durable.writing import Writer
from reasoner.store.history import Journal
from reasoner.store.record import BlockRows, Change, Record

# A table, an id, and a row or None if it went. Or else one of these two, an id, and what it says.
_Staged = tuple[str, int, Any]
_CHUNKS = "chunks"  # the last id of a new block's variables, and its chunks
_CHANGED = "changed"  # the block and the row of a variable that has changed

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

    def open(self, record: Record) -> None:
        """Lock the file, make it if it is missing, and load it into an empty record."""
        database.explaining(self._shown, self._open, record)

    def _open(self, record: Record) -> None:
        self._writer.lock()
        self._blocks = record.blocks
        self._writer.start(load(self._writer.path, record).state)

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
                if self._blocks and is_of_a_block(item):
                    staged += self._change_to(constraint_of(item).second)
            elif isinstance(item, Description):
                id, properties = item.variable.serial, item.properties if came else None
                staged.append(("variables", id, rows.variable_row(id, item.variable, properties)))
                if self._blocks:
                    staged += self._change_to(item.variable)
            elif isinstance(item, BlockRows):
                staged += _staged_block(item, came)
            elif isinstance(item, WorkCalendar):
                row = rows.calendar_row(item) if came else None
                staged.append(("settings", rows.CALENDAR_ID, row))
            else:
                id = item.serial
                staged.append(("variables", id, rows.variable_row(id, item) if came else None))
        return staged

    def _change_to(self, variable: Variable) -> list[_Staged]:
        """A note that the variable has changed, if it is a row of a block.

        A removal needs none of its own, as the row's facts go first.
        """
        found = ((block, block.row_with_serial(variable.serial)) for block in self._blocks)
        return [(_CHANGED, variable.serial, place) for place in found if place[1] is not None]

    def write(self, encoded: list[_Staged], next_id: int) -> None:
        """Store all of them durably, or none and raise `StorageError`."""
        self._check_open()
        outcome: dict[str, dict[int, Any]] = {t: {} for t in (*TABLES, _CHUNKS, _CHANGED)}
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
        if not self._writer.close():
            warnings.warn(
                f"{self._shown}: the latest commits are only in {self._writer.path.name}-wal, as "
                "another program is reading the file or the disk is full. That log is part of the "
                "base: copy or move the two together, or open and close the base again later",
                RuntimeWarning,
                stacklevel=2,
            )


def _staged_block(item: BlockRows, came: bool) -> list[_Staged]:
    from reasoner.store.durable import blocks

    id = blocks.id_of(item.block)
    if not came:
        return [("blocks", id, None)]
    row, chunks = blocks.block_row(item.block)
    return [("blocks", id, row), (_CHUNKS, id, (blocks.last_ids(item.block)[0], chunks))]


def _apply(
    outcome: dict[str, dict[int, Any]], next_id: int, connection: sqlite3.Connection, old: State
) -> State:
    """Give each id its row, or none."""
    run, run_for_each = connection.execute, connection.executemany
    last_variable = max(outcome["variables"], default=0)
    if outcome["blocks"] or outcome[_CHANGED]:
        from reasoner.store.durable import blocks

        chunks = {id: own for id, (_, own) in outcome[_CHUNKS].items()}
        last_variable = max([last_variable, *(last for last, _ in outcome[_CHUNKS].values())])
        blocks.write(connection, outcome, chunks, outcome[_CHANGED])
    counts, checksum, edits = {}, old.checksum, []
    for table in filter(outcome.__getitem__, TABLES):
        first_new = old.next_id if table == "facts" else old.next_variable
        earlier = {id: row for id, row in outcome[table].items() if id < first_new}
        if table == "settings":  # whose ids are fixed
            earlier = outcome[table]
        select = f"SELECT checksum FROM {table} WHERE id = ?"
        went = {id: held for id in earlier for (held,) in run(select, (id,))}
        came = [row for row in outcome[table].values() if row is not None]
        if went:
            run_for_each(f"DELETE FROM {table} WHERE id = ?", zip(went))
        if came:
            run_for_each(f"INSERT INTO {table} VALUES (?, ?, ?)", came)
        counts[table] = getattr(old, table) + len(came) - len(went)
        checksum += sum([row[2] for row in came]) - sum(went.values())
        edits += [(table, id) for id, row in earlier.items() if row or id in went]
    new = old._replace(
        revision=old.revision + 1,
        next_id=next_id,
        next_variable=max(old.next_variable, last_variable + 1),
        checksum=checksum,
        edits=old.edits + len(edits),
        **counts,
    )
    if edits:
        kept = max(_FEWEST_EDITS, (new.variables + new.facts) // _ROWS_AN_EDIT)
        numbered = [(id, *edit) for id, edit in enumerate(edits, old.edits + 1)]
        run("DELETE FROM edits WHERE id <= ?", (new.edits - kept,))
        run_for_each("INSERT INTO edits VALUES (?, ?, ?)", numbered[-kept:])
    if not run(_ADVANCE, (*new, old.revision)).rowcount:
        raise StorageError("another writer has changed it; open it again")
    return new


_ADVANCE = f"UPDATE state SET {' = ?, '.join(State._fields)} = ? WHERE revision = ?"
