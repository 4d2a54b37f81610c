"""`cumulative a 2, b, c 3 capacity 4`: intervals that share a crew, a pool or a supply."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from functools import reduce
from typing import Any

from reasoner.algebra.values import Exact, Unit, format_number, read_value
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.names import fixed_term, format_name
from reasoner.facts.periods import Period, clocks_of_period, times_of
from reasoner.facts.scope import Scope
from reasoner.model.cumulative import Cumulative


def _read(
    scope: Scope, demands: Mapping[Hashable, Any] | Iterable[Hashable], capacity: Any
) -> Reading:
    limit = _amount(capacity, "the capacity")
    amounts = {
        name: _amount(amount, f"the demand of {name!r}")
        for name, amount in _listed(demands).items()
    }
    scale = math.lcm(limit.denominator, *(amount.denominator for amount in amounts.values()))
    members, reservations, admitted = [], [], []
    for name, amount in amounts.items():
        if not isinstance(name, Period):
            members.append((scope.declared(name, False), int(amount * scale)))
        elif fixed_term(name)[0].is_point:
            raise InvalidInput(
                "cumulative takes intervals, and a date with a time of day is a point"
            )
        else:
            reservations.append((*times_of(name), int(amount * scale)))
            admitted.append(clocks_of_period(name))
    if not members:
        raise InvalidInput("cumulative needs at least one interval that is a variable")
    constraint = Cumulative(scope.next_id, members, int(limit * scale), reservations)
    return (amounts, limit), constraint, reduce(clocks.shared, admitted, clocks.ANY_CLOCK)


def _listed(demands: Any) -> dict[Hashable, Any]:
    if hasattr(demands, "items"):  # a pandas series too
        pairs = list(demands.items())
    elif isinstance(demands, str | bytes) or not isinstance(demands, Iterable):
        raise InvalidInput(f"cumulative takes intervals, or their demands by name, not {demands!r}")
    elif isinstance(demands, set | frozenset):  # whose order would differ from run to run
        pairs = [(name, 1) for name in sorted(demands, key=repr)]
    else:
        pairs = [
            (name, 1) for name in (demands.tolist() if hasattr(demands, "tolist") else demands)
        ]
    return demands_of(pairs)


def demands_of(pairs: Iterable[tuple[Any, Any]]) -> dict[Hashable, Any]:
    """Names with their amounts as a dictionary, in which none is lost."""
    listed: dict[Hashable, Any] = {}
    for name, amount in pairs:
        if not isinstance(name, Hashable):
            raise InvalidInput(f"{name!r} cannot be a name; give demands as a dictionary")
        if name in listed:
            raise InvalidInput(f"{name!r} is listed twice; give it once, with its whole demand")
        listed[name] = amount
    return listed


def _amount(given: Any, what: str) -> Exact:
    try:
        value, unit = read_value(given)
    except InvalidInput:
        value, unit = 0, None
    if unit is not Unit.NUMBER or isinstance(value, float) or value <= 0:
        raise InvalidInput(f"{what} must be a positive number, not {given!r}")
    return value


def format_demands(demands: Mapping[Hashable, Exact]) -> str:
    """`dig 2, pour 3, paint`."""
    return ", ".join(
        format_name(name) + ("" if amount == 1 else f" {format_number(amount)}")
        for name, amount in demands.items()
    )


def _statement(demands: Mapping[Hashable, Exact], capacity: Exact) -> str:
    return f"cumulative {format_demands(demands)} capacity {format_number(capacity)}"


CUMULATIVE = Kind(
    "cumulative",
    (Parameter("demands", Role.DEMANDS), Parameter("capacity", Role.AMOUNT)),
    _read,
    _statement,
    {"cumulative load 2, wash, drive capacity 3": "a crew of 3, of which load needs 2"},
)
