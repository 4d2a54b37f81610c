"""`Filters`: what properties and windows say of a condition, for many bindings at once."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from reasoner.algebra import spans
from reasoner.algebra.endpoints import Part
from reasoner.deadline import paced
from reasoner.model.constraint import Variable
from reasoner.queries.matching.columnar.convex_pieces import Piece, is_listed, pieces_of
from reasoner.queries.matching.columnar.range_index import Array
from reasoner.queries.matching.columnar.rows import Rows, verdicts
from reasoner.queries.matching.columnar.windows import EXACT, Timescale, Windows
from reasoner.queries.matching.conditions import COMPARISONS, Apart, Side, Temporal, Tested, sort_of
from reasoner.queries.matching.query import Query
from reasoner.solver.solver import Modality
from reasoner.store.columns import ABSENT

SOURCE = -1  # beside the placeholders' numbers: the outer binding that each binding extends
Bindings: TypeAlias = dict[int, Array]  # for each placeholder that is bound, a row in each binding
SORT_SHIFT = 40  # a property's rank has its sort of value in the bits from here up


class Verdicts(NamedTuple):
    """Of a temporal condition, for each binding."""

    is_open_or_true: Array  # False if it is not certain, or not possible, as the case may be
    is_certain: Array  # by the windows alone
    is_settled: Array  # the first is exact, if no other condition is on these rows


def chosen(bindings: Bindings, places: Any) -> Bindings:
    """Some of the bindings."""
    return {number: rows[places] for number, rows in bindings.items()}


def size_of(bindings: Bindings) -> int:
    """How many bindings there are."""
    return len(bindings[SOURCE])


class Filters:
    """The rows of a query's placeholders and named terms, and of those of its absences."""

    def __init__(self, query: Query) -> None:
        parts = [query, *query.absences]
        self._rows: dict[Hashable, Rows] = {}
        untested: dict[frozenset[bool], Rows] = {}  # which the two sides of a self-join share
        for part in parts:
            for number in part.own_numbers:
                shared = {} if part.own_tests(number) else untested
                kinds = frozenset(part.kinds_of(number))
                if kinds not in shared:
                    shared[kinds] = Rows.suiting(part, number)
                self._rows[number] = shared[kinds]
        conditions = [c for part in parts for c in (*part.temporal, *part.tests)]
        for side in (side for c in conditions for side in (c.a, c.b) if side and side.given):
            assert side.given
            self._rows[side.given[0]] = Rows(query.record, [side.given[0]], {})
        temporal = [c for part in parts for c in part.temporal]
        timed = {self.rows(side): None for c in temporal for side in (c.a, c.b)}
        gaps = [v for c in temporal if isinstance(c, Apart) for v in spans.constants(c.allowed)]
        self.timescale = Timescale(query.record.solver, timed, gaps)
        self._windows = {rows: self.timescale.windows(rows) for rows in timed}
        self._ranks: dict[Tested, tuple[Array, Array]] = {}

    def rows(self, side: Side | int) -> Rows:
        """What a placeholder may stand for; for a named term, its one row."""
        if isinstance(side, int):
            return self._rows[side]
        return self._rows[side.given[0] if side.given else side.number]

    def windows(self, side: Side) -> Windows:
        """The times of the rows of a side of a temporal condition."""
        return self._windows[self.rows(side)]

    def places(self, side: Side, bindings: Bindings) -> Array:
        """The row of a side in each binding."""
        return (
            np.zeros(size_of(bindings), np.intp) if side.number is None else bindings[side.number]
        )

    def ranks(self, test: Tested) -> tuple[Array, Array]:
        """For the rows of both sides, integers that compare as the properties do, or `ABSENT`."""
        if test not in self._ranks:
            assert test.b
            cells = self.rows(test.a).cells(test.key), self.rows(test.b).cells(test.other_key)
            distinct: list[Any] = list(dict.fromkeys([*cells[0][1], *cells[1][1]]))
            rank_of = {value: rank for rank, value in enumerate(distinct)}
            if test.symbol not in ("=", "!="):
                distinct.sort(key=lambda value: (sort_of(value), value))
                rank_of = {v: (sort_of(v) << SORT_SHIFT) + r + 1 for r, v in enumerate(distinct)}
            first, second = (
                np.array([*map(rank_of.__getitem__, values), ABSENT], np.int64)[codes]
                for codes, values in cells
            )
            self._ranks[test] = first, second
        return self._ranks[test]

    def passing(self, test: Tested, bindings: Bindings) -> Array:
        """Whether a test of properties holds."""
        own = self.places(test.a, bindings)
        if test.b is None:
            codes, values = self.rows(test.a).cells(test.key)
            return verdicts(test, values)[codes[own]]
        other, ranks = self.places(test.b, bindings), self.ranks(test)
        first, second = ranks[0][own], ranks[1][other]
        passes = (first != ABSENT) & (second != ABSENT) & COMPARISONS[test.symbol](first, second)
        passes &= first >> SORT_SHIFT == second >> SORT_SHIFT
        if test.a != test.b:
            passes &= self.rows(test.a).serials[own] != self.rows(test.b).serials[other]
        return passes  # type: ignore[no-any-return]

    def by_kind(
        self, sides: list[Side], bindings: Bindings
    ) -> Iterator[tuple[dict[Side, bool], Array]]:
        """Each way for some sides to be points or not, with the bindings in which they are so."""
        distinct = list(dict.fromkeys(sides))
        options = [self.kinds(side) for side in distinct]
        for kinds in product(*options):
            is_so = np.ones(size_of(bindings), bool)
            for side, kind, possible in zip(distinct, kinds, options, strict=True):
                if len(possible) > 1:
                    is_so &= self.rows(side).is_point[self.places(side, bindings)] == kind
            yield dict(zip(distinct, kinds, strict=True)), np.flatnonzero(is_so)

    def kinds(self, side: Side) -> list[bool]:
        """Whether a side is a point: both, if it is in some rows only."""
        return self.rows(side).kinds if end_of(side) is None else [True]

    def verdicts(self, condition: Temporal, bindings: Bindings, modality: Modality) -> Verdicts:
        """What the windows and the witness say."""
        sides, size = (condition.a, condition.b), size_of(bindings)
        windows = [self.windows(side) for side in sides]
        places = [self.places(side, bindings) for side in sides]
        components = [w.component[p] for w, p in zip(windows, places, strict=True)]
        are_known = (components[0] == EXACT) & (components[1] == EXACT)
        is_settled = (components[0] != components[1]) | are_known
        is_settled &= ~(
            windows[0].has_disjunctions[places[0]] | windows[1].has_disjunctions[places[1]]
        )
        is_open_or_true, is_certain = np.zeros(size, bool), np.zeros(size, bool)
        is_one_bound = np.zeros(size, bool)  # which windows decide, as they do a gap
        for kinds, some in self.by_kind(list(sides), bindings):
            pieces = pieces_of(condition, *map(kinds.__getitem__, sides))
            rows = [array[some] for array in places]
            is_certain[some] = self._any_holds(pieces, sides, rows, "latest", "earliest")
            if windows[0].are_exact and windows[1].are_exact:
                is_open_or_true[some] = is_certain[some]
            elif modality is Modality.POSSIBLE:
                is_open_or_true[some] = self._any_holds(pieces, sides, rows, "earliest", "latest")
                bounds = [piece for piece in pieces if len(piece) < 2 and is_listed(condition)]
                is_one_bound[some] = self._any_holds(bounds, sides, rows, "earliest", "latest")
            else:
                is_open_or_true[some] = self._any_holds(pieces, sides, rows, "witness", "witness")
                if modality is Modality.CERTAIN and len(pieces) == 1:
                    is_open_or_true[some] &= is_certain[some] | ~is_settled[some]
        if not is_listed(condition):
            assert isinstance(condition, Apart)
            some = np.flatnonzero(are_known & is_certain)
            is_open_or_true[some] = self._has_gap(condition, [array[some] for array in places])
            is_certain &= are_known & is_open_or_true
        is_open_or_true &= ~self._is_own_other_side(condition, places)
        is_one_gap = isinstance(condition, Apart) and is_listed(condition)
        return Verdicts(is_open_or_true, is_certain, is_settled & (is_one_gap | is_one_bound))

    def column(self, side: Side, times: str, slot: int) -> Array:
        """One of the `Ends` of a side's windows, at the side's start (even slot) or end."""
        end = end_of(side)
        return getattr(self.windows(side), times)[slot & 1 if end is None else end]  # type: ignore[no-any-return]

    def _any_holds(
        self,
        pieces: list[Piece],
        sides: tuple[Side, Side],
        rows: list[Array],
        earlier: str,
        later: str,
    ) -> Array:
        """Whether all the lags of a piece hold, between one sort of time and another."""
        found = np.zeros(len(rows[0]), bool)
        for piece in pieces:
            holds = np.ones(len(found), bool)
            for x, y, gap, is_strict in piece:
                first = self.column(sides[x >> 1], earlier, x)[rows[x >> 1]]
                second = self.column(sides[y >> 1], later, y)[rows[y >> 1]]
                holds &= second - first >= self.timescale.gap(gap, is_strict)
            found |= holds
        return found

    def _has_gap(self, condition: Apart, rows: list[Array]) -> Array:
        a, b = (self.column(side, "witness", 0) for side in (condition.a, condition.b))
        distinct, places = np.unique(b[rows[1]] - a[rows[0]], return_inverse=True)
        values = map(self.timescale.value, paced(distinct.tolist()))
        return np.array([spans.locate(condition.allowed, (v, 0))[0] for v in values], bool)[places]

    def _is_own_other_side(self, condition: Temporal, places: list[Array]) -> Array:
        a, b = condition.a, condition.b
        if end_of(a) != end_of(b) or (a.given and b.given):
            return np.zeros(len(places[0]), bool)
        return self.rows(a).serials[places[0]] == self.rows(b).serials[places[1]]  # type: ignore[no-any-return]


def end_of(side: Side) -> Part | None:
    """The endpoint that a side means, or None for all of its variable."""
    if side.given is None:
        return side.part
    variable: Variable = side.given[0]
    return None if side.given[1] is variable.part else side.given[1]
