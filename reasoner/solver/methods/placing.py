"""Guessing a solution of a sparse network of relations, which is mostly right."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from heapq import heappop, heappush
from itertools import product
from typing import TypeAlias

from reasoner.algebra.allen import BIT, between, converse
from reasoner.deadline import check_deadline, paced
from reasoner.engine.search import place
from reasoner.solver.constraint import Constraint
from reasoner.solver.lags import Model
from reasoner.solver.methods.parts import pair_masks
from reasoner.solver.renumbering import variables_of

Masks: TypeAlias = dict[tuple[int, int], int]
Solve: TypeAlias = Callable[[int, Masks], list[int] | None]  # gives a position for each endpoint

_ROOMY = sum(  # the relations in which no ends coincide
    BIT[name] for name in ("before", "after", "during", "contains", "overlaps", "overlapped_by")
)
_SPACING = 1024  # which leaves a later search room between the times
_OTHER, _STARTS, _ENDS = (2, 6), (0, 2, 3, 6, 7), (1, 2, 5, 6, 8)  # a time in each region
_BITS = [
    (between(start, end, *_OTHER), 1 << 5 * s + e)
    for (s, start), (e, end) in product(enumerate(_STARTS), enumerate(_ENDS))
    if start < end
]


@cache
def _regions(mask: int) -> tuple[int, int]:
    first, second = (sum(bit for basic, bit in _BITS if basic & m) for m in (mask, converse(mask)))
    return first, second


def placement(
    relations: list[Constraint], core_size: int = 0, solve: Solve | None = None
) -> tuple[Model | set[int], bool]:
    """Times for the variables, and whether that settles the relations.

    With `solve`, that places the tightest `core_size` variables first. If it cannot, the result is
    the ids of the relations among those.
    """
    variables = variables_of(relations)
    masks = pair_masks(relations, variables)
    order = _tightest_first(masks) if solve else []
    ranks: list[int] = []
    if solve:
        core = {position: index for index, position in enumerate(order[:core_size])}
        inside = ((core[a], core[b], m) for (a, b), m in masks.items() if a in core and b in core)
        found = solve(
            len(core), {(min(a, b), max(a, b)): m if a < b else converse(m) for a, b, m in inside}
        )
        if found is None:
            members = {variables[position] for position in core}
            return {r.id for r in paced(relations) if members.issuperset(r.variables())}, True
        rank_of = {time: rank for rank, time in enumerate(sorted(set(found)))}
        ranks = [rank_of[time] for time in found]
    links = ((a, b, *_regions(mask)) for (a, b), mask in paced(masks.items()))
    ranks, fits = place(links, order, ranks, check_deadline)
    ranks += [0, 1] * (len(variables) - len(ranks) // 2)
    times = {
        2 * variable.index + side: (0, _SPACING * ranks[2 * position + side])
        for position, variable in enumerate(paced(variables))
        for side in (0, 1)
    }
    return times.__getitem__, fits and all(relation.mask for relation in relations)


def _tightest_first(masks: Masks) -> list[int]:
    """The reverse of taking away, again and again, the variable that the others constrain least."""
    links: dict[int, list[tuple[int, float]]] = {}
    for (a, b), mask in paced(masks.items()):
        tightness = math.log(26 / (1 + mask.bit_count() + 2 * (mask & _ROOMY).bit_count()))
        links.setdefault(a, []).append((b, tightness))
        links.setdefault(b, []).append((a, tightness))
    loads = {position: sum(load for _, load in some) for position, some in links.items()}
    lightest, order = sorted((load, position) for position, load in loads.items()), []
    while lightest:
        check_deadline()
        _, position = heappop(lightest)
        if loads.pop(position, None) is not None:
            order.append(position)
            for other, tightness in links[position]:
                if other in loads:
                    loads[other] -= tightness
                    heappush(lightest, (loads[other], other))
    return order[::-1]
