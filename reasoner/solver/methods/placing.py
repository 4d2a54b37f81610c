"""Guessing a solution of a sparse network of relations, which is mostly right."""

from __future__ import annotations

from functools import cache
from itertools import product

from reasoner.algebra.allen import between, converse
from reasoner.deadline import check_deadline, paced
from reasoner.engine.search import place
from reasoner.solver.constraint import Constraint
from reasoner.solver.lags import Model
from reasoner.solver.methods.parts import pair_masks
from reasoner.solver.renumbering import variables_of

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


def placement(relations: list[Constraint]) -> tuple[Model, bool]:
    """Times for the variables, and whether they satisfy every relation."""
    variables = variables_of(relations)
    masks = pair_masks(relations, variables)
    links = ((a, b, *_regions(mask)) for (a, b), mask in paced(masks.items()))
    ranks, fits = place(links, check_deadline)
    ranks += [0, 1] * (len(variables) - len(ranks) // 2)
    times = {
        2 * variable.index + side: (0, _SPACING * ranks[2 * position + side])
        for position, variable in enumerate(paced(variables))
        for side in (0, 1)
    }
    return times.__getitem__, fits and all(relation.mask for relation in relations)
