"""A read-only base, which holds nothing of its file and can catch up with it."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from reasoner.caching import cached_property
from reasoner.errors import StorageError
from reasoner.facts.fact import is_of_a_block
from reasoner.model.constraint import Variable
from reasoner.store.durable import database, reading, rows
from reasoner.store.durable.database import TABLES, State, damaged
from reasoner.store.durable.loading import (
    StoredRow,
    decoded,
    enter_blocks,
    load,
    read_blocks,
    restore_rows,
    variables_in,
)
from reasoner.store.json_names import name_from_json
from reasoner.store.record import Change, Record
from reasoner.store.uninterruptible import uncollected

if TYPE_CHECKING:
    from reasoner.store.column_block import ColumnBlock

_FEW = 1000  # rows of a block that has gone, which are taken out one by one in any base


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
        if table not in database.tables_of(connection):
            return _Edits(list(held), [])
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
    edits: dict[str, _Edits]  # by table
    described: set[int]  # the variables that stay, with other properties
    detached: list[Variable]  # rows of the blocks that are held
    kept_blocks: list[ColumnBlock]
    new_blocks: list[ColumnBlock]
    is_afresh: bool = False  # whether all that is held goes


class Follower:
    """The journal of a read-only base."""

    revision = 0  # it never writes

    def __init__(self, shown: str, path: Path) -> None:
        self._shown, self._path, self._is_closed = shown, path, False

    def open(self, record: Record) -> None:
        """Load the last commit into an empty record."""
        self._loaded = database.explaining(self._shown, lambda: load(self._home(), record))
        self._state, self._variables = self._loaded.state, list(record.variables.values())
        self._blocks = list(record.blocks)  # the record keeps one that the file has no more use for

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
        ids = set(self._loaded.ids["variables"])  # which the rows of blocks are not among
        return {
            variable.serial: variable.name for variable in self._variables if variable.serial in ids
        }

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
        next_id, edits = record.next_id, news.edits
        if news.is_afresh:
            record.remove_all()
        else:
            self._take_away(record, news)
        restore_rows(record, "settings", edits["settings"].came)
        enter_blocks(record, news.new_blocks, [id for id, _, _ in edits["detached"].came])
        restore_rows(record, "variables", edits["variables"].came)
        restore_rows(record, "facts", [r for r in edits["facts"].came if r[0] not in record.facts])
        if record.variable_count != variables_in(
            news.state, news.kept_blocks + news.new_blocks
        ) or (not record.blocks and len(record.facts) != news.state.facts):
            raise damaged("its rows do not fit together")
        record.next_id = max(next_id, news.state.next_id)
        record.skip_serials(news.state.next_variable)
        return partial(self._settle, news)

    def _take_away(self, record: Record, news: _News) -> None:
        """The facts that a detached row keeps stay as the objects that they are."""
        stored = {(id, checksum) for id, _, checksum in news.edits["facts"].came}
        of_rows = (fact for variable in news.detached for fact in record.facts_on(variable))
        retracted = [
            fact.id
            for fact in of_rows
            if is_of_a_block(fact) and rows.fact_row(fact)[::2] not in stored
        ]
        for id in reversed(news.edits["facts"].went + retracted):
            record.leave(record.facts[id])
        for id, variable in reversed(self._rewritten(record, news).items()):
            if id in news.described:
                record.describe(variable.name, dict.fromkeys(record.properties(variable)))
            else:
                record.remove(variable.name)

    def _rewritten(self, record: Record, news: _News) -> dict[int, Variable]:
        """The variables that are held, and whose rows have gone or changed."""
        went = {id: record.variable(self._names[id]) for id in news.edits["variables"].went}
        return went | {variable.serial: variable for variable in news.detached}

    def _settle(self, news: _News) -> None:
        for table, held in self._held.items():
            held.settle(news.edits[table])
        went, came = news.edits["variables"]
        for id in went:
            self._names.pop(id, None)
        for (id, _, _), fields in zip(came, decoded("variables", came), strict=True):
            self._names[id] = name_from_json(fields["name"])
        self._state, self._blocks = news.state, news.kept_blocks + news.new_blocks

    def _news(self, record: Record, connection: sqlite3.Connection, state: State) -> _News | None:
        """What has changed, by the cheapest way that turns out right."""
        if state == self._state:
            return None
        for listed in (_listed_since(connection, self._state, state), None):
            edits = {
                table: held.edits(connection, table, None if listed is None else listed[table])
                for table, held in self._held.items()
            }
            if self._adds_up(edits, state):
                news = self._carried_on(record, _News(state, edits, set(), [], [], []))
                news = news or self._afresh(connection, state)
                return news._replace(new_blocks=read_blocks(connection, news.edits["blocks"].came))
        raise damaged("the checksums of its rows do not add up")

    def _adds_up(self, edits: dict[str, _Edits], state: State) -> bool:
        checksum = self._state.checksum
        for table, held in self._held.items():
            checksum += sum(row[2] for row in edits[table].came)
            checksum -= sum(held.checksums[id] for id in edits[table].went)
        return checksum == state.checksum

    def _carried_on(self, record: Record, news: _News) -> _News | None:
        """None if commits could not have made the file of what is held, or reloading is cheaper."""
        edits, were_detached = news.edits, self._held["detached"].checksums
        gone = [block for block in self._blocks if int(block.serials[0]) in edits["blocks"].went]
        kept = [block for block in self._blocks if block not in gone]
        if (
            any(edits["settings"])
            or sum(record.blocks[block].count(1) for block in gone) > len(record.variables) + _FEW
            or any(id < self._state.next_variable for id, _, _ in edits["blocks"].came)
            or any(b.row_with_serial(id) is not None for id in edits["detached"].went for b in kept)
        ):
            return None
        serials = [id for id, _, _ in edits["detached"].came]
        last = [id for block in gone for id in block.serials.tolist() if id not in were_detached]
        detached = _materialised(record, kept, serials) + _materialised(record, gone, last)
        news = news._replace(detached=detached, kept_blocks=kept)
        rewritten = self._rewritten(record, news)
        came = [row for row in edits["variables"].came if row[0] in rewritten]
        described = {
            id
            for (id, _, _), fields in zip(came, decoded("variables", came), strict=True)
            if rows.is_row_of(rewritten[id], fields)
        }
        last_id, retracted = self._held["variables"].last_id, set(edits["facts"].went)
        is_in_order = all(id > last_id or id in described for id, _, _ in edits["variables"].came)
        is_whole = all(
            fact.id in retracted or fact.id not in self._held["facts"].checksums
            for id, variable in rewritten.items()
            if id not in described
            for fact in record.facts_on(variable)
        )
        return news._replace(described=described) if is_in_order and is_whole else None

    def _afresh(self, connection: sqlite3.Connection, state: State) -> _News:
        edits = {
            table: _Edits(list(held.checksums), _Held((), ()).edits(connection, table, set()).came)
            for table, held in self._held.items()
        }
        return _News(state, edits, set(), [], [], [], is_afresh=True)


def _materialised(record: Record, blocks: list[ColumnBlock], serials: list[int]) -> list[Variable]:
    """The variables of those rows of some blocks that have one of the serials."""
    variables: list[Variable] = []
    for block in blocks:
        its_rows = [row for row in map(block.row_with_serial, serials) if row is not None]
        record.materialise(block, [row for row in its_rows if record.blocks[block][row]])
        variables += map(record.variable, block.names_of(its_rows))
    return variables


def _listed_since(connection: sqlite3.Connection, old: State, new: State) -> dict[str, set[int]]:
    """For each table, the ids that were deleted or rewritten, as far as the file still tells."""
    listed: dict[str, set[int]] = {table: set() for table in TABLES}
    if new.edits > old.edits:
        for table, ids in listed.items():
            select = "SELECT row FROM edits WHERE id > ? AND part = ? AND typeof(row) = 'integer'"
            ids.update(id for (id,) in connection.execute(select, (old.edits, table)))
    return listed
