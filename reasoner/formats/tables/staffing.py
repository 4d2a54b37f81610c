"""The resources of a task list: names with their shares, and columns of counts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from reasoner.algebra.exact import Exact, parse_number, simplest
from reasoner.algebra.values import format_number
from reasoner.errors import InvalidInput
from reasoner.formats.notes import folded, listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.plans.resources import Resource, check_capacities
from reasoner.formats.plans.tasks import Task
from reasoner.formats.tables.dependencies import spelled
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import key_of
from reasoner.formats.tables.known_headings import OF_HEAD_COUNTS
from reasoner.formats.tables.time_cells import is_unknown

_SEPARATOR = re.compile(r"[,;\n](?![0-9]{1,9} ?%?\])")  # but no decimal comma
_AMOUNT = re.compile(r"(.*?) ?\[ ?([0-9]+(?:[.,][0-9]+)?) ?([^\[\]]*)\]")


def resources_in(cell: Any) -> Iterator[tuple[str, Exact]]:
    """Each resource of a task, and how much it takes: `Ann`, `Ann[50%]`, `Crane[2]`."""
    for part in _SEPARATOR.split(cell if isinstance(cell, str) else spelled(cell)):
        text = unicodedata.normalize("NFC", " ".join(part.split()))
        if text and not is_unknown(text):
            match = _AMOUNT.fullmatch(text) if len(text) < 1000 else None
            if match is None:
                yield text, 1
            else:
                amount = parse_number(match[2].replace(",", ".")) or 0
                # A material, as `Sand[3 tons]`, is used up and keeps no task waiting.
                scale = {"": Fraction(1), "%": Fraction(1, 100)}.get(match[3], 0)
                yield match[1], simplest(amount * scale)


class Staffing:
    """A column whose heading is given a capacity holds what each task takes of that resource."""

    def __init__(self, table: Table, columns: dict[str, int], options: ReadOptions) -> None:
        self._table, self._options, self._names = table, options, columns.get("resource")
        self._capacities = {folded(n): c for n, c in options.stated_capacities().items()}
        self.resources: dict[str, Resource] = {}
        headings = {i: str(heading).strip() for i, heading in enumerate(table.headings)}
        self._counts = {i: h for i, h in headings.items() if folded(h) in self._capacities}
        self._uncounted = [
            heading
            for index, heading in headings.items()
            if OF_HEAD_COUNTS.fullmatch(key_of(heading))
            and index not in (*self._counts, *columns.values())
        ]

    def add(self, task: Task, row: list[Any]) -> None:
        """Enter what a row takes."""
        taken: dict[str, tuple[str, Exact]] = {}
        if self._names is not None and self._names not in self._counts:
            named = () if row[self._names] is None else resources_in(row[self._names])
            taken = {folded(name): (name, amount) for name, amount in named}
        for index, heading in self._counts.items():
            taken[folded(heading)] = heading, self._count(index, row[index])
        for key, (name, amount) in taken.items():
            if key not in self.resources:
                self.resources[key] = Resource(name, task.line, self._capacities.get(key))
            if amount and not task.is_point and not task.children:
                self.resources[key].demands[task.name] = amount

    def _count(self, index: int, cell: Any) -> Exact:
        amount = 0 if is_unknown(cell) else parse_number(str(cell).replace(",", "."))
        if amount is None or amount < 0:
            error = InvalidInput(f"expected how many the task takes, not {str(cell)[:60]!r}")
            raise self._table.in_column(index, error)
        return amount

    def notes(self) -> Iterator[str]:
        """Capacities that are assumed, or wanting."""
        check_capacities([resource.name for resource in self.resources.values()], self._options)
        assumed = [r for r in self.resources.values() if r.capacity is None and r.limit > 1]
        if assumed:
            amounts = listed(f"{r.name}={format_number(r.limit)}" for r in assumed)
            yield (
                f"a resource has as much as its most demanding task takes: {amounts}; state more "
                "with --capacity NAME=N (in Python capacities=)"
            )
        for heading in self._uncounted:
            yield (
                f"the column {heading[:60]!r} limits nothing; if it counts a resource, state how "
                f'many there are, as in --capacity "{heading[:60]}=4" (in Python capacities=)'
            )
