"""The conditions of a query, with its names looked up."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from reasoner.algebra import allen, spans
from reasoner.algebra.endpoints import WHOLE, Part, possible
from reasoner.algebra.relation import Relation, clipped_mask
from reasoner.algebra.spans import Spans
from reasoner.model.assumptions import assumed_differences, assumed_relation, relation_in
from reasoner.model.constraint import Constraint, Term, Variable, node_of
from reasoner.model.lags import Model, cut_at, difference
from reasoner.solver.solver import Solver
from reasoner.store.descriptions import Value, comparable
from reasoner.store.record import Record

Binding: TypeAlias = Sequence[Any]  # a variable for each placeholder that is bound
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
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
        return variable, variable.part if self.part is None else self.part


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
        a, b = self.a.term(binding), self.b.term(binding)
        if self._is_own_other_side(a, b):
            return False
        return solver.may_differ(a, self._outside if certain else self.allowed, b) != certain

    def assumption(self, binding: Binding) -> Constraint:
        """That it holds."""
        a, b = self.a.term(binding), self.b.term(binding)
        return assumed_differences(a[0], b[0], (node_of(a), node_of(b), self.allowed))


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
        own, other = record.properties(owner).get(self.key), self.value
        if self.b is not None:
            partner = self.b.term(binding)[0]
            if partner is owner and self.a != self.b:
                return False
            other = record.properties(partner).get(self.other_key)
        elif other is None:
            return (own is None) == (self.symbol == "=")
        if own is None or other is None:
            return False
        first, second = comparable(own), comparable(other)
        if self.symbol in ("=", "!="):
            return (first == second) == (self.symbol == "=")
        return _sort_of(first) is _sort_of(second) and _ORDERS[self.symbol](first, second)

    def passing(self, record: Record, variables: list[Variable]) -> list[Variable]:
        """Those of some variables that pass a test of one placeholder."""
        if self.symbol == "=" and type(self.value) is str:  # by far the commonest
            return [v for v in variables if record.properties(v).get(self.key) == self.value]
        count = max(numbers_in(self)) + 1
        return [variable for variable in variables if self.holds(record, [variable] * count)]


Temporal: TypeAlias = Related | Apart


def _sort_of(value: Hashable) -> type:
    """Text, booleans and numbers have no order among each other."""
    return type(value) if isinstance(value, str | tuple) else int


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
