"""Hypotheses and commits: when changes are undone, and when they reach the journal."""

from __future__ import annotations

from typing import Protocol

from reasoner.errors import InvalidInput
from reasoner.store.record import Change, Record


class Journal(Protocol):
    """Where a durable base keeps its committed changes."""

    def check_writable(self) -> None:
        """Raise `StorageError` if `write` cannot succeed, as on a closed or read-only file."""

    def write(self, changes: list[Change], next_id: int) -> None:
        """Store all of the changes durably, or none and raise `StorageError`."""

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
        if not self.marks:
            self.write_deferred()  # a failure must not pull facts from under the hypothesis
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
                if self.defers_writes:
                    self.journal.check_writable()
                    self._unwritten += log
                else:
                    self.journal.write(log, self._record.next_id)
            except BaseException:
                self._record.undo(0)
                raise
        log.clear()

    def write_deferred(self) -> None:
        """Write the commits that were held back, or undo them all if the journal refuses."""
        if self._unwritten:
            self._record.log[:] = self._unwritten
            self._unwritten = []
            was_deferring, self.defers_writes = self.defers_writes, False
            try:
                self.commit()
            finally:
                self.defers_writes = was_deferring
