"""All times of some nodes, from partial-order schedules: see `engine/search/enumeration.h`."""

from __future__ import annotations

from reasoner import limits, progress
from reasoner.algebra.spans import BOTTOM, TOP, Cut, Spans
from reasoner.deadline import check_deadline
from reasoner.errors import TooLarge
from reasoner.model.constraint import node_of
from reasoner.solver.engines.witness import witness
from reasoner.solver.methods.cdcl import counted, search_for
from reasoner.solver.subproblem import Subproblem


def values(part: Subproblem) -> Spans | None:
    """The times of the second term. The first is the origin."""
    node = node_of(part.terms[1])
    found = times(part, [node], False)
    return None if found is None else found[node]


def times(part: Subproblem, nodes: list[int], is_hull: bool) -> dict[int, Spans] | None:
    """None for what is out of reach: numbers past 58 bits, and long stepped ranges."""
    search = search_for(part)

    def poll(done: int) -> None:
        check_deadline()
        progress.count(done, len(nodes))

    def cut(rank: int) -> Cut:  # the one below a rank
        return search.exact(rank >> 1), rank & 1

    try:
        search.hold(part.constraints, witness(part.problem).time, needs_midpoints=True)
        if search.has_unlisted_holes:
            return None
        with counted(part.problem, search):
            found = search.engine.enumerate(nodes, search.grain // 2, is_hull, poll)
    except OverflowError:
        part.problem.searches.remove(search)
        return None
    if any(len(ranges) > limits.RANGES_IN_A_RESULT for ranges in found):
        raise TooLarge(f"the result has more than {limits.RANGES_IN_A_RESULT} separate ranges")
    return {
        node: tuple(
            (BOTTOM if low is None else cut(low), TOP if high is None else cut(high + 1), None)
            for low, high in ranges
        )
        for node, ranges in zip(nodes, found, strict=True)
    }
