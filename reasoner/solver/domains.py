"""Arc consistency on the times of endpoints, after section 5 of Meiri (1996).

It decides, and gives the minimal domains of, convex point networks over any domains and point
networks with != over single ranges. Elsewhere it narrows stepped windows ahead of a search.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from itertools import count, pairwise

from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Spans
from reasoner.solver.constraint import Bound, Constraint, bounds_between, has_holes, variables_of
from reasoner.solver.deadline import Deadline

_NOT_ZERO: Spans = ((BOTTOM, (0, 0), None), ((0, 1), TOP, None))
_PASSES_AHEAD_OF_SEARCH = 20


def _meet(first: Spans, second: Spans) -> Spans:
    return second if first is EVERYTHING else spans.combine(first, second, operator.and_)


def _is_almost_single(domain: Spans) -> bool:
    """Whether it is one range, but for single missing values."""
    no_patterns = not any(pattern for _, _, pattern in domain)
    return no_patterns and all(a[1][0] == b[0][0] for a, b in pairwise(domain))


class PointNetwork:
    """Constraints sorted into domains, bounds and inequalities; other disjunctions are left out."""

    def __init__(self, constraints: list[Constraint]) -> None:
        variables = variables_of(constraints)
        self.domains = {node: EVERYTHING for variable in variables for node in variable.nodes}
        self.bounds = [Bound(v.nodes[0], v.nodes[1], 0, True) for v in variables if not v.is_point]
        self.unequal: list[tuple[int, int]] = []
        self._is_complete = True
        for constraint in constraints:
            for clause in constraint.clauses():
                self._add_clause(clause)
            for earlier, later, allowed in constraint.differences:
                self._add_difference(earlier, later, allowed)

    def _add_clause(self, clause: list[Bound]) -> None:
        earlier, later, _, strict = clause[0]
        if len(clause) == 1:
            self.bounds += clause
        elif strict and clause[1:] == [Bound(later, earlier, 0, True)]:
            self.unequal.append((earlier, later))
        else:
            self._is_complete = False

    def _add_difference(self, earlier: int, later: int, allowed: Spans) -> None:
        if not earlier or not allowed:
            self.domains[later] = _meet(self.domains[later], allowed)
        elif allowed == _NOT_ZERO:
            self.unequal.append((earlier, later))
        else:
            self.bounds += bounds_between(earlier, later, allowed[0][0], allowed[-1][1])
            self._is_complete &= not has_holes(allowed)

    @property
    def is_tractable(self) -> bool:
        """Whether the constraints fall in one of Meiri's two classes."""
        if not self._is_complete or any(bound.gap for bound in self.bounds):
            return False
        return not self.unequal or all(map(_is_almost_single, self.domains.values()))

    def narrowed(
        self, deadline: Deadline, pinned: Iterable[tuple[int, Spans]] = ()
    ) -> dict[int, Spans] | None:
        """Arc-consistent domains, or None on finding that there is no solution."""
        group = self._groups()
        domains = dict.fromkeys(group.values(), EVERYTHING)
        for node, domain in [*self.domains.items(), *pinned]:
            domains[group[node]] = _meet(domains[group[node]], domain)
        bounds = sorted(Bound(group[x], group[y], gap, strict) for x, y, gap, strict in self.bounds)
        unequal = [(group[x], group[y]) for x, y in self.unequal]
        if any(x == y and (gap, strict) > (0, False) for x, y, gap, strict in bounds):
            return None
        if any(x == y for x, y in unequal) or not all(domains.values()):
            return None
        for _ in count() if self.is_tractable else range(_PASSES_AHEAD_OF_SEARCH):
            deadline.check()
            before = dict(domains)
            if not _revise_all(domains, bounds, unequal):
                return None
            if domains == before:
                break
        return {node: domains[group[node]] for node in group}

    def minimal_domain(self, node: int, deadline: Deadline) -> Spans:
        """Every feasible time of a node, in a tractable network."""
        domains = self.narrowed(deadline)
        domain = domains[node] if domains else ()
        if self.unequal and domain:
            # With != about, only the two extreme values can be arc consistent yet infeasible.
            for value, _ in (domain[0][0], domain[-1][1]):
                only: Spans = (((value, 0), (value, 1), None),)
                if not isinstance(value, float) and not self.narrowed(deadline, [(node, only)]):
                    domain = spans.combine(domain, only, operator.gt)
        return domain

    def _groups(self) -> dict[int, int]:
        """The reduced network: nodes that must coincide share a number, in topological order."""
        import networkx as nx

        precedence: nx.DiGraph[int] = nx.DiGraph()
        precedence.add_nodes_from(self.domains)
        precedence.add_edges_from(bound[:2] for bound in self.bounds if bound.gap >= 0)
        reduced = nx.condensation(precedence)
        order = {part: index for index, part in enumerate(nx.topological_sort(reduced))}
        return {node: order[part] for node, part in reduced.graph["mapping"].items()}


def _clip(domains: dict[int, Spans], node: int, low: Cut, high: Cut) -> bool:
    domain = domains[node]
    if low > domain[0][0] or high < domain[-1][1]:
        domains[node] = _meet(domain, ((low, high, None),))
    return bool(domains[node])


def _revise_all(
    domains: dict[int, Spans], bounds: list[Bound], unequal: list[tuple[int, int]]
) -> bool:
    """One directional pass each way, then the inequalities. False if a domain empties."""
    for earlier, later, gap, strict in bounds:
        value, side = spans.shift(domains[earlier][0][0], gap)
        if not _clip(domains, later, (value, side | strict), TOP):
            return False
    for earlier, later, gap, strict in reversed(bounds):
        value, side = spans.shift(domains[later][-1][1], -gap)
        if not _clip(domains, earlier, BOTTOM, (value, 0 if strict else side)):
            return False
    for pair in unequal:
        for fixed, other in (pair, pair[::-1]):
            if domains[fixed][0][0][0] == domains[fixed][-1][1][0]:
                domains[other] = spans.combine(domains[other], domains[fixed], operator.gt)
                if not domains[other]:
                    return False
    return True
