"""How to solve from scratch a part on which repairing the witness gave up."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from reasoner.deadline import check_deadline, paced
from reasoner.solver import tuning
from reasoner.solver.cliques import keeps_apart
from reasoner.solver.compound import Compound
from reasoner.solver.constraint import (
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
from reasoner.solver.feeds import EndpointFeed
from reasoner.solver.lags import Lag, Model, ranks
from reasoner.solver.methods.domains import PointNetwork
from reasoner.solver.methods.learning import search_part
from reasoner.solver.methods.placing import place_intervals
from reasoner.solver.methods.reduction import by_reduction
from reasoner.solver.methods.relations import RelationNetwork
from reasoner.solver.problem import Problem
from reasoner.solver.renumbering import Renumbering, variables_of

Answer: TypeAlias = Model | set[int]  # a solution, or the ids of constraints that contradict

_OF_POINT_NETWORKS = (CONVEX, POINTISABLE, SIMPLE_BOUNDS, DOMAIN_WITH_HOLES)


def settle(problem: Problem, part: list[Constraint]) -> Callable[[], None] | set[int]:
    """What brings a solution into the endpoint graph, or the ids of constraints that contradict."""
    disjunctive = [constraint for constraint in part if constraint.is_disjunctive]
    if not disjunctive:
        return lambda: None
    model, feed = solve_part(problem, part), problem.endpoint_feed()
    assert model is not None
    if isinstance(model, set):
        return model
    variables = variables_of(part)
    if _has_relations_alone(part) and _is_an_island(problem, part, variables):
        nodes = [node for variable in paced(variables) for node in variable.nodes]
        return partial(feed.engine.adopt, list(zip(nodes, ranks(model, nodes), strict=True)))
    lags = [lag for constraint in paced(disjunctive) for lag in constraint.cell(model)]
    lags.sort(key=lambda lag: model(lag.earlier))  # so that each moves little
    return partial(feed.assume, lags)


def solve_part(
    problem: Problem, part: list[Constraint], dead_ends: int | None = None
) -> Answer | None:
    """The answer; or None, if `dead_ends` is a number and the learning search needs more."""
    check_deadline()
    if _has_relations_alone(part):
        return _solve_relations(problem, part)
    if _suits_a_special_method(part):
        local = Renumbering(variables_of(part))
        copies = [local.constraint(constraint) for constraint in paced(part)]
        is_decided, model = _by_special_methods(problem, local.variables, copies)
        if is_decided and model is None:
            return {constraint.id for constraint in part}
        if model is not None:
            return lambda node: model(local.node(node))
    is_within_reach, answer = search_part(problem, part, dead_ends, problem.endpoint_feed().time)
    if is_within_reach:
        return answer
    from reasoner.solver.methods.smt import solve_with_z3

    problem.count({"z3_calls": 1})
    return solve_with_z3(part) or {constraint.id for constraint in part}


def _has_relations_alone(part: list[Constraint]) -> bool:
    return all(constraint.grade <= ARBITRARY for constraint in part)


def _is_an_island(problem: Problem, part: list[Constraint], variables: list[Variable]) -> bool:
    """Whether no other constraint is on its variables. The length of each counts as one more."""
    return set(problem.around(variables, len(part) + len(variables) + 1)) == set(part)


def _solve_relations(problem: Problem, part: list[Constraint]) -> Answer:
    network = RelationNetwork(part)
    if network.size <= min(tuning.SMALL_MATRIX, tuning.MATRIX_LIMIT):
        return network.search_matrix(problem)
    guess = None
    if len(network.masks) <= tuning.DENSEST_PLACING * network.size:
        guess, fits = place_intervals(network.size, network.masks)
        if fits:
            return network.model(guess)
    if _suits_the_matrix(part):
        return network.search_matrix(problem)
    return network.search_sparse(problem, guess or network.ranks(problem.endpoint_feed().time))


def _suits_a_special_method(part: list[Constraint]) -> bool:
    return _suits_the_matrix(part) or has_steps(part) or _is_of_points_and_gaps(part)


def _suits_the_matrix(part: list[Constraint]) -> bool:
    """Whether its relations are dense enough, and more than the orders of resources."""
    relations = [constraint for constraint in part if constraint.grade <= ARBITRARY]
    size = len(variables_of(part))
    hard = sum(c.is_disjunctive and not keeps_apart(c) for c in paced(relations))
    return size <= tuning.MATRIX_LIMIT and hard >= tuning.DENSE * size


def _is_of_points_and_gaps(part: list[Constraint]) -> bool:
    return all(c.grade in _OF_POINT_NETWORKS or c.grade == GAP_WITH_HOLES for c in part)


def _by_special_methods(
    problem: Problem, variables: list[Variable], part: list[Constraint]
) -> tuple[bool, Model | None]:
    """Whether they decide the part, and then a solution if it has one."""
    hints: list[list[Lag]] = []
    if _suits_the_matrix(part):
        relations = [constraint for constraint in part if constraint.grade <= ARBITRARY]
        order = RelationNetwork(relations).search_matrix(problem)
        if isinstance(order, set):
            return True, None
        hints.append([lag for relation in paced(relations) for lag in relation.cell(order)])
    if has_steps(part) or _is_of_points_and_gaps(part):
        points = PointNetwork([c for c in part if not isinstance(c, Compound)])
        if not points.is_tractable and any(c.grade >= DOMAIN_WITH_HOLES for c in part):
            is_decided, model = by_reduction(part)
            if is_decided:
                return True, model
        if points.is_tractable or any(c.grade == DOMAIN_WITH_HOLES for c in part):
            problem.count({"arc_consistency_runs": 1})
            hint = points.promising_lags()
            if hint is None:
                return True, None
            hints.append(hint)
    for hint in hints:
        feed = EndpointFeed([*variables, *part])
        feed.catch_up()
        feed.assume(hint)
        solved = feed.solve(tuning.HINT_PATIENCE)
        problem.count(feed.work())
        if solved:
            return True, feed.time
    return False, None
