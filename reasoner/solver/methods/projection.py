"""A large problem with few disjunctions, as a small one on the variables that matter.

Times for a few nodes extend to all under simple bounds exactly when they respect the longest paths
among those few. So the disjunctions, with those paths between their nodes and the ones asked about,
have the same solutions there as the whole problem.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from reasoner.algebra.spans import BOTTOM, TOP, Piece
from reasoner.deadline import check_deadline
from reasoner.model.assumptions import assumed_differences
from reasoner.model.constraint import ORIGIN, Constraint, Variable
from reasoner.solver.feeds import EndpointFeed
from reasoner.solver.methods import bounds


def projection(
    feed: EndpointFeed,
    asked: Iterable[Variable],
    terminals: list[Variable],
    disjunctions: Iterable[Constraint],
) -> list[Constraint] | None:
    """The small problem's constraints; None if no path joins what is asked to a disjunction.

    `terminals` are the variables of the disjunctions, each of whose nodes gets trees.
    """
    reads, roots = feed.reads(), {node: v for v in terminals for node in v.nodes}
    others = {node: v for v in asked for node in v.nodes if node not in roots}
    owners = {0: ORIGIN, **roots, **others}
    extents: dict[tuple[int, int], Piece] = {}

    def from_root(root: int, node: int) -> bool:
        check_deadline()
        low, high = (
            bounds.cut_of(reads.rooted_gap(root, side, node), side, feed.scale) for side in (0, 1)
        )
        extents[root, node] = low, high
        return (low, high) != (BOTTOM, TOP)

    is_joined = [from_root(root, node) for root in roots for node in others]
    if not any(is_joined) and not any(variable in terminals for variable in asked):
        return None
    for root, node in [*combinations(roots, 2), *((0, node) for node in (*roots, *others))]:
        from_root(root, node)
    for pair in combinations(others, 2):
        extents[pair] = bounds.extent(feed, *pair)
    paths = [
        assumed_differences(owners[earlier], owners[later], (earlier, later, ((low, high, None),)))
        for (earlier, later), (low, high) in extents.items()
        if (low, high) != (BOTTOM, TOP)
    ]
    return [*disjunctions, *paths]
