"""Whether there is a solution.

The chordal network decides ORD-Horn relations and refutes many others. The endpoint graph takes
over where that cannot decide: with arbitrary relations, with numbers, and on a graph too wide to
triangulate. It keeps a solution, the witness, and repairs it locally; where that gives up, the
surroundings are solved afresh.
"""

from __future__ import annotations

from collections.abc import Callable

from reasoner.algebra.spans import BOTTOM, TOP, Cut
from reasoner.model.compound import Exclusion
from reasoner.model.constraint import (
    ARBITRARY,
    COMPOUND,
    DOMAIN_WITH_HOLES,
    POINTISABLE,
    Constraint,
    Term,
    node_of,
)
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.feeds import ASSUMED, ENDLESS, ChordalFeed, EndpointFeed
from reasoner.solver.problem import Problem


def is_consistent(problem: Problem) -> bool:
    """Whether there is a solution. If not, `problem.core` holds constraints that contradict."""
    if problem.verdict is None:
        chordal = None if problem.metric_count else triangulated(problem)
        if chordal is not None and not chordal.propagate():
            _refute(problem, chordal.explain())
        elif chordal is not None and not (
            problem.class_counts[ARBITRARY] or problem.class_counts[COMPOUND]
        ):
            problem.verdict = True
        else:
            core = _repair_witness(problem)
            if core is None:
                problem.verdict = True
            else:
                _refute(problem, core)
    return bool(problem.verdict)


def survives_propagation(problem: Problem) -> bool:
    """False if a contradiction shows without a search."""
    chordal = None if problem.metric_count else triangulated(problem)
    feed = chordal or problem.endpoint_feed()
    if feed.propagate():
        return True
    _refute(problem, problem.among(feed.explain()))
    return False


def _refute(problem: Problem, core: set[int]) -> None:
    problem.core, problem.verdict = core, False


def triangulated(problem: Problem) -> ChordalFeed | None:
    """The chordal network, up to date but not propagated; None if the graph is too wide."""
    size = len(problem.constraints)
    if size >= problem.too_wide_from:
        return None
    if problem.chordal is None:
        problem.chordal = ChordalFeed(problem.constraints.values())
    feed = problem.chordal
    edge_limit = tuning.FREE_EDGES + tuning.EDGES_PER_ITEM * (size + len(problem.variables))
    if feed.triangulate(edge_limit, tuning.WIDTH) and (
        feed.engine.edges_added() <= tuning.FREE_EDGES + tuning.UPKEEP_PER_FACT * feed.facts_added
    ):
        problem.too_wide_from = float("inf")
        return feed
    problem.discard_chordal()
    problem.too_wide_from = size // 2
    return None


def labelled(problem: Problem) -> ChordalFeed | None:
    """The propagated chordal network, where that is what decides these constraints."""
    chordal = None if problem.metric_count else triangulated(problem)
    return chordal if chordal is not None and chordal.propagate() else None


def witness(problem: Problem) -> EndpointFeed:
    """The endpoint graph with a solution in it. The constraints must be consistent."""
    core = _repair_witness(problem)
    assert core is None and problem.endpoints is not None
    return problem.endpoints


def window(problem: Problem, point: Term, side: int) -> Cut:
    """The cut below (side 0) or above (side 1) the times that the bounds leave to a point."""
    if not problem.anchored_count:
        return TOP if side else BOTTOM
    return witness(problem).window(node_of(point), side)


def refutation(problem: Problem, trials: list[Constraint]) -> set[int] | None:
    """Constraints that contradict the trials, with those; or None, and the witness fits them."""
    witness(problem)
    try:
        problem.try_out(trials)
        return _repair_witness(problem)
    finally:
        problem.withdraw_trials()


def allows(problem: Problem, trials: list[Constraint]) -> bool:
    """Whether some solution satisfies the trials too; if so, it becomes the witness."""
    return refutation(problem, trials) is None


def allows_nearby(problem: Problem, trials: list[Constraint]) -> bool:
    """Whether a local repair of the witness is enough to satisfy the trials too."""
    feed = witness(problem)
    try:
        problem.try_out(trials)
        return bool(feed.solve(tuning.PATIENCE))
    finally:
        problem.withdraw_trials()
        feed.engine.abandon_moves()


