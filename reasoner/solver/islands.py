"""Which disjunctions are connected to a variable, other than through the origin."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from reasoner.model.constraint import SIMPLE_BOUNDS, Constraint, Variable
from reasoner.solver.feeds import Feed, Item


@dataclass(slots=True, eq=False)
class Island:
    """Connected variables. Retractions never split one, so it may hold more than it need."""

    key: int  # negative, and so no variable's index
    size: int = 1
    disjunctions: dict[int, Constraint] = field(default_factory=dict)
    is_metric: bool = False
    is_anchored: bool = False  # to absolute time

    def absorb(self, other: Island) -> None:
        """Take in all that another island has."""
        self.size += other.size
        self.disjunctions |= other.disjunctions
        self.is_metric |= other.is_metric
        self.is_anchored |= other.is_anchored


class Islands(Feed):
    """A union-find over the variables' indexes."""

    def __init__(self, constraints: Iterable[Constraint]) -> None:
        super().__init__(constraints)
        self._leaders: dict[int, int] = {}
        self._islands: dict[int, Island] = {}
        self.drops = 0
        self.changed: set[int] | None = None  # the keys of islands, if anyone wants to know

    def island_of(self, variable: Variable) -> Island:
        """The island that holds a variable."""
        return self._island(self._root(variable.index))

    def add(self, item: Item) -> None:
        roots = (
            {self._root(v.index) for v in item.variables()} if isinstance(item, Constraint) else ()
        )
        if not roots or not isinstance(item, Constraint):
            return
        root = max(roots, key=lambda index: self._island(index).size)
        island = self._islands[root]
        before = len(island.disjunctions), island.is_metric, island.is_anchored
        for other in roots - {root}:
            self._leaders[other] = root
            self._note_change(self._islands[other])
            island.absorb(self._islands.pop(other))
        island.is_metric |= item.class_ >= SIMPLE_BOUNDS
        island.is_anchored |= not item.first.index
        if item.is_disjunctive:
            island.disjunctions[item.id] = item
        if before != (len(island.disjunctions), island.is_metric, island.is_anchored):
            self._note_change(island)

    def drop(self, item: Item) -> None:
        self.drops += 1
        if isinstance(item, Constraint) and item.is_disjunctive and item.variables():
            island = self.island_of(item.variables()[0])
            del island.disjunctions[item.id]
            self._note_change(island)

    def _root(self, index: int) -> int:
        while index in self._leaders:  # joined by size, so the way is short
            index = self._leaders[index]
        return index

    def _island(self, root: int) -> Island:
        if root not in self._islands:
            self._islands[root] = Island(-root)
        return self._islands[root]

    def _note_change(self, island: Island) -> None:
        if self.changed is not None:
            self.changed.add(island.key)
