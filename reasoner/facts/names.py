"""Endpoints of named intervals, and how names are written in scripts and messages."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral
from typing import Literal

from reasoner.algebra.endpoints import Part
from reasoner.algebra.relation import SHORT_NAMES, WORDS
from reasoner.facts.periods import Period, times_of
from reasoner.model.constraint import Variable
from reasoner.model.fixed import Fixed

# Words that open a statement, a query or a clause. A name that spells one is quoted.
KEYWORDS = frozenset(
    """interval point duration window step retract remove push pop commit expect in not of inf
    weight source consistent inconsistent possible watch""".split()  # noqa: SIM905
)
_BARE = re.compile(r"[^\W\d]\w*")
# Words that a comparison takes for a time: infinity, and ISO 8601 durations such as PT90M.
TIME_WORD = re.compile(
    r"inf(?:inity)?|p(?=.)(?:[0-9]+[ymwd])*(?:t(?:[0-9]+[hms])+)?", re.IGNORECASE | re.ASCII
)
_QUOTED_WORDS = KEYWORDS | {*WORDS, "by"} | {name for name in SHORT_NAMES if len(name) > 1}


@dataclass(frozen=True, slots=True)
class Endpoint:
    """The start or the end of an interval, usable wherever a point is."""

    interval: Hashable
    side: Literal["start", "end"]

    def __repr__(self) -> str:
        return f"{self.side}({self.interval!r})"

    def __str__(self) -> str:
        return format_name(self)


class Spelled(str):
    """Text that `format_name` leaves as it is."""

    __slots__ = ()


def start(interval: Hashable) -> Endpoint:
    """The point at which an interval starts."""
    return Endpoint(interval, "start")


def end(interval: Hashable) -> Endpoint:
    """The point at which an interval ends."""
    return Endpoint(interval, "end")


def period_in(name: Hashable) -> Period | None:
    """The period that a term is, or is an endpoint of."""
    whole = name.interval if isinstance(name, Endpoint) else name
    return whole if isinstance(whole, Period) else None


def fixed_term(name: Hashable) -> tuple[Fixed, Part]:
    """What a period, or an endpoint of one, means."""
    period = period_in(name)
    assert period
    start, end = times_of(period)
    if isinstance(name, Endpoint):
        start = end = start if name.side == "start" else end
    fixed = Fixed(name, start, end)
    return fixed, fixed.part


def kind_of(variable: Variable) -> str:
    """`"point"` or `"interval"`."""
    return "point" if variable.is_point else "interval"


def quoted(text: str) -> str:
    """Text in double quotes, with JSON's escapes for all that a terminal would not show."""
    plain = json.dumps(text, ensure_ascii=False)
    return "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in plain)


def format_name(name: Hashable) -> str:
    """A name or an endpoint as a script spells it.

    >>> print(*map(format_name, ["load", "load truck", 7, "7", ("job", 1), end("step")]))
    load "load truck" 7 "7" (job, 1) "step".end
    """
    if isinstance(name, Endpoint):
        return f"{format_name(name.interval)}.{name.side}"
    if isinstance(name, Period):
        return str(name)
    if isinstance(name, tuple):
        return f"({', '.join(map(format_name, name))}{',' * (len(name) == 1)})"
    if isinstance(name, Integral) and not isinstance(name, bool):
        return str(int(name))
    text = str(name)
    if isinstance(name, Spelled):
        return text
    return text if _can_be_bare(text) else quoted(text)


def _can_be_bare(text: str) -> bool:
    if not _BARE.fullmatch(text) or text.lower() in _QUOTED_WORDS or TIME_WORD.fullmatch(text):
        return False
    # Scripts compose the accents of a bare name, so that names which look the same are the same.
    return unicodedata.is_normalized("NFC", text) and text.isprintable()
