"""The writer's hold on a file. It keeps SQLite safe where it can, and refuses where it cannot."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep
from typing import TypeGuard

from reasoner.errors import StorageError
from reasoner.store.durable import database
from reasoner.store.durable.database import State, beside, status_of
from reasoner.store.durable.locks import (
    IN_USE,
    INDEX_IN_USE,
    WRITING,
    Pin,
    WriterLock,
    another_writer,
)
from reasoner.store.durable.sharing import PATIENCE, Connection, connect, in_turn
from reasoner.store.uninterruptible import ending_with

_FOLDING = 1  # seconds
# SQLite's own waiting is for one reader's slot, which the next reader takes in turn.
_TRY_TO_FOLD = f"""
PRAGMA busy_timeout = 0;
PRAGMA wal_checkpoint(TRUNCATE);
PRAGMA busy_timeout = {PATIENCE * 1000};
"""


class Writer:
    """Holds nothing until `lock`, and nothing after `close`, wherever it was interrupted."""

    state: State  # as of the last commit

    def __init__(self, path: Path) -> None:
        self.path, self._log_path = path, f"{path}-wal"
        self._lock, self._claim = WriterLock(path), Pin(path, WRITING)
        self._pins = Pin(path, IN_USE), Pin(beside(path, "shm"), INDEX_IN_USE)
        self.connection: Connection | None = None
        self._file: os.stat_result | None = None  # as we last left it
        self._log: os.stat_result | None = None
        self._is_overwritten = False

    @property
    def is_open(self) -> bool:
        """False after `close`, and in a forked child."""
        return self._lock.is_held

    # Opening

    def lock(self) -> None:
        """Become the only writer, and make the file if it is missing."""
        if self.path.exists() and not self.path.is_file():
            raise StorageError("cannot open the base: it is not a regular file")
        if self.path.exists() and not database.is_writable(self.path):
            raise StorageError("the file is write-protected; open it read-only")
        in_turn(self.path, self._lock.take)
        database.create_if_missing(self.path)
        if not in_turn(self.path, self._claim.take):
            raise another_writer()
        if not self._claim.is_held and self.path.stat().st_nlink > 1:
            raise StorageError("the file has hard links, by which a second writer could come in")

    def start(self, state: State) -> None:
        """Get ready to write to a file that was found sound and in that state."""
        in_turn(self.path, self._start, state)

    def _start(self, state: State) -> None:
        self.state = state
        connection = self._connected()
        database.migrate(connection)
        for pin in self._pins:
            pin.take()  # nothing is in its way, as the connection holds the same
        self._remember(self.path.stat())

    def _connected(self) -> Connection:
        if self.connection is None or not self.connection.is_open:  # a fork closes it
            self._log = None
            self.connection = connect(self.path, "mode=rw")
        if self._log is None:
            self.connection.executescript(f"{database.WRITER_SETTINGS} PRAGMA journal_mode = WAL;")
            database.version_of(self.connection)  # the first read opens the log
            self._log = os.stat(self._log_path)
        return self.connection

    # Writing

    def commit(self, work: Callable[[sqlite3.Connection, State], State]) -> None:
        """Have `work` take the file to a new state, durably. If this fails, `state` tells."""
        in_turn(self.path, self._commit, work)

    def _commit(self, work: Callable[[sqlite3.Connection, State], State]) -> None:
        if (danger := self._danger()) is not None:
            self._rescue()
            raise StorageError(f"{danger}; open it again")
        connection, state = self._connected(), None
        try:
            connection.rollback()  # in case an interrupt cut the last commit's own short
            connection.execute("BEGIN IMMEDIATE")
            state = work(connection, self.state)
            connection.execute("COMMIT")
            self.state = state
        except (sqlite3.Error, OSError):
            raise
        except BaseException:
            if state is not None and not connection.in_transaction:
                self.state = state  # a signal is raised only once the commit has returned
                self._settle()
            raise
        finally:
            with suppress(sqlite3.Error):
                connection.rollback()
        self._settle()

    def _settle(self) -> None:
        """Fold the commit into the file if an opener might not find the log."""
        with suppress(sqlite3.Error, OSError):
            file = status_of(self.path)
            if not _is_same(file, self._file) or not self._has_its_log() or file.st_nlink > 1:
                self._fold()
                file = status_of(self.path)
            if _is_same(file, self._file):
                self._remember(file)

    def _fold(self) -> bool:
        """Empty the log into the file. False if a reader keeps some commits out of it for long."""
        connection, deadline = self._connected(), monotonic() + _FOLDING
        while True:
            connection.executescript(_TRY_TO_FOLD)
            is_busy, left, copied = connection.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchone()
            if not left or monotonic() > deadline:
                return not is_busy and copied == left
            sleep(0.002)

    # What others may have done to the files

    def _danger(self) -> str | None:
        file = status_of(self.path)
        if not _is_same(file, self._file):
            return "the file has been moved, deleted or replaced"
        if self._is_overwritten or not self._is_as_left(file):
            self._is_overwritten = True
            return "another writer has changed the file, or something was copied over it"
        return None if self._has_its_log() else "its write-ahead log has been deleted"

    def _has_its_log(self) -> bool:
        is_kept = self._pins[0].is_held or (self.connection and self.connection.is_open)
        return not is_kept or self._log is None or _is_same(status_of(self._log_path), self._log)

    def _is_as_left(self, file: os.stat_result) -> bool:
        """Another connection may fold the log in, which only ever takes the file forwards."""
        if _is_untouched(file, self._file):
            return True
        folded = database.folded_state(self.path)
        if folded is None:  # perhaps folded in part; a file that is no base at all has no header
            return database.is_a_base(self.path)
        return folded.leads_to(self.state)

    def _remember(self, file: os.stat_result) -> None:
        if not _is_untouched(file, self._file):
            if (folded := database.folded_state(self.path)) is not None:
                self.state = self.state._replace(folded=folded.revision)  # for the next commit
            self._file = file

    def _rescue(self) -> None:
        """The connection still has the files open, so what was committed can reach the base."""
        if self.connection and self.connection.is_open and not self._is_overwritten:
            with suppress(sqlite3.Error):
                self._fold()

    # Closing

    def close(self) -> bool:
        """Fold the log into the file, and release both. Calling it again does no harm.

        False if this leaves commits that only the log holds.
        """
        return in_turn(self.path, self._close)

    def _close(self) -> bool:
        is_folded = True
        if self.is_open and self._file is not None:
            with suppress(sqlite3.Error, OSError, StorageError):
                if self._danger() is None:
                    is_folded = False  # in case it fails
                    is_folded = self._fold()  # closing would do it only if no reader were there
                else:
                    self._rescue()
        self._let_go()
        return is_folded or not database.has_contents(self._log_path)

    def _let_go(self) -> None:
        self._file = None
        if not self._is_overwritten:  # or closing would fold our log into someone else's file
            for pin in self._pins:
                pin.lift()
        if self.connection is not None:
            self.connection.close()
        for lock in (*self._pins, self._claim, self._lock):
            lock.release()

    def __del__(self) -> None:
        # Not in turn: at exit, a thread that will never run again may have it.
        with suppress(AttributeError):  # its making was interrupted
            self._close()


def install_if_missing(draft: Path, path: Path) -> bool:
    """Rename a closed base into place, as its only writer. False if a file is there."""
    lock = WriterLock(path)

    def install() -> bool:
        in_turn(path, lock.take)
        if path.exists():
            return False
        if database.has_contents(beside(draft, "wal")):
            raise StorageError("cannot write it: its last commit does not fit on the disk")
        database.install(draft, path)
        return True

    return ending_with(lock.release, install)


def _is_same(
    file: os.stat_result | None, other: os.stat_result | None
) -> TypeGuard[os.stat_result]:
    return file is not None and other is not None and os.path.samestat(file, other)


def _is_untouched(file: os.stat_result, was: os.stat_result | None) -> bool:
    return was is not None and (file.st_mtime_ns, file.st_size) == (was.st_mtime_ns, was.st_size)
