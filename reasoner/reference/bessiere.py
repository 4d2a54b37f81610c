"""Four path consistency algorithms and three ways to revise a path.

C. Bessière, "A simple way to improve path consistency processing in interval algebra networks",
AAAI 1996.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from itertools import combinations, permutations

from reasoner.algebra import allen
from reasoner.deadline import Deadline
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.network import Network
from reasoner.reference.checks import check_choice
from reasoner.reference.labels import Labels, Matrix, composed_with_each, members_of, put
from reasoner.reference.paths import Revise, Revision, pc2, pc_vb

# One look-up reads one entry of either: alpha composed with beta, or alpha's converse with beta.
_TABLE = [composed_with_each(alpha) for alpha in allen.BIT.values()]
_CONVERSE_TABLE = [composed_with_each(allen.converse(alpha)) for alpha in allen.BIT.values()]


class Reviser:
    """Tightens the label of (i, j) by the path through k, and counts the table's look-ups."""

    def __init__(self, matrix: Matrix, deadline: Deadline) -> None:
        self._matrix, self._deadline = matrix, deadline
        self.lookups = self.revisions = 0

    def revise(self, i: int, k: int, j: int) -> Revision:
        """Compose the two legs in full, then intersect."""
        first, second = self._matrix[i][k], self._matrix[k][j]
        if allen.ALL in (first, second):
            return Revision.UNCHANGED
        alphas, betas, composed = members_of(first), members_of(second), 0
        for alpha in alphas:
            row = _TABLE[alpha]
            for beta in betas:
                composed |= row[beta]
        self.lookups += len(alphas) * len(betas)
        return self._keep(i, j, self._matrix[i][j] & composed)

    def revise2(self, i: int, k: int, j: int) -> Revision:
        """Seek one support for each basic relation of (i, j), and stop at the first."""
        first, second = self._matrix[i][k], self._matrix[k][j]
        if allen.ALL in (first, second):
            return Revision.UNCHANGED
        alphas, supported, lookups = members_of(first), 0, 0
        for gamma in members_of(self._matrix[i][j]):
            for alpha in alphas:
                lookups += 1
                # If i alpha k and i gamma j, this entry holds what k can be to j.
                if _CONVERSE_TABLE[alpha][gamma] & second:
                    supported |= 1 << gamma
                    break
        self.lookups += lookups
        return self._keep(i, j, supported)

    def revise3(self, i: int, k: int, j: int) -> Revision:
        """`revise2` from the end whose leg has fewer relations to try."""
        if self._matrix[i][k].bit_count() < self._matrix[k][j].bit_count():
            return self.revise2(i, k, j)
        return self.revise2(j, k, i)

    def _keep(self, i: int, j: int, label: int) -> Revision:
        self._deadline.check()
        self.revisions += 1
        if label == self._matrix[i][j]:
            return Revision.UNCHANGED
        put(self._matrix, i, j, label)
        return Revision.TIGHTENED if label else Revision.EMPTIED


def pc1(size: int, revise: Revise) -> bool:
    """Sweep over every path until a whole sweep changes nothing."""
    changed = True
    while changed:
        changed = False
        for k, i, j in permutations(range(size), 3):
            outcome = revise(i, k, j)
            if outcome is Revision.EMPTIED:
                return False
            changed |= outcome is Revision.TIGHTENED
    return True


def pc_vk(size: int, revise: Revise) -> bool:
    """Vilain and Kautz's list of changed arcs, in which an arc may wait more than once."""
    arcs = deque(combinations(range(size), 2))
    while arcs:
        i, j = arcs.popleft()
        for k in range(size):
            for first, middle, last in ((i, j, k), (k, i, j)) if i != k != j else ():
                outcome = revise(first, middle, last)
                if outcome is Revision.EMPTIED:
                    return False
                if outcome is Revision.TIGHTENED:
                    arcs.append((first, last))
    return True


ALGORITHMS = {"pc1": pc1, "pc_vk": pc_vk, "pc_vb": pc_vb, "pc2": pc2}
REVISES = ("revise", "revise2", "revise3")


@dataclass(frozen=True)
class PathConsistency:
    """`consistent` says that no label became empty, which does not prove that there is a solution.

    If one did, `network` is as the algorithm left it. `revisions` counts the paths revised,
    other than those with a universal leg.
    """

    consistent: bool
    network: Network
    lookups: int
    revisions: int


def path_consistency(
    kb: KnowledgeBase,
    algorithm: str = "pc2",
    revise: str = "revise3",
    *,
    timeout: float | None = None,
) -> PathConsistency:
    """Close a qualitative base under composition (Bessière 1996, figures 1 and 2).

    `algorithm` is pc1, pc_vk, pc_vb or pc2; `revise` is revise, revise2 or revise3. All reach the
    same closure, at different costs.

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([("a", "overlaps|starts", "b"), ("b", "meets", "c")])
    >>> result = path_consistency(kb, algorithm="pc2", revise="revise3")
    >>> result.consistent, result.network["a", "c"], result.lookups
    (True, Relation('before'), 16)
    """
    check_choice("algorithm", algorithm, ALGORITHMS)
    check_choice("revise", revise, REVISES)
    labels = Labels(kb)
    matrix = labels.matrix()
    reviser = Reviser(matrix, Deadline(timeout))
    close = ALGORITHMS[algorithm]
    consistent = not labels.has_empty_label and close(len(matrix), getattr(reviser, revise))
    return PathConsistency(consistent, labels.network(matrix), reviser.lookups, reviser.revisions)
