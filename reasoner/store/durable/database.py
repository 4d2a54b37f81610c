"""The SQLite file of a durable base: making it, recognising it and connecting to it."""

from __future__ import annotations

import os
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from reasoner.errors import StorageError

APPLICATION_ID = int.from_bytes(b"TKBS")
FORMAT_VERSION = 1

_SCHEMA = f"""
PRAGMA auto_vacuum = FULL;
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE variables (id INTEGER PRIMARY KEY, body TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE facts (id INTEGER PRIMARY KEY, body TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE state (revision INTEGER, next_id INTEGER, variables INTEGER, facts INTEGER);
INSERT INTO state VALUES (0, 1, 0, 0);
COMMIT;
PRAGMA journal_mode = WAL;
"""
_WRITER_SETTINGS = """
PRAGMA synchronous = FULL;
PRAGMA fullfsync = ON;
PRAGMA journal_size_limit = 8000000;
"""
_PATIENCE = 10  # seconds; another connection holds SQLite's own locks for moments only


def beside(path: Path, suffix: str) -> Path:
    """A companion of the file, such as its write-ahead log."""
    return path.with_name(f"{path.name}-{suffix}")


def damaged(cause: object) -> StorageError:
    """The error for a base that cannot be trusted."""
    return StorageError(f"the file is damaged: {cause}")


def _connect(path: Path, options: str) -> sqlite3.Connection:
    # The base's own lock keeps its threads apart.
    return sqlite3.connect(
        f"{path.as_uri()}?{options}",
        uri=True,
        timeout=_PATIENCE,
        isolation_level=None,
        check_same_thread=False,
    )


def create_if_missing(path: Path) -> None:
    """Make an empty base, whole or not at all, unless the file has contents."""
    log, draft = beside(path, "wal"), beside(path, "new")
    if path.exists():
        if path.stat().st_size:
            return
        if log.exists() and log.stat().st_size:
            raise damaged("it is empty, though its write-ahead log is not")
    # A log that outlived its file would be replayed into the new one.
    for leftover in (log, beside(path, "shm"), draft):
        leftover.unlink(missing_ok=True)
    try:
        with closing(_connect(draft, "mode=rwc")) as connection:
            connection.executescript(_WRITER_SETTINGS + _SCHEMA)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    if sys.platform != "win32":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def for_writing(path: Path) -> sqlite3.Connection:
    """A connection whose commits survive a loss of power."""
    connection = _connect(path, "mode=rw")
    try:
        connection.executescript(_WRITER_SETTINGS + "PRAGMA journal_mode = WAL;")
    except BaseException:
        connection.close()
        raise
    return connection


@contextmanager
def snapshot(path: Path) -> Iterator[sqlite3.Connection]:
    """One committed state of a sound base, with text as bytes. The file is left as it is."""
    if beside(path, "wal").exists() or beside(path, "journal").exists():
        options = "mode=ro"  # any other connection would fold the log into the file
    elif os.access(path, os.W_OK) and os.access(path.parent, os.W_OK):
        options = "mode=rw"  # a read-only connection would leave an empty log behind
    else:
        options = "mode=ro&immutable=1"  # no log can be made here
    with closing(_connect(path, options)) as connection:
        connection.text_factory = bytes
        connection.executescript("PRAGMA query_only = ON; PRAGMA trusted_schema = OFF; BEGIN;")
        _check(connection)
        yield connection


def _check(connection: sqlite3.Connection) -> None:
    (application,) = connection.execute("PRAGMA application_id").fetchone()
    if application != APPLICATION_ID:
        raise StorageError("not a knowledge base: the file is empty or belongs to another program")
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT_VERSION:
        raise StorageError(
            f"the file has format version {version}, from a newer release; this one reads "
            f"up to version {FORMAT_VERSION}, so upgrade temporal-reasoner"
        )
    if version < 1:
        raise damaged(f"there is no format version {version}")
    schema = set(connection.execute("SELECT type, name FROM sqlite_master"))
    if not schema >= {(b"table", name) for name in (b"variables", b"facts", b"state")}:
        raise damaged("a table is missing")
    if any(kind == b"trigger" for kind, _ in schema):
        raise damaged("another program has added a trigger")
    (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != b"ok":
        raise damaged(verdict.decode(errors="replace").splitlines()[-1])


def explained(error: sqlite3.Error | OSError) -> StorageError:
    """The error with which a file that could not be opened is refused."""
    if isinstance(error, OSError):
        return StorageError(f"cannot open the base: {error.strerror or error}")
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
    if code == sqlite3.SQLITE_NOTADB:
        return StorageError("not a knowledge base: not a SQLite file, or its header is damaged")
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
        return damaged(error)
    return StorageError(f"cannot open the base: {error}")
