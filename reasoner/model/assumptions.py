"""Constraints that hold for one question. Their ids are negative, unlike those of facts."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import count

from reasoner.algebra import allen, spans
from reasoner.algebra.allen import ALL
from reasoner.algebra.endpoints import WHOLE, lift
from reasoner.algebra.spans import Spans
from reasoner.algebra.values import Exact
from reasoner.model.compound import Choice, Compound
from reasoner.model.constraint import ORIGIN, Constraint, Difference, Term, Variable
from reasoner.model.fixed import Fixed, relation_to_fixed
from reasoner.model.lags import Lag, Model, Moment

_ids = count(-1, -1)


def assumed_relation(a: Term, mask: int, b: Term) -> Constraint:
    """That a pair has one of some relations."""
    if isinstance(a[0], Fixed):
        a, mask, b = b, allen.converse(mask), a
    if isinstance(b[0], Fixed):
        if isinstance(a[0], Fixed):
            holds = allen.between(*a[0].times, *b[0].times) & mask
            return Choice(next(_ids), [[]] if holds else [])
        return relation_to_fixed(next(_ids), a, mask, b[0])
    return Constraint(next(_ids), a[0], b[0], lift(mask, a[1], b[1]))


def assumed_differences(first: Variable, second: Variable, *differences: Difference) -> Constraint:
    """That differences among the endpoints of two variables lie in some ranges."""
    if second is ORIGIN:
        first, second = second, first
    oriented = tuple(
        (earlier, later, allowed) if later else (later, earlier, spans.negated(allowed))
        for earlier, later, allowed in differences
    )
    return Constraint(next(_ids), first, second, ALL, oriented)


def assumed_times(variable: Variable, times: Iterable[tuple[int, Exact]]) -> Constraint:
    """That some nodes of a variable are each at a time."""
    places = ((0, node, spans.only(time)) for node, time in times)
    return assumed_differences(ORIGIN, variable, *places)


def assumed_choice(alternatives: Iterable[Iterable[Constraint]]) -> Constraint:
    """That all the constraints of at least one alternative hold."""
    return Choice(next(_ids), alternatives)


def assumed_violation(lag: Lag, variable_at: Callable[[int], Variable]) -> Constraint:
    """That a lag does not hold."""
    first, second = (variable_at(node >> 1) if node else ORIGIN for node in lag[:2])
    too_short: Spans = ((spans.BOTTOM, (lag.gap, int(lag.strict)), None),)
    return assumed_differences(first, second, (lag.earlier, lag.later, too_short))


def violations(constraint: Constraint) -> Iterator[list[Constraint]]:
    """Each way in which a constraint can fail, as assumptions that hold together."""
    if isinstance(constraint, Choice):
        yield [
            Choice(next(_ids), (way for part in parts for way in violations(part)))
            for parts in constraint.alternatives
        ]
    elif isinstance(constraint, Compound):
        owners = {variable.index: variable for variable in constraint.variables()}
        for clause in constraint.clauses():
            yield [assumed_violation(lag, owners.__getitem__) for lag in clause]
    first, second = constraint.first, constraint.second
    if constraint.mask != ALL:
        yield [assumed_relation((first, WHOLE), ALL ^ constraint.mask, (second, WHOLE))]
    for earlier, later, allowed in constraint.differences:
        outside = spans.combine(allowed, spans.EVERYTHING, operator.xor)
        yield [assumed_differences(first, second, (earlier, later, outside))]


def place(term: Term, model: Model) -> tuple[Moment, Moment]:
    """Where a term starts and ends in a solution."""
    variable, part = term
    if isinstance(variable, Fixed):
        return (variable.times[0], 0), (variable.times[1], 0)
    if part is WHOLE:
        return model(2 * variable.index), model(2 * variable.index + 1)
    time = model(2 * variable.index + part)
    return time, time


def relation_in(model: Model, a: Term, b: Term) -> int:
    """The basic relation of a pair in a solution."""
    return allen.between(*place(a, model), *place(b, model))
