"""The grammar of `cumulative` and `contingent`."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from reasoner.algebra.ranges import spans_of, unit_of
from reasoner.algebra.values import format_value
from reasoner.errors import InvalidInput
from reasoner.facts.cumulative import demands_of
from reasoner.facts.names import end, start
from reasoner.language.dates import DATE
from reasoner.language.facts import FactReader
from reasoner.language.scanner import Scanner, as_time, token

_AMOUNT = token(r"[-+]?\.?[0-9][^\s,]*")
_ISO_DAY = token(r"[0-9]{4}-")
_USAGE = "write `cumulative dig 2, pour 3, paint capacity 4`, with quotes around a name with spaces"


def cumulative(line: Scanner) -> dict[str, Any]:
    """What follows that word."""
    found = demands(line)
    if not line.keyword("capacity"):
        raise line.expected("a comma or `capacity`", _USAGE)
    if not (capacity := line.take(_AMOUNT)):
        raise line.expected("a number after `capacity`")
    return {"demands": found, "capacity": _amount(capacity)}


def demands(line: Scanner) -> dict[Hashable, Any]:
    """`dig 2, pour 3, paint`. A name comes first in each, so it may be `capacity` too."""
    pairs: list[tuple[Hashable, Any]] = []
    while not pairs or line.sign(","):
        # `may 2, 2026` is two members here, and no date.
        name = line.name() if " " in line.peek(DATE) and not line.peek(_ISO_DAY) else line.term()
        pairs.append((name, _amount(line.take(_AMOUNT) or "1")))
    return demands_of(pairs)


def _amount(text: str) -> Any:
    """What is no number stays text, for the base to refuse as an amount."""
    try:
        return as_time(text)
    except InvalidInput:
        return text


def contingent(line: Scanner) -> dict[str, Any]:
    """What follows that word: a gap or a duration, in one closed range."""
    op, given = FactReader(line).fact()
    values = spans_of(given["allowed"]) if op in ("gap", "duration") else ()
    if len(values) == 1:
        (least, is_open), (most, is_closed), pattern = values[0]
        if is_closed and not is_open and pattern is None:
            unit = unit_of(given["allowed"])
            low, high = (as_time(format_value(value, unit)) for value in (least, most))
            p, q = (given["p"], given["q"]) if op == "gap" else (start(given["i"]), end(given["i"]))
            return {"p": p, "q": q, "min": low, "max": high}
    raise InvalidInput(
        "`contingent` takes a gap or a duration in one closed and bounded range, as in "
        "`contingent arrive - leave in [5, 20]`"
    )
