"""The extreme time of a point by branch and bound: ever better solutions, until none is.

An extreme is a sum of the constraints' constants, or lies just beyond one. So the candidates can be
numbered: rank `2k` is the time `k * unit`, and rank `2k + 1` is all up to the next one.
For the latest time, times are negated.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextvars import Context
from enum import Enum
from fractions import Fraction
from functools import partial
from typing import Literal

from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, TOP, Cut, Spans
from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import check_deadline, paced
from reasoner.model.assumptions import assumed_differences
from reasoner.model.compound import constants
from reasoner.model.constraint import ORIGIN, Constraint, Term, node_of
from reasoner.model.lags import Model, Moment, Tell
from reasoner.model.renumbering import variables_of
from reasoner.solver import tasks, tuning
from reasoner.solver.engines import paths
from reasoner.solver.engines.witness import witness
from reasoner.solver.methods.cdcl import search_for, solve_in
from reasoner.solver.methods.earliest import concrete
from reasoner.solver.problem import Problem
from reasoner.solver.subproblem import Subproblem


def extreme(part: Subproblem, side: int, tell: Tell | None) -> Cut:
    """The cut below (side 0) or above (side 1) all feasible times of the subproblem's one term."""
    if all(constraint.first is not ORIGIN for constraint in part.constraints):
        return (BOTTOM, TOP)[side]
    part.problem.is_optimised = True
    return _Descent(part.problem, part.terms[0], side, part.constraints, tell).finish()


class _Outcome(Enum):
    FOUND, REFUTED, UNDECIDED = range(3)


