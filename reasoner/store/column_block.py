"""`ColumnBlock`: rows of a table whose times are known exactly, at tens of bytes each."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from reasoner.algebra.allen import ALL
from reasoner.algebra.ranges import from_spans
from reasoner.algebra.spans import only
from reasoner.algebra.values import Exact, Unit, simplest
from reasoner.facts import clocks
from reasoner.facts.at import AT
from reasoner.facts.fact import Fact
from reasoner.facts.names import Endpoint
from reasoner.model.constraint import ORIGIN, Constraint, Variable
from reasoner.store.columns import ABSENT, Column, Integers
from reasoner.store.descriptions import Description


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

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def clocks(self) -> int:
        """The clocks that its times admit."""
        return clocks.AS_TIME[self.unit]

    def names_of(self, rows: Integers) -> list[Hashable]:
        """The names of some rows."""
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

    def time(self, whole: int) -> Exact:
        """The value of so many of its units."""
        return whole if self.scale == 1 else simplest(Fraction(whole, self.scale))

    def items(
        self, rows: Integers, indexes: Iterator[int]
    ) -> Iterator[tuple[Variable, list[Fact], Description | None]]:
        """Some rows as the objects that asserting them would have made."""
        cells = {key: column.cells(rows) for key, column in self.properties.items()}
        lines = [None] * len(rows) if self.lines is None else self.lines[rows].tolist()
        numeric = (a[rows].tolist() for a in (self.starts, self.ends, self.serials, self.ids))
        for place, (name, line, start, end, serial, id) in enumerate(
            zip(self.names_of(rows), lines, *numeric, strict=True)
        ):
            variable = Variable(name, start == end, next(indexes), serial)
            source = self.file and (self.file if line is None else f"{self.file}:{line}")
            facts = [
                self._fact(id + side, variable, side, self.time((start, end)[side]), source)
                for side in range(len(variable.nodes))
            ]
            properties = {key: c[place] for key, c in cells.items() if c[place] is not None}
            yield variable, facts, Description(variable, properties) if properties else None

    def _fact(
        self, id: int, variable: Variable, side: int, time: Exact, source: str | None
    ) -> Fact:
        name, allowed = variable.name, only(time)
        point = name if variable.is_point else Endpoint(name, ("start", "end")[side])
        constraint = Constraint(id, ORIGIN, variable, ALL, ((0, variable.nodes[side], allowed),))
        values = point, from_spans(allowed, self.unit)
        return Fact(AT, values, constraint, self.clocks, None, source, 1)

    def _row_of(self, name: Hashable, number: int) -> int | None:
        code = self.names.dictionary.code_of(name)
        if code == ABSENT:
            return None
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
