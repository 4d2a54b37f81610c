"""The SQLite file of a durable base: making it, recognising it and bringing it up to date."""

from __future__ import annotations

import os
import shutil
import sqlite3
import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from reasoner.errors import StorageError
from reasoner.store.durable.sharing import connect, in_turn

APPLICATION_ID = int.from_bytes(b"TKBS")
FORMAT_VERSION = 3
_FIRST_TABLES = ("variables", "facts")
_LATER_TABLES = ("blocks", "detached", "settings")  # since version 3
TABLES = _FIRST_TABLES + _LATER_TABLES  # those whose rows are an id, a body and a checksum

WRITER_SETTINGS = """
PRAGMA synchronous = FULL;
PRAGMA fullfsync = ON;
PRAGMA journal_size_limit = 8000000;
"""
_VERSION_1 = f"""
PRAGMA application_id = {APPLICATION_ID};
CREATE TABLE variables (id INTEGER PRIMARY KEY, body TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE facts (id INTEGER PRIMARY KEY, body TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE state (revision INTEGER, next_id INTEGER, variables INTEGER, facts INTEGER);
INSERT INTO state VALUES (0, 1, 0, 0);
"""
_NEXT_VARIABLE = "(SELECT coalesce(max(id), 0) + 1 FROM variables)"
_SUM = "(SELECT coalesce(sum(checksum), 0) FROM {})"
_CHECKSUM = " + ".join(map(_SUM.format, _FIRST_TABLES))
_TO_VERSION_2 = f"""
PRAGMA user_version = 2;
CREATE TABLE edits (id INTEGER PRIMARY KEY, part TEXT NOT NULL, row INTEGER NOT NULL);
ALTER TABLE state ADD COLUMN next_variable INTEGER;
ALTER TABLE state ADD COLUMN checksum INTEGER;
ALTER TABLE state ADD COLUMN edits INTEGER;
ALTER TABLE state ADD COLUMN identity INTEGER;
ALTER TABLE state ADD COLUMN folded INTEGER;
UPDATE state SET next_variable = {_NEXT_VARIABLE}, checksum = {_CHECKSUM};
UPDATE state SET edits = 0, identity = 0, folded = 0;
"""
_TO_VERSION_3 = """
PRAGMA user_version = 3;
CREATE TABLE blocks (id INTEGER PRIMARY KEY, body TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE chunks (block INTEGER, place INTEGER, data BLOB NOT NULL, PRIMARY KEY (block, place));
CREATE TABLE detached (id INTEGER PRIMARY KEY, body TEXT NOT NULL, checksum INTEGER NOT NULL);
CREATE TABLE settings (id INTEGER PRIMARY KEY, body TEXT NOT NULL, checksum INTEGER NOT NULL);
ALTER TABLE state ADD COLUMN blocks INTEGER;
ALTER TABLE state ADD COLUMN detached INTEGER;
ALTER TABLE state ADD COLUMN settings INTEGER;
UPDATE state SET blocks = 0, detached = 0, settings = 0;
"""
_T = TypeVar("_T")


class State(NamedTuple):
    """The one row of the table `state`."""

    revision: int  # how many writes the file has taken
    next_id: int
    variables: int
    facts: int
    next_variable: int
    checksum: int  # the sum of those of all rows
    edits: int  # how many rows have ever been deleted or rewritten
    identity: int  # chosen at random when the base was made; 0 if that was in version 1
    folded: int  # a revision that the file had reached apart from its log
    blocks: int
    detached: int
    settings: int


def beside(path: Path, suffix: str) -> Path:
    """A companion of the file, such as its write-ahead log."""
    return Path(f"{path}-{suffix}")


def status_of(path: str | Path) -> os.stat_result | None:
    """What the system knows of a file, if it is there."""
    try:
        return os.stat(path)
    except FileNotFoundError:
        return None


def has_contents(path: str | Path) -> bool:
    """Whether a file is there and is not empty."""
    status = status_of(path)
    return status is not None and status.st_size > 0


