"""Learnt nogoods, propagated with two watched cells each."""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.dense import CHOSEN, DenseNetwork
    from reasoner.engine.allen.records import Cell, Watcher
    from reasoner.engine.allen.tables import NONE
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class Nogoods:
    """A nogood lists cells, with `row < column`, whose labels cannot all lie in their masks."""

    network: DenseNetwork
    nogoods: vector[vector[Cell]]  # the first two cells of each are watched
    spread: vector[cython.int]  # over how many levels each lay when it was learnt
    watch_list: vector[cython.int]  # for each pair, its place in `watchers`, or NONE
    watchers: vector[vector[Watcher]]
    seen: cython.size_t  # how much of the network's trail has been looked at

    def __init__(self, network: DenseNetwork) -> None:
        self.network = network
        self.watch_list.assign(network.labels.size(), NONE)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def holds(self, cell: Cell) -> cython.bint:
        return not self.network.label(cell.row, cell.column) & ~cell.mask

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def watch(self, cell: Cell, nogood: cython.int) -> Fallible:
        key = self.network.key(cell.row, cell.column)
        if self.watch_list[key] == NONE:
            self.watch_list[key] = self.watchers.size()
            self.watchers.resize(self.watchers.size() + 1)
        self.watchers[self.watch_list[key]].push_back(Watcher(nogood, cell.mask))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def add(self, cells: vector[Cell], spread: cython.int) -> cython.bint:
        """Keep a nogood all of whose cells hold but the first, and keep that one from holding."""
        reason = CHOSEN
        if cells.size() > 1:
            reason -= 1 + self.nogoods.size()
            self.watch(cells[0], self.nogoods.size())
            self.watch(cells[1], self.nogoods.size())
            self.nogoods.push_back(cells)
            self.spread.push_back(spread)
        return self.network.narrow(cells[0].row, cells[0].column, ~cells[0].mask, reason)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def forget_half(self) -> Fallible:
        """At the root, drop the nogoods that lay over the most levels."""
        spreads = self.spread
        sort(spreads.begin(), spreads.end())
        limit: cython.int = max(spreads[spreads.size() // 2], 3)
        kept: cython.int = 0
        for index in range(self.watchers.size()):
            self.watchers[index].clear()
        for index in range(self.nogoods.size()):
            if self.spread[index] < limit:
                self.nogoods[kept].swap(self.nogoods[index])
                self.spread[kept] = self.spread[index]
                self.watch(self.nogoods[kept][0], kept)
                self.watch(self.nogoods[kept][1], kept)
                kept += 1
        self.nogoods.resize(kept)
        self.spread.resize(kept)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def propagate(self) -> cython.bint:
        """Run path consistency and the nogoods to a common fixed point."""
        while self.network.propagate():
            if self.seen == self.network.trail.size():
                return True
            while self.seen < self.network.trail.size():
                step = self.network.trail[self.seen]
                self.seen += 1
                key = self.network.key(step.row, step.column)
                if self.watch_list[key] != NONE and not self.wake(key):
                    return False
        return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def wake(self, key: cython.int) -> cython.bint:
        place = self.watch_list[key]
        label: cython.int = self.network.labels[key]
        index: cython.size_t = 0
        while index < self.watchers[place].size():
            watcher = self.watchers[place][index]
            index += 1
            if label & ~watcher.mask:
                continue
            cells = self.nogoods[watcher.nogood].data()
            if self.network.key(cells[1].row, cells[1].column) != key:
                cells[0], cells[1] = cells[1], cells[0]
            if not self.network.label(cells[0].row, cells[0].column) & cells[0].mask:
                continue
            spare: cython.size_t = 2
            while spare < self.nogoods[watcher.nogood].size() and self.holds(cells[spare]):
                spare += 1
            if spare < self.nogoods[watcher.nogood].size():
                cells[1], cells[spare] = cells[spare], cells[1]
                index -= 1
                self.watchers[place][index] = self.watchers[place].back()
                self.watchers[place].pop_back()
                self.watch(cells[1], watcher.nogood)
            elif not self.network.narrow(
                cells[0].row, cells[0].column, ~cells[0].mask, CHOSEN - 1 - watcher.nogood
            ):
                return False
        return True
