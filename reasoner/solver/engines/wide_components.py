"""Components too wide to triangulate, held apart until retractions may have narrowed them."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, replace

from reasoner.algebra.allen import ALL, converse
from reasoner.engine.allen import ChordalNetwork
from reasoner.solver import tuning


@dataclass(eq=False)
class _Component:
    vertices: set[int]
    retractions_left: int  # before it is tried again
    last_straw: int | None  # the fact with which it became too wide


class WideComponents:
    """Stands in front of a network, and keeps from it the facts on evicted vertices."""

    def __init__(self, network: ChordalNetwork) -> None:
        self._network = network
        self._component_of: dict[int, _Component] = {}
        self._facts_on: dict[int, dict[int, tuple[int, int, int]]] = {}  # tail, head and mask by id
        self._due: set[_Component] = set()
        self._is_retrying = False

    def __bool__(self) -> bool:
        return bool(self._facts_on)

    def copy(self, network: ChordalNetwork) -> WideComponents:
        """An independent copy, in front of a copy of the network."""
        twin = WideComponents(network)
        copies = {c: replace(c, vertices=set(c.vertices)) for c in set(self._component_of.values())}
        twin._component_of = {vertex: copies[c] for vertex, c in self._component_of.items()}
        twin._facts_on = {vertex: facts.copy() for vertex, facts in self._facts_on.items()}
        twin._due, twin._is_retrying = (
            {copies[c] for c in self._due if c in copies},
            self._is_retrying,
        )
        return twin

    def vertices(self) -> Iterable[int]:
        """The evicted vertices."""
        return self._facts_on.keys()

    def add(self, fact: int, tail: int, head: int, mask: int) -> None:
        """As `ChordalNetwork.add`."""
        holders = [self._facts_on[end] for end in (tail, head) if end in self._facts_on]
        for facts in holders:
            facts[fact] = tail, head, mask
        if not holders:
            self._network.add(fact, tail, head, mask)

    def drop(self, fact: int, tail: int, head: int) -> None:
        """As `ChordalNetwork.drop`. A piece that this cuts off goes back to the network."""
        ends = [end for end in (tail, head) if self._facts_on.get(end, {}).pop(fact, None)]
        if not ends:
            self._network.drop(fact, tail, head)
            return
        component = self._component_of[ends[0]]
        if len(ends) < 2 or component in self._due:
            return
        piece = self._cut_off(tail, head)
        self._readmit(piece)
        component.retractions_left -= 1
        if (
            component.retractions_left <= 0
            or fact == component.last_straw
            or len(component.vertices) <= tuning.WIDTH
            or len(piece) > tuning.WIDTH  # the piece may be what was too wide
        ):
            self._due.add(component)

    def stated(self, a: int, b: int) -> int:
        """The relations that the facts held here allow of a pair."""
        holders = [self._facts_on[end] for end in (a, b) if end in self._facts_on]
        if len(holders) == 2 and self._component_of[a] is self._component_of[b]:
            holders = [min(holders, key=len)]  # each has all the facts between the two
        allowed = ALL
        for facts in holders:
            for tail, head, mask in facts.values():
                if {tail, head} == {a, b}:
                    allowed &= mask if tail == a else converse(mask)
        return allowed

    def readmit_due(self) -> None:
        """Give the network the components that are worth another try."""
        while self._due:
            self._readmit(list(self._due.pop().vertices))
            self._is_retrying = True

    def take_evicted(self) -> None:
        """Hold the components that the network has just evicted."""
        for facts in self._network.take_evicted():
            vertices = {end for _, tail, head, _ in facts for end in (tail, head)}
            last_straw = None if self._is_retrying else max(facts)[0]
            component = _Component(vertices, len(facts) // 2, last_straw)
            for vertex in vertices:
                self._component_of[vertex], self._facts_on[vertex] = component, {}
            for arguments in facts:
                self.add(*arguments)
        self._is_retrying = False

    def _readmit(self, vertices: Iterable[int]) -> None:
        facts: dict[int, tuple[int, int, int]] = {}
        for vertex in vertices:
            self._component_of.pop(vertex).vertices.remove(vertex)
            facts |= self._facts_on.pop(vertex)
        for fact, arguments in facts.items():
            self.add(fact, *arguments)

    def _cut_off(self, a: int, b: int) -> set[int]:
        """The smaller side, if no path of evicted vertices joins two. The cheaper end searches."""
        sides = [({end}, deque([end])) for end in (a, b)]
        costs = [len(self._facts_on[end]) for end in (a, b)]  # so far, with the next vertex
        while True:
            turn = costs[1] < costs[0]
            seen, queue = sides[turn]
            vertex = queue.popleft()
            for tail, head, _ in self._facts_on[vertex].values():
                neighbour = tail + head - vertex
                if neighbour in sides[not turn][0]:
                    return set()
                if neighbour not in seen and neighbour in self._facts_on:
                    seen.add(neighbour)
                    queue.append(neighbour)
            if not queue:
                return seen
            costs[turn] += len(self._facts_on[queue[0]])
