"""Learning a nogood from a dead end, by following the recorded reasons back along the trail."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.network import CHOSEN, Network
    from reasoner.engine.allen.nogoods import Nogoods
    from reasoner.engine.allen.records import Cell, Lesson, Level, Step
    from reasoner.engine.allen.tables import ALL, NONE
    from reasoner.engine.allen.tuning import LONGEST_JUMP
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class Learner:
    """Keeps a set of absent relations that cannot all be absent.

    Those removed since the latest choice are replaced by their reasons until one edge holds all
    that are left of them: the first unique implication point of a SAT solver.

    A lesson may hold from far back. Going there would undo thousands of unrelated choices, so it is
    applied late, in a level that has no choice, and again whenever that level is undone.
    """

    network: Network
    nogoods: Nogoods
    levels: vector[Level]
    late: vector[Lesson]
    late_applied: cython.size_t  # how many of those are in force
    root: vector[cython.ushort]  # the labels before any choice
    root_steps: cython.size_t  # how much of the trail that takes in
    needed: vector[cython.ushort]  # for each edge: what the root lacks, and a lesson rests on that
    blamed: vector[cython.ushort]
    changed: vector[cython.int]  # the edges that the latest level narrowed
    recent: vector[cython.ushort]  # for each of those, its label before; for the others, zero
    involved: vector[cython.int]  # the edges blamed on the way, some more than once
    blamed_edges: cython.int
    open_edges: cython.int  # how many have a relation that is both blamed and recent
    cells: vector[Cell]

    def __init__(self, network: Network) -> None:
        self.network, self.nogoods = network, Nogoods(network)
        network.keeps_trail = True
        self.root.assign(network.labels.size(), ALL)
        self.needed.assign(network.labels.size(), 0)
        self.blamed = self.recent = self.needed

    # Levels

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def choose(self, cell: Cell) -> Fallible:
        assert self.network.labels[cell.key] & cell.mask, "a choice leaves something"
        self.open_level(True)
        self.network.restrict(cell.key, cell.mask, CHOSEN)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def open_level(self, has_choice: cython.bint) -> Fallible:
        if self.levels.empty():
            self.settle_root()
        self.levels.push_back(Level(self.network.trail.size(), self.late_applied, has_choice))

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def settle_root(self) -> cython.void:
        for index in range(self.root_steps, self.network.trail.size()):
            key = self.network.trail[index].key
            self.root[key] = self.network.labels[key]
        self.root_steps = self.network.trail.size()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def go_back(self, level: cython.int) -> Fallible:
        """Keep that many levels."""
        if level < cython.cast(cython.int, self.levels.size()):
            self.network.undo(self.levels[level].steps)
            self.nogoods.seen = self.levels[level].steps
            kept: cython.size_t = self.levels[level].lessons
            self.late_applied = kept
            for index in range(self.late_applied, self.late.size()):
                if self.late[index].level <= level:
                    self.late[kept] = self.late[index]
                    kept += 1
            self.late.resize(kept)
            self.levels.resize(level)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def propagate(self) -> cython.bint:
        """Run the network, the nogoods and the late lessons to a common fixed point."""
        if not self.nogoods.propagate():
            return False
        if self.late_applied == self.late.size():
            return True
        if not self.levels.empty():
            self.open_level(False)
        while self.late_applied < self.late.size():
            lesson = self.late[self.late_applied]
            self.late_applied += 1
            if not self.network.restrict(lesson.key, lesson.mask, lesson.reason):
                return False
        return self.nogoods.propagate()

    # Dead ends

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def learn(self) -> cython.bint:
        """Learn from the network's failure, go back and apply the lesson. False at the root."""
        if self.levels.empty():
            self.settle_root()
        self.involved.clear()
        failure = self.network.failure
        self.blame(failure.key, self.blame_reason(failure, failure.old))
        while not self.levels.empty():
            last = self.resolve()
            self.go_back(self.levels.size() - 1)
            if last != NONE:
                self.apply_lesson(last)
                return True
        return False

    @cython.cfunc
    @cython.inline
    @cython.nogil
    @cython.exceptval(-1)
    def blame(self, key: cython.int, absent: cython.int) -> Fallible:
        self.needed[key] |= absent & ~self.root[key]
        absent &= self.root[key]
        if absent:
            if not self.blamed[key]:
                self.involved.push_back(key)
                self.blamed_edges += 1
            if absent & self.recent[key] and not self.blamed[key] & self.recent[key]:
                self.open_edges += 1
            self.blamed[key] |= absent

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def blame_reason(self, step: Step, lost: cython.int) -> cython.int:
        """Blame what made a step remove `lost`. Returns what its reason leaves of the label."""
        left: cython.int = ALL ^ lost
        if step.reason > CHOSEN:
            left = self.network.explain(step, lost)
            for cell in self.network.causes:
                self.blame(cell.key, cell.mask)
        elif step.reason < CHOSEN:
            for cell in self.nogoods.nogoods[CHOSEN - 1 - step.reason]:
                if cell.key == step.key:
                    left = ALL ^ cell.mask
                else:
                    self.blame(cell.key, ALL ^ cell.mask)
        return left

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-2)
    def resolve(self) -> cython.int:
        """Undo steps of the latest level and blame their reasons, until one edge of it is left.

        That is returned. It is NONE if the level is not to blame, or has no choice to stop at.
        """
        level = self.levels.back()
        self.changed.resize(self.network.trail.size() - level.steps)
        count: cython.size_t = 0
        for index in range(level.steps, self.network.trail.size()):
            step = self.network.trail[index]
            self.changed[count] = step.key
            count += self.recent[step.key] == 0
            self.recent[step.key] |= step.old
        self.changed.resize(count)
        self.open_edges = 0
        for key in self.changed:
            self.open_edges += self.blamed[key] & self.recent[key] != 0
        last: cython.int = NONE
        index = self.network.trail.size()
        while self.open_edges:
            index -= 1
            step = self.network.trail[index]
            lost: cython.int = step.old & self.blamed[step.key]  # later losses have been explained
            if not lost:
                continue
            if self.open_edges == 1 and level.has_choice:
                last = step.key
                break
            self.network.undo(index)
            self.blamed[step.key] &= ~lost
            self.blamed_edges -= not self.blamed[step.key]
            self.open_edges -= not self.blamed[step.key] & self.recent[step.key]
            self.blame_reason(step, lost)
        for key in self.changed:
            self.recent[key] = 0
        return last

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def take(self, key: cython.int) -> Fallible:
        self.cells.push_back(Cell(key, ALL ^ self.blamed[key]))
        self.blamed[key] = 0
        self.blamed_edges -= 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def apply_lesson(self, last: cython.int) -> Fallible:
        """List the blamed edges, latest first. `last` loses from where all the others held."""
        self.cells.clear()
        self.take(last)
        level: cython.int = self.levels.size()
        counted_level: cython.int = 0
        target: cython.int = 0
        spread: cython.int = 1
        index: cython.size_t = self.network.trail.size()
        while self.blamed_edges:
            index -= 1
            step = self.network.trail[index]
            if self.blamed[step.key] & step.old:
                while index < self.levels[level - 1].steps:
                    level -= 1
                spread += level != counted_level
                counted_level, target = level, max(target, level)
                self.take(step.key)
        self.network.spend(self.network.trail.size() - index)
        reason = self.nogoods.add(self.cells, spread)
        if cython.cast(cython.int, self.levels.size()) - target > LONGEST_JUMP:
            self.late.push_back(Lesson(last, ALL ^ self.cells[0].mask, reason, target))
        else:
            self.go_back(target)
            self.network.restrict(last, ALL ^ self.cells[0].mask, reason)

    # What a refutation rests on

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def forget_half(self) -> Fallible:
        """At the root, forget nogoods, after noting what those that narrowed it needed."""
        self.settle_root()
        for index in range(self.root_steps):
            if self.network.trail[index].reason < CHOSEN:
                self.blame_reason(self.network.trail[index], 0)
                self.network.trail[index].reason = CHOSEN
        self.nogoods.forget_half()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def trace_needs(self) -> Fallible:
        """After a refutation, undo the root, so that `needed` comes down to what was asserted."""
        while not self.network.trail.empty():
            step = self.network.trail.back()
            lost: cython.int = step.old & ~self.network.labels[step.key] & self.needed[step.key]
            self.network.undo(self.network.trail.size() - 1)
            if lost:
                self.blame_reason(step, lost)
