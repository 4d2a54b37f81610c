"""`reasoner run`: scripts, with their answers and expectations."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial

import click

from reasoner.algebra.work_calendar import in_days_of
from reasoner.cli import console
from reasoner.cli.console import complain, counted
from reasoner.cli.session import Session
from reasoner.cli.tolerance import Tolerance, add_tolerance_flags
from reasoner.errors import Inconsistent, InvalidInput
from reasoner.formats import files
from reasoner.formats.notes import spelling_notes, warn
from reasoner.formats.options import ReadOptions
from reasoner.formats.script import LEFT_OPEN, Line, changes
from reasoner.formats.statement import Document
from reasoner.formats.text import read_stream, read_text
from reasoner.formats.working_time import on_calendar
from reasoner.knowledge import KnowledgeBase

_SHARING = "the files of one run share a base; --separate gives each its own"


@click.command()
@click.argument("paths", metavar="FILE...", nargs=-1, required=True)
@click.option("--db", metavar="FILE", help="Keep the base in this file, made if it is missing.")
@click.option("--separate", is_flag=True, help="Give each file a base of its own.")
@click.option("--table", is_flag=True, help="Print matches as a table, as on a terminal.")
@click.option("--csv", is_flag=True, help="Print only the answers that are tables, as CSV.")
@console.json_option
@console.timeout_option
@add_tolerance_flags
@console.reading_options
def run(
    paths: tuple[str, ...],
    db: str | None,
    separate: bool,
    table: bool,
    csv: bool,
    json: bool,
    timeout: float | None,
    tolerance: Tolerance,
    reading: ReadOptions,
) -> None:
    """Run scripts in turn on one base; - is standard input.

    A file in another known format adds its facts, so that later scripts can ask about them. With
    --db, a file is stored only if it runs to its end and all of its expectations hold.
    """
    if db is not None and separate:
        raise click.UsageError("--db is one base for all files, so it cannot go with --separate")
    if table + csv + json > 1:
        raise click.UsageError("choose one of --table, --csv and --json")
    empty = KnowledgeBase(timeout=timeout, **tolerance)
    with nullcontext() if db is None else KnowledgeBase.open(db, timeout=timeout) as durable:
        # Scripts run on a copy: in a transaction of the durable base, no watch would fire.
        kb = empty if durable is None else durable.fork(**tolerance)
        write_part = partial(click.echo, nl=False)
        session = Session(
            kb,
            click.echo,
            json=json,
            csv=csv,
            tables=table or (sys.stdout is not None and sys.stdout.isatty()),
            timeout=timeout,
            complain=complain,
            write_part=write_part,
        )
        for index, path in enumerate(paths):
            if separate:
                session.start_on(empty.fork())
            file = "<stdin>" if path == "-" else path
            script = _script(session, path, file, reading)
            try:
                _run_script(session, script, file, durable)
            except (InvalidInput, Inconsistent) as error:
                if index and not separate:
                    error.add_note(f"note: {_SHARING}")
                raise
            if separate or index == len(paths) - 1:
                session.note_suspended(file if separate else None)
    total = counted(session.passed + session.failed, "expectation")
    if session.failed:
        complain(f"{session.failed} of {total} failed")
        sys.exit(console.FAILED)
    if session.passed and not json:
        click.echo(f"{total} held", err=csv)


def _run_script(
    session: Session, script: Iterable[Line], file: str, durable: KnowledgeBase | None
) -> None:
    script = script if durable is None else list(script)  # which is then gone through twice
    has_held = session.perform(script)
    if session.kb.depth:
        warn([LEFT_OPEN], file)
    while session.kb.depth:
        session.kb.pop()
    if durable is None:
        return
    if not has_held:  # later files would rest on what is not stored
        complain(f"{file}: not stored, as an expectation failed")
        sys.exit(console.FAILED)
    files.apply_all(durable, changes(script))


def _script(session: Session, path: str, file: str, reading: ReadOptions) -> Iterable[Line]:
    """The lines of a script, or the statements of another file as they are read."""
    if not files.is_script(path, reading):
        document = files.only_document(path, reading.adding_to(session.kb))
        warn(document.notes, file)
        return map(files.with_source, document.statements)
    if path != "-":
        text = read_text(path, reading.encoding)
    elif sys.stdin is None:
        raise InvalidInput("standard input is closed")
    else:
        text = read_stream(sys.stdin.buffer, file, reading.encoding)
    warn(text.notes, file)
    notes: list[str] = []
    reading = reading.adding_to(session.kb)
    script = in_days_of(reading.calendar_in_force, session.parse, text.content, file, notes)
    warn([*notes, *spelling_notes(changes(script))], file)
    return script if reading.calendar_in_force is None else _on_calendar(script, reading)


def _on_calendar(script: list[Line], reading: ReadOptions) -> list[Line]:
    """The script, opened by the calendar that any other command would read it on."""
    first = changes(script)[:1]
    (document,) = on_calendar(lambda: [Document(None, first)], reading)
    calendar, *kept = document.statements
    replaced = None if kept or not first else first[0]
    return [calendar, *(line for line in script if line is not replaced)]
