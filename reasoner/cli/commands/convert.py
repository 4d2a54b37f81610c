"""`reasoner convert`: from one format to another."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import click

from reasoner.algebra.values import format_time
from reasoner.algebra.work_calendar import in_days_of
from reasoner.cli import console
from reasoner.cli.network_choice import chosen_document, network_option
from reasoner.cli.search_progress import with_progress
from reasoner.cli.tolerance import Tolerance, add_tolerance_flags, retract_suspended
from reasoner.errors import InvalidInput, Timeout
from reasoner.facts.fact import has_relation
from reasoner.formats import catalog, files
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.knowledge import KnowledgeBase
from reasoner.planning.plan import is_plan, schedule

_PATIENCE = 2.0  # seconds of search for a shorter plan, which nobody asked for


@click.command(
    epilog=f"Reads {' '.join(files.READABLE)}. Writes {' '.join(files.WRITABLE)}.",
)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@network_option
@click.option(
    "--to",
    metavar="NAME",
    help=f"The format of OUT, whatever its suffix: {', '.join(catalog.names('write'))}.",
)
@click.option("--repair", is_flag=True, help="Leave out the lightest facts that contradict.")
@click.option("--close", is_flag=True, help="State each relation that the facts make definite.")
@click.option("--original", metavar="FILE", help="The TimeML document whose text OUT keeps.")
@console.timeout_option
@add_tolerance_flags
@console.reading_options
def convert(
    source: str,
    target: str,
    network: int | None,
    to: str | None,
    repair: bool,
    close: bool,
    original: str | None,
    timeout: float | None,
    tolerance: Tolerance,
    reading: ReadOptions,
) -> None:
    """Write a file's facts in another format.

    The suffixes name the formats. If OUT cannot hold a fact, nothing is written. A calendar, and
    `--to log`, hold the times of one solution. With --tolerant, OUT has only the facts in force.
    """
    if repair and tolerance:
        raise click.UsageError("choose one of --repair and --tolerant")
    format = files.format_to_write(target, to)  # before any long search
    document = chosen_document(source, network, reading)
    warn(document.notes, source)
    kb = KnowledgeBase(timeout=timeout)
    files.apply_all(kb, document.statements)  # with the sources that they state, and no others
    files.remember_original(kb, document)
    retract_suspended(kb, tolerance, source, timeout)
    if repair:
        for fact in with_progress(kb.repair):
            console.complain(f"note: left out `{fact}`")
            kb.retract(fact)
    if close:
        _close(kb, format.name == "timeml")
    files.save(kb, target, to, original)
    if format.name in ("log", "ics"):  # which hold one solution
        _note_shorter_plan(kb, source, timeout)


def _note_shorter_plan(kb: KnowledgeBase, source: str, timeout: float | None) -> None:
    if not (kb._record.solver.has_disjunctions and is_plan(kb.facts)):
        return
    seconds = _PATIENCE if timeout is None else min(timeout, _PATIENCE)
    with suppress(InvalidInput, Timeout):
        plan = schedule(kb, timeout=seconds)
        solutions = kb.solve(timeout=seconds), plan.solution
        written, best = (max(map(_end, solution.values())) for solution in solutions)
        if best < written:
            ends = (in_days_of(kb.calendar, format_time, time) for time in (written, best))
            note = "the times written end at {}; `reasoner schedule` has a shorter plan, to {}"
            warn([note.format(*ends)], source)


def _end(times: Any) -> Any:
    return times[1] if isinstance(times, tuple) else times


def _close(kb: KnowledgeBase, is_timeml: bool) -> None:
    stated = {
        frozenset(fact.variables)
        for fact in kb.facts
        if has_relation(fact)
        and len(fact.arguments["relation"]) == 1
        and fact.arguments["a"] in kb
        and fact.arguments["b"] in kb
    }
    definite = kb.minimal_network().definite().items()
    rows = [(a, relation, b) for (a, b), relation in definite if frozenset((a, b)) not in stated]
    kept = [row for row in rows if not (is_timeml and row[1] <= "overlaps|overlapped_by")]
    if len(kept) < len(rows):
        warn([f"pairs that overlap, for which TimeML has no label: {len(rows) - len(kept)}"])
    kb.add_all(kept)
