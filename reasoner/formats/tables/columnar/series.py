"""The series of a pandas frame as columns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from reasoner.formats.tables.columnar.arrays import parts
from reasoner.formats.tables.columnar.cell_columns import CellColumn, CellColumns, TextColumnBuilder
from reasoner.formats.tables.grid import clean


def columns_of(
    series: Sequence[Any], length: int, cells_of: Callable[[Any], Iterable[Any]]
) -> CellColumns:
    """`cells_of` gives the cells of a series that has no faster way."""
    columns = [_typed(pd.Series(one)) or CellColumn.of(map(clean, cells_of(one))) for one in series]
    return CellColumns(np.arange(1, length + 1, dtype=np.int32), columns)


def _typed(series: Any) -> CellColumn | None:
    dtype = series.dtype
    if dtype.kind == "M" and not isinstance(dtype, pd.ArrowDtype):
        zone = series.dt.tz

        def timestamps(moments: NDArray[Any]) -> list[Any]:
            found = pd.DatetimeIndex(moments)
            return list(found if zone is None else found.tz_localize("UTC").tz_convert(zone))

        moments = (series if zone is None else series.dt.tz_convert(None)).to_numpy()
        return CellColumn.typed(moments, np.isnat(moments), timestamps, zone is not None)
    if dtype.kind == "i" or dtype == np.float64:
        numbers = series.to_numpy(np.int64 if dtype.kind == "i" else np.float64, na_value=0)
        return CellColumn.typed(numbers, series.isna().to_numpy(), np.ndarray.tolist)
    if isinstance(dtype, pd.StringDtype):
        builder = TextColumnBuilder()
        for part in parts(len(series)):
            builder.add(series.iloc[part].fillna("").tolist())
        return builder.column()
    return None
