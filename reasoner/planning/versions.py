"""Many versions of one mutable set, of which one at a time is real.

The versions form a tree. Each edge holds the items in which its two ends differ, and points toward
the real version. Making another one real toggles the items along the path and turns those edges
round (Baker's rerooting). As nothing points away from the real version, one that is neither in use
nor on the path from one in use is freed.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Item = TypeVar("Item", bound=Hashable)


class _Node(Generic[Item]):
    # The next node toward the real version, and the difference from it, oldest item first.
    edge: tuple[_Node[Item], dict[Item, None]] | None = None


class Version(Generic[Item]):
    """One view of the set. `toggle` adds an item to the real set, or removes it if it is there.

    Versions of one set must be used under one lock.

    >>> real = set()
    >>> old = Version(lambda item: real.symmetric_difference_update([item]))
    >>> new = old.copy()
    >>> new.toggle("x")
    >>> real
    {'x'}
    >>> old.make_real()
    >>> real
    set()
    """

    __slots__ = ("_node", "_own_difference", "_toggle")

    def __init__(self, toggle: Callable[[Item], None], node: _Node[Item] | None = None) -> None:
        self._toggle = toggle
        self._node: _Node[Item] = node or _Node()
        # Set while the node is a leaf that no copy shares, so that it may change in place.
        self._own_difference: dict[Item, None] | None = None

    def copy(self) -> Version[Item]:
        """An independent version with the same items, in constant time."""
        self._own_difference = None
        return Version(self._toggle, self._node)

    def make_real(self) -> None:
        """Bring the real set to this version, in time proportional to the path between them."""
        if not self._node.edge:
            return
        node, path = self._node, []
        while node.edge:
            path.append((node, node.edge))
            node = node.edge[0]
        while path:
            nearer, (real, difference) = path.pop()
            for item in difference:
                self._toggle(item)
            nearer.edge, real.edge = None, (nearer, difference)

    def toggle(self, item: Item) -> None:
        """Add or remove an item in this version alone. It must be the real one."""
        self._toggle(item)
        difference = self._own_difference
        if difference is None:
            difference = self._own_difference = {}
            shared, self._node = self._node, _Node()
            shared.edge = self._node, difference
        if item in difference:
            del difference[item]
        else:
            difference[item] = None
