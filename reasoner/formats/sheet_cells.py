"""The value of a workbook's cell, which depends on the format that shows it."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any

from reasoner.formats.tables.grid import clean

# The numbers of the East Asian formats, which a file need not define, and a Western one like each.
_LIKE = {**dict.fromkeys([*range(27, 37), *range(50, 59)], 14), 32: 20, 33: 21}
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_DECIMALS = re.compile(r"0\.(0+)")
_LAST_YEAR_OF_CLOCKS = 1904  # a count of hours is kept as a date soon after 1900 or 1904 begins


def know_all_dates(book: Any) -> None:
    """Have the formats that openpyxl takes for plain numbers give dates and times."""
    for index, style in enumerate(book._cell_styles):
        if style.numFmtId in _LIKE:
            style.numFmtId = _LIKE[style.numFmtId]
            book._date_formats.add(index)


def fault_of(cell: Any, formula: Any) -> str | None:
    """Why a cell has no value. `formula` is the same cell as it was typed, if that may differ."""
    if cell.data_type == "e":
        return f"the cell {cell.coordinate} holds the error {cell.value!r}"
    if formula and formula.data_type == "f" and cell.value is None and cell.data_type == "n":
        return (
            f"the formula in {formula.coordinate} has never been worked out; open the workbook "
            "in a spreadsheet and save it"
        )
    return None


def value_of(cell: Any) -> Any:
    """A cell as a row holds it."""
    value = cell.value
    if cell.data_type == "e":
        return None
    if isinstance(value, datetime):
        return _moment(value, cell)
    if isinstance(value, float):
        return _number(value, cell.number_format)
    return plain(value)


def plain(value: Any) -> Any:
    """A value whose text has the line breaks that a workbook writes as `_x000D_`."""
    if isinstance(value, str) and "_x00" in value:
        value = re.sub("\r\n?", "\n", _ESCAPED.sub(lambda code: chr(int(code[1], 16)), value))
    return clean(value)


def _moment(value: datetime, cell: Any) -> Any:
    codes = _codes(cell.number_format)
    if value.year <= _LAST_YEAR_OF_CLOCKS and "h" in codes and not {"d", "y"} & set(codes):
        from openpyxl.utils.datetime import to_excel

        days = to_excel(value, cell.parent.parent.epoch)  # type: ignore[no-untyped-call]
        return timedelta(milliseconds=round(days * 86_400_000))
    return value.date() if value.time() == time() and "h" not in codes else value


@lru_cache(maxsize=1 << 8)
def _codes(number_format: str) -> str:
    return re.sub(r'"[^"]*"|\[[^\]]*\]|\\.', "", number_format).lower()


def _number(value: float, number_format: str) -> float | str:
    value = float(f"{value:.15g}")  # as a spreadsheet shows and compares it: 0.1 + 0.2 is 0.3
    if decimals := _DECIMALS.fullmatch(number_format):
        shown = f"{value:.{len(decimals[1])}f}"
        if shown.endswith("0") and float(shown) == value and not value.is_integer():
            return shown  # the same number, but as an id 1.10 is not 1.1
    return value
