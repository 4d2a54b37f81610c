"""Answers that are kept, filed by what they rest on."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

_Item = TypeVar("_Item", bound=Hashable)


class Footprints(Generic[_Item]):
    """The keys are those of `Solver.traced` and `Solver.touched`; None stands for every key."""

    def __init__(self) -> None:
        self._keys: dict[_Item, set[int] | None] = {}
        self._items: dict[int, set[_Item]] = {}
        self._unbounded: set[_Item] = set()

    def file(self, item: _Item, keys: set[int] | None) -> None:
        """Say what an item rests on now."""
        self.discard(item)
        self._keys[item] = keys
        if keys is None:
            self._unbounded.add(item)
        for key in keys or ():
            self._items.setdefault(key, set()).add(item)

    def discard(self, item: _Item) -> None:
        """Forget an item."""
        self._unbounded.discard(item)
        for key in self._keys.get(item) or ():
            items = self._items.get(key, set())
            items.discard(item)
            if not items:
                self._items.pop(key, None)
        self._keys.pop(item, None)

    def reached_by(self, touched: Iterable[int] | None) -> set[_Item]:
        """The items that rest on any of some keys."""
        if touched is None:
            return set(self._keys)
        reached = self._unbounded.copy()
        for key in touched:
            if key in self._items:
                reached |= self._items[key]
        return reached
