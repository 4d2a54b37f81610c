"""A read-only base, which holds nothing of its file and can catch up with it."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from reasoner.errors import StorageError
from reasoner.store.durable import database, reading, rows
from reasoner.store.durable.database import TABLES, State, damaged
from reasoner.store.durable.loading import StoredRow, decoded, load, restore_rows
from reasoner.store.json_names import name_from_json
from reasoner.store.record import Change, Record
from reasoner.store.uninterruptible import uncollected


class _Edits(NamedTuple):
    """How a table differs from what is held. A row that was rewritten is in both."""

    went: list[int]
    came: list[StoredRow]  # in the order of their ids


class _Held:
    """The rows of a table that the record holds."""

    def __init__(self, ids: Iterable[int], checksums: Iterable[int]) -> None:
        self.checksums = dict(zip(ids, checksums, strict=True))
        self.last_id = max(self.checksums, default=0)

    def edits(self, connection: sqlite3.Connection, table: str, listed: set[int] | None) -> _Edits:
        """What became of the listed ids and what has been added; with no list, of every row."""
        held, select = self.checksums, f"SELECT id, body, checksum FROM {table} WHERE id"
        if listed is None:
            found = connection.execute(f"SELECT id, checksum FROM {table}")
            listed = {id for id, _ in held.items() ^ set(found)}
        old = sorted(id for id in listed if id <= self.last_id)
        came = [row for id in old for row in connection.execute(f"{select} = ?", (id,))]
        came += connection.execute(f"{select} > ? ORDER BY id", (self.last_id,))
        decoded(table, came)  # a fault must show while the file can still be read again
        return _Edits([id for id in old if id in held], came)

    def settle(self, edits: _Edits) -> None:
        """Note edits that the record has taken."""
        for id in edits.went:
            self.checksums.pop(id, None)
        self.checksums.update((id, checksum) for id, _, checksum in edits.came)
        newest = edits.came[-1][0] if edits.came else 0
        self.last_id = (
            max(self.last_id, newest) if len(self.checksums) > len(edits.came) else newest
        )


class _News(NamedTuple):
    state: State
    variables: _Edits
    facts: _Edits
    described: set[int]  # the variables that stay, with other properties


class Follower:
    """The journal of a read-only base."""

    revision = 0  # it never writes

    def __init__(self, shown: str, path: Path) -> None:
        self._shown, self._path, self._is_closed = shown, path, False

    def open(self, record: Record) -> None:
        """Load the last commit into an empty record."""
        self._loaded = database.explaining(self._shown, lambda: load(self._home(), record))
        self._state, self._loaded_names = self._loaded.state, list(record.variables)

    def _home(self) -> Path:
        """Found anew each time, as a link may have been pointed at another file."""
        return database.home_of(self._path)

    def encode(self, changes: list[Change]) -> list[Any]:
        """Refuse the changes."""
        raise StorageError(f"{self._shown} is open read-only; change a fork, or a hypothesis")

    def write(self, encoded: list[Any], next_id: int) -> None:
        """Nothing is ever encoded."""

    def close(self) -> None:
        """Follow the file no further."""
        self._is_closed = True

    # A base that never catches up pays for no dictionaries.

    @cached_property
    def _held(self) -> dict[str, _Held]:
        return {t: _Held(self._loaded.ids[t], self._loaded.checksums[t]) for t in TABLES}

    @cached_property
    def _names(self) -> dict[int, Hashable]:
        return dict(zip(self._loaded.ids["variables"], self._loaded_names, strict=True))

    # Catching up

    def catch_up(self, record: Record) -> Callable[[], None] | None:
        """Make the later commits' changes in the record. Call the result if they are kept."""
        if self._is_closed:
            raise StorageError(f"{self._shown} is closed; open it again to see later commits")
        return database.explaining(self._shown, lambda: uncollected(self._catch_up, record))

    def _catch_up(self, record: Record) -> Callable[[], None] | None:
        news = reading.read(self._home(), partial(self._news, record))
        if news is None:
            return None
        next_id = record.next_id
        for id in reversed(news.facts.went):
            record.leave(record.facts[id])
        for id in reversed(news.variables.went):
            variable = record.variable(self._names[id])
            if id in news.described:
                record.describe(variable.name, dict.fromkeys(record.properties(variable)))
            else:
                record.remove(variable.name)
        restore_rows(record, "variables", news.variables.came)
        restore_rows(record, "facts", news.facts.came)
        if (len(record.variables), len(record.facts)) != (news.state.variables, news.state.facts):
            raise damaged("its rows do not fit together")
        record.next_id = max(next_id, news.state.next_id)
        return partial(self._settle, news)

    def _settle(self, news: _News) -> None:
        for held, edits in zip(self._held.values(), (news.variables, news.facts), strict=True):
            held.settle(edits)
        for id in news.variables.went:
            self._names.pop(id, None)
        came = news.variables.came
        for (id, _, _), fields in zip(came, decoded("variables", came), strict=True):
            self._names[id] = name_from_json(fields["name"])
        self._state = news.state

    def _news(self, record: Record, connection: sqlite3.Connection, state: State) -> _News | None:
        """What has changed, by the cheapest way that turns out right."""
        if state == self._state:
            return None
        for listed in (_listed_since(connection, self._state, state), None):
            variables, facts = (
                held.edits(connection, table, None if listed is None else listed[table])
                for table, held in self._held.items()
            )
            news = _News(state, variables, facts, self._described(record, variables))
            if self._adds_up(news):
                return news if self._carries_on(record, news) else self._afresh(connection, state)
        raise damaged("the checksums of its rows do not add up")

    def _described(self, record: Record, variables: _Edits) -> set[int]:
        """The variables whose rows differ only in their properties."""
        rewritten = [row for row in variables.came if row[0] in self._names]
        return {
            id
            for (id, _, _), fields in zip(rewritten, decoded("variables", rewritten), strict=True)
            if rows.is_row_of(record.variable(self._names[id]), fields)
        }

    def _adds_up(self, news: _News) -> bool:
        checksum = self._state.checksum
        for held, edits in zip(self._held.values(), (news.variables, news.facts), strict=True):
            checksum += sum(row[2] for row in edits.came)
            checksum -= sum(held.checksums[id] for id in edits.went)
        return checksum == news.state.checksum

    def _carries_on(self, record: Record, news: _News) -> bool:
        """False if the file has been replaced by one that commits could not have made of it."""
        last_id, retracted = self._held["variables"].last_id, set(news.facts.went)
        removed = (self._names[id] for id in news.variables.went if id not in news.described)
        return all(
            id > last_id or id in news.described for id, _, _ in news.variables.came
        ) and all(
            fact.id in retracted
            for name in removed
            for fact in record.facts_on(record.variable(name))
        )

    def _afresh(self, connection: sqlite3.Connection, state: State) -> _News:
        variables, facts = (
            _Edits(list(held.checksums), _Held((), ()).edits(connection, table, set()).came)
            for table, held in self._held.items()
        )
        return _News(state, variables, facts, set())


def _listed_since(connection: sqlite3.Connection, old: State, new: State) -> dict[str, set[int]]:
    """For each table, the ids that were deleted or rewritten, as far as the file still tells."""
    listed: dict[str, set[int]] = {table: set() for table in TABLES}
    if new.edits > old.edits:
        for table, ids in listed.items():
            select = "SELECT row FROM edits WHERE id > ? AND part = ? AND typeof(row) = 'integer'"
            ids.update(id for (id,) in connection.execute(select, (old.edits, table)))
    return listed
