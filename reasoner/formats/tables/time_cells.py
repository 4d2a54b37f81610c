"""The times and lengths in the cells of an event log or a task list."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from functools import lru_cache
from typing import Any

from reasoner.algebra.dates import parse_time_of_day
from reasoner.algebra.durations import DAY, SECONDS_IN
from reasoner.algebra.exact import Exact, parse_number, simplest
from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.values import Unit, read_value
from reasoner.errors import InvalidInput
from reasoner.formats import cells
from reasoner.formats.events import exactly

_UNKNOWN = {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "?", "n/a", "na", "none", "null", "nan", "nat"}
_UNKNOWN |= {"tbd", "unknown", "ongoing"}
_YEAR_LAST = re.compile(
    r"(?:([a-z]{3})[a-z]*\.?,? )?([0-9]{1,2})([/.-])([0-9]{1,2})\3([0-9]{4}|[0-9]{2})(?![0-9])",
    re.IGNORECASE,
)
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_ELAPSED = re.compile(
    r"(?:([0-9]{1,9}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?"
)
_PROJECT_MARKS = re.compile(r"\?$|(?<=[0-9 ])e(?=(?:d|days?|h|hrs?|w|wks?|mins?)\??$)")
# The days since 1900 of a spreadsheet, in our times; and a date without its hyphens.
_DATE_AS_NUMBER = re.compile(r"[345][0-9]{4}(?:[.,][0-9]+)?|(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]")
_HAS_CLOCK = re.compile(r":|[0-9]t[0-9]|[0-9] ?[ap]\.?m\b", re.IGNORECASE)


def is_unknown(cell: Any) -> bool:
    """Whether a cell is empty, or says that it is."""
    return cell is None or (type(cell) is str and len(cell) < 8 and cell.lower() in _UNKNOWN)


@lru_cache(maxsize=1 << 12)
def _days_meant(parts: tuple[str, ...]) -> dict[str, date]:
    """The day that `03/04/2026` is in each order. A weekday may rule one out."""
    weekday, first, _, second, year = parts
    found: dict[str, date] = {}
    if len(year) == 2 and not weekday:  # which alone would vouch for the century
        return found
    for order, (day, month) in {"day": (first, second), "month": (second, first)}.items():
        with suppress(ValueError):
            meant = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
            if weekday.lower() in ("", _WEEKDAYS[meant.weekday()]):
                found[order] = meant
    return found


class TimeCells:
    """`survey` is shown every time first, as one `13/04/2026` settles how all are written."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._length_of_text = lru_cache(1 << 10)(self._length)  # a plan repeats a few
        self._orders = {"day", "month"}  # which may come first
        self._witness = self._first = ""
        self._has_bare_clock = self._has_bare_day = False

    def survey(self, cell: Any, has_day: bool, has_clock: bool) -> None:
        """Look at a cell, for which another column may give the day or the time of day."""
        if not self._first and cell is not None:
            self._first = str(cell)
        if type(cell) is not str:
            self._has_bare_clock |= isinstance(cell, time) and not has_day
            self._has_bare_day |= type(cell) is date and not has_clock
        elif len(cell) < 16 or cell[4] != "-":
            if (match := _YEAR_LAST.match(cell)) and (orders := _days_meant(match.groups(""))):
                self._witness = cell if len(self._orders) > len(orders) else self._witness
                self._orders &= orders.keys()
            elif not has_day and ":" in cell[:3]:
                self._has_bare_clock = True
            is_day = len(cell) > 7 and not cell.replace(".", "", 1).isdigit() and ":" not in cell
            self._has_bare_day |= is_day and not has_clock

    def notes(self) -> Iterator[str]:
        """Clauses on what is assumed."""
        if len(self._orders) == 1:
            yield f"dates have the {min(self._orders)} first, as {self._witness[:40]!r} shows"
        if _DATE_AS_NUMBER.fullmatch(self._first):
            yield f"{self._first[:40]} is a plain number, and a date would be written 2026-04-03"
        if self._has_bare_day:
            yield "a date alone is the midnight that begins it"
        if self._has_bare_clock:
            yield "a time of day alone counts from midnight"

    def time(self, cell: Any, unit: str | None) -> Ranges | None:
        """The time in a cell. `unit` is what its heading gives."""
        if type(cell) is str and len(cell) > 9 and cell[4] == "-" == cell[7] and not unit:
            return _single(cell)
        if is_unknown(cell):
            return None
        if (since_midnight := self.time_of_day(cell)) is not None:
            return exactly(since_midnight, Unit.DURATION)
        if isinstance(cell, str):
            match = _YEAR_LAST.match(cell)
            days = _days_meant(match.groups("")) if match and len(self._orders) == 1 else {}
            if match and days.keys() & self._orders:
                cell = f"{days[min(self._orders)]}{cell[match.end() :]}"
        return _in_unit(self._value(cell), unit)

    def time_on(self, day: Any, clock: Any, unit: str | None) -> Ranges | None:
        """The time that a day and a time of day give. Without the latter, it is the whole day."""
        dated = self.time(day, unit)
        if dated is None:
            return None if self.is_clock(clock) else self.time(clock, unit)
        ((midnight, _), _, _), kind = spans_of(dated)[0], unit_of(dated)
        if kind not in (Unit.NAIVE, Unit.AWARE) or isinstance(midnight, float) or midnight % DAY:
            if is_unknown(clock):
                return dated
            raise InvalidInput(f"{str(day)[:60]!r} is not a day such as 2026-04-03")
        if is_unknown(clock):
            if isinstance(day, datetime) or _HAS_CLOCK.search(str(day)):
                return dated
            return from_spans((((midnight, 0), (midnight + DAY, 0), None),), kind)
        if (since_midnight := self.time_of_day(clock)) is not None:
            return exactly(midnight + since_midnight, kind)
        if self.is_clock(clock):  # with a time zone
            return _single(f"{str(exactly(midnight, Unit.NAIVE))[:10]} {clock}")
        return self.time(clock, unit)

    def is_clock(self, cell: Any) -> bool:
        """Whether the cell holds a time of day, perhaps with a time zone, and no date."""
        return ":" in str(cell)[:3] or self.time_of_day(cell) is not None

    @staticmethod
    def time_of_day(cell: Any) -> Exact | None:
        """The seconds since midnight, if the cell holds a time of day and no date."""
        if isinstance(cell, time):
            cell = cell.isoformat()
        return parse_time_of_day(" ".join(cell.lower().split())) if isinstance(cell, str) else None

    def length(self, cell: Any, unit: str | None) -> Ranges | None:
        """A length of time. `1:30` is hours and minutes, as in a spreadsheet."""
        return (self._length_of_text if type(cell) is str else self._length)(cell, unit)

    def _length(self, cell: Any, unit: str | None) -> Ranges | None:
        if is_unknown(cell):
            return None
        if isinstance(cell, str | time):
            cell = _PROJECT_MARKS.sub("", str(cell))  # which mark estimates and elapsed time
            if match := _ELAPSED.fullmatch(cell):
                amounts = zip(match.groups("0"), (DAY, 3600, 60, 1), strict=True)
                seconds = sum((parse_number(amount) or 0) * size for amount, size in amounts)
                return exactly(simplest(seconds), Unit.DURATION)
        return _in_unit(self._value(cell), unit)

    def _value(self, cell: Any) -> Ranges:
        if not isinstance(cell, str):
            return cell if isinstance(cell, Ranges) else _single(cell)
        if cell[0] in "[(" or "|" in cell:
            return cells.read_ranges(cell, self._delimiter)
        return _single(cell if cell.isdigit() else cells.standard(cell, self._delimiter))


def _single(given: Any) -> Ranges:
    value, unit = read_value(given)
    if isinstance(value, float):
        raise InvalidInput("infinity is not a time; leave the cell empty")
    return exactly(value, unit)


def _in_unit(ranges: Ranges, unit: str | None) -> Ranges:
    if unit == "utc":
        return from_spans(spans_of(ranges), Unit.AWARE) if unit_of(ranges) is Unit.NAIVE else ranges
    if unit is None or unit_of(ranges) not in (None, Unit.NUMBER):
        return ranges
    scaled: list[Any] = []
    for *cuts, pattern in spans_of(ranges):
        if pattern is not None:
            raise InvalidInput(f"write the unit {unit!r} after each number of a range with a step")
        values = ((value * SECONDS_IN[unit], side) for value, side in cuts)
        scaled.append((*((v if isinstance(v, float) else simplest(v), s) for v, s in values), None))
    return from_spans(tuple(scaled), Unit.DURATION)