class _Descent:
    """`best` is the rank of the best solution so far, and no solution has a rank below `bound`."""

    def __init__(
        self, problem: Problem, point: Term, side: int, part: list[Constraint], tell: Tell | None
    ) -> None:
        self.problem, self.point, self.side, self.tell = problem, point, side, tell
        self.sign = -1 if side else 1
        self.part, self.variables = part, variables_of(part)
        self.ceilings: list[Constraint] = []  # all are kept, as learnt clauses rest on them
        self.unsettled: tuple[int, Constraint] | None = None  # the last probe that ran out
        self.is_bound_raised = False
        self.order_helps = True  # until solving the relations alone has once led nowhere
        values = [value for constraint in paced(part) for value in constants(constraint)]
        self.unit = Fraction(
            math.gcd(*(value.numerator for value in values)) or 1,
            math.lcm(*(value.denominator for value in values)),
        )
        self.endless = self._rank((-self.sign * self._reach(values), 0))
        stn = witness(problem)
        limit, cut = paths.extent(stn, 0, node_of(point))[side]
        self.bound = self.endless if isinstance(limit, float) else self._rank((limit, cut - side))
        if self.bound > self.endless and self._rank(stn.time(node_of(point))) > self.bound:
            self._try_locally(self._ceiling(self.bound))
        times = {node: stn.time(node) for v in paced(self.variables) for node in v.nodes}
        self.model = {0: (0, 0), **times}.__getitem__
        self.best = self._rank(times[node_of(point)])

    def finish(self) -> Cut:
        """Search until the best solution is at the bound."""
        if self.bound == self.endless < self.best:
            self._probe(self.endless, tuning.CONFLICTS_OF_A_PROBE)
        elif len(self.variables) >= tuning.LARGE_SCHEDULE and self.best > self.bound:
            self._tell()
            self._improve_and_prove()
        self._descend_in_strides()
        if self.best <= self.endless:
            return (BOTTOM, TOP)[self.side]
        self._tell()
        return self._value(self.best), (self.best & 1) ^ self.side

    def _descend_in_strides(self) -> None:
        """Aim further while that succeeds cheaply. Only for the next rank is there no limit."""
        stride, challenged = self.best - self.bound, self.best + 1
        while self.best > self.bound:
            self._tell()
            stride = max(1, min(stride, (self.best - self.bound + 1) // 2))
            conflicts = tuning.CONFLICTS_OF_A_PROBE if stride > 1 else None
            match self._probe(self.best - stride, conflicts):
                case _Outcome.FOUND:
                    stride *= 2
                case _Outcome.REFUTED if self.bound < self.best < challenged:
                    challenged = self.best  # it may well be the optimum
                    self._probe(self.best - 1, tuning.CONFLICTS_OF_A_PROBE)
                case _Outcome.UNDECIDED:
                    stride //= 4
                    if not self.is_bound_raised:
                        self._raise_bound()
                        if self.best > self.bound:  # large and loose schedules tend to reach it
                            self._probe(self.bound, tuning.CONFLICTS_OF_A_LONG_PROBE)
                        self._improve_and_prove()

    def _improve_and_prove(self) -> None:
        """Take turns between neighbourhood search, if that applies, and the proof.

        Each goes on while it gains. The longer neither has, the more the proof gets.
        """
        improve = self._improver()
        steps = tuning.STEPS_A_CONSTRAINT * len(self.part)
        spent = last_gain = 0
        streak = tuning.FIRST_STREAK
        while improve and self.best > self.bound:
            best = self.best
            for _ in range(streak):
                self._tell()
                model = improve(steps, self._value(self.bound))
                if not (model and self._take(model)) or self.best <= self.bound:
                    break
            self._tell()
            if not self.is_bound_raised:
                self._raise_bound()
            streak *= 2
            turn = steps * (tuning.TURNS_OF_A_LONG_PROOF if spent > 2 * last_gain else 1)
            prove = partial(solve_in, turn)
            while self.best > self.bound and self._settle(self.best - 1, prove) is _Outcome.FOUND:
                self._tell()
                streak = 2
            spent += steps
            last_gain = spent if self.best < best else last_gain
            steps = max(steps, min(steps + steps // 4, tuning.LONGEST_TURN))

    def _improver(self) -> tasks.Improve | None:
        if self.bound == self.endless or self.best <= self.bound:
            return None
        part = Subproblem(self.problem, [*self.part, *self.ceilings])
        search = search_for(part)
        try:
            search.hold(part.constraints, self.model)
        except OverflowError:
            self.problem.searches.remove(search)
            return None
        return tasks.improve(part, search, node_of(self.point), self.side, self.ceilings)

    def _take(self, model: Model) -> bool:
        """Keep a solution if it is the best so far."""
        rank = self._rank(model(node_of(self.point)))
        is_better = rank < self.best
        if is_better:
            self.model, self.best = model, rank
        return is_better

    def _try_locally(self, ceiling: Constraint) -> None:
        """Bring the witness under a ceiling, if a short local search can."""
        stn = self.problem.stn_adapter()
        try:
            self.problem.assume([ceiling])
            stn.solve(tuning.BACKTRACKS)
        finally:
            self.problem.withdraw_assumptions()
            stn.engine.abandon_moves()

    def _raise_bound(self) -> None:
        """As far as propagation alone can."""
        open, self.is_bound_raised = self.best, True
        while self.bound < min(open, self.best):
            target = (self.bound + min(open, self.best)) // 2
            if self._probe(target, 0) is _Outcome.UNDECIDED:
                open = target

    def _probe(self, rank: int, max_conflicts: int | None) -> _Outcome:
        """Look for a solution of this rank or better, within so many conflicts."""

        def solve(part: Subproblem) -> tasks.Answer | Literal[False]:
            answer = tasks.solve(part, max_conflicts)
            if answer is False and self.order_helps:
                answer = tasks.solve_by_order(part) or False
                self.order_helps = answer is not False
            return answer

        return self._settle(rank, solve)

    def _settle(
        self, rank: int, solve: Callable[[Subproblem], tasks.Answer | Literal[False]]
    ) -> _Outcome:
        """Have `solve` look for a solution of this rank or better. Its False is no answer yet."""
        check_deadline()
        # The same ceiling lets the search go on; and one that a solution has passed is true.
        earlier, self.unsettled = self.unsettled, None
        if earlier and earlier[0] >= self.best:
            self.ceilings.append(earlier[1])
        ceiling = earlier[1] if earlier and earlier[0] == rank else self._ceiling(rank)
        answer = solve(Subproblem(self.problem, [*self.part, *self.ceilings, ceiling]))
        if answer is False:
            self.unsettled = rank, ceiling
            return _Outcome.UNDECIDED
        if isinstance(answer, set):
            self.bound = rank + 1
            return _Outcome.REFUTED
        self.ceilings.append(ceiling)
        self._take(answer)
        return _Outcome.FOUND

    def _reach(self, values: list[Exact]) -> Exact:
        """A distance from zero beyond which a time can go on for ever.

        There, some two successive times are so far apart that all on one side can move away by a
        whole number of every period.
        """
        differences = (d for constraint in self.part for d in constraint.differences)
        periods = [span[2].period for _, _, allowed in differences for span in allowed if span[2]]
        period = spans.common_period(periods) if periods else self.unit
        return (2 * len(self.variables) + 2) * (max([0, *values, *(-v for v in values)]) + period)

    def _rank(self, moment: Moment) -> int:
        whole, rest = divmod(self.sign * moment[0], self.unit)
        tiny = self.sign * moment[1]
        return 2 * int(whole) + (1 if rest else (tiny > 0) - (tiny < 0))

    def _value(self, rank: int) -> Exact:
        return self.sign * simplest(rank // 2 * self.unit)

    def _ceiling(self, rank: int) -> Constraint:
        allowed: Spans = ((BOTTOM, (self.sign * self._value(rank + 1), 1 - rank % 2), None),)
        difference = 0, node_of(self.point), spans.negated(allowed) if self.side else allowed
        return assumed_differences(ORIGIN, self.point[0], difference)

    def _tell(self) -> None:
        if self.tell is None:
            return
        problem, model = self.problem, self.model
        nodes = [node for variable in self.variables for node in variable.nodes]

        def solution() -> dict[int, Exact]:
            others, times = witness(problem).time, {node: model(node) for node in nodes}
            return concrete(
                problem.variables.values(),
                problem.constraints.values(),
                lambda node: times.get(node) or others(node),
            )

        bound = None if self.bound <= self.endless + 1 else self._value(self.bound)
        # A new context has no deadline, and the solution is asked for once that has passed.
        self.tell(self._value(self.best), bound, lambda: Context().run(solution))
