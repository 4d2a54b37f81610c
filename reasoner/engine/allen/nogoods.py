"""Learnt nogoods, propagated with two watched literals each."""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.network import DECIDED, Network
    from reasoner.engine.allen.records import Literal, Watcher
    from reasoner.engine.allen.tables import NONE
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class Nogoods:
    """A nogood lists literals whose labels cannot all lie in their masks."""

    network: Network
    nogoods: vector[vector[Literal]]  # the first two literals of each are watched
    glue: vector[cython.int]  # how many levels each spanned when learnt; 0 for a given clause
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
    def holds(self, literal: Literal) -> cython.bint:
        return not self.network.labels[literal.key] & ~literal.mask

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def watch(self, nogood: cython.int, which: cython.int) -> Fallible:
        literal, other = self.nogoods[nogood][which], self.nogoods[nogood][1 - which]
        if self.watch_list[literal.key] == NONE:
            self.watch_list[literal.key] = self.watchers.size()
            self.watchers.resize(self.watchers.size() + 1)
        self.watchers[self.watch_list[literal.key]].push_back(Watcher(nogood, literal.mask, other))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(0)
    def add(self, literals: vector[Literal], glue: cython.int) -> cython.int:
        """Keep a nogood whose first two literals were the last to hold. Returns it as a reason."""
        if literals.size() == 1:
            return DECIDED
        self.nogoods.push_back(literals)
        self.glue.push_back(glue)
        for which in range(2):
            self.watch(self.nogoods.size() - 1, which)
        return DECIDED - cython.cast(cython.int, self.nogoods.size())

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def reduce_learnts(self) -> Fallible:
        """At the root, drop the learnt nogoods of median glue or more. There must be some."""
        glues = self.glue
        sort(glues.begin(), glues.end())
        given: cython.size_t = 0
        while not glues[given]:
            given += 1
        limit: cython.int = glues[(given + glues.size()) // 2]
        kept: cython.int = 0
        for index in range(self.watchers.size()):
            self.watchers[index].clear()
        for index in range(self.nogoods.size()):
            if self.glue[index] < limit:
                self.nogoods[kept].swap(self.nogoods[index])
                self.glue[kept] = self.glue[index]
                for which in range(2):
                    self.watch(kept, which)
                kept += 1
        self.nogoods.resize(kept)
        self.glue.resize(kept)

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
        """Look at the nogoods with a literal that has come to hold since the label was `old`."""
        place = self.watch_list[key]
        label: cython.int = self.network.labels[key]
        index: cython.size_t = 0
        while index < self.watchers[place].size():
            watcher = self.watchers[place][index]
            index += 1
            has_come: cython.bint = (label & ~watcher.mask == 0) & (old & ~watcher.mask != 0)
            if not has_come & (self.network.labels[watcher.other.key] & watcher.other.mask != 0):
                continue  # one test, which seldom fails, is quicker than three
            literals = self.nogoods[watcher.nogood].data()
            if literals[1].key != key:
                literals[0], literals[1] = literals[1], literals[0]
            if not self.network.labels[literals[0].key] & literals[0].mask:
                self.watchers[place][index - 1].other = literals[0]
                continue
            spare: cython.size_t = 2
            while spare < self.nogoods[watcher.nogood].size() and self.holds(literals[spare]):
                spare += 1
            if spare < self.nogoods[watcher.nogood].size():
                literals[1], literals[spare] = literals[spare], literals[1]
                index -= 1
                self.watchers[place][index] = self.watchers[place].back()
                self.watchers[place].pop_back()
                self.watch(watcher.nogood, 1)
            elif not self.network.restrict(
                literals[0].key, ~literals[0].mask, DECIDED - 1 - watcher.nogood
            ):
                return False
        return True
