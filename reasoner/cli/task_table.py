"""A table with a row of times for each task: for a reader, as CSV or as JSON."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any

import click

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Extended, Unit, at_end, format_value
from reasoner.algebra.work_calendar import in_days_of
from reasoner.cli import tables
from reasoner.formats.cells import write_name
from reasoner.formats.json_values import encode, time_to_json
from reasoner.knowledge import KnowledgeBase
from reasoner.store.json_names import name_to_json

START, END, LENGTH = range(3)  # what a column holds
_LINES_AT_ONCE = 1000


@dataclass
class TaskTable:
    """`times` has exact values for the `columns`. The `closing` points are shown as ends.

    The points that are `opening_late` are shown as starts in the columns of latest times.
    """

    kb: KnowledgeBase
    columns: dict[str, int]
    times: Mapping[Hashable, Sequence[Extended]]
    critical: Container[Hashable]
    unit: Unit
    closing: Container[Hashable]
    opening_late: Container[Hashable] = ()

    def show(self, csv: bool, json: bool) -> None:
        """Print it."""
        if json:
            lines = self._json_lines()
        elif csv:
            lines = tables.csv_lines(self.rows(tables.IN_CSV))
        else:
            headings, *rows = self.rows(tables.TO_READ)
            lines = tables.aligned([[heading.replace("_", " ") for heading in headings], *rows])
        while some := list(islice(lines, _LINES_AT_ONCE)):
            click.echo("\n".join(some))

    def rows(self, spell: tables.Spelling) -> Iterator[list[str]]:
        """The headings, and then the cells of each task."""
        labels = {name: label for name in self.times if (label := tables.label_of(self.kb, name))}
        yield ["name", *["label"] * bool(labels), *self.columns, "critical"]
        for name, cells in self._cells(spell.time, ""):
            shown = [spell.text(labels[name]) if name in labels else ""] if labels else []
            yield [write_name(name), *shown, *cells, "yes" if name in self.critical else "no"]

    def _json_lines(self) -> Iterator[str]:
        fields = "name", "label", *self.columns, "critical"
        for name, cells in self._cells(time_to_json, None):
            label = tables.label_of(self.kb, name) or None
            row = name_to_json(name), label, *cells, name in self.critical
            yield encode(dict(zip(fields, row, strict=True)))

    def _cells(
        self, spell: Callable[[str], Any], unbounded: Any
    ) -> Iterator[tuple[Hashable, list[Any]]]:
        @cache  # the tasks of a plan share few times
        def cell(value: Extended, unit: Unit | None) -> Any:
            if isinstance(value, float):
                return unbounded
            return in_days_of(self.unit.calendar, spell, format_value(value, unit))

        def units(first: Unit, last: Unit) -> list[Unit | None]:
            return [(first, last, step_unit(first))[role] for role in self.columns.values()]

        starts, ends = self.unit, at_end(self.unit)
        of_tasks, of_openings, of_closings = map(
            units, (starts, starts, ends), (ends, starts, ends)
        )
        both = zip(self.columns, of_openings, of_closings, strict=True)
        of_late_openings = [a if column.startswith("latest") else b for column, a, b in both]
        kinds = self.kb.variables
        for name, times in self.times.items():
            of_point = of_closings if name in self.closing else of_openings
            of_point = of_late_openings if name in self.opening_late else of_point
            yield name, list(map(cell, times, of_point if kinds[name] == "point" else of_tasks))
