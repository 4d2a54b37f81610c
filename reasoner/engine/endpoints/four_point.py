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
def fill_four_point_tables() -> cython.void:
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
class FourPointSTN:
    """Entry `4 * x + y` holds the least that slot `y` less slot `x` can be, if there is a least."""

    gap: vector[Time]
    is_known: vector[cython.uchar]
    closed: vector[Time]
    is_closed: vector[cython.uchar]

    def __init__(self) -> None:
        self.gap.resize(16)
        self.is_known.resize(16)

    @cython.cfunc
    @cython.inline
    def put(self, entry: cython.int, is_known: cython.bint, gap: Time) -> cython.void:
        self.is_known[entry] = is_known
        self.gap[entry] = gap

    @cython.cfunc
    def hull(self) -> cython.int:
        """The relations that no single path between the two intervals rules out."""
        mask: cython.int = (1 << 13) - 1
        for entry in range(16):
            if (
                (entry >> 3) != (entry >> 1 & 1)
                and self.is_known[entry]
                and not self.gap[entry].negative()
            ):
                least_sign: cython.int = tiny_time(0) < self.gap[entry]
                for relation in range(13):
                    if placement_signs[16 * relation + entry] < least_sign:
                        mask &= ~(1 << relation)
        return mask

    @cython.cfunc
    def feasible(self, mask: cython.int) -> cython.int:
        """The relations of `mask` that close no cycle."""
        for relation in range(13):
            if mask >> relation & 1 and not self.admits(relation):
                mask ^= 1 << relation
        return mask

    @cython.cfunc
    def admits(self, relation: cython.int) -> cython.bint:
        self.closed, self.is_closed = self.gap, self.is_known
        for entry in range(16):
            if placement_signs[16 * relation + entry] >= 0:
                self.lengthen(entry, tiny_time(placement_signs[16 * relation + entry]))
        for via in range(4):
            for entry in range(16):
                first, second = (entry & 12) + via, 4 * via + (entry & 3)
                if self.is_closed[first] and self.is_closed[second]:
                    self.lengthen(entry, self.closed[first] + self.closed[second])
        for slot in range(4):
            if tiny_time(0) < self.closed[5 * slot]:
                return False
        return True

    @cython.cfunc
    @cython.inline
    def lengthen(self, entry: cython.int, gap: Time) -> cython.void:
        if not self.is_closed[entry] or self.closed[entry] < gap:
            self.is_closed[entry] = True
            self.closed[entry] = gap


fill_four_point_tables()
