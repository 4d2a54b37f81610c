"""Rows of a hand-written table whose last cell has commas and no quotes."""

from __future__ import annotations

from dataclasses import replace

from reasoner.formats.tables.cell_sorts import column_sorts, sort_of
from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.plan_rows import LONG_LOG

_FEWEST_SOUND = 5  # rows, which show what each column holds


def with_overflow_joined(table: Table) -> tuple[Table, list[str]]:
    """If only the last column has words, the cells past it can belong to no other."""
    width = len(table.headings)
    if not table.last_line or not _FEWEST_SOUND < table.size < LONG_LOG or not table.line:
        return table, []
    rows = list(table.below())
    long = {line for line, row in rows if any(cell is not None for cell in row[width:])}
    if not long or len(rows) - len(long) < _FEWEST_SOUND:
        return table, []
    *others, last = column_sorts(
        replace(table, below=lambda: (r for r in rows if r[0] not in long))
    )
    for place, (line, row) in enumerate(rows):
        if line in long:
            sorts = list(map(sort_of, row))
            is_astray = any(s not in (None, t) for s, t in zip(sorts, others, strict=False))
            # Words in the column before the last may as well have spilt.
            is_in_doubt = others[-1:] == ["text"] and not str(row[width - 2] or "0")[0].isdigit()
            if last != "text" or sorts[width - 1] != "text" or is_astray or is_in_doubt:
                return table, []
            joined = f"{table.delimiter} ".join(filter(None, row[width - 1 :]))
            rows[place] = line, [*row[: width - 1], joined]
    note = f"cells past the header's last belong to that column, as on line {min(long)}"
    return replace(table, below=lambda: rows, columns=None), [note]
