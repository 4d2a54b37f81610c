"""The grammar of facts."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any, TypeAlias

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import WORDS, Relation
from reasoner.algebra.values import TimeLike, format_value, parse_value
from reasoner.errors import InvalidInput
from reasoner.facts.names import TIME_WORD
from reasoner.language.dates import DATE
from reasoner.language.scanner import WORD, Scanner, as_time, token

Call: TypeAlias = tuple[str, dict[str, Any]]  # a method of the base, and its arguments

_AS_RANGES = {
    "<": "(-inf, {0})",
    "<=": "(-inf, {0}]",
    "=": "[{0}]",
    "!=": "(-inf, {0}) | ({0}, inf)",
    ">=": "[{0}, inf)",
    ">": "({0}, inf)",
}
_MIRRORED = str.maketrans("<>", "><")
_NUMERIC = token(r"[-+−]?(?:\.?[0-9]|inf\b|∞)")  # noqa: RUF001
_WHOLE_NUMBER = token(r"-?[0-9]{1,1000}(?=\s*(?:$|[<>=!≤≥≠]|(?:weight|source|or|and)\b))")
_NUMBERED_ENDPOINT = token(r"-?[0-9][-0-9w]*\.(?:start|end)\b")
_FRACTIONAL_DURATION = token(r"p[0-9wdthm]*[0-9]\.[0-9]")
_NUMBERED_DIFFERENCE = token(r"-?[0-9]+\s+-")
_OFFSET = token(r"[-+]")
_BRACED = token(r"\{(?>(?:[^{}]|\{[^{}]*\})*)\}")
_QUOTE_HINT = 'a name with a space or a hyphen goes in quotes, as in "load truck"'


class FactReader:
    """Reads the fact on a line, short of its name and labels.

    A whole number beside a comparison is a time, unless a point has that name.
    """

    def __init__(self, line: Scanner) -> None:
        self._line = line

    def fact(self) -> Call:
        """Any fact."""
        line = self._line
        if line.keyword("window"):
            return self._window()
        floor = line.attempt(lambda: leading_bound(line))
        if line.keyword("duration"):
            return "duration", {"i": line.name(), "allowed": self._allowed(floor)}
        if floor is not None and time_is_next(line) and not line.peek(_NUMBERED_DIFFERENCE):
            raise InvalidInput(
                "both sides are times; if numbers name points, declare them, as in `point 1 2`"
            )
        subject = line.term()
        if line.sign("-") or line.sign("\N{MINUS SIGN}"):
            return self._difference(subject, floor)
        if floor is not None or line.peek(WORD).lower() == "in":
            return "at", {"p": subject, "allowed": self._allowed(floor)}
        if symbol := line.comparison():
            return self._comparison(subject, symbol)
        return "relate", {"a": subject, "relation": self._relation(), "b": line.term()}

    def _relation(self) -> Relation:
        try:
            return self._line.relation()
        except InvalidInput as error:
            if any(word.lower() in WORDS for word in self._line.up_to().split()):
                raise InvalidInput(f"{error.message.partition(';')[0]}; {_QUOTE_HINT}") from None
            raise

    def _difference(self, q: Hashable, floor: Ranges | None) -> Call:
        p = self._line.term()
        return "gap", {"p": p, "q": q, "allowed": self._allowed(floor, f"; {_QUOTE_HINT}")}

    def _comparison(self, subject: Hashable, symbol: str) -> Call:
        """What follows `p <`: a time, a point, or a point and an offset."""
        line = self._line
        if time_is_next(line):
            return "at", {"p": subject, "allowed": compared(symbol, line.up_to_labels("a time"))}
        other = line.term()
        if sign := line.take(_OFFSET):
            offset = sign + line.up_to_labels("a length of time")
            return "gap", {"p": other, "q": subject, "allowed": compared(symbol, offset)}
        return "relate", {"a": subject, "relation": Relation(symbol), "b": other}

    def _allowed(self, floor: Ranges | None, hint: str = "") -> Ranges:
        """`in` with ranges or a comparison with a time; either is optional after a bound."""
        line = self._line
        if line.keyword("in"):
            allowed = line.ranges()
        elif symbol := line.comparison():
            allowed = compared(symbol, line.up_to_labels("a time"))
        elif floor is not None:
            return floor
        else:
            raise line.expected("`in` or a comparison", f"write `in [5, 10]` or `>= 5`{hint}")
        return allowed if floor is None else floor & allowed

    def _window(self) -> Call:
        line = self._line
        arguments: dict[str, Any] = {"i": line.name()}
        arguments["earliest"] = _bound(line.time(), -math.inf)
        arguments["latest"] = _bound(line.time(), math.inf)
        while clause := line.keyword(*{"duration", "step"} - arguments.keys()):
            braced = line.take(_BRACED) if clause == "duration" else ""
            text = braced[1:-1].strip() or braced or line.up_to("duration", "step")
            if not text:
                raise line.expected(f"a length of time after `{clause}`")
            arguments[clause] = Ranges(text) if clause == "duration" else as_time(text)
        return "window", arguments


def labels(line: Scanner) -> dict[str, Any]:
    """The `weight` and the `source` that end a fact, in either order."""
    found: dict[str, Any] = {}
    while label := line.keyword(*{"weight", "source"} - found.keys()):
        found[label] = line.string() if label == "source" else as_time(line.time())
    line.finish(f"only a `weight` and a `source` may follow a fact, and {_QUOTE_HINT}")
    return found


def time_is_next(line: Scanner) -> bool:
    """Whether a side of a comparison is a time, and not a name."""
    if digits := line.peek(_WHOLE_NUMBER):
        return line.kind_of(int(digits)) != "point"
    if line.peek(_NUMERIC) or line.peek(DATE):
        return not line.peek(_NUMBERED_ENDPOINT)
    return bool(TIME_WORD.fullmatch(line.peek(WORD)) or line.peek(_FRACTIONAL_DURATION))


def leading_bound(line: Scanner) -> Ranges | None:
    """The `5 <=` of `5 <= p <= 10`."""
    if not time_is_next(line):
        return None
    time = line.time()
    symbol = line.comparison()
    return compared(symbol.translate(_MIRRORED), time) if symbol else None


def compared(symbol: str, time: str) -> Ranges:
    """The values that compare so with a time."""
    value, unit = parse_value(time)  # so that an error speaks of the time and not of ranges
    is_plain = "," not in time and "[" not in time  # which mean something else in ranges
    return Ranges(_AS_RANGES[symbol].format(time if is_plain else format_value(value, unit)))


def _bound(text: str, unbounded: float) -> TimeLike | None:
    time = as_time(text)
    return None if time == unbounded else time
