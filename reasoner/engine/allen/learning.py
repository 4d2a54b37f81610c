"""Learning a nogood from a dead end, by following the recorded reasons back along the trail."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.dense import CHOSEN, DenseNetwork
    from reasoner.engine.allen.nogoods import Nogoods
    from reasoner.engine.allen.records import Cell, Step
    from reasoner.engine.allen.tables import ALL, compose, converse, widest_first_leg
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class Learner:
    """Keeps a set of absent relations that cannot all be absent.

    Those removed since the latest choice are replaced by their reasons until one pair holds all
    that are left of them: the first unique implication point of a SAT solver.
    Masks here are those of a pair's lower row.
    """

    network: DenseNetwork
    nogoods: Nogoods
    levels: vector[cython.int]  # the length of the trail before each choice
    root: vector[cython.ushort]  # the labels before any choice
    blamed: vector[cython.ushort]  # for each pair
    recent: vector[cython.ushort]  # for each pair: what went since the latest choice
    involved: vector[cython.int]  # the pairs blamed on the way, some more than once
    open_pairs: cython.int  # how many have a relation that is both blamed and recent
    cells: vector[Cell]

    def __init__(self, nogoods: Nogoods) -> None:
        self.network, self.nogoods = nogoods.network, nogoods
        self.blamed.assign(self.network.labels.size(), 0)
        self.recent.assign(self.network.labels.size(), 0)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def open_level(self) -> Fallible:
        if self.levels.empty():  # what was found at the root holds for good
            if self.root.empty():
                self.root = self.network.labels
            for step in self.network.trail:
                key = self.network.key(step.row, step.column)
                self.root[key] = self.network.labels[key]
            self.network.trail.clear()
            self.network.keeps_trail = True
            self.nogoods.seen = 0
        self.levels.push_back(self.network.trail.size())

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def go_back(self, level: cython.size_t) -> Fallible:
        """Keep that many choices."""
        if level < self.levels.size():
            self.network.undo(self.levels[level])
            self.nogoods.seen = self.levels[level]
            self.levels.resize(level)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def learn(self) -> cython.bint:
        """Learn from the network's failure, jump back and assert. False if the root fails."""
        if self.levels.empty():
            return False
        self.involved.clear()
        self.open_pairs = 0
        for index in range(self.levels.back(), self.network.trail.size()):
            step = self.network.trail[index]
            key = self.network.key(step.row, step.column)
            self.recent[key] |= lower(step, step.old) & ~self.network.labels[key]
        self.blame_failure(self.network.failure)
        last = self.resolve()
        for index in range(self.levels.back(), self.network.trail.size()):
            self.recent[
                self.network.key(self.network.trail[index].row, self.network.trail[index].column)
            ] = 0
        self.go_back(self.levels.size() - 1)
        return self.assert_nogood(last)

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def blame(self, row: cython.int, column: cython.int, absent: cython.int) -> Fallible:
        key = self.network.key(row, column)
        absent = (absent if row < column else converse(absent)) & self.root[key]
        if absent:
            if not self.blamed[key]:
                self.involved.push_back(key)
            if absent & self.recent[key] and not self.blamed[key] & self.recent[key]:
                self.open_pairs += 1
            self.blamed[key] |= absent

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def blame_reason(self, step: Step, lost: cython.int) -> cython.int:
        """Blame what made a step remove `lost`. Returns what its reason leaves of the pair."""
        if step.reason >= 0:
            row, column, via = step.row, step.column, step.reason
            first = widest_first_leg(self.network.label(via, column), lost)
            second = widest_first_leg(converse(first), converse(lost))
            self.blame(row, via, ALL ^ first)
            self.blame(column, via, ALL ^ second)
            return compose(first, converse(second))
        left: cython.int = 0
        for cell in self.nogoods.nogoods[CHOSEN - 1 - step.reason]:
            if cell.row == step.row and cell.column == step.column:
                left = ALL & ~cell.mask
            else:
                self.blame(cell.row, cell.column, ALL & ~cell.mask)
        return left

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def blame_failure(self, step: Step) -> Fallible:
        self.blame(step.row, step.column, self.blame_reason(step, step.old))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def resolve(self) -> cython.int:
        """Undo steps and blame their reasons; return the one open pair that is left."""
        while True:
            step = self.network.trail.back()
            key = self.network.key(step.row, step.column)
            lost = lower(step, step.old) & ~self.network.labels[key]
            to_explain = lost & self.blamed[key]
            if to_explain:
                if self.open_pairs == 1:
                    return key
                self.blamed[key] &= ~lost
                if not self.blamed[key] & self.recent[key]:
                    self.open_pairs -= 1
                self.blame_reason(step, lower(step, to_explain))
            self.recent[key] &= ~lost
            self.network.undo(self.network.trail.size() - 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def take(self, key: cython.int) -> Fallible:
        stride = self.network.stride
        self.cells.push_back(Cell(key // stride, key % stride, ALL ^ self.blamed[key]))
        self.blamed[key] = 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def assert_nogood(self, last: cython.int) -> cython.bint:
        """List the blamed pairs, latest first, and go back to where all but `last` first held."""
        self.cells.clear()
        self.take(last)
        level: cython.int = self.levels.size()
        counted_level: cython.int = 0
        target: cython.int = 0
        spread: cython.int = 1
        index: cython.int = self.network.trail.size()
        while index:
            index -= 1
            step = self.network.trail[index]
            key = self.network.key(step.row, step.column)
            if self.blamed[key] & lower(step, step.old):
                while index < self.levels[level - 1]:
                    level -= 1
                spread += level != counted_level
                counted_level, target = level, max(target, level)
                self.take(key)
        self.go_back(target)
        return self.nogoods.add(self.cells, spread)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def lower(step: Step, mask: cython.int) -> cython.int:
    """Turn a mask of the step's row into one of its pair's lower row, or back."""
    return mask if step.row < step.column else converse(mask)
