"""Headings that the cells below them contradict, and two headings of one meaning."""

from __future__ import annotations

import re

from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, Sort, column_sorts, first_rows
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import TIMES, Layout, chosen_meanings, key_of
from reasoner.formats.tables.known_headings import OF_ACTUAL_ENDS
from reasoner.formats.tables.time_cells import is_unknown

_STRAY = 10  # a column with this many times fewer cells than its rival holds only stray ones
_A_LENGTH = re.compile(
    r"[0-9.,]+ ?(?:hours?|hrs?|min(?:ute)?s?)\b.*|[0-9]+h ?[0-9]+m", re.IGNORECASE
)
_LIKE_A_TIME = re.compile(r"^\W*\d|\d[-/:.]\d|\d{4}|inf")


def drop_wordy_times(table: Table, layout: Layout, options: ReadOptions) -> None:
    """`From` and `To` may be places, and `Day` a weekday, if other columns have the dates."""
    columns, clocks, sorts = layout.columns, layout.clocks, column_sorts(table)
    if not any(sort in DATED for sort in sorts):
        return
    rows = first_rows(table)

    def is_wordy(index: int) -> bool:
        timely = sum(bool(_LIKE_A_TIME.search(str(row[index]))) for row in rows)
        is_text = sorts[index] == "text"
        return is_text and 10 * timely < sum(row[index] is not None for row in rows)

    for meaning in columns.keys() & {*TIMES} - chosen_meanings(options):
        if meaning in clocks and is_wordy(clocks[meaning]):
            del clocks[meaning]
        is_dated = any(sorts[columns.get(m, columns[meaning])] in DATED for m in ("start", "end"))
        if not is_wordy(columns[meaning]) or (is_dated and meaning in ("start", "end")):
            continue
        others = [
            *layout.spares.get(meaning, ()),
            *([clocks.pop(meaning)] if meaning in clocks else []),
        ]
        if others := [index for index in others if not is_wordy(index)]:
            columns[meaning], layout.spares[meaning] = others[0], others[1:]
        else:
            del columns[meaning]


def take_time_spent(table: Table, layout: Layout) -> None:
    """`Time` beside `Date` may hold `2 hours`, and so say how long and not when."""
    index = layout.clocks.get("time")
    if index is not None and "duration" not in layout.columns:
        cells = [str(row[index]) for row in first_rows(table) if row[index] is not None]
        if 2 * sum(bool(_A_LENGTH.fullmatch(cell)) for cell in cells) > len(cells):
            layout.columns["duration"] = layout.clocks.pop("time")
            layout.columns["day"] = layout.columns.pop("time")


def settle_clashes(table: Table, layout: Layout) -> None:
    """Choose by the cells. A column that is passed over is noted with the other unread ones."""
    sorts = column_sorts(table) if layout.clash else []
    unsettled = [m for m in layout.other_clashes if not _settle(table, layout, m, sorts)]
    layout.clash = unsettled[-1] if unsettled else None


def _settle(table: Table, layout: Layout, meaning: str, sorts: list[Sort | None]) -> bool:
    held = meaning if meaning in layout.columns else "day"
    if held not in layout.columns:
        return True
    rivals = sorted({layout.columns[held], *layout.spares.get(meaning, ())})
    keys = {index: key_of(table.headings[index]) for index in rivals}
    counts = {i: sum(not is_unknown(row[i]) for _, row in table.rows()) for i in rivals}
    filled = [index for index in rivals if _STRAY * counts[index] > max(counts.values())]
    planned = [i for i in filled if keys[i] not in ("actualstart", *OF_ACTUAL_ENDS)] or filled
    instants, days, clocks = (
        [index for index in planned if sorts[index] == sort] for sort in ("instant", "day", "clock")
    )
    if len(instants) == 1 or (len(days) == 1 and not instants and len(clocks) < 2):
        chosen = (instants or days)[0]  # of `Timestamp`, `Date` and `Time`
        if clocks and not instants:
            layout.clocks[held] = clocks[0]
    elif len(planned) == 1 or (not planned and table.size > 2):
        chosen = (planned or rivals)[0]
    elif len({keys[i] for i in planned}) == 1 and sorts[planned[0]] in DATED:
        chosen = planned[0]  # under the titles of groups, such as `Planned` and `Actual`
    else:
        return False
    layout.columns[held], layout.spares[meaning] = chosen, []
    return True
