"""The numbers of the rows, as one more column."""

from __future__ import annotations

import numpy as np

from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.columnar.arrays import as_list
from reasoner.formats.tables.columnar.cell_columns import CellColumn, CellColumns
from reasoner.formats.tables.columnar.log_columns import may_be
from reasoner.formats.tables.grid import Table, clean
from reasoner.formats.tables.plan_rows import TOTALS
from reasoner.store.columns import ABSENT


def with_row_numbers(table: Table, options: ReadOptions) -> CellColumns:
    """The rows that say something, counted from 1. A row of totals has no number."""
    assert table.columns is not None
    cells = table.columns(table, options)
    first, second = cells.columns[:2]
    is_in_doubt = may_be(clean(table.headings[0]), first)
    is_in_doubt |= (first.codes == ABSENT) | (second.codes == ABSENT)
    placed = cells._replace(lines=np.arange(len(is_in_doubt))).rows(np.flatnonzero(is_in_doubt))
    is_kept = ~is_in_doubt
    is_kept[[place for place, _ in table.saying_something(placed)]] = True
    texts = as_list(first.values) if first.values.dtype.kind in "SO" else []
    totals = [code for code, text in enumerate(texts) if str(text).lower() in TOTALS]
    cells = cells.only(is_kept)
    numbers = np.arange(1, len(cells.lines) + 1)
    column = CellColumn.typed(numbers, np.isin(cells.columns[0].codes, totals), np.ndarray.tolist)
    return cells._replace(columns=[*cells.columns, column])
