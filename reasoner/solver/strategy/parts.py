"""How to solve from scratch a part on which repairing the witness gave up."""

from __future__ import annotations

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
from reasoner.solver.lags import Lag, Model
from reasoner.solver.methods.domains import PointNetwork
from reasoner.solver.methods.learning import search_part
from reasoner.solver.methods.parts import pair_masks
from reasoner.solver.methods.placing import placement
from reasoner.solver.methods.portfolio import search_allen
from reasoner.solver.methods.reduction import by_reduction
from reasoner.solver.problem import Problem
from reasoner.solver.renumbering import Renumbering, variables_of

Answer: TypeAlias = Model | set[int]  # a solution, or the ids of constraints that contradict

_OF_POINT_NETWORKS = (CONVEX, POINTISABLE, SIMPLE_BOUNDS, DOMAIN_WITH_HOLES)


def settle(problem: Problem, part: list[Constraint]) -> list[Lag] | set[int]:
    """Lags that settle the part's disjunctions, or the ids of constraints that contradict."""
    disjunctive = [constraint for constraint in part if constraint.is_disjunctive]
    if not disjunctive:
        return []
    model = solve_part(problem, part)
    assert model is not None
    if isinstance(model, set):
        return model
    lags = [lag for constraint in paced(disjunctive) for lag in constraint.cell(model)]
    return sorted(lags, key=lambda lag: model(lag.earlier))  # so that each moves little


def solve_part(
    problem: Problem, part: list[Constraint], dead_ends: int | None = None
) -> Answer | None:
    """The answer; or None, if `dead_ends` is a number and the learning search needs more."""
    check_deadline()
    if _suits_a_special_method(part):
        local = Renumbering(variables_of(part))
        copies = [local.constraint(constraint) for constraint in paced(part)]
        is_decided, model = _by_special_methods(problem, local.variables, copies)
        if is_decided and model is None:
            return {constraint.id for constraint in part}
        if model is not None:
            return lambda node: model(local.node(node))
    guess: Model = problem.endpoint_feed().time
    if _suits_placing(part):
        placed, is_settled = _place(problem, part)
        if is_settled or isinstance(placed, set):
            return placed
        guess = placed
    is_within_reach, answer = search_part(problem, part, dead_ends, guess)
    if is_within_reach:
        return answer
    from reasoner.solver.methods.smt import solve_with_z3

    problem.count({"z3_calls": 1})
    return solve_with_z3(part) or {constraint.id for constraint in part}


def _suits_a_special_method(part: list[Constraint]) -> bool:
    return _suits_the_matrix(part) or has_steps(part) or _is_of_points_and_gaps(part)


def _suits_the_matrix(part: list[Constraint]) -> bool:
    """Whether its relations are dense enough, and more than the orders of resources."""
    relations = [constraint for constraint in part if constraint.grade <= ARBITRARY]
    size = len(variables_of(part))
    if len(relations) == len(part) and size <= min(tuning.SMALL_MATRIX, tuning.MATRIX_LIMIT):
        return True
    hard = sum(c.is_disjunctive and not keeps_apart(c) for c in paced(relations))
    return size <= tuning.MATRIX_LIMIT and hard >= tuning.DENSE * size


def _suits_placing(part: list[Constraint]) -> bool:
    is_ordinal = all(constraint.grade <= ARBITRARY for constraint in part)
    return is_ordinal and len(part) < tuning.DENSEST_PLACING * len(variables_of(part))


def _place(problem: Problem, part: list[Constraint]) -> tuple[Answer, bool]:
    """As `placement`. While that jams, the matrix search takes on an ever larger core."""

    def solve(size: int, masks: dict[tuple[int, int], int]) -> list[int] | None:
        problem.count({"block_searches": 1})
        return search_allen(size, masks, problem.threads, problem.count)

    placed, is_settled = placement(part)
    size, core = len(variables_of(part)), 0
    while not is_settled and core < min(size, tuning.MATRIX_LIMIT):
        core = min(max(2 * core, tuning.FIRST_CORE), tuning.MATRIX_LIMIT)
        placed, is_settled = placement(part, core, solve)
    return placed, is_settled


def _is_of_points_and_gaps(part: list[Constraint]) -> bool:
    return all(c.grade in _OF_POINT_NETWORKS or c.grade == GAP_WITH_HOLES for c in part)


def _by_special_methods(
    problem: Problem, variables: list[Variable], part: list[Constraint]
) -> tuple[bool, Model | None]:
    """Whether they decide the part, and then a solution if it has one."""
    hints: list[list[Lag]] = []
    if _suits_the_matrix(part):
        relations = [constraint for constraint in part if constraint.grade <= ARBITRARY]
        model = _allen_model(problem, variables, relations)
        if model is None or len(relations) == len(part):
            return True, model
        hints.append([lag for relation in paced(relations) for lag in relation.cell(model)])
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


def _allen_model(
    problem: Problem, variables: list[Variable], relations: list[Constraint]
) -> Model | None:
    problem.count({"block_searches": 1})
    masks = pair_masks(relations, variables)
    positions = search_allen(len(variables), masks, problem.threads, problem.count)
    first_node = 2 * variables[0].index
    return None if positions is None else lambda node: (positions[node - first_node], 0)
