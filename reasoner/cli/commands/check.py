"""`reasoner check`: a verdict for each network in many files."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterator
from functools import partial
from textwrap import indent
from typing import Any

import click

from reasoner.batch import Checker, Verdict, files_in
from reasoner.cli import conflict_report, console, progress, replies, tables
from reasoner.cli.workers import executor_for
from reasoner.errors import Inconsistent, Timeout
from reasoner.formats.catalog import format_of
from reasoner.formats.json_values import encode
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.formats.text import printable
from reasoner.progress import listening

_WORST_FIRST = (console.BAD_INPUT, console.UNDECIDED, console.FAILED)
_WAYS_ON = (
    "note: --explain --all lists every conflict; "
    "with --tolerant, other commands answer in spite of them"
)
_NOT_YET_CONTROLLABLE = (
    "note: consistent means that some lengths of the contingent gaps will do; "
    "--controllable says whether the plan holds whatever the world picks"
)


@click.command()
@click.argument("paths", metavar="FILE...", nargs=-1, required=True)
@click.option("--explain", is_flag=True, help="Show a conflict in each network that fails.")
@click.option("--all", "every", is_flag=True, help="Show conflicts until the rest is consistent.")
@click.option("--repair", is_flag=True, help="Show the lightest set of facts to give up.")
@click.option("--controllable", is_flag=True, help="Also ask if it holds whatever the world picks.")
@click.option("--strong", is_flag=True, help="Also ask if times fixed beforehand would do.")
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(min=0),
    metavar="N",
    help="Check this many files at once; 0 is one for each processor.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Check the files on this Dask cluster.")
@click.option("--csv", is_flag=True, help="Print the conflicts as CSV, with a row for each fact.")
@console.json_option
@console.timeout_option
@console.reading_options
def check(
    paths: tuple[str, ...],
    explain: bool,
    every: bool,
    repair: bool,
    controllable: bool,
    strong: bool,
    jobs: int | None,
    scheduler: str | None,
    csv: bool,
    json: bool,
    timeout: float | None,
    reading: ReadOptions,
) -> None:
    """Say of each network whether it is consistent.

    Takes files of any known format, and folders of them. The exit status is 2 if a file is bad,
    else 3 if the time ran out, else 1 if a network is inconsistent or, if that is asked, is not
    controllable.
    """
    if jobs is not None and scheduler is not None:
        raise click.UsageError("--jobs cannot go with --scheduler, whose cluster has its workers")
    if csv and json:
        raise click.UsageError("choose one of --csv and --json")
    if csv and (repair or not (explain or every)):
        raise click.UsageError("--csv lists conflicts: give --explain --all, and no --repair")
    checker = Checker(timeout, explain and not every, repair, reading, every, controllable, strong)
    files = files_in(paths, reading)
    jobs = (os.cpu_count() or 1) if jobs == 0 else jobs or 1
    outcomes: Counter[str] = Counter()
    statuses: set[int] = set()
    is_left_to_luck = False
    show = partial(progress.show_count, total=len(files), what="files checked")
    with executor_for(min(jobs, len(files)), scheduler) as executor:
        if csv:
            click.echo(",".join(conflict_report.HEADINGS))
        try:
            show(0)
            # An early end stops the workers, and Python 3.11 then trips over cancelled tasks.
            for done, verdicts in enumerate(checker.check(files, executor, cancel=False)):
                for verdict in _watched(iter(verdicts)):
                    progress.wipe()
                    _report_rows(verdict) if csv else _report(verdict, json, checker)
                    show(done)
                    outcomes[_outcome(verdict, strong)] += 1
                    is_left_to_luck |= bool(verdict.consistent and verdict.has_contingent_facts)
                    statuses.add(_status(verdict))
                show(done + 1)
        finally:
            progress.wipe()
    if outcomes["inconsistent"] and not every:
        console.complain(_WAYS_ON)
    if is_left_to_luck and not (controllable or strong):
        console.complain(_NOT_YET_CONTROLLABLE)
    if outcomes.total() > 1:
        console.complain(", ".join(f"{n} {outcome}" for outcome, n in sorted(outcomes.items())))
    sys.exit(next((status for status in _WORST_FIRST if status in statuses), 0))


def _watched(verdicts: Iterator[Verdict]) -> Iterator[Verdict]:
    """The verdicts, with the progress of each repair shown while it is worked out."""
    while verdict := listening(progress.show_search, next, verdicts, None):
        yield verdict


def _outcome(verdict: Verdict, strong: bool) -> str:
    if verdict.consistent and verdict.controllable is not None:
        return "not " * (not verdict.controllable) + "strongly " * strong + "controllable"
    if verdict.consistent is not None:
        return "consistent" if verdict.consistent else "inconsistent"
    return "undecided" if isinstance(verdict.error, Timeout) else "unreadable"


def _status(verdict: Verdict) -> int:
    if verdict.error is not None:
        return console.exit_status(verdict.error)
    return 0 if verdict.consistent and verdict.controllable is not False else console.FAILED


def _report(verdict: Verdict, json: bool, checker: Checker) -> None:
    warn(verdict.notes, verdict.file)
    if json:
        click.echo(encode(_fields(verdict)))
    if _status(verdict) == console.BAD_INPUT:
        console.complain(f"error: {verdict.error}")
    if not json and _outcome(verdict, checker.strong) != "unreadable":
        click.echo("\n".join(_lines(verdict, checker)))


def _report_rows(verdict: Verdict) -> None:
    warn(verdict.notes, verdict.file)
    for line in tables.csv_lines(conflict_report.rows(verdict)):
        click.echo(line)
    if verdict.error is not None:
        console.complain(f"error: {verdict.error}")


def _lines(verdict: Verdict, checker: Checker) -> Iterator[str]:
    place = printable(verdict.file)
    if format_of(verdict.file, checker.reading.format, "read").name == "gqr":  # several networks
        place += f" #{verdict.network}"
        place += f" ({printable(verdict.title)})" if verdict.title else ""
    yield f"{place}: {_outcome(verdict, checker.strong)}"
    details: list[object] = [verdict.conflict, *conflict_report.paragraphs(verdict), verdict.repair]
    if isinstance(verdict.error, Timeout):
        details += verdict.error.message, verdict.error.best
    elif isinstance(verdict.error, Inconsistent):  # no repair spares the pinned facts
        details.append(verdict.error.message)
    yield from (indent(str(detail), "  ") for detail in details if detail)


def _fields(verdict: Verdict) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "file": verdict.file,
        "network": verdict.network,
        "consistent": verdict.consistent,
    }
    if verdict.controllable is not None:
        fields["controllable"] = verdict.controllable
    if verdict.conflict is not None:
        fields["conflict"] = replies.facts(verdict.conflict)
    if verdict.conflicts:
        fields["conflicts"] = list(map(replies.facts, verdict.conflicts))
    if verdict.repair is not None:
        fields["repair"] = replies.facts(verdict.repair)
    if verdict.error is not None:
        fields["error"] = replies.failure(verdict.error, 0) | {"line": verdict.error.line}
    return fields
