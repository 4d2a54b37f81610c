"""Variables and constraints as the solver sees them: numbered, lifted and exact."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, TypeAlias

from reasoner.algebra import classes, spans
from reasoner.algebra.allen import ALL, EQUALS
from reasoner.algebra.endpoints import START, WHOLE, Clause, Part, clauses
from reasoner.algebra.spans import Spans
from reasoner.containers import exempt
from reasoner.deadline import paced
from reasoner.model.lags import Lag, Model, cut_at, difference, holds, lags_between


class Variable:
    """An interval or a point. Its endpoints are the nodes `2 * index` and the one after."""

    def __init__(self, name: Hashable, is_point: bool, index: int, serial: int = 0) -> None:
        self.name, self.is_point, self.index, self.serial = name, is_point, index, serial
        self.part = START if is_point else WHOLE  # the part that is all of it

    @property
    def nodes(self) -> range:
        """Its one or two endpoints."""
        return range(2 * self.index, 2 * self.index + 2 - self.is_point)

    def __reduce__(self) -> tuple[Any, ...]:
        return Variable, (self.name, self.is_point, self.index, self.serial)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        """For the pickles of format version 1."""
        self.index, self.is_point, self.name, self.part, self.serial = state


ORIGIN = Variable(None, True, 0)  # time zero
FIRST_INDEX = 2  # so that the key of a component, a negated index, is never -1
exempt(ORIGIN)

Term: TypeAlias = tuple[Variable, Part]
Difference: TypeAlias = tuple[int, int, Spans]  # the second node minus the first lies in the spans

# The constraint classes, by how hard they can be. Plain integers, as every assertion counts one.
CONVEX, POINTISABLE, HORN, ARBITRARY, COMPOUND = range(5)  # of order alone
SIMPLE_BOUNDS, DOMAIN_WITH_HOLES, GAP_WITH_HOLES, METRIC_COMPOUND = range(5, 9)
CLASSES = 9

_classes = bytearray([CLASSES]) * (ALL + 1)  # of each mask, or CLASSES until it is needed
_clauses: dict[int, tuple[Clause, ...]] = {}


def _class_of(mask: int) -> int:
    if mask in classes.convex():
        return CONVEX
    if mask in classes.pointisable():
        return POINTISABLE
    return HORN if mask in classes.ord_horn() else ARBITRARY


def has_holes(allowed: Spans) -> bool:
    """Whether the values are more than one range."""
    return len(allowed) > 1 or (len(allowed) == 1 and allowed[0][2] is not None)


class Constraint:
    """A lifted Allen mask on two variables, or differences among their endpoints.

    The id is that of the fact, or negative for an assumption.
    Where the origin takes part, it is the first variable and the first node.
    """

    def __init__(
        self,
        id: int,
        first: Variable,
        second: Variable,
        mask: int,
        differences: tuple[Difference, ...] = (),
    ) -> None:
        if first is second:
            mask = ALL if mask & EQUALS else 0
        self.id, self.first, self.second = id, first, second
        self.mask, self.differences = mask, differences
        if not differences:
            if _classes[self.mask] == CLASSES:
                _classes[self.mask] = _class_of(mask)
            self.class_ = _classes[self.mask]
            return
        self.class_ = SIMPLE_BOUNDS
        exempt(differences)  # they hold numbers alone
        for one in differences:
            exempt(one)
            if has_holes(one[2]):
                self.class_ = max(self.class_, GAP_WITH_HOLES if one[0] else DOMAIN_WITH_HOLES)

    def variables(self) -> tuple[Variable, ...]:
        """The variables that it is about, each once and without the origin."""
        if self.first.index and self.first is not self.second:
            return self.first, self.second
        return (self.second,) if self.second.index else ()

    @property
    def is_disjunctive(self) -> bool:
        """Whether bounds alone cannot say it."""
        return self.class_ not in (CONVEX, SIMPLE_BOUNDS)

    def clauses(self) -> Iterator[list[Lag]]:
        """All but the differences, as clauses: lists of lags of which one must hold."""
        start, other = 2 * self.first.index, 2 * self.second.index
        node = (start, start + 1, other, other + 1)
        for clause in self.slot_clauses():
            yield [Lag(node[x], node[y], 0, strict) for x, y, strict in clause]

    def slot_clauses(self) -> tuple[Clause, ...]:
        """The mask as clauses on the slots of the two variables."""
        key = 4 * self.mask + 2 * self.first.is_point + self.second.is_point
        if key not in _clauses:
            _clauses[key] = clauses(self.mask, self.first.is_point, self.second.is_point)
        return _clauses[key]

    def implicant(self, model: Model) -> Iterator[Lag]:
        """Lags that hold in the model, and under which the constraint holds."""
        for clause in self.clauses():
            yield next(lag for lag in clause if holds(lag, model))
        for earlier, later, allowed in self.differences:
            _, low, high = spans.locate(allowed, cut_at(difference(model, earlier, later)))
            yield from lags_between(earlier, later, low, high)

    def moved(self, id: int, copy_of: Callable[[int], Variable]) -> Constraint:
        """The same under another id, on the variables that stand in for those with each index."""
        differences = tuple(
            [
                (2 * copy_of(x >> 1).index + (x & 1), 2 * copy_of(y >> 1).index + (y & 1), allowed)
                for x, y, allowed in self.differences
            ]
        )
        first, second = copy_of(self.first.index), copy_of(self.second.index)
        return Constraint(id, first, second, self.mask, differences)

    def shape(self) -> str:
        """Text that is the same for constraints that are the same but for their ids."""
        return f"{self.first.index} {self.second.index} {self.mask} {self.differences}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Constraint, (self.id, self.first, self.second, self.mask, self.differences)

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        """For the pickles of format version 1."""
        self.differences, self.first, self.class_, self.id, self.mask, self.second = state


def implicant(constraints: Iterable[Constraint], model: Model) -> list[Lag]:
    """The sides that a model takes, earliest first so that imposing each moves little."""
    lags = [lag for constraint in paced(constraints) for lag in constraint.implicant(model)]
    return sorted(lags, key=lambda lag: model(lag.earlier))


def has_steps(constraints: Iterable[Constraint]) -> bool:
    """Whether any of them has a stepped range."""
    holed = (c for c in constraints if c.class_ in (DOMAIN_WITH_HOLES, GAP_WITH_HOLES))
    return any(span[2] for c in holed for _, _, allowed in c.differences for span in allowed)


def ends_of_all(variables: list[Variable]) -> list[int]:
    """The node of each variable's start, and then of its end. A point has one node twice."""
    nodes = []
    for variable in variables:
        nodes.append(2 * variable.index)
        nodes.append(2 * variable.index + 1 - variable.is_point)
    return nodes


def serials_and_kinds(variables: list[Variable]) -> array[int]:
    """For each variable twice its serial, plus one if it is a point."""
    packed = array("q", [0]) * len(variables)
    slots, place = packed, 0  # compiled, these write without making Python integers
    for variable in variables:
        slots[place] = 2 * variable.serial + variable.is_point
        place += 1  # noqa: SIM113
    return packed


def node_of(term: Term) -> int:
    """The node of a point or an endpoint."""
    variable, part = term
    return 2 * variable.index + part