def is_writable(path: Path) -> bool:
    """Whether this process may write to a file or a folder, also as another effective user."""
    is_itself = sys.platform == "win32" or os.geteuid() == os.getuid()
    return os.access(path, os.W_OK) if is_itself else os.access(path, os.W_OK, effective_ids=True)


def home_of(given: Path) -> Path:
    """The one name of a file, beside which its lock and its log lie.

    Of several hard links in a folder, it is the one whose log holds commits.
    """
    path = Path(os.path.realpath(given))
    if path.is_file() and path.stat().st_nlink > 1 and not has_contents(beside(path, "wal")):
        for log in path.parent.glob("*-wal"):
            other = Path(str(log).removesuffix("-wal"))
            if has_contents(log) and other.is_file() and other.samefile(path):
                return other
    return path


# Making. The caller holds the writer's lock.


def create_if_missing(path: Path) -> None:
    """Make an empty base, whole or not at all, unless the file has contents."""
    if has_contents(path):
        return
    if path.exists() and has_contents(beside(path, "wal")):
        raise damaged("it is empty, though its write-ahead log is not")
    draft = beside(path, "new")
    draft.unlink(missing_ok=True)
    try:
        in_turn(path, _create, draft)
        install(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _create(path: Path) -> None:
    identity = f"UPDATE state SET identity = {int.from_bytes(os.urandom(7)) + 1};"
    with closing(connect(path, "mode=rwc")) as connection:
        connection.executescript(
            f"{WRITER_SETTINGS} PRAGMA auto_vacuum = FULL;"
            f"BEGIN; {_VERSION_1} {_TO_VERSION_2} {_TO_VERSION_3} {identity} COMMIT;"
            "PRAGMA journal_mode = WAL;"
        )


def install(draft: Path, path: Path) -> None:
    """Rename a closed base to where there is none."""
    # A log that outlived its file would be replayed into the new one.
    for suffix in ("wal", "shm", "journal"):
        if (leftover := beside(path, suffix)).exists():
            leftover.unlink(missing_ok=True)
            _sync_folder(path.parent)
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(path)
    _sync_folder(path.parent)


def _sync_folder(folder: Path) -> None:
    if sys.platform != "win32":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def migrate(connection: sqlite3.Connection) -> None:
    """Bring a sound file to the present version, in one transaction."""
    if steps := (_TO_VERSION_2, _TO_VERSION_3)[version_of(connection) - 1 :]:
        connection.executescript(f"BEGIN IMMEDIATE; {''.join(steps)} COMMIT;")


# Recognising


def version_of(connection: sqlite3.Connection) -> int:
    """The version of the format, if the file is a base that this release can read."""
    (application,) = connection.execute("PRAGMA application_id").fetchone()
    if application != APPLICATION_ID:
        raise StorageError("not a knowledge base: the file is empty or belongs to another program")
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT_VERSION:
        raise StorageError(
            f"the file has format version {version}, from a newer release; this one reads "
            f"up to version {FORMAT_VERSION}, so upgrade temporal-reasoner"
        )
    if version < 1:
        raise damaged(f"there is no format version {version}")
    return version


def tables_of(connection: sqlite3.Connection) -> tuple[str, ...]:
    """Those of `TABLES` that the version of a base has."""
    return TABLES if version_of(connection) > 2 else _FIRST_TABLES


def state_of(connection: sqlite3.Connection) -> State:
    """The state of a base. That of an earlier version is what migrating would make of it."""
    version = version_of(connection)
    schema = set(connection.execute("SELECT type, CAST(name AS BLOB) FROM sqlite_master"))
    added = (*_FIRST_TABLES, "state"), ("edits",), (*_LATER_TABLES, "chunks")
    tables = [table for of_a_version in added[:version] for table in of_a_version]
    if not schema >= {(b"table", name.encode()) for name in tables}:
        raise damaged("a table is missing")
    if any(kind == b"trigger" for kind, _ in schema):
        raise damaged("another program has added a trigger")
    columns = [
        *State._fields[:4],
        *(State._fields[4:9] if version > 1 else (_NEXT_VARIABLE, _CHECKSUM, "0", "0", "0")),
        *(State._fields[9:] if version > 2 else ("0", "0", "0")),
    ]
    rows = connection.execute(f"SELECT {', '.join(columns)} FROM state").fetchall()
    if len(rows) != 1 or any(type(number) is not int for number in rows[0]):
        raise damaged("its table `state` is unreadable")
    return State(*rows[0])


def check_whole(connection: sqlite3.Connection, state: State) -> None:
    """Look at every page, and see that the rows are those that the state speaks of."""
    (verdict,) = connection.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != b"ok":
        raise damaged(verdict.decode(errors="replace").splitlines()[-1])
    tables = tables_of(connection)
    counts = ", ".join(f"(SELECT count(*) FROM {table})" for table in tables)
    sums = " + ".join(map(_SUM.format, tables))
    variables, facts, *later, checksum = connection.execute(f"SELECT {counts}, {sums}").fetchone()
    if (variables, facts) != (state.variables, state.facts):
        raise damaged(
            f"it should hold {state.variables} variables and {state.facts} facts, "
            f"but holds {variables} and {facts}"
        )
    for table, count in zip(_LATER_TABLES, later, strict=False):
        if count != (expected := getattr(state, table)):
            raise damaged(f"`{table}` should hold {expected} rows, but holds {count}")
    if checksum != state.checksum:
        raise damaged("the checksums of its rows do not add up")


def is_a_base(path: Path) -> bool:
    """Whether the file has the header of one, whatever follows it."""
    try:
        with closing(connect(path, "mode=ro&immutable=1")) as connection:
            connection.execute("PRAGMA writable_schema = ON")  # lets the last pages be missing
            return bool(version_of(connection))
    except (sqlite3.Error, StorageError):
        return False


class Folded(NamedTuple):
    """What a file says of itself, apart from its log."""

    identity: int
    revision: int

    def leads_to(self, state: State) -> bool:
        """Whether a log that ends in that state can have been written for this file."""
        return self.identity == state.identity and state.folded <= self.revision <= state.revision


def folded_state(path: Path) -> Folded | None:
    """None if the file cannot be read without its log, as while that is being folded in."""
    try:
        with closing(connect(path, "mode=ro&immutable=1")) as connection:
            identity = "identity" if version_of(connection) > 1 else "0"
            rows = connection.execute(f"SELECT {identity}, revision FROM state").fetchall()
    except (sqlite3.Error, StorageError, UnicodeDecodeError):
        return None
    is_readable = len(rows) == 1 and all(type(number) is int for number in rows[0])
    return Folded(*rows[0]) if is_readable else None


# Refusing


def damaged(cause: object) -> StorageError:
    """The error for a base that cannot be trusted."""
    return StorageError(f"the file is damaged: {cause}")


def from_a_newer_release(what: str) -> StorageError:
    """The error for a sound base that holds something unknown."""
    return StorageError(
        f"the file has {what}, which this release does not know, so upgrade temporal-reasoner"
    )


def code_of(error: BaseException) -> int:
    """SQLite's primary result code."""
    return int(getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR)) & 0xFF


def explaining(shown: str, work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`. If it cannot open the file, the `StorageError` names that and the cause."""
    try:
        return work(*arguments)
    except OSError as error:
        raise StorageError(f"cannot open the base: {error.strerror or error}").at(shown) from error
    except sqlite3.Error as error:
        raise _explained(error).at(shown) from error
    except UnicodeDecodeError as error:  # SQLite's complaint quotes the broken bytes
        raise damaged("its schema is unreadable").at(shown) from error
    except StorageError as error:
        error.at(shown)
        raise


def _explained(error: sqlite3.Error) -> StorageError:
    if code_of(error) == sqlite3.SQLITE_NOTADB:
        return StorageError("not a knowledge base: not a SQLite file, or its header is damaged")
    if code_of(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
        return damaged(error)
    return StorageError(f"cannot open the base: {error}")
