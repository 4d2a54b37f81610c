"""One writer at a time, by a lock that the operating system drops when its holder dies.

It is on a file of its own: closing any handle on the database would cancel SQLite's locks there.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO
from weakref import WeakSet

from reasoner.errors import StorageError

_open_files: WeakSet[BinaryIO] = WeakSet()

if sys.platform == "win32":
    import msvcrt

    def _try_lock(file: BinaryIO) -> bool:
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

    def _discard(file: BinaryIO, path: Path) -> None:
        file.close()
        path.unlink()  # fails if the next writer has it open already

else:
    import fcntl

    def _try_lock(file: BinaryIO) -> bool:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def _discard(file: BinaryIO, path: Path) -> None:
        with file:
            if _is_at(file, path):
                path.unlink()

    def _close_inherited() -> None:
        """A forked child must not keep the lock alive after its parent."""
        for file in _open_files:
            file.close()

    os.register_at_fork(after_in_child=_close_inherited)


def _is_at(file: BinaryIO, path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except FileNotFoundError:
        return False


class WriterLock:
    """Held from its making until `release`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        while True:
            self._file = path.open("ab", buffering=0)
            _open_files.add(self._file)
            if not _try_lock(self._file):
                self._file.close()
                raise StorageError(
                    "another writer has this base open; close that one, or open it read-only"
                )
            if _is_at(self._file, path):
                return
            self._file.close()  # the last writer removed it between our opening and our locking

    @property
    def is_held(self) -> bool:
        """False after `release`, and in a forked child."""
        return not self._file.closed

    def release(self) -> None:
        """Let the next writer in."""
        if self.is_held:
            with suppress(OSError):  # a lock file that stays behind does no harm
                _discard(self._file, self._path)
