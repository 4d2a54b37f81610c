"""Sets of rationals as sorted, disjoint spans: the arithmetic behind `Ranges`.

A *cut* lies just below a value, `(value, 0)`, or just above it, `(value, 1)`. A span runs from one
cut to a later one, so open and closed ends need no cases. A span may carry a repeating pattern,
which keeps a billion evenly spaced values as small as ten.
"""

from __future__ import annotations

import math
import operator
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import islice, pairwise, product
from typing import NamedTuple, TypeAlias, TypeVar

from reasoner import limits
from reasoner.algebra.values import INFINITY, Exact, Extended, simplest
from reasoner.deadline import paced
from reasoner.errors import TooLarge

Cut: TypeAlias = tuple[Extended, int]
Piece: TypeAlias = tuple[Cut, Cut]
Span: TypeAlias = "tuple[Cut, Cut, Pattern | None]"
Spans: TypeAlias = tuple[Span, ...]
_T = TypeVar("_T")

BOTTOM: Cut = (-INFINITY, 1)
TOP: Cut = (INFINITY, 0)
EVERYTHING: Spans = ((BOTTOM, TOP, None),)
_END = operator.itemgetter(1)
LISTED_UP_TO = 16  # a pattern with no more repeats than this is written out


class Pattern(NamedTuple):
    """The values whose remainder by `period` lies in one of `pieces`."""

    period: Exact
    pieces: tuple[Piece, ...]


def shift(cut: Cut, amount: Exact) -> Cut:
    """The cut moved along the line."""
    return cut if isinstance(cut[0], float) else (simplest(cut[0] + amount), cut[1])


def common_period(periods: Iterable[Exact]) -> Exact:
    """The least common multiple of rationals."""
    numerators, denominators = zip(*(p.as_integer_ratio() for p in periods), strict=True)
    return simplest(Fraction(math.lcm(*numerators), math.gcd(*denominators)))


def _coalesced(ordered: Iterable[Piece]) -> Iterator[Piece]:
    held: Piece | None = None
    for low, high in ordered:
        if held and low <= held[1]:
            held = held[0], max(held[1], high)
        elif low < high:
            if held:
                yield held
            held = low, high
    if held:
        yield held


def _repeats(low: Cut, high: Cut, pattern: Pattern) -> Iterator[Piece]:
    if isinstance(low[0], float):
        raise TooLarge("these ranges repeat without a first one, so they cannot be listed")
    base = low[0] // pattern.period * pattern.period
    while (base, 0) < high:
        for start, end in pattern.pieces:
            yield max(low, shift(start, base)), min(high, shift(end, base))
        base += pattern.period


def pieces(spans: Iterable[Span]) -> Iterator[Piece]:
    """Each maximal range in order, lazily."""
    return _coalesced(
        piece
        for low, high, pattern in spans
        for piece in (_repeats(low, high, pattern) if pattern else [(low, high)])
    )


def listed(spans: Iterable[Span]) -> list[Piece]:
    """Each maximal range in order."""
    return limited(pieces(spans))


def limited(ranges: Iterable[_T]) -> list[_T]:
    """The ranges in a list, unless there are too many for a result."""
    found = list(paced(islice(ranges, limits.RANGES_IN_A_RESULT + 1)))
    if len(found) > limits.RANGES_IN_A_RESULT:
        raise TooLarge(f"the result has more than {limits.RANGES_IN_A_RESULT} separate ranges")
    return found


def plain(unordered: Iterable[Piece]) -> Spans:
    """The union of ranges."""
    return tuple((low, high, None) for low, high in _coalesced(sorted(paced(unordered))))


def only(value: Exact) -> Spans:
    """The set of one value."""
    return (((value, 0), (value, 1), None),)


def near(cut: Cut, low: Cut, high: Cut, pattern: Pattern) -> list[Piece]:
    """The pieces of a span that lie within two periods of a finite cut."""
    reach = 2 * pattern.period
    return listed([(max(low, shift(cut, -reach)), min(high, shift(cut, reach)), pattern)])


def piece_from(cut: Cut, pattern: Pattern) -> Piece:
    """The first of a pattern's pieces that ends after a finite cut. A period's end parts them."""
    period, parts = pattern
    turns, rest = divmod(cut[0], period)
    more, index = divmod(bisect_right(parts, (rest, cut[1]), key=_END), len(parts))
    base, ((first, first_side), (last, last_side)) = (turns + more) * period, parts[index]
    return (first + base, first_side), (last + base, last_side)


