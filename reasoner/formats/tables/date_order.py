"""Dates such as `03/04/26`, whose order and century the whole table or an option must settle."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from functools import lru_cache

from reasoner.errors import InvalidInput

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = rf"(?:({'|'.join(_WEEKDAYS)})[a-z]*\.?,? )?"
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_IN_NUMBERS = re.compile(
    rf"{_WEEKDAY}([0-9]{{1,2}})([/.-]|\. )([0-9]{{1,2}})\3([0-9]{{4}}|[0-9]{{2}})(?![0-9])", re.I
)
_MONTH_SECOND = re.compile(
    rf"{_WEEKDAY}([0-9]{{1,2}})([/. -]|\. |)({_MONTH})\.?[/ -]?'?([0-9]{{2}})"
    r"(?![0-9]|:[0-9]{2}(?!:[0-9]{2}:)| ?[ap]\.?m)",  # `3 Apr 10:30` has no year
    re.I,
)
_MONTH_FIRST = re.compile(
    rf"{_WEEKDAY}({_MONTH})\.?([/ -])([0-9]{{1,2}})(?:,? '?|[/-])([0-9]{{2}})(?![0-9:]| ?[ap]\.?m)",
    re.I,
)
_FIRST = {"dmy": "day", "mdy": "month", "ymd": "year"}
_LONGEST_MONTH = 31
_LAST_LIKELY_YEAR = 26  # fixed, so that a file means the same whenever it is read
_FIRST_OF_LAST_CENTURY = 69  # as in POSIX


def _match(cell: str) -> re.Match[str] | None:
    return _IN_NUMBERS.match(cell) or _MONTH_SECOND.match(cell) or _MONTH_FIRST.match(cell)


@lru_cache(maxsize=1 << 12)
def _days_meant(parts: tuple[str, ...]) -> dict[str, date]:
    """The day in each order that gives one. A weekday may rule one out, or pick the century."""
    weekday, first, _, second, last = parts
    readings = {"dmy": (last, second, first), "mdy": (last, first, second)}
    if len(first) == len(last) == 2:
        readings["ymd"] = first, second, last
    found: dict[str, date] = {}
    for order, (year, month, day) in readings.items():
        with suppress(ValueError):
            number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
            centuries = (1900, 2000) if int(year) >= _FIRST_OF_LAST_CENTURY else (2000, 1900)
            for century in centuries if len(year) == 2 else (0,):
                meant = date(century + int(year), number, int(day))
                if weekday.lower() in ("", _WEEKDAYS[meant.weekday()]):
                    found[order] = meant
                    break
    return found


def both_days(cell: object) -> dict[str, date]:
    """What a date in numbers means with the day first and with the month first, if anything."""
    match = _IN_NUMBERS.match(cell) if type(cell) is str else None
    days = _days_meant(match.groups("")) if match else {}
    return {order: day for order, day in days.items() if order != "ymd"}


class DateOrder:
    """`survey` is shown every date first, as one `13/04/2026` settles how all are written."""

    def __init__(self, given: str | None) -> None:
        # A named month says nothing on how dates in numbers are written, so each has its own.
        self._in_numbers, self._named = _Evidence(given, True), _Evidence(given, False)
        self._has_short_year = False

    def _evidence(self, match: re.Match[str]) -> _Evidence:
        return self._in_numbers if match.re is _IN_NUMBERS else self._named

    def survey(self, cell: str) -> bool:
        """Look at a cell. False if it is no such date."""
        match = _match(cell)
        if not match or not (days := _days_meant(match.groups(""))):
            return False
        self._has_short_year |= len(match[5]) == 2 and not match[1]
        if match.re is not _MONTH_FIRST:
            self._evidence(match).add(cell, match, days)
        return True

    def notes(self) -> Iterator[str]:
        """Clauses on what is assumed."""
        yield from self._in_numbers.notes()
        if self._named.orders() == ["ymd"]:
            yield from self._named.notes()
        if self._has_short_year:
            yield "years 69 to 99 are 19xx, and 00 to 68 are 20xx"

    def in_full(self, cell: str) -> str:
        """The cell, with such a date written as year-month-day."""
        match = _match(cell)
        if not match:
            return cell
        days = _days_meant(match.groups(""))
        if not days:
            fault = "has that weekday" if match[1] else "gives a day of the calendar"
            raise InvalidInput(f"{cell[:60]!r} is not a date: no order of its parts {fault}")
        evidence = self._evidence(match)
        orders = ["mdy"] if match.re is _MONTH_FIRST else evidence.orders()
        meant = {days.get(order) for order in orders}
        if len(meant) == 1 and None not in meant:
            return f"{meant.pop()}{cell[match.end() :]}"
        if len(meant) > 1 and None not in meant:
            choices = " or ".join(f"{order} for {days[order]}" for order in orders)
            way = f"choose with --date-order (in Python date_order=): {choices}"
        elif evidence.may_begin_with_years:
            way = (
                "if the table's dates begin with the year, use --date-order ymd; else one is no day"
            )
        else:
            way = "the table has dates in two orders; write year-month-day, as in 2026-04-03"
        raise InvalidInput(f"the date {cell[:60]!r} is ambiguous; {way}")


class _Evidence:
    """The orders that suit all dates of one spelling."""

    def __init__(self, given: str | None, is_in_numbers: bool) -> None:
        self._given, self._possible, self._is_in_numbers = given, list(_FIRST), is_in_numbers
        self._against: dict[str, str] = {}  # the first cell that rules out each order
        self._firsts: set[int] = set()
        self._lasts: set[int] = set()

    def add(self, cell: str, match: re.Match[str], days: dict[str, date]) -> None:
        self._firsts.add(int(match[2]))
        self._lasts.add(int(match[5]))
        for order in self._possible:
            if order not in days:
                self._against[order] = cell
                self._possible = [other for other in self._possible if other != order]

    @property
    def may_begin_with_years(self) -> bool:
        return self._possible == ["ymd"]

    def orders(self) -> list[str]:
        """One if it is settled, and none if the dates disagree."""
        possible = self._possible
        if self._given is not None and (self._given in possible or not possible):
            return [self._given]
        if self.may_begin_with_years and max(self._firsts) <= _LONGEST_MONTH:
            return []  # one slip such as 31/02/26 must not turn every date around
        # A short year seldom comes first. It is in question if the last part varies as days do.
        if len(possible) > 1 and len(self._lasts) <= len(self._firsts):
            return [order for order in possible if order != "ymd" or self._is_like_a_year_first()]
        return possible

    def _is_like_a_year_first(self) -> bool:
        """As in `17/06/09`: neither end varies, and the first is the more recent as a year."""
        is_one_date = self._is_in_numbers and len(self._firsts) == 1
        return is_one_date and max(self._lasts) < max(self._firsts) <= _LAST_LIKELY_YEAR

    def notes(self) -> Iterator[str]:
        orders = self.orders()
        if len(orders) != 1 or not self._firsts:
            return
        (order,) = orders
        clause = f"dates have the {_FIRST[order]} first"
        if order == self._given:
            yield f"{clause}, as --date-order says"
            return
        witness = self._against["mdy" if order == "dmy" else "dmy"]
        clause += f", as {witness[:40]!r} shows"
        if self._given is not None:
            clause += f" against --date-order {self._given}"
        elif order != "ymd" and "ymd" in self._possible:
            clause += " (if that is the year, use --date-order ymd)"
        yield clause
