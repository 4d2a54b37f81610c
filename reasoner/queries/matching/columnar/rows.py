"""`Rows`: what a placeholder may stand for, from variables and from column blocks alike."""

from __future__ import annotations

from collections.abc import Hashable
from operator import attrgetter
from typing import Any

import numpy as np

from reasoner.deadline import check_deadline
from reasoner.model.constraint import Variable, serials_and_kinds
from reasoner.model.fixed import Fixed
from reasoner.queries.matching.columnar.range_index import Array
from reasoner.queries.matching.conditions import Tested
from reasoner.queries.matching.query import Query
from reasoner.store.column_block import ColumnBlock
from reasoner.store.columns import ABSENT, Column
from reasoner.store.descriptions import Value, comparable
from reasoner.store.record import Record


class Rows:
    """The variables come first, and then the chosen rows of each block."""

    def __init__(
        self, record: Record, variables: list[Variable], blocks: dict[ColumnBlock, Array]
    ) -> None:
        self._record, self.variables, self.blocks = record, variables, blocks
        packed = np.array(serials_and_kinds(variables), np.int64)
        self.serials = np.concatenate([packed >> 1, *(b.serials[r] for b, r in blocks.items())])
        are_points = (block.starts[rows] == block.ends[rows] for block, rows in blocks.items())
        self.is_point = np.concatenate([packed & 1 == 1, *are_points])
        self.kinds = [kind for kind in (False, True) if (self.is_point == kind).any()]
        self._cells: dict[str, tuple[Array, list[Hashable]]] = {}

    @staticmethod
    def suiting(query: Query, number: int) -> Rows:
        """Those of a placeholder's kind that pass its tests against values."""
        pool, tests = query.pool(number), query.own_tests(number)
        is_tested = tests == query.equalities(number)[:1]  # as the pool is that of its one test
        variables = query.of_its_kind(number, pool) if is_tested else query.suiting(number, pool)
        return Rows(query.record, variables, rows_in_columns(query, number))

    def __len__(self) -> int:
        return len(self.serials)

    def cells(self, key: str) -> tuple[Array, list[Hashable]]:
        """For each row the place of a property's value in a list, or `ABSENT`; and that list."""
        if key not in self._cells:
            check_deadline()
            found = self._record.values_of(key, self.variables)
            if not set(map(type, found)) <= {str, int, type(None)}:
                found = [None if value is None else comparable(value) for value in found]
            places: dict[Any, int] = {v: n for n, v in enumerate(dict.fromkeys([None, *found]), -1)}
            codes = [np.fromiter(map(places.__getitem__, found), np.int64, len(found))]
            values = list(places)[1:]
            for block, rows in self.blocks.items():
                codes.append(_appended(block.properties.get(key), rows, values))
            self._cells[key] = np.concatenate(codes), values
        return self._cells[key]

    def names(self, rows: Array) -> list[Hashable]:
        """The names of some rows."""
        if not self.blocks:
            return list(map(attrgetter("name"), map(self.variables.__getitem__, rows.tolist())))
        if not self.variables and len(self.blocks) == 1:
            ((block, chosen),) = self.blocks.items()
            return block.names_of(chosen[rows])
        names, first = np.empty(len(rows), object), len(self.variables)
        is_here = rows < first
        names[is_here] = _objects([variable.name for variable in self.variables_at(rows[is_here])])
        for block, chosen in self.blocks.items():
            is_here = (first <= rows) & (rows < first + len(chosen))
            names[is_here] = _objects(block.names_of(chosen[rows[is_here] - first]))
            first += len(chosen)
        return names.tolist()

    def variables_at(self, rows: Array) -> list[Variable]:
        """Some rows as the solver takes them. One in columns is a fixed time to it."""
        variables, count = self.variables, len(self.variables)
        return [
            variables[row] if row < count else self._fixed(row - count) for row in rows.tolist()
        ]

    def _fixed(self, place: int) -> Fixed:
        for block, chosen in self.blocks.items():
            if place < len(chosen):
                start, end = (int(times[chosen[place]]) for times in (block.starts, block.ends))
                return Fixed(None, block.time(start), block.time(end))
            place -= len(chosen)
        raise IndexError(place)


def rows_in_columns(query: Query, number: int) -> dict[ColumnBlock, Array]:
    """The rows of each block that are not materialised, and suit a placeholder."""
    found = {}
    for block, in_columns in query.record.blocks.items():
        check_deadline()
        suits = np.frombuffer(in_columns, bool).copy()
        for is_point in query.kinds_of(number):
            suits &= (block.starts == block.ends) == is_point
        for test in query.own_tests(number):
            if test.b is None:
                suits &= _passing(test, block.properties.get(test.key))
        if suits.any():
            found[block] = np.flatnonzero(suits)
    return found


def verdicts(test: Tested, values: list[Any]) -> Array:
    """Whether each comparable value passes a test against a value; last, whether absence does."""
    return np.array([test.passes(value) for value in (*values, None)], bool)


def _passing(test: Tested, column: Column | None) -> Any:
    if column is None:
        return test.passes(None)
    if test.symbol == "=" and isinstance(test.value, str):  # with no look at the other values
        code = column.dictionary.code_of(test.value)
        return code != ABSENT and column.codes == code
    values: list[Value] = column.dictionary.decode(np.arange(len(column.dictionary)))
    return verdicts(test, list(map(comparable, values)))[column.codes]


def _appended(column: Column | None, rows: Array, values: list[Hashable]) -> Array:
    """Add the comparable values of some rows to a list. The place of each row's."""
    if column is None:
        return np.full(len(rows), ABSENT)
    codes, places = column.codes[rows], np.full(len(column.dictionary) + 1, ABSENT)
    places[codes] = 0
    used = np.flatnonzero(places[:-1] == 0)
    places[used], places[ABSENT] = np.arange(len(values), len(values) + len(used)), ABSENT
    values += map(comparable, column.dictionary.decode(used))
    return places[codes]


def _objects(items: list[Any]) -> Array:
    return np.fromiter(items, object, len(items))  # `np.array` would take a tuple for a row
