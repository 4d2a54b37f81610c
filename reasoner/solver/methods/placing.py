"""Guessing a solution of a sparse network of relations, which is mostly right."""

from __future__ import annotations

from functools import cache
from itertools import product

from reasoner.algebra.allen import between, converse
from reasoner.deadline import check_deadline, paced
from reasoner.engine.search import place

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


def place_intervals(size: int, masks: dict[tuple[int, int], int]) -> tuple[list[int], bool]:
    """A rank for each endpoint, and whether all the masks allow that."""
    links = ((a, b, *_regions(mask)) for (a, b), mask in paced(masks.items()))
    ranks, fits = place(links, check_deadline)
    return ranks + [0, 1] * (size - len(ranks) // 2), fits
