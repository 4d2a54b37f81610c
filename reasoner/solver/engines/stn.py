"""The adapter to the STN, which holds every constraint as bounds and clauses on endpoints."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from reasoner.algebra import spans
from reasoner.algebra.spans import Cut, Spans
from reasoner.algebra.values import Exact
from reasoner.engine.endpoints import EndpointGraph, Finder, LocalSearch, Reads
from reasoner.model.compound import Compound, all_clauses, conjuncts, constants
from reasoner.model.constraint import (
    COMPOUND,
    METRIC_COMPOUND,
    SIMPLE_BOUNDS,
    Constraint,
    has_holes,
)
from reasoner.model.lags import Lag, Moment, cut_at
from reasoner.solver import tuning
from reasoner.solver.engines.backlog import Backlog, Item
from reasoner.solver.engines.lazy_clauses import LazyClauses

ASSUMED = 0  # the fact id of lags given to `assume`
ENDLESS = 1 << 61  # steps
INTERVAL_IDS = 1 << 62  # plus an index: the fact id of an interval's own start < end


class StnAdapter(Backlog):
    """`engine` counts in units of `1 / scale`, so that it sees only integers."""

    def __init__(self, items: Iterable[Item] = (), engine: EndpointGraph | None = None) -> None:
        Backlog.__init__(self, items)
        self.engine = engine or EndpointGraph()
        self._search = LocalSearch(self.engine)
        self.lazy_clauses = LazyClauses()
        self._reads: Reads | None = None
        self._finder: Finder | None = None
        self.is_solved = False  # the times are known to satisfy all that the engine holds
        self.has_given_up = False  # the last `solve` of this repair ran out of its allowance
        self.scale = 1
        self._denominators: dict[int, int] = {}  # by the id of a constraint
        self._users: dict[int, int] = {}  # how many constraints have each denominator
        self._has_lost_one = False

    def copy(self) -> StnAdapter:
        """An independent copy, solution included."""
        twin = StnAdapter(self.added, self.engine.copy())
        twin.removed, twin.scale, twin._has_lost_one = (
            self.removed[:],
            self.scale,
            self._has_lost_one,
        )
        twin._denominators, twin._users = self._denominators.copy(), self._users.copy()
        twin.lazy_clauses = self.lazy_clauses.copy()
        if self._reads is not None:
            twin.reads().copy_from(self._reads)
        return twin

    # The problem

    def add(self, item: Item) -> None:
        self.is_solved = False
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
        self.is_solved = False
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
            if not isinstance(piece, Compound) or piece.has_few_clauses(tuning.LISTED_CLAUSES):
                for clause in all_clauses(piece):
                    self._add_clause(id, clause)
            else:
                self.lazy_clauses.add(id, piece)
                self.engine.has_lazy_clauses = True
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
        if self.engine.has_lazy_clauses:
            self.lazy_clauses.drop(id)
            self.engine.has_lazy_clauses = bool(self.lazy_clauses)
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
            self.forget_positions()
            self._has_lost_one = True  # if no constraint is going to hold it
        return self.scale // value.denominator * value.numerator

    def forget_positions(self) -> None:
        """Have the lazy clauses checked afresh, as times have changed without their seeing it."""
        self.lazy_clauses, self.is_solved = self.lazy_clauses.copy(), False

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
        if self.engine.has_lazy_clauses:
            self.lazy_clauses.overloaded.clear()
        return bool(self.engine.propagate())

    def solve(self, backtracks: int, steps: int = ENDLESS) -> bool | None:
        """Repair the solution; None if that takes more than so many backtracks or steps."""
        if self.engine.has_lazy_clauses:
            self.lazy_clauses.overloaded.clear()
        outcome = self._search.solve(self, backtracks, steps)
        self.is_solved, self.has_given_up = outcome is True, outcome is None
        return outcome

    def is_out_of_steps(self) -> bool:
        """Whether that is why `solve` gave up."""
        return self._search.is_out_of_steps()

    def explain(self) -> set[int]:
        """The ids behind the last failure, among which may be `ASSUMED` and those of intervals."""
        return self.engine.explain() | self.lazy_clauses.overloaded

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
        """Answers the search: see `reasoner.engine.stn.callbacks`."""
        inside, (below, below_side), (above, above_side) = spans.locate(
            allowed, cut_at((self.exact(whole), tiny))
        )
        if inside:
            return None
        assert not isinstance(below, float) and not isinstance(above, float)  # the hull is in force
        return self.scaled(below), below_side == 0, self.scaled(above), above_side == 1

    def add_violated(self, moved: Iterable[int]) -> int:
        """Answers the search: see `reasoner.engine.stn.callbacks`."""
        violated = self.lazy_clauses.violated(moved, self.time, self.engine.position)
        if self.lazy_clauses.overloaded:
            return -1
        for id, clause in violated:
            self._add_clause(id, clause if len(clause) > 1 else 2 * clause)  # no bound, mid-search
        return len(violated)

    def work(self) -> dict[str, int]:
        """The work done so far."""
        return self.engine.work() | self._search.work()
