"""Splitting constraints into parts that can be solved apart."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import TypeVar

from reasoner.deadline import paced
from reasoner.model.constraint import ARBITRARY, Constraint
from reasoner.solver import tuning

_Member = TypeVar("_Member")


def connected(
    members: Iterable[_Member], keys: Callable[[_Member], Iterable[Hashable]]
) -> list[list[_Member]]:
    """The members in groups, such that two that share a key are in one group."""
    listed = list(members)
    holders: dict[Hashable, list[int]] = {}
    for index, member in enumerate(paced(listed)):
        for key in keys(member):
            holders.setdefault(key, []).append(index)
    groups, seen = [], set()
    for first in range(len(listed)):
        if first not in seen:
            group = [first]
            seen.add(first)
            for index in group:
                for key in keys(listed[index]):
                    fresh = [other for other in holders.pop(key, ()) if other not in seen]
                    seen.update(fresh)
                    group += fresh
            groups.append([listed[index] for index in sorted(set(group))])
    return groups


def components(constraints: Iterable[Constraint]) -> list[list[Constraint]]:
    """Groups of constraints that share no variable but the origin."""
    return connected(constraints, lambda constraint: constraint.variables())


def independent_parts(constraints: list[Constraint]) -> Iterator[list[Constraint]]:
    """The components. Small ones of relations alone are one part, as each search has a set-up."""
    small: list[Constraint] = []
    for component in components(constraints):
        if len(component) < tuning.SMALL_PART and all(c.class_ <= ARBITRARY for c in component):
            small += component
        else:
            yield component
    if small:
        yield small
