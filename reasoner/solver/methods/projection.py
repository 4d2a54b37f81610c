"""A large problem with few disjunctions, as a small one on the variables that matter.

Times for a few nodes extend to all under simple bounds exactly when they respect the longest paths
among those few. So the disjunctions, with those paths between their nodes and the ones asked about,
have the same solutions there as the whole problem.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from reasoner.algebra.spans import BOTTOM, TOP, Piece
from reasoner.deadline import check_deadline
from reasoner.model.assumptions import assumed_differences
from reasoner.model.constraint import ORIGIN, Constraint, Term, Variable
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.components import Component
from reasoner.solver.engines import bounds
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.engines.witness import witness
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem


def project(problem: Problem, component: Component, terms: list[Term]) -> Subproblem:
    """The small problem, which has no constraints if no path joins a term to a disjunction."""
    stn, terminals = witness(problem), variables_of(component.disjunctions.values())
    asked = [variable for variable, _ in terms if variable.index]
    if problem.traced is not None:
        problem.traced.update(variable.index for variable in [*asked, *terminals])
    stn.reads().drop_trees({n for v in terminals for n in v.nodes}, 2 * terminal_limit(problem))
    constraints = _constraints(stn, asked, terminals, component.disjunctions.values())
    return Subproblem(problem, constraints, terms).apart(
        [*asked, *terminals] if constraints else ()
    )


def terminal_limit(problem: Problem) -> int:
    """How many variables the disjunctions may have: each gets trees that span the base."""
    affordable = tuning.TERMINALS_TIMES_VARIABLES // (len(problem.variables) + 1)
    return min(tuning.MOST_TERMINALS, max(affordable, 4))  # two disjunctions on a pair each


def _constraints(
    stn: StnAdapter,
    asked: Iterable[Variable],
    terminals: list[Variable],
    disjunctions: Iterable[Constraint],
) -> list[Constraint]:
    """The disjunctions, and the paths among their variables, the `terminals`, and those asked."""
    reads, roots = stn.reads(), {node: v for v in terminals for node in v.nodes}
    others = {node: v for v in asked for node in v.nodes if node not in roots}
    owners = {0: ORIGIN, **roots, **others}
    extents: dict[tuple[int, int], Piece] = {}

    def from_root(root: int, node: int) -> bool:
        check_deadline()
        low, high = (
            bounds.cut_of(reads.rooted_gap(root, side, node), side, stn.scale) for side in (0, 1)
        )
        extents[root, node] = low, high
        return (low, high) != (BOTTOM, TOP)

    is_joined = [from_root(root, node) for root in roots for node in others]
    if not any(is_joined) and not any(variable in terminals for variable in asked):
        return []
    for root, node in [*combinations(roots, 2), *((0, node) for node in (*roots, *others))]:
        from_root(root, node)
    for pair in combinations(others, 2):
        extents[pair] = bounds.extent(stn, *pair)
    paths = [
        assumed_differences(owners[earlier], owners[later], (earlier, later, ((low, high, None),)))
        for (earlier, later), (low, high) in extents.items()
        if (low, high) != (BOTTOM, TOP)
    ]
    return [*disjunctions, *paths]
