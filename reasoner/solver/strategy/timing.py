"""How to find what the solutions leave of a time, or of a difference. There must be a solution."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import Context
from functools import partial
from typing import Any

from reasoner.algebra import spans
from reasoner.algebra.allen import AFTER, BEFORE, EQUALS
from reasoner.algebra.endpoints import START
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Spans
from reasoner.algebra.values import Exact
from reasoner.model.assumptions import assumed_differences
from reasoner.model.constraint import ORIGIN, Term, Variable, node_of
from reasoner.model.lags import Tell
from reasoner.solver.methods import bounds
from reasoner.solver.methods.earliest import earliest_solution
from reasoner.solver.problem import MODE, Problem
from reasoner.solver.strategy import deciding, reading
from reasoner.solver.strategy.surroundings import disjunctive_island, part_around
from reasoner.solver.strategy.vicinity import local_answer

_ZERO: Term = ORIGIN, START
_SIGNS = {AFTER: (BOTTOM, (0, 0)), EQUALS: ((0, 0), (0, 1)), BEFORE: ((0, 1), TOP)}


def hull(problem: Problem, p: Term, q: Term) -> Spans:
    """The values of `q - p` that the bounds leave."""
    feed = problem.endpoint_feed()
    return spans.plain([bounds.extent(feed, node_of(p), node_of(q))]) if feed.propagate() else ()


def extent(problem: Problem, p: Term, q: Term) -> Spans:
    """The values of `q - p` in all solutions."""
    if p == q:
        return spans.plain([_SIGNS[EQUALS]])
    is_absolute = not (p[0].index and q[0].index)
    if problem.traced is not None:
        problem.traced.add(MODE)
    if is_absolute and not problem.anchored_count:
        return EVERYTHING
    if not problem.metric_count:
        return _by_order(problem, p, q)
    low, high = bounds.extent(deciding.witness(problem), node_of(p), node_of(q))
    island = None if low[0] == high[0] else disjunctive_island(problem, (p, q))
    if island and is_absolute and not island.is_anchored:
        return EVERYTHING
    if island and not island.is_metric:
        return _by_order(problem, p, q)
    if island:
        from reasoner.solver.strategy.extents import disjunctive_extent

        if (values := local_answer(problem, [p, q], island, extent)) is not None:
            return values
        with part_around(problem, [p, q], island) as part:
            if part:
                return disjunctive_extent(
                    part.problem, part.terms[0], part.terms[1], part.constraints
                )
    return ((low, high, None),)


def may_differ(problem: Problem, p: Term, allowed: Spans, q: Term) -> bool:
    """Whether `q - p` has any of some values in a solution."""
    low, high = bounds.extent(deciding.witness(problem), node_of(p), node_of(q))
    if low[0] == high[0]:
        return spans.locate(allowed, low)[0]
    possible = spans.meet(allowed, ((low, high, None),))
    if not possible or possible == ((low, high, None),) or not disjunctive_island(problem, (p, q)):
        return bool(possible)
    return reading.allows(
        problem, assumed_differences(p[0], q[0], (node_of(p), node_of(q), possible))
    )


def known_times(problem: Problem, nodes: list[int]) -> list[Exact] | None:
    """The times of some nodes, if bounds leave each just one."""
    if not problem.anchored_count:
        return None
    feed = deciding.witness(problem)
    times: list[Any] | None = feed.reads().pinned_times(nodes)
    return times if times is None or feed.scale == 1 else list(map(feed.exact, times))


def _by_order(problem: Problem, p: Term, q: Term) -> Spans:
    """With no numbers, a solution can be stretched at will, and only the sign is constrained."""
    mask = reading.relations(problem, p, BEFORE | EQUALS | AFTER, q, False)
    return spans.plain(piece for relation, piece in _SIGNS.items() if mask & relation)


def bound(problem: Problem, point: Term, side: int, tell: Tell | None) -> Cut:
    """The cut below (side 0) or above (side 1) the feasible times of a point."""
    is_open = problem.anchored_count and problem.disjunctive_count
    island = disjunctive_island(problem, (point,)) if is_open else None
    if island and island.is_anchored:
        from reasoner.solver.methods.optimum import extreme

        if cut := local_answer(problem, [point], island, partial(bound, side=side, tell=None)):
            return cut
        with part_around(problem, [point], island) as part:
            if part:
                if tell and part.copies:
                    tell = _told_of_the_whole(problem, part.copies, tell)
                return extreme(part.problem, part.terms[0], side, part.constraints, tell)
    return deciding.window(problem, point, side)


def _told_of_the_whole(problem: Problem, copies: dict[Variable, Variable], tell: Tell) -> Tell:
    """Have each solution of a part completed, if it is wanted, to one of the whole problem."""

    def completed(find: Callable[[], dict[int, Exact]]) -> dict[int, Exact]:
        times = find()
        pins = [
            assumed_differences(ORIGIN, variable, (0, node, spans.only(times[twin])))
            for variable, copy in copies.items()
            for node, twin in zip(variable.nodes, copy.nodes, strict=True)
        ]
        return Context().run(earliest_solution, problem, False, pins)  # past the deadline

    return lambda best, bound, find: tell(best, bound, partial(completed, find))
