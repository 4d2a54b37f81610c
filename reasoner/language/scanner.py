"""The words of a script: names, relations, times and ranges, read from one line."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import TypeAlias, TypeVar

from reasoner import limits
from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import Relation
from reasoner.algebra.values import TimeLike, parse_value, to_time
from reasoner.errors import InvalidInput, TooLarge
from reasoner.facts.names import Endpoint, end, start
from reasoner.facts.periods import Period, period
from reasoner.language.dates import DATE, DATE_AS_NAME, MONTH_OR_WEEK

T = TypeVar("T")
KindOf: TypeAlias = Callable[[Hashable], str | None]  # "point", "interval", or None if undeclared


def undeclared(name: Hashable) -> None:
    """The kind of any name where nothing is declared."""


def token(pattern: str) -> re.Pattern[str]:
    """A pattern for `Scanner.take`, in any letter case."""
    return re.compile(pattern, re.IGNORECASE)


# `\w` leaves out the marks that accents, and the vowels of many scripts, are written with.
_MARKS = r"\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0900-\u0eff\u3099\u309a"
_STRING = r'"(?>(?:[^"\\]|\\.)*)"'
WORD_CHARACTER = rf"[\w{_MARKS}]"
WORD = token(rf"[^\W\d]{WORD_CHARACTER}*+")
QUOTED = token(_STRING)
_CODE = token(rf'(?>(?:[^"#]++|{_STRING})*)')
_INTEGER = token(r"-?[0-9]++(?!\w|[./][0-9])")
_PLACEHOLDER = token(rf"\?{WORD_CHARACTER}+")
_SIDE = token(r"\.(start|end)\b")
_SYMBOL = r"<=|>=|!=|<>|==|[<>=≤≥≠]"
_SPELLINGS = {"==": "=", "<>": "!=", "≤": "<=", "≥": ">=", "≠": "!="}
_COMPARISON = token(rf"(?>{_SYMBOL})(?!\s*\|)")
_BASIC = rf"(?:[^\W\d]\w*+(?:(?:-|\s++)by\b)?|{_SYMBOL})"
_RELATION = token(rf"(?:not\b\s*)?(?:\{{[^{{}}]*\}}|\([^()]*\)|{_BASIC}(?>(?:\s*\|\s*{_BASIC})*))")
_SINGLE_TIME = token(r"[0-9]{4}-[0-9]{2}-[0-9]{2} [0-9]{2}:[^\s<>=!≤≥≠]+|[^\s<>=!≤≥≠]+")
PERIOD = token(r"period\((?=[^()]*[0-9])")
_PERIOD_END = token(r"[^,()]+")


@cache
def _up_to(words: tuple[str, ...]) -> re.Pattern[str]:
    return token(rf"(?>(?:(?!\b(?:{'|'.join(words)})\b)[^=])+)")


class Scanner:
    """A position in a line. Each method reads one thing, and the blanks after it.

    While `is_released` is set, it reads as the first release did, in which no term is a period.
    """

    def __init__(
        self, text: str, *, placeholders: bool = False, kind_of: KindOf = undeclared
    ) -> None:
        self.text, self.position, self.placeholders = text.strip(), 0, placeholders
        self.kind_of, self.is_released = kind_of, False
        self.stops: tuple[str, ...] = ("weight", "source")  # the words that end a time or ranges

    @property
    def rest(self) -> str:
        """What is still to be read."""
        return self.text[self.position :]

    @property
    def at_end(self) -> bool:
        """Whether all is read."""
        return self.position == len(self.text)

    def peek(self, pattern: re.Pattern[str]) -> str:
        """The text that matches next, left unread; empty if none does."""
        match = pattern.match(self.text, self.position)
        return match[0] if match else ""

    def take(self, pattern: re.Pattern[str]) -> str:
        """The text that matches next; empty if none does."""
        if text := self.peek(pattern):
            self._advance(len(text))
        return text

    def sign(self, sign: str) -> bool:
        """Read the punctuation, if it comes next."""
        if found := self.text.startswith(sign, self.position):
            self._advance(len(sign))
        return found

    def keyword(self, *words: str) -> str:
        """Whichever of the words comes next, in lower case; empty if none does."""
        return self.take(WORD).lower() if self.peek(WORD).lower() in words else ""

    def attempt(self, read: Callable[[], T]) -> T | None:
        """What `read` finds. If that is nothing or an error, the position stays as it was."""
        position = self.position
        try:
            found = read()
        except InvalidInput:
            found = None
        if found is None:
            self.position = position
        return found

    def can_read(self, read: Callable[[Scanner], object]) -> bool:
        """Whether `read` would find something. The position stays as it is."""
        position = self.position
        found = self.attempt(lambda: read(self))
        self.position = position
        return bool(found)

    @contextmanager
    def stopping_at(self, *words: str) -> Iterator[None]:
        """A block in which these words end a time or ranges too."""
        stops, self.stops = self.stops, (*self.stops, *words)
        try:
            yield
        finally:
            self.stops = stops

    def finish(self, hint: str = "") -> None:
        """Refuse anything that is left."""
        if not self.at_end:
            raise self.expected("the end of the line", hint)

    def expected(self, what: str, hint: str = "") -> InvalidInput:
        """The error for something else than `what` at this position."""
        found = "the line ends" if self.at_end else f"found {self.rest[:40]!r}"
        return InvalidInput(f"expected {what}, but {found}{hint and '; '}{hint}")

    def _advance(self, length: int) -> None:
        self.position += length
        while self.text[self.position : self.position + 1].isspace():
            self.position += 1

    # Names

    def name(self, depth: int = 0) -> Hashable:
        """A word, quoted text, an integer, or a tuple of names."""
        if word := self.take(WORD):
            return unicodedata.normalize("NFC", word)
        if self.peek(QUOTED):
            return self.string()
        if digits := self.take(_INTEGER):
            if len(digits.lstrip("-")) > limits.NUMBER_DIGITS:
                raise TooLarge(f"a number may have at most {limits.NUMBER_DIGITS} digits")
            return int(digits)
        if self.sign("("):
            return self._tuple(depth + 1)
        if self.placeholders and (placeholder := self.take(_PLACEHOLDER)):
            return placeholder
        raise self.expected("a name", 'put one with spaces or signs in quotes, as in "load truck"')

    def _tuple(self, depth: int) -> Hashable:
        if depth > limits.NESTING:
            raise TooLarge(f"tuples may nest at most {limits.NESTING} deep")
        members: list[Hashable] = []
        while not self.sign(")"):
            members.append(self.term(depth))
            if not self.sign(","):
                if not self.sign(")"):
                    raise self.expected("a comma or `)`", "a tuple is written as (job, 1)")
                return members[0] if len(members) == 1 else tuple(members)
        return tuple(members)

    def term(self, depth: int = 0) -> Hashable:
        """A name, a period, or an endpoint of either such as `load.end`."""
        name = None if depth or self.is_released else self._period()
        return self._with_side(self.name(depth) if name is None else name)

    def variable(self) -> Hashable:
        """A name where no period can stand, so that a date is one."""
        return self.take(DATE_AS_NAME) or self.name()

    def label(self) -> Hashable:
        """The name of a fact, which is never a period."""
        return self._with_side(self.name())

    def _with_side(self, name: Hashable) -> Hashable:
        if not isinstance(name, Endpoint) and (side := self.take(_SIDE)):
            return end(name) if side.lower() == ".end" else start(name)
        if self.sign("."):
            raise self.expected("`start` or `end` after the dot", "quote a name that holds a dot")
        return name

    def _period(self) -> Period | str | None:
        """`period(...)`, or a bare date; the latter as text if a variable has that name."""
        if text := self.take(DATE) or self.take(MONTH_OR_WEEK):
            return text if self.kind_of(text) else period(text)
        if not self.take(PERIOD):
            return None
        first = self._period_end()
        last = self._period_end() if self.sign(",") else None
        if not self.sign(")"):
            raise self.expected("`)`", "write period(2026-04) or period(2026-04-03, 2026-04-09)")
        return period(first, last)

    def _period_end(self) -> str:
        if self.peek(QUOTED):
            return self.string()
        if text := self.attempt(self._whole_date) or self.take(_PERIOD_END).strip():
            return text
        raise self.expected("a year, a month, a week or a date")

    def _whole_date(self) -> str | None:
        """A date up to the end of an argument. It may hold a comma, as `April 3, 2026` does."""
        text = self.take(DATE)
        return text if text and self.rest.startswith((",", ")")) else None

    def string(self) -> str:
        """Text in double quotes, with JSON's escapes."""
        if not (literal := self.take(QUOTED)):
            raise self.expected("text in double quotes")
        try:
            text: str = json.loads(literal, strict=False)
        except json.JSONDecodeError:
            raise InvalidInput(f"bad escape in {literal[:60]!r}; write a backslash twice") from None
        return text

    # Relations and times

    def comparison(self) -> str:
        """One of `<  <=  =  !=  >=  >` if it comes next; otherwise empty."""
        symbol = self.take(_COMPARISON)
        return _SPELLINGS.get(symbol, symbol)

    def relation(self) -> Relation:
        """`before`, `met by`, `b|m`, `{b m}`, `<=`, or any of them after `not`."""
        text = self.comparison() or self.take(_RELATION)
        if not text:
            raise self.expected("a relation", "write one such as before, before|meets or {b, m}")
        return Relation(text)

    def time(self) -> str:
        """The text of one time, which is checked."""
        if not (text := self.take(DATE) or self.take(_SINGLE_TIME)):
            raise self.expected("a time", "write one such as 12, 90min or 2026-04-03T09:30")
        parse_value(text)
        return text

    def up_to(self, *words: str) -> str:
        """The rest of the line, short of `=`, these words and the `stops`; perhaps empty."""
        return self.take(_up_to(self.stops + words)).strip()

    def up_to_labels(self, what: str) -> str:
        """The rest of the line, short of a `weight`, a `source` or another of the `stops`."""
        if not (text := self.up_to()):
            raise self.expected(what)
        return text

    def ranges(self) -> Ranges:
        """Ranges such as `(0, 20) | [60, inf)`."""
        return Ranges(self.up_to_labels("ranges such as (0, 20) | [60, inf)"))


def without_comment(line: str) -> str:
    """The line up to a `#` that is outside quotes."""
    if "#" not in line and '"' not in line:
        return line.strip()
    code = Scanner(line).peek(_CODE)
    if line.strip().startswith('"', len(code)):
        raise InvalidInput('a quote is not closed; write one inside a name as \\"')
    return code


def as_time(text: str) -> TimeLike:
    """The number, `datetime` or `timedelta` that the text spells, or the text if none is exact."""
    value, unit = parse_value(text)
    with suppress(InvalidInput):
        return value if isinstance(value, float) else to_time(value, unit)
    return text
