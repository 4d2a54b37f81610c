"""Variables and constraints as the solver sees them: numbered, lifted and exact."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from itertools import count
from typing import NamedTuple, TypeAlias

from reasoner.algebra import classes, spans
from reasoner.algebra.allen import ALL, EQUALS
from reasoner.algebra.endpoints import START, WHOLE, Clause, Part, clauses, lift
from reasoner.algebra.spans import Cut, Spans
from reasoner.algebra.values import Exact


class Variable:
    """An interval or a point. Its endpoints are the nodes `2 * index` and the one after."""

    def __init__(self, name: Hashable, is_point: bool, index: int, serial: int = 0) -> None:
        self.name, self.is_point, self.index, self.serial = name, is_point, index, serial
        self.part = START if is_point else WHOLE  # the part that is all of it

    @property
    def nodes(self) -> range:
        """Its one or two endpoints."""
        return range(2 * self.index, 2 * self.index + 2 - self.is_point)


ORIGIN = Variable(None, True, 0)  # time zero
PROBE = Variable(None, False, 1)  # stands for a given stretch of time in a query
FIRST_INDEX = 2

Term: TypeAlias = tuple[Variable, Part]
Difference: TypeAlias = tuple[int, int, Spans]  # the second node minus the first lies in the spans
Moment: TypeAlias = tuple[Exact, int]  # a value and a count of infinitesimals
Model: TypeAlias = Callable[[int], Moment]  # the time of each node, from the origin


class Bound(NamedTuple):
    """`later - earlier >= gap`, or `>` if strict."""

    earlier: int
    later: int
    gap: Exact
    strict: bool


# How hard a constraint can be. Plain integers, as every assertion counts one.
CONVEX, POINTISABLE, HORN, ARBITRARY, SIMPLE_BOUNDS, DOMAIN_WITH_HOLES, GAP_WITH_HOLES = range(7)


@cache
def _grade(mask: int) -> int:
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

    The id is that of the fact, or negative for a constraint that a query tries out.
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
        self.grade = SIMPLE_BOUNDS if differences else _grade(mask)
        for earlier, _, allowed in differences:
            if has_holes(allowed):
                self.grade = max(self.grade, GAP_WITH_HOLES if earlier else DOMAIN_WITH_HOLES)

    @property
    def is_disjunctive(self) -> bool:
        """Whether bounds alone cannot say it."""
        return self.grade not in (CONVEX, SIMPLE_BOUNDS)

    def clauses(self) -> Iterator[list[Bound]]:
        """The mask as clauses: lists of bounds of which one must hold."""
        start, other = 2 * self.first.index, 2 * self.second.index
        node = (start, start + 1, other, other + 1)
        for clause in self.slot_clauses():
            yield [Bound(node[x], node[y], 0, strict) for x, y, strict in clause]

    def slot_clauses(self) -> tuple[Clause, ...]:
        """The same clauses, on the slots of the two variables."""
        return clauses(self.mask, self.first.is_point, self.second.is_point)

    def cell(self, model: Model) -> Iterator[Bound]:
        """Bounds that hold in the model, and under which the constraint holds."""
        for clause in self.clauses():
            yield next(bound for bound in clause if holds(bound, model))
        for earlier, later, allowed in self.differences:
            _, low, high = spans.locate(allowed, cut_at(difference(model, earlier, later)))
            yield from bounds_between(earlier, later, low, high)


def difference(model: Model, earlier: int, later: int) -> Moment:
    """One node's time minus another's."""
    (first, first_tiny), (second, second_tiny) = model(earlier), model(later)
    return second - first, second_tiny - first_tiny


def holds(bound: Bound, model: Model) -> bool:
    """Whether the model satisfies the bound."""
    return difference(model, bound.earlier, bound.later) >= (bound.gap, bound.strict)


def cut_at(moment: Moment) -> Cut:
    """A cut that lies in the same ranges as the moment."""
    value, tiny = moment
    return value, (tiny > 0) - (tiny < 0)


def bounds_between(earlier: int, later: int, low: Cut, high: Cut) -> Iterator[Bound]:
    """The bounds that keep a difference between two cuts."""
    if not isinstance(low[0], float):
        yield Bound(earlier, later, low[0], low[1] == 1)
    if not isinstance(high[0], float):
        yield Bound(later, earlier, -high[0], high[1] == 0)


def node_of(term: Term) -> int:
    """The node of a point or an endpoint."""
    variable, part = term
    return 2 * variable.index + part


_trial_ids = count(-1, -1)


def trial_relation(a: Term, mask: int, b: Term) -> Constraint:
    """A relation for a query to try out."""
    return Constraint(next(_trial_ids), a[0], b[0], lift(mask, a[1], b[1]))


def trial_differences(first: Variable, second: Variable, *differences: Difference) -> Constraint:
    """Differences among the endpoints of two variables, for a query to try out."""
    if second is ORIGIN:
        first, second = second, first
    oriented = tuple(
        (earlier, later, allowed) if later else (later, earlier, spans.negated(allowed))
        for earlier, later, allowed in differences
    )
    return Constraint(next(_trial_ids), first, second, ALL, oriented)


def variables_of(constraints: Iterable[Constraint]) -> list[Variable]:
    """The variables in the constraints, in order of appearance and without the origin."""
    found = dict.fromkeys(
        v for constraint in constraints for v in (constraint.first, constraint.second)
    )
    found.pop(ORIGIN, None)
    return list(found)


class Renumbering:
    """Copies of some variables with consecutive indexes, so that work on a few stays small."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self._copies = {0: ORIGIN}
        self.variables: list[Variable] = []
        for index, variable in enumerate(variables, FIRST_INDEX):
            self.variables.append(Variable(variable.name, variable.is_point, index))
            self._copies[variable.index] = self.variables[-1]

    def node(self, node: int) -> int:
        """The copy of a node."""
        return 2 * self._copies[node >> 1].index + (node & 1)

    def term(self, term: Term) -> Term:
        """The copy of a term."""
        return self._copies[term[0].index], term[1]

    def constraint(self, original: Constraint) -> Constraint:
        """The constraint on the copies, with the same id."""
        first, second = self._copies[original.first.index], self._copies[original.second.index]
        differences = tuple((self.node(x), self.node(y), d) for x, y, d in original.differences)
        return Constraint(original.id, first, second, original.mask, differences)
