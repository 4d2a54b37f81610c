"""`exclusive a, b, c`: no two of the intervals overlap, as on one machine."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import reduce
from itertools import combinations

from reasoner.algebra.allen import between
from reasoner.algebra.relation import Relation, to_mask
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.names import fixed_term, format_name
from reasoner.facts.periods import Period, clocks_of_period, times_of
from reasoner.facts.scope import Scope
from reasoner.model.compound import Choice, Exclusion
from reasoner.model.constraint import Constraint
from reasoner.model.fixed import relation_to_fixed

_DISJOINT = to_mask(Relation("disjoint"))


def _read(scope: Scope, names: Iterable[Hashable]) -> Reading:
    if isinstance(names, str | bytes) or not isinstance(names, Iterable):
        raise InvalidInput(f"exclusive takes a list of intervals, not {names!r}")
    is_set = isinstance(names, set | frozenset)  # whose order would differ from run to run
    listed = (
        sorted(names, key=repr)
        if is_set
        else names.tolist()
        if hasattr(names, "tolist")
        else list(names)
    )
    periods = [name for name in listed if isinstance(name, Period)]
    members = [scope.declared(name, False) for name in listed if not isinstance(name, Period)]
    if not members:
        raise InvalidInput("exclusive needs at least one interval that is a variable")
    seen: set[Hashable] = set()
    for name in listed:
        if name in seen:
            raise InvalidInput(f"{name!r} is listed twice, and cannot keep clear of itself")
        seen.add(name)
    for first, second in combinations(periods, 2):
        if not between(*times_of(first), *times_of(second)) & _DISJOINT:
            raise InvalidInput(f"{first} and {second} overlap, so they cannot be exclusive")
    constraint: Constraint = Exclusion(scope.next_id, members)
    if periods:
        closed = [fixed_term(period)[0] for period in periods]
        if any(fixed.is_point for fixed in closed):
            raise InvalidInput(
                "exclusive takes intervals, and a date with a time of day is a point"
            )
        clear = [
            relation_to_fixed(scope.next_id, (m, m.part), _DISJOINT, f)
            for m in members
            for f in closed
        ]
        constraint = Choice(scope.next_id, [[constraint, *clear]])
    return (
        (tuple(listed),),
        constraint,
        reduce(clocks.shared, map(clocks_of_period, periods), clocks.ANY_CLOCK),
    )


def _statement(names: tuple[Hashable, ...]) -> str:
    return f"exclusive {', '.join(map(format_name, names))}"


EXCLUSIVE = Kind(
    "exclusive",
    (Parameter("names", Role.NAMES),),
    _read,
    _statement,
    {"exclusive load, wash, drive": "no two overlap: one machine, one room"},
)
