"""Callbacks on the relation of a pair."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from reasoner.algebra.relation import Relation
from reasoner.deadline import within
from reasoner.errors import InvalidInput, ReasonerError, UnknownName
from reasoner.queries import pairs
from reasoner.store.history import History
from reasoner.store.record import Record


class Watch:
    """The handle that `watch` returns. Call `cancel`, or use it in a `with` block."""

    def __init__(
        self,
        watches: dict[Watch, None],
        pair: tuple[Hashable, Hashable],
        callback: Callable[[Relation, Relation], object],
        relation: Relation,
        depth: int,
    ) -> None:
        self._watches, self._pair, self._callback = watches, pair, callback
        self._relation = relation  # as last seen
        self._depth = depth  # of the hypothesis in which it was seen
        watches[self] = None

    @property
    def active(self) -> bool:
        """False once it is cancelled, or one of its variables is removed."""
        return self in self._watches

    def cancel(self) -> None:
        """Stop the callbacks."""
        self._watches.pop(self, None)

    __call__ = cancel

    def __enter__(self) -> Watch:
        return self

    def __exit__(self, *exception: object) -> None:
        self.cancel()


class Watches:
    """The watches of one base, as the observer of its history."""

    def __init__(self, history: History, record: Record, timeout: float | None) -> None:
        self._marks, self._record, self._timeout = history.marks, record, timeout
        self.active: dict[Watch, None] = {}

    @staticmethod
    def of(history: History, record: Record, timeout: float | None) -> Watches:
        """The history's watches. A base that has none pays nothing for them."""
        if not isinstance(history.observer, Watches):
            history.observer = Watches(history, record, timeout)
        return history.observer

    def watch_pair(
        self, a: Hashable, b: Hashable, callback: Callable[[Relation, Relation], object]
    ) -> Watch:
        """Watch the relation of a pair."""
        if not callable(callback):
            raise InvalidInput(f"a callback must be callable, and {callback!r} is not")
        return Watch(self.active, (a, b), callback, self._relation(a, b), len(self._marks))

    def after_commit(self) -> None:
        """Call back where the relation changed."""
        for watch in list(self.active):
            old = watch._relation
            if watch.active and self._refresh(watch):
                try:
                    watch._callback(old, watch._relation)
                except Exception:
                    _log("the callback that watches %r failed", watch)

    def after_hypothesis(self, depth: int, was_kept: bool) -> None:
        """A watch that was set inside a dropped hypothesis must forget what it saw there."""
        for watch in list(self.active):
            if watch._depth > depth:
                watch._depth = depth
                if not was_kept:
                    self._refresh(watch)

    def _relation(self, a: Hashable, b: Hashable) -> Relation:
        record = self._record
        first, second = record.term(a), record.term(b)
        if within(self._timeout, record.solver.is_consistent):
            return within(self._timeout, pairs.relation, record, a, b, True)
        return pairs.as_relation_of(first, 0, second)

    def _refresh(self, watch: Watch) -> bool:
        old = watch._relation
        try:
            watch._relation = self._relation(*watch._pair)
        except (UnknownName, InvalidInput):  # a variable is gone, or came back as another kind
            watch.cancel()
        except ReasonerError:
            _log(
                "the watch on %r is undecided, and is looked at again after the next change", watch
            )
        return watch._relation != old


def _log(message: str, watch: Watch) -> None:
    # The change is already committed, so raising would report a call as failed that was not.
    import logging

    logging.getLogger("reasoner").exception(message, watch._pair)