def bounds_allow(problem: Problem, trials: list[Constraint]) -> bool:
    """False if the trials close a cycle of bounds."""
    feed = problem.endpoint_feed()
    try:
        problem.try_out(trials)
        return feed.propagate()
    finally:
        problem.withdraw_trials()
        feed.engine.abandon_moves()


def _repair_witness(problem: Problem) -> set[int] | None:
    """None once the witness is a solution; otherwise constraints that contradict."""
    feed = problem.endpoint_feed()
    grades, patience = problem.class_counts, 0
    # Domains and != alone may be a tractable class, on which no search is to be spent.
    if problem.disjunctive_count and (
        problem.disjunctive_count > grades[POINTISABLE] + grades[DOMAIN_WITH_HOLES]
    ):
        patience = tuning.PATIENCE + len(problem.constraints) // tuning.CONSTRAINTS_PER_BACKTRACK
    may_leap = problem.disjunctive_count > 0 and _suits_a_leap(problem)
    outcome = feed.solve(patience, _steps_before_a_leap(problem) if may_leap else ENDLESS)
    if outcome is None and may_leap and feed.is_out_of_steps():
        feed.leap()
        outcome, may_leap = feed.solve(patience), False
    if outcome is not None:
        return None if outcome else problem.among(feed.explain())
    try:
        return _solve_by_parts(problem, feed, patience, may_leap)
    finally:
        feed.forget_assumptions()


def _suits_a_leap(problem: Problem) -> bool:
    return problem.metric_count > 0 and len(problem.variables) >= tuning.SMALLEST_LEAP


def _steps_before_a_leap(problem: Problem) -> int:
    """A leap costs the whole problem, so other means must first have cost about as much."""
    return tuning.STEPS_BEFORE_A_LEAP * (len(problem.constraints) + len(problem.variables))


def _solve_by_parts(
    problem: Problem, feed: EndpointFeed, patience: int, may_leap: bool
) -> set[int] | None:
    """Solve the trouble's surroundings afresh and assume the result; widen until it fits."""
    from reasoner.solver.methods.parts import independent_parts
    from reasoner.solver.strategy.parts import settle

    solved: dict[frozenset[Constraint], Callable[[], None] | set[int]] = {}
    troubled: set[int] = set()
    reach = tuning.FIRST_REACH
    while True:
        troubled |= problem.among(feed.explain())
        feed.forget_assumptions()
        feed.propagate()
        reach = max(reach, 2 * feed.engine.count_suspects())  # all of a bulk load at once
        nearby = _surroundings(problem, feed, troubled, reach)
        if may_leap and tuning.STEPS_OF_SOLVING * len(nearby) > _steps_before_a_leap(problem):
            may_leap = False
            if feed.leap() and feed.solve(patience):
                return None
            feed.propagate()
        for part in independent_parts(nearby):
            key = frozenset(part)
            if key not in solved:
                solved[key] = settle(problem, part)
            bring_in = solved[key]
            if isinstance(bring_in, set):
                return bring_in
            bring_in()
        outcome = feed.solve(patience)
        if outcome:
            return None
        if outcome is False and ASSUMED not in feed.explain():
            return problem.among(feed.explain())
        # A move on a full resource can push all the rest along, and each round then costs as much.
        reach = min((8 if feed.watcher else 2) * reach, 1 << 60)


def _surroundings(
    problem: Problem, feed: EndpointFeed, troubled: set[int], reach: int
) -> list[Constraint]:
    """About `reach` constraints around some others. A large exclusion shows only its near part."""
    constraints = [problem.constraints[id] for id in sorted(troubled)]
    if not feed.watcher:
        return problem.around(variables_of(constraints), reach + len(troubled))
    others = variables_of(c for c in constraints if not isinstance(c, Exclusion))
    trouble, count = {variable.index for variable in others}, reach // tuning.REACH_A_NEIGHBOUR
    focused = {c: feed.watcher.focus(c, trouble, count) for c in constraints}
    seeds = variables_of(focused.values())
    nearby = problem.around(seeds, reach + len(troubled) + tuning.REACH_A_MEMBER * len(seeds))
    near = {variable.index for variable in seeds}
    return [focused.get(c) or feed.watcher.focus(c, near, count) for c in nearby]
