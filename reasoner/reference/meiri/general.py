"""General networks: one node for each point, endpoint and interval, and PC-2 on all of them."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

from reasoner.algebra import allen
from reasoner.algebra.range_text import step_unit
from reasoner.algebra.ranges import Ranges, from_spans, spans_of
from reasoner.algebra.relation import Relation, from_mask, to_mask
from reasoner.deadline import Deadline
from reasoner.errors import InvalidInput, UnknownName, suggestion
from reasoner.facts.fact import has_relation
from reasoner.facts.names import end, start
from reasoner.knowledge import KnowledgeBase
from reasoner.reference.bounds import ANY_TIME, Clock, distances, unit_of_times, written_out
from reasoner.reference.checks import PATH_VARIABLES, check_size
from reasoner.reference.labels import Pair
from reasoner.reference.meiri.translations import distances_for, label_for
from reasoner.reference.paths import Revision, pc2

_compose = lru_cache(maxsize=1 << 14)(allen.compose)


class GeneralNetwork:
    """Ranges between two points, and a relation wherever an interval takes part.

    Node 0 is time zero, which turns a bound on one point into a distance. Read it with `relation`,
    `distance` and `when`, as a base is read.
    """

    def __init__(self, kb: KnowledgeBase) -> None:
        variables = kb.variables
        intervals = [name for name, kind in variables.items() if kind == "interval"]
        points = [Clock.ORIGIN, *(name for name, kind in variables.items() if kind == "point")]
        points += (side(name) for name in intervals for side in (start, end))
        self.index = {name: node for node, name in enumerate([*points, *intervals])}
        self.size, self.points = len(self.index), len(points)
        check_size(self.size, PATH_VARIABLES, "nodes: time zero, points, intervals and endpoints")
        self.ends = {self.index[i]: (self.index[start(i)], self.index[end(i)]) for i in intervals}
        self._unit = unit_of_times(kb)
        self.ranges: dict[Pair, Ranges] = {}
        self.labels: dict[Pair, int] = {}
        for i, j in product(range(self.size), repeat=2):
            if self.is_metric(i, j):
                self.ranges[i, j] = distances_for(allen.EQUALS) if i == j else ANY_TIME
            else:
                self.labels[i, j] = allen.EQUALS if i == j else self.universe(i, j)
        self._read(kb)

    def _read(self, kb: KnowledgeBase) -> None:
        for interval, (first, last) in self.ends.items():
            self.restrict_label(first, interval, allen.BIT["starts"])
            self.restrict_label(last, interval, allen.BIT["finishes"])
        for fact in kb.facts:
            if has_relation(fact):
                a, relation, b = fact.arguments.values()
                self.restrict_label(self.index[a], self.index[b], to_mask(relation))
        for p, q, ranges in distances(kb):
            self.restrict_ranges(self.index[p], self.index[q], ranges)
        self.ranges = {pair: written_out(ranges) for pair, ranges in self.ranges.items()}

    def is_metric(self, i: int, j: int) -> bool:
        """Whether both nodes are points."""
        return i < self.points and j < self.points

    def universe(self, i: int, j: int) -> int:
        """The basic relations that the kinds of two nodes allow."""
        return allen.universe(i < self.points, j < self.points)

    @property
    def has_empty_label(self) -> bool:
        """Whether some pair has nothing left."""
        return not (all(self.ranges.values()) and all(self.labels.values()))

    def label(self, i: int, j: int) -> int:
        """The relation of two nodes; by QUAL, if they are points."""
        return label_for(self.ranges[i, j]) if self.is_metric(i, j) else self.labels[i, j]

    def restrict_label(self, i: int, j: int, label: int) -> Revision:
        """Intersect the constraint of two nodes with a relation; by QUAN, if they are points."""
        if self.is_metric(i, j):
            return self.restrict_ranges(i, j, distances_for(label))
        tighter = self.labels[i, j] & label
        if tighter == self.labels[i, j]:
            return Revision.UNCHANGED
        self.labels[i, j], self.labels[j, i] = tighter, allen.converse(tighter)
        return Revision.TIGHTENED if tighter else Revision.EMPTIED

    def restrict_ranges(self, i: int, j: int, ranges: Ranges) -> Revision:
        """Intersect the distance from one point to another with ranges."""
        tighter = self.ranges[i, j] & ranges
        if tighter == self.ranges[i, j]:
            return Revision.UNCHANGED
        self.ranges[i, j], self.ranges[j, i] = tighter, -tighter
        return Revision.TIGHTENED if tighter else Revision.EMPTIED

    def revise(self, i: int, k: int, j: int) -> Revision:
        """Add distances along a path of points, and compose relations along any other."""
        if self.is_metric(i, k) and self.is_metric(k, j):
            return self.restrict_ranges(i, j, self.ranges[i, k] + self.ranges[k, j])
        kinds = (node < self.points for node in (i, k, j))
        return self.restrict_label(i, j, _compose(self.label(i, k), self.label(k, j), *kinds))

    def _node(self, name: Hashable) -> int:
        if name not in self.index:
            raise UnknownName(f"no variable is named {name!r}{suggestion(name, self.index)}")
        return self.index[name]

    def _between(self, p: Hashable, q: Hashable) -> Ranges:
        for name in (p, q):
            if self._node(name) >= self.points:
                raise InvalidInput(f"{name!r} is an interval; ask about its start or its end")
        return self.ranges[self.index[p], self.index[q]]

    def relation(self, a: Hashable, b: Hashable) -> Relation:
        """The relations left between two variables or endpoints."""
        i, j = self._node(a), self._node(b)
        return from_mask(self.label(i, j), (i < self.points, j < self.points))

    def distance(self, p: Hashable, q: Hashable) -> Ranges:
        """The values left for `q - p`."""
        return from_spans(spans_of(self._between(p, q)), step_unit(self._unit))

    def when(self, p: Hashable) -> Ranges:
        """The times left for a point."""
        return from_spans(spans_of(self._between(Clock.ORIGIN, p)), self._unit)


@dataclass(frozen=True)
class GeneralClosure:
    """`consistent` says that no constraint became empty; `revisions` counts the paths revised."""

    consistent: bool
    network: GeneralNetwork
    revisions: int


def general_path_consistency(kb: KnowledgeBase, *, timeout: float | None = None) -> GeneralClosure:
    """PC-2 on any base (Meiri 1996, figure 9 and section 6).

    With convex relations and unbroken ranges it decides the base, and its distances are exact.
    Elsewhere it gives supersets. Sums of broken ranges can multiply their pieces.

    >>> kb = KnowledgeBase()
    >>> _ = kb.at("p", "[0, 5]"), kb.relate("p", "starts", "i"), kb.duration("i", "1 | 10")
    >>> print(general_path_consistency(kb).network.when(end("i")))
    [1, 6] | [10, 15]
    """
    network, deadline, revisions = GeneralNetwork(kb), Deadline(timeout), 0

    def revise(i: int, k: int, j: int) -> Revision:
        nonlocal revisions
        deadline.check()
        revisions += 1
        return network.revise(i, k, j)

    consistent = not network.has_empty_label and pc2(network.size, revise)
    return GeneralClosure(consistent, network, revisions)
