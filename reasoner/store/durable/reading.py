"""Reading one committed state of a file, whoever writes to it and whatever we may write."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Callable
from pathlib import Path
from time import monotonic, sleep
from typing import TypeVar

from reasoner.errors import StorageError
from reasoner.store.durable import database
from reasoner.store.durable.database import State, beside, has_contents, status_of
from reasoner.store.durable.locks import IN_USE, Pin
from reasoner.store.durable.sharing import PATIENCE, connect, in_turn
from reasoner.store.uninterruptible import ending_with

_T = TypeVar("_T")
_Work = Callable[[sqlite3.Connection, State], _T]
_PAUSE = 0.002  # seconds between attempts
_SETTLING = 1  # seconds for which a file that does not change may be in the midst of a change
# What a reader that cannot repair the log's index gets while a writer comes or goes.
_PASSING = (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PROTOCOL)


class _Disturbed(StorageError):
    def __init__(self) -> None:
        super().__init__("cannot open the base: another program keeps changing or locking it")


def copy_of(path: Path) -> tuple[sqlite3.Connection, State]:
    """A sound copy in memory. Taking it is quick, so loading it holds up no writer and no fork."""

    def copy(connection: sqlite3.Connection, state: State) -> tuple[sqlite3.Connection, State]:
        twin = sqlite3.connect(":memory:")
        try:
            twin.text_factory = bytes
            connection.backup(twin)
            twin.execute("PRAGMA trusted_schema = OFF")
            database.check_whole(twin, state)
        except BaseException:
            twin.close()
            raise
        return twin, state

    return read(path, copy)


def read(path: Path, work: _Work[_T]) -> _T:
    """Call `work` on one committed state; again if a writer has got in the way."""
    if not path.is_file():
        cause = "it is not a regular file" if path.exists() else "there is no such file"
        raise StorageError(f"cannot open the base: {cause}")
    may_write = database.is_writable(path) and database.is_writable(path.parent)
    attempt = _read_locked if may_write else _read_as_guest
    started, failures = monotonic(), 0
    while True:
        before = _looks(path)
        try:
            return in_turn(path, lambda: attempt(path, work))
        except (sqlite3.Error, OSError, StorageError, UnicodeDecodeError) as error:
            if isinstance(error, _Disturbed) or _looks(path) != before:
                patience = PATIENCE
            elif database.code_of(error) in _PASSING:
                patience = _SETTLING
            else:  # the clock of a file is too coarse to show every change, so a guest looks twice
                patience = 0 if may_write or failures else PATIENCE
            if monotonic() >= started + patience:
                raise
        failures += 1
        sleep(_PAUSE)


def _looks(path: Path) -> list[tuple[int, int, int]]:
    found = (status_of(file) for file in (path, f"{path}-wal"))
    return [(s.st_ino, s.st_size, s.st_mtime_ns) for s in found if s is not None and s.st_size]


def _read_locked(path: Path, work: _Work[_T]) -> _T:
    # A connection that can write would fold a log into the file, which is to be left as it is.
    # One that cannot would leave an empty log behind.
    is_pending = has_contents(f"{path}-wal") or has_contents(f"{path}-journal")
    return _read(path, "mode=ro" if is_pending else "mode=rw", work)


def _read_as_guest(path: Path, work: _Work[_T]) -> _T:
    """A guest cannot make a log, and must not: the owner could not write to it."""
    pin = Pin(path, IN_USE)
    return ending_with(pin.release, lambda: _read_pinned(pin, path, work))


def _read_pinned(pin: Pin, path: Path, work: _Work[_T]) -> _T:
    if not pin.take():
        raise _Disturbed
    before, log = _looks(path), beside(path, "wal")
    if log.exists() and has_contents(beside(path, "shm")):
        return _read(path, "mode=ro&readonly_shm=1", work)
    if has_contents(log) or has_contents(beside(path, "journal")):
        result = _read_elsewhere(path, work)
    else:
        result = _read(path, "mode=ro&immutable=1", work)
    if _looks(path) != before:
        raise _Disturbed
    return result


def _read_elsewhere(path: Path, work: _Work[_T]) -> _T:
    """A log with no index can be read only where one can be made."""
    from tempfile import TemporaryDirectory

    with TemporaryDirectory() as folder:
        copy = Path(folder, "base")
        for suffix in ("", "-wal", "-journal"):
            if has_contents(f"{path}{suffix}"):
                shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
        return _read(copy, "mode=rw", work)


def _read(path: Path, options: str, work: _Work[_T]) -> _T:
    connection = connect(path, options)
    return ending_with(connection.close, lambda: _read_state(connection, path, work))


def _read_state(connection: sqlite3.Connection, path: Path, work: _Work[_T]) -> _T:
    connection.executescript("PRAGMA query_only = ON; PRAGMA trusted_schema = OFF; BEGIN;")
    state = database.state_of(connection)
    # SQLite replays whatever log it finds. While we read, the file cannot get ahead of its own.
    folded = database.folded_state(path) if has_contents(f"{path}-wal") else None
    if folded and not folded.leads_to(state):
        raise StorageError(
            f"the log {path.name}-wal was written for a file that has since been replaced or "
            "changed under another name; move the log away to open the file as it is"
        )
    return work(connection, state)