def length(low: Cut, high: Cut) -> Extended:
    """The distance between two cuts."""
    return INFINITY if low == BOTTOM or high == TOP else high[0] - low[0]


def _shortest(pattern: Pattern) -> Pattern:
    period, parts = pattern
    wraps = parts[0][0] == (0, 0) and parts[-1][1] == (period, 0)
    count = len(parts) - wraps
    for copies in range(count, 1, -1):
        if count % copies == 0:
            shorter = simplest(Fraction(period, copies))
            candidate = Pattern(shorter, tuple(pieces([((0, 0), (shorter, 0), pattern)])))
            if tuple(pieces([((0, 0), (period, 0), candidate)])) == parts:
                return candidate
    return pattern


def _tidy(low: Cut, high: Cut, pattern: Pattern) -> list[Span]:
    """A patterned span that begins and ends on members, or its few pieces."""
    if not pattern.pieces or low >= high:
        return []
    if pattern.pieces == (((0, 0), (pattern.period, 0)),):
        return [(low, high, None)]
    pattern = _shortest(pattern)
    if length(low, high) <= LISTED_UP_TO * pattern.period:
        return list(plain(listed([(low, high, pattern)])))
    first = low if low == BOTTOM else near(low, low, high, pattern)[0][0]
    last = high if high == TOP else near(high, low, high, pattern)[-1][1]
    return [(first, last, pattern)]


def repeated(some: Iterable[Piece], period: Exact, low: Cut, high: Cut) -> Spans:
    """Copies of the ranges at every multiple of `period`, clipped to two cuts."""
    folded: list[Piece] = []
    for start, end in some:
        if length(start, end) > period:
            return plain([(low, high)])
        assert not isinstance(start[0], float)
        base = start[0] // period * period
        folded.append((shift(start, -base), min(shift(end, -base), (period, 0))))
        folded.append(((0, 0), shift(end, -base - period)))
    return tuple(_tidy(low, high, Pattern(period, tuple(_coalesced(sorted(folded))))))


def _span_at(spans: Spans, cut: Cut) -> Span | None:
    index = bisect_right(spans, cut, key=operator.itemgetter(0)) - 1
    return spans[index] if index >= 0 and cut < spans[index][1] else None


def combine(first: Spans, second: Spans, keep: Callable[[bool, bool], bool]) -> Spans:
    """The values for which `keep(in first, in second)` holds."""
    if keep is operator.or_ and not any(span[2] for span in first + second):
        return tuple(limited(plain(span[:2] for span in first + second)))
    cuts = sorted({BOTTOM, TOP, *(cut for span in first + second for cut in span[:2])})
    result: list[Span] = []
    for low, high in paced(pairwise(cuts)):
        here = _span_at(first, low), _span_at(second, low)
        for span in _combine_between(low, high, here, keep):
            while result and (joined := _joined(result[-1], span)):
                span = joined  # noqa: PLW2901 - a pattern takes in each earlier piece that fits it
                result.pop()
            result.append(span)
    return tuple(result if len(result) <= limits.RANGES_IN_A_RESULT else limited(result))


def meet(first: Spans, second: Spans) -> Spans:
    """The values in both."""
    return second if first is EVERYTHING else combine(first, second, operator.and_)


