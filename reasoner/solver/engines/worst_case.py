"""Strong controllability as an STN (Vidal and Fargier), which follows the changes.

Contingent links form trees, whose roots have fixed times. A lag is restated on the roots of its two
nodes, with each link that lies between at whichever bound is worse for it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from reasoner.algebra import spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline
from reasoner.model.constraint import ORIGIN, Constraint
from reasoner.model.contingent import Contingent, Threat
from reasoner.model.lags import Lag
from reasoner.solver.engines.backlog import Backlog, Item
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.engines.stnu import id_of, lags_of


class _Place(NamedTuple):
    """A node lies from `least` to `most` after its root, by way of `depth` links."""

    root: int
    depth: int = 0
    least: Exact = 0
    most: Exact = 0


class WorstCaseAdapter(Backlog):
    """Its STN has a solution if and only if fixed times suit all that the world may do."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        super().__init__(items)
        self._stn = StnAdapter()
        self._links: dict[int, Contingent] = {}  # by their contingent nodes
        self._items_at: dict[int, dict[Item, None]] = {}  # by node
        self._places: dict[int, _Place] = {}  # known for a node only if for those above it
        self._restated: dict[int, tuple[Item, Constraint]] = {}  # what the STN holds, by id
        self._unstated: dict[Item, None] = {}
        self._threat: Threat | None = None
        self._culprits: frozenset[int] = frozenset()

    def copy(self) -> WorstCaseAdapter:
        """An independent copy, solution included."""
        twin = WorstCaseAdapter(self.added)
        twin.removed, twin._stn, twin._links = self.removed[:], self._stn.copy(), self._links.copy()
        twin._items_at = {node: items.copy() for node, items in self._items_at.items()}
        twin._places, twin._restated = self._places.copy(), self._restated.copy()
        twin._unstated = self._unstated.copy()
        twin._threat, twin._culprits = self._threat, self._culprits
        return twin

    def threat(self) -> Threat | None:
        """Constraints that are not strongly controllable, if there are any."""
        self.catch_up()
        if self._threat is None:
            self._restate()
            if not (self._stn.is_solved or self._stn.solve(0)):
                self._threat = self._explain()
                self._culprits = frozenset(self._threat.ids)
        return self._threat

    # Changes

    def add(self, item: Item) -> None:
        for node in _nodes_of(item):
            self._items_at.setdefault(node, {})[item] = None
        if isinstance(item, Contingent):
            self._links[item.link.contingent] = item
            self._move_tree(item.link.contingent)
        else:
            self._unstated[item] = None

    def drop(self, item: Item) -> None:
        for node in _nodes_of(item):
            del self._items_at[node][item]
        if isinstance(item, Contingent):
            del self._links[item.link.contingent]
            self._move_tree(item.link.contingent)
        else:
            self._withdraw(item)
            self._unstated.pop(item, None)

    def _withdraw(self, item: Item) -> None:
        if id_of(item) in self._restated:
            self._stn.drop(self._restated.pop(id_of(item))[1])
            if id_of(item) in self._culprits:
                self._threat = None

    def _move_tree(self, top: int) -> None:
        """Have all that is said of a node, and of those that hang from it, restated."""
        nodes = [top]
        while nodes:
            node = nodes.pop()
            if self._places.pop(node, None) is not None:
                for item in self._items_at.get(node, ()):
                    if not isinstance(item, Contingent):
                        self._withdraw(item)
                        self._unstated[item] = None
                    elif item.link.activation == node:
                        nodes.append(item.link.contingent)

    def _restate(self) -> None:
        for count, item in enumerate(list(self._unstated), 1):
            differences = tuple(
                (earlier, later, (((gap, int(strict)), spans.TOP, None),))
                for earlier, later, gap, strict in map(self._at_worst, lags_of(item))
            )
            if differences:
                restated = Constraint(id_of(item), ORIGIN, ORIGIN, ALL, differences)
                self._restated[restated.id] = item, restated
                self._stn.add(restated)
            del self._unstated[item]
            if not count & 1023:
                check_deadline()
        self._unstated.clear()  # an emptied dictionary is slow to go through

    # The trees

    def _place(self, node: int) -> _Place:
        below = []
        while node not in self._places and node in self._links:
            below.append(self._links[node].link)
            node = below[-1].activation
        place = self._places.get(node) or self._places.setdefault(node, _Place(node))
        for _, node, least, most in reversed(below):
            place = _Place(place.root, place.depth + 1, place.least + least, place.most + most)
            self._places[node] = place
        return place

    def _links_between(self, first: int, second: int) -> Iterator[tuple[Contingent, bool]]:
        """The links above just one of two nodes, each with whether that is the first."""
        nodes = [second, first]
        while nodes[0] != nodes[1] and (nodes[0] in self._links or nodes[1] in self._links):
            is_first = self._place(nodes[1]).depth > self._place(nodes[0]).depth
            link = self._links[nodes[is_first]]
            yield link, is_first
            nodes[is_first] = link.link.activation

    def _at_worst(self, lag: Lag) -> Lag:
        earlier, later = self._place(lag.earlier), self._place(lag.later)
        if earlier.root != later.root:
            return Lag(earlier.root, later.root, lag.gap + earlier.most - later.least, lag.strict)
        links = self._links_between(lag.earlier, lag.later)  # those above both cancel out
        loss = sum(c.link.most if is_earlier else -c.link.least for c, is_earlier in links)
        return Lag(earlier.root, later.root, lag.gap + loss, lag.strict)

    def _explain(self) -> Threat:
        ids: dict[int, None] = {}
        longest, shortest = set(), {}
        for id, earlier, later, gap, strict in self._stn.engine.cycle():
            ids[id], restated = None, (earlier, later, self._stn.exact(gap), strict)
            lags = lags_of(self._restated[id][0])
            lag = next(lag for lag in lags if self._at_worst(lag) == restated)
            for link, is_earlier in self._links_between(lag.earlier, lag.later):
                ids[link.id] = None
                if is_earlier:
                    longest.add(link.id)
                else:
                    shortest[link.id] = 0
        return Threat(list(ids), longest, shortest)

    def work(self) -> dict[str, int]:
        """The work done so far."""
        return self._stn.work()


def _nodes_of(item: Item) -> set[int]:
    return {node for lag in lags_of(item) for node in lag[:2]}
