"""`reasoner times`: earliest and latest times, slack and the critical path."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice
from typing import Any

import click

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Extended, Unit, format_value
from reasoner.cli import console, tables
from reasoner.cli.plan_times import PlanTimes, Window, plan_times
from reasoner.cli.tolerance import Tolerance, add_tolerance_flags, retract_suspended
from reasoner.deadline import within
from reasoner.errors import ReasonerError
from reasoner.formats import files
from reasoner.formats.cells import write_name
from reasoner.formats.contingency import lost_contingency
from reasoner.formats.json_values import encode, time_to_json
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.knowledge import KnowledgeBase
from reasoner.store.json_names import name_to_json
from reasoner.store.uninterruptible import uncollected

_FIELDS = ("name", "label", *Window._fields, "slack", "critical")
_LINES_AT_ONCE = 1000


@click.command()
@click.argument("path", metavar="FILE")
@click.option("--csv", is_flag=True, help="Print the table as CSV.")
@click.option("--json", is_flag=True, help="Print a line of JSON for each row.")
@click.option("--timeout", type=float, metavar="SECONDS", help="The time allowed to work it out.")
@add_tolerance_flags
@console.reading_options
def times(
    path: str,
    csv: bool,
    json: bool,
    timeout: float | None,
    tolerance: Tolerance,
    reading: ReadOptions,
) -> None:
    """Print when each task can start and end, its slack, and whether it is critical.

    A task is critical if it cannot slip without delaying the earliest finish of the plan. With no
    deadline, slack is measured against that finish.
    """
    if csv and json:
        raise click.UsageError("choose one of --csv and --json")
    kb = KnowledgeBase()
    uncollected(files.add_file, kb, path, reading)
    try:
        retract_suspended(kb, tolerance, path, timeout)
        plan = within(timeout, plan_times, kb)
    except ReasonerError as error:
        raise error.at(path) from None
    warn([*plan.notes, *lost_contingency(kb, "the table leaves a choice")], path)
    if json:
        lines = _json_lines(kb, plan)
    elif csv:
        lines = tables.csv_lines(_rows(kb, plan, tables.IN_CSV))
    else:
        headings, *rows = _rows(kb, plan, tables.TO_READ)
        lines = tables.aligned([[heading.replace("_", " ") for heading in headings], *rows])
    while some := list(islice(lines, _LINES_AT_ONCE)):
        click.echo("\n".join(some))


def _rows(kb: KnowledgeBase, plan: PlanTimes, spell: tables.Spelling) -> Iterator[list[str]]:
    labels = {name: label for name in plan.windows if (label := tables.label_of(kb, name))}
    cells_of = _cells(plan.unit, spell.time, "")
    yield [field for field in _FIELDS if labels or field != "label"]
    for name, window in plan.windows.items():
        shown = [spell.text(labels[name]) if name in labels else ""] if labels else []
        yield [
            write_name(name),
            *shown,
            *cells_of(window),
            "yes" if name in plan.critical else "no",
        ]


def _json_lines(kb: KnowledgeBase, plan: PlanTimes) -> Iterator[str]:
    cells_of = _cells(plan.unit, time_to_json, None)
    for name, window in plan.windows.items():
        label = tables.label_of(kb, name) or None
        row = name_to_json(name), label, *cells_of(window), name in plan.critical
        yield encode(dict(zip(_FIELDS, row, strict=True)))


def _cells(
    unit: Unit | None, spell: Callable[[str], Any], unbounded: Any
) -> Callable[[Window], list[Any]]:
    """What gives the four times of a window, and its slack."""

    @cache  # the tasks of a plan share few times
    def cell(value: Extended, unit: Unit | None) -> Any:
        return unbounded if isinstance(value, float) else spell(format_value(value, unit))

    length = step_unit(unit)
    return lambda window: [*(cell(time, unit) for time in window), cell(window.slack, length)]
