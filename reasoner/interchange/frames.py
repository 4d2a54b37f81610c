"""To and from pandas frames."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.errors import InvalidInput
from reasoner.extras import require
from reasoner.formats.options import ReadOptions
from reasoner.formats.tables.grid import Row, Table, clean, indent_of
from reasoner.formats.tables.headings import is_header, layouts
from reasoner.formats.tables.writing import fact_table
from reasoner.interchange.matches import Matches, Wanted, columns_of_matches
from reasoner.interchange.tables import base_of_table
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.timetable import Timetable

if TYPE_CHECKING:
    import pandas as pd

    from reasoner.formats.tables.columnar.cell_columns import CellColumns

_TIMING = ("earliest_start", "latest_start", "earliest_end", "latest_end", "slack", "start", "end")


def to_pandas(
    kb: KnowledgeBase | Timetable, matches: Matches | None = None, *, properties: Wanted = ()
) -> pd.DataFrame:
    """A frame with a row for each variable, property and fact: the text of the CSV format.

    Of `kb.times()`, it has a row for each variable: its bounds and slack as exact values, and all
    its feasible `start` and `end` times as `Ranges`.

    With `matches`, it has a row for each, and a column of names for each placeholder. `properties`
    adds columns such as `x.ward`: a list for all placeholders, or a list for each by its name.
    `start` and `end` give the time if just one is feasible, and else the `Ranges`.

    >>> kb = KnowledgeBase()
    >>> _ = kb.relate("load", "meets", "drive"), kb.window("load", 8, 12, duration=3)
    >>> to_pandas(kb).loc[2, ["op", "a", "relation", "b"]].tolist()
    ['relate', 'load', 'meets', 'drive']
    >>> to_pandas(kb.times()).loc["load", ["earliest_start", "latest_end", "slack"]].tolist()
    [8, 12, 1]
    >>> to_pandas(kb, kb.match("?x meets ?y"), properties={"y": "start"}).loc[0].tolist()
    ['load', 'drive', Ranges('[11, 12]')]
    """
    pandas = require("pandas", None)
    if matches is not None and isinstance(kb, KnowledgeBase):
        return _frame(pandas, columns_of_matches(kb, matches, properties))
    if matches is not None or properties:
        raise InvalidInput("give a base and its matches, as in to_pandas(kb, kb.match(...))")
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
    columns = {heading: [row[place] for row in rows] for place, heading in enumerate(_TIMING)}
    return _frame(pandas, columns, index)


def _frame(pandas: Any, columns: Mapping[str, list[Any]], index: Any = None) -> pd.DataFrame:
    return pandas.DataFrame({key: _series(pandas, cells, index) for key, cells in columns.items()})


def _series(pandas: Any, cells: list[Any], index: Any) -> Any:
    values = pandas.Series(cells, index=index, dtype=object)
    present = [cell for cell in cells if cell is not None]
    kinds = set(map(type, present))
    # Left to itself, pandas turns whole numbers with a gap among them into floats.
    if kinds == {int} and all(abs(cell) < 2**63 for cell in present):
        return values.astype("Int64")
    return values.infer_objects() if kinds <= {datetime, timedelta, float, str, bool} else values


def from_pandas(
    frame: pd.DataFrame,
    *,
    columns: Mapping[str, Hashable] | None = None,
    date_order: str | None = None,
    epoch: str | None = None,
    end_dates: str | None = None,
    open_ends: str = "unknown",
    relation: str | None = None,
    calendar: WorkCalendar | str | None = None,
    capacities: Mapping[str, Any] | None = None,
    tolerant: bool = False,
    prefer: str = "older",
) -> KnowledgeBase:
    """A base from a table of facts, an event log or a task list. Cells may be text or values.

    `columns` says what other headings mean, as in `{"start": "Began"}`. A `FormatWarning` tells
    how a log or a list is read, and of a column that is not. The other options are those of
    `load`.

    >>> import pandas as pd
    >>> kb = from_pandas(pd.DataFrame({"a": ["p", "q"], "b": ["q", "r"], "min": [2, 3]}))
    >>> print(kb.distance("p", "r"))
    [5, inf)
    """
    if not isinstance(frame, require("pandas", None).DataFrame):
        raise InvalidInput(f"expected a pandas DataFrame, not a {type(frame).__name__}")
    for heading in frame.columns[frame.columns.duplicated()]:
        raise InvalidInput(f"the frame has two columns named {heading!r}")
    options = ReadOptions(
        columns=columns,
        date_order=date_order,
        epoch=epoch,
        end_dates=end_dates,
        open_ends=open_ends,
        relation=relation,
        calendar=calendar,
        capacities=capacities,
    )
    kb = KnowledgeBase(tolerant=tolerant, prefer=prefer, calendar=options.calendar_in_force)
    if frame.empty and not len(frame.columns):
        return kb
    return base_of_table(kb, _table_of(frame, options), options, frame.index)


def _table_of(frame: pd.DataFrame, options: ReadOptions) -> Table:
    headings, series = list(frame.columns), [frame[heading] for heading in frame.columns]
    if not is_header(headings, options):  # the names or the times may be the index
        levels = [name for name in frame.index.names if name is not None]
        headings += levels
        series += map(frame.index.get_level_values, levels)

    if any(layout.is_plan for layout in layouts(headings, options.columns)):
        series = list(map(_with_days, series))

    def below() -> Iterator[Row]:
        rows = zip(*(map(clean, _cells(column)) for column in series), strict=True)
        return ((line, list(row)) for line, row in enumerate(rows, 1))

    def by_column(*_: object) -> CellColumns:
        from reasoner.formats.tables.columnar.series import columns_of

        return columns_of(series, len(frame), _cells)

    def indents(index: int) -> dict[int, int]:
        return dict(enumerate(map(indent_of, series[index]), 1)) if index < len(series) else {}

    return Table(headings, None, below, None, size=len(frame), columns=by_column, indents=indents)


def _with_days(column: Any) -> Any:
    """A frame has no type for days, so a column of midnights means days, as its text does."""
    pandas = require("pandas", None)
    moments = pandas.Series(column).infer_objects() if column.dtype.kind in "MO" else column
    if moments.dtype.kind != "M" or pandas.api.types.is_extension_array_dtype(moments.dtype):
        return column
    is_day = moments.isna() | (moments == moments.dt.normalize())
    is_day &= ~((moments.dt.year < 1) | (moments.dt.year > 9999))
    return moments.dt.date if is_day.all() else column


def _cells(column: Any) -> Iterable[Any]:
    """Iterating a column of narrow floats would widen 0.1 to 0.10000000149; NumPy's do not."""
    dtype = getattr(column.dtype, "categories", column).dtype
    dtype = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    is_narrow = getattr(dtype, "kind", "") == "f" and dtype.itemsize < 8
    cells: Iterable[Any] = column.to_numpy(dtype, na_value=float("nan")) if is_narrow else column
    return cells
