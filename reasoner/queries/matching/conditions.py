"""The conditions of a query, with its names looked up."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

from reasoner import limits
from reasoner.algebra import allen, spans, sums
from reasoner.algebra.endpoints import START, WHOLE, Part, possible
from reasoner.algebra.relation import Relation, clipped_mask
from reasoner.algebra.spans import Spans
from reasoner.errors import TooLarge
from reasoner.model.assumptions import (
    assumed_choice,
    assumed_differences,
    assumed_relation,
    relation_in,
)
from reasoner.model.constraint import ORIGIN, Constraint, Term, Variable, node_of
from reasoner.model.fixed import Fixed
from reasoner.model.lags import Model, cut_at, difference
from reasoner.solver.solver import Solver
from reasoner.store.descriptions import Value, comparable
from reasoner.store.record import Record

Binding: TypeAlias = Sequence[Any]  # a variable for each placeholder that is bound
Match: TypeAlias = tuple[Variable, ...]
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Side(NamedTuple):
    """A placeholder by its number, with the end that is meant if any; or else a given term."""

    number: int | None
    part: Part | None = None
    given: Term | None = None

    def term(self, binding: Binding) -> Term:
        """What it stands for."""
        if self.number is None:
            assert self.given
            return self.given
        variable: Variable = binding[self.number]
        if self.part is None:
            return variable, variable.part
        if isinstance(variable, Fixed):  # a row in columns
            return Fixed(None, *[variable.times[self.part]] * 2), START
        return variable, self.part


@dataclass(frozen=True, slots=True)
class Related:
    """`a relation b`."""

    a: Side
    relation: Relation
    b: Side

    def _claim(self, binding: Binding) -> tuple[Term, int, Term]:
        a, b = self.a.term(binding), self.b.term(binding)
        if a == b and (self.a.number, self.b.number) != (None, None):
            return a, 0, b  # a placeholder never stands for the other side of its own pattern
        return a, clipped_mask(self.relation, a[1] is not WHOLE, b[1] is not WHOLE), b

    def holds_in(self, model: Model, binding: Binding) -> bool:
        """Whether it holds in one solution."""
        a, mask, b = self._claim(binding)
        return bool(relation_in(model, a, b) & mask)

    def holds(self, solver: Solver, binding: Binding, certain: bool) -> bool:
        """Whether it must, or may, hold."""
        a, mask, b = self._claim(binding)
        return (
            not solver.may(a, possible(a[1], b[1]) ^ mask, b) if certain else solver.may(a, mask, b)
        )

    def assumption(self, binding: Binding) -> Constraint:
        """That it holds."""
        return assumed_relation(*self._claim(binding))

    def denial(self, binding: Binding, solver: Solver | None = None) -> Constraint:
        """That it does not hold."""
        a, mask, b = self._claim(binding)
        return assumed_relation(a, possible(a[1], b[1]) ^ mask, b)


class Apart:
    """`b - a` lies in some ranges. Either may be the origin."""

    def __init__(self, a: Side, allowed: Spans, b: Side) -> None:
        self.a, self.allowed, self.b = a, allowed, b
        self._outside = spans.combine(allowed, spans.EVERYTHING, operator.xor)

    def _is_own_other_side(self, a: Term, b: Term) -> bool:
        return a == b and (self.a.number, self.b.number) != (None, None)

    def holds_in(self, model: Model, binding: Binding) -> bool:
        """Whether it holds in one solution."""
        a, b = self.a.term(binding), self.b.term(binding)
        value, tiny = difference(model, node_of(a), node_of(b))
        return spans.locate(self.allowed, cut_at((value, tiny)))[0] and not self._is_own_other_side(
            a, b
        )

    def holds(self, solver: Solver, binding: Binding, certain: bool) -> bool:
        """Whether it must, or may, hold."""
        if self._is_own_other_side(self.a.term(binding), self.b.term(binding)):
            return False
        a, allowed, b = self._between_variables(binding, self._outside if certain else self.allowed)
        return solver.may_differ(a, allowed, b) != certain

    def assumption(self, binding: Binding) -> Constraint:
        """That it holds."""
        return _assumed_gap(*self._between_variables(binding, self.allowed))

    def denial(self, binding: Binding, solver: Solver | None = None) -> Constraint:
        """That it does not hold. With a solver, steps are listed, as an alternative needs them."""
        a, outside, b = self._between_variables(binding, self._outside)
        if solver and any(pattern for _, _, pattern in outside):
            outside = spans.meet(outside, solver.extent(a, b, exact=False))
            is_endless = any(
                p and (low == spans.BOTTOM or high == spans.TOP) for low, high, p in outside
            )
            pieces = (
                [] if is_endless else [*islice(spans.pieces(outside), limits.RANGES_IN_A_FACT + 1)]
            )
            if is_endless or len(pieces) > limits.RANGES_IN_A_FACT:
                raise TooLarge(
                    f"a stepped gap within `not exists` has over {limits.RANGES_IN_A_FACT} steps "
                    "that vague times can reach; narrow its range"
                )
            outside = spans.plain(pieces)
        return _assumed_gap(a, outside, b)

    def _between_variables(self, binding: Binding, allowed: Spans) -> tuple[Term, Spans, Term]:
        """The two sides and their difference, with the origin for a row that is in columns."""
        a, b = self.a.term(binding), self.b.term(binding)
        if isinstance(first := a[0], Fixed):
            a, allowed = (ORIGIN, START), sums.moved(allowed, first.times[0])
        if isinstance(second := b[0], Fixed):
            b, allowed = (ORIGIN, START), sums.moved(allowed, -second.times[0])
        return a, allowed, b


def _assumed_gap(a: Term, allowed: Spans, b: Term) -> Constraint:
    if a == b:
        return assumed_choice([[]] * spans.locate(allowed, (0, 0))[0])
    return assumed_differences(a[0], b[0], (node_of(a), node_of(b), allowed))


@dataclass(frozen=True, slots=True)
class Tested:
    """A property of `a` compared with `value`, or with the property `other_key` of `b`."""

    a: Side
    key: str
    symbol: str
    value: Value | None
    b: Side | None = None
    other_key: str = ""

    @property
    def is_join(self) -> bool:
        """Whether it says that two properties are equal."""
        return self.symbol == "=" and self.b is not None

    def holds(self, record: Record, binding: Binding) -> bool:
        """As in SQL, what is absent is neither equal nor unequal to a value."""
        owner = self.a.term(binding)[0]
        own = record.properties(owner).get(self.key)
        if self.b is None:
            return self.passes(None if own is None else comparable(own))
        partner = self.b.term(binding)[0]
        other = record.properties(partner).get(self.other_key)
        if own is None or other is None or (partner is owner and self.a != self.b):
            return False
        return self._compares(comparable(own), comparable(other))

    def passes(self, own: Hashable) -> bool:
        """Whether a comparable value, or None for absence, passes a test against `value`."""
        if self.value is None:
            return (own is None) == (self.symbol == "=")
        return own is not None and self._compares(own, comparable(self.value))

    def _compares(self, first: Hashable, second: Hashable) -> bool:
        is_alike = self.symbol in ("=", "!=") or sort_of(first) == sort_of(second)
        return is_alike and bool(COMPARISONS[self.symbol](first, second))

    def passing(self, record: Record, variables: list[Variable]) -> list[Variable]:
        """Those of some variables that pass a test of one placeholder."""
        if self.symbol == "=" and type(self.value) is str:  # by far the commonest
            values = record.values_of(self.key, variables)
            return [v for v, own in zip(variables, values, strict=True) if own == self.value]
        count = max(numbers_in(self)) + 1
        return [variable for variable in variables if self.holds(record, [variable] * count)]


Temporal: TypeAlias = Related | Apart


def sort_of(value: Hashable) -> int:
    """Numbers, text and booleans have no order among each other."""
    return 1 if isinstance(value, str) else 2 if isinstance(value, tuple) else 0


def numbers_in(condition: Temporal | Tested) -> set[int]:
    """The placeholders that a condition is about."""
    return {side.number for side in (condition.a, condition.b) if side and side.number is not None}


def reversed_condition(condition: Temporal) -> Temporal:
    """The same, with its sides the other way round."""
    if isinstance(condition, Related):
        return Related(condition.b, condition.relation.converse(), condition.a)
    return Apart(condition.b, spans.negated(condition.allowed), condition.a)


def keeps_near(condition: Temporal) -> bool:
    """Whether it keeps its two sides within a known distance of each other."""
    if isinstance(condition, Related):
        return not clipped_mask(condition.relation, False, False) & (allen.BEFORE | allen.AFTER)
    allowed = condition.allowed
    return not allowed or (allowed[0][0] != spans.BOTTOM and allowed[-1][1] != spans.TOP)


def masks_towards(relation: Relation, target: Term) -> tuple[int, int]:
    """What a relation allows an interval, and a point, to be to the target."""
    is_point = target[1] is not WHOLE
    return clipped_mask(relation, False, is_point), clipped_mask(relation, True, is_point)
