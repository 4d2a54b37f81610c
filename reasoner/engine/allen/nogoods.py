"""Learnt nogoods, propagated with two watched cells each."""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.network import CHOSEN, Network
    from reasoner.engine.allen.records import Cell, Watcher
    from reasoner.engine.allen.tables import NONE
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class Nogoods:
    """A nogood lists cells whose labels cannot all lie in their masks."""

    network: Network
    nogoods: vector[vector[Cell]]  # the first two cells of each are watched
    spread: vector[cython.int]  # over how many levels each lay when it was learnt
    watch_list: vector[cython.int]  # for each edge, its place in `watchers`, or NONE
    watchers: vector[vector[Watcher]]
    seen: cython.size_t  # how much of the network's trail has been looked at

    def __init__(self, network: Network) -> None:
        self.network = network
        self.watch_list.assign(network.labels.size(), NONE)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(check=False)
    def holds(self, cell: Cell) -> cython.bint:
        return not self.network.labels[cell.key] & ~cell.mask

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def watch(self, nogood: cython.int, side: cython.int) -> Fallible:
        cell, other = self.nogoods[nogood][side], self.nogoods[nogood][1 - side]
        if self.watch_list[cell.key] == NONE:
            self.watch_list[cell.key] = self.watchers.size()
            self.watchers.resize(self.watchers.size() + 1)
        self.watchers[self.watch_list[cell.key]].push_back(Watcher(nogood, cell.mask, other))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(0)
    def add(self, cells: vector[Cell], spread: cython.int) -> cython.int:
        """Keep a nogood whose first two cells were the last to hold. Returns it as a reason."""
        if cells.size() == 1:
            return CHOSEN
        self.nogoods.push_back(cells)
        self.spread.push_back(spread)
        for side in range(2):
            self.watch(self.nogoods.size() - 1, side)
        return CHOSEN - cython.cast(cython.int, self.nogoods.size())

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
                for side in range(2):
                    self.watch(kept, side)
                kept += 1
        self.nogoods.resize(kept)
        self.spread.resize(kept)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def propagate(self) -> cython.bint:
        """Run the network and the nogoods to a common fixed point."""
        while True:
            while self.seen < self.network.trail.size():
                step = self.network.trail[self.seen]
                self.seen += 1
                if self.watch_list[step.key] != NONE and not self.wake(step.key, step.old):
                    return False
            if self.network.is_at_rest():
                return True
            if not self.network.propagate():
                return False

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def wake(self, key: cython.int, old: cython.int) -> cython.bint:
        """Look at the nogoods with a cell that has come to hold since the label was `old`."""
        place = self.watch_list[key]
        label: cython.int = self.network.labels[key]
        index: cython.size_t = 0
        while index < self.watchers[place].size():
            watcher = self.watchers[place][index]
            index += 1
            has_come: cython.bint = (label & ~watcher.mask == 0) & (old & ~watcher.mask != 0)
            if not has_come & (self.network.labels[watcher.other.key] & watcher.other.mask != 0):
                continue  # one test, which seldom fails, is quicker than three
            cells = self.nogoods[watcher.nogood].data()
            if cells[1].key != key:
                cells[0], cells[1] = cells[1], cells[0]
            if not self.network.labels[cells[0].key] & cells[0].mask:
                self.watchers[place][index - 1].other = cells[0]
                continue
            spare: cython.size_t = 2
            while spare < self.nogoods[watcher.nogood].size() and self.holds(cells[spare]):
                spare += 1
            if spare < self.nogoods[watcher.nogood].size():
                cells[1], cells[spare] = cells[spare], cells[1]
                index -= 1
                self.watchers[place][index] = self.watchers[place].back()
                self.watchers[place].pop_back()
                self.watch(watcher.nogood, 1)
            elif not self.network.restrict(
                cells[0].key, ~cells[0].mask, CHOSEN - 1 - watcher.nogood
            ):
                return False
        return True
