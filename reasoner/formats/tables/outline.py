"""The outline of a task list: by a level, a WBS number, a parent or indentation."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from reasoner.errors import InvalidInput
from reasoner.formats.options import ReadOptions
from reasoner.formats.plans.tasks import summaries_by_level
from reasoner.formats.tables.dependencies import task_key
from reasoner.formats.tables.grid import Row, Table
from reasoner.formats.tables.headings import Layout, chosen_meanings, key_of
from reasoner.formats.tables.known_headings import OF_OUTLINES

_Parents: TypeAlias = dict[int, int]  # the line of each row's summary, by its own
_LEVEL = re.compile(r"[0-9]{1,3}(?:\.0)?")
_LEAST_INDENT = 2  # one blank is more likely a slip


class Outline(NamedTuple):
    """`source` says what in the table shows it."""

    parents: _Parents
    source: str = ""


def outline_of(table: Table, layout: Layout, rows: list[Row], options: ReadOptions) -> Outline:
    """By the first means that puts any row under another."""
    columns, keys = layout.columns, list(map(key_of, table.headings))
    readers: dict[str, Callable[[int], _Parents]] = {
        "level": lambda index: _by_level(rows, index),
        "parent": lambda index: _by_parent(rows, index, columns),
        "wbs": lambda index: _by_number(rows, index),
    }
    if "outline" in chosen_meanings(options) and "outline" not in columns:
        return Outline({})
    for index, way in _ways(keys, columns):
        if parents := readers[way](index):
            _check_for_circles(parents, table)
            return Outline(parents, f"the column {str(table.headings[index]).strip()[:60]!r}")
    is_of_jira = layout.has_days_as_midnights  # whose blanks are pasted with the names
    indents = table.indents(columns["name"]) if table.indents and rows and not is_of_jira else {}
    levels = [(line, indents.get(line, 0) // _LEAST_INDENT) for line, _ in rows]
    return Outline(_nested(levels) if indents else {}, "indentation")


def _ways(keys: list[str], columns: dict[str, int]) -> Iterator[tuple[int, str]]:
    if (index := columns.get("outline")) is not None:
        known = [way for way, headings in OF_OUTLINES.items() if keys[index] in headings.split()]
        yield from ((index, way) for way in known or OF_OUTLINES)
    taken = {index for meaning, index in columns.items() if meaning != "id"}
    for way, headings in OF_OUTLINES.items():
        found = (i for heading in headings.split() for i, key in enumerate(keys) if key == heading)
        yield from ((index, way) for index in found if index not in taken)
    if "id" in columns:
        yield columns["id"], "wbs"


def _nested(levels: list[tuple[int, int]]) -> _Parents:
    """An outline begins at its top."""
    if not levels or levels[0][1] > min(level for _, level in levels):
        return {}
    return dict(summaries_by_level(levels))


def _by_level(rows: list[Row], index: int) -> _Parents:
    filled = [(line, str(row[index])) for line, row in rows if row[index] is not None]
    if not all(_LEVEL.fullmatch(cell) for _, cell in filled):
        return {}
    levels = [(line, int(float(cell))) for line, cell in filled]
    # Levels of skill or of risk jump about. Those of an outline go down one at a time.
    return _nested(levels) if all(b <= a + 1 for (_, a), (_, b) in pairwise(levels)) else {}


def _by_parent(rows: list[Row], index: int, columns: dict[str, int]) -> _Parents:
    lines: dict[Hashable, list[int]] = {}
    for meaning in ("name", "id") if "id" in columns else ("name",):
        own: dict[Hashable, list[int]] = {}
        for line, row in rows:
            own.setdefault(task_key(row[columns[meaning]]), []).append(line)
        lines |= own
    parents = {}
    for line, row in rows:
        called = [] if row[index] is None else lines.get(task_key(row[index]), [])
        if others := [other for other in called if other != line]:
            # Of several with that name, the nearest above.
            parents[line] = max((other for other in others if other < line), default=others[0])
    return parents


def _by_number(rows: list[Row], index: int) -> _Parents:
    if not any("." in str(row[index]) for _, row in rows):
        return {}
    numbers = {line: _parts(row[index]) for line, row in rows if row[index] is not None}
    lines = {parts: line for line, parts in reversed(numbers.items())}
    parents = {}
    for line, parts in numbers.items():
        above = (lines.get(parts[:length]) for length in range(len(parts) - 1, 0, -1))
        if parent := next(filter(None, above), None):
            parents[line] = parent
    # A lone `2.5` is a task that was put in between.
    return parents if any(numbers[line][-1].lstrip("0") == "1" for line in parents) else {}


def _parts(cell: Any) -> tuple[str, ...]:
    return tuple(re.sub(r"(?:\.0)*\.?$", "", str(cell)[:200]).split("."))


def _check_for_circles(parents: _Parents, table: Table) -> None:
    walks: dict[int, int] = {}  # for each line, the one from which it was first reached
    for first in parents:
        line = first
        while line in parents and line not in walks:
            walks[line], line = first, parents[line]
        if walks.get(line) == first:
            raise InvalidInput("this task is a summary of its own summary").at(table.file, line)
