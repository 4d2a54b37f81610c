"""Augmented networks: points with relations between them and a domain each, and arc consistency."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise

import networkx as nx

from reasoner.algebra.endpoints import Part
from reasoner.algebra.ranges import Ranges, from_spans, spans_of
from reasoner.errors import InvalidInput
from reasoner.knowledge import KnowledgeBase
from reasoner.reference.agenda import Agenda
from reasoner.reference.bounds import ANY_TIME, distances, pieces_of, unit_of_times, written_out
from reasoner.reference.checks import check_choice
from reasoner.reference.labels import Labels
from reasoner.reference.meiri.translations import distances_for
from reasoner.reference.van_beek.points import DIFFERENT, Translation

ALGORITHMS = ("ac3", "dac", "2dac", "4dac")


class AugmentedNetwork:
    """A base of points, read from its `relate` and `at` facts."""

    def __init__(self, kb: KnowledgeBase) -> None:
        labels = Labels(kb, takes=("relate", "at"))
        if Part.WHOLE in labels.parts:
            interval = labels.names[labels.parts.index(Part.WHOLE)]
            raise InvalidInput(f"an augmented network has only points, and {interval!r} is not one")
        self.names, self.unit = labels.names, unit_of_times(kb)
        self.relations = Translation(labels).to_points(labels.given.items())
        self.domains = [ANY_TIME] * len(self.names)
        for _, point, ranges in distances(kb):
            self.domains[labels.index[point]] &= ranges
        self.domains = [written_out(domain) for domain in self.domains]
        self.revisions = 0

    @property
    def is_nonempty(self) -> bool:
        """Whether every domain and every relation has something left."""
        return all(self.domains) and not self.relations.has_empty_label

    def shown(self, domain: Ranges) -> Ranges:
        """A domain in the unit of the base."""
        return from_spans(spans_of(domain), self.unit)

    def revise(self, i: int, j: int) -> bool:
        """Keep the values of i that some value of j supports. True if any went."""
        self.revisions += 1
        old = self.domains[i]
        self.domains[i] &= self.domains[j] + distances_for(self.relations.label(j, i))
        return self.domains[i] != old

    def ac3(self) -> None:
        """Revise arcs until none changes a domain."""
        agenda = Agenda((i, j) for i, j, _ in self.relations)
        for k, m in agenda:
            if self.revise(k, m):
                agenda.extend((i, k) for i in self.relations.arcs[k] if i != m)

    def dac(self, order: list[int]) -> None:
        """Give each value a support in every later neighbour, in one pass from the back."""
        position = {point: at for at, point in enumerate(order)}
        for i in reversed(order):
            for j in self.relations.arcs[i]:
                if position[j] < position[i]:
                    self.revise(j, i)

    def sweep(self, passes: int) -> list[int]:
        """DAC along a topological order and back, in turns. Returns that order."""
        try:
            order = list(nx.topological_sort(self.relations.precedence_graph()))
        except nx.NetworkXUnfeasible:
            raise InvalidInput(
                "this algorithm takes only acyclic networks, and here <, <= and = form a cycle; "
                "apply it to the base of reduced_network"
            ) from None
        for turn in range(passes):
            self.dac(order[::-1] if turn % 2 else order)
        return order

    def check_convex(self) -> None:
        """Refuse `!=`."""
        for i, j, label in self.relations:
            if label == DIFFERENT:
                raise InvalidInput(
                    f"this algorithm takes only convex relations, not {self.names[i]!r} != "
                    f"{self.names[j]!r}"
                )

    def check_almost_single(self) -> None:
        """Refuse a domain that is more than one range with single values left out."""
        for name, domain in zip(self.names, self.domains, strict=True):
            if any(high[0] != low[0] for (_, high), (low, _) in pairwise(pieces_of(domain))):
                raise InvalidInput(
                    "this algorithm takes only domains of one range, less some single values; "
                    f"that of {name!r} is {self.shown(domain)}"
                )


@dataclass(frozen=True)
class ArcConsistency:
    """`consistent` says that nothing became empty; `revisions` counts the arcs revised."""

    consistent: bool
    domains: dict[Hashable, Ranges]
    revisions: int


def arc_consistency(kb: KnowledgeBase, algorithm: str = "ac3") -> ArcConsistency:
    """Narrow the domains of a base of points (Meiri 1996, figures 7, 8, 15 and 21).

    `ac3` takes any such base. The others need an acyclic one: `dac` makes a single pass, `2dac`
    reaches arc consistency if there is no `!=`, and `4dac` if each domain is one range less some
    single values.

    >>> kb = KnowledgeBase()
    >>> _ = kb.at("p", "[0, 2] | [6, 9]"), kb.at("q", "[1, 5]"), kb.relate("q", "<", "p")
    >>> arc_consistency(kb, "2dac").domains
    {'p': Ranges('(1, 2] | [6, 9]'), 'q': Ranges('[1, 5]')}
    """
    check_choice("algorithm", algorithm, ALGORITHMS)
    network = AugmentedNetwork(kb)
    if algorithm == "2dac":
        network.check_convex()
    elif algorithm == "4dac":
        network.check_almost_single()
    if network.is_nonempty:
        if algorithm == "ac3":
            network.ac3()
        else:
            network.sweep({"dac": 1, "2dac": 2, "4dac": 4}[algorithm])
    domains = dict(zip(network.names, map(network.shown, network.domains), strict=True))
    return ArcConsistency(network.is_nonempty, domains, network.revisions)
