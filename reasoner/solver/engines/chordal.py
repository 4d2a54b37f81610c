"""The adapter to the chordal network, on which a PC-2 queue keeps partial ◇-consistency."""

from __future__ import annotations

from collections.abc import Iterable

from reasoner.engine.allen import ChordalNetwork
from reasoner.model.constraint import Constraint
from reasoner.solver import tuning
from reasoner.solver.engines.backlog import Backlog, Item
from reasoner.solver.engines.wide_components import WideComponents


class ChordalAdapter(Backlog):
    """Gives `engine` the mask of every constraint that joins two variables.

    Once `wide` is set, a component that is too wide goes there, and the others stay.
    """

    def __init__(self, items: Iterable[Item] = (), engine: ChordalNetwork | None = None) -> None:
        Backlog.__init__(self, items)
        self.engine = engine or ChordalNetwork()
        self.wide: WideComponents | None = None
        self.self_contradictions: set[int] = set()
        self.facts_added = 0

    def copy(self) -> ChordalAdapter | None:
        """An independent copy, labels and reasons included; None in the midst of triangulating."""
        if self.engine.is_midway():
            return None
        twin = ChordalAdapter(self.added, self.engine.copy())
        twin.removed, twin.self_contradictions = self.removed[:], set(self.self_contradictions)
        twin.facts_added = self.facts_added
        twin.wide = None if self.wide is None else self.wide.copy(twin.engine)
        return twin

    def add(self, item: Item) -> None:
        if not isinstance(item, Constraint):
            return
        constraint = item
        tail, head = constraint.first.index, constraint.second.index
        if tail == head and not constraint.mask:
            self.self_contradictions.add(constraint.id)
        elif tail and tail != head:
            (self.wide or self.engine).add(constraint.id, tail, head, constraint.mask)
            self.facts_added += 1

    def drop(self, item: Item) -> None:
        if not isinstance(item, Constraint):
            self.engine.drop_vertex(item.index)
            return
        constraint = item
        tail, head = constraint.first.index, constraint.second.index
        if tail == head:
            self.self_contradictions.discard(constraint.id)
        elif tail:
            (self.wide or self.engine).drop(constraint.id, tail, head)

    def triangulate(self, free_edges: int, width: int) -> bool:
        """Catch up and make the graph chordal. False, and of no further use, past a limit."""
        if self.engine.is_midway() and not self._add_fill(free_edges, width):
            return False
        self.catch_up()
        if self.wide:
            self.wide.readmit_due()
        return self._add_fill(free_edges, width)

    def _add_fill(self, free_edges: int, width: int) -> bool:
        wide = self.wide
        try:
            per_item = tuning.EDGES_PER_ITEM
            return bool(self.engine.triangulate(free_edges, per_item, width, wide is not None))
        finally:
            if wide is not None:
                wide.take_evicted()

    def refutation(self) -> set[int] | None:
        """Propagate. If a label becomes empty, the constraints behind that."""
        if self.self_contradictions:
            return {min(self.self_contradictions)}
        return None if self.engine.propagate() else self.engine.explain()

    def work(self) -> dict[str, int]:
        """The work done so far."""
        return self.engine.work()
