"""Solving from scratch the parts of a problem on which repairing the witness gave up."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from reasoner.algebra.allen import ALL, converse
from reasoner.algebra.spans import pieces
from reasoner.solver.constraint import (
    ARBITRARY,
    DOMAIN_WITH_HOLES,
    ORIGIN,
    Bound,
    Constraint,
    Model,
    Renumbering,
    Variable,
    bounds_between,
    variables_of,
)
from reasoner.solver.deadline import Deadline
from reasoner.solver.domains import PointNetwork
from reasoner.solver.portfolio import search_allen
from reasoner.solver.witness import Witness

_MATRIX_LIMIT = 4000  # intervals; the search holds about 12 bytes for each pair
_PATIENCE = 200
_Member = TypeVar("_Member")


def connected(
    members: Iterable[_Member], keys: Callable[[_Member], Iterable[Hashable]]
) -> list[list[_Member]]:
    """The members in groups, such that two that share a key are in one group."""
    listed = list(members)
    holders: dict[Hashable, list[int]] = {}
    for index, member in enumerate(listed):
        for key in keys(member):
            holders.setdefault(key, []).append(index)
    groups, seen = [], set()
    for first in range(len(listed)):
        if first not in seen:
            group = [first]
            seen.add(first)
            for index in group:
                for key in keys(listed[index]):
                    fresh = [other for other in holders.pop(key, ()) if other not in seen]
                    seen.update(fresh)
                    group += fresh
            groups.append([listed[index] for index in sorted(set(group))])
    return groups


def components(constraints: Iterable[Constraint]) -> list[list[Constraint]]:
    """Groups of constraints that share no variable but the origin."""
    return connected(constraints, lambda c: {c.first, c.second} - {ORIGIN})


def independent_parts(constraints: Iterable[Constraint]) -> Iterator[list[Constraint]]:
    """Parts whose solutions always combine: components, and blocks of those without numbers."""
    import networkx as nx

    for component in components(constraints):
        if any(constraint.differences for constraint in component):
            yield component
            continue
        pairs = [(c.first.index, c.second.index) for c in component]
        graph = nx.Graph(pair for pair in pairs if pair[0] != pair[1])
        block_of = {
            frozenset(edge): index
            for index, edges in enumerate(nx.biconnected_component_edges(graph))
            for edge in edges
        }
        blocks: dict[int, list[Constraint]] = {}
        for constraint, pair in zip(component, pairs, strict=True):
            if pair[0] != pair[1]:
                blocks.setdefault(block_of[frozenset(pair)], []).append(constraint)
        yield from blocks.values()


def pair_masks(
    constraints: Iterable[Constraint], variables: Sequence[Variable]
) -> dict[tuple[int, int], int]:
    """What the relations allow of each pair that they constrain, by position in `variables`."""
    position = {variable: index for index, variable in enumerate(variables)}
    masks: dict[tuple[int, int], int] = {}
    for constraint in constraints:
        if constraint.mask != ALL and constraint.first is not constraint.second:
            a, b, mask = position[constraint.first], position[constraint.second], constraint.mask
            if a > b:
                a, b, mask = b, a, converse(mask)
            masks[a, b] = masks.get((a, b), ALL) & mask
    return masks


class PartSolver:
    """Picks a method for each part. Its results are bounds under which the part is satisfied."""

    def __init__(self, work: Counter[str], deadline: Deadline, threads: int) -> None:
        self._work, self._deadline, self._threads = work, deadline, threads

    def solve(self, part: list[Constraint]) -> list[Bound] | None:
        """Bounds that settle the part's disjunctions, or None if it has no solution."""
        disjunctive = [constraint for constraint in part if constraint.is_disjunctive]
        if not disjunctive:
            return []
        self._deadline.check()
        local = Renumbering(variables_of(part))
        model = self._model(local.variables, [local.constraint(c) for c in part])
        if model is None:
            return None
        return [b for c in disjunctive for b in c.cell(lambda node: model(local.node(node)))]

    def _model(self, variables: list[Variable], part: list[Constraint]) -> Model | None:
        relations = [constraint for constraint in part if not constraint.differences]
        fits_matrix = len(variables) <= _MATRIX_LIMIT
        if len(relations) == len(part) and fits_matrix:
            return self._allen_model(variables, relations)
        hints: list[list[Bound]] = []
        if fits_matrix and any(constraint.grade == ARBITRARY for constraint in relations):
            # Z3 is slow on hard relations, so let the native search try them without the numbers.
            model = self._allen_model(variables, relations)
            if model is None:
                return None
            hints.append([bound for relation in relations for bound in relation.cell(model)])
        points = PointNetwork(part)
        if points.is_tractable or any(c.grade == DOMAIN_WITH_HOLES for c in part):
            hint = self._arc_consistent_bounds(points)
            if hint is None:
                return None
            hints.append(hint)
        for hint in hints:
            witness = Witness([*variables, *part])
            witness.catch_up()
            witness.assume(hint)
            solved = witness.solve(self._deadline, _PATIENCE)
            self._work.update(witness.graph.work())
            if solved:
                return witness.time
        from reasoner.solver.smt import solve_with_z3

        self._work["z3_calls"] += 1
        return solve_with_z3(part, self._deadline)

    def _allen_model(self, variables: list[Variable], relations: list[Constraint]) -> Model | None:
        self._work["block_searches"] += 1
        masks = pair_masks(relations, variables)
        positions = search_allen(len(variables), masks, self._deadline, self._threads, self._work)
        first_node = 2 * variables[0].index
        return None if positions is None else lambda node: (positions[node - first_node], 0)

    def _arc_consistent_bounds(self, points: PointNetwork) -> list[Bound] | None:
        self._work["arc_consistency_runs"] += 1
        domains = points.narrowed(self._deadline)
        if domains is None:
            return None
        # A convex network has a solution in the lowest piece of every domain.
        take_lowest = points.is_tractable and not points.unequal
        bounds: list[Bound] = []
        for node, domain in domains.items():
            low, high = domain[0][0], domain[-1][1]
            if take_lowest and not (domain[0][2] and isinstance(low[0], float)):
                low, high = next(pieces(domain))
            bounds += bounds_between(0, node, low, high)
        return bounds
