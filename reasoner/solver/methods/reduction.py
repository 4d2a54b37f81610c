"""Series-parallel reduction: gaps in a row add up, and gaps side by side intersect.

Nodes at fixed distances are merged first, which turns even `disjoint` on two tasks of known length
into a gap with a hole. Then each node with at most two neighbours is eliminated, exactly.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import islice

from reasoner.algebra import spans, sums
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Spans, meet, only
from reasoner.algebra.sums import moved
from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline, paced
from reasoner.errors import TooLarge
from reasoner.model.assumptions import assumed_differences
from reasoner.model.constraint import ORIGIN, Constraint, Difference, has_holes, has_steps, node_of
from reasoner.model.cumulative import Cumulative
from reasoner.model.lags import Lag
from reasoner.model.renumbering import variables_of
from reasoner.solver import tasks, tuning
from reasoner.solver.engines.point_network import rigid_places
from reasoner.solver.subproblem import Subproblem
from reasoner.solver.tasks import Answer


class Reduction:
    """The constraints as gaps among fewer nodes, and those that no gaps can say, the `rest`."""

    def __init__(self, constraints: list[Constraint]) -> None:
        self.rest: list[Constraint] = []
        self.is_refuted = False
        self.has_joined_choices = False  # whether two gaps with holes have become one
        self.overflow: TooLarge | None = None  # why a node could not be eliminated
        self._gaps: dict[int, dict[int, Spans]] = {}  # `[x][y]` holds the values of y - x
        self._eliminated: list[tuple[int, dict[int, Spans]]] = []
        differences = [d for constraint in paced(constraints) for d in constraint.differences]
        clauses = {
            constraint: list(islice(constraint.clauses(), tuning.LISTED_CLAUSES + 1))
            for constraint in paced(constraints)
            if not isinstance(constraint, Cumulative)  # whose clauses can be long
        }
        self.rest += (constraint for constraint in constraints if constraint not in clauses)
        lags = {clause[0] for some in clauses.values() for clause in some if len(clause) == 1}
        self._places = rigid_places(differences, lags)
        for variable in paced(variables_of(constraints)):
            if not variable.is_point:
                self._add_clause([Lag(variable.nodes[0], variable.nodes[1], 0, True)])
        for earlier, later, allowed in paced(differences):
            (x, x_offset), (y, y_offset) = self._place(earlier), self._place(later)
            self._narrow(x, y, moved(allowed, x_offset - y_offset))
        for constraint, some in paced(clauses.items()):
            if len(some) > tuning.LISTED_CLAUSES or not all(map(self._add_clause, some)):
                self.rest.append(constraint)

    def reduce(self, kept: Iterable[int], most_terms: int) -> None:
        """Eliminate other nodes, but for those whose sum would have over so many terms."""
        fixed = {self._place(node)[0] for node in (*kept, *self._nodes_of_the_rest())}
        due: list[tuple[tuple[int, int], int]] = []

        def consider(node: int) -> None:
            if node not in fixed and len(self._gaps[node]) <= 2:
                heappush(due, (self._turn(node), node))

        for node in paced(self._gaps):
            consider(node)
        while due and not self.is_refuted:
            check_deadline()
            turn, node = heappop(due)
            if node in self._gaps and turn == self._turn(node) and -turn[0] * turn[1] <= most_terms:
                for neighbour in self._eliminate(node):
                    consider(neighbour)

    def gap(self, earlier: int, later: int) -> Spans:
        """What is known of a difference between two kept nodes."""
        (x, x_offset), (y, y_offset) = self._place(earlier), self._place(later)
        between = only(0) if x == y else self._gaps.get(x, {}).get(y, EVERYTHING)
        return moved(between, y_offset - x_offset)

    def is_exact(self, earlier: int, later: int) -> bool:
        """Whether `gap` holds only feasible values, given that there is a solution."""
        return self._place(earlier)[0] == self._place(later)[0] or self.has_only([earlier, later])

    def has_only(self, nodes: list[int]) -> bool:
        """Whether nothing is left but gaps among some nodes."""
        return not (self.rest or self._gaps.keys() - {self._place(node)[0] for node in nodes})

    def is_tree(self) -> bool:
        """Whether what is left has no cycle, given that it is connected."""
        return not self.rest and sum(map(len, self._gaps.values())) < 2 * len(self._gaps)

    def differences(self, kept: Iterable[int]) -> Iterator[Difference]:
        """With `rest`, these leave the kept nodes the same solutions as the constraints do."""
        for node in dict.fromkeys([*kept, *self._nodes_of_the_rest()]):
            leader, offset = self._place(node)
            if leader != node:
                yield leader, node, only(offset)
        for x, gaps in self._gaps.items():
            yield from ((x, y, allowed) for y, allowed in gaps.items() if x < y)

    def solution(self) -> dict[int, Exact] | None:
        """A time for each node that a constraint mentions, if all but the origin are eliminated."""
        if self.is_refuted or self.rest or self._gaps.keys() - {0}:
            return None
        times: dict[int, Exact] = {0: 0}
        for node, gaps in paced(reversed(self._eliminated)):
            allowed = EVERYTHING
            for neighbour, gap in gaps.items():
                allowed = meet(allowed, moved(spans.negated(gap), times[neighbour]))
            times[node] = _member(allowed)
        places = self._places.items()
        return times | {node: times.get(leader, 0) + offset for node, (leader, offset) in places}

    def _place(self, node: int) -> tuple[int, Exact]:
        return self._places.get(node, (node, 0))

    def _nodes_of_the_rest(self) -> list[int]:
        origin = [0] if any(not constraint.first.index for constraint in self.rest) else []
        return origin + [node for variable in variables_of(self.rest) for node in variable.nodes]

    def _add_clause(self, clause: list[Lag]) -> bool:
        """False if it speaks of more than one difference."""
        pairs, pieces = set(), []
        for earlier, later, least, strict in clause:
            (x, x_offset), (y, y_offset) = self._place(earlier), self._place(later)
            gap = least + x_offset - y_offset
            if x != y:
                pairs.add((min(x, y), max(x, y)))
                pieces.append(((gap, int(strict)), TOP) if x < y else (BOTTOM, (-gap, 1 - strict)))
            elif (gap, strict) <= (0, False):
                return True
        if len(pairs) > 1:
            return False
        self._narrow(*(pairs.pop() if pairs else (0, 0)), spans.plain(pieces))
        return True

    def _narrow(self, x: int, y: int, allowed: Spans) -> None:
        if x == y:
            self.is_refuted |= not spans.locate(allowed, (0, 0))[0]
        elif allowed != EVERYTHING:
            allowed = meet(self._gaps.get(x, {}).get(y, EVERYTHING), allowed)
            self._gaps.setdefault(x, {})[y] = allowed
            self._gaps.setdefault(y, {})[x] = spans.negated(allowed)
            self.is_refuted |= not allowed

    def _turn(self, node: int) -> tuple[int, int]:
        """Small sets go first, and into the largest: a long sum soon fills its own holes."""
        gaps = self._gaps[node].values()
        sizes = [sum(8 * len(s[2].pieces) if s[2] else 1 for s in allowed) for allowed in gaps]
        return (min(sizes), -max(sizes)) if len(sizes) == 2 else (0, 0)

    def _eliminate(self, node: int) -> Iterable[int]:
        """Returns the neighbours that it had."""
        gaps = self._gaps[node]
        if len(gaps) == 2:
            x, y = gaps
            try:
                self._narrow(x, y, sums.add(self._gaps[x][node], gaps[y]))
            except TooLarge as error:
                self.overflow = error
                return ()
            self.has_joined_choices |= has_holes(gaps[x]) and has_holes(gaps[y])
        for neighbour in gaps:
            del self._gaps[neighbour][node]
        self._eliminated.append((node, self._gaps.pop(node)))
        return gaps


def implied_times(constraints: list[Constraint], node: int) -> Spans:
    """Times that include all feasible ones of a node, and no others where reduction is complete."""
    try:
        reduction = Reduction(constraints)
        reduction.reduce([0, node], tuning.TERMS_TO_DECIDE)
        return reduction.gap(0, node)
    except TooLarge:
        return EVERYTHING


def solve(part: Subproblem, max_conflicts: int | None) -> Answer | None:
    """The answer, if all nodes can be eliminated or a gap becomes empty."""
    try:
        reduction = Reduction(part.constraints)
        reduction.reduce([0], tuning.TERMS_TO_DECIDE)
        times = reduction.solution()
    except TooLarge:
        return None
    if times is None:
        return {c.id for c in part.constraints} if reduction.is_refuted else None
    return lambda node: (times.get(node, 0), 0)


def values(part: Subproblem) -> Spans | None:
    """The values of the second term minus the first, from what is left between them."""
    p, q = part.terms
    ends, reduction = (node_of(p), node_of(q)), Reduction(part.constraints)
    # Without the origin, stepped times would become stepped gaps, which are harder to search.
    reduction.reduce(
        [0, *ends] if part.has_stepped_times_alone else ends, tuning.TERMS_OF_AN_ANSWER
    )
    if reduction.has_only([0, *ends]):
        reduction.reduce(ends, tuning.TERMS_OF_AN_ANSWER)
    if reduction.is_exact(*ends):
        return reduction.gap(*ends)
    if reduction.overflow and reduction.is_tree():
        raise reduction.overflow
    if not (reduction.has_joined_choices or has_steps(part.constraints)):
        return None
    owner = {variable.index: variable for variable in [ORIGIN, *part.variables]}
    gaps = reduction.differences(ends)
    left = [assumed_differences(owner[gap[0] >> 1], owner[gap[1] >> 1], gap) for gap in gaps]
    with Subproblem(part.problem, left + reduction.rest, part.terms).apart() as rest:
        rest.is_reduced = True
        return tasks.values(rest)


def _member(allowed: Spans) -> Exact:
    """Some value of a set that has one: the least, where there is a least."""
    low, high, pattern = allowed[0]
    if pattern:
        end = low if low != BOTTOM else high if high != TOP else (0, 0)
        low, high = spans.near(end, low, high, pattern)[0]
    (least, is_open), (most, _) = low, high
    if isinstance(least, float):
        return 0 if isinstance(most, float) else most - 1
    if not is_open:
        return least
    return least + 1 if most > least + 1 else Fraction(least + most) / 2
