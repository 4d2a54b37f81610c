"""Search in the full interval algebra, with the point algebra as its test."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from reasoner.algebra import classes
from reasoner.knowledge import KnowledgeBase
from reasoner.reference.checks import check_choice
from reasoner.reference.labels import Labels
from reasoner.reference.search import Search
from reasoner.reference.solved import Solved
from reasoner.reference.van_beek.feasible import Feasible, FeasibleRelations
from reasoner.reference.van_beek.points import PointNetwork, Translation
from reasoner.reference.van_beek.scenario import place

PIECES = ("pointisable", "singletons")


@dataclass(frozen=True)
class Backtracked(Solved):
    """`nodes` counts the pieces tried, each of which costs one test of consistency."""

    nodes: int


def _refinements(translation: Translation, pieces: str, search: Search) -> Iterator[PointNetwork]:
    """Each consistent choice of a piece for every label."""
    check_choice("pieces", pieces, PIECES)
    labels = translation.labels
    # The paper's order: all the edges among the first variables before any to the next.
    edges = sorted(labels.given, key=lambda edge: edge[::-1])
    options = [
        labels.singletons(edge, labels.given[edge])
        if pieces == "singletons"
        else labels.split(edge, labels.given[edge], classes.pointisable)
        for edge in edges
    ]

    def network_of(chosen: list[int]) -> PointNetwork:
        return translation.to_points(zip(edges, chosen, strict=False))

    def choices(chosen: list[int]) -> list[int] | None:
        return options[len(chosen)] if len(chosen) < len(edges) else None

    def extend(chosen: list[int], piece: int) -> list[int] | None:
        _, condensed = network_of([*chosen, piece]).condensed()
        return None if condensed.has_empty_label else [*chosen, piece]

    if not labels.has_empty_label:
        yield from map(network_of, search.leaves(list[int](), choices, extend))


def backtrack(
    kb: KnowledgeBase,
    pieces: str = "pointisable",
    *,
    timeout: float | None = None,
    max_nodes: int | None = None,
) -> Backtracked:
    """Solve a qualitative base by choosing a piece of each label (van Beek 1990, figure 6).

    `pieces` is pointisable, for the largest relations that points can say, or singletons.

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([("a", "b|m|o", "b"), ("a", "d", "c"), ("c", "o", "b")])
    >>> backtrack(kb).consistent, backtrack(kb).nodes
    (True, 3)
    """
    translation, search = Translation(Labels(kb)), Search(timeout, max_nodes)
    network = next(_refinements(translation, pieces, search), None)
    return Backtracked(None if network is None else place(translation, network), search.nodes)


def feasible_by_backtracking(
    kb: KnowledgeBase, *, timeout: float | None = None, max_nodes: int | None = None
) -> FeasibleRelations:
    """The feasible relations of any qualitative base: the union over its pointisable refinements.

    Van Beek 1990, last section. It is practical only where few labels need splitting.

    >>> kb = KnowledgeBase()
    >>> _ = kb.add_all([("a", "meets|met_by", "b"), ("b", "equals", "c")])
    >>> feasible_by_backtracking(kb).network["a", "c"]
    Relation('meets|met_by')
    """
    translation, search = Translation(Labels(kb)), Search(timeout, max_nodes)
    feasible = Feasible(translation, search.deadline)
    for network in _refinements(translation, "pointisable", search):
        feasible.add(network)
    return feasible.result()
