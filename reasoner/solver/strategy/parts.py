"""How to solve from scratch a part on which repairing the witness gave up."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from reasoner.deadline import check_deadline, paced
from reasoner.model.compound import Compound
from reasoner.model.constraint import (
    ARBITRARY,
    CONVEX,
    DOMAIN_WITH_HOLES,
    GAP_WITH_HOLES,
    POINTISABLE,
    SIMPLE_BOUNDS,
    Constraint,
    Variable,
    has_steps,
)
from reasoner.model.lags import Lag, Model, ranks
from reasoner.model.renumbering import Renumbering, variables_of
from reasoner.solver import tuning
from reasoner.solver.feeds import EndpointFeed
from reasoner.solver.methods.domains import PointNetwork
from reasoner.solver.methods.learning import search_part
from reasoner.solver.methods.reduction import by_reduction
from reasoner.solver.problem import Problem
from reasoner.solver.strategy.orders import ordinal_share, solve_order

Answer: TypeAlias = Model | set[int]  # a solution, or the ids of constraints that contradict

_OF_POINTS_AND_GAPS = (CONVEX, POINTISABLE, SIMPLE_BOUNDS, DOMAIN_WITH_HOLES, GAP_WITH_HOLES)


def settle(problem: Problem, part: list[Constraint]) -> Callable[[], None] | set[int]:
    """What brings a solution into the endpoint graph, or the ids of constraints that contradict."""
    if not any(constraint.is_disjunctive for constraint in part):
        return lambda: None
    model = by_order(problem, part)
    if model is None:
        model = solve_part(problem, part)
    assert model is not None
    if isinstance(model, set):
        return model
    variables, feed = variables_of(part), problem.endpoint_feed()
    if all(c.class_ <= ARBITRARY for c in part) and _is_an_island(problem, part, variables):
        nodes = [node for variable in paced(variables) for node in variable.nodes]
        return partial(feed.engine.adopt, list(zip(nodes, ranks(model, nodes), strict=True)))
    return partial(feed.assume, _cell(part, model))


def by_order(problem: Problem, part: list[Constraint]) -> Answer | None:
    """The answer, if the searches on relations give it or all but a little of it."""
    if not (share := ordinal_share(part)):
        return None
    order = solve_order(problem, share)
    if isinstance(order, set) or len(share) == len(part):
        return order
    local = Renumbering(variables_of(part))
    copies = [local.constraint(constraint) for constraint in paced(part)]
    hint = [Lag(local.node(x), local.node(y), 0, strict) for x, y, _, strict in _cell(share, order)]
    model = _completed(problem, local.variables, copies, hint)
    return None if model is None else lambda node: model(local.node(node))


def _cell(part: list[Constraint], model: Model) -> list[Lag]:
    """The sides of disjunctions that a model takes: earliest first, so that each moves little."""
    lags = [lag for c in paced(part) if c.is_disjunctive for lag in c.implicant(model)]
    return sorted(lags, key=lambda lag: model(lag.earlier))


def solve_part(
    problem: Problem, part: list[Constraint], dead_ends: int | None = None
) -> Answer | None:
    """The answer; or None, if `dead_ends` is a number and the learning search needs more."""
    check_deadline()
    if _suits_a_special_method(part):
        local = Renumbering(variables_of(part))
        copies = [local.constraint(constraint) for constraint in paced(part)]
        found = _by_special_methods(problem, local.variables, copies)
        if isinstance(found, set):
            return found
        if found is not None:
            return lambda node: found(local.node(node))
    is_within_reach, answer = search_part(problem, part, dead_ends, problem.endpoint_feed().time)
    if is_within_reach:
        return answer
    from reasoner.solver.methods.smt import solve_with_z3

    problem.count({"z3_calls": 1})
    return solve_with_z3(part) or {constraint.id for constraint in part}


def _is_an_island(problem: Problem, part: list[Constraint], variables: list[Variable]) -> bool:
    """Whether no other constraint is on its variables. The length of each counts as one more."""
    return set(problem.around(variables, len(part) + len(variables) + 1)) == set(part)


def _suits_a_special_method(part: list[Constraint]) -> bool:
    return has_steps(part) or all(c.class_ in _OF_POINTS_AND_GAPS for c in part)


def _by_special_methods(
    problem: Problem, variables: list[Variable], part: list[Constraint]
) -> Answer | None:
    """The answer, if they find it."""
    everything = {constraint.id for constraint in part}
    points = PointNetwork([c for c in part if not isinstance(c, Compound)])
    if not points.is_tractable and any(c.class_ >= DOMAIN_WITH_HOLES for c in part):
        is_decided, model = by_reduction(part)
        if is_decided:
            return model or everything
    if points.is_tractable or any(c.class_ == DOMAIN_WITH_HOLES for c in part):
        problem.count({"arc_consistency_runs": 1})
        hint = points.promising_lags()
        return everything if hint is None else _completed(problem, variables, part, hint)
    return None


def _completed(
    problem: Problem, variables: list[Variable], part: list[Constraint], hint: list[Lag]
) -> Model | None:
    """A solution of a renumbered part that keeps some lags, if a short search finds one."""
    feed = EndpointFeed([*variables, *part])
    feed.catch_up()
    feed.assume(hint)
    solved = feed.solve(tuning.HINT_PATIENCE)
    problem.count(feed.work())
    return feed.time if solved else None
