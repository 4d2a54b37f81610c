"""Feeding the two incremental engines, which catch up with changes only when they are asked."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import islice
from typing import Any, TypeAlias

from reasoner.algebra import spans
from reasoner.algebra.spans import Cut, Spans
from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline
from reasoner.engine.allen import ChordalNetwork
from reasoner.engine.endpoints import EndpointGraph, Finder, GreedySchedule, LocalSearch, Reads
from reasoner.model.compound import all_clauses, conjuncts, constants, has_few_clauses
from reasoner.model.constraint import (
    COMPOUND,
    METRIC_COMPOUND,
    SIMPLE_BOUNDS,
    Constraint,
    Variable,
    has_holes,
)
from reasoner.model.lags import Lag, Moment, cut_at
from reasoner.solver import tuning
from reasoner.solver.watching import Watcher

Item: TypeAlias = Constraint | Variable

ASSUMED = 0  # the fact id of lags given to `assume`
ENDLESS = 1 << 61  # steps
INTERVAL_IDS = 1 << 62  # plus an index: the fact id of an interval's own start < end


class Feed:
    """Holds changes back until `catch_up`. One undone meanwhile costs the engine nothing."""

    def __init__(self, items: Iterable[Item] = ()) -> None:
        self.added: dict[Item, None] = dict.fromkeys(items)
        self.removed: list[Item] = []

    def note(self, item: Item, came: bool) -> None:
        """Note an addition or a removal."""
        if came:
            self.added[item] = None
        elif item in self.added:
            del self.added[item]
        else:
            self.removed.append(item)

    def catch_up(self) -> None:
        """Hand the changes to the engine. After a timeout, the next call goes on from there."""
        dropped = added = 0
        try:
            for item in self.removed:
                self.drop(item)
                dropped += 1
                if not dropped & 1023:
                    check_deadline()
            for item in self.added:
                self.add(item)
                added += 1
                if not added & 1023:
                    check_deadline()
        finally:
            if dropped:
                del self.removed[:dropped]
            if added == len(self.added):
                self.added.clear()
            else:
                self.added = dict.fromkeys(islice(self.added, added, None))

    def add(self, item: Item) -> None:
        """Give the engine a variable or a constraint now."""
        raise NotImplementedError

    def drop(self, item: Item) -> None:
        """Take one away now."""
        raise NotImplementedError


class ChordalFeed(Feed):
    """Feeds `engine` with the mask of every constraint that joins two variables."""

    def __init__(self, items: Iterable[Item] = (), engine: ChordalNetwork | None = None) -> None:
        Feed.__init__(self, items)
        self.engine = engine or ChordalNetwork()
        self.self_contradictions: set[int] = set()
        self.facts_added = 0

    def copy(self) -> ChordalFeed | None:
        """An independent copy, labels and reasons included; None in the midst of triangulating."""
        if self.engine.is_midway():
            return None
        twin = ChordalFeed(self.added, self.engine.copy())
        twin.removed, twin.self_contradictions = self.removed[:], set(self.self_contradictions)
        twin.facts_added = self.facts_added
        return twin

    def add(self, item: Item) -> None:
        if not isinstance(item, Constraint):
            return
        constraint = item
        tail, head = constraint.first.index, constraint.second.index
        if tail == head and not constraint.mask:
            self.self_contradictions.add(constraint.id)
        elif tail and tail != head:
            self.engine.add(constraint.id, tail, head, constraint.mask)
            self.facts_added += 1

    def drop(self, item: Item) -> None:
        if not isinstance(item, Constraint):
            self.engine.drop_vertex(item.index)
            return
        constraint = item
        tail, head = constraint.first.index, constraint.second.index
        if tail == head:
            self.self_contradictions.discard(constraint.id)
        elif tail:
            self.engine.drop(constraint.id, tail, head)

    def triangulate(self, edge_limit: int, width_limit: int) -> bool:
        """Catch up and make the graph chordal. False, and of no further use, past a limit."""
        if self.engine.is_midway() and not self.engine.triangulate(edge_limit, width_limit):
            return False
        self.catch_up()
        return bool(self.engine.triangulate(edge_limit, width_limit))

    def propagate(self) -> bool:
        """False if a label becomes empty."""
        return not self.self_contradictions and bool(self.engine.propagate())

    def explain(self) -> set[int]:
        """The constraints behind the failure of `propagate`."""
        return (
            {min(self.self_contradictions)} if self.self_contradictions else self.engine.explain()
        )

    def work(self) -> dict[str, int]:
        """The work done so far."""
        return self.engine.work()


class EndpointFeed(Feed):
    """Feeds `engine`, which counts in units of `1 / scale` so that it sees only integers."""

    def __init__(self, items: Iterable[Item] = (), engine: EndpointGraph | None = None) -> None:
        Feed.__init__(self, items)
        self.engine = engine or EndpointGraph()
        self._search = LocalSearch(self.engine)
        self.watcher = Watcher()
        self._reads: Reads | None = None
        self._finder: Finder | None = None
        self.scale = 1
        self._denominators: dict[int, int] = {}  # of each constraint that has one
        self._users: dict[int, int] = {}  # how many constraints have each of those
        self._has_lost_one = False

    def copy(self) -> EndpointFeed:
        """An independent copy, solution included."""
        twin = EndpointFeed(self.added, self.engine.copy())
        twin.removed, twin.scale, twin._has_lost_one = (
            self.removed[:],
            self.scale,
            self._has_lost_one,
        )
        twin._denominators, twin._users = self._denominators.copy(), self._users.copy()
        twin.watcher = self.watcher.copy()
        if self._reads is not None:
            twin.reads().copy_from(self._reads)
        return twin

    # The problem

    def add(self, item: Item) -> None:
        if isinstance(item, Constraint):
            self._add_constraint(item)
        else:
            variable = item
            self.engine.declare(
                variable.index, 2 - variable.is_point, INTERVAL_IDS + variable.index
            )

    def drop(self, item: Item) -> None:
        if isinstance(item, Constraint):
            constraint = item
            self._drop_id(constraint.id)
        else:
            self.engine.declare(item.index, 0, INTERVAL_IDS + item.index)

    def assume(self, lags: Iterable[Lag]) -> None:
        """Add lags that last until `forget_assumptions`."""
        for earlier, later, gap, strict in lags:
            self.engine.add_bound(ASSUMED, earlier, later, self._scaled_for(ASSUMED, gap), strict)

    def forget_assumptions(self) -> None:
        """Drop what was assumed, and go back to the last solution if no new one was found."""
        self._drop_id(ASSUMED)
        self.engine.abandon_moves()

    def _add_constraint(self, constraint: Constraint) -> None:
        for earlier, later, allowed in constraint.differences:
            self._add_difference(constraint.id, earlier, later, allowed)
        if constraint.class_ in (COMPOUND, METRIC_COMPOUND):
            self._add_compound(constraint)
        elif not constraint.differences:
            first, second = constraint.first.index, constraint.second.index
            self.engine.add_clauses(constraint.id, first, second, constraint.slot_clauses())

    def _add_compound(self, compound: Constraint) -> None:
        id, starts = compound.id, [2 * variable.index for variable in compound.variables()]
        for value in constants(compound):
            self._scaled_for(id, value)  # the scale must not change in the middle of a search
        if starts:  # a clause that always holds, and ties them together
            self._add_clause(id, [Lag(start, start, 0, False) for start in [*starts, starts[0]]])
        for piece in conjuncts(compound):
            if has_few_clauses(piece, tuning.LISTED_CLAUSES):
                for clause in all_clauses(piece):
                    self._add_clause(id, clause)
            else:
                self.watcher.add(id, piece)
                self.engine.is_watched = True
                if piece.class_ >= SIMPLE_BOUNDS:
                    self.engine.expect_gaps()

    def _add_clause(self, id: int, clause: list[Lag]) -> None:
        for lag in clause:
            self._scaled_for(id, lag.gap)  # so that all are in the same units
        self.engine.add_clause(
            id, [(x, y, self.scaled(gap), strict) for x, y, gap, strict in clause]
        )

    def _add_difference(self, id: int, earlier: int, later: int, allowed: Spans) -> None:
        if not allowed:
            self.engine.add_bound(id, later, later, 0, True)
            return
        first, last = allowed[0], allowed[-1]
        (least, is_open), (most, is_closed) = first[0], last[1]
        if not isinstance(least, float):
            self.engine.add_bound(id, earlier, later, self._scaled_for(id, least), is_open == 1)
        if not isinstance(most, float):
            self.engine.add_bound(id, later, earlier, -self._scaled_for(id, most), is_closed == 0)
        if has_holes(allowed):
            for value in spans.constants(allowed):
                self._scaled_for(id, value)  # the scale must not change in the middle of a search
            self.engine.add_holes(id, earlier, later, allowed)

    def _drop_id(self, id: int) -> None:
        self.engine.drop(id)
        if self.engine.is_watched:
            self.watcher.drop(id)
            self.engine.is_watched = bool(self.watcher)
        if self._denominators and id in self._denominators:
            self._release(self._denominators.pop(id))

    # Exact values

    def _scaled_for(self, id: int, value: Exact) -> int:
        """A constraint's constant in the engine's units, which are made finer if need be."""
        if isinstance(value, int):
            return value if self.scale == 1 else self.scale * value
        old = self._denominators.get(id, 1)
        if old % value.denominator:
            new = self._denominators[id] = math.lcm(old, value.denominator)
            self._users[new] = self._users.get(new, 0) + 1
            if old > 1:
                self._release(old)
        return self.scaled(value)

    def _release(self, denominator: int) -> None:
        self._users[denominator] -= 1
        if not self._users[denominator]:
            del self._users[denominator]
            self._has_lost_one = True

    def scaled(self, value: Exact) -> int:
        """A value in the engine's units, which are made finer if need be."""
        if self.scale % value.denominator:
            factor = value.denominator // math.gcd(self.scale, value.denominator)
            self.engine.rescale(factor)
            self.scale *= factor
            self.watcher = self.watcher.copy()  # the positions that it has seen are stale
            self._has_lost_one = True  # if no constraint is going to hold it
        return self.scale // value.denominator * value.numerator

    def exact(self, whole: int) -> Exact:
        """The value of so many of the engine's units."""
        if self.scale == 1:
            return whole
        return Fraction(whole, self.scale) if whole % self.scale else whole // self.scale

    def is_too_fine(self) -> bool:
        """Whether the units are much finer than the constraints now held need."""
        if self._has_lost_one and self.scale >= tuning.SPARE_SCALE * math.lcm(*self._users):
            return True
        self._has_lost_one = False
        return False

    # Solving

    def propagate(self) -> bool:
        """Put the bounds in force, and leave the clauses be. False if they close a cycle."""
        return bool(self.engine.propagate())

    def solve(self, patience: int, steps: int = ENDLESS) -> bool | None:
        """Repair the solution; None if that takes more than `patience` backtracks, or the steps."""
        return self._search.solve(self, patience, steps)

    def is_out_of_steps(self) -> bool:
        """Whether that is why `solve` gave up."""
        return self._search.is_out_of_steps()

    def leap(self) -> bool:
        """Move all times towards a solution in a few passes. False if that has left them be."""
        resources = self.watcher.resources()
        for passes in range(tuning.LEAPS):
            if not (self.propagate() and (leap := GreedySchedule(self.engine)).take(resources)):
                return passes > 0
            if not leap.misfits:
                break
        return True

    def explain(self) -> set[int]:
        """The ids behind the last failure, among which may be `ASSUMED` and those of intervals."""
        return self.engine.explain()

    def time(self, node: int) -> Moment:
        """The node's time in the solution. This method is a `Model`."""
        whole, tiny = self.engine.time(node)
        return self.exact(whole), tiny

    def reads(self) -> Reads:
        """The longest paths of the bounds, which are kept from the first question on."""
        if self._reads is None:
            self._reads = Reads(self.engine)
        return self._reads

    def has_reads(self) -> bool:
        """Whether any have been asked for."""
        return self._reads is not None

    def finder(self) -> Finder:
        """The indexes of times and of windows."""
        if self._finder is None:
            self._finder = Finder(self.reads())
        return self._finder

    def window(self, node: int, side: int) -> Cut:
        """The cut below (side 0) or above (side 1) the times that the bounds leave to a node."""
        gap = self.reads().rooted_gap(0, side, node)
        if gap is None:
            return spans.TOP if side else spans.BOTTOM
        whole, is_strict = gap
        return (-self.exact(whole), 1 - is_strict) if side else (self.exact(whole), 0 + is_strict)

    def hole_at(self, allowed: Any, whole: int, tiny: int) -> tuple[int, bool, int, bool] | None:
        """Answers the search: see `reasoner.engine.endpoints.callbacks`."""
        inside, (below, below_side), (above, above_side) = spans.locate(
            allowed, cut_at((self.exact(whole), tiny))
        )
        if inside:
            return None
        assert not isinstance(below, float) and not isinstance(above, float)  # the hull is in force
        return self.scaled(below), below_side == 0, self.scaled(above), above_side == 1

    def add_violated(self, moved: Iterable[int]) -> int:
        """Answers the search: see `reasoner.engine.endpoints.callbacks`."""
        violated = self.watcher.violated(moved, self.time, self.engine.position)
        for id, clause in violated:
            self._add_clause(id, clause if len(clause) > 1 else 2 * clause)  # no bound, mid-search
        return len(violated)

    def work(self) -> dict[str, int]:
        """The work done so far."""
        return self.engine.work() | self._search.work()
