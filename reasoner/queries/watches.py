"""Callbacks on the relation of a pair."""

from __future__ import annotations

from collections.abc import Callable, Hashable

from reasoner.algebra.relation import Relation
from reasoner.errors import InvalidInput, ReasonerError, UnknownName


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
    """The watches of one base. `relation` gives a pair's relation, empty if inconsistent."""

    def __init__(self) -> None:
        self.active: dict[Watch, None] = {}
        self._is_notifying = self._is_due = False

    def notify(self, relation: Callable[[Hashable, Hashable], Relation]) -> None:
        """After a commit, call back where the relation changed. Callbacks may commit in turn."""
        self._is_due = True
        if self._is_notifying:
            return
        self._is_notifying = True
        try:
            while self._is_due:
                self._is_due = False
                for watch in list(self.active):
                    old = watch._relation
                    if watch.active and self._refresh(watch, relation):
                        try:
                            watch._callback(old, watch._relation)
                        except Exception:
                            _log("the callback that watches %r failed", watch)
        finally:
            self._is_notifying = False

    def leave_hypothesis(
        self, depth: int, kept: bool, relation: Callable[[Hashable, Hashable], Relation]
    ) -> None:
        """A watch that was set inside a dropped hypothesis must forget what it saw there."""
        for watch in list(self.active):
            if watch._depth > depth:
                watch._depth = depth
                if not kept:
                    self._refresh(watch, relation)

    def _refresh(self, watch: Watch, relation: Callable[[Hashable, Hashable], Relation]) -> bool:
        old = watch._relation
        try:
            watch._relation = relation(*watch._pair)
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
