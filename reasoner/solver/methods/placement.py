"""Local search that places intervals one by one and moves them to fit (after Thornton et al.)."""

from __future__ import annotations

from functools import cache
from itertools import product

from reasoner.algebra.allen import between, converse
from reasoner.deadline import check_deadline, paced
from reasoner.engine.search import place
from reasoner.model.lags import Model
from reasoner.solver.engines.relation_network import RelationNetwork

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


def place_intervals(network: RelationNetwork) -> Model | None:
    """A solution, if the placing is one. In any case it becomes the network's guess."""
    links = ((a, b, *_regions(mask)) for (a, b), mask in paced(network.masks.items()))
    ranks, fits = place(links, check_deadline)
    network.guess = ranks + [0, 1] * (network.size - len(ranks) // 2)
    return network.model(network.guess) if fits and network.is_all_in_masks() else None
