"""`reasoner compare`: how well a system's facts agree with a reference."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

import click

from reasoner import comparing
from reasoner.batch import files_in
from reasoner.cli import console, progress, replies
from reasoner.cli.tolerance import Tolerance, add_tolerance_flags, retract_suspended
from reasoner.comparing import Comparison
from reasoner.errors import InvalidInput, ReasonerError
from reasoner.formats import files
from reasoner.formats.json_values import encode
from reasoner.formats.notes import listed, warn
from reasoner.formats.options import ReadOptions
from reasoner.formats.text import printable
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.explanation import Explanation


@click.command()
@click.argument("reference")
@click.argument("system")
@click.option("--brief", is_flag=True, help="Print the scores only, and not the facts.")
@console.json_option
@console.timeout_option
@add_tolerance_flags
@console.reading_options
def compare(
    reference: str,
    system: str,
    brief: bool,
    json: bool,
    timeout: float | None,
    tolerance: Tolerance,
    reading: ReadOptions,
) -> None:
    """Score the facts of SYSTEM against those of REFERENCE.

    They are two files, or two folders.

    Facts that the rest of their side implies are left out. Precision is the share of the system's
    facts that the reference implies, and recall the other way round.
    """
    pairs, scores = list(_pairs(reference, system, reading)), []
    try:
        for done, (wanted, given) in enumerate(pairs):
            progress.show_count(done, len(pairs), "files compared")
            bases = [_base(file, reading, tolerance, timeout) for file in (wanted, given)]
            try:
                scores.append(comparing.compare(bases[0], bases[1], timeout=timeout))
            except ReasonerError as error:
                error.at(wanted)
                raise
            progress.wipe()
            warn(scores[-1].notes, wanted)
            if json:
                click.echo(
                    encode({"reference": wanted, "system": given} | _fields(scores[-1], brief))
                )
            else:
                click.echo("\n".join(_lines(wanted, scores[-1], brief)))
    finally:
        progress.wipe()
    if os.path.isdir(reference):
        total = Comparison.pooled(scores)
        summary = {"files": len(pairs)} | _fields(total, True)
        click.echo(encode(summary) if json else f"{console.counted(len(pairs), 'file')}: {total}")


def _pairs(reference: str, system: str, reading: ReadOptions) -> Iterator[tuple[str, str | None]]:
    """Files go together by their path in the folder, whatever their suffixes."""
    if not os.path.isdir(reference) and not os.path.isdir(system):
        yield reference, system
        return
    for path in (reference, system):
        if not os.path.isdir(path):
            raise InvalidInput("this is no folder; give two files, or two folders").at(path)
    wanted, given = _by_stem(reference, reading), _by_stem(system, reading)
    if lacking := [stem for stem in wanted if stem not in given]:
        warn([f"all facts are missed where it has no file: {listed(lacking)}"], system)
    if extra := [stem for stem in given if stem not in wanted]:
        warn([f"files with no reference are not scored: {listed(extra)}"], system)
    yield from ((file, given.get(stem)) for stem, file in wanted.items())


def _by_stem(folder: str, reading: ReadOptions) -> dict[str, str]:
    found: dict[str, str] = {}
    for file in files_in(folder, reading):
        stem = os.path.splitext(os.path.relpath(file, folder))[0]
        if found.setdefault(stem, file) != file:
            raise InvalidInput(f"{found[stem]} differs only in its suffix; keep one of them").at(
                file
            )
    return found


def _base(
    file: str | None, reading: ReadOptions, tolerance: Tolerance, timeout: float | None
) -> KnowledgeBase:
    kb = KnowledgeBase()
    if file is not None:
        files.add_file(kb, file, reading)
        retract_suspended(kb, tolerance, file, timeout)
    return kb


def _lines(place: str, scores: Comparison, brief: bool) -> Iterator[str]:
    yield f"{printable(place)}: {scores}"
    for heading, facts in (("Missed:", scores.missed), ("Unsupported:", scores.unsupported)):
        if facts and not brief:
            yield from (f"  {line}" for line in str(Explanation(facts, heading)).split("\n"))


def _fields(scores: Comparison, brief: bool) -> dict[str, Any]:
    fields: dict[str, Any] = {
        **{score: float(getattr(scores, score)) for score in ("precision", "recall", "f1")},
        "reference_facts": len(scores.found + scores.missed),
        "found": len(scores.found),
        "system_facts": len(scores.supported + scores.unsupported),
        "supported": len(scores.supported),
    }
    if not brief:
        fields["missed"] = replies.facts(Explanation(scores.missed, ""))
        fields["unsupported"] = replies.facts(Explanation(scores.unsupported, ""))
    return fields
