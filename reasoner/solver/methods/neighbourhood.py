"""Answering from the few variables near a question, where disjunctions are everywhere.

Those variables make two small problems. The relaxation has just the constraints among them and
their windows, so it allows all that the whole problem does. The restriction also keeps clear of
where the witness has the others, so it allows nothing more. An answer that both give is exact.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from typing import TypeVar

from reasoner.algebra.spans import BOTTOM, TOP
from reasoner.deadline import check_deadline
from reasoner.errors import TooLarge
from reasoner.model.assumptions import assumed_differences
from reasoner.model.compound import Exclusion
from reasoner.model.constraint import ORIGIN, Constraint, Term, Variable
from reasoner.model.lags import Lag
from reasoner.model.renumbering import variables_of
from reasoner.solver import tuning
from reasoner.solver.components import Component
from reasoner.solver.engines.witness import is_consistent, witness
from reasoner.solver.problem import ANYTHING, Problem
from reasoner.solver.subproblem import Subproblem

_T = TypeVar("_T")


def answer(
    problem: Problem, component: Component, terms: list[Term], ask: Callable[..., _T]
) -> _T | None:
    """What `ask` says of a problem and the terms, if a neighbourhood of theirs settles it."""
    seeds = [variable for variable, _ in terms if variable.index]
    limit = min(tuning.LARGEST_NEIGHBOURHOOD, component.size // tuning.NEIGHBOURHOODS_PER_COMPONENT)
    neighbourhood, size = _Neighbourhood(problem, limit), tuning.SMALLEST_NEIGHBOURHOOD
    while neighbourhood.take_in(seeds):
        seeds = neighbourhood.neighbours()
        if len(neighbourhood.free) > size or not seeds:
            size = 2 * len(neighbourhood.free)
            answers = neighbourhood.answers(terms, ask)
            if answers and answers[0] == answers[1]:
                if problem.traced is not None:  # any other variable could come to lie here
                    problem.traced.add(ANYTHING)
                return answers[0]
    return None


class _Neighbourhood:
    """The `free` variables, and the constraints on them."""

    def __init__(self, problem: Problem, limit: int) -> None:
        self._problem, self._stn, self._limit = problem, witness(problem), limit
        self.free: dict[Variable, None] = {}
        self._ties: dict[Constraint, None] = {}
        # Of an exclusion, only the members that a free one could run into matter.
        self._rivals: dict[Exclusion, dict[Variable, None]] = {}

    def take_in(self, variables: list[Variable]) -> bool:
        """Free some more. False if there are none, or too many."""
        if not variables or len(self.free) + len(variables) > self._limit:
            return False
        for variable in variables:
            check_deadline()
            self.free[variable] = None
            for constraint in self._constraints_on(variable):
                if not isinstance(constraint, Exclusion):
                    self._ties[constraint] = None
                    continue
                rivals = self._rivals.setdefault(constraint, {})
                rivals.update(dict.fromkeys([variable, *self._within_reach(variable, constraint)]))
                if len(rivals) > 2 * self._limit:
                    return False
        return len(self._ties) <= tuning.HUB_DEGREE * self._limit

    def neighbours(self) -> list[Variable]:
        """The variables to free next. A hub stays where it is, as it would bring in everything."""
        near = [*variables_of(self._ties), *(v for some in self._rivals.values() for v in some)]
        facts_on, most = self._stn.engine.facts_on, tuning.HUB_DEGREE
        outside = (variable for variable in dict.fromkeys(near) if variable not in self.free)
        return [variable for variable in outside if len(facts_on(variable.index, most)) < most]

    def answers(self, terms: list[Term], ask: Callable[..., _T]) -> list[_T]:
        """Those of the restriction and of the relaxation, or none."""
        inner, answers = list(self._inner()), []
        for constraints in ([*inner, *self._fence()], inner):
            with Subproblem(self._problem, constraints, terms).apart(self.free) as small:
                try:
                    if not is_consistent(small.problem):
                        return []
                    answers.append(ask(small.problem, *small.terms))
                except TooLarge:  # which the true answer need not be
                    return []
        return answers

    def _constraints_on(self, variable: Variable) -> list[Constraint]:
        ids = self._problem.among(self._stn.engine.facts_on(variable.index, 1 << 60))
        return [self._problem.constraints[id] for id in sorted(ids)]

    def _within_reach(self, member: Variable, exclusion: Exclusion) -> Iterator[Variable]:
        start, end = member.nodes
        for index in sorted(self._stn.finder().within_reach((start, 0), (end, 0))):
            if index in exclusion.indexes:
                yield self._problem.variables[index]

    def _is_inner(self, constraint: Constraint) -> bool:
        return all(variable in self.free for variable in constraint.variables())

    def _inner(self) -> Iterator[Constraint]:
        yield from filter(self._is_inner, self._ties)
        for exclusion, rivals in self._rivals.items():
            yield Exclusion(exclusion.id, (v for v in rivals if v in self.free))
        for variable in self.free:
            for node in variable.nodes:
                low, high = self._stn.window(node, 0), self._stn.window(node, 1)
                if (low, high) != (BOTTOM, TOP):
                    yield assumed_differences(ORIGIN, variable, (0, node, ((low, high, None),)))

    def _fence(self) -> Iterator[Constraint]:
        """Bounds under which the other constraints hold, with the other variables as they are."""
        time, owners = self._stn.time, {v.index: v for v in (ORIGIN, *self.free)}
        lags = [lag for tie in self._ties if not self._is_inner(tie) for lag in tie.implicant(time)]
        for rivals in self._rivals.values():
            lags += self._between_rivals(sorted(rivals, key=lambda v: time(2 * v.index)))
        for lag in lags:
            (earlier, first), (later, second) = (
                (node, (0, 0)) if node >> 1 in owners else (0, time(node))
                for node in (lag.earlier, lag.later)
            )
            # Infinitesimals can be as small as need be, so they only make a bound strict.
            least = lag.gap + first[0] - second[0], int(lag.strict + first[1] - second[1] > 0)
            if earlier or later:
                difference = earlier, later, ((least, TOP, None),)
                yield assumed_differences(owners[earlier >> 1], owners[later >> 1], difference)

    def _between_rivals(self, in_order: list[Variable]) -> Iterator[Lag]:
        """Each run of free members stays between the two that are next to it."""
        runs = [list(run) for _, run in groupby(in_order, self.free.__contains__)]
        for before, after in pairwise(runs):
            is_free_first = before[0] in self.free
            for a in before if is_free_first else before[-1:]:
                for b in after[:1] if is_free_first else after:
                    yield Lag(2 * a.index + 1, 2 * b.index, 0, False)
