"""Hypotheses and commits: when changes are undone, and when they reach the journal.

This module is compiled, so no interrupt can come between its lines: what it opens, it closes.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Hashable, Iterable
from functools import wraps
from typing import Any, Protocol, TypeVar

from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact
from reasoner.facts.kind import Kind
from reasoner.facts.relate import RELATE
from reasoner.facts.rows import read_row
from reasoner.store.lock import Lock
from reasoner.store.record import Change, Record
from reasoner.store.uninterruptible import to_the_end

_T = TypeVar("_T")


class Journal(Protocol):
    """Where a durable base keeps its committed changes."""

    @property
    def revision(self) -> int:
        """How many writes the file has taken."""

    def open(self, record: Record) -> None:
        """Load the file into an empty record."""

    def encode(self, changes: list[Change]) -> list[Any]:
        """The changes as `write` takes them. An error if any cannot be stored."""

    def write(self, encoded: list[Any], next_id: int) -> None:
        """Store all of them durably, or none and raise `StorageError`."""

    def catch_up(self, record: Record) -> Callable[[], None] | None:
        """Make the changes of others' commits, if any. The result is called if they are kept."""

    def close(self) -> None:
        """Release the file. Calling it again does no harm."""


class Observer(Protocol):
    """Who is told of a history's commits."""

    def after_commit(self) -> None:
        """Look at the record. Changes made meanwhile are told of when this has returned."""

    def after_hypothesis(self, depth: int, was_kept: bool) -> None:
        """A hypothesis has ended, and `depth` are left."""