def _combine_between(
    low: Cut, high: Cut, here: tuple[Span | None, Span | None], keep: Callable[[bool, bool], bool]
) -> Iterable[Span]:
    periods = [span[2].period for span in here if span and span[2]]
    if not periods:
        return [(low, high, None)] if keep(here[0] is not None, here[1] is not None) else []
    if None in here and keep(False, False) == keep(here[0] is not None, here[1] is not None):
        return [(low, high, None)] if keep(False, False) else []
    period = common_period(periods)
    is_short = length(low, high) <= period
    start, end = (low, high) if is_short else ((0, 0), (period, 0))
    if here[0] and here[1] and here[0][2] and here[1][2] and keep is operator.and_:
        patterns = here[0][2], here[1][2]
        copies = min(len(some) * (length(start, end) // each + 1) for each, some in patterns)
        if (common := _meeting(*patterns, min(copies, limits.RANGES_IN_A_RESULT))) is not None:
            return repeated(common, period, low, high)
    # The result may depend on one pattern only where the other, far sparser, has members.
    frames = [[(start, end)], [(start, end)]]
    if here[0] and here[1] and here[0][2] and here[1][2]:
        density = [
            Fraction(len(span[2].pieces), span[2].period) for span in here if span and span[2]
        ]
        if density[0] < density[1] and keep(False, True) == keep(False, False):
            frames[1] = listed([(start, end, here[0][2])])
        elif density[1] < density[0] and keep(True, False) == keep(False, False):
            frames[0] = listed([(start, end, here[1][2])])
    first, second = (
        plain(listed((*piece, span[2]) for piece in paced(frame))) if span else ()
        for span, frame in zip(here, frames, strict=True)
    )
    kept = combine(combine(first, second, keep), ((start, end, None),), operator.and_)
    return kept if is_short else _tidy(low, high, Pattern(period, tuple(pieces(kept))))


def _meeting(first: Pattern, second: Pattern, most: Extended) -> list[Piece] | None:
    """Where two patterns meet in a common period; None if that takes more than `most` steps.

    A copy of one pattern can lie ahead of a copy of the other by any multiple of the periods'
    greatest common divisor, and the Chinese remainder theorem says where it does.
    """
    period = common_period([first.period, second.period])
    count, other_count = period // first.period, period // second.period
    divisor, inverse = simplest(Fraction(first.period, other_count)), pow(other_count, -1, count)
    found: list[Piece] = []
    for (low, high), (other_low, other_high) in paced(product(first.pieces, second.pieces)):
        least, greatest = (
            int((other_low[0] - high[0]) // divisor),
            int((other_high[0] - low[0]) // divisor),
        )
        most -= greatest - least + 1
        if most < 0:
            return None
        for lead in paced(range(least, greatest + 1)):
            base = lead * inverse % count * first.period
            other_base = base - lead * divisor
            start = max(shift(low, base), shift(other_low, other_base))
            end = min(shift(high, base), shift(other_high, other_base))
            if start < end:
                found.append((start, end))
    return found


def _joined(earlier: Span, later: Span) -> Span | None:
    """One span with the values of two neighbours, if there is one."""
    if earlier[1] == later[0] and earlier[2] == later[2]:
        return earlier[0], later[1], later[2]
    pattern = earlier[2] or later[2]
    if pattern is None or (earlier[2] and later[2] and earlier[2] != later[2]):
        return None
    low = earlier[1] if earlier[2] else earlier[0]
    high = later[0] if later[2] else later[1]
    if length(low, high) > 2 * pattern.period:
        return None
    loose = [span[:2] for span in (earlier, later) if span[2] is None]
    return (earlier[0], later[1], pattern) if listed([(low, high, pattern)]) == loose else None


def same(first: Spans, second: Spans) -> bool:
    """Whether two sets are equal, however they are written."""
    if first == second or not (first and second):
        return first == second
    if BOTTOM not in (first[0][0], second[0][0]):
        beginnings = [list(islice(pieces(spans), 4)) for spans in (first, second)]
        if beginnings[0] != beginnings[1]:
            return False
    return not combine(first, second, operator.xor)


def negated(spans: Spans) -> Spans:
    """The set of each value's negative."""

    def mirror(low: Cut, high: Cut) -> Piece:
        return (-high[0], 1 - high[1]), (-low[0], 1 - low[1])

    result: list[Span] = []
    for low, high, pattern in reversed(spans):
        if pattern:
            mirrored = [mirror(*piece) for piece in pattern.pieces]
            result += repeated(mirrored, pattern.period, *mirror(low, high))
        else:
            result.append((*mirror(low, high), None))
    return tuple(result)


def locate(spans: Spans, cut: Cut) -> tuple[bool, Cut, Cut]:
    """Whether the values just above `cut` belong, and the piece or the hole in which they lie."""
    index = bisect_right(spans, cut, key=operator.itemgetter(0))
    below = spans[index - 1][1] if index else BOTTOM
    if cut >= below:
        return False, below, spans[index][0] if index < len(spans) else TOP
    low, high, pattern = spans[index - 1]
    if pattern:
        return locate(plain(near(cut, low, high, pattern)), cut)
    return True, low, high


def constants(spans: Spans) -> Iterator[Exact]:
    """The finite numbers from which the spans are made."""
    for low, high, pattern in spans:
        cuts = [low, high]
        if pattern:
            yield pattern.period
            cuts += (cut for piece in pattern.pieces for cut in piece)
        yield from (value for value, _ in cuts if not isinstance(value, float))
