"""How much of a problem a question about a few variables has to look at.

None of it, beyond the engine's paths, where no disjunction is connected to them. A projection,
where a few disjunctions lie in a large island. Otherwise the whole island.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from reasoner.model.constraint import Constraint, Term, Variable
from reasoner.model.renumbering import Renumbering, variables_of
from reasoner.solver import tuning
from reasoner.solver.islands import Island, Islands
from reasoner.solver.methods.projection import projection
from reasoner.solver.problem import MODE, Problem
from reasoner.solver.strategy import deciding


class Part(NamedTuple):
    """A problem with what bears on some terms, and the terms and constraints as it has them."""

    problem: Problem
    terms: list[Term]
    constraints: list[Constraint]
    copies: dict[Variable, Variable]  # of each variable; empty if it is the whole problem


def islands_of(problem: Problem) -> Islands:
    """The problem's islands, up to date."""
    islands = problem.islands
    if (
        not isinstance(islands, Islands)
        or islands.drops > len(problem.constraints) + tuning.SMALL_ISLAND
    ):
        islands = problem.islands = Islands(problem.constraints.values())
    islands.catch_up()
    return islands


def disjunctive_island(problem: Problem, terms: Iterable[Term]) -> Island | None:
    """The islands of some terms as one, if they hold any disjunction."""
    if problem.traced is not None:
        problem.traced.add(MODE)
    if not problem.disjunctive_count and problem.islands is None:
        return None
    islands = islands_of(problem)
    found = list(dict.fromkeys(islands.island_of(v) for v, _ in terms if v.index))
    if problem.traced is not None:
        problem.traced.update(island.key for island in found)
    if not any(island.disjunctions for island in found):
        return None
    if len(found) == 1:
        return found[0]
    joint = Island(0, 0)
    for island in found:
        joint.absorb(island)
    return joint


def terminals_of(problem: Problem, island: Island) -> list[Variable] | None:
    """The variables of the island's disjunctions, if it is worth projecting onto them."""
    limit = _terminal_limit(problem)
    if island.size <= tuning.SMALL_ISLAND or len(island.disjunctions) > limit * limit:
        return None
    if any(len(constraint.variables()) > limit for constraint in island.disjunctions.values()):
        return None
    terminals = variables_of(island.disjunctions.values())
    return terminals if len(terminals) <= limit else None


def _terminal_limit(problem: Problem) -> int:
    affordable = tuning.TERMINAL_BUDGET // (len(problem.variables) + 1)
    return max(tuning.FEWEST_TERMINALS, min(tuning.MOST_TERMINALS, affordable))


@contextmanager
def part_around(problem: Problem, terms: list[Term], island: Island) -> Iterator[Part | None]:
    """A `with` block on what bears on the terms; None if bounds alone do after all."""
    feed, asked = deciding.witness(problem), [v for v, _ in terms if v.index]
    terminals = terminals_of(problem, island)
    if terminals is None:
        constraints: list[Constraint] | None = problem.around(asked)
    else:
        roots = {node for variable in terminals for node in variable.nodes}
        feed.reads().fell_trees(roots, 2 * _terminal_limit(problem))
        constraints = projection(feed, asked, terminals, island.disjunctions.values())
    variables = list(dict.fromkeys([*asked, *(terminals or ()), *variables_of(constraints or ())]))
    if problem.traced is not None:
        problem.traced.update(variable.index for variable in variables)
    if constraints is None or not any(constraint.is_disjunctive for constraint in constraints):
        if terminals is None and problem.traced is None:
            problem.islands = None  # retractions have split this one, so find them anew
        yield None
    elif terminals is None and 2 * len(constraints) > len(problem.constraints):
        yield Part(problem, terms, constraints, {})  # which has a solution to start from
    else:
        local = Renumbering(variables)
        small = Problem.of(constraints, local)
        try:
            copies = dict(zip(variables, local.variables, strict=True))
            yield Part(small, list(map(local.term, terms)), small.constraints.values(), copies)
        finally:
            problem.count(small.work())
