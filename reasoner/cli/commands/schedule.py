"""`reasoner schedule`: the plan that finishes first."""

from __future__ import annotations

import sys
from functools import partial

import click

from reasoner.algebra.values import at_end
from reasoner.cli import console, tables
from reasoner.cli.network_choice import chosen_document, network_option
from reasoner.cli.search_progress import with_progress
from reasoner.cli.task_table import END, LENGTH, START, TaskTable
from reasoner.cli.tolerance import Tolerance, add_tolerance_flags, retract_suspended
from reasoner.errors import ReasonerError
from reasoner.extras import require
from reasoner.formats import catalog, files
from reasoner.formats.contingency import lost_contingency
from reasoner.formats.events import ends_of, exactly
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.knowledge import KnowledgeBase
from reasoner.planning import plan as plans
from reasoner.planning.plan import Plan
from reasoner.plot import plan_timeline
from reasoner.plot.page import write
from reasoner.store.uninterruptible import uncollected

_PICTURES, _TABLES = (".html", ".svg", ".png"), ("csv", "tsv", "xlsx")
_COLUMNS = {"start": START, "end": END, "slack": LENGTH}


@click.command()
@click.argument("path", metavar="FILE")
@click.option("-o", "--output", metavar="OUT", help="A table, a calendar or a picture to write.")
@click.option("--to", metavar="NAME", help="The format of OUT, such as log, whatever its suffix.")
@click.option("--csv", is_flag=True, help="Print the table as CSV.")
@click.option("--json", is_flag=True, help="Print a line of JSON for each row.")
@click.option("--timeout", type=float, metavar="SECONDS", help="The time allowed to the search.")
@network_option
@add_tolerance_flags
@console.reading_options
def schedule(
    path: str,
    output: str | None,
    to: str | None,
    csv: bool,
    json: bool,
    timeout: float | None,
    network: int | None,
    tolerance: Tolerance,
    reading: ReadOptions,
) -> None:
    """Print the plan that finishes first.

    Each task's slack is that in the plan's order. If the time runs out, it gives the best plan
    found and a bound, and exits with 3.
    """
    if csv + json + (output is not None) > 1:
        raise click.UsageError("choose one of --csv, --json and --output")
    if to is not None and output is None:
        raise click.UsageError("--to needs --output")
    format = None if output is None else _format(output, to)  # before any long search
    document = chosen_document(path, network, reading)
    warn(document.notes, path)
    kb = uncollected(files.base_of, document)
    try:
        retract_suspended(kb, tolerance, path, timeout)
        plan = with_progress(partial(plans.schedule, kb, timeout=timeout))
    except ReasonerError as error:
        raise error.at(path) from None
    warn([*plan.notes, *lost_contingency(kb, "the plan is one outcome")], path)
    if output is None:
        _table(kb, plan).show(csv, json)
    elif format is None:
        plan_timeline(kb, plan).save(output)
    elif format.name in _TABLES:
        content = format.module.write_cells(list(_table(kb, plan).rows(tables.IN_CSV)))
        write(output, content.encode() if isinstance(content, str) else content)
    else:
        files.save(_held_to(kb, plan), output, to)
    console.complain(f"note: {plan}")
    if not plan.is_optimal:
        sys.exit(console.UNDECIDED)


def _format(output: str, to: str | None) -> catalog.Format | None:
    """None for a picture."""
    if to is None and files.suffix_of(output) in _PICTURES:
        require("matplotlib", "plot")
        return None
    return files.format_to_write(output, to)


def _table(kb: KnowledgeBase, plan: Plan) -> TaskTable:
    rows = {name: (*place, plan._slack[name]) for name, place in plan._places.items()}
    return TaskTable(kb, _COLUMNS, rows, plan.critical, plan._unit, plan._closing)


def _held_to(kb: KnowledgeBase, plan: Plan) -> KnowledgeBase:
    """The base, with the plan as its only solution."""
    for name, (first, last) in plan._earliest.items():
        opening, closing = ends_of(name, first == last)
        kb.at(opening, exactly(first, at_end(plan._unit) if name in plan._closing else plan._unit))
        if first != last:
            kb.at(closing, exactly(last, at_end(plan._unit)))
    return kb
