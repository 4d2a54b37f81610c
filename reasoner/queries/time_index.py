"""A sorted index of when each variable can be, for queries about absolute times."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import ceil

from sortedcontainers import SortedList

from reasoner.algebra.values import Exact
from reasoner.solver.constraint import Variable
from reasoner.solver.witness import BACKWARD, Witness


class TimeIndex:
    """Variables sorted by earliest start, in one list for each power of two of their reach.

    Within a list, those that can touch a given time start in a stretch of known length.
    """

    def __init__(self, variables: Iterable[Variable], witness: Witness) -> None:
        self.earliest = witness.least_times({0: (0, 0)})
        self.negated_latest = witness.least_times({0: (0, 0)}, BACKWARD)
        self._unbounded: list[Variable] = []
        self._variables = {variable.index: variable for variable in variables}
        entries: dict[int, list[tuple[Exact, int]]] = {}
        for variable in self._variables.values():
            first = self.earliest.get(variable.nodes[0])
            last = self.negated_latest.get(variable.nodes[-1])
            if first is None or last is None:
                self._unbounded.append(variable)
            else:
                reach = 1 << ceil(-last[0] - first[0]).bit_length()
                entries.setdefault(reach, []).append((first[0], variable.index))
        self._by_reach = {reach: SortedList(some) for reach, some in entries.items()}

    def touching(self, start: Exact, end: Exact) -> Iterator[Variable]:
        """Every variable that can share an instant with `[start, end]`, and a few more."""
        yield from self._unbounded
        for reach, entries in self._by_reach.items():
            for _, index in entries.irange((start - reach, 0), (end, float("inf"))):
                yield self._variables[index]
