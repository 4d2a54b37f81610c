"""From the tables of pyarrow, polars, DuckDB and whatever else has an Arrow stream."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.errors import InvalidInput
from reasoner.extras import require
from reasoner.formats.options import ReadOptions
from reasoner.interchange.tables import base_of_table
from reasoner.knowledge import KnowledgeBase


def from_arrow(
    table: Any,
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
    """A base from a table of facts, an event log or a task list that has `__arrow_c_stream__`.

    It is read as `from_pandas` reads a frame. An error names its row by its number from 0.

    >>> import pyarrow as pa
    >>> kb = from_arrow(pa.table({"a": ["p", "q"], "b": ["q", "r"], "min": [2, 3]}))
    >>> print(kb.distance("p", "r"))
    [5, inf)
    """
    if not hasattr(table, "__arrow_c_stream__"):
        raise InvalidInput(f"expected a table with an Arrow stream, not a {type(table).__name__}")
    pyarrow = require("pyarrow", "parquet")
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
    from reasoner.formats.tables.columnar.arrow import table_of

    try:
        arrow = pyarrow.RecordBatchReader.from_stream(table).read_all()
    except (pyarrow.ArrowException, OSError) as error:
        raise InvalidInput(f"the Arrow stream gives no table: {str(error)[:200]!r}") from error
    kb = KnowledgeBase(tolerant=tolerant, prefer=prefer, calendar=options.calendar_in_force)
    if not arrow.num_columns:
        return kb
    return base_of_table(kb, table_of(arrow, None), options, range(arrow.num_rows))
