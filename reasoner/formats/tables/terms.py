"""What stands on either side of a relation in a table: a name, a period or a time."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable
from contextlib import suppress
from datetime import date, timedelta
from numbers import Real
from typing import Any

from reasoner.algebra.dates import parse_date
from reasoner.algebra.ranges import Ranges, between
from reasoner.algebra.relation import Relation
from reasoner.algebra.values import TimeLike
from reasoner.errors import InvalidInput
from reasoner.facts.names import Endpoint, quoted
from reasoner.facts.periods import Period, period
from reasoner.formats import cells
from reasoner.language.dates import DATE
from reasoner.language.parser import read_term
from reasoner.language.scanner import PERIOD

_LONGEST_DATE = 200  # characters
_YEAR = re.compile("[0-9]{4}")
_MONTH_OR_WEEK = re.compile(r"[0-9]{4}-(?:0[1-9]|1[0-2]|w[0-9]{2})", re.IGNORECASE)
_NAMED_MONTH = re.compile(r"[a-z]{3,9}\.?,? [0-9]{4}", re.IGNORECASE)
_NO_CLEAR_DATE = re.compile(
    r"(?:[a-z]{3,9},? )?[0-9]{1,2}([/.-])[0-9]{1,2}\1[0-9]{4}(?: [0-9]{1,2}:.*)?"
    r"|[0-9]{1,2}/[0-9]{1,2}/[0-9]{2}|[-+][0-9]{4,}-[0-9]{2}-[0-9]{2}",
    re.IGNORECASE,
)
_LIKE_AN_AMOUNT = re.compile(r"[-+\[]?\.?[0-9]|pt?[0-9]", re.IGNORECASE)


def name_in(cell: Any) -> Hashable:
    """A name or an endpoint, whatever else the cell may look like."""
    if isinstance(cell, str):
        return cells.read_name(cell)
    # A frame turns a column of integers into NumPy's, or into floats if one is missing.
    is_whole = hasattr(cell, "__index__") or (isinstance(cell, float) and cell.is_integer())
    name: Hashable = int(cell) if is_whole else cell
    return name


def term_in(cell: Any, is_declared: Callable[[Hashable], object]) -> Hashable:
    """A name, a period, or an endpoint of either. A date is a name only if quoted or declared."""
    term = name_in(cell)
    whole = term.interval if isinstance(term, Endpoint) else term
    if isinstance(whole, date) and not is_declared(whole):
        return period(whole)
    if hasattr(cell, "freqstr") and hasattr(cell, "start_time"):  # a period of pandas
        is_ours = cell.freqstr in ("M", "D", "Y-DEC", "A-DEC")
        return period(str(cell)) if is_ours else period(cell.start_time, (cell + 1).start_time)
    if not isinstance(whole, str) or not isinstance(cell, str) or cell.startswith('"'):
        return term
    if not (_YEAR.search(whole) or "/" in whole or PERIOD.match(whole)) or is_declared(whole):
        return term
    try:
        found = _period_in(whole)
    except InvalidInput as error:
        raise type(error)(f"{error.message}; if it is a name, write {quoted(whole[:60])}") from None
    if found is None:
        return term
    return Endpoint(found, term.side) if isinstance(term, Endpoint) else found


def _period_in(text: str) -> Hashable:
    if PERIOD.match(text):
        return read_term(text)
    if len(text) > _LONGEST_DATE:
        return None
    if any(form.fullmatch(text) for form in (DATE, _MONTH_OR_WEEK, _NO_CLEAR_DATE)):
        return period(text)
    if cells.MONTH_WITH_SLASH.fullmatch(text):
        first, second = sorted(text.split("/"), key=len)
        raise InvalidInput(f"{text!r} looks like a month; write that as {second}-{first:0>2}")
    with suppress(InvalidInput):  # a name may well begin with a date
        if _NAMED_MONTH.fullmatch(text) and parse_date(f"1 {text.lower()}", text):
            return period(period(f"1 {text}").first[:7])
        if parse_date(" ".join(text.lower().split()), text):
            return period(text)
    return None


def time_in(cell: Any, term: Hashable, delimiter: str, *, dates: bool) -> TimeLike | None:
    """The number or duration that a cell spells, or with `dates` the start of its day."""
    if isinstance(term, Period):
        is_date = not PERIOD.match(str(cell)) and len(term.first) >= len("2026-04-03")
        return term.first if dates and is_date else None
    if isinstance(cell, str):
        if isinstance(term, str | int) and _LIKE_AN_AMOUNT.match(cell):
            with suppress(InvalidInput):
                return cells.read_time(cell, delimiter)
        return None
    return cell if isinstance(cell, Real | timedelta) else None  # type: ignore[return-value]


def times_that_are(relation: Relation, time: TimeLike) -> Ranges:
    """The times of a point that stands in the relation to a time."""
    ways = {
        "before": ~between(time, None),
        "equals": between(time, time),
        "after": ~between(None, time),
    }
    allowed = Ranges("{}")
    for name in Relation(relation, ("point", "point")):
        allowed |= ways[name]
    return allowed
