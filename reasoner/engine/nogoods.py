"""Nogoods learnt at restarts (Lecoutre and others, 2007), propagated with two watched literals."""

import cython
from cython.cimports.libcpp.unordered_map import unordered_map
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.dense import DenseNetwork
    from reasoner.engine.records import Cell


@cython.final
@cython.cclass
class Nogoods:
    """A nogood lists cells whose labels cannot all lie within their masks."""

    network: DenseNetwork
    nogoods: vector[vector[Cell]]  # the first two cells of each are watched
    watchers: unordered_map[cython.int, vector[cython.int]]
    is_watched: vector[cython.uchar]  # spares most changes the look-up in `watchers`
    seen: cython.size_t  # how much of the network's trail has been looked at

    def __init__(self, network: DenseNetwork) -> None:
        self.network = network
        self.is_watched.assign(network.labels.size(), False)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def clear(self) -> cython.void:
        self.nogoods.clear()
        self.watchers.clear()

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def key(self, cell: Cell) -> cython.int:
        return min(cell.row, cell.column) * self.network.stride + max(cell.row, cell.column)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def holds(self, cell: Cell) -> cython.bint:
        return not self.network.label(cell.row, cell.column) & ~cell.mask

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def watch(self, cell: Cell, nogood: cython.int) -> cython.bint:
        self.watchers[self.key(cell)].push_back(nogood)
        self.is_watched[self.key(cell)] = True
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def learn(self, cells: vector[Cell]) -> cython.bint:
        """Add a nogood at the root. False if it already holds there."""
        open_cells: vector[Cell] = vector[Cell]()
        for cell in cells:
            if not self.holds(cell):
                open_cells.push_back(cell)
        if open_cells.empty():
            return False
        if open_cells.size() == 1:
            return self.network.narrow(open_cells[0].row, open_cells[0].column, ~open_cells[0].mask)
        self.watch(open_cells[0], self.nogoods.size())
        self.watch(open_cells[1], self.nogoods.size())
        self.nogoods.push_back(open_cells)
        return True

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def propagate(self) -> cython.bint:
        """Run path consistency and the nogoods to a common fixed point."""
        while self.network.propagate():
            if self.nogoods.empty():
                self.seen = self.network.trail.size()
            if self.seen == self.network.trail.size():
                return True
            while self.seen < self.network.trail.size():
                key = self.key(self.network.trail[self.seen])
                self.seen += 1
                if self.is_watched[key] and not self.wake(key):
                    return False
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def wake(self, key: cython.int) -> cython.bint:
        index: cython.size_t = 0
        watchers = cython.address(self.watchers[key])
        while index < watchers[0].size():
            nogood = watchers[0][index]
            cells = self.nogoods[nogood].data()
            if self.key(cells[0]) != key or not self.holds(cells[0]):
                cells[0], cells[1] = cells[1], cells[0]
            if self.key(cells[0]) != key or not self.holds(cells[0]):
                index += 1
                continue
            spare: cython.size_t = 2
            while spare < self.nogoods[nogood].size() and self.holds(cells[spare]):
                spare += 1
            if spare < self.nogoods[nogood].size():
                cells[0], cells[spare] = cells[spare], cells[0]
                watchers[0][index] = watchers[0].back()
                watchers[0].pop_back()
                self.watch(cells[0], nogood)
            elif self.network.narrow(cells[1].row, cells[1].column, ~cells[1].mask):
                index += 1
            else:
                self.network.failure = Cell(cells[1].row, cells[1].column, cells[1].row)
                return False
        return True
