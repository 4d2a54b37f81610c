"""All feasible values of a difference between two points."""

from __future__ import annotations

import operator

from reasoner import limits
from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Pattern, Piece, Spans
from reasoner.algebra.values import Exact
from reasoner.errors import TooLarge
from reasoner.queries.solution import concrete
from reasoner.solver.constraint import (
    ORIGIN,
    Bound,
    Constraint,
    Model,
    Renumbering,
    Term,
    Variable,
    bounds_between,
    cut_at,
    difference,
    node_of,
    trial_differences,
    variables_of,
)
from reasoner.solver.deadline import Deadline
from reasoner.solver.domains import PointNetwork
from reasoner.solver.solver import Solver


def feasible_differences(
    solver: Solver, p: Term, q: Term, deadline: Deadline, exact: bool
) -> Spans:
    """The values of `q - p` in all solutions; if not `exact`, those that the bounds leave."""
    if not exact:
        witness = solver.endpoint_graph()
        if not witness.graph.enforce_bounds(deadline):
            return ()
        return spans.plain([witness.extent(node_of(p), node_of(q))])
    witness = solver.witness(deadline)
    nearby = solver.around([p[0], q[0]]) if solver.has_disjunctions else []
    if p == q or not any(constraint.is_disjunctive for constraint in nearby):
        return spans.plain([witness.extent(node_of(p), node_of(q))])
    if p[0] is ORIGIN:
        points = PointNetwork(nearby)
        if points.is_tractable:
            solver.count({"arc_consistency_runs": 1})
            return points.minimal_domain(node_of(q), deadline)
    variables = [v for v in dict.fromkeys([p[0], q[0], *variables_of(nearby)]) if v is not ORIGIN]
    return _Cover(solver, p, q, variables, nearby, deadline).complete()


def _only(value: Exact) -> Piece:
    return (value, 0), (value, 1)


class _Cover:
    """Collects the values cell by cell.

    A cell is one side of every disjunction. It is convex, so its values are one range; a solution
    with a value outside those found so far shows the next cell.
    """

    def __init__(
        self,
        solver: Solver,
        p: Term,
        q: Term,
        variables: list[Variable],
        constraints: list[Constraint],
        deadline: Deadline,
    ) -> None:
        self.solver, self.deadline = solver, deadline
        self.p, self.q, self.variables, self.constraints = p, q, variables, constraints
        self.disjunctive = [constraint for constraint in constraints if constraint.is_disjunctive]
        self.witness = solver.witness(deadline)

    def complete(self) -> Spans:
        """Go on until no solution has a new value."""
        found: Spans = ()
        for _ in range(limits.RANGES_IN_A_RESULT):
            self.deadline.check()
            repeats = self._along_steps()
            cell = [bound for c in self.disjunctive for bound in c.cell(self.witness.time)]
            for more in (spans.plain([self._extent(cell)]), repeats):
                found = spans.combine(found, more, operator.or_)
            rest = spans.combine(found, EVERYTHING, operator.xor)
            if not self.solver.allows([_within(self.p, self.q, rest)], self.deadline):
                return found
        raise TooLarge(f"the result has more than {limits.RANGES_IN_A_RESULT} separate ranges")

    def _extent(self, bounds: list[Bound]) -> Piece:
        try:
            self.witness.assume(bounds)
            self.witness.graph.enforce_bounds(self.deadline)
            return self.witness.extent(node_of(self.p), node_of(self.q))
        finally:
            self.witness.forget_assumptions()
            self.witness.graph.abandon_moves()

    def _along_steps(self) -> Spans:
        """Values that follow from the witness by whole steps, so that none are listed one by one.

        Fix the remainders, by the common period, of the stepped nodes and of one of the two points.
        Solutions are then closed under pointwise min and max and under moving by the period, so
        a value recurs every period between the least and the greatest.
        """
        stepped = [
            (earlier, later, pattern.period)
            for constraint in self.disjunctive
            for earlier, later, allowed in constraint.differences
            for _, _, pattern in allowed
            if pattern
        ]
        if not stepped:
            return ()
        period = spans.common_period(period for _, _, period in stepped)
        times = {0: 0, **concrete(self.variables, self.constraints, self.witness.time)}
        cell = [bound for c in self.disjunctive for bound in _wide_cell(c, lambda n: (times[n], 0))]
        found: Spans = ()
        for held in [self.p] if self.p[0] is ORIGIN else [self.p, self.q]:
            fixed = {node for *nodes, _ in stepped for node in nodes} | {node_of(held)}
            fixed_times = {int(node): times[int(node)] for node in fixed if node}
            pins = [b for n, t in fixed_times.items() for b in bounds_between(0, n, *_only(t))]
            piece = self._extent(cell + pins)
            low, high = self._reach(cell, fixed_times, period, piece)
            found = spans.combine(found, spans.repeated([piece], period, low, high), operator.or_)
        return found

    def _reach(
        self, cell: list[Bound], fixed_times: dict[int, Exact], period: Exact, piece: Piece
    ) -> Piece:
        """Two cuts, near the extremes, between which the piece is sure to recur."""
        owner = {v.index: v for v in [ORIGIN, *self.variables]}
        restrictions = [
            trial_differences(
                owner[x >> 1], owner[y >> 1], (x, y, (((gap, int(strict)), TOP, None),))
            )
            for x, y, gap, strict in cell
        ]
        for node, time in fixed_times.items():
            lattice = ((BOTTOM, TOP, Pattern(period, (_only(time % period),))),)
            restrictions.append(trial_differences(ORIGIN, owner[node >> 1], (0, node, lattice)))
        local = Renumbering(self.variables)
        scratch = Solver.of([*self.constraints, *restrictions], local)
        p, q = local.term(self.p), local.term(self.q)

        def furthest(limit: Cut, sign: int, fallback: Cut) -> Cut:
            if isinstance(limit[0], float):
                return limit
            margin = period
            while sign * (limit[0] - fallback[0]) > margin:
                value = limit[0] - sign * margin
                beyond = ((value, 0), TOP) if sign > 0 else (BOTTOM, (value, 1))
                if scratch.allows([_within(p, q, spans.plain([beyond]))], self.deadline):
                    return value, int(sign > 0)
                margin *= 2
            return fallback

        least, most = self._extent(cell)
        try:
            return furthest(least, -1, piece[0]), furthest(most, 1, piece[1])
        finally:
            self.solver.count(scratch.work())


def _within(p: Term, q: Term, allowed: Spans) -> Constraint:
    return trial_differences(p[0], q[0], (node_of(p), node_of(q), allowed))


def _wide_cell(constraint: Constraint, model: Model) -> list[Bound]:
    """The constraint's cell, but with all the repeats of a pattern."""
    if not constraint.differences:
        return list(constraint.cell(model))
    bounds: list[Bound] = []
    for earlier, later, allowed in constraint.differences:
        hulls = tuple((low, high, None) for low, high, _ in allowed)
        _, low, high = spans.locate(hulls, cut_at(difference(model, earlier, later)))
        bounds += bounds_between(earlier, later, low, high)
    return bounds
