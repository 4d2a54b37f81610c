"""A base as the rows of a table: all its facts, or one solution as an event log."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, TypeAlias

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import Relation
from reasoner.algebra.work_calendar import in_days_of
from reasoner.facts.cumulative import format_demands
from reasoner.facts.fact import Fact
from reasoner.facts.table import KINDS
from reasoner.formats import cells
from reasoner.formats.events import solved
from reasoner.formats.notes import listed, warn
from reasoner.formats.statement import CALENDAR, properties_of
from reasoner.formats.tables.fact_rows import LABELS, PARAMETERS, RARE_COLUMNS
from reasoner.formats.tables.headings import plan_meaning
from reasoner.formats.writable import check_names
from reasoner.knowledge import KnowledgeBase

Cells: TypeAlias = list[list[str]]  # the header, and then the rows

_ALL = dict.fromkeys(column for columns in PARAMETERS.values() for column in columns)
_RARE = ("min", "max", *RARE_COLUMNS)
_USUAL = ("op", *(c for c in _ALL if c not in (*LABELS, *_RARE)), *LABELS)


def fact_table(kb: KnowledgeBase) -> Cells:
    """A row for each variable, each property and each fact. A rare column is there if needed."""
    check_names(kb)
    rows = in_days_of(kb.calendar, lambda: list(_rows(kb)))
    columns = [*_USUAL, *(c for c in _RARE if any(c in row for row in rows))]
    return [columns, *([row.get(column, "") for column in columns] for row in rows)]


def _rows(kb: KnowledgeBase) -> Iterator[dict[str, str]]:
    if kb.calendar is not None:
        yield {"op": CALENDAR, "value": str(kb.calendar)}
    for name, kind in kb.variables.items():
        yield {"op": kind, "a": cells.write_name(name)}
    for name, properties in properties_of(kb).items():
        for key, value in properties.items():
            given = {"property": cells.write_note(key), "value": cells.write_property(value)}
            yield {"op": "describe", "a": cells.write_name(name), **given}
    yield from map(_cells_of, kb.facts)


def _cells_of(fact: Fact) -> dict[str, str]:
    weight = None if fact.weight == 1 else fact.weight
    values = fact.arguments | {"name": fact.name, "weight": weight, "source": fact.source}
    return {"op": fact.op} | {
        column: _write_cell(column, values[parameter])
        for column, parameter in PARAMETERS[fact.op].items()
        if values.get(parameter) is not None
    }


def _write_cell(column: str, value: Any) -> str:
    if column in ("a", "b", "name"):
        return cells.write_name(value)
    if column == "names":
        return cells.write_list(value)
    if column == "demands":  # a spreadsheet would take a leading minus for a formula
        return re.sub("^-[0-9]+", r"(\g<0>)", cells.defused(format_demands(value)))
    if column == "alternatives":
        return cells.defused(KINDS["either"].statement(value))
    if column == "source":
        return cells.write_note(value)
    if isinstance(value, Ranges):
        return cells.write_ranges(value)
    return str(value) if isinstance(value, Relation) else cells.write_time(value)


def event_log(kb: KnowledgeBase) -> Cells:
    """The times of `solve`, a variable a row, with a column for each property."""
    check_names(kb)
    properties = properties_of(kb)
    keys = {key: None for found in properties.values() for key in found}
    # Read back, such a column would be taken for times, or would make the log a task list.
    harmless = (None, "name", "id", "resource", "outline")
    taken = [key for key in keys if plan_meaning(key) not in harmless or key.lower() == "name"]
    if taken:
        warn([f"an event log has no column for the properties {listed(taken)}"])
    kept = [key for key in keys if key not in taken]
    table = [["name", "start", "end", *map(cells.write_note, kept)]]
    for name, first, last in solved(kb):
        own = properties.get(name, {})
        values = (cells.write_property(own[key]) if key in own else "" for key in kept)
        table.append([cells.write_name(name), *map(cells.write_time, (first, last)), *values])
    return table
