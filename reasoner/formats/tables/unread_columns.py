"""Notes on the columns that are only properties, and look like more."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Any

from reasoner.algebra.exact import Exact
from reasoner.errors import InvalidInput
from reasoner.formats.notes import folded, listed
from reasoner.formats.tables.cell_sorts import sort_of
from reasoner.formats.tables.conventions import Measures, is_day, one_value
from reasoner.formats.tables.grid import Row
from reasoner.formats.tables.headings import TIMES, key_of, plan_meaning
from reasoner.formats.tables.known_headings import TELLING_WORDS
from reasoner.formats.tables.languages import date_in_english

SAMPLE = 1000  # the rows that are looked at
_LOOKS = {
    "start": "times",
    "duration": "durations",
    "predecessors": "dependencies",
    "successors": "successors",
}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])")
_BEFORE_CLOCK = re.compile(r"(.+?)[ T][0-9]{1,2}:[0-9]{2}")


def unread_notes(
    unread: dict[int, str], rows: Iterator[Row], measures: Callable[[list[Any]], Measures]
) -> Iterator[str]:
    """`unread` has the headings by index. Over `SAMPLE` rows are not the whole table."""
    sample: list[Row] = []
    empty = set(unread)
    while empty and (numbered := next(rows, None)):  # a column's first cell shows its sort
        sample.append(numbered)
        empty = {index for index in empty if numbered[1][index] is None}
    sorts = {index: _sort(key, [row[index] for _, row in sample]) for index, key in unread.items()}
    for meaning, what in _LOOKS.items():
        if keys := [unread[index] for index, sort in sorts.items() if sort == meaning]:
            yield (
                f"what looks like {what} is only a property: {listed(keys, 12)}; to read a "
                f"column, name it as in --columns {meaning}=HEADING"
            ) + (', or with a unit as in "duration=HEADING (min)"' if meaning == "duration" else "")
    for index in (index for index, sort in sorts.items() if sort == "resource"):
        sample += rows
        key, lines = unread[index][:60], _overlap(index, sample, measures)
        advice = f'if its rows must not overlap, use --columns "resource={key}"'
        if lines:
            yield f"lines {lines[0]} and {lines[1]} overlap and have the same {key!r}; {advice}"
        elif len(sample) > SAMPLE or not any(_span(row, measures) for _, row in sample):
            yield f"the column {key!r} is only a property; {advice}"


def begins_with_a_date(cells: Iterable[Any]) -> bool:
    """Whether the first filled cell is a date, with or without a time of day."""
    first = next((cell for cell in cells if cell is not None), None)
    first = date_in_english(first) if isinstance(first, str) else first
    dated = _BEFORE_CLOCK.match(first[:60]) if isinstance(first, str) else None
    return isinstance(first, date) or is_day(dated[1] if dated else first)


def _sort(heading: str, cells: list[Any]) -> str | None:
    meaning = plan_meaning(heading)
    words = {word.lower() for word in _WORD.findall(heading[:200])}
    if meaning in (*TIMES, "duration") or begins_with_a_date(cells):
        return "start"
    if sort_of(next((cell for cell in cells if cell is not None), None)) == "clock":
        return "start"
    if key_of(heading).endswith("duration"):
        return "duration"
    telling = (sort for sort, known in TELLING_WORDS.items() if words & set(known.split()))
    return next(telling, meaning)


def _span(row: list[Any], measures: Callable[[list[Any]], Measures]) -> tuple[Exact, Exact] | None:
    with suppress(InvalidInput):  # which is reported with the statements
        start, end, length = map(one_value, measures(row))
        if start is not None and end is None and length is not None:
            end = start + length
        if start is not None and end is not None and start < end:
            return start, end
    return None


def _overlap(
    index: int, rows: list[Row], measures: Callable[[list[Any]], Measures]
) -> list[int] | None:
    """The lines of two rows that overlap and have one value in a column."""
    uses = sorted(
        (folded(str(row[index])), *span, line)
        for line, row in rows
        if row[index] is not None and (span := _span(row, measures))
    )
    for (user, _, end, line), (other, start, _, later) in pairwise(uses):
        if user == other and start < end:
            return sorted((line, later))
    return None
