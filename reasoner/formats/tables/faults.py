"""Cells of a workbook that have no value: errors, and formulas that were never worked out."""

from __future__ import annotations

from reasoner.errors import InvalidInput
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import Layout


def fault_notes(table: Table, layout: Layout) -> list[str]:
    """Refuses the first that a row cannot do without. The others are empty, with a note."""
    faults = {place: text for place, text in table.faults.items() if place[0] > (table.line or 0)}
    rows = dict(table.rows()) if faults else {}
    columns = layout.columns
    meanings = {index: meaning for meaning, index in (*columns.items(), *layout.clocks.items())}
    for (line, index), problem in faults.items():
        if not layout.is_plan:
            raise InvalidInput(problem).at(table.file, line)
        row, meaning = rows.get(line), meanings.get(index)
        filled = {m for m, i in columns.items() if row and row[i] is not None}
        is_spare = len(filled & {"start", "end", "duration"}) == 2 and meaning in (
            "end",
            "duration",
        )
        is_idle = filled <= {"id"} and "name" in columns and meaning != "name"
        if meaning and not (is_spare or is_idle):
            way = f"; to read the table without that column, use --columns {meaning}="
            raise InvalidInput(problem + way * (meaning not in ("name", "day"))).at(
                table.file, line
            )
    first = next(iter(faults.values()), "").partition(";")[0]
    return [f"cells with no value are empty, as no row needs them: {first}"] * bool(faults)
