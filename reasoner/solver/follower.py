"""What the two incremental engines share: they catch up with changes only when asked."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from reasoner.solver.constraint import Constraint, Variable

Item: TypeAlias = Constraint | Variable


class Follower:
    """Holds changes back until `catch_up`. One undone meanwhile costs the engine nothing."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self.added: dict[Item, None] = dict.fromkeys(items)
        self.removed: list[Item] = []
        self.is_intact = True

    def discard(self, item: Item) -> None:
        """Note a removal."""
        if item in self.added:
            del self.added[item]
        else:
            self.removed.append(item)

    def catch_up(self) -> None:
        """Hand the changes to the engine. An interrupted follower is left marked as broken."""
        self.is_intact = False
        if self.removed:
            for item in self.removed:
                self.drop(item)
            self.removed.clear()
        for item in self.added:
            self.add(item)
        self.added.clear()
        self.is_intact = True

    def copy_backlog(self, other: Follower) -> None:
        """Take over what another follower has yet to do."""
        self.added, self.removed = other.added.copy(), other.removed.copy()
        self.is_intact = other.is_intact

    def add(self, item: Item) -> None:
        """Give the engine a variable or a constraint now."""
        raise NotImplementedError

    def drop(self, item: Item) -> None:
        """Take one away now."""
        raise NotImplementedError
