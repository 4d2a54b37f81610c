"""What the solutions leave of a time, or of a difference. There must be a solution.

The STN's paths are exact unless a disjunction is connected to the question.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextvars import Context
from functools import partial

from reasoner import progress
from reasoner.algebra import spans
from reasoner.algebra.allen import AFTER, BEFORE, EQUALS
from reasoner.algebra.endpoints import START, Part
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Spans
from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline, paced
from reasoner.model.assumptions import assumed_differences, assumed_times
from reasoner.model.constraint import ORIGIN, Term, Variable, node_of
from reasoner.model.lags import Tell
from reasoner.solver import tasks
from reasoner.solver.components import Component, components_of, disjunctive_component
from reasoner.solver.engines.witness import witness
from reasoner.solver.methods.assumptions import allows_traced
from reasoner.solver.problem import MODE, Problem
from reasoner.solver.strategy import pairs
from reasoner.solver.subproblem import Subproblem

_SIGNS = {AFTER: (BOTTOM, (0, 0)), EQUALS: ((0, 0), (0, 1)), BEFORE: ((0, 1), TOP)}


def hull(problem: Problem, p: Term, q: Term) -> Spans:
    """The values of `q - p` that the bounds leave."""
    return spans.plain([tasks.hull(problem, p, q)]) if problem.stn_adapter().propagate() else ()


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
    witness(problem)
    low, high = tasks.hull(problem, p, q)
    component = None if low[0] == high[0] else disjunctive_component(problem, (p, q))
    if component is None:
        return ((low, high, None),)
    if is_absolute and not component.is_anchored:
        return EVERYTHING
    if not component.is_metric:
        return _by_order(problem, p, q)
    nearby: Spans | None = tasks.ask_nearby(problem, component, [p, q], extent)
    if nearby is not None:
        return nearby
    with _around(problem, component, [p, q]) as part:
        return tasks.values(part) if part.disjunctions else ((low, high, None),)


def bound(problem: Problem, point: Term, side: int, tell: Tell | None = None) -> Cut:
    """The cut below (side 0) or above (side 1) the feasible times of a point."""
    if not problem.anchored_count:
        return TOP if side else BOTTOM
    component = disjunctive_component(problem, (point,)) if problem.disjunctive_count else None
    if component and component.is_anchored:
        nearby: Cut | None = tasks.ask_nearby(
            problem, component, [point], partial(bound, side=side)
        )
        if nearby:
            return nearby
        with _around(problem, component, [point]) as part:
            if part.disjunctions:
                if tell and part.copies:
                    tell = _told_of_the_whole(problem, part.copies, tell)
                return tasks.optimise(part, side, tell)
    return tasks.window(problem, point, side)


def all_times(problem: Problem, is_hull: bool) -> Mapping[int, Spans]:
    """The feasible times of every node. A hull may have those between them too."""
    windows = tasks.windows(problem)
    if problem.disjunctive_count and problem.anchored_count:
        components, done = components_of(problem), set[Variable]()
        for variable in paced(problem.variables.values()):
            component = components.component_of(variable)
            if component.disjunctions and component.is_anchored and variable not in done:
                witness(problem)
                part = Subproblem(problem, problem.around([variable]))
                nodes = [node for v in part.variables for node in v.nodes]
                loose = [n for n in nodes if windows[n][0][0][0] != windows[n][0][1][0]]
                if loose and part.disjunctions:
                    windows.narrowed |= _times_in(part, loose, is_hull)
                done.update(part.variables)
    return windows


def _times_in(part: Subproblem, nodes: list[int], is_hull: bool) -> Mapping[int, Spans]:
    if simpler := tasks.simplify(part):
        with simpler:
            copies = [simpler.copy_of(node) for node in nodes]
            found = tasks.all_times(simpler, copies, is_hull)
        if found:
            return {node: found[copy] for node, copy in zip(nodes, copies, strict=True)}
    return tasks.all_times(part, nodes, is_hull) or dict(_one_by_one(part.problem, nodes, is_hull))


def _one_by_one(problem: Problem, nodes: list[int], is_hull: bool) -> Iterator[tuple[int, Spans]]:
    for done, node in enumerate(nodes):
        check_deadline()
        progress.count(done, len(nodes))
        point = problem.variables[node >> 1], Part(node & 1)
        if is_hull:
            yield node, ((bound(problem, point, 0), bound(problem, point, 1), None),)
        else:
            yield node, extent(problem, (ORIGIN, START), point)


def _around(problem: Problem, component: Component, terms: list[Term]) -> Subproblem:
    """What bears on some terms: a projection of their component, or else all of it."""
    if projected := tasks.project(problem, component, terms):
        return projected
    witness(problem)
    part = Subproblem(problem, problem.around(v for v, _ in terms), terms)
    if problem.traced is not None:
        problem.traced.update(variable.index for variable in part.variables)
    elif not part.disjunctions:
        problem.components = None  # retractions have split this one, so find them anew
    if part.disjunctions and (simpler := tasks.simplify(part)):
        return simpler
    # Most of a problem is better left in it, where it has a solution to start from.
    is_most = 2 * len(part.constraints) > len(problem.constraints)
    return part if is_most or not part.disjunctions else part.apart()


def may_differ(problem: Problem, p: Term, allowed: Spans, q: Term) -> bool:
    """Whether `q - p` has any of some values in a solution."""
    witness(problem)
    low, high = tasks.hull(problem, p, q)
    if low[0] == high[0]:
        return spans.locate(allowed, low)[0]
    possible = spans.meet(allowed, ((low, high, None),))
    if (
        not possible
        or possible == ((low, high, None),)
        or not disjunctive_component(problem, (p, q))
    ):
        return bool(possible)
    return allows_traced(
        problem, assumed_differences(p[0], q[0], (node_of(p), node_of(q), possible))
    )


def _by_order(problem: Problem, p: Term, q: Term) -> Spans:
    """With no numbers, a solution can be stretched at will, and only the sign is constrained."""
    mask = pairs.relations(problem, p, BEFORE | EQUALS | AFTER, q, False)
    return spans.plain(piece for relation, piece in _SIGNS.items() if mask & relation)


def _told_of_the_whole(problem: Problem, copies: dict[Variable, Variable], tell: Tell) -> Tell:
    """Have each solution of a part completed, if it is wanted, to one of the whole problem."""

    def completed(find: Callable[[], dict[int, Exact]]) -> dict[int, Exact]:
        times = find()
        pins = [
            assumed_times(variable, [(node, times[twin])])
            for variable, copy in copies.items()
            for node, twin in zip(variable.nodes, copy.nodes, strict=True)
        ]
        return Context().run(tasks.solution, problem, False, pins)  # past the deadline

    return lambda best, bound, find: tell(best, bound, partial(completed, find))
