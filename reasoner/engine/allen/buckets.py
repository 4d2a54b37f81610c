"""The PC-2 queue: changed edges, tightest label first."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.records import lowest_bit
    from reasoner.engine.allen.tables import TIGHTNESS_LEVELS, queue_level
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class EdgeQueue:
    """An edge that tightens while it waits is entered again; its owner skips the later entry."""

    buckets: vector[vector[cython.int]]
    occupied: cython.uint  # one bit for each bucket that holds an edge

    def __init__(self) -> None:
        self.buckets.resize(TIGHTNESS_LEVELS)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def push(self, edge: cython.int, label: cython.int) -> Fallible:
        level = queue_level[label]
        self.buckets[level].push_back(edge)
        self.occupied |= cython.cast(cython.uint, 1) << level

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def pop(self) -> cython.int:
        level = lowest_bit(self.occupied)
        edge: cython.int = self.buckets[level].back()
        self.buckets[level].pop_back()
        if self.buckets[level].empty():
            self.occupied &= self.occupied - 1
        return edge

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def length(self) -> cython.size_t:
        total: cython.size_t = 0
        for level in range(TIGHTNESS_LEVELS):
            total += self.buckets[level].size()
        return total

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear(self) -> cython.void:
        for level in range(TIGHTNESS_LEVELS):
            self.buckets[level].clear()
        self.occupied = 0
