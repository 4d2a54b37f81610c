"""A temporal condition as a union of conjunctions, each of which an index can answer."""

from __future__ import annotations

from functools import cache
from itertools import combinations, product
from typing import TypeAlias

from reasoner.algebra import allen
from reasoner.algebra.relation import clipped_mask
from reasoner.model.lags import Lag, lags_between
from reasoner.queries.matching.conditions import Apart, Temporal

# Its lags are on slots: 0 and 1 are the start and the end of side `a`, 2 and 3 those of side `b`.
Piece: TypeAlias = tuple[Lag, ...]
MOST_PIECES = 16  # that a join looks up one by one

_SLOT_PAIRS = list(product((0, 1), (2, 3)))


def pieces_of(condition: Temporal, a_is_point: bool, b_is_point: bool) -> list[Piece]:
    """Disjoint pieces. If the condition is not `is_listed`, there is one, which is its hull."""
    if not isinstance(condition, Apart):
        return _of_mask(
            clipped_mask(condition.relation, a_is_point, b_is_point), a_is_point, b_is_point
        )
    allowed = condition.allowed
    ranges = (
        [span[:2] for span in allowed]
        if is_listed(condition)
        else [(allowed[0][0], allowed[-1][1])]
    )
    return [tuple(lags_between(0, 2, low, high)) for low, high in ranges]


def is_listed(condition: Temporal) -> bool:
    """False for a gap with steps, or with too many ranges."""
    if not isinstance(condition, Apart):
        return True
    return len(condition.allowed) <= MOST_PIECES and not any(span[2] for span in condition.allowed)


@cache
def _of_mask(mask: int, a_is_point: bool, b_is_point: bool) -> list[Piece]:
    found = []
    for convex, lags in _convex_relations(a_is_point, b_is_point):
        if not convex & ~mask:
            found.append(lags)
            mask ^= convex
    return found


@cache
def _convex_relations(a_is_point: bool, b_is_point: bool) -> list[tuple[int, Piece]]:
    """Each convex relation with the fewest lags that say it, the largest first."""
    a_places, b_places = (
        [(at, at) for at in range(4)] if is_point else list(combinations(range(4), 2))
        for is_point in (a_is_point, b_is_point)
    )
    samples = {allen.between(*a, *b): (*a, *b) for a, b in product(a_places, b_places)}

    def mask_of(lag: Lag) -> int:
        return sum(bit for bit, t in samples.items() if t[lag.later] - t[lag.earlier] >= lag.strict)

    slots = [(x, y) for x, y in _SLOT_PAIRS if x <= 1 - a_is_point and y <= 3 - b_is_point]
    lags = [
        Lag(*ends, 0, s) for pair in slots for ends in (pair, pair[::-1]) for s in (False, True)
    ]
    masks = {lag: mask_of(lag) for lag in lags}
    found: dict[int, Piece] = {sum(samples): ()}
    due = list(found)
    for mask in due:  # breadth first, so each is reached by the fewest lags
        for lag, allowed in masks.items():
            if mask & allowed and mask & allowed not in found:
                found[mask & allowed] = (*found[mask], lag)
                due.append(mask & allowed)
    return sorted(found.items(), key=lambda entry: -entry[0].bit_count())
