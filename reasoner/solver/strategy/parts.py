"""How to solve from scratch a part on which repairing the witness gave up."""

from __future__ import annotations

from reasoner.deadline import check_deadline, paced
from reasoner.solver import tuning
from reasoner.solver.constraint import ARBITRARY, DOMAIN_WITH_HOLES, Constraint, Variable
from reasoner.solver.feeds import EndpointFeed
from reasoner.solver.lags import Lag, Model
from reasoner.solver.methods.domains import PointNetwork
from reasoner.solver.methods.parts import pair_masks
from reasoner.solver.methods.portfolio import search_allen
from reasoner.solver.problem import Problem
from reasoner.solver.renumbering import Renumbering, variables_of


def settle(problem: Problem, part: list[Constraint]) -> list[Lag] | None:
    """Lags that settle the part's disjunctions, or None if it has no solution."""
    disjunctive = [constraint for constraint in part if constraint.is_disjunctive]
    if not disjunctive:
        return []
    check_deadline()
    local = Renumbering(variables_of(part))
    model = _model(problem, local.variables, [local.constraint(c) for c in paced(part)])
    if model is None:
        return None
    return [lag for c in paced(disjunctive) for lag in c.cell(lambda n: model(local.node(n)))]


def _model(problem: Problem, variables: list[Variable], part: list[Constraint]) -> Model | None:
    relations = [constraint for constraint in part if constraint.grade <= ARBITRARY]
    fits_matrix = len(variables) <= tuning.MATRIX_LIMIT
    if len(relations) == len(part) and fits_matrix:
        return _allen_model(problem, variables, relations)
    hints: list[list[Lag]] = []
    if fits_matrix and any(constraint.grade == ARBITRARY for constraint in relations):
        # Z3 is slow on hard relations, so let the native search try them without the numbers.
        model = _allen_model(problem, variables, relations)
        if model is None:
            return None
        hints.append([lag for relation in paced(relations) for lag in relation.cell(model)])
    points = PointNetwork(part)
    if points.is_tractable or any(c.grade == DOMAIN_WITH_HOLES for c in part):
        problem.count({"arc_consistency_runs": 1})
        hint = points.promising_lags()
        if hint is None:
            return None
        hints.append(hint)
    for hint in hints:
        feed = EndpointFeed([*variables, *part])
        feed.catch_up()
        feed.assume(hint)
        solved = feed.solve(tuning.HINT_PATIENCE)
        problem.count(feed.work())
        if solved:
            return feed.time
    from reasoner.solver.methods.smt import solve_with_z3

    problem.count({"z3_calls": 1})
    return solve_with_z3(part)


def _allen_model(
    problem: Problem, variables: list[Variable], relations: list[Constraint]
) -> Model | None:
    problem.count({"block_searches": 1})
    masks = pair_masks(relations, variables)
    positions = search_allen(len(variables), masks, problem.threads, problem.count)
    first_node = 2 * variables[0].index
    return None if positions is None else lambda node: (positions[node - first_node], 0)
