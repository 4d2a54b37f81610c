"""Point algebra networks, and the translation of pointisable relations into them and back."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product

import networkx as nx

from reasoner.algebra import allen, classes
from reasoner.algebra.allen import AFTER, BEFORE, EQUALS
from reasoner.algebra.endpoints import Part, lift, project
from reasoner.algebra.relation import from_mask
from reasoner.errors import InvalidInput
from reasoner.reference.labels import Labels, Pair

AT_MOST, AT_LEAST, DIFFERENT = BEFORE | EQUALS, AFTER | EQUALS, BEFORE | AFTER
UNKNOWN = BEFORE | EQUALS | AFTER


class PointNetwork:
    """`arcs[v][w]` is the relation of point v to point w, for the pairs that have one."""

    def __init__(self, size: int) -> None:
        self.arcs: list[dict[int, int]] = [{} for _ in range(size)]

    def __len__(self) -> int:
        return len(self.arcs)

    def __iter__(self) -> Iterator[tuple[int, int, int]]:
        """Each `(v, w, label)`, in both directions."""
        return ((v, w, label) for v, arcs in enumerate(self.arcs) for w, label in arcs.items())

    def label(self, v: int, w: int) -> int:
        """The relation of any two points."""
        return self.arcs[v].get(w, EQUALS if v == w else UNKNOWN)

    def restrict(self, v: int, w: int, label: int) -> None:
        """Intersect a label, and its converse, with another."""
        if (tighter := self.label(v, w) & label) != self.label(v, w):
            self.arcs[v][w], self.arcs[w][v] = tighter, allen.converse(tighter)

    @property
    def has_empty_label(self) -> bool:
        """Whether some pair has no relation left."""
        return any(not label for _, _, label in self)

    def precedence_graph(self) -> nx.DiGraph[int]:
        """An edge from v to w wherever v cannot be after w."""
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(range(len(self)))
        graph.add_edges_from((v, w) for v, w, label in self if not label & AFTER)
        return graph

    def condensed(self) -> tuple[list[int], PointNetwork]:
        """The component of each point, and a network with one point for each component.

        Points on a cycle of the precedence graph must coincide. The network is consistent
        just if no label of the condensed one is empty.
        """
        components = sorted(nx.strongly_connected_components(self.precedence_graph()), key=min)
        component_of = [0] * len(self)
        for number, component in enumerate(components):
            for point in component:
                component_of[point] = number
        condensed = PointNetwork(len(components))
        for v, w, label in self:
            condensed.restrict(component_of[v], component_of[w], label)
        return component_of, condensed


class Translation:
    """Numbers the points and endpoints of a base; `ends[i]` has those of variable i."""

    def __init__(self, labels: Labels) -> None:
        self.labels, self.size = labels, 0
        self.ends: list[dict[Part, int]] = []
        for part in labels.parts:
            sides = (Part.START, Part.END) if part is Part.WHOLE else (Part.START,)
            self.ends.append({side: self.size + side for side in sides})
            self.size += len(sides)

    def to_points(self, chosen: Iterable[tuple[Pair, int]]) -> PointNetwork:
        """The point network that says the same as some pointisable labels."""
        network = PointNetwork(self.size)
        for ends in self.ends:
            if Part.END in ends:
                network.restrict(ends[Part.START], ends[Part.END], BEFORE)
        for (i, j), label in chosen:
            if label not in classes.pointisable():
                raise self._not_pointisable(i, j, label)
            for (a, v), (b, w) in product(self.ends[i].items(), self.ends[j].items()):
                network.restrict(v, w, project(label, a, b))
        return network

    def to_label(self, network: PointNetwork, i: int, j: int) -> int:
        """The basic relations of two variables that fit the labels of their endpoints."""
        label = EQUALS if i == j else allen.ALL
        for (a, v), (b, w) in product(self.ends[i].items(), self.ends[j].items()):
            label &= lift(network.label(v, w), a, b)
        return label

    def _not_pointisable(self, i: int, j: int, label: int) -> InvalidInput:
        names, parts = self.labels.names, self.labels.parts
        relation = from_mask(project(label, parts[i], parts[j]))
        return InvalidInput(
            f"this algorithm takes only pointisable relations, and {relation} between "
            f"{names[i]!r} and {names[j]!r} is not one"
        )
