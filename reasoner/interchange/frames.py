"""To and from pandas frames."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from reasoner.errors import InvalidInput, ReasonerError
from reasoner.extras import require
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import apply
from reasoner.formats.tables.grid import Row, Table, clean
from reasoner.formats.tables.headings import layouts
from reasoner.formats.tables.reading import document_of
from reasoner.formats.tables.writing import fact_table
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.timetable import Timetable

if TYPE_CHECKING:
    import pandas as pd

_TIMING = ("earliest_start", "latest_start", "earliest_end", "latest_end", "slack", "start", "end")


def to_pandas(kb: KnowledgeBase | Timetable) -> pd.DataFrame:
    """A frame with a row for each variable, property and fact: the text of the CSV format.

    Of `kb.times()`, it has a row for each variable: its bounds and slack as exact values, and all
    its feasible `start` and `end` times as `Ranges`.

    >>> kb = KnowledgeBase()
    >>> _ = kb.relate("load", "meets", "drive"), kb.window("load", 8, 12, duration=3)
    >>> to_pandas(kb).loc[2, ["op", "a", "relation", "b"]].tolist()
    ['relate', 'load', 'meets', 'drive']
    >>> to_pandas(kb.times()).loc["load", ["earliest_start", "latest_end", "slack"]].tolist()
    [8, 12, 1]
    """
    pandas = require("pandas", None)
    if isinstance(kb, Timetable):
        return _frame_of_times(pandas, kb)
    if not isinstance(kb, KnowledgeBase):
        raise InvalidInput(f"expected a base or its times(), not a {type(kb).__name__}")
    columns, *rows = fact_table(kb)
    return pandas.DataFrame(rows, columns=columns)


def _frame_of_times(pandas: Any, times: Timetable) -> pd.DataFrame:
    rows = [
        (start.lower, start.upper, end.lower, end.upper, slack, start, end)
        for start, end, slack in times.values()
    ]
    index = pandas.Index(list(times), name="name", tupleize_cols=False)
    columns = {}
    for position, heading in enumerate(_TIMING):
        values = pandas.Series([row[position] for row in rows], index=index, dtype=object)
        # Left to itself, pandas turns whole numbers with a gap among them into floats.
        present = [value for value in values if value is not None]
        if present and all(type(value) is int and abs(value) < 2**63 for value in present):
            columns[heading] = values.astype("Int64")
        else:
            is_dated = bool(present) and isinstance(present[0], datetime | timedelta)
            columns[heading] = values.infer_objects() if is_dated else values
    return pandas.DataFrame(columns)


def from_pandas(
    frame: pd.DataFrame, *, columns: Mapping[str, Hashable] | None = None
) -> KnowledgeBase:
    """A base from a table of facts, an event log or a task list. Cells may be text or values.

    `columns` says what other headings mean, as in `{"start": "Began"}`. A `FormatWarning` tells
    how a log or a list is read, and of a column that is not.

    >>> import pandas as pd
    >>> kb = from_pandas(pd.DataFrame({"a": ["p", "q"], "b": ["q", "r"], "min": [2, 3]}))
    >>> print(kb.distance("p", "r"))
    [5, inf)
    """
    if not isinstance(frame, require("pandas", None).DataFrame):
        raise InvalidInput(f"expected a pandas DataFrame, not a {type(frame).__name__}")
    for heading in frame.columns[frame.columns.duplicated()]:
        raise InvalidInput(f"the frame has two columns named {heading!r}")
    kb, options = KnowledgeBase(), ReadOptions(columns=columns)
    if frame.empty and not len(frame.columns):
        return kb
    table = _table_of(frame, options)
    try:
        document = document_of(table, options)
        warn(document.notes)
        for statement in document.statements:
            apply(kb, statement)
    except ReasonerError as error:
        is_in_row = error.line is not None and bool(layouts(table.headings, columns))
        place = f"row {frame.index[error.line - 1]!r}: " if is_in_row and error.line else ""
        raise type(error)(place + error.message) from None
    return kb


def _table_of(frame: pd.DataFrame, options: ReadOptions) -> Table:
    headings, series = list(frame.columns), [frame[heading] for heading in frame.columns]
    if not layouts(headings, options.columns):  # the names or the times may be the index
        levels = [name for name in frame.index.names if name is not None]
        headings += levels
        series += map(frame.index.get_level_values, levels)

    def below() -> Iterator[Row]:
        rows = zip(*(map(clean, _cells(column)) for column in series), strict=True)
        return ((line, list(row)) for line, row in enumerate(rows, 1))

    return Table(headings, None, below, None)


def _cells(column: Any) -> Iterable[Any]:
    """Iterating a column of narrow floats would widen 0.1 to 0.10000000149; NumPy's do not."""
    dtype = getattr(column.dtype, "categories", column).dtype
    dtype = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    is_narrow = getattr(dtype, "kind", "") == "f" and dtype.itemsize < 8
    cells: Iterable[Any] = column.to_numpy(dtype, na_value=float("nan")) if is_narrow else column
    return cells
