"""Feasible relations of all pairs: each solution proves many, and search settles the rest."""

import cython
from cython.cimports.libcpp.vector import vector

from reasoner.algebra import allen

if not cython.compiled:
    from reasoner.engine.allen_search import AllenSearch
    from reasoner.engine.dense import DenseNetwork
    from reasoner.engine.placement import Placement
    from reasoner.engine.records import Cell
    from reasoner.engine.tables import converse, horn_masks


@cython.final
@cython.cclass
class Witnesses:
    """The relations seen in some solution so far, and ways to see more without a search."""

    network: DenseNetwork
    placement: Placement
    size: cython.int
    proven: vector[cython.ushort]
    given: vector[vector[Cell]]  # the asserted edges of each interval, with it as the row
    by_signs: vector[cython.int]  # the basic relation for each way to compare four endpoints
    position: vector[cython.int]  # of each endpoint, spaced so that others fit between

    def __init__(self, search: AllenSearch) -> None:
        self.network, self.placement = search.network, search.placement
        self.size = search.network.size
        self.proven.assign(self.size * self.size, 0)
        self.given.resize(self.size)
        for cell in search.given:
            self.given[cell.row].push_back(cell)
            self.given[cell.column].push_back(Cell(cell.column, cell.row, converse(cell.mask)))
        self.by_signs.assign(81, 0)
        for index, (a, b, c, d) in enumerate(allen.PLACEMENTS):
            self.by_signs[signs(a, b, c, d)] = 1 << index

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def relation(self, start: cython.int, end: cython.int, other: cython.int) -> cython.int:
        return self.by_signs[
            signs(start, end, self.position[2 * other], self.position[2 * other + 1])
        ]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def unproven(self, row: cython.int, column: cython.int) -> cython.int:
        seen = self.proven[row * self.size + column]
        return (
            self.network.label(row, column)
            & ~seen
            & ~converse(self.proven[column * self.size + row])
        )

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def harvest(self) -> cython.bint:
        """Take what the settled labels of a successful search prove."""
        self.placement.read_labels()
        for _ in range(2):
            self.placement.shuffle()
            self.position = self.placement.position
            for endpoint in range(2 * self.size):
                self.position[endpoint] = 3 * self.position[endpoint] + 2
            for row in range(self.size):
                self.slide(row)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def slide(self, row: cython.int) -> cython.bint:
        """Move each endpoint of one interval as far as its facts allow, the others staying put."""
        start, end = self.position[2 * row], self.position[2 * row + 1]
        self.record(row, start, end)
        for side in range(4):
            moved_start, moved_end = start, end
            step: cython.int = 1 if side & 1 else -1
            while True:
                if side & 2:
                    moved_end += step
                else:
                    moved_start += step
                if not 0 <= moved_start < moved_end <= 6 * self.size or not self.fits(
                    row, moved_start, moved_end
                ):
                    break
                self.record(row, moved_start, moved_end)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def fits(self, row: cython.int, start: cython.int, end: cython.int) -> cython.bint:
        for cell in self.given[row]:
            if not self.relation(start, end, cell.column) & cell.mask:
                return False
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def record(self, row: cython.int, start: cython.int, end: cython.int) -> cython.void:
        for column in range(self.size):
            self.proven[row * self.size + column] |= self.relation(start, end, column)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def sign(first: cython.int, second: cython.int) -> cython.int:
    return cython.cast(cython.int, first > second) + cython.cast(cython.int, first >= second)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def signs(a: cython.int, b: cython.int, c: cython.int, d: cython.int) -> cython.int:
    starts: cython.int = 3 * sign(a, c) + sign(a, d)
    return 9 * starts + 3 * sign(b, c) + sign(b, d)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def loosest_horn_subset(mask: cython.int) -> cython.int:
    """A search splits asserted edges only, so what is tried on another must need no splitting."""
    for horn in horn_masks:
        if not horn & ~mask:
            return horn
    return 0


@cython.cfunc
@cython.nogil
@cython.exceptval(-1)
def settle_all(search: AllenSearch, witnesses: Witnesses) -> cython.bint:
    if not search.prepare():
        return False
    for row in range(witnesses.size):
        for column in range(row):
            while witnesses.unproven(row, column):
                open_bits = loosest_horn_subset(witnesses.unproven(row, column))
                search.network.trail.clear()
                search.network.narrow(row, column, open_bits)
                found = search.search()
                if found:
                    witnesses.harvest()
                search.undo(0)
                if not found and not (
                    search.network.narrow(row, column, ~open_bits) and search.network.propagate()
                ):
                    return False
    return True


def narrow_to_feasible(search: AllenSearch) -> DenseNetwork | None:
    """The minimal network of a search on the complete graph, or None if it has no solution."""
    witnesses = Witnesses(search)
    consistent: cython.bint
    with cython.nogil:
        consistent = settle_all(search, witnesses)
    return search.network if consistent else None
