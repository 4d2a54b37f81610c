"""The times and lengths in the cells of an event log or a task list."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import lru_cache
from typing import Any

from reasoner.algebra.dates import FIRST_SECOND, PAST_LAST_SECOND, parse_time_of_day
from reasoner.algebra.durations import DAY, SECONDS_IN, seconds_of
from reasoner.algebra.exact import Exact, parse_number, simplest
from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.values import Unit, read_value
from reasoner.algebra.work_calendar import TEXT_CALENDAR, day_and_week
from reasoner.errors import InvalidInput
from reasoner.formats import cells
from reasoner.formats.events import exactly, is_one_time
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.tables.date_order import DateOrder

_UNKNOWN = {"-", "--", "\N{EN DASH}", "\N{EM DASH}", "?", "n/a", "na", "none", "null", "nan", "nat"}
_UNKNOWN |= {"tbd", "tba", "tbc", "unknown", "ongoing"}
TICKS_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6}
_ELAPSED = re.compile(
    r"(?:([0-9]{1,9}) days?,? )?([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]{1,9})?))?"
)
_PROJECT_MARKS = re.compile(r"\?$|(?<=[0-9 ])e(?=(?:d|days?|h|hrs?|w|wks?|mins?)\??$)")
# The days since 1900 of a spreadsheet, in our times; and a date without its hyphens.
_DATE_AS_NUMBER = re.compile(r"[345][0-9]{4}(?:[.,][0-9]+)?|(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]")
_SINCE_1970 = re.compile(r"([12][0-9]{9}|[3-9][0-9]{8})((?:[0-9]{3}){0,2})(?:[.,][0-9]+)?")
# As C and Java print dates: `Mon Apr 6 09:00:00 UTC 2026`.
_YEAR_AFTER_CLOCK = re.compile(
    r"((?:[A-Za-z]{3} )?[A-Za-z]{3}) {1,2}([0-9]{1,2}) ([0-9]{2}:[0-9:.]+(?: [^ ]+)?) ([0-9]{4})"
)
# As databases do: `2026-04-06-09.00.00`, `06-APR-26 09.00.00 AM`.
_DOTTED_CLOCK = re.compile(r"(?<=[0-9]{2})[- ]([0-9]{2})\.([0-9]{2})\.([0-9]{2})(?![0-9])")
_OTHER_ERA = re.compile(
    r"(?:^(?=.{4}[-/.][0-9]+[-/.])|^\w+[-/. ]\w+[-/. ])(1[34][0-9]{2}|25[0-9]{2})(?![0-9])"
)
_HAS_DAY = re.compile(r"\w[-/. ]\w+[-/., ]+\w")
_HAS_CLOCK = re.compile(rf":|{_DOTTED_CLOCK.pattern}|[0-9]t[0-9]|[0-9] ?[ap]\.?m\b", re.IGNORECASE)


def is_unknown(cell: Any) -> bool:
    """Whether a cell is empty, or says that it is."""
    return cell is None or (type(cell) is str and len(cell) < 8 and cell.lower() in _UNKNOWN)


class TimeCells:
    """`survey` is shown every time first, as one `13/04/2026` settles how all are written."""

    def __init__(self, delimiter: str, options: ReadOptions = PLAIN) -> None:
        self.epoch = options.epoch
        self._delimiter = delimiter
        self._length_of_text = lru_cache(1 << 10)(self._length)  # a plan repeats a few
        self._order, self._first = DateOrder(options.date_order), ""
        self._has_bare_clock = self._has_bare_day = False

    @staticmethod
    def surveying(delimiter: str, options: ReadOptions, dates: Iterable[Any]) -> TimeCells:
        """One that has been shown some dates."""
        times = TimeCells(delimiter, options)
        for cell in dates:
            times.survey(cell, has_day=False, has_clock=False)
        return times

    def survey(self, cell: Any, has_day: bool, has_clock: bool) -> None:
        """Look at a cell, for which another column may give the day or the time of day."""
        if not self._first and cell is not None:
            self._first = str(cell)
        if type(cell) is not str:
            self._has_bare_clock |= isinstance(cell, time) and not has_day
            self._has_bare_day |= type(cell) is date and not has_clock
        elif len(cell) < 16 or cell[4] != "-" or not cell[:4].isdigit():
            if not self._order.survey(cell) and not has_day and ":" in cell[:3]:
                self._has_bare_clock = True
            is_day = len(cell) > 7 and not cell.replace(".", "", 1).isdigit() and ":" not in cell
            is_day = is_day and not _DOTTED_CLOCK.search(cell)
            self._has_bare_day |= is_day and not has_clock

    def notes(self) -> Iterator[str]:
        """Clauses on what is assumed."""
        yield from self._order.notes()
        if self.epoch:
            yield f"numbers count {self.epoch} since 1970, UTC"
        elif count := _SINCE_1970.fullmatch(self._first):
            epoch = list(TICKS_A_SECOND)[len(count[2]) // 3]
            yield (
                f"{self._first[:40]} is a plain number; if it counts from 1970, use "
                f"--epoch {epoch} (in Python epoch={epoch!r})"
            )
        elif _DATE_AS_NUMBER.fullmatch(self._first):
            yield f"{self._first[:40]} is a plain number, and a date would be written 2026-04-03"
        if year := _OTHER_ERA.search(self._first):
            era = "Persian or Islamic" if year[1] < "2" else "Buddhist"
            yield f"the year {year[1]} is read as Gregorian; if it is {era}, convert the dates"
        if self._has_bare_day:
            yield "a date alone is the midnight that begins it"
        if self._has_bare_clock:
            yield "a time of day alone counts from midnight"

    def time(self, cell: Any, unit: str | None) -> Ranges | None:
        """The time in a cell. `unit` is what its heading gives."""
        if type(cell) is str and len(cell) > 9 and cell[4] == "-" == cell[7] and not unit:
            is_iso = cell[:4].isdigit() and cell[13:14] != "."
            return _single(cell if is_iso else self._in_full(cell))
        if is_unknown(cell):
            return None
        if (since_midnight := self.time_of_day(cell)) is not None:
            return exactly(since_midnight, Unit.DURATION)
        value = self._value(self._in_full(cell) if isinstance(cell, str) else cell)
        if self.epoch and unit_of(value) in (None, Unit.NUMBER):
            return _since_1970(value, self.epoch)
        return _in_unit(value, unit)

    def _in_full(self, cell: str) -> str:
        if match := _YEAR_AFTER_CLOCK.fullmatch(cell):
            return match.expand(r"\1 \2 \4 \3")
        return self._order.in_full(_DOTTED_CLOCK.sub(r" \1:\2:\3", cell, count=1))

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
            is_count = self.epoch and kind is Unit.AWARE and not _HAS_DAY.search(str(day))
            if is_count or isinstance(day, datetime) or _HAS_CLOCK.search(str(day)):
                return dated
            return from_spans((((midnight, 0), (midnight + DAY, 0), None),), kind)
        if (since_midnight := self.time_of_day(clock)) is not None:
            return exactly(midnight + since_midnight, kind)
        if self.is_clock(clock):  # with a time zone
            return _single(f"{str(exactly(midnight, Unit.NAIVE))[:10]} {clock}")
        other = self.time(clock, unit)
        if other is None or unit_of(other) in (Unit.NAIVE, Unit.AWARE):
            return other
        length = spans_of(other)[0][0][0] if is_one_time(other) else None
        if unit_of(other) is Unit.NUMBER or length is None or isinstance(length, float):
            raise InvalidInput(f"{str(clock)[:60]!r} beside it is not a time of day such as 09:30")
        return exactly(midnight + length, kind)

    def is_clock(self, cell: Any) -> bool:
        """Whether the cell holds a time of day, perhaps with a time zone, and no date."""
        return ":" in str(cell)[:3] or self.time_of_day(cell) is not None

    @staticmethod
    def time_of_day(cell: Any) -> Exact | None:
        """The seconds since midnight, if the cell holds a time of day and no date."""
        if isinstance(cell, timedelta):
            return seconds_of(cell)
        if isinstance(cell, time):
            cell = cell.isoformat()
        elif isinstance(cell, str) and cell.startswith("0 days "):  # as pandas writes a timedelta
            cell = cell.removeprefix("0 days ")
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


def _since_1970(counts: Ranges, epoch: str) -> Ranges:
    def seconds(count: Any) -> Any:
        if isinstance(count, float):
            return count
        found = simplest(Fraction(count, TICKS_A_SECOND[epoch]))
        if not FIRST_SECOND <= found < PAST_LAST_SECOND:
            raise InvalidInput(
                f"{str(counts)[:60]} {epoch} since 1970 is outside the years 1 to 9999; is --epoch "
                "(in Python epoch=) the right unit?"
            )
        return found

    spans: list[Any] = []
    for *cuts, pattern in spans_of(counts):
        if pattern is not None:
            raise InvalidInput("write a range with a step in dates, and not in counts since 1970")
        spans.append((*((seconds(count), side) for count, side in cuts), None))
    return from_spans(tuple(spans), Unit.AWARE)


def _in_unit(ranges: Ranges, unit: str | None) -> Ranges:
    if unit == "utc":
        return from_spans(spans_of(ranges), Unit.AWARE) if unit_of(ranges) is Unit.NAIVE else ranges
    if unit is None or unit_of(ranges) not in (None, Unit.NUMBER):
        return ranges
    scaled: list[Any] = []
    size = SECONDS_IN[unit]
    size = size if size < DAY else day_and_week(TEXT_CALENDAR.get())[size > DAY]
    for *cuts, pattern in spans_of(ranges):
        if pattern is not None:
            raise InvalidInput(f"write the unit {unit!r} after each number of a range with a step")
        values = ((value * size, side) for value, side in cuts)
        scaled.append((*((v if isinstance(v, float) else simplest(v), s) for v, s in values), None))
    return from_spans(tuple(scaled), Unit.DURATION)
