"""Which row near the top of a file, or of one of its sheets, heads the table that is meant."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.cell_sorts import DATED, header_by_cells, sort_of
from reasoner.formats.tables.grid import Row, clean
from reasoner.formats.tables.headings import TIMES, is_header, layouts
from reasoner.formats.tables.reshaping import is_roster, two_ends

_Key = TypeVar("_Key")
# How sure a header is: it gives names and places its rows; it gives one of these; it has no rows.
_SURE, _NAMED, _TIMED, _BARE = range(4)


def likeliest_header(
    tops: Iterable[tuple[_Key, list[Row]]], options: ReadOptions
) -> tuple[_Key, int, list[Any]] | None:
    """Of the first rows of some sheets, or of a text as each delimiter splits it, the header.

    It is given with its key and its line, which is 0 if the table has none.
    """
    seen, found = [], []
    for key, top in tops:
        seen.append((key, top))
        for at, (line, cells) in enumerate(top):
            if is_header(cells, options, needs_names=False):
                rank = _rank(cells, [row for _, row in top[at + 1 :]], options)
                if rank == _SURE:
                    return key, line, cells
                found.append((rank, key, line, cells))
    if found and (best := min(found, key=lambda header: header[0]))[0] < _BARE:
        return best[1:]
    for key, top in seen:
        if header := _by_shape(top) or header_by_cells(top):
            return key, *header
    return found[0][1:] if found else None


def _rank(cells: list[Any], below: list[list[Any]], options: ReadOptions) -> int:
    found = layouts(cells, options.columns)
    if not found or not found[-1].is_plan or cells[:3] == ["name", "start", "end"]:
        return _SURE
    columns = found[0].columns

    def is_filled(index: int) -> bool:
        return any(any(map(str.isdigit, str(row[index : index + 1]))) for row in below)

    def is_label(index: int) -> bool:  # as in a title block, where its date stands beside it
        beside = next((cell for cell in cells[index + 1 :] if clean(cell) is not None), None)
        return sort_of(clean(beside)) in DATED and not _are_dated(below[:3], index)

    times = [index for meaning, index in columns.items() if meaning in (*TIMES, "day")]
    if any(map(is_label, times)):
        return _BARE
    if any(map(is_filled, times)) or ("predecessors" in columns and below):
        return _SURE if "name" in columns else _TIMED
    return _NAMED if "name" in columns and below else _BARE


def _are_dated(rows: Sequence[list[Any]], index: int) -> bool:
    return any(sort_of(clean(cell)) in DATED for row in rows for cell in row[index : index + 1])


def _by_shape(top: list[Row]) -> tuple[int, list[Any]] | None:
    """The header of a roster, or of rows that have both their ends in one cell."""
    rows = [[clean(cell) for cell in row] for _, row in top]
    for at, (line, cells) in enumerate(top[:-1]):
        is_wordy = len(cells) > 1 and all(sort_of(cell) == "text" for cell in rows[at])
        has_ends = not any(map(two_ends, rows[at])) and any(map(two_ends, rows[at + 1]))
        if is_roster(rows[at:]) or (is_wordy and has_ends):
            return line, cells
    return None
