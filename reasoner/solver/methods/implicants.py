"""All values of a difference, by enumerating implicants.

An implicant is one side of every disjunction. It is convex, so its values are one range; a solution
with a value outside those found so far shows the next implicant.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator
from contextlib import contextmanager

from reasoner import limits
from reasoner.algebra import spans
from reasoner.algebra.endpoints import START
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Cut, Pattern, Piece, Spans
from reasoner.algebra.values import INFINITY, Exact
from reasoner.deadline import check_deadline, paced
from reasoner.errors import TooLarge
from reasoner.model.assumptions import assumed_choice, assumed_differences, assumed_violation
from reasoner.model.constraint import ORIGIN, Constraint, Term, implicant, node_of
from reasoner.model.lags import Lag, Model, cut_at, difference, lags_at, lags_between
from reasoner.solver import tuning
from reasoner.solver.engines import paths
from reasoner.solver.engines.stn import StnAdapter
from reasoner.solver.engines.witness import allows, witness
from reasoner.solver.methods.earliest import concrete
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem

_Times = dict[int, Spans]  # of some nodes


def _only(value: Exact) -> Piece:
    return (value, 0), (value, 1)


def values(part: Subproblem) -> Spans:
    """The values of the second term minus the first, given all constraints connected to them."""
    if part.is_reduced:  # so its problem is its own
        for limit in _first_periods(part.problem, *part.terms):
            part.problem.add(limit)
            part.constraints.append(limit)
    return _Enumeration(part).complete()


def times_in_all(part: Subproblem, nodes: list[int], is_hull: bool) -> _Times | None:
    """The times of some nodes from all implicants, if those are few. It takes one refutation."""
    with part.apart() as small:
        problem, implicants, others = small.problem, list[list[Lag]](), list[Constraint]()
        while allows(problem, others):
            if len(implicants) == min(tuning.MOST_IMPLICANTS, 2 * len(nodes)):
                return None
            implicants.append(implicant(small.disjunctions, witness(problem).time))
            denials = (
                assumed_violation(lag, problem.variables.__getitem__) for lag in implicants[-1]
            )
            others.append(assumed_choice([denial] for denial in denials))
        found: _Times = {small.copy_of(node): () for node in nodes}
        for lags in implicants:
            _add_times(problem, lags, found)
    return {node: found[small.copy_of(node)] for node in nodes}


def _add_times(problem: Problem, lags: list[Lag], found: _Times) -> None:
    check_deadline()
    stn = witness(problem)
    with _imposed(stn, lags):
        least, negated_most = (paths.least_times(stn, {0: (0, 0)}, side) for side in (0, 1))
    for node, known in paced(found.items()):
        low, high = least.get(node), negated_most.get(node)
        first = BOTTOM if low is None else (low[0], int(low[1] > 0))
        last = TOP if high is None else (-high[0], int(high[1] <= 0))
        if not any(span[0] <= first and last <= span[1] for span in known):
            found[node] = spans.plain([(first, last), *(span[:2] for span in known)])


@contextmanager
def _imposed(stn: StnAdapter, lags: list[Lag]) -> Iterator[None]:
    try:
        stn.assume(lags)
        stn.propagate()
        yield
    finally:
        stn.forget_assumptions()


class _Enumeration:
    """The values of one difference, of which those that repeat by steps are found together."""

    def __init__(self, part: Subproblem) -> None:
        self.problem, (self.p, self.q) = part.problem, part.terms
        self.constraints, self.variables = part.constraints, part.variables
        self.disjunctive, self.witness = part.disjunctions, witness(part.problem)

    def complete(self) -> Spans:
        """Go on until no solution has a new value."""
        found: Spans = ()
        for _ in range(limits.RANGES_IN_A_RESULT):
            check_deadline()
            repeats = self._along_steps()
            piece = self._extent(implicant(self.disjunctive, self.witness.time))
            for more in (spans.plain([piece]), repeats):
                found = spans.combine(found, more, operator.or_)
            if not allows(self.problem, [_outside(self.p, self.q, found)]):
                return found
        raise TooLarge(f"the result has more than {limits.RANGES_IN_A_RESULT} separate ranges")

    def _extent(self, lags: list[Lag]) -> Piece:
        with _imposed(self.witness, lags):
            return paths.extent(self.witness, node_of(self.p), node_of(self.q))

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
        sides = [
            lag
            for c in paced(self.disjunctive)
            for lag in _wide_implicant(c, lambda n: (times[n], 0))
        ]
        found: Spans = ()
        for held in [self.p] if self.p[0] is ORIGIN else [self.p, self.q]:
            fixed = {node for *nodes, _ in stepped for node in nodes} | {node_of(held)}
            fixed_times = {int(node): times[int(node)] for node in fixed if node}
            pins = [b for n, t in fixed_times.items() for b in lags_at(n, t)]
            piece = self._extent(sides + pins)
            low, high = self._reach(sides, fixed_times, period, piece)
            found = spans.combine(found, spans.repeated([piece], period, low, high), operator.or_)
        return found

    def _reach(
        self, sides: list[Lag], fixed_times: dict[int, Exact], period: Exact, piece: Piece
    ) -> Piece:
        """Two cuts, near the extremes, between which the piece is sure to recur."""
        owner = {v.index: v for v in [ORIGIN, *self.variables]}
        restrictions = [
            assumed_differences(
                owner[x >> 1], owner[y >> 1], (x, y, (((gap, int(strict)), TOP, None),))
            )
            for x, y, gap, strict in sides
        ]
        for node, time in fixed_times.items():
            lattice = ((BOTTOM, TOP, Pattern(period, (_only(time % period),))),)
            restrictions.append(assumed_differences(ORIGIN, owner[node >> 1], (0, node, lattice)))
        scratch = Subproblem(
            self.problem, self.constraints + restrictions, (self.p, self.q)
        ).apart()
        p, q = scratch.terms

        def furthest(limit: Cut, sign: int, fallback: Cut) -> Cut:
            if isinstance(limit[0], float):
                return limit
            margin = period
            while sign * (limit[0] - fallback[0]) > margin:
                value = limit[0] - sign * margin
                beyond = ((value, 0), TOP) if sign > 0 else (BOTTOM, (value, 1))
                if allows(scratch.problem, [_within(p, q, spans.plain([beyond]))]):
                    return value, int(sign > 0)
                margin *= 2
            return fallback

        least, most = self._extent(sides)
        with scratch:
            return furthest(least, -1, piece[0]), furthest(most, 1, piece[1])


def _first_periods(problem: Problem, p: Term, q: Term) -> Iterator[Constraint]:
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
    stn = witness(problem)
    for point, ahead in [(t, paths.least_times(stn, {node_of(t): (0, 0)})) for t in (p, q)]:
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


def _outside(p: Term, q: Term, excluded: Spans) -> Constraint:
    return _within(p, q, spans.combine(excluded, EVERYTHING, operator.xor))


def _wide_implicant(constraint: Constraint, model: Model) -> list[Lag]:
    """The constraint's implicant, but with all the repeats of a pattern."""
    if not constraint.differences:
        return list(constraint.implicant(model))
    lags: list[Lag] = []
    for earlier, later, allowed in constraint.differences:
        hulls = tuple((low, high, None) for low, high, _ in allowed)
        _, low, high = spans.locate(hulls, cut_at(difference(model, earlier, later)))
        lags += lags_between(earlier, later, low, high)
    return lags
