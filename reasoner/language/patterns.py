"""The grammar of patterns: relations, gaps and tests of properties, with `?placeholders`."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import Relation
from reasoner.errors import InvalidInput
from reasoner.facts.names import Endpoint, end, start
from reasoner.language.dates import DATE
from reasoner.language.facts import compared, leading_bound, time_is_next
from reasoner.language.properties import property_key, property_value
from reasoner.language.scanner import WORD, KindOf, Scanner, token
from reasoner.store.descriptions import Value

_BEFORE_A_KEY = token(r"\.(?!(?:start|end)\b)")
_INTEGER = token(r"-?[0-9]{1,1000}(?=\s*(?:$|[,)<>=!≤≥≠]|limit\b))")
_NOT_EXISTS = token(r"not\s+exists\s*\(")
_MINUS = token(r"[-\N{MINUS SIGN}]")
_TIMES = token(r"(?>(?:[\[(][^\])]*+[\])]|\{[^{}]*+\}|(?!\blimit\b)[^,)<>=!≤≥≠])+)")


@dataclass(frozen=True, slots=True)
class Gap:
    """`q - p` lies in the ranges; with `p` None, the time of `q` does."""

    p: Hashable
    q: Hashable
    allowed: Ranges


@dataclass(frozen=True, slots=True)
class Property:
    """`?x.kind`: a property of a placeholder or of a variable."""

    owner: Hashable
    key: str


@dataclass(frozen=True, slots=True)
class PropertyTest:
    """A property compared with another or with a value. `None` stands for having none."""

    subject: Property
    symbol: str  # one of  =  !=  <  <=  >  >=
    other: Property | Value | None


@dataclass(frozen=True, slots=True)
class Absence:
    """`not exists (patterns)`."""

    patterns: tuple[Pattern, ...]


Pattern: TypeAlias = tuple[Hashable, Relation, Hashable] | Gap | PropertyTest | Absence


def _numbers_are_points(name: Hashable) -> str | None:
    return "point" if isinstance(name, int) else None


def parse_patterns(text: str, kind_of: KindOf = _numbers_are_points) -> list[Pattern]:
    """The patterns of a `match`. `kind_of` says which numbers and dates are names.

    >>> print(*parse_patterns('?x during shift, ?x.ward = 3, ?x.end - noon <= 2'), sep="\\n")
    ('?x', Relation('during'), 'shift')
    PropertyTest(subject=Property(owner='?x', key='ward'), symbol='=', other=3)
    Gap(p='noon', q=end('?x'), allowed=Ranges('(-inf, 2]'))
    """
    line = Scanner(text, kind_of=kind_of)
    found = patterns(line)
    line.finish("separate patterns with commas")
    return found


def mentioned(found: Iterable[Pattern]) -> Iterator[Hashable]:
    """The variables and placeholders in some patterns, but for those within a `not exists`."""
    for pattern in found:
        terms: Iterable[Any] = ()
        if isinstance(pattern, tuple):
            terms = pattern[::2]
        elif isinstance(pattern, Gap):
            terms = pattern.p, pattern.q
        elif isinstance(pattern, PropertyTest):
            terms = (p.owner for p in (pattern.subject, pattern.other) if isinstance(p, Property))
        yield from (term.interval if isinstance(term, Endpoint) else term for term in terms)


def patterns(line: Scanner, is_inner: bool = False) -> list[Pattern]:
    """Patterns, separated by commas."""
    line.placeholders = True
    found: list[Pattern] = []
    while not found or line.sign(","):
        found.append(_pattern(line, is_inner))
    return found


def _pattern(line: Scanner, is_inner: bool) -> Pattern:
    if line.take(_NOT_EXISTS):  # no relation is called `exists`, so `not` is no name here
        if is_inner:
            raise InvalidInput("a `not exists` cannot stand within another")
        inner = tuple(patterns(line, is_inner=True))
        if not line.sign(")"):
            raise line.expected("a comma or `)`", "close the patterns of `not exists` with `)`")
        return Absence(inner)
    if subject := line.attempt(lambda: _property(line)):
        if not (symbol := line.comparison()):
            raise line.expected("a comparison", 'write a test such as ?x.kind = "rash"')
        other = line.attempt(lambda: _property(line))
        return PropertyTest(subject, symbol, other or property_value(line))
    floor = None if _is_name(line) else line.attempt(lambda: leading_bound(line))
    if not line.can_read(_relation) and line.keyword("duration"):
        interval = line.name()
        return Gap(start(interval), end(interval), _allowed(line, floor))
    position, q = line.position, line.term()
    if line.take(_MINUS):
        return Gap(line.term(), q, _allowed(line, floor))
    if floor is not None or line.can_read(_bounds_a_time):
        return Gap(None, q, _allowed(line, floor))
    line.position = position
    return _relation(line)


def _relation(line: Scanner) -> tuple[Hashable, Relation, Hashable]:
    return line.term(), line.relation(), line.term()


def _property(line: Scanner) -> Property | None:
    owner = line.name()
    return Property(owner, property_key(line)) if line.take(_BEFORE_A_KEY) else None


def _is_name(line: Scanner) -> bool:
    """Whether a time comes next that is the name of a variable."""
    digits, date = line.peek(_INTEGER), line.peek(DATE)
    if digits or date:
        return bool(line.kind_of(int(digits) if digits else date))
    return bool(line.peek(WORD))  # even one that spells a duration, as `p1d` does


def _bounds_a_time(line: Scanner) -> bool:
    return bool(
        line.keyword("in") or (line.comparison() and not _is_name(line) and time_is_next(line))
    )


def _allowed(line: Scanner, floor: Ranges | None) -> Ranges:
    """`in` with ranges or a comparison with a time; either is optional after a bound."""
    is_in = line.keyword("in")
    symbol = "" if is_in else line.comparison()
    if not is_in and not symbol:
        if floor is None:
            raise line.expected("`in` or a comparison", "write `in [0, 72h]` or `<= 72h`")
        return floor
    if not (text := (symbol and line.take(DATE)) or line.take(_TIMES)):
        raise line.expected("ranges such as [0, 72h]" if is_in else "a time")
    allowed = Ranges(text) if is_in else compared(symbol, text.strip())
    return allowed if floor is None else floor & allowed
