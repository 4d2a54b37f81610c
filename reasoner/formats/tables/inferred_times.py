"""The columns that time the rows, where no known heading does: by their cells and their words."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import chain, islice, product

from reasoner.algebra.durations import SECONDS_IN
from reasoner.errors import InvalidInput
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, Sort, column_sorts, first_rows
from reasoner.formats.tables.conventions import one_value
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import LINKS, TIMES, Layout, chosen_meanings, key_of
from reasoner.formats.tables.known_headings import (
    LAST_TIMES,
    OF_COUNTS_OF_DAYS,
    OF_ESTIMATES,
    OF_NO_EVENT,
    OPENING_AND_CLOSING,
    WORDS_OF_ANY_TIME,
)
from reasoner.formats.tables.time_cells import TimeCells
from reasoner.formats.tables.unread_columns import SAMPLE

_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+(?![a-z])|[0-9]+")
_PAIRS = [tuple(side.split() for side in pair) for pair in OPENING_AND_CLOSING]
_ANY_TIME = re.compile(f"(?:{'|'.join(WORDS_OF_ANY_TIME)})+$")


def infer_times(table: Table, layout: Layout, options: ReadOptions) -> Iterator[str]:
    """Fill in the start, the end or the time that the headings have left open; and say so."""
    columns, keys = layout.columns, list(map(key_of, table.headings))
    if layout.is_from_headings:
        _take_clocks_of_days(table, layout, keys)
    is_settled = columns.keys() >= {"start", "end"} or "deadline" in columns
    if is_settled or not chosen_meanings(options).isdisjoint(TIMES) or not layout.is_from_headings:
        return
    if "start" in columns and {*columns, *chosen_meanings(options)}.isdisjoint({"end", "duration"}):
        _take_duration_of_start(layout, keys)
    sorts = column_sorts(table)
    taken = {index for meaning, index in columns.items() if meaning not in ("start", "end", "time")}
    free = [
        index
        for index, sort in enumerate(sorts)
        if sort in (*DATED, "clock") and index not in taken and not OF_NO_EVENT.search(keys[index])
    ]
    dated = _without_repeats(table, [index for index in free if sorts[index] in DATED], sorts)
    is_untimed = columns.keys().isdisjoint({*TIMES, *LINKS, "day", "duration"})
    is_only_lasting = columns.keys() & {*TIMES, *LINKS, "day", "duration"} == {"duration"}
    before = dict(columns)
    subjects = {rest for i in dated for _, _, rest in _roles(table.headings[i])}
    if pair := _pair_by_words(table, layout, free, sorts, options):
        _take_pair(table, layout, pair, sorts)
    elif columns.keys() & {*TIMES, "duration"} <= {"start"} and {"predecessors", "start"} & {
        *columns
    }:
        yield from _infer_duration(table, layout, sorts, options)
    elif is_untimed and len(subjects) < 2 and len(dated) == 2:
        if _are_in_order(table, dated[0], dated[1], options):
            columns["start"], columns["end"] = dated
    elif is_only_lasting and len(dated) == 1 and _is_opening(table.headings[dated[0]]):
        columns["start"] = dated[0]
    elif is_untimed and len(dated) == 1:
        clocks = [index for index in free if sorts[index] == "clock"]
        columns["time"] = dated[0]
        if sorts[dated[0]] == "day" and len(clocks) == 1 and "time" in keys[clocks[0]]:
            layout.clocks["time"] = clocks[0]
    if found := [
        m for m in ("start", "end", "time") if columns.get(m) not in (None, before.get(m))
    ]:
        taken_as = (f"{str(table.headings[columns[m]]).strip()[:60]!r} as the {m}" for m in found)
        option = ",".join(f"{meaning}=HEADING" for meaning in found)
        yield f"the cells show {' and '.join(taken_as)}; to choose others, use --columns {option}"


def _take_clocks_of_days(table: Table, layout: Layout, keys: list[str]) -> None:
    """`visit_start_time` holds the clock times of `visit_start_date`, if its cells are such."""
    for meaning in layout.columns.keys() & {"start", "end", "time"} - layout.clocks.keys():
        day = layout.columns[meaning]
        twin = "time".join(keys[day].rsplit("date", 1))
        if twin != keys[day] and twin in keys and keys.index(twin) not in layout.columns.values():
            sorts = column_sorts(table)
            if (sorts[day], sorts[keys.index(twin)]) == ("day", "clock"):
                layout.clocks[meaning] = keys.index(twin)


def _without_repeats(table: Table, dated: list[int], sorts: list[Sort | None]) -> list[int]:
    """A day may be followed by its own instant, which counts if no other dates are beside it."""
    rows, kept = first_rows(table), list(dated)
    for index in (i for i in dated if i - 1 in dated and sorts[i - 1 : i + 1] == [*DATED]):
        pairs = [row[index - 1 : index + 1] for row in rows if row[index - 1] is not None]
        if all(str(instant).startswith(str(day)) for day, instant in pairs if instant is not None):
            is_finer = len(dated) == 2 and all(instant is not None for _, instant in pairs)
            kept.remove(index - 1 if is_finer else index)
    return kept


def _take_duration_of_start(layout: Layout, keys: list[str]) -> None:
    """`Actual Duration` belongs to `Actual Start`, and has its unit."""
    start = layout.columns["start"]
    if "start" in keys[start] and (key := keys[start].replace("start", "duration")) in keys:
        layout.columns["duration"] = keys.index(key)
        if layout.units.get(start) in SECONDS_IN:
            layout.units[keys.index(key)] = layout.units[start]


def _infer_duration(
    table: Table, layout: Layout, sorts: list[Sort | None], options: ReadOptions
) -> Iterator[str]:
    """Tasks with no end last for their one count of days, or the estimate that is expected."""
    found: dict[int, str | None] = {}
    for index, key in enumerate(key_of(heading)[:200] for heading in table.headings):
        if sorts[index] == "number" and OF_COUNTS_OF_DAYS.fullmatch(key):
            found[index] = "days"
        elif sorts[index] == "number" and "start" not in layout.columns:
            found |= {index: match[1]} if (match := OF_ESTIMATES.fullmatch(key)) else {}
    if len(found) == 1 and "duration" not in chosen_meanings(options):
        ((index, unit),) = found.items()
        if "start" in layout.columns and sorts[layout.columns["start"]] not in DATED:
            return
        layout.columns["duration"] = index
        if unit:
            layout.units[index] = unit
        heading = str(table.headings[index]).strip()[:60]
        yield f"{heading!r} is taken as the duration; to choose, use --columns duration=HEADING"


def _roles(heading: Hashable) -> Iterator[tuple[int, int, str]]:
    """Each pair of words to which a heading belongs, its side in that, and the rest of it."""
    words = [word.lower() for word in _WORD.findall(str(heading)[:200])]
    runs = [(at, at + size) for size in (1, 2) for at in range(len(words) - size + 1)]
    for (first, last), (rank, pair) in product(runs, enumerate(_PAIRS)):
        run = "".join(words[first:last])
        for side, known in enumerate(pair):
            if run in known or _ANY_TIME.sub("", run) in known:
                rest = words[:first] + words[last:]
                yield rank, side, "".join(word for word in rest if _ANY_TIME.sub("", word))


def _is_opening(heading: Hashable) -> bool:
    return any(side == 0 for _, side, _ in _roles(heading))


def _pair_by_words(
    table: Table, layout: Layout, free: list[int], sorts: list[Sort | None], options: ReadOptions
) -> tuple[int, int] | None:
    """As `pickup_at` and `dropoff_at`: alike but for two words, and mostly in that order."""
    roles = [(index, *role) for index in free for role in _roles(table.headings[index])]
    subject = key_of(table.headings[0])  # `Block Start` spans the phases of a `Block`
    pairs = sorted(
        (rank, sorts[first] == "clock", "actual" not in rest, rest != subject, first, last)
        for first, rank, side, rest in roles
        for last, *other in roles
        if side == 0 and other == [rank, 1, rest] and first != last
    )
    columns = layout.columns
    stamp = columns.get("time")
    for *_, first, last in pairs:
        # The moment of an event outranks the times of the case to which it belongs.
        is_outranked = stamp not in (None, first, last) and sorts[stamp or 0] != "day"
        is_outranked &= key_of(table.headings[stamp or 0]) not in LAST_TIMES
        suits = columns.get("start", first) == first and columns.get("end", last) == last
        is_on_clocks = sorts[first] == sorts[last] == "clock"  # which may pass midnight
        if is_outranked or not suits:
            continue
        if is_on_clocks or _are_in_order(table, first, last, options):
            return first, last
    return None


def _take_pair(
    table: Table, layout: Layout, pair: tuple[int, int], sorts: list[Sort | None]
) -> None:
    columns = layout.columns
    columns.pop("time", None)
    layout.clocks.pop("time", None)
    for meaning, index in zip(("start", "end"), pair, strict=True):
        columns[meaning], roles = index, set(_roles(table.headings[index]))
        for other, sort in enumerate(sorts):
            if (sorts[index], sort) == ("day", "clock") and roles & {
                *_roles(table.headings[other])
            }:
                layout.clocks.setdefault(meaning, other)
    if sorts[pair[0]] == "clock" and "day" in sorts:
        columns.setdefault("day", sorts.index("day"))


def _are_in_order(table: Table, first: int, last: int, options: ReadOptions) -> bool:
    """Whether nine in ten of the rows that can be told have not the later time first."""
    pairs = [(row[first], row[last]) for _, row in islice(table.rows(), SAMPLE)]
    times = TimeCells.surveying(table.delimiter, options, chain.from_iterable(pairs))
    verdicts = []
    for pair in pairs:
        with suppress(InvalidInput):  # which is reported with the statements
            start, end = (one_value(times.time(cell, None)) for cell in pair)
            if start is not None and end is not None:
                verdicts.append(start <= end)
    return 10 * sum(verdicts) >= 9 * len(verdicts)
