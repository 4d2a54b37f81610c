"""Stretches of time with fixed ends, which stand where a variable can."""

from __future__ import annotations

import operator
from collections.abc import Hashable

from reasoner.algebra import spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.endpoints import clauses, lift
from reasoner.algebra.spans import BOTTOM, EVERYTHING, TOP, Piece
from reasoner.algebra.values import Exact
from reasoner.model.compound import DatedClauses
from reasoner.model.constraint import ORIGIN, Constraint, Term, Variable
from reasoner.model.lags import Lag


class Fixed(Variable):
    """An interval or an instant at known times. Like the origin, it has the index 0."""

    def __init__(self, name: Hashable, start: Exact, end: Exact) -> None:
        super().__init__(name, start == end, 0)
        self.times = start, end


def relation_to_fixed(id: int, term: Term, mask: int, fixed: Fixed) -> Constraint:
    """That a term has one of some relations to a fixed time, in the simplest form that says it."""
    variable, part = term
    slots = [(2 * variable.index, 0), (2 * variable.index + 1, 0), *((0, t) for t in fixed.times)]
    lags = [
        [
            Lag(slots[x][0], slots[y][0], slots[x][1] - slots[y][1], strict)
            for x, y, strict in clause
        ]
        for clause in clauses(lift(mask, part, fixed.part), variable.is_point, fixed.is_point)
    ]
    domains = {variable.nodes[0]: EVERYTHING}
    for clause in lags:
        node, *others = {lag.earlier or lag.later for lag in clause}
        if others:
            return DatedClauses(id, variable, lags)
        allowed = spans.plain(_times_under(lag) for lag in clause if lag.earlier != lag.later)
        domains[node] = spans.combine(domains.get(node, EVERYTHING), allowed, operator.and_)
    differences = tuple((0, node, allowed) for node, allowed in domains.items())
    return Constraint(id, ORIGIN, variable, ALL, differences)


def _times_under(lag: Lag) -> Piece:
    if lag.later:
        return (lag.gap, int(lag.strict)), TOP
    return BOTTOM, (-lag.gap, int(not lag.strict))
