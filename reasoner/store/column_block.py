"""`ColumnBlock`: rows of a table whose times are known exactly, at tens of bytes each."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count
from typing import NamedTuple

import numpy as np

from reasoner.algebra.allen import ALL
from reasoner.algebra.ranges import from_spans
from reasoner.algebra.spans import only
from reasoner.algebra.values import Exact, Unit, simplest
from reasoner.caching import cached_property
from reasoner.containers import exempt, is_acyclic
from reasoner.facts import clocks
from reasoner.facts.at import AT
from reasoner.facts.fact import Fact
from reasoner.facts.names import Endpoint
from reasoner.model.constraint import ORIGIN, Constraint, Variable
from reasoner.store import columns
from reasoner.store.columns import ABSENT, Column, Integers
from reasoner.store.descriptions import Description, Value

_PIECE = 4096  # rows that are decoded at once


class Stated(NamedTuple):
    """The dates of the rows as they were given, where the block's own times are working time."""

    starts: Integers
    ends: Integers
    unit: Unit

    def with_only(self, rows: Integers) -> Stated:
        """Those of some of the rows."""
        return Stated(self.starts[rows], self.ends[rows], self.unit)


@dataclass(frozen=True, eq=False)
class ColumnBlock:
    """A row is a variable with its properties, and an `at` fact for each endpoint.

    It is a point if its start equals its end, and never ends before it starts. So no row can
    contradict anything, or tell anything of another variable, until some other fact mentions it.
    A block never changes, and forks share it.
    """

    names: Column  # no cell is empty
    numbers: Integers | None  # where one is above 0, the row's name is `(name, number)`
    starts: Integers  # of 64 bits, in units of `1 / scale`
    ends: Integers
    scale: int
    unit: Unit
    properties: dict[str, Column]
    serials: Integers  # the rising places of the variables in the order of declaration
    ids: Integers  # the rising id of each row's first fact; an interval's second has the next
    file: str | None = None  # with `lines`, it makes each fact's source
    lines: Integers | None = None
    stated: Stated | None = None
    # It stands for the block in its facts, which must not keep the columns alive.
    _key: object = field(default_factory=object, init=False, repr=False)
    _look_ups: Iterator[int] = field(default_factory=count, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def clocks(self) -> int:
        """The clocks that its times admit."""
        return clocks.AS_TIME[self.unit]

    def names_of(self, rows: Integers | Sequence[int]) -> list[Hashable]:
        """The names of some rows."""
        rows = rows if isinstance(rows, np.ndarray) else np.array(rows, np.intp)
        names = self.names.cells(rows)
        if self.numbers is None:
            return names
        numbers = self.numbers[rows].tolist()
        return [(name, n) if n else name for name, n in zip(names, numbers, strict=True)]

    def row_named(self, name: Hashable) -> int | None:
        """The row that has a name, if one does."""
        if (row := self._row_of(name, 0)) is not None or self.numbers is None:
            return row
        if isinstance(name, tuple) and len(name) == 2 and isinstance(name[1], int | np.integer):
            return self._row_of(name[0], int(name[1])) if 0 < name[1] < 2**32 else None
        return None

    def row_with_fact(self, id: int) -> int | None:
        """The row that has the fact with an id, if one does."""
        row = int(self.ids.searchsorted(id, "right")) - 1
        is_within = row >= 0 and id - self.ids[row] <= (self.starts[row] != self.ends[row])
        return row if is_within else None

    def row_with_serial(self, serial: int) -> int | None:
        """The row whose variable has a serial, if one does."""
        row = int(self.serials.searchsorted(serial))
        return row if row < len(self) and self.serials[row] == serial else None

    def is_point(self, row: int) -> bool:
        """Whether a row has one time and not two."""
        return bool(self.starts[row] == self.ends[row])

    def properties_of(self, row: int) -> dict[str, Value]:
        """The properties of a row, as a new dictionary."""
        cells = ((key, column.cell(row)) for key, column in self.properties.items())
        return {key: cell for key, cell in cells if cell is not None}

    def declarations(self, marks: bytearray, mark: int = 1) -> Iterator[tuple[int, Hashable, bool]]:
        """The serial and the name of each row that has a mark, and if it is a point."""
        first = marks.find(mark)
        while first >= 0:
            rows = first + marked(marks[first : first + _PIECE], mark)
            are_points = (self.starts[rows] == self.ends[rows]).tolist()
            yield from zip(
                self.serials[rows].tolist(), self.names_of(rows), are_points, strict=True
            )
            first = marks.find(mark, first + _PIECE)

    def tally(self, marks: bytearray) -> tuple[dict[int, int], int]:
        """Of the rows marked with 1: how many admit each set of clocks, and how many facts."""
        is_marked = np.frombuffer(marks, np.bool_)
        is_point = is_marked & (self.starts == self.ends)
        rows, points = int(np.count_nonzero(is_marked)), int(np.count_nonzero(is_point))
        zeros = 0 if self._unit_of(0) else int(np.count_nonzero(is_point & (self.starts == 0)))
        counts = (self.clocks, rows - zeros), (clocks.AS_TIME[None], zeros)
        return {admitted: times for admitted, times in counts if times}, 2 * rows - points

    def with_only(self, rows: Integers) -> ColumnBlock:
        """A block of some of the rows, which holds no trace of the others."""
        if len(rows) == len(self):
            return self
        return replace(
            self,
            names=self.names.with_only(rows),
            numbers=None if self.numbers is None else self.numbers[rows],
            starts=self.starts[rows],
            ends=self.ends[rows],
            properties={key: column.with_only(rows) for key, column in self.properties.items()},
            serials=self.serials[rows],
            ids=self.ids[rows],
            lines=None if self.lines is None else self.lines[rows],
            stated=self.stated and self.stated.with_only(rows),
        )

    def time(self, whole: int) -> Exact:
        """The value of so many of its units."""
        return whole if self.scale == 1 else simplest(Fraction(whole, self.scale))

    def items(
        self, rows: Integers | Sequence[int], indexes: Iterator[int]
    ) -> Iterator[tuple[Variable, list[Fact], Description | None]]:
        """Some rows as the objects that asserting them would have made."""
        for first in range(0, len(rows), _PIECE):
            yield from self._items(np.asarray(rows[first : first + _PIECE], np.intp), indexes)

    def _items(
        self, rows: Integers, indexes: Iterator[int]
    ) -> Iterator[tuple[Variable, list[Fact], Description | None]]:
        cells = [(key, column.cells(rows)) for key, column in self.properties.items()]
        lines = [None] * len(rows) if self.lines is None else self.lines[rows].tolist()
        numeric = (a[rows].tolist() for a in (self.starts, self.ends, self.serials, self.ids))
        for place, (name, line, row, start, end, serial, id) in enumerate(
            zip(self.names_of(rows), lines, rows.tolist(), *numeric, strict=True)
        ):
            variable = Variable(name, start == end, next(indexes), serial)
            if is_acyclic(name):
                exempt(variable)
            source = self.file and (self.file if line is None else f"{self.file}:{line}")
            if start == end:
                facts = [self._fact(id, variable, name, row, 0, start, source)]
            else:
                facts = [
                    self._fact(id, variable, Endpoint(name, "start"), row, 0, start, source),
                    self._fact(id + 1, variable, Endpoint(name, "end"), row, 1, end, source),
                ]
            properties = {key: c[place] for key, c in cells if c[place] is not None}
            description = Description(variable, properties) if properties else None
            if description and is_acyclic(variable) and is_acyclic(properties):
                exempt(description)
            yield variable, facts, description

    def _fact(
        self,
        id: int,
        variable: Variable,
        point: Hashable,
        row: int,
        side: int,
        time: int,
        source: str | None,
    ) -> Fact:
        allowed, unit = only(self.time(time)), self._unit_of(time)
        differences = ((0, 2 * variable.index + side, allowed),)
        constraint = Constraint(id, ORIGIN, variable, ALL, differences)
        if self.stated is None:
            values = point, from_spans(allowed, unit)
        else:
            date = (self.stated.ends if side else self.stated.starts).item(row)
            values = point, from_spans(only(self.time(date)), self.stated.unit)
        fact = Fact(AT, values, constraint, clocks.AS_TIME[unit], None, source, 1, self._key)
        if is_acyclic(variable):
            exempt(fact)
            exempt(values)
            exempt(constraint)
        return fact

    def _unit_of(self, time: int) -> Unit | None:
        """A plain zero has no unit, and so suits durations too."""
        return self.unit if time or self.unit is not Unit.NUMBER else None

    def _row_of(self, name: Hashable, number: int) -> int | None:
        code = self.names.dictionary.code_of(name)
        if code == ABSENT:
            return None
        if next(self._look_ups) < columns.SCANS:
            found = np.flatnonzero(self.names.codes == code)
            found = found if self.numbers is None else found[self.numbers[found] == number]
            return int(found[0]) if len(found) else None
        keys, rows = self._name_index
        place = keys.searchsorted(code << 32 | number)
        return (
            int(rows[place]) if place < len(keys) and keys[place] == code << 32 | number else None
        )

    @cached_property
    def _name_index(self) -> tuple[Integers, Integers]:
        keys = self.names.codes.astype(np.int64) << 32
        if self.numbers is not None:
            keys |= self.numbers
        rows = keys.argsort(kind="stable").astype(np.int32)
        return keys[rows], rows


def marked(marks: bytes | bytearray, mark: int = 1) -> Integers:
    """The rows that have a mark."""
    return np.flatnonzero(np.frombuffer(marks, np.uint8) == mark)
