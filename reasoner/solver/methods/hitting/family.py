"""A growing family of sets, with ever better hitting sets of it and a lower bound."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterable

from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline
from reasoner.solver.methods.hitting import simple
from reasoner.solver.methods.hitting.simple import Members, Weights, logarithm, weight_of
from reasoner.solver.methods.parts import connected

_FEW_SETS, _BRANCHES = 30, 300  # within which all choices are tried
_SPELL, _SPELL_FOR_EACH_SET = 100_000, 100  # propagations of the SAT solver


class Family:
    """`chosen` hits every set once `cover` has run, and no hitting set weighs under `bound`."""

    def __init__(self, weights: Weights) -> None:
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
        self._parts: dict[frozenset[Members], _Part] = {}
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
        """Work for a spell. True if `chosen` is now the best, or weighs under `known`."""
        if self._has_grown:
            self._certain, sets = simple.kernel(self._sets, self._weights)
            keys = map(frozenset, connected(sets, iter))
            old = self._parts
            self._parts = {k: old.pop(k) if k in old else _Part(k, self._weights) for k in keys}
            for part in old.values():
                part.spells.close()  # which frees its SAT solver
            self._has_grown = False
        parts = self._parts.values()
        try:
            for part in parts:
                check_deadline()
                next(part.spells, None)
        finally:
            least = weight_of(self._certain, self._weights) + sum(part.bound for part in parts)
            self.bound = max(self.bound, least)
        self.chosen = self._certain.union(*(part.taken for part in parts))
        self.is_best = all(part.is_best for part in parts)
        return self.is_best or weight_of(self.chosen, self._weights) < known


class _Part:
    """Sets that overlap, with the lightest hitting set found so far and a lower bound."""

    def __init__(self, sets: Iterable[Members], weights: Weights) -> None:
        self._sets, self._weights = sorted(sets, key=len), weights
        self._holding = simple.holders(self._sets)
        self.taken = set(self._holding)
        self._weight = weight_of(self.taken, weights)
        self.bound: Exact = 0
        self.is_best = False
        self.spells = self._search()

    def _search(self) -> Generator[None, None, None]:
        """Try ever costlier methods, and pause after each spell of work."""
        sets, weights = self._sets, self._weights
        if len(sets) <= _FEW_SETS and (best := simple.by_branching(sets, weights, _BRANCHES)):
            self._finish(best)
            return
        from reasoner.solver.methods.hitting.maxsat import CoreGuided

        self._offer(simple.greedy(sets, lambda member: logarithm(weights[member])))
        # A set tends to be a tight core if a good choice hits it once and few share its others.
        sets.sort(key=lambda some: (len(some & self.taken), len(some), self._rivals(some)))
        maxsat, spell = CoreGuided(sets, weights), _SPELL + _SPELL_FOR_EACH_SET * len(sets)
        is_advised = False
        while not maxsat.advance(spell, self._weight):
            self._offer(maxsat.taken() or self.taken)
            if not is_advised:
                maxsat, is_advised = CoreGuided(sets, weights, self._shares()), True
            self.bound = max(self.bound, maxsat.bound)
            spell += spell // 8  # so that no one step is cut short for ever
            yield
        self._finish(maxsat.taken())

    def _rivals(self, members: Members) -> int:
        return sum(len(self._holding[member]) for member in members - self.taken)

    def _shares(self) -> list[tuple[Members, Exact]]:
        """Round the linear relaxation to a hitting set, and return its shares."""
        from reasoner.solver.methods.hitting.relaxation import relaxation

        parts, shares = relaxation(self._sets, self._weights)
        self._offer(simple.greedy(self._sets, lambda m: -4 * math.log(max(parts[m], 1e-6))))
        return shares

    def _offer(self, members: Iterable[int]) -> None:
        taken = simple.trimmed(members, self._holding, self._weights)
        if (weight := weight_of(taken, self._weights)) < self._weight:
            self.taken, self._weight = taken, weight

    def _finish(self, best: set[int]) -> None:
        self.taken, self.bound, self.is_best = best, weight_of(best, self._weights), True
