"""QUAL and QUAN: between a relation of two points and the distance from one to the other."""

from __future__ import annotations

from functools import cache

from reasoner.algebra import allen, spans
from reasoner.algebra.ranges import Ranges, RangesLike, from_spans, spans_of
from reasoner.algebra.relation import Relation, RelationLike, as_relation, from_mask, mask_for

_SIGNS: dict[int, spans.Piece] = {
    allen.BEFORE: ((0, 1), spans.TOP),
    allen.EQUALS: ((0, 0), (0, 1)),
    allen.AFTER: (spans.BOTTOM, (0, 0)),
}


@cache
def distances_for(label: int) -> Ranges:
    """QUAN on a mask."""
    return from_spans(spans.plain(_SIGNS[basic] for basic in allen.bits(label)))


def label_for(ranges: Ranges) -> int:
    """QUAL as a mask."""
    values = from_spans(spans_of(ranges))
    return allen.union(basic for basic in _SIGNS if values & distances_for(basic))


def quan(relation: RelationLike) -> Ranges:
    """The values of `q - p` for which `p relation q` holds (Meiri 1996, table 7).

    >>> print(quan("!="))
    (-inf, 0) | (0, inf)
    """
    return distances_for(mask_for(as_relation(relation), True, True))


def qual(allowed: RangesLike) -> Relation:
    """What p can be to q if `q - p` lies in the ranges (Meiri 1996, section 2.3).

    >>> qual("[0, 3)")
    Relation('before|equals')
    """
    return from_mask(label_for(Ranges(allowed)), (True, True))
