"""`reasoner times`: earliest and latest times, slack and the critical path."""

from __future__ import annotations

import click

from reasoner.cli import console
from reasoner.cli.search_progress import with_progress
from reasoner.cli.task_table import END, LENGTH, START, TaskTable
from reasoner.cli.tolerance import Tolerance, add_tolerance_flags, retract_suspended
from reasoner.deadline import within
from reasoner.errors import ReasonerError
from reasoner.formats import catalog, files
from reasoner.formats.contingency import lost_contingency
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.knowledge import KnowledgeBase
from reasoner.planning.frame import Window
from reasoner.planning.plan_times import late_openings, plan_times
from reasoner.store.uninterruptible import uncollected


@click.command()
@click.argument("path", metavar="FILE")
@click.option("--csv", is_flag=True, help="Print the table as CSV.")
@click.option("--json", is_flag=True, help="Print a line of JSON for each row.")
@click.option(
    "--against",
    type=click.Choice(["deadline", "finish"]),
    help="What slack is measured against. By default the deadline, but for MS Project the finish.",
)
@click.option("--timeout", type=float, metavar="SECONDS", help="The time allowed to work it out.")
@add_tolerance_flags
@console.reading_options
def times(
    path: str,
    csv: bool,
    json: bool,
    against: str | None,
    timeout: float | None,
    tolerance: Tolerance,
    reading: ReadOptions,
) -> None:
    """Print each task's earliest and latest times, and its slack.

    A task is critical if it cannot slip without delaying the earliest finish of the plan. With no
    deadline, slack is measured against that finish. Beside resources, the times range over all
    orders of the tasks; `schedule` gives one order.
    """
    if csv and json:
        raise click.UsageError("choose one of --csv and --json")
    kb = KnowledgeBase()
    uncollected(files.add_file, kb, path, reading)
    is_ms_project = catalog.format_of(path, reading.format, "read") is catalog.MS_PROJECT
    against_finish = is_ms_project if against is None else against == "finish"
    try:
        retract_suspended(kb, tolerance, path, timeout)
        plan = with_progress(within, timeout, plan_times, kb, against_finish)
    except ReasonerError as error:
        raise error.at(path) from None
    warn([*plan.notes, *lost_contingency(kb, "the table leaves a choice")], path)
    columns = dict(zip(Window._fields, (START, END, START, END), strict=True)) | {"slack": LENGTH}
    rows = {name: (*window, plan.slack[name]) for name, window in plan.windows.items()}
    opening_late = late_openings(kb, plan) if is_ms_project else ()  # as the tool shows them
    TaskTable(kb, columns, rows, plan.critical, plan.unit, plan.closing, opening_late).show(
        csv, json
    )
