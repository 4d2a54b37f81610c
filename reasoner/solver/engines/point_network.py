"""Arc consistency on the times of endpoints, after section 5 of Meiri (1996).

It decides, and gives the minimal domains of, convex point networks over any domains and point
networks with != over single ranges. The argument for the first class also holds with numbers on
the bounds, as long as they form no cycle but through points at fixed distances. Elsewhere it
narrows stepped windows ahead of a search.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from itertools import count, islice, pairwise
from typing import NamedTuple

from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Spans, meet, pieces
from reasoner.algebra.sums import moved
from reasoner.algebra.values import Exact
from reasoner.caching import cached_property
from reasoner.deadline import check_deadline, paced
from reasoner.errors import TooLarge
from reasoner.model.constraint import Constraint, Difference, has_holes
from reasoner.model.cumulative import Cumulative
from reasoner.model.lags import Lag, lags_between
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning

_NOT_ZERO: Spans = ((BOTTOM, (0, 0), None), ((0, 1), TOP, None))


def _is_almost_single(domain: Spans) -> bool:
    """Whether it is one range, but for single missing values."""
    no_patterns = not any(pattern for _, _, pattern in domain)
    return no_patterns and all(a[1][0] == b[0][0] for a, b in pairwise(domain))


class _Reduced(NamedTuple):
    """Nodes that move together are one group. Groups are numbered in topological order."""

    place: dict[int, tuple[int, Exact]]  # each node's group, and its offset from the group's time
    lags: list[Lag]
    is_acyclic: bool


class PointNetwork:
    """Constraints sorted into domains, bounds and inequalities; other disjunctions are left out."""

    def __init__(self, constraints: list[Constraint]) -> None:
        variables = variables_of(constraints)
        self.domains = {node: EVERYTHING for variable in variables for node in variable.nodes}
        self.lags = [Lag(v.nodes[0], v.nodes[1], 0, True) for v in variables if not v.is_point]
        self.unequal: list[tuple[int, int]] = []
        self._is_complete = True
        for constraint in paced(constraints):
            if isinstance(constraint, Cumulative):  # its clauses can be long, and none is of use
                self._is_complete = False
                continue
            clauses = constraint.clauses()
            for clause in islice(clauses, tuning.LISTED_CLAUSES):
                self._add_clause(clause)
            self._is_complete &= next(clauses, None) is None
            for earlier, later, allowed in constraint.differences:
                self._add_difference(earlier, later, allowed)

    def _add_clause(self, clause: list[Lag]) -> None:
        earlier, later, gap, strict = clause[0]
        if not all(lag.earlier and lag.later for lag in clause):  # of a compound, about the origin
            self._is_complete = False
        elif len(clause) == 1:
            self.lags += clause
        elif strict and not gap and clause[1:] == [Lag(later, earlier, 0, True)]:
            self.unequal.append((earlier, later))
        else:
            self._is_complete = False

    def _add_difference(self, earlier: int, later: int, allowed: Spans) -> None:
        if not earlier or not allowed:
            self.domains[later] = meet(self.domains[later], allowed)
        elif allowed == _NOT_ZERO:
            self.unequal.append((earlier, later))
        else:
            self.lags += lags_between(earlier, later, allowed[0][0], allowed[-1][1])
            self._is_complete &= not has_holes(allowed)

    @cached_property
    def is_tractable(self) -> bool:
        """Whether arc consistency is exact for these constraints."""
        has_offsets = any(lag.gap for lag in self.lags)
        if self.unequal and (has_offsets or not all(map(_is_almost_single, self.domains.values()))):
            return False
        return self._is_complete and self._reduced.is_acyclic

    def narrowed(self, pinned: Iterable[tuple[int, Spans]] = ()) -> dict[int, Spans] | None:
        """Arc-consistent domains, or None on finding that there is no solution."""
        place, lags, _ = self._reduced
        domains = {group: EVERYTHING for group, _ in place.values()}
        for node, domain in [*self.domains.items(), *pinned]:
            check_deadline()
            group, offset = place[node]
            domains[group] = meet(domains[group], moved(domain, -offset))
        unequal = [
            (place[x][0], place[y][0]) for x, y in self.unequal if place[x][1] == place[y][1]
        ]
        if any(x == y and (gap, strict) > (0, False) for x, y, gap, strict in lags):
            return None
        if any(x == y for x, y in unequal) or not all(domains.values()):
            return None
        for _ in count() if self.is_tractable else range(tuning.PASSES_OVER_HOLES):
            check_deadline()
            before = dict(domains)
            if not _revise_all(domains, lags, unequal):
                return None
            if domains == before:
                break
        return {node: moved(domains[group], offset) for node, (group, offset) in place.items()}

    def minimal_domain(self, node: int) -> Spans:
        """Every feasible time of a node, in a tractable network."""
        domains = self.narrowed()
        domain = domains[node] if domains else ()
        if self.unequal and domain:
            # With != about, only the two extreme values can be arc consistent yet infeasible.
            for value, _ in (domain[0][0], domain[-1][1]):
                if not isinstance(value, float) and not self.narrowed([(node, spans.only(value))]):
                    domain = spans.combine(domain, spans.only(value), operator.gt)
        return domain

    def promising_lags(self) -> list[Lag] | None:
        """Lags within which to look for a solution first, or None on finding that there is none."""
        try:
            domains = self.narrowed()
        except TooLarge:  # steps that meet so often are no trouble to a search
            return []
        if domains is None:
            return None
        # A convex network has a solution in the lowest piece of every domain.
        take_lowest = self.is_tractable and not self.unequal
        lags: list[Lag] = []
        for node, domain in paced(domains.items()):
            low, high = domain[0][0], domain[-1][1]
            if take_lowest and not (domain[0][2] and isinstance(low[0], float)):
                low, high = next(pieces(domain))
            lags += lags_between(0, node, low, high)
        return lags

    @cached_property
    def _reduced(self) -> _Reduced:
        import networkx as nx

        rigid = {node: (node, 0) for node in self.domains} | rigid_places([], set(self.lags))
        precedence: nx.DiGraph[int] = nx.DiGraph()
        precedence.add_nodes_from(leader for leader, _ in rigid.values())
        lags = [
            Lag(rigid[x][0], rigid[y][0], gap + rigid[x][1] - rigid[y][1], strict)
            for x, y, gap, strict in paced(self.lags)
        ]
        precedence.add_edges_from(lag[:2] for lag in lags if lag.gap >= 0)
        groups = nx.condensation(precedence)  # on a cycle of <=, all must coincide
        group = groups.graph["mapping"]
        groups.add_edges_from((group[x], group[y]) for x, y, *_ in lags if group[x] != group[y])
        is_acyclic = nx.is_directed_acyclic_graph(groups)
        number = {g: n for n, g in enumerate(nx.topological_sort(groups) if is_acyclic else groups)}
        return _Reduced(
            {node: (number[group[leader]], offset) for node, (leader, offset) in rigid.items()},
            sorted(Lag(number[group[x]], number[group[y]], g, s) for x, y, g, s in lags),
            is_acyclic,
        )


def _clip(domains: dict[int, Spans], node: int, low: Cut, high: Cut) -> bool:
    domain = domains[node]
    if low > domain[0][0] or high < domain[-1][1]:
        domains[node] = meet(domain, ((low, high, None),))
    return bool(domains[node])


def _revise_all(domains: dict[int, Spans], lags: list[Lag], unequal: list[tuple[int, int]]) -> bool:
    """One directional pass each way, then the inequalities. False if a domain empties."""
    for earlier, later, gap, strict in paced(lags):
        value, side = spans.shift(domains[earlier][0][0], gap)
        if not _clip(domains, later, (value, side | strict), TOP):
            return False
    for earlier, later, gap, strict in paced(reversed(lags)):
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


def rigid_places(differences: list[Difference], lags: set[Lag]) -> dict[int, tuple[int, Exact]]:
    """For each node at a fixed distance from another, the least such node and that distance."""
    ties = [lag[:3] for lag in lags if Lag(lag.later, lag.earlier, -lag.gap, False) in lags]
    for earlier, later, allowed in differences:
        if allowed and (gap := allowed[0][0][0]) == allowed[-1][1][0]:
            assert not isinstance(gap, float)
            ties.append((earlier, later, gap))
    tied: dict[int, list[tuple[int, Exact]]] = {}
    for earlier, later, gap in paced(ties):
        tied.setdefault(earlier, []).append((later, gap))
        tied.setdefault(later, []).append((earlier, -gap))
    places: dict[int, tuple[int, Exact]] = {}
    for leader in paced(sorted(tied)):
        due: list[tuple[int, Exact]] = [(leader, 0)]
        while due:
            node, offset = due.pop()
            if node not in places:
                places[node] = leader, offset
                due += ((other, offset + gap) for other, gap in tied[node])
    return places
