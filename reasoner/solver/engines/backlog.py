"""`Backlog`: changes that wait until an engine is asked something."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice
from typing import TypeAlias

from reasoner.deadline import check_deadline
from reasoner.model.constraint import Constraint, Variable

Item: TypeAlias = Constraint | Variable


class Backlog:
    """Holds changes back until `catch_up`. One undone meanwhile costs the engine nothing."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self.added: dict[Item, None] = dict.fromkeys(items)
        self.removed: list[Item] = []

    def note(self, item: Item, came: bool) -> None:
        """Note an addition or a removal."""
        if came:
            self.added[item] = None
        elif item in self.added:
            del self.added[item]
        else:
            self.removed.append(item)

    def catch_up(self) -> None:
        """Hand the changes to the engine. After a timeout, the next call goes on from there."""
        dropped = added = 0
        try:
            for item in self.removed:
                self.drop(item)
                dropped += 1
                if not dropped & 1023:
                    check_deadline()
            for item in self.added:
                self.add(item)
                added += 1
                if not added & 1023:
                    check_deadline()
        finally:
            if dropped:
                del self.removed[:dropped]
            if added == len(self.added):
                self.added.clear()
            else:
                self.added = dict.fromkeys(islice(self.added, added, None))

    def add(self, item: Item) -> None:
        """Give the engine a variable or a constraint now."""
        raise NotImplementedError

    def drop(self, item: Item) -> None:
        """Take one away now."""
        raise NotImplementedError
