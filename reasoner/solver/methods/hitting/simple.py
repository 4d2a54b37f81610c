"""What needs no solver: shrinking a family of sets, a greedy choice, and trying all choices."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from heapq import heapify, heappop, heappush
from typing import TypeAlias

from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline, paced

Members: TypeAlias = frozenset[int]
Weights: TypeAlias = Mapping[int, Exact]


def weight_of(members: Iterable[int], weights: Weights) -> Exact:
    """The total weight."""
    return sum(map(weights.__getitem__, members))


def logarithm(weight: Exact) -> float:
    """Weights can lie beyond the range of floats; their logarithms do not."""
    return math.log(weight.numerator) - math.log(weight.denominator) if weight else -math.inf


def holders(sets: Iterable[Members]) -> dict[int, list[Members]]:
    """The sets that hold each member."""
    holding: dict[int, list[Members]] = {}
    for members in paced(sets):
        for member in members:
            holding.setdefault(member, []).append(members)
    return holding


def kernel(sets: Collection[Members], weights: Weights) -> tuple[set[int], Collection[Members]]:
    """Members of the best hitting set, and smaller sets of which the rest of it is the best."""
    taken: set[int] = set()
    while True:
        check_deadline()
        outdone = {
            member
            for member, holding in paced(holders(sets).items())
            if any(
                (weights[rival], -rival) < (weights[member], -member)
                for rival in holding[0].intersection(*holding)
            )
        }
        narrowed = {members - outdone for members in paced(sets)}
        taken.update(*(members for members in narrowed if len(members) == 1))
        left = [members for members in narrowed if taken.isdisjoint(members)]
        if len(left) > 0.99 * len(sets) - 1:  # another pass would gain little
            return taken, left
        sets = left


def greedy(sets: Iterable[Members], log_price: Callable[[int], float]) -> list[int]:
    """A hitting set, by taking whichever member pays least for each set that it newly hits."""
    missed = set(sets)
    holding = holders(missed)
    hits = {member: len(some) for member, some in holding.items()}

    def entry(member: int) -> tuple[float, int, int]:
        return log_price(member) - math.log(hits[member]), -member, hits[member]

    queue, taken = list(map(entry, hits)), []
    heapify(queue)
    while missed:
        check_deadline()
        _, negated, count = heappop(queue)
        if count == hits[-negated]:
            taken.append(-negated)
            for members in missed.intersection(holding[-negated]):
                missed.remove(members)
                for member in members:
                    hits[member] -= 1
        elif hits[-negated]:
            heappush(queue, entry(-negated))
    return taken


def trimmed(taken: Iterable[int], holding: dict[int, list[Members]], weights: Weights) -> set[int]:
    """A hitting set without the members that it can spare, heaviest first."""
    left = set(taken)
    for member in paced(sorted(left, key=lambda member: (-weights[member], member))):
        left.remove(member)
        if any(map(left.isdisjoint, holding[member])):
            left.add(member)
    return left


def by_branching(sets: list[Members], weights: Weights, branches: int) -> set[int] | None:
    """The best hitting set, unless that takes more than so many branches."""
    complete: list[set[int]] = []
    due: list[tuple[set[int], list[Members]]] = [(set(), sets)]
    for _ in range(branches):
        taken, missed = due.pop()
        if not missed:
            complete.append(taken)
        for member in min(missed, key=len, default=()):
            due.append((taken | {member}, [some for some in missed if member not in some]))
            missed = [some - {member} for some in missed]  # the later branches go without it
        if not due:
            return min(complete, key=lambda c: (weight_of(c, weights), [-m for m in sorted(c)]))
    return None
