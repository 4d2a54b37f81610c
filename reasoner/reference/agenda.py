"""The queue of the papers' propagation algorithms."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, TypeVar

Item = TypeVar("Item", bound=Hashable)


class Agenda(Generic[Item]):
    """A set that hands its items out oldest first, and may grow while it does.

    >>> agenda = Agenda("abab")
    >>> next(agenda), agenda.extend("cba"), list(agenda)
    ('a', None, ['b', 'c', 'a'])
    """

    def __init__(self, items: Iterable[Item]) -> None:
        self._order: deque[Item] = deque()
        self._waiting: set[Item] = set()
        self.extend(items)

    def extend(self, items: Iterable[Item]) -> None:
        """Add those that are not waiting already."""
        for item in items:
            if item not in self._waiting:
                self._waiting.add(item)
                self._order.append(item)

    def __iter__(self) -> Iterator[Item]:
        return self

    def __next__(self) -> Item:
        if not self._order:
            raise StopIteration
        item = self._order.popleft()
        self._waiting.remove(item)
        return item
