"""All feasible relations of a pointisable network, with no search."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from itertools import product

from reasoner.algebra import allen
from reasoner.deadline import Deadline
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.network import Network
from reasoner.reference.labels import Labels, Matrix
from reasoner.reference.paths import Revision, pc_vb
from reasoner.reference.van_beek.points import (
    AT_LEAST,
    AT_MOST,
    DIFFERENT,
    PointNetwork,
    Translation,
)


@dataclass(frozen=True)
class FeasibleRelations:
    """The minimal network, in which every label is empty if the base is inconsistent.

    `revisions` counts paths revised; `subgraph_tests`, the triples tried as forbidden subgraphs.
    """

    consistent: bool
    network: Network
    revisions: int
    subgraph_tests: int


@cache
def _compose(first: int, second: int) -> int:
    return allen.compose(first, second, True, True, True)


class Feasible:
    """Gathers in `matrix` the feasible relations of each point network that it is given."""

    def __init__(self, translation: Translation, deadline: Deadline) -> None:
        self._translation, self._deadline = translation, deadline
        self.matrix: Matrix = [[0] * len(translation.ends) for _ in translation.ends]
        self.consistent = False
        self.revisions = self.subgraph_tests = 0

    def add(self, network: PointNetwork) -> None:
        """Make the network minimal, and take in its labels if it is consistent."""
        if not network.has_empty_label and self._close(network):
            self._find_subgraphs(network)
            self.consistent = True
            for i, j in product(range(len(self.matrix)), repeat=2):
                self.matrix[i][j] |= self._translation.to_label(network, i, j)

    def _close(self, network: PointNetwork) -> bool:
        def revise(i: int, k: int, j: int) -> Revision:
            self._deadline.check()
            self.revisions += 1
            old = network.label(i, j)
            new = old & _compose(network.label(i, k), network.label(k, j))
            if new == old:
                return Revision.UNCHANGED
            network.restrict(i, j, new)
            return Revision.TIGHTENED if new else Revision.EMPTIED

        return pc_vb(len(network), revise)

    def _find_subgraphs(self, network: PointNetwork) -> None:
        """If two points that differ both lie from s to t, then s < t. Paths do not show this."""
        later, earlier, other = (
            [{w for w, label in arcs.items() if label == wanted} for arcs in network.arcs]
            for wanted in (AT_MOST, AT_LEAST, DIFFERENT)
        )
        for v in range(len(network)):
            self._deadline.check()
            for s, t in product(earlier[v], later[v]) if other[v] else ():
                self.subgraph_tests += 1
                if later[s] & other[v] & earlier[t]:
                    network.restrict(s, t, allen.BEFORE)

    def result(self) -> FeasibleRelations:
        """All that was gathered."""
        network = self._translation.labels.network(self.matrix)
        return FeasibleRelations(self.consistent, network, self.revisions, self.subgraph_tests)


def feasible_relations(kb: KnowledgeBase, *, timeout: float | None = None) -> FeasibleRelations:
    """Path consistency, then forbidden subgraphs, on a pointisable base (van Beek 1990, figure 4).

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([(x, "<=", y) for x, y in ["sv", "sw", "vt", "wt"]] + [("v", "!=", "w")])
    >>> feasible_relations(kb).network["s", "t"]
    Relation('before')
    """
    labels = Labels(kb)
    translation = Translation(labels)
    feasible = Feasible(translation, Deadline(timeout))
    feasible.add(translation.to_points(labels.given.items()))
    return feasible.result()
