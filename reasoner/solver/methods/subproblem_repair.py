"""Solving the constraints around a failed repair afresh, and widening them until that fits."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from reasoner.deadline import paced
from reasoner.model.compound import Resource
from reasoner.model.constraint import ARBITRARY, Constraint, implicant
from reasoner.model.lags import ranks
from reasoner.model.renumbering import variables_of
from reasoner.solver import tasks, tuning
from reasoner.solver.engines.stn import ASSUMED, ENDLESS
from reasoner.solver.methods.decomposition import independent_parts
from reasoner.solver.methods.local_search import backtrack_limit, step_limit
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem
from reasoner.solver.tasks import Core, Verdict


def while_small(problem: Problem) -> Verdict | None:
    """Give up once the subproblem would cost more than a greedy schedule."""
    return repair(problem, step_limit(problem) // tuning.STEPS_PER_CONSTRAINT)


def repair(problem: Problem, limit: int = ENDLESS) -> Verdict | None:
    """The verdict; None if it takes a subproblem of more constraints than the limit."""
    stn = problem.stn_adapter()
    solved: dict[frozenset[Constraint], Callable[[], None] | Core] = {}
    blamed: set[int] = set()
    size = tuning.FIRST_SUBPROBLEM
    try:
        while True:
            blamed |= problem.among(stn.explain())
            stn.forget_assumptions()
            stn.propagate()
            size = max(size, 2 * stn.engine.count_suspects())  # all of a bulk load at once
            nearby = _around(problem, blamed, size)
            if len(nearby) > limit:
                return None
            for part in independent_parts(nearby):
                key = frozenset(part)
                if key not in solved:
                    solved[key] = _solve(Subproblem(problem, part))
                bring_in = solved[key]
                if isinstance(bring_in, set):
                    return bring_in
                bring_in()
            outcome = stn.solve(backtrack_limit(problem))
            if outcome or (outcome is False and ASSUMED not in stn.explain()):
                return outcome or problem.among(stn.explain())
            # A move on a full resource can push all the rest along, and each round costs as much.
            size = min((8 if stn.lazy_clauses else 2) * size, ENDLESS)
    finally:
        stn.forget_assumptions()


def _around(problem: Problem, blamed: set[int], size: int) -> list[Constraint]:
    """About `size` constraints around some others. A large resource shows only its near part."""
    constraints = [problem.constraints[id] for id in sorted(blamed)]
    lazy = problem.stn_adapter().lazy_clauses
    if not lazy:
        return problem.around(variables_of(constraints), size + len(blamed))
    others = variables_of(c for c in constraints if not isinstance(c, Resource))
    indexes, count = {variable.index for variable in others}, size // tuning.CONSTRAINTS_PER_RIVAL
    focused = {c: lazy.focus(c, indexes, count) for c in constraints}
    seeds = variables_of(focused.values())
    nearby = problem.around(seeds, size + len(blamed) + tuning.CONSTRAINTS_PER_TASK * len(seeds))
    near = {variable.index for variable in seeds}
    return [focused.get(c) or lazy.focus(c, near, count) for c in nearby]


def _solve(part: Subproblem) -> Callable[[], None] | Core:
    """What brings a solution of it into the STN, or the ids of constraints that contradict."""
    if not part.disjunctions:
        return lambda: None
    model = tasks.solve_by_order(part) or tasks.solve(part, None)
    assert model is not False
    if isinstance(model, set):
        return model
    stn = part.problem.stn_adapter()
    if all(c.class_ <= ARBITRARY for c in part.constraints) and _is_a_component(part):
        nodes = [node for variable in paced(part.variables) for node in variable.nodes]
        return partial(stn.engine.adopt, list(zip(nodes, ranks(model, nodes), strict=True)))
    return partial(stn.assume, implicant(part.disjunctions, model))


def _is_a_component(part: Subproblem) -> bool:
    """Whether no other constraint is on its variables. The length of each counts as one more."""
    around = part.problem.around(part.variables, len(part.constraints) + len(part.variables) + 1)
    return set(around) == set(part.constraints)
