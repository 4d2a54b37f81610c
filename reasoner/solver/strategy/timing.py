"""How to find what the solutions leave of a time, or of a difference. There must be a solution."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextvars import Context
from functools import partial
from typing import Any

from reasoner.algebra import spans
from reasoner.algebra.allen import AFTER, BEFORE, EQUALS
from reasoner.algebra.endpoints import START, Part
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Spans
from reasoner.algebra.sums import moved
from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline, paced
from reasoner.solver import tuning
from reasoner.solver.constraint import ORIGIN, Term, Variable, has_steps, node_of
from reasoner.solver.lags import Tell
from reasoner.solver.methods import bounds
from reasoner.solver.methods.earliest import earliest_solution
from reasoner.solver.problem import MODE, Problem
from reasoner.solver.renumbering import Renumbering, variables_of
from reasoner.solver.strategy import deciding, reading
from reasoner.solver.strategy.surroundings import disjunctive_island, islands_of, part_around
from reasoner.solver.strategy.vicinity import local_answer
from reasoner.solver.trials import trial_differences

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
        problem, trial_differences(p[0], q[0], (node_of(p), node_of(q), possible))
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
    if not problem.anchored_count:
        return TOP if side else BOTTOM
    island = disjunctive_island(problem, (point,)) if problem.disjunctive_count else None
    if island and island.is_anchored:
        from reasoner.solver.methods.optimum import extreme

        if cut := local_answer(problem, [point], island, partial(bound, side=side, tell=None)):
            return cut
        with part_around(problem, [point], island) as part:
            if part:
                if tell and part.copies:
                    tell = _told_of_the_whole(problem, part.copies, tell)
                return extreme(part.problem, part.terms[0], side, part.constraints, tell)
    return deciding.witness(problem).window(node_of(point), side)


def _told_of_the_whole(problem: Problem, copies: dict[Variable, Variable], tell: Tell) -> Tell:
    """Have each solution of a part completed, if it is wanted, to one of the whole problem."""

    def completed(find: Callable[[], dict[int, Exact]]) -> dict[int, Exact]:
        times = find()
        pins = [
            trial_differences(ORIGIN, variable, (0, node, spans.only(times[twin])))
            for variable, copy in copies.items()
            for node, twin in zip(variable.nodes, copy.nodes, strict=True)
        ]
        return Context().run(earliest_solution, problem, False, pins)  # past the deadline

    return lambda best, bound, find: tell(best, bound, partial(completed, find))


def times(problem: Problem) -> Mapping[int, Spans]:
    """The feasible times of every node."""
    windows = bounds.Windows(deciding.witness(problem))
    if problem.disjunctive_count and problem.anchored_count:
        islands, done = islands_of(problem), set[Variable]()
        for variable in paced(problem.variables.values()):
            island = islands.island_of(variable)
            if island.disjunctions and island.is_anchored and variable not in done:
                done.update(_narrow_island(problem, variable, windows))
    return windows


def _narrow_island(problem: Problem, member: Variable, windows: bounds.Windows) -> list[Variable]:
    """Give the windows the exact times of all that is connected to a variable, and list those."""
    from reasoner.solver.methods.cells import times_by_cells, times_by_gaps

    deciding.witness(problem)
    constraints = problem.around([member])
    variables = list(dict.fromkeys([member, *variables_of(constraints)]))
    loose = [
        (v, node)
        for v in variables
        for node in v.nodes
        if windows[node][0][0][0] != windows[node][0][1][0]
    ]
    if not loose or not any(constraint.is_disjunctive for constraint in constraints):
        return variables
    local = Renumbering(variables)
    small = Problem.of(constraints, local)
    by_cells: dict[int, Spans] | None
    try:
        if len(variables) <= tuning.SHARED_CELLS and not has_steps(constraints):
            by_cells = times_by_gaps(small)
        else:
            by_cells = times_by_cells(small, min(tuning.MOST_CELLS, 2 * len(loose)))
    finally:
        problem.count(small.work())
    for variable, node in loose:
        check_deadline()
        if by_cells is not None:
            windows.narrowed[node] = by_cells[local.node(node)]
        elif node & 1 and (length := _fixed_length(problem, node)):
            windows.narrowed[node] = moved(windows[node - 1], length)
        else:
            windows.narrowed[node] = extent(problem, _ZERO, (variable, Part(node & 1)))
    return variables


def _fixed_length(problem: Problem, end: int) -> Exact | None:
    (least, _), (most, _) = bounds.extent(deciding.witness(problem), end - 1, end)
    return least if least == most and not isinstance(least, float) else None
