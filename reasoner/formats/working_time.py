"""Reading any format in the working time of a calendar, and writing those that hold none."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from typing import TypeVar

from reasoner.algebra.work_calendar import WorkCalendar, as_calendar, in_days_of
from reasoner.errors import InvalidInput
from reasoner.facts.fact import is_metric
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import CALENDAR, Document, calendar_statement
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement

_T = TypeVar("_T")


def read_in_days_of(calendar: WorkCalendar | None, items: Iterable[_T]) -> Iterable[_T]:
    """Items that are made lazily, each while `1d` is the calendar's day."""
    if calendar is None:
        return items
    context, done = in_days_of(calendar, copy_context), object()
    return iter(partial(context.run, next, iter(items), done), done)  # type: ignore[arg-type]


def on_calendar(read: Callable[[], Iterable[Document]], options: ReadOptions) -> Iterator[Document]:
    """The documents of a reader, on the calendar of the options or of the base, if there is one."""
    calendar = options.calendar_in_force
    for document in read_in_days_of(calendar, in_days_of(calendar, read)):
        if calendar is None:
            yield document
        else:
            statements = read_in_days_of(calendar, document.statements)
            yield replace(document, statements=_opened_by_calendar(iter(statements), options))


def _opened_by_calendar(
    statements: Iterator[Statement], options: ReadOptions
) -> Iterator[Statement]:
    first, calendar = next(statements, None), options.calendar_in_force
    if first is not None and first.op == CALENDAR:
        own = as_calendar(first.arguments["calendar"])
        calendar = options.calendar_for(own)
        if calendar != replace(options, calendar=None).calendar_for(own):
            raise InvalidInput(
                f"it has a calendar of its own, {str(own)[:200]!r}, and a base has only one"
            ).at(first.file, first.line)
    assert calendar
    yield calendar_statement(calendar, first.file if first else None)
    if first is not None and first.op != CALENDAR:
        yield first
    yield from statements


def check_no_working_time(kb: KnowledgeBase, format: str) -> None:
    """Refuse a base whose lengths and dates would mean something else without its calendar."""
    if kb.calendar is None:
        return
    if any(map(is_metric, kb.facts)):
        raise InvalidInput(
            f"{format} cannot hold a calendar, and this base counts working time; save its facts "
            "as .tkb, .csv or .jsonl, or one solution as a log or as .ics"
        )
    warn([f"{format} does not keep the calendar"])
