"""Sharing SQLite with the threads of a process, and keeping it from the children that it forks.

SQLite remembers in memory which locks its process holds. A child would inherit that belief without
the locks, and then read a stale log or delete a live one. So a fork waits for the threads that are
in SQLite, and closes every connection first.
"""

from __future__ import annotations

import os
import sqlite3
import sys
from collections.abc import Callable
from io import FileIO
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar
from weakref import ref

from reasoner.store.uninterruptible import holding

PATIENCE = 10  # seconds; another connection holds SQLite's own locks for moments only

_T = TypeVar("_T")
_TURNS = tuple(RLock() for _ in range(31))  # so that different files seldom wait for each other
# Unlike a `WeakSet`, these can be copied while another thread adds to them.
_connections: set[ref[Connection]] = set()
_handles: set[ref[FileIO]] = set()


class Connection(sqlite3.Connection):
    """A connection that a fork may have closed."""

    is_open = True

    def close(self) -> None:
        self.is_open = False
        super().close()


def in_turn(path: Path | None, work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work` while no other thread uses that file, or forks. `None` is a base in memory."""
    return holding(_TURNS[0 if path is None else 1 + hash(path) % 30], work, *arguments)


def connect(path: Path, options: str) -> Connection:
    """A connection to a file, with text as bytes. Use it only `in_turn`."""
    connection = sqlite3.connect(
        f"{path.as_uri()}?{options}",
        uri=True,
        timeout=PATIENCE,
        isolation_level=None,
        check_same_thread=False,
        factory=Connection,
    )
    connection.text_factory = bytes
    _connections.add(ref(connection, _connections.discard))
    return connection


def close_in_children(handle: FileIO) -> None:
    """A child must not keep a lock alive after its parent."""
    _handles.add(ref(handle, _handles.discard))


def _before_fork() -> None:
    for turn in _TURNS:
        turn.acquire()
    _close_all(_connections)


def _in_parent() -> None:
    for turn in _TURNS:
        turn.release()


def _in_child() -> None:
    _close_all(_handles)
    _in_parent()


def _close_all(references: set[ref[Any]]) -> None:
    for reference in references.copy():
        if (target := reference()) is not None:
            target.close()


if sys.platform != "win32":
    os.register_at_fork(before=_before_fork, after_in_parent=_in_parent, after_in_child=_in_child)
