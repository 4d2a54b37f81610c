"""Decision levels and conflict analysis: a nogood is learnt by following reasons back."""

import cython
from cython.cimports.libcpp.vector import vector

if not cython.compiled:
    from reasoner.engine.allen.network import DECIDED, Network
    from reasoner.engine.allen.nogoods import Nogoods
    from reasoner.engine.allen.records import LateImplication, Level, Literal, Step
    from reasoner.engine.allen.tables import ALL, NONE
    from reasoner.engine.allen.tuning import LONGEST_JUMP
    from reasoner.engine.common import Fallible


@cython.final
@cython.cclass
class Learner:
    """Keeps a set of absent relations that cannot all be absent.

    Those removed since the latest decision are replaced by their reasons until one edge holds all
    that are left of them: the first unique implication point of a SAT solver.

    A nogood may be unit from far back. Jumping there would undo thousands of unrelated decisions,
    so the search backtracks chronologically: the implication is applied late, in a level that has
    no decision, and again whenever that level is undone.
    """

    network: Network
    nogoods: Nogoods
    levels: vector[Level]
    late: vector[LateImplication]
    late_applied: cython.size_t  # how many of `late` are in force
    root: vector[cython.ushort]  # the labels before any decision
    root_steps: cython.size_t  # how much of the trail `root` accounts for
    needed: vector[cython.ushort]  # for each edge: relations absent at the root that a nogood uses
    blamed: vector[cython.ushort]  # for each edge: absent relations that the conflict rests on
    changed: vector[cython.int]  # the edges that the latest level narrowed
    recent: vector[cython.ushort]  # an edge's label before the latest level if `changed`, else 0
    involved: vector[cython.int]  # the edges blamed on the way, some more than once
    blamed_edges: cython.int
    open_edges: cython.int  # how many have a relation that is both blamed and recent
    literals: vector[Literal]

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
    def decide(self, literal: Literal) -> Fallible:
        assert self.network.labels[literal.key] & literal.mask, "a decision leaves something"
        self.open_level(True)
        self.network.restrict(literal.key, literal.mask, DECIDED)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def open_level(self, has_decision: cython.bint) -> Fallible:
        if self.levels.empty():
            self.settle_root()
        self.levels.push_back(Level(self.network.trail.size(), self.late_applied, has_decision))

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
    def backtrack(self, level: cython.int) -> Fallible:
        """Undo all levels but the first `level`."""
        if level < cython.cast(cython.int, self.levels.size()):
            self.network.undo(self.levels[level].steps)
            self.nogoods.seen = self.levels[level].steps
            kept: cython.size_t = self.levels[level].late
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
        """Run the network, the nogoods and the late implications to a common fixed point."""
        if not self.nogoods.propagate():
            return False
        if self.late_applied == self.late.size():
            return True
        if not self.levels.empty():
            self.open_level(False)
        while self.late_applied < self.late.size():
            implied = self.late[self.late_applied]
            self.late_applied += 1
            if not self.network.restrict(implied.key, implied.mask, implied.reason):
                return False
        return self.nogoods.propagate()

    # Conflicts

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def analyze(self) -> cython.bint:
        """Learn a nogood from the network's conflict, and backjump.

        Preconditions: `network.conflict` is set, and nothing has been undone since.
        Results, if the conflict rests on no decision: False, and no level is left. `trace_core`
        can then find the asserted edges behind it.
        Results otherwise:
          * `literals` is the nogood, latest first. It is among `nogoods` unless it has one literal.
          * The conflict's level is undone, and all literals but the first still hold.
          * The first is denied on the trail, or is in `late` for the next `propagate` to deny.
          * `involved` lists the edges that were resolved on or kept.
        """
        if self.levels.empty():
            self.settle_root()
        self.involved.clear()
        conflict = self.network.conflict
        self.blame(conflict.key, self.blame_reason(conflict, conflict.old))
        while not self.levels.empty():
            last = self.resolve()
            self.backtrack(self.levels.size() - 1)
            if last != NONE:
                self.assert_nogood(last)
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
        if step.reason > DECIDED:
            left = self.network.explain(step, lost)
            for literal in self.network.causes:
                self.blame(literal.key, literal.mask)
        elif step.reason < DECIDED:
            for literal in self.nogoods.nogoods[DECIDED - 1 - step.reason]:
                if literal.key == step.key:
                    left = ALL ^ literal.mask
                else:
                    self.blame(literal.key, ALL ^ literal.mask)
        return left

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-2)
    def resolve(self) -> cython.int:
        """Undo steps of the latest level and blame their reasons, until one edge of it is left.

        That is returned. It is NONE if the level is not to blame, or has no decision to stop at.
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
            if self.open_edges == 1 and level.has_decision:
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
        self.literals.push_back(Literal(key, ALL ^ self.blamed[key]))
        self.blamed[key] = 0
        self.blamed_edges -= 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def assert_nogood(self, last: cython.int) -> Fallible:
        """Make a nogood of the blamed edges, and narrow `last` from where all the others held."""
        self.literals.clear()
        self.take(last)
        level: cython.int = self.levels.size()
        counted_level: cython.int = 0
        target: cython.int = 0
        glue: cython.int = 1
        index: cython.size_t = self.network.trail.size()
        while self.blamed_edges:
            index -= 1
            step = self.network.trail[index]
            if self.blamed[step.key] & step.old:
                while index < self.levels[level - 1].steps:
                    level -= 1
                glue += level != counted_level
                counted_level, target = level, max(target, level)
                self.take(step.key)
        self.network.spend(self.network.trail.size() - index)
        reason = self.nogoods.add(self.literals, glue)
        if cython.cast(cython.int, self.levels.size()) - target > LONGEST_JUMP:
            self.late.push_back(LateImplication(last, ALL ^ self.literals[0].mask, reason, target))
        else:
            self.backtrack(target)
            self.network.restrict(last, ALL ^ self.literals[0].mask, reason)

    # What a refutation rests on

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def reduce_learnts(self) -> Fallible:
        """At the root, forget nogoods, after noting what those that narrowed it needed."""
        self.settle_root()
        for index in range(self.root_steps):
            if self.network.trail[index].reason < DECIDED:
                self.blame_reason(self.network.trail[index], 0)
                self.network.trail[index].reason = DECIDED
        self.nogoods.reduce_learnts()

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def trace_core(self) -> Fallible:
        """After a refutation, undo the root, so that `needed` comes down to what was asserted."""
        while not self.network.trail.empty():
            step = self.network.trail.back()
            lost: cython.int = step.old & ~self.network.labels[step.key] & self.needed[step.key]
            self.network.undo(self.network.trail.size() - 1)
            if lost:
                self.blame_reason(step, lost)
