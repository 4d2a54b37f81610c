"""All feasible values of a difference between two points, where there are disjunctions."""

from __future__ import annotations

import operator
from collections.abc import Iterator

from reasoner import limits
from reasoner.algebra import spans
from reasoner.algebra.endpoints import START
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Pattern, Piece, Spans
from reasoner.algebra.values import INFINITY, Exact
from reasoner.deadline import check_deadline, paced
from reasoner.errors import TooLarge
from reasoner.model.assumptions import assumed_differences
from reasoner.model.constraint import (
    ORIGIN,
    Constraint,
    Term,
    node_of,
)
from reasoner.model.lags import Lag, Model, cut_at, difference, lags_between
from reasoner.model.renumbering import Renumbering, variables_of
from reasoner.solver.methods import paths
from reasoner.solver.methods.earliest import concrete
from reasoner.solver.problem import Problem
from reasoner.solver.strategy import deciding


def _only(value: Exact) -> Piece:
    return (value, 0), (value, 1)


class Cover:
    """Collects the values cell by cell.

    A cell is one side of every disjunction. It is convex, so its values are one range; a solution
    with a value outside those found so far shows the next cell.
    """

    def __init__(self, problem: Problem, p: Term, q: Term, constraints: list[Constraint]) -> None:
        """`constraints` are all of the problem's that are connected to the two points."""
        self.problem, self.p, self.q, self.constraints = problem, p, q, constraints
        variables = dict.fromkeys([p[0], q[0], *variables_of(constraints)])
        self.variables = [variable for variable in variables if variable is not ORIGIN]
        self.disjunctive = [constraint for constraint in constraints if constraint.is_disjunctive]
        self.witness = deciding.witness(problem)

    def complete(self) -> Spans:
        """Go on until no solution has a new value."""
        found: Spans = ()
        for _ in range(limits.RANGES_IN_A_RESULT):
            check_deadline()
            repeats = self._along_steps()
            cell = [lag for c in paced(self.disjunctive) for lag in c.implicant(self.witness.time)]
            for more in (spans.plain([self._extent(cell)]), repeats):
                found = spans.combine(found, more, operator.or_)
            rest = spans.combine(found, EVERYTHING, operator.xor)
            if not deciding.allows(self.problem, [_within(self.p, self.q, rest)]):
                return found
        raise TooLarge(f"the result has more than {limits.RANGES_IN_A_RESULT} separate ranges")

    def _extent(self, lags: list[Lag]) -> Piece:
        try:
            self.witness.assume(lags)
            self.witness.propagate()
            return paths.extent(self.witness, node_of(self.p), node_of(self.q))
        finally:
            self.witness.forget_assumptions()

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
        cell = [
            lag for c in paced(self.disjunctive) for lag in _wide_cell(c, lambda n: (times[n], 0))
        ]
        found: Spans = ()
        for held in [self.p] if self.p[0] is ORIGIN else [self.p, self.q]:
            fixed = {node for *nodes, _ in stepped for node in nodes} | {node_of(held)}
            fixed_times = {int(node): times[int(node)] for node in fixed if node}
            pins = [b for n, t in fixed_times.items() for b in lags_between(0, n, *_only(t))]
            piece = self._extent(cell + pins)
            low, high = self._reach(cell, fixed_times, period, piece)
            found = spans.combine(found, spans.repeated([piece], period, low, high), operator.or_)
        return found

    def _reach(
        self, cell: list[Lag], fixed_times: dict[int, Exact], period: Exact, piece: Piece
    ) -> Piece:
        """Two cuts, near the extremes, between which the piece is sure to recur."""
        owner = {v.index: v for v in [ORIGIN, *self.variables]}
        restrictions = [
            assumed_differences(
                owner[x >> 1], owner[y >> 1], (x, y, (((gap, int(strict)), TOP, None),))
            )
            for x, y, gap, strict in cell
        ]
        for node, time in fixed_times.items():
            lattice = ((BOTTOM, TOP, Pattern(period, (_only(time % period),))),)
            restrictions.append(assumed_differences(ORIGIN, owner[node >> 1], (0, node, lattice)))
        local = Renumbering(self.variables)
        scratch = Problem.of([*self.constraints, *restrictions], local)
        p, q = local.term(self.p), local.term(self.q)

        def furthest(limit: Cut, sign: int, fallback: Cut) -> Cut:
            if isinstance(limit[0], float):
                return limit
            margin = period
            while sign * (limit[0] - fallback[0]) > margin:
                value = limit[0] - sign * margin
                beyond = ((value, 0), TOP) if sign > 0 else (BOTTOM, (value, 1))
                if deciding.allows(scratch, [_within(p, q, spans.plain([beyond]))]):
                    return value, int(sign > 0)
                margin *= 2
            return fallback

        least, most = self._extent(cell)
        try:
            return furthest(least, -1, piece[0]), furthest(most, 1, piece[1])
        finally:
            self.problem.count(scratch.work())


def first_periods(problem: Problem, p: Term, q: Term) -> Iterator[Constraint]:
    """Latest times for two points that cost their difference no value, where all times repeat.

    A solution that lies wholly within the last span of each domain can move back by their common
    period. So each value occurs in a solution with some node in the first such period.
    """
    constraints = problem.constraints.values()
    dated = [constraint for constraint in constraints if not constraint.first.index]
    lasts = [(node, allowed[-1]) for c in dated for x, node, allowed in c.differences if not x]
    periods = [pattern.period for _, (_, _, pattern) in lasts if pattern]
    if ORIGIN in (p[0], q[0]) or not periods or not all(c.differences for c in dated):
        return
    starts = {node: low[0] for node, (low, _, _) in sorted(lasts, key=lambda last: last[1][0])}
    witness = deciding.witness(problem)
    for point, ahead in [(t, paths.least_times(witness, {node_of(t): (0, 0)})) for t in (p, q)]:
        latest = [
            start - ahead[node][0] if node in ahead else INFINITY
            for node, start in starts.items()
            if not isinstance(start, float)
        ]
        if latest and not isinstance(most := max(latest), float):
            limit = spans.plain([(BOTTOM, (most + spans.common_period(periods), 1))])
            yield _within((ORIGIN, START), point, limit)


def _within(p: Term, q: Term, allowed: Spans) -> Constraint:
    return assumed_differences(p[0], q[0], (node_of(p), node_of(q), allowed))


def _wide_cell(constraint: Constraint, model: Model) -> list[Lag]:
    """The constraint's cell, but with all the repeats of a pattern."""
    if not constraint.differences:
        return list(constraint.implicant(model))
    lags: list[Lag] = []
    for earlier, later, allowed in constraint.differences:
        hulls = tuple((low, high, None) for low, high, _ in allowed)
        _, low, high = spans.locate(hulls, cut_at(difference(model, earlier, later)))
        lags += lags_between(earlier, later, low, high)
    return lags
