"""`Plan`: the bindings that properties and windows allow, a batch at a time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from reasoner.deadline import check_deadline, paced
from reasoner.model.constraint import FIRST_INDEX, Variable
from reasoner.queries.matching.columnar.filters import SOURCE, Bindings, Filters, chosen, size_of
from reasoner.queries.matching.columnar.lookup import Lookup
from reasoner.queries.matching.columnar.range_index import Array, Quota
from reasoner.queries.matching.conditions import Temporal, Tested, keeps_near, numbers_in
from reasoner.queries.matching.query import Query
from reasoner.solver.solver import Modality, solver_of

Condition = Temporal | Tested
_Step = tuple[int, Lookup, list[Condition]]  # a placeholder, its rows, and what it completes
GROWTH = 8  # of a quota or a batch, from one round to the next


class Plan:
    """The order in which to bind the placeholders of a query, or those of one of its absences."""

    def __init__(
        self, filters: Filters, query: Query, modality: Modality, first: int | None = None
    ) -> None:
        self.filters, self.query, self.modality = filters, query, modality
        self._conditions: list[Condition] = [*query.tests, *query.temporal]
        self._rows = {number: self._suiting(number) for number in query.own_numbers}
        self._bound = set(query.outer_numbers)
        self._lookups: list[Lookup] = []
        order = self._order(first)
        if len(order) + bool(self._bound) > 2:
            self._drop_dead_ends(order)
        self.steps = [
            self._step(number, {*self._bound, *order[:place]}) for place, number in enumerate(order)
        ]

    def __str__(self) -> str:
        names = self.query.placeholders
        return "\n".join(f"?{names[number]} from {lookup}" for number, lookup, _ in self.steps)

    @property
    def examined(self) -> int:
        """How many rows, and runs of rows, have been looked at."""
        return sum(lookup.examined for lookup in self._lookups)

    def candidates(self, number: int) -> Array:
        """The rows that are left to a placeholder."""
        return self._rows[number]

    def admitted(self, bindings: Bindings) -> Bindings:
        """Those of some bindings that the conditions on none of the own placeholders allow."""
        return self._filtered(
            bindings, [c for c in self._conditions if numbers_in(c) <= self._bound]
        )

    def extend(
        self, bindings: Bindings, quota: Quota | None = None, done: int = 0
    ) -> Iterator[Bindings]:
        """Batches of the whole bindings that properties and windows allow, after `done` steps."""
        if not done:
            bindings = self.admitted(bindings)
        if not size_of(bindings):
            return
        if done == len(self.steps):
            yield bindings
            return
        for longer in self._extended(self.steps[done], bindings, quota):
            yield from self.extend(longer, quota, done + 1)

    def _suiting(self, number: int) -> Array:
        """The rows that the conditions on a placeholder alone allow."""
        rows = np.arange(len(self.filters.rows(number)))
        own = [c for c in self._conditions if numbers_in(c) == {number} and c.b is not None]
        return self._filtered({SOURCE: rows, number: rows}, own)[number]

    def _order(self, first: int | None) -> list[int]:
        """Each time the placeholder tied most tightly to those before, and then the smallest."""

        def tightness(number: int, others: set[int]) -> tuple[bool, bool, bool]:
            ties = [
                c
                for c in self._conditions
                if len(numbers_in(c)) == 2 and numbers_in(c) - others == {number}
            ]
            is_keyed = any(isinstance(tie, Tested) and tie.is_join for tie in ties)
            return (
                any(not isinstance(t, Tested) and keeps_near(t) for t in ties),
                is_keyed,
                bool(ties),
            )

        order, left = [] if first is None else [first], set(self._rows) - {first}
        while left:
            bound = {*self._bound, *order}
            order.append(
                max(
                    left, key=lambda n: (tightness(n, bound or left - {n}), -len(self._rows[n]), -n)
                )
            )
            left.remove(order[-1])
        return order

    def _drop_dead_ends(self, order: list[int]) -> None:
        """Semi-joins from the last placeholder back: without cycles, all that is left extends."""
        if self._contradicts_itself(order):
            self._rows = {number: rows[:0] for number, rows in self._rows.items()}
        for place, later in reversed(list(enumerate(order))):
            for earlier in order[:place]:
                if any(numbers_in(c) == {earlier, later} for c in self._conditions):
                    step, rows = self._step(later, {earlier}), self._rows[earlier]
                    self._rows[earlier] = rows[self._extendable(step, earlier, rows)]

    def _contradicts_itself(self, numbers: list[int]) -> bool:
        """Whether no times at all satisfy the patterns, as in a cycle of `before`."""
        among = [c for c in self.query.temporal if {c.a.number, c.b.number} <= set(numbers)]
        binding: list[Any] = [None] * len(self.query.placeholders)
        for kinds in paced(product(*(self.filters.rows(number).kinds for number in numbers))):
            for number, is_point in zip(numbers, kinds, strict=True):
                binding[number] = Variable(None, is_point, FIRST_INDEX + number)
            if solver_of([condition.assumption(binding) for condition in among])[0].is_consistent():
                return False
        return True

    def _extendable(self, step: _Step, number: int, rows: Array) -> Array:
        is_found = np.zeros(len(rows), bool)
        for pending, quota in rounds(is_found):
            for longer in self._extended(step, {SOURCE: pending, number: rows[pending]}, quota):
                is_found[longer[SOURCE]] = True
        return is_found

    def _step(self, number: int, bound: set[int]) -> _Step:
        completed = [
            c for c in self._conditions if numbers_in(c) - bound == {number} != numbers_in(c)
        ]
        self._lookups.append(
            Lookup(self.filters, number, self._rows[number], completed, self.modality)
        )
        return number, self._lookups[-1], completed

    def _extended(self, step: _Step, bindings: Bindings, quota: Quota | None) -> Iterator[Bindings]:
        number, lookup, conditions = step
        own = quota and Quota(quota.runs, np.zeros(size_of(bindings), bool))
        for places, rows in lookup.search(bindings, own):
            yield self._filtered(chosen(bindings, places) | {number: rows}, conditions)
        if quota and own:
            quota.is_cut_short[bindings[SOURCE][own.is_cut_short]] = True

    def _filtered(self, bindings: Bindings, conditions: list[Condition]) -> Bindings:
        for condition in conditions:
            check_deadline()
            if isinstance(condition, Tested):
                kept = self.filters.passing(condition, bindings)
            else:
                kept = self.filters.verdicts(condition, bindings, self.modality).is_open_or_true
            bindings = bindings if kept.all() else chosen(bindings, kept)
        return bindings


def rounds(is_found: Array) -> Iterator[tuple[Array, Quota]]:
    """Searches with a growing quota, for the places that have found nothing and may have more."""
    pending, runs = np.arange(len(is_found)), 2
    while len(pending):
        quota = Quota(runs, np.zeros(len(is_found), bool))
        yield pending, quota
        pending, runs = np.flatnonzero(quota.is_cut_short & ~is_found), GROWTH * runs
