"""The conflicts of a verdict, in words or as the rows of a table."""

from __future__ import annotations

from collections.abc import Iterator

from reasoner.batch import Verdict
from reasoner.cli.console import counted
from reasoner.cli.tables import IN_CSV

HEADINGS = ("file", "network", "conflict", "fact", "source")


def paragraphs(verdict: Verdict) -> Iterator[str]:
    """Each conflict under its number, and then whether those are all."""
    for number, conflict in enumerate(verdict.conflicts, 1):
        yield f"{number}. {conflict}"
    if verdict.conflicts:
        count = counted(len(verdict.conflicts), "conflict")
        if verdict.has_all_conflicts:
            yield f"{count}; the other facts are consistent."
        else:
            yield f"{count} so far; there may be more."


def rows(verdict: Verdict) -> Iterator[list[str]]:
    """A row for each fact of each conflict."""
    file = IN_CSV.text(verdict.file)
    conflicts = [verdict.conflict] if verdict.conflict else verdict.conflicts
    for number, conflict in enumerate(conflicts, 1):
        for fact in conflict:
            source = IN_CSV.text(fact.source) if fact.source else ""
            yield [file, str(verdict.network), str(number), IN_CSV.text(str(fact)), source]
