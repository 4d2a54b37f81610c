"""`SortMergeJoin`: the matches of a query, with the solver asked about what windows leave open."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import compress
from typing import Any

import numpy as np

from reasoner.deadline import check_deadline, paced
from reasoner.queries.matching import solving
from reasoner.queries.matching.columnar.filters import SOURCE, Bindings, Filters, chosen, size_of
from reasoner.queries.matching.columnar.plan import GROWTH, Plan, rounds
from reasoner.queries.matching.columnar.range_index import Array
from reasoner.queries.matching.columnar.sweeps import swept
from reasoner.queries.matching.conditions import Match, Related
from reasoner.queries.matching.query import Query
from reasoner.queries.matching.solving import Claim
from reasoner.solver.solver import Modality


class SortMergeJoin:
    """With a `limit`, it binds the first placeholder first, so that it can stop early."""

    METHOD = "sort-merge join"

    def __init__(self, query: Query, modality: Modality, limit: int | None = None) -> None:
        self._query, self._modality, self._limit = query, modality, limit
        self._solver, self._filters = query.record.solver, Filters(query)
        self._plan = Plan(
            self._filters,
            query,
            modality,
            None if limit is None else next(iter(query.own_numbers), None),
        )
        absences = () if modality is Modality.WITNESS else query.absences
        self._absences = [Plan(self._filters, absence, Modality.POSSIBLE) for absence in absences]
        self._examined = 0

    def __str__(self) -> str:
        inner = (f"no {line}" for plan in self._absences for line in str(plan).splitlines())
        return "\n".join([str(self._plan), *inner])

    def count(self) -> int:
        """How many matches there are."""
        return sum(map(size_of, self._matches(self._all())))

    def named(self) -> list[dict[str, Hashable]]:
        """The matches in order of declaration, as users see them."""
        found, keys = self._in_order(), self._query.placeholders
        columns = [self._filters.rows(n).names(found[n]) for n in self._query.own_numbers]
        if not columns:
            return [{} for _ in found[SOURCE]]
        if len(columns) == 2:  # by far the commonest, and three times as fast so
            return [{keys[0]: x, keys[1]: y} for x, y in paced(zip(*columns, strict=True))]
        return [dict(zip(keys, names, strict=False)) for names in paced(zip(*columns, strict=True))]

    def matches(self) -> Iterator[Match]:
        """The matches as variables, of which none may be in columns."""
        found = self._in_order()
        columns = (self._filters.rows(n).variables_at(found[n]) for n in self._query.own_numbers)
        return (
            zip(*columns, strict=True) if self._query.own_numbers else iter([()] * size_of(found))
        )

    def _all(self) -> Iterator[Bindings]:
        return self._plan.extend({SOURCE: np.zeros(1, np.intp)})

    def _in_order(self) -> Bindings:
        nothing = np.zeros(0, np.intp)
        found, count, limit = (
            [dict.fromkeys([SOURCE, *self._query.own_numbers], nothing)],
            0,
            self._limit,
        )
        for candidates in (
            [self._all()]
            if limit is None or not self._query.own_numbers
            else self._earliest_first()
        ):
            for batch in self._matches(candidates):
                found.append(batch)
                count += size_of(batch)
                if limit is not None and count > 2 * limit:
                    found, count = [self._sorted(found)], limit
                solving.check_count(count)
            if limit is not None and count >= limit:
                break
        return self._sorted(found)

    def _earliest_first(self) -> Iterator[Iterator[Bindings]]:
        """The candidates for ever more rows of the first placeholder, in order of declaration."""
        rows, done = self._plan.candidates(0), 0
        rows = rows[self._filters.rows(0).serials[rows].argsort()]
        while done < len(rows):
            some = rows[done : GROWTH * done + 1]
            yield self._plan.extend(self._plan.admitted({SOURCE: some, 0: some}), done=1)
            done += len(some)

    def _sorted(self, batches: list[Bindings]) -> Bindings:
        found = {
            number: np.concatenate([batch[number] for batch in batches]) for number in batches[0]
        }
        serials = [self._filters.rows(n).serials[found[n]] for n in self._query.own_numbers]
        return chosen(found, np.lexsort(serials[::-1] or [found[SOURCE]])[: self._limit])

    def _matches(self, candidates: Iterator[Bindings]) -> Iterator[Bindings]:
        plans = [self._plan, *self._absences]
        before = self._examined
        try:
            for batch in candidates:
                kept = batch
                if self._modality is not Modality.WITNESS:
                    kept = chosen(batch, self._hold(self._plan, batch))
                yield self._without_absent(kept) if self._absences else kept
        finally:
            self._examined = sum(plan.examined for plan in plans)
            self._solver.count({"rows_examined": self._examined - before})

    def _hold(self, plan: Plan, bindings: Bindings) -> Array:
        """Whether the temporal conditions hold in all solutions, or together in some."""
        is_certain = plan.modality is Modality.CERTAIN
        is_open, is_settled = self._open(plan, bindings)
        holds: Array = is_open.sum(axis=0) == 0
        if not is_certain:
            holds |= (is_open.sum(axis=0) == 1) & (is_open & is_settled).any(axis=0)
        is_undecided = ~holds
        for condition, is_due in zip(plan.query.temporal, is_open, strict=True):
            if isinstance(condition, Related) and is_undecided.sum() > solving.WORTH_A_SWEEP:
                due = is_due & is_undecided
                for places, verdicts in swept(
                    self._solver, self._filters, condition, bindings, due, is_certain
                ):
                    is_last = is_open[:, places].sum(axis=0) == 1
                    holds[places], is_undecided[places] = verdicts & is_last, verdicts & ~is_last
                    if is_certain:  # possible ones must still hold together
                        is_due[places] = False
        for place, (conditions, binding) in self._claims(plan, bindings, is_open, is_undecided):
            holds[place] = solving.hold(self._solver, conditions, binding, is_certain)
        return holds

    def _open(self, plan: Plan, bindings: Bindings) -> tuple[Array, Array]:
        """By condition and binding: whether it is not certain by the windows, and is settled."""
        verdicts = [self._filters.verdicts(c, bindings, plan.modality) for c in plan.query.temporal]
        shape = len(verdicts), size_of(bindings)
        is_open = np.array([~verdict.is_certain for verdict in verdicts], bool).reshape(shape)
        return is_open, np.array([verdict.is_settled for verdict in verdicts], bool).reshape(shape)

    def _claims(
        self, plan: Plan, bindings: Bindings, is_open: Array, is_wanted: Array
    ) -> Iterator[tuple[int, Claim]]:
        """The place of each of some bindings, and its open conditions as the solver takes them."""
        places, numbers = np.flatnonzero(is_wanted), bindings.keys() - {SOURCE}
        columns = {n: self._filters.rows(n).variables_at(bindings[n][places]) for n in numbers}
        for at, (place, flags) in enumerate(
            zip(places.tolist(), is_open.T[places].tolist(), strict=True)
        ):
            check_deadline()
            binding: Any = {number: column[at] for number, column in columns.items()}
            yield place, (list(compress(plan.query.temporal, flags)), binding)

    def _without_absent(self, outer: Bindings) -> Bindings:
        """Those that no binding of an absence spoils. Each needs only its first such binding."""
        is_spoilt = np.zeros(size_of(outer), bool)
        to_avoid: dict[int, list[Claim]] = {}
        for plan in self._absences:
            found: dict[int, list[Claim]] = {}
            for pending, quota in rounds(is_spoilt):
                for place in pending.tolist() if found else ():  # this round finds them again
                    found.pop(place, None)
                for inner in plan.extend(chosen(outer, pending) | {SOURCE: pending}, quota):
                    if self._modality is Modality.CERTAIN:
                        fresh = chosen(inner, ~is_spoilt[inner[SOURCE]])
                        is_spoilt[fresh[SOURCE][self._hold(plan, fresh)]] = True
                        continue
                    is_open, sources = self._open(plan, inner)[0], inner[SOURCE]
                    is_spoilt[sources[~is_open.any(axis=0)]] = True
                    for place, claim in self._claims(plan, inner, is_open, ~is_spoilt[sources]):
                        found.setdefault(int(sources[place]), []).append(claim)
            for place, claims in found.items():
                to_avoid.setdefault(place, []).extend(claims)
        if to_avoid:
            is_wanted = np.zeros(len(is_spoilt), bool)
            is_wanted[list(to_avoid)] = True
            is_open = self._open(self._plan, outer)[0]
            for place, claim in self._claims(self._plan, outer, is_open, is_wanted & ~is_spoilt):
                is_spoilt[place] = not solving.can_avoid(self._solver, claim, to_avoid[place])
        return chosen(outer, ~is_spoilt)
