"""One scenario of a pointisable network, with no search."""

from __future__ import annotations

from dataclasses import dataclass

import networkx as nx

from reasoner.knowledge import KnowledgeBase
from reasoner.queries.explanation import Solution
from reasoner.reference.labels import Labels
from reasoner.reference.solved import Solved
from reasoner.reference.van_beek.points import PointNetwork, Translation


@dataclass(frozen=True)
class PointScenario(Solved):
    """`arcs` counts the constrained pairs of points; each is looked at a fixed number of times."""

    arcs: int


def place(translation: Translation, network: PointNetwork) -> Solution | None:
    """Collapse the points that must coincide, and give the rest distinct times in order."""
    component_of, condensed = network.condensed()
    if condensed.has_empty_label:
        return None
    # Distinct times turn each <= into <, and satisfy each != unasked.
    order = nx.topological_sort(condensed.precedence_graph())
    time_of = {component: time for time, component in enumerate(order)}
    solution: Solution = {}
    for name, ends in zip(translation.labels.names, translation.ends, strict=True):
        start, *end = (time_of[component_of[point]] for point in ends.values())
        solution[name] = (start, end[0]) if end else start
    return solution


def point_scenario(kb: KnowledgeBase) -> PointScenario:
    """Solve a pointisable base by components and a topological sort (van Beek 1990, figure 1).

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([("p", "<=", "q"), ("q", "<=", "p"), ("q", "<=", "r")])
    >>> point_scenario(kb).solution
    {'p': 0, 'q': 0, 'r': 1}
    """
    labels = Labels(kb)
    translation = Translation(labels)
    network = translation.to_points(labels.given.items())
    return PointScenario(place(translation, network), sum(v <= w for v, w, _ in network))
