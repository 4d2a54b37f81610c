"""The chordal network of a base's qualitative constraints."""

from __future__ import annotations

from collections.abc import Iterable

from reasoner.engine import ChordalNetwork
from reasoner.solver.constraint import ORIGIN, Constraint
from reasoner.solver.follower import Follower, Item

# Past this much fill, a triangulation costs more than it saves and the endpoint graph takes over.
_FREE_EDGES = 50_000
_EDGES_PER_ITEM = 6
_WIDTH = 200
_UPKEEP_PER_FACT = 40  # edges ever added; facts in random order can make the graph churn


class Propagation(Follower):
    """Feeds `network` with every constraint that joins two variables."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        super().__init__(items)
        self.network = ChordalNetwork()
        self.self_contradictions: set[int] = set()
        self._upkeep_allowance = _FREE_EDGES

    def copy(self) -> Propagation:
        """An independent copy, labels and reasons included."""
        twin = Propagation()
        twin.copy_backlog(self)
        twin.network, twin.self_contradictions = self.network.copy(), set(self.self_contradictions)
        twin._upkeep_allowance = self._upkeep_allowance - self.network.edges_added()
        return twin

    def add(self, item: Item) -> None:
        if not isinstance(item, Constraint) or item.first is ORIGIN:
            return
        if item.first is not item.second:
            self.network.add(item.id, item.first.index, item.second.index, item.mask)
            self._upkeep_allowance += _UPKEEP_PER_FACT
        elif not item.mask:
            self.self_contradictions.add(item.id)

    def drop(self, item: Item) -> None:
        if not isinstance(item, Constraint):
            self.network.remove_vertex(item.index)
        elif item.first is item.second:
            self.self_contradictions.discard(item.id)
        elif item.first is not ORIGIN:
            self.network.retract(item.id, item.first.index, item.second.index)

    def triangulate(self, size: int) -> bool:
        """Catch up and make the graph chordal. False if it is too wide for a base of that size."""
        self.catch_up()
        fits = self.network.triangulate(_FREE_EDGES + _EDGES_PER_ITEM * size, _WIDTH)
        self.is_intact = bool(fits) and self.network.edges_added() <= self._upkeep_allowance
        return self.is_intact
