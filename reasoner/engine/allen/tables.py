"""Composition and the ORD-Horn class as flat tables, filled from `reasoner.algebra`."""

from collections.abc import Callable

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.vector import vector

from reasoner.algebra import allen, classes

if not cython.compiled:
    from reasoner.engine.allen.records import lowest_bit

ALL = cython.declare(cython.int, 8191)
NONE = cython.declare(cython.int, -1)
TIGHTNESS_LEVELS = cython.declare(cython.int, 32)

# A mask is looked up as two halves, of 7 and 6 bits: 192 rows and columns stay in the cache.
HALVES = cython.declare(cython.int, 192)
composed_halves = cython.declare(vector[cython.ushort])
looseness = cython.declare(vector[cython.int])  # how much a mask lets through when composed
queue_level = cython.declare(vector[cython.uchar])
horn_masks = cython.declare(vector[cython.int])  # loosest first
horn_hull = cython.declare(vector[cython.ushort])  # the least ORD-Horn superset of each mask
horn_pieces = cython.declare(vector[vector[cython.int]])  # its maximal ORD-Horn subsets, if asked


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def converse(mask: cython.int) -> cython.int:
    return (mask & 63) << 7 | mask & 64 | mask >> 7


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def compose(first: cython.int, second: cython.int) -> cython.int:
    low_row = (first & 127) * 192
    high_row = (128 + (first >> 7)) * 192
    low = second & 127
    high = 128 + (second >> 7)
    return (
        composed_halves[low_row + low]
        | composed_halves[low_row + high]
        | composed_halves[high_row + low]
        | composed_halves[high_row + high]
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def widest_first_leg(second: cython.int, lost: cython.int) -> cython.int:
    """The loosest label that, composed with `second`, still lacks `lost` (Peirce's law)."""
    return ALL ^ compose(lost, converse(second))


@cython.cfunc
def run_poll(poll: Callable[[], None]) -> cython.void:
    """Give Ctrl-C and the caller's deadline a chance to raise."""
    PyErr_CheckSignals()
    poll()


@cython.cfunc
def half_mask(index: cython.int) -> cython.int:
    return index if index < 128 else (index - 128) << 7


@cython.cfunc
def fill_composition() -> cython.void:
    first: cython.int
    second: cython.int
    result: cython.int
    composed_halves.assign(HALVES * HALVES, 0)
    for (first, second), result in allen.composition_table().items():
        for row in range(HALVES):
            if half_mask(row) & first:
                for column in range(HALVES):
                    if half_mask(column) & second:
                        composed_halves[row * HALVES + column] |= result


@cython.cfunc
def fill_looseness() -> cython.void:
    mask: cython.int
    table = allen.composition_table()
    basic: vector[cython.int] = vector[cython.int](13)
    for (first, _), result in table.items():
        basic[lowest_bit(first)] += result.bit_count()
    looseness.assign(ALL + 1, 0)
    for mask in range(1, ALL + 1):
        looseness[mask] = looseness[mask & (mask - 1)] + basic[lowest_bit(mask)]
    for mask in range(ALL + 1):
        queue_level.push_back(looseness[mask] * (TIGHTNESS_LEVELS - 1) // looseness[ALL])


@cython.cfunc
def need_horn_tables() -> cython.void:
    """Only a search needs these, so the first search fills them."""
    horn: cython.int
    if not horn_hull.empty():
        return
    ordered = sorted([(-looseness[mask], mask) for mask in classes.ord_horn()])
    if not horn_hull.empty():  # another thread came by meanwhile
        return
    horn_hull.assign(ALL + 1, ALL)
    for _, horn in ordered:
        horn_masks.push_back(horn)
        subset = horn
        while subset:
            horn_hull[subset] &= horn
            subset = (subset - 1) & horn
    horn_hull[0] = 0
    horn_pieces.resize(ALL + 1)


@cython.cfunc
def need_horn_pieces(mask: cython.int) -> cython.void:
    need_horn_tables()
    if not horn_pieces[mask].empty():
        return
    for horn in horn_masks:
        if not horn & ~mask:
            for piece in horn_pieces[mask]:
                if not horn & ~piece:
                    break
            else:
                horn_pieces[mask].push_back(horn)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def loosest_piece(given: cython.int, label: cython.int, wanted: cython.int) -> cython.int:
    """The most of a label that an ORD-Horn subset of `given` keeps, if it has to keep `wanted`."""
    best: cython.int = 0
    for piece in horn_pieces[given]:
        if not wanted & ~piece and looseness[piece & label] > looseness[best]:
            best = piece & label
    return best


fill_composition()
fill_looseness()
