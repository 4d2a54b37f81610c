"""Finding the resources that facts on pairs describe: intervals of which no two may overlap."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from reasoner.algebra.allen import BIT
from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import ARBITRARY, Constraint

APART = BIT["before"] | BIT["after"]
DISJOINT = APART | BIT["meets"] | BIT["met_by"]


class Clique(NamedTuple):
    """Indexes of intervals, and a fact for each pair of them."""

    members: tuple[int, ...]
    facts: tuple[Constraint, ...]
    may_meet: bool


def keeps_apart(constraint: Constraint) -> bool:
    """Whether it is a relation under which two intervals cannot overlap."""
    first, second = constraint.first, constraint.second
    if constraint.class_ > ARBITRARY or first is second or first.is_point or second.is_point:
        return False
    return not constraint.mask & ~DISJOINT


def cliques(constraints: Iterable[Constraint]) -> list[Clique]:
    """Maximal cliques of three or more, grown greedily from each open pair that none has yet."""
    rivals: dict[int, dict[int, Constraint]] = {}
    for constraint in paced(filter(keeps_apart, constraints)):
        a, b = constraint.first.index, constraint.second.index
        if b not in rivals.setdefault(a, {}) or not constraint.mask & ~APART:
            rivals[a][b] = rivals.setdefault(b, {})[a] = constraint
    found: list[Clique] = []
    covered: set[Constraint] = set()
    allowance = 8 * sum(map(len, rivals.values()))  # in pairs, as cliques can overlap without end
    for a, others in rivals.items():
        for b, fact in others.items():
            if fact.is_disjunctive and fact not in covered and allowance > 0:
                check_deadline()
                members = _grown(rivals, a, b)
                facts = tuple(rivals[x][y] for x, y in combinations(members, 2))
                covered.update(facts)
                allowance -= len(facts)
                if len(members) > 2:
                    found.append(Clique(members, facts, any(f.mask & ~APART for f in facts)))
    return found


def _grown(rivals: dict[int, dict[int, Constraint]], a: int, b: int) -> tuple[int, ...]:
    members, candidates = [a, b], rivals[a].keys() & rivals[b].keys()
    for member in sorted(candidates, key=lambda c: (-len(candidates & rivals[c].keys()), c)):
        if member in candidates:
            members.append(member)
            candidates &= rivals[member].keys()
    return tuple(sorted(members))
