"""Hypotheses and commits: when changes are undone, and when they reach the journal."""

from __future__ import annotations

from typing import Protocol

from reasoner.errors import InvalidInput
from reasoner.store.record import Change, Record


class Journal(Protocol):
    """Where a durable base keeps its committed changes."""

    revision: int  # how many writes the file has taken

    def stage(self, changes: list[Change]) -> None:
        """Take the changes for the next write, or none of them if any cannot be stored."""

    def write(self, next_id: int) -> None:
        """Store all that is staged durably, or drop it all and raise `StorageError`."""

    def close(self) -> None:
        """Release the file."""


class History:
    """A stack of open hypotheses, each a position in the record's log."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self.marks: list[int] = []
        self.floor = 0  # how many of the marks belong to, or lie outside, an open `with` block
        self.journal: Journal | None = None
        self.defers_writes = False
        self._unwritten: list[Change] = []

    def push(self) -> None:
        """Open a hypothesis."""
        self.marks.append(len(self._record.log))

    def close(self, keep: bool) -> None:
        """End the innermost hypothesis, keeping or undoing its changes."""
        if len(self.marks) <= self.floor:
            raise InvalidInput(f"nothing to {'commit' if keep else 'pop'}: no push is open")
        if not keep:
            self._record.undo(self.marks[-1])
        self.marks.pop()

    def commit(self) -> None:
        """Make the logged changes permanent, or undo them if the journal refuses."""
        log = self._record.log
        if self.journal and log:
            try:
                self.journal.stage(log)
            except BaseException:
                self._record.undo(0)
                raise
            self._unwritten += log
        log.clear()
        if self._unwritten and not self.defers_writes:
            self.write_deferred()

    def write_deferred(self) -> None:
        """Write the commits that were held back, or undo them all if the journal refuses.

        Hypotheses that are open rest on those commits, so a refusal leaves them open but empty.
        """
        if not self.journal or not self._unwritten:
            return
        unwritten, self._unwritten = self._unwritten, []
        revision = self.journal.revision
        try:
            self.journal.write(self._record.next_id)
        except BaseException:
            if self.journal.revision == revision:  # Ctrl-C can come after the write has succeeded
                self._record.log[:0] = unwritten
                self._record.undo(0)
                self.marks[:] = [0] * len(self.marks)
            raise
