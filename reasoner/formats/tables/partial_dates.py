"""Dates with no year, and months or numbered weeks that stand for their starts and ends."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from reasoner.errors import InvalidInput
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, first_rows, sort_of
from reasoner.formats.tables.grid import Change, Table
from reasoner.formats.tables.headings import TIMES, Layout, key_of, year_after
from reasoner.formats.tables.known_words import MONTHS
from reasoner.formats.tables.languages import month_number, unit_in_english
from reasoner.formats.tables.time_cells import is_unknown

_WORD = r"[^\W\d_]{3,10}"
_NO_YEAR = re.compile(
    r"(?P<weekday>(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:(?P<first>[0-9]{{1,2}})/(?P<second>[0-9]{{1,2}})"
    rf"|(?P<day>[0-9]{{1,2}})(?:st|nd|rd|th)?[-. ]+(?P<month>{_WORD})\.?"
    rf"|(?P<month_first>{_WORD})\.?[- ](?P<day_last>[0-9]{{1,2}})(?:st|nd|rd|th)?)"
    r"(?P<clock>,? [0-9]{1,2}:[0-9:]+ ?(?:[ap]m)?)?",
    re.IGNORECASE,
)
_MONTH = re.compile(rf"({_WORD})\.?,?[- ]([0-9]{{4}})")
_MONTH_IN_NUMBERS = re.compile(r"([12][0-9]{3})-(0[1-9]|1[0-2])")
_QUARTER = re.compile(r"Q([1-4])[- /]([12][0-9]{3})|([12][0-9]{3})[- ]?Q([1-4])")
_NUMBERED = re.compile(r"([^\W\d_]+) ?([0-9]{1,3})")
_CLOSING = ("end", "latest", "deadline")
_LAST_OF_SPRING = 6  # the months up to which follow those of an autumn


def completed(table: Table, layout: Layout, options: ReadOptions) -> tuple[Table, list[str]]:
    """The table with such cells as whole dates or times, and notes on how."""
    rows = first_rows(table)
    cells = {
        meaning: [row[index] for row in rows if not is_unknown(row[index])]
        for meaning, index in layout.columns.items()
        if meaning in (*TIMES, "day")
    }
    found = [*_periods(cells), *_years(table, layout, options, cells)]
    changes = [(layout.columns[meaning], change) for meaning, change, _ in found]
    return table.changed(changes), list({note: None for *_, note in found})


def _periods(cells: dict[str, list[Any]]) -> Iterator[tuple[str, Change, str]]:
    for meaning in [meaning for meaning in cells if meaning not in ("time", "day")]:

        def change(cell: Any, closes: bool = meaning in _CLOSING) -> Any:
            return _edge(str(cell), closes) or cell

        if cells[meaning] and all(_edge(str(cell), False) for cell in cells[meaning]):
            note = (
                "a month, or a numbered week or day, counts whole; the first of those begins at 0"
            )
            yield meaning, change, note


def _months(cell: str) -> tuple[int, int, int] | None:
    """The year, the first month and the count of months in `March 2026` or `Q1 2026`."""
    if (match := _MONTH.fullmatch(cell)) and (month := month_number(match[1])):
        return int(match[2]), month, 1
    if match := _MONTH_IN_NUMBERS.fullmatch(cell):
        return int(match[1]), int(match[2]), 1
    if match := _QUARTER.fullmatch(cell):
        return int(match[2] or match[3]), 3 * int(match[1] or match[4]) - 2, 3
    return None


def _edge(cell: str, closes: bool) -> str | None:
    """When `March 2026` or `Week 3` begins or ends."""
    if found := _months(cell):
        year, first, count = found
        years, months = divmod(first - 1 + closes * count, 12)
        return f"{year + years}-{months + 1:02}-01 00:00"
    if match := _NUMBERED.fullmatch(cell):
        unit = unit_in_english(match[1]).lower()
        if unit == "w":
            return f"{int(match[2]) - 1 + closes} weeks"
        if unit in ("week", "weeks", "wk", "day", "days") and len(match[1]) > 1:
            return f"{int(match[2]) - 1 + closes} {unit}"
    return None


def _yearless(cell: Any) -> re.Match[str] | None:
    match = _NO_YEAR.fullmatch(cell) if type(cell) is str else None
    word = match and (match["month"] or match["month_first"])
    return None if word and not month_number(word) else match


def _years(
    table: Table, layout: Layout, options: ReadOptions, cells: dict[str, list[Any]]
) -> Iterator[tuple[str, Change, str]]:
    def lacks_years(meaning: str) -> bool:  # `1/3` may be a fraction
        is_dated = meaning == "day" or "date" in key_of(table.headings[layout.columns[meaning]])
        return any(m and (is_dated or not m["first"]) for m in map(_yearless, cells[meaning]))

    if not (meanings := list(filter(lacks_years, cells))):
        return
    every = [cell for column in cells.values() for cell in column]
    matches = [match for match in map(_yearless, every) if match]
    dated = (str(cell) for cell in every if not _yearless(cell) and sort_of(cell) in DATED)
    years = {year for cell in dated for year in re.findall(r"\b(?:19|20)[0-9]{2}\b", cell)}
    given = next(filter(None, map(year_after, (options.columns or {}).values())), None)
    if given is None and len(years) != 1:
        index = layout.columns[meanings[0]]
        line, cell = next((n, row[index]) for n, row in table.rows() if _yearless(row[index]))
        heading = str(table.headings[index]).strip()[:60]
        key = "time" if meanings[0] == "day" else meanings[0]
        error = InvalidInput(
            f"the date {cell!r} has no year; give that of the first row as in "
            f'--columns "{key}={heading} (2026)" (in Python columns=)'
        )
        raise table.in_column(index, error).at(table.file, line)
    year = given or int(years.pop())
    is_day_first = options.date_order == "dmy" or any(int(m["first"] or 0) > 12 for m in matches)

    def month_of(match: re.Match[str]) -> int:
        word = match["month"] or match["month_first"]
        return (
            month_number(word) or 0 if word else int(match["second" if is_day_first else "first"])
        )

    months = list(map(month_of, matches))
    turns = bool(given) and months[0] > _LAST_OF_SPRING and {12, 1} <= {*months}

    def change(cell: Any) -> Any:
        if not (match := _yearless(cell)):
            return cell
        own = year + (turns and month_of(match) < min(months[0], _LAST_OF_SPRING + 1))
        day = match["day"] or match["day_last"]
        date = f"{day} {[*MONTHS][month_of(match) - 1]} " if day else match.expand(r"\2/\3/")
        return f"{match['weekday'] or ''}{date}{own}{match['clock'] or ''}"

    note = f"dates with no year are in {year}" + f", and from January in {year + 1}" * turns
    yield from ((meaning, change, note) for meaning in meanings)
