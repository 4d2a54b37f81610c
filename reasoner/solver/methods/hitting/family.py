"""A growing family of sets, with ever better hitting sets of it and a lower bound."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline
from reasoner.solver import tasks, tuning
from reasoner.solver.methods.decomposition import connected
from reasoner.solver.methods.hitting import simple
from reasoner.solver.methods.hitting.simple import Members, Weights, logarithm, weight_of
from reasoner.solver.profile import Profile

if TYPE_CHECKING:
    from reasoner.solver.methods.hitting.maxsat import CoreGuided


class Family:
    """`chosen` hits every set once `cover` has run, and no hitting set weighs under `bound`."""

    def __init__(self, weights: Weights, profile: Profile | None = None) -> None:
        self._profile = profile
        self.chosen: set[int] = set()
        self.is_best = False
        self.bound: Exact = 0
        self._weights = weights
        self._sets: set[Members] = set()
        self._holding: dict[int, list[Members]] = {}
        self._uncovered: list[Members] = []
        self._unshared: dict[int, Exact] = {}  # each set takes a share of its members' weights
        self._shared: Exact = 0
        self._certain: set[int] = set()
        self._parts: dict[frozenset[Members], Overlapping] = {}
        self._has_grown = False

    def add(self, members: Members) -> None:
        """One more set to hit."""
        if members in self._sets:
            return
        self._sets.add(members)
        self._uncovered.append(members)
        self.is_best, self._has_grown = False, True
        for member in members:
            if member not in self._holding:
                self._holding[member], self._unshared[member] = [], self._weights[member]
            self._holding[member].append(members)
        if share := min(map(self._unshared.__getitem__, members)):
            for member in members:
                self._unshared[member] -= share
            self._shared += share
            self.bound = max(self.bound, self._shared)

    def is_needed(self, member: int, among: set[int]) -> bool:
        """Whether some set has no other member among these."""
        return any(len(members & among) == 1 for members in self._holding[member])

    def cover(self) -> list[int]:
        """Choose greedily for the sets that are not hit yet. Returns what it has added."""
        missed = list(filter(self.chosen.isdisjoint, self._uncovered))

        def log_price(member: int) -> float:
            # One set cannot tell its members apart, but those that keep coming up are to blame.
            appearances = len(self._holding[member]) if len(missed) == 1 else 1
            return logarithm(self._weights[member]) - math.log(appearances)

        added = simple.greedy(missed, log_price)
        self._uncovered.clear()
        self.chosen.update(added)
        return added

    def improve(self, known: Exact) -> bool:
        """Work for one round. True if `chosen` is now the best, or weighs under `known`."""
        if self._has_grown:
            self._certain, sets = simple.kernel(self._sets, self._weights)
            keys = map(frozenset, connected(sets, iter))
            old = self._parts
            self._parts = {
                k: old.get(k) or Overlapping(k, self._weights, self._profile) for k in keys
            }
            self._has_grown = False
        parts = self._parts.values()
        try:
            for part in parts:
                check_deadline()
                part.is_best = part.is_best or tasks.hit(part)
        finally:
            least = weight_of(self._certain, self._weights) + sum(part.bound for part in parts)
            self.bound = max(self.bound, least)
        self.chosen = self._certain.union(*(part.taken for part in parts))
        self.is_best = all(part.is_best for part in parts)
        return self.is_best or weight_of(self.chosen, self._weights) < known


class Overlapping:
    """Sets that overlap, with the lightest hitting set found so far and a lower bound."""

    def __init__(self, sets: Iterable[Members], weights: Weights, profile: Profile | None) -> None:
        self.sets, self._weights, self.profile = sorted(sets, key=len), weights, profile
        self.variables = self._holding = simple.holders(self.sets)
        self.taken = set(self._holding)
        self._weight = weight_of(self.taken, weights)
        self.bound: Exact = 0
        self.is_best = False
        self.rounds = 0  # of MaxSAT
        self._maxsat: CoreGuided | None = None
        self._budget = (
            tuning.MAXSAT_PROPAGATIONS + tuning.MAXSAT_PROPAGATIONS * len(self.sets) // 1000
        )

    def branch(self) -> Literal[True] | None:
        """Try all choices, if they are few."""
        best = simple.by_branching(self.sets, self._weights, tuning.FEW_SETS * 10)
        return self._finish(best) if best else None

    def run_maxsat(self) -> bool:
        """Work for one round. True once `taken` is the best."""
        from reasoner.solver.methods.hitting.maxsat import CoreGuided

        sets, weights = self.sets, self._weights
        if self._maxsat is None:
            self._offer(simple.greedy(sets, lambda member: logarithm(weights[member])))
            # A set tends to be a tight core if a good choice hits it once and few share its others.
            sets.sort(key=lambda some: (len(some & self.taken), len(some), self._rivals(some)))
            self._maxsat = CoreGuided(sets, weights)
        if self._maxsat.advance(self._budget, self._weight):
            return self._finish(self._maxsat.taken())
        self._offer(self._maxsat.taken() or self.taken)
        if not self.rounds and (shares := tasks.relax(self)) is not None:
            self._maxsat = CoreGuided(sets, weights, shares)
        self.bound, self.rounds = max(self.bound, self._maxsat.bound), self.rounds + 1
        self._budget += self._budget // 8  # so that no one step is cut short for ever
        return False

    def _rivals(self, members: Members) -> int:
        return sum(len(self._holding[member]) for member in members - self.taken)

    def shares(self) -> list[tuple[Members, Exact]]:
        """Round the linear relaxation to a hitting set, and return its shares."""
        from reasoner.solver.methods.hitting.relaxation import relaxation

        parts, shares = relaxation(self.sets, self._weights)
        self._offer(simple.greedy(self.sets, lambda m: -4 * math.log(max(parts[m], 1e-6))))
        return shares

    def _offer(self, members: Iterable[int]) -> None:
        taken = simple.trimmed(members, self._holding, self._weights)
        if (weight := weight_of(taken, self._weights)) < self._weight:
            self.taken, self._weight = taken, weight

    def _finish(self, best: set[int]) -> Literal[True]:
        self.taken, self.bound, self._maxsat = best, weight_of(best, self._weights), None
        return True
