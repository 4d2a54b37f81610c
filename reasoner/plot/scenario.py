"""The facts as plain lags, with each disjunction decided as one solution decides it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from reasoner.algebra import spans
from reasoner.algebra.values import Exact
from reasoner.deadline import paced
from reasoner.facts.fact import Fact, constraint_of
from reasoner.model.compound import Compound
from reasoner.model.constraint import Constraint
from reasoner.model.lags import Lag, Model, cut_at, difference, holds, lags_between

# The ends of the i-th variable are the points `2 * i` and `2 * i + 1`; a point has just the first.
ZERO = -1  # the point of time zero


class Step(NamedTuple):
    """`later - earlier >= gap`, by a fact or, with none, as an interval ends after it starts."""

    earlier: int
    later: int
    gap: Exact
    fact: Fact | None


class Scenario:
    """A solution, with the variables in the order of `names`."""

    def __init__(self, places: dict[Hashable, tuple[Exact, Exact]], facts: list[Fact]) -> None:
        self.names, self.facts = list(places), facts
        self.index = {name: i for i, name in enumerate(places)}
        self.times = dict(enumerate(time for place in places.values() for time in place))
        self.times[ZERO] = 0
        self.point_of = {0: ZERO}  # by the solver's nodes
        for fact in paced(facts):
            for variable in constraint_of(fact).variables():
                for side, node in enumerate(variable.nodes):
                    self.point_of[node] = 2 * self.index[variable.name] + side

    def is_point(self, i: int) -> bool:
        """Whether a variable has no length."""
        return self.times[2 * i] == self.times[2 * i + 1]

    def ends(self, i: int) -> tuple[int, int]:
        """The first and the last point of a variable."""
        return 2 * i, 2 * i + (not self.is_point(i))

    def steps(self, stand_ins: Mapping[Fact, list[Fact]] | None = None) -> Iterator[Step]:
        """Lags that the solution meets, and under which every fact holds.

        Those of a fact with `stand_ins` are theirs.
        """
        point_of, times = self.point_of, self.times
        for fact in paced(self.facts):
            for part in (stand_ins or {}).get(fact, [fact]):
                lags = lags_under(constraint_of(part), lambda node: (times[point_of[node]], 0))
                assert lags is not None, "a solution meets every fact"
                for earlier, later, gap, _ in lags:
                    yield Step(point_of[earlier], point_of[later], gap, fact)
        for i in range(len(self.names)):
            if not self.is_point(i):
                yield Step(2 * i, 2 * i + 1, 0, None)


def lags_under(constraint: Constraint, model: Model) -> list[Lag] | None:
    """As `Constraint.implicant`, but `None` if the model breaks it."""
    if isinstance(constraint, Compound):
        is_kept = constraint.violated_clause(model) is None
        return list(constraint.implicant(model)) if is_kept else None
    lags: list[Lag] = []
    for clause in constraint.clauses():
        if (met := next((lag for lag in clause if holds(lag, model)), None)) is None:
            return None
        lags.append(met)
    for earlier, later, allowed in constraint.differences:
        is_inside, low, high = spans.locate(allowed, cut_at(difference(model, earlier, later)))
        if not is_inside:
            return None
        lags += lags_between(earlier, later, low, high)
    return lags