class History:
    """The lock of a record, and its stack of open hypotheses, each a position in its log."""

    def __init__(self, record: Record, guard: Callable[[], None] | None = None) -> None:
        """`guard` is called after each assertion, and raises to refuse it."""
        self._record, self._guard = record, guard
        self.marks: list[int] = []
        self.journal: Journal | None = None
        self.observer: Observer | None = None
        self._floor = 0  # how many of the marks belong to, or lie outside, an open block
        self._groups = 0  # open `group_commits` blocks
        self._unwritten: list[Change] = []
        self._encoded: list[Any] = []
        self._is_telling = self._has_news = False
        self._lock = Lock()

    def locked(self, work: Callable[..., _T], *arguments: Any) -> _T:
        """Call `work` with the lock held."""
        self._lock.acquire()
        try:
            return work(*arguments)
        finally:
            self._lock.release()

    def is_consistent(self, exact: bool) -> bool:
        """The solver's verdict, under the lock. Planners ask for it after every change."""
        self._lock.acquire()
        try:
            if self._record.tolerance is not None:
                self._record.settle()
            return self._record.solver.is_consistent(exact)
        finally:
            self._lock.release()

    # Changes

    def state(
        self,
        kind: Kind,
        arguments: tuple[Any, ...],
        name: Hashable,
        source: str | None,
        weight: Any,
    ) -> Fact:
        """Assert one fact."""
        self._lock.acquire()
        try:
            mark = len(self._record.log)
            try:
                fact = self._record.state(kind, arguments, name, source, weight)
                if self._guard is not None:
                    self._guard()
            except BaseException:
                self._record.undo(mark)
                raise
            self._commit()
            return fact
        finally:
            self._lock.release()

    def state_rows(self, rows: Iterable[Any], source: str | None) -> list[Fact]:
        """Assert a fact for each row, all or none."""
        facts: list[Fact] = []
        collects = gc.isenabled()
        with Block(self, None, True):
            try:
                gc.disable()  # new facts hold no cycles, yet looking for some takes a third of it
                for row in rows:
                    try:
                        is_relation = type(row) is tuple and len(row) == 3
                        kind, arguments = (RELATE, row) if is_relation else read_row(row)
                        facts.append(self._record.state(kind, arguments, None, source, 1))
                    except InvalidInput as error:
                        raise type(error)(f"row {len(facts) + 1}: {error}") from None
            finally:
                if collects:
                    gc.enable()
            if self._guard is not None:
                self._guard()
        return facts

    def retract(self, fact: Fact | Hashable) -> None:
        """Withdraw one fact."""
        self._lock.acquire()
        try:
            self._record.leave(self._record.fact(fact))
            self._commit()
        finally:
            self._lock.release()

    def change(self, work: Callable[..., _T], *arguments: Any) -> _T:
        """Call `work` with the record and the arguments. Its changes stand whole or not at all."""
        with Block(self, None, True):
            return work(self._record, *arguments)

    # Hypotheses

    def push(self) -> None:
        """Open a hypothesis."""
        self._lock.acquire()
        self.marks.append(len(self._record.log))
        self._lock.release()

    def close(self, keep: bool) -> None:
        """End the innermost hypothesis, keeping or undoing its changes."""
        self._lock.acquire()
        try:
            if len(self.marks) <= self._floor:
                raise InvalidInput(f"nothing to {'commit' if keep else 'pop'}: no push is open")
            mark = self.marks.pop()
            try:
                if not keep:
                    self._record.undo(mark)
                if self.observer is not None:
                    self.observer.after_hypothesis(len(self.marks), keep)
            finally:
                if keep:
                    self._commit()
        finally:
            self._lock.release()

    def open_block(self) -> int:
        """Take the lock, and open a hypothesis that only `close_block` ends."""
        self._lock.acquire()
        self.marks.append(len(self._record.log))
        outer_floor, self._floor = self._floor, len(self.marks)
        return outer_floor

    def close_block(self, outer_floor: int, keep: bool) -> None:
        """End that hypothesis. A push that was left open in it is undone."""
        try:
            if len(self.marks) > self._floor:
                mark = self.marks[self._floor]
                del self.marks[self._floor :]
                self._record.undo(mark)
        except BaseException:
            keep = False
            raise
        finally:
            self._floor = outer_floor
            try:
                self.close(keep)
            finally:
                self._lock.release()

    # Commits

    def open_group(self) -> None:
        """Take the lock, and hold commits back from the disk."""
        self._lock.acquire()
        self._groups += 1

    def close_group(self) -> None:
        """Write what was held back, unless an outer group is open."""
        try:
            self._groups -= 1
            if not self._groups:
                self._write()
        except BaseException:
            self._commit()  # watches have seen what is now undone
            raise
        finally:
            self._lock.release()

    def close_journal(self) -> None:
        """Write what was held back, and release the file."""
        if self.journal is not None:
            try:
                self._write()
            finally:
                to_the_end(self.journal.close)

    def catch_up(self) -> bool:
        """Take in what others have committed to the journal, all or none, as one commit."""
        if self.journal is None:
            return False
        if self.marks:
            raise InvalidInput("cannot refresh while a hypothesis is open; pop it first")
        next_id = self._record.next_id
        try:
            keep = self.journal.catch_up(self._record)
        except BaseException:
            self._record.next_id = next_id
            self._record.undo(0)
            raise
        if keep is None:
            return False
        has_changed = bool(self._record.log)
        del self._record.log[:]  # they are in the journal already
        try:
            to_the_end(keep)
        finally:
            self._commit()
        return has_changed

    def _commit(self) -> None:
        """Make the logged changes permanent, unless a hypothesis is open."""
        if self.marks:
            return
        log = self._record.log
        if self.journal is not None and log:
            try:
                encoded = self.journal.encode(log)
            except BaseException:
                self._record.undo(0)
                raise
            self._encoded += encoded
            self._unwritten += log
        log.clear()
        if self._unwritten and not self._groups:
            self._write()
        if self.observer is not None:
            self._tell_observer()

    def _write(self) -> None:
        """Write the commits that wait, or undo them all if the journal refuses.

        Hypotheses that are open rest on those commits, so a refusal leaves them open but empty.
        """
        if self.journal is None or not self._unwritten:
            return
        unwritten, encoded, revision = self._unwritten, self._encoded, self.journal.revision
        self._unwritten, self._encoded = [], []
        try:
            self.journal.write(encoded, self._record.next_id)
        except BaseException:
            if self.journal.revision == revision:  # Ctrl-C can come after the write has succeeded
                self.marks[:] = [0] * len(self.marks)
                self._record.log[:0] = unwritten
                self._record.undo(0)
            raise

    def _tell_observer(self) -> None:
        self._has_news = True
        if self._is_telling:  # a callback has committed in turn
            return
        self._is_telling = True
        try:
            while self._has_news and self.observer is not None:
                self._has_news = False
                self.observer.after_commit()
        finally:
            self._is_telling = False


class Block:
    """A `with` block that keeps or undoes its changes; with `keep` None, it groups commits."""

    def __init__(self, history: History, target: Any, keep: bool | None) -> None:
        self._history, self._target, self._keep = history, target, keep

    def __enter__(self) -> Any:
        if self._keep is None:
            self._history.open_group()
        else:
            self._outer_floor = self._history.open_block()
        return self._target

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        if self._keep is None:
            self._history.close_group()
        else:
            self._history.close_block(self._outer_floor, self._keep and failure is None)

    def __call__(self, function: Callable[..., _T]) -> Callable[..., _T]:
        """As a decorator, it is a new block around each call."""

        @wraps(function)
        def in_a_block(*arguments: Any, **keywords: Any) -> _T:
            with Block(self._history, self._target, self._keep):
                return function(*arguments, **keywords)

        return in_a_block
