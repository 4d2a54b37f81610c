"""Locks that the operating system drops when their holder dies.

Each is made first and taken later, so that whoever owns it can release it after any interrupt.
"""

from __future__ import annotations

import errno
import os
import struct
import sys
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import NamedTuple

from reasoner.errors import StorageError
from reasoner.store.durable.database import beside, status_of
from reasoner.store.durable.sharing import close_in_children

if sys.platform == "win32":
    import msvcrt

    def _try_lock(file: FileIO) -> bool:
        try:
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        except PermissionError:
            return False
        return True

    def _discard(file: FileIO, path: Path) -> None:
        file.close()
        path.unlink()  # fails if the next writer has it open already

else:
    import fcntl

    def _try_lock(file: FileIO) -> bool:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def _discard(file: FileIO, path: Path) -> None:
        if _is_at(file, path) and _try_lock(file):
            path.unlink()


def _is_at(file: FileIO, path: Path) -> bool:
    status = status_of(path)
    return status is not None and os.path.samestat(os.fstat(file.fileno()), status)


def another_writer() -> StorageError:
    """The error for a second writer."""
    return StorageError("another writer has this base open; close that one, or open it read-only")


class WriterLock:
    """The right to write under a name. It is on a file of its own, as the base may not exist."""

    def __init__(self, base: Path) -> None:
        self._path = beside(base, "lock")
        self._file: FileIO | None = None

    def take(self) -> None:
        """Take it, or raise `StorageError` at once."""
        while True:
            self._file = FileIO(self._path, "a")
            close_in_children(self._file)
            if not _try_lock(self._file):
                raise another_writer()
            if _is_at(self._file, self._path):
                return
            self._file.close()  # the last writer removed it between our opening and our locking

    @property
    def is_held(self) -> bool:
        """False after `release`, and in a forked child."""
        return self._file is not None and not self._file.closed

    def release(self) -> None:
        """Let the next writer in."""
        if self._file is not None and not self._file.closed:
            with suppress(OSError):  # a lock file that stays behind does no harm
                _discard(self._file, self._path)
            self._file.close()


class Bytes(NamedTuple):
    """A stretch of a file on which a lock means something."""

    start: int
    length: int
    is_exclusive: bool = False


# The first two are SQLite's own: see sqlite.org/lockingv3.html and sqlite.org/walformat.html.
IN_USE = Bytes(0x40000002, 510)  # of the base: while it is held, nobody deletes the log
INDEX_IN_USE = Bytes(128, 1)  # of the log's index: while it is held, nobody resets that
WRITING = Bytes(0x40000400, 1, True)  # of the base, whatever its name

HAS_PINS = sys.platform == "linux"


class Pin:
    """A lock that belongs to one handle, where the system has such. Elsewhere it does nothing.

    SQLite's locks belong to the process, which loses them all when it closes any handle on the
    file, as `shutil.copy` does. A pin on the same bytes stands in for them.
    """

    def __init__(self, path: Path, place: Bytes) -> None:
        self._path, self._place = path, place
        self._file: FileIO | None = None
        self.is_held = False

    def take(self) -> bool:
        """False if someone else's lock is in the way."""
        if not HAS_PINS:
            return True
        self._file = FileIO(self._path, "r+" if self._place.is_exclusive else "r")
        close_in_children(self._file)
        try:
            self._set(self._file, "F_WRLCK" if self._place.is_exclusive else "F_RDLCK")
        except OSError as error:
            return error.errno not in (errno.EAGAIN, errno.EACCES)  # else the file system has none
        self.is_held = True
        return True

    def lift(self) -> None:
        """Unlock, and keep the handle. A child that is starting may still share it."""
        if self._file is not None and not self._file.closed:
            with suppress(OSError):
                self._set(self._file, "F_UNLCK")
        self.is_held = False

    def release(self) -> None:
        """Unlock and close, which ends SQLite's own locks on the file too."""
        self.lift()
        if self._file is not None:
            self._file.close()

    def _set(self, file: FileIO, kind: str) -> None:
        if sys.platform == "linux":
            start, length, _ = self._place
            request = struct.pack("hhqqi0q", getattr(fcntl, kind), os.SEEK_SET, start, length, 0)
            fcntl.fcntl(file, fcntl.F_OFD_SETLK, request)
