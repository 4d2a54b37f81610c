"""Triangulations, for those who want to look at one."""

from __future__ import annotations

from typing import NamedTuple

from reasoner import limits
from reasoner.deadline import paced
from reasoner.engine.allen import elimination_order
from reasoner.errors import TooLarge
from reasoner.model.constraint import Variable
from reasoner.solver.feeds import ChordalFeed
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding


class Triangulation(NamedTuple):
    """Each edge has its two ends, its lifted label, and whether it is fill."""

    edges: list[tuple[Variable, Variable, int, bool]]
    survives_propagation: bool


def triangulation(problem: Problem) -> Triangulation:
    """The maintained triangulation or, for a problem too wide to keep one, a fresh one."""
    feed = deciding.triangulated(problem)
    if feed is None:
        feed = ChordalFeed(problem.constraints.values())
        if not feed.triangulate(limits.TRIANGULATION_EDGES, limits.TRIANGULATION_WIDTH):
            raise TooLarge(
                f"the triangulation has cliques of over {limits.TRIANGULATION_WIDTH} variables or "
                f"over {limits.TRIANGULATION_EDGES} edges; queries work without it"
            )
    survives = bool(feed.engine.propagate()) and not feed.self_contradictions
    variables = problem.variables
    edges = [
        (variables[a], variables[b], label, fill)
        for a, b, label, fill in paced(feed.engine.edges())
    ]
    return Triangulation(edges, survives)


def min_fill_edges(size: int, edges: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The edges of a greedy triangulation of a graph on the vertices below `size`."""
    return elimination_order(size, edges)[1]
