"""The critical path method, on the steps of a scenario."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import networkx as nx

from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline, paced
from reasoner.plot.scenario import ZERO, Scenario, Step

_SOURCE = -2


class Paths:
    """What fixes each point's earliest time, and which points cannot slip.

    A point that nothing bounds from below is `floating`: it counts from the first such point's
    time in the solution. The `finish` is the earliest time by which everything can be over, but
    for what ends at a stated time, such as a due date.
    """

    def __init__(self, scenario: Scenario, steps: list[Step]) -> None:
        self._times = scenario.times
        points = {point for i in range(len(scenario.names)) for point in scenario.ends(i)}
        self._graph: nx.DiGraph[int] = nx.DiGraph()
        self._graph.add_nodes_from([ZERO, *sorted(points)])
        for step in paced(steps):
            rival = self._graph.get_edge_data(step.earlier, step.later)
            if rival is None or step.gap > rival["step"].gap:
                self._graph.add_edge(step.earlier, step.later, step=step)

        self.earliest, self.reasons = self._longest({ZERO: 0}, 1)
        self.floating = points - self.earliest.keys()
        begin = min((self._times[point] for point in self.floating), default=0)
        times, reasons = self._longest(dict.fromkeys(sorted(self.floating), begin), 1)
        self.earliest, self.reasons = times | self.earliest, reasons | self.reasons

        ends = [scenario.ends(i)[1] for i in range(len(scenario.names))]
        loose = [point for point in ends if not self._is_stated(point)]
        self.finish = max(self.earliest[point] for point in loose or ends)
        horizon = {point: max(self.finish, self.earliest[point]) for point in ends}
        self.latest, _ = self._longest({ZERO: 0, **horizon}, -1)
        self.critical = self._leading_to(p for p in loose if self.earliest[p] == self.finish)

    def is_critical(self, step: Step) -> bool:
        """Whether the step lies on a chain that fixes the finish."""
        return step.later in self.critical and self._is_tight(step)

    def bounds_from(self, anchor: int) -> tuple[dict[int, Exact], dict[int, Exact]]:
        """The least and the greatest times, where there are any, while one point stays put."""
        start = {anchor: self._times[anchor]}
        return self._longest(start, 1)[0], self._longest(start, -1)[0]

    def _is_stated(self, point: int) -> bool:
        low, high = (self._graph.get_edge_data(*pair) for pair in [(ZERO, point), (point, ZERO)])
        return bool(low and high and low["step"].gap == -high["step"].gap)

    def _is_tight(self, step: Step) -> bool:
        return self.earliest[step.earlier] + step.gap == self.earliest[step.later]

    def _leading_to(self, last: Iterable[int]) -> set[int]:
        found = set(last)
        waiting = list(found)
        while waiting:
            for earlier, edge in self._graph.pred[waiting.pop()].items():
                if earlier != ZERO and earlier not in found and self._is_tight(edge["step"]):
                    found.add(earlier)
                    waiting.append(earlier)
        return found

    def _longest(
        self, given: dict[int, Exact], way: int
    ) -> tuple[dict[int, Exact], dict[int, Step]]:
        """The bounds that follow from some, forwards (1) or backwards (-1), and by which steps.

        Measured from the solution, no step is negative, so Dijkstra's algorithm applies.
        """
        check_deadline()
        times, graph = self._times, self._graph
        graph.add_edges_from(((_SOURCE, point)[::way] for point in given), step=None)  # type: ignore[misc]
        graph.add_node(_SOURCE)

        def room(tail: int, head: int, edge: dict[str, Any]) -> Any:
            if tail == _SOURCE:
                return way * (times[head] - given[head]) + offset
            return way * (times[head] - times[tail]) - edge["step"].gap

        # A strict bound's margin can put the solution beyond a given time.
        offset = max((way * (time - times[point]) for point, time in given.items()), default=0)
        view = graph if way > 0 else graph.reverse(copy=False)
        before, rooms = nx.dijkstra_predecessor_and_distance(view, _SOURCE, weight=room)
        del rooms[_SOURCE]
        edges = {point: view[before[point][0]][point]["step"] for point in rooms}
        graph.remove_node(_SOURCE)
        bounds: dict[int, Any] = {p: times[p] - way * (rooms[p] - offset) for p in rooms}
        return bounds, {point: step for point, step in edges.items() if step is not None}
