"""Exact times in arrays, and shortcuts to them from the commonest sorts of cell.

A shortcut reads a cell as `TimeCells` would, or leaves it unread.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reasoner.algebra.dates import FIRST_SECOND, PAST_LAST_SECOND
from reasoner.algebra.durations import DAY
from reasoner.algebra.ranges import Ranges, spans_of, unit_of
from reasoner.algebra.spans import only
from reasoner.algebra.values import Unit
from reasoner.formats.tables.columnar.arrays import Texts, bytes_of, distinct, parts, shapes_of
from reasoner.formats.tables.columnar.cell_columns import CellColumn
from reasoner.store.columns import Integers

UNITS = (None, *Unit)
UNREAD, NUMBER, DURATION, NAIVE, AWARE = range(len(UNITS))
BILLION = 10**9
LARGEST = 2**62 - BILLION  # so that the difference of two times has 64 bits
_LONGEST = 40  # bytes, of a cell that has a shortcut
_ISO = re.compile(
    rb"0000-00-00[T ]00:00(?::(?P<second>00)(?:\.(?P<fraction>0{1,9}))?)?"
    rb"(?P<zone>Z| UTC|(?P<sign>[-+])(?P<hours>00)(?::?(?P<minutes>00))?)?"
)
_DECIMAL = re.compile(rb"(?P<whole>0{1,18})(?:\.(?P<fraction>0{1,9}))?")
_TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": BILLION}


class ExactTimes(NamedTuple):
    """Each time is `whole + billionths / BILLION`, in `UNITS[unit]`.

    The unit is `UNREAD` for whatever is not one such time. A plain 0 counts as a number.
    """

    wholes: Integers
    billionths: Integers
    units: Integers

    @staticmethod
    def unread(count: int) -> ExactTimes:
        """So many, of which none is read."""
        return ExactTimes(
            np.zeros(count, np.int64), np.zeros(count, np.int32), np.zeros(count, np.int8)
        )

    @staticmethod
    def of(times: Iterable[Ranges | None]) -> ExactTimes:
        """What has been read one by one."""
        found: NDArray[Any] = np.fromiter(map(_as_numbers, times), np.dtype((np.int64, 3)))
        return ExactTimes(found[:, 0], found[:, 1].astype(np.int32), found[:, 2].astype(np.int8))

    def at(self, places: Any) -> ExactTimes:
        """Those in some places."""
        return ExactTimes(*(array[places] for array in self))

    def in_rows(self, codes: Integers) -> ExactTimes:
        """The time for each code, unread where that is `ABSENT`."""
        return ExactTimes(*(np.append(array, array.dtype.type(0))[codes] for array in self))

    def put(self, places: Any, times: ExactTimes) -> None:
        """Replace those in some places."""
        for array, given in zip(self, times, strict=True):
            array[places] = given

    def fill(self, times: ExactTimes) -> None:
        """Replace those that are unread by the ones in the same places."""
        is_unread = self.units == UNREAD
        self.put(is_unread, times.at(is_unread))


def _as_numbers(time: Ranges | None) -> tuple[int, int, int]:
    if time is not None and (spans := spans_of(time)):
        value = spans[0][0][0]
        if not isinstance(value, float) and spans == only(value) and -LARGEST < value < LARGEST:
            billionths, rest = divmod(value.numerator * BILLION, value.denominator)
            if not rest:
                return *divmod(billionths, BILLION), UNITS.index(unit_of(time) or Unit.NUMBER)
    return 0, 0, UNREAD


def by_shortcut(column: CellColumn, delimiter: str) -> ExactTimes:
    """The time for each code of a column. No cell that it reads tells how others are written."""
    values, times = column.values, ExactTimes.unread(len(column.values))
    for part in parts(len(values)):
        match values.dtype.kind:
            case "S":
                times.put(part, _of_texts(values[part], has_points=delimiter != ";"))
            case "O":  # as texts are where one of them is very long
                short = [cell if _may_have_shortcut(cell) else "" for cell in values[part]]
                times.put(part, _of_texts(np.array(short, np.bytes_), has_points=delimiter != ";"))
            case "i":
                times.put(part, _of_numbers(values[part], 1))
            case "f":
                times.put(part, _of_floats(values[part]))
            case "M":
                times.put(part, _of_datetimes(values[part], AWARE if column.is_utc else NAIVE))
    return times


def since_1970(times: ExactTimes, per_second: int) -> ExactTimes:
    """The times, with each number as an instant that counts so many ticks a second."""
    wholes, ticks = np.divmod(times.wholes, per_second)
    billionths, rest = np.divmod(ticks * BILLION + times.billionths, per_second)
    instants = wholes, billionths, (is_in_calendar(wholes) & (rest == 0)) * AWARE
    pairs = zip(instants, times, strict=True)
    return ExactTimes(*(np.where(times.units == NUMBER, *p).astype(p[1].dtype) for p in pairs))


def _may_have_shortcut(cell: object) -> bool:
    return type(cell) is str and len(cell) <= _LONGEST and cell.isascii() and "\0" not in cell


def _of_numbers(counts: Integers, per_whole: int) -> ExactTimes:
    wholes, rest = np.divmod(counts, per_whole)
    is_read = (wholes > -LARGEST) & (wholes < LARGEST)
    return ExactTimes(wholes, rest * (BILLION // per_whole), is_read * NUMBER)


def _of_floats(values: NDArray[np.float64]) -> ExactTimes:
    """A float stands for its shortest decimal, and no two decimals of 15 digits share a float."""
    times = ExactTimes.unread(len(values))
    for per_whole in _TICKS.values():
        places = np.flatnonzero(np.abs(values) < 1e15 / per_whole)
        counts = np.rint(values[places] * per_whole)
        is_same = counts / per_whole == values[places]
        times.put(places[is_same], _of_numbers(counts[is_same].astype(np.int64), per_whole))
    return times


def _of_datetimes(values: NDArray[Any], unit: int) -> ExactTimes:
    times = _of_numbers(values.view(np.int64), _TICKS[np.datetime_data(values.dtype)[0]])
    return times._replace(units=is_in_calendar(times.wholes) * unit)


def is_in_calendar(seconds: Integers) -> NDArray[np.bool_]:
    """Whether each is a date in every time zone."""
    return (seconds > FIRST_SECOND + 2 * DAY) & (seconds < PAST_LAST_SECOND - 2 * DAY)


def _of_texts(texts: Texts, *, has_points: bool) -> ExactTimes:
    """Texts of one shape have their digits in the same places, so one match serves them all."""
    times, shapes = ExactTimes.unread(len(texts)), shapes_of(texts)
    codes, examples = distinct(shapes)
    for code, shape in enumerate(shapes[examples].tolist()):
        found = _ISO.fullmatch(shape) or _DECIMAL.fullmatch(shape)
        if found and (found.re is _ISO or has_points or not found["fraction"]):
            places = np.flatnonzero(codes == code)
            read = _of_dates if found.re is _ISO else _of_decimals
            times.put(places, read(bytes_of(texts)[places], found))
    return times


def _number(digits: NDArray[np.uint8], start: int, stop: int) -> Integers:
    number = np.zeros(len(digits), np.int64)
    for place in range(start, stop):
        number = number * 10 + (digits[:, place] - ord("0"))
    return number


def _billionths(digits: NDArray[np.uint8], shape: re.Match[bytes]) -> Integers:
    start, stop = shape.span("fraction")
    found: Integers = _number(digits, start, stop) * 10 ** (9 - (stop - start))
    return found


def _of_decimals(digits: NDArray[np.uint8], shape: re.Match[bytes]) -> ExactTimes:
    wholes, billionths = _number(digits, *shape.span("whole")), _billionths(digits, shape)
    return ExactTimes(wholes, billionths, np.full(len(wholes), NUMBER))


def _of_dates(digits: NDArray[np.uint8], shape: re.Match[bytes]) -> ExactTimes:
    year = _number(digits, 0, 4)
    month, day, hour, minute = (_number(digits, place, place + 2) for place in (5, 8, 11, 14))
    second, hours, minutes = (
        _number(digits, *shape.span(part)) for part in ("second", "hours", "minutes")
    )
    months = (year - 1970) * 12 + month - 1
    first_day, next_month = (
        (months + later).astype("M8[M]").astype("M8[D]").view(np.int64) for later in (0, 1)
    )
    offset = (hours * 3600 + minutes * 60) * (-1 if shape["sign"] == b"-" else 1)
    seconds = (first_day + day - 1) * DAY + hour * 3600 + minute * 60 + second - offset
    is_read = (month >= 1) & (month <= 12) & (day >= 1) & (day <= next_month - first_day)
    is_read &= (hour < 24) & (minute < 60) & (second < 60) & (hours < 24) & (minutes < 60)
    is_read &= is_in_calendar(seconds)
    unit = AWARE if shape["zone"] else NAIVE
    return ExactTimes(seconds, _billionths(digits, shape), is_read * unit)
