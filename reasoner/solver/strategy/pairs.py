"""What the solutions leave of one pair's relations, and why."""

from __future__ import annotations

from reasoner.algebra import allen
from reasoner.algebra.endpoints import project
from reasoner.model.constraint import Constraint, Term
from reasoner.model.fixed import Fixed
from reasoner.solver import tasks
from reasoner.solver.components import disjunctive_component
from reasoner.solver.engines import witness
from reasoner.solver.problem import Problem
from reasoner.solver.strategy.conditions import has_numbers_or_a_period
from reasoner.solver.tasks import Core


def relations(problem: Problem, a: Term, among: int, b: Term, one_will_do: bool) -> int:
    """Those of some relations that a pair has in a solution. The problem must be consistent."""
    possible = _by_definition(a, b) or tasks.narrow_pair(problem, a, b)
    if possible is None:
        return tasks.test_pair(problem, a, among, b, one_will_do)
    is_single, open = not possible & (possible - 1), among & possible
    if is_single or not open or (one_will_do and open == possible):
        return open
    if has_numbers_or_a_period(problem, a, b):  # so the STN has narrowed it
        component = disjunctive_component(problem, (a, b))
        if component is None:
            return open
        if component.is_metric and (part := tasks.project(problem, component, [a, b])):
            with part:
                if not part.constraints:
                    return open
                return tasks.test_pair(
                    part.problem, part.terms[0], open, part.terms[1], one_will_do
                )
    return tasks.test_pair(problem, a, open, b, one_will_do)


def propagated(problem: Problem, a: Term, among: int, b: Term) -> int:
    """Those of some relations that propagation alone cannot rule out."""
    return among & (_by_definition(a, b) or tasks.propagate_pair(problem, a, b))


def survives_propagation(problem: Problem) -> bool:
    """False if a contradiction shows without a search."""
    core = tasks.propagate(problem)
    if core is not None:
        problem.core, problem.verdict = core, False
    return core is None


def refutation(problem: Problem, assumptions: list[Constraint]) -> Core | None:
    """Constraints that contradict the assumptions; or None, and the witness satisfies them."""
    core = tasks.refute(problem, assumptions) if assumptions else None
    return core or witness.refutation(problem, assumptions)


def _by_definition(a: Term, b: Term) -> int | None:
    """The relation of a pair that no constraint has a say in."""
    if isinstance(a[0], Fixed) and isinstance(b[0], Fixed):
        return allen.between(*a[0].times, *b[0].times)
    return project(allen.EQUALS, a[1], b[1]) if a[0] is b[0] else None
