"""The relations that two intervals can have, from the longest paths among their four ends.

Bounds can be met for a few nodes exactly when they can be for all (Dechter, Meiri and Pearl).
"""

import cython
from cython.cimports.libcpp.vector import vector

from reasoner.algebra import allen

if not cython.compiled:
    from reasoner.engine.endpoints.records import Time, tiny_time

# For each basic relation and each two slots, the sign of the second's place less the first's.
placement_signs = cython.declare(vector[cython.int])
# The basic relation, of intervals or points, for each way to compare the four ends.
relation_by_order = cython.declare(vector[cython.int])


@cython.cfunc
def order_of(first: Time, second: Time) -> cython.int:
    return 0 if first < second else 2 if second < first else 1


@cython.cfunc
def orders_of(a: Time, b: Time, c: Time, d: Time) -> cython.int:
    return 27 * order_of(a, c) + 9 * order_of(a, d) + 3 * order_of(b, c) + order_of(b, d)


@cython.cfunc
def fill_quartet_tables() -> cython.void:
    for places in allen.PLACEMENTS:
        for first in places:
            for second in places:
                placement_signs.push_back((second > first) - (second < first))
    relation_by_order.assign(81, 0)
    spans = [(first, last) for last in range(4) for first in range(last + 1)]
    for a, b in spans:
        for c, d in spans:
            code = orders_of(tiny_time(a), tiny_time(b), tiny_time(c), tiny_time(d))
            relation_by_order[code] = allen.between(a, b, c, d)


@cython.final
@cython.cclass
class Quartet:
    """Cell `4 * x + y` holds the least that slot `y` less slot `x` can be, if there is a least."""

    gap: vector[Time]
    is_known: vector[cython.uchar]
    trial: vector[Time]
    is_tried: vector[cython.uchar]

    def __init__(self) -> None:
        self.gap.resize(16)
        self.is_known.resize(16)

    @cython.cfunc
    @cython.inline
    def put(self, cell: cython.int, is_known: cython.bint, gap: Time) -> cython.void:
        self.is_known[cell] = is_known
        self.gap[cell] = gap

    @cython.cfunc
    def hull(self) -> cython.int:
        """The relations that no single path between the two intervals rules out."""
        mask: cython.int = (1 << 13) - 1
        for cell in range(16):
            if (
                (cell >> 3) != (cell >> 1 & 1)
                and self.is_known[cell]
                and not self.gap[cell].negative()
            ):
                least_sign: cython.int = tiny_time(0) < self.gap[cell]
                for relation in range(13):
                    if placement_signs[16 * relation + cell] < least_sign:
                        mask &= ~(1 << relation)
        return mask

    @cython.cfunc
    def feasible(self, mask: cython.int) -> cython.int:
        """Those of the relations that close no cycle."""
        for relation in range(13):
            if mask >> relation & 1 and not self.admits(relation):
                mask ^= 1 << relation
        return mask

    @cython.cfunc
    def admits(self, relation: cython.int) -> cython.bint:
        self.trial, self.is_tried = self.gap, self.is_known
        for cell in range(16):
            if placement_signs[16 * relation + cell] >= 0:
                self.lengthen(cell, tiny_time(placement_signs[16 * relation + cell]))
        for via in range(4):
            for cell in range(16):
                first, second = (cell & 12) + via, 4 * via + (cell & 3)
                if self.is_tried[first] and self.is_tried[second]:
                    self.lengthen(cell, self.trial[first] + self.trial[second])
        for slot in range(4):
            if tiny_time(0) < self.trial[5 * slot]:
                return False
        return True

    @cython.cfunc
    @cython.inline
    def lengthen(self, cell: cython.int, gap: Time) -> cython.void:
        if not self.is_tried[cell] or self.trial[cell] < gap:
            self.is_tried[cell] = True
            self.trial[cell] = gap


fill_quartet_tables()
