"""Dispatching a controllable network. Its derived edges let each step look only at neighbours."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from heapq import heappop, heappush

from reasoner.algebra import spans
from reasoner.algebra.spans import Cut, Spans
from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import paced
from reasoner.model.contingent import Link
from reasoner.model.lags import Moment
from reasoner.solver.engines.stnu import StnuAdapter


class Execution:
    """A node is *enabled* once its predecessors have happened. A release is a cut below a time.

    `~node` is the onset of the link that ends at a node: the first time at which it can end.
    """

    def __init__(
        self,
        network: StnuAdapter,
        nodes: list[int],
        links: list[Link],
        past: Mapping[int, Exact],
        now: Exact,
    ) -> None:
        self.now, self.remaining = now, len(nodes)
        self._network, self._engine = network, network.engine
        self._times: dict[int, Exact] = {}  # onsets have theirs as soon as their links begin
        self._links = {link.contingent: link for link in links}
        self._links_from: dict[int, list[Link]] = {}
        for link in links:
            self._links_from.setdefault(link.activation, []).append(link)
        # These hold only nodes that the planner has yet to carry out.
        self._predecessors: dict[int, int] = {}  # how many have not happened
        self._releases: dict[int, Moment] = {}
        # Heaps of negated releases, each with the contingent node that ends the wait
        self._waits: dict[int, list[tuple[Exact, int, int]]] = {}
        self._slots: dict[int, Moment] = {}  # of enabled nodes: the release, waits included
        self._ready: dict[int, None] = {}  # enabled, and released by now
        self._agenda: dict[Moment, dict[int, None]] = {}  # the other enabled nodes, by slot
        # Heaps, whose outdated entries go when they come to the top
        self._later_slots: list[Moment] = []
        self._deadlines: list[tuple[Moment, int]] = []
        self._observations: list[tuple[Exact, int]] = []  # by when each running link must end
        for node in paced([*nodes, *(~node for node in self._links)]):
            self._enter(node, node >= 0 and node not in self._links and node not in past)
        for node, time in paced(past.items()):
            self._happen(node, time)

    def _enter(self, node: int, is_to_do: bool) -> None:
        to_origin, from_origin = self._engine.origin_distances(node)
        if from_origin is not None:
            heappush(self._deadlines, ((self._network.exact(from_origin[0]), from_origin[1]), node))
        if is_to_do:
            assert to_origin is not None, "no node is before the start"
            self._releases[node] = self._after(0, *to_origin)
            self._predecessors[node] = self._engine.count_predecessors(node)
            self._schedule(node)

    # Reading

    def deadline(self) -> Moment | None:
        """The time by which something must have been done or seen."""
        while self._deadlines and self._deadlines[0][1] in self._times:
            heappop(self._deadlines)
        return self._deadlines[0][0] if self._deadlines else None

    def can_wait_until(self, time: Exact) -> bool:
        """Whether it is safe for nothing to happen before then."""
        deadline = self.deadline()
        return time >= self.now and (deadline is None or (time, 0) <= deadline)

    def window(self, node: int) -> Spans:
        """The times at which a node can be the next to happen."""
        if node in self._slots:
            release = self._slots[node]
        elif ~node in self._times and node not in self._times:
            release = self._times[~node], 0
        else:
            return ()
        low, deadline = max(release, (self.now, 0)), self.deadline()
        high: Cut = spans.TOP if deadline is None else (deadline[0], int(deadline[1] == 0))
        return ((low, high, None),) if low < high else ()

    def allows(self, node: int, time: Exact) -> bool:
        """Whether a time is in a node's window."""
        return any(low <= (time, 0) < high for low, high, _ in self.window(node))

    def next(self) -> tuple[Exact, list[int]] | None:
        """The earliest safe time and its nodes, unless something is sure to be seen by then."""
        while self._later_slots and not self._agenda[self._later_slots[0]]:
            del self._agenda[heappop(self._later_slots)]
        while self._observations and self._observations[0][1] in self._times:
            heappop(self._observations)
        if not self._ready and not self._later_slots:
            return None
        time, is_open = (self.now, 0) if self._ready else self._later_slots[0]
        if self._observations and self._observations[0][0] <= time:
            return None
        nodes = list(self._ready or self._agenda[time, is_open])
        return self._just_after(time) if is_open else time, nodes

    def _just_after(self, time: Exact) -> Exact:
        """A strict bound has no first time: this is later by a power of ten up to 1 that fits."""
        limits = [(value, 0) for value, _ in self._later_slots[1:3]]
        if deadline := self.deadline():
            limits.append(deadline)
        step: Exact = 1
        while any(time + step * (1 - tiny) >= value for value, tiny in limits):
            step = Fraction(step, 10)
        return simplest(time + step)

    # Going on

    def advance(self, time: Exact) -> None:
        """Let time pass, as far as `can_wait_until` allows."""
        self.now = time
        while self._later_slots and self._later_slots[0] <= (time, 0):
            self._ready.update(self._agenda.pop(heappop(self._later_slots)))

    def record(self, node: int, time: Exact) -> None:
        """A node happens, at a time in its `window`."""
        self.advance(time)
        self._happen(node, time)

    def _happen(self, node: int, time: Exact) -> None:
        self.remaining -= 1
        self._unschedule(node)
        self._predecessors.pop(node, None)
        self._propagate(node, time)
        if node in self._links:
            for waiting, _, _ in self._engine.successors(~node):
                if waiting in self._predecessors:
                    self._schedule(waiting)
        for link in self._links_from.get(node, ()):
            self._propagate(~link.contingent, time + link.least)
            heappush(self._observations, (time + link.most, link.contingent))

    def _propagate(self, node: int, time: Exact) -> None:
        self._times[node] = time
        for other, whole, tiny in self._engine.deadlines(node):
            if other and other not in self._times:
                heappush(self._deadlines, ((time + self._network.exact(whole), tiny), other))
        for other, whole, tiny in self._engine.successors(node):
            if other in self._predecessors:
                release = self._after(time, whole, tiny)
                if node < 0:
                    heappush(self._waits.setdefault(other, []), (-release[0], -release[1], ~node))
                else:
                    self._releases[other] = max(self._releases[other], release)
                self._predecessors[other] -= 1
                self._schedule(other)

    def _after(self, time: Exact, whole: int, tiny: int) -> Moment:
        """The release that an edge of that weight gives its tail, when its head has that time."""
        return time - self._network.exact(whole), int(tiny < 0)

    def _schedule(self, node: int) -> None:
        if self._predecessors[node]:
            return
        self._unschedule(node)
        slot, waits = self._releases[node], self._waits.get(node)
        while waits and waits[0][2] in self._times:
            heappop(waits)
        if waits:
            slot = max(slot, (-waits[0][0], -waits[0][1]))
        self._slots[node] = slot
        if slot <= (self.now, 0):
            self._ready[node] = None
            return
        if slot not in self._agenda:
            self._agenda[slot] = {}
            heappush(self._later_slots, slot)
        self._agenda[slot][node] = None

    def _unschedule(self, node: int) -> None:
        if node in self._slots:
            slot = self._slots.pop(node)
            del (self._ready if node in self._ready else self._agenda[slot])[node]
