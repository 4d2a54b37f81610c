"""Every sum of a value from each of two sets, without listing the steps of either."""

from __future__ import annotations

import operator
from bisect import bisect_right
from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from itertools import groupby, pairwise

from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, TOP, Cut, Pattern, Piece, Span, Spans, length, shift
from reasoner.algebra.values import Exact, Extended
from reasoner.deadline import check_deadline, paced

_Stepped = tuple[Cut, Cut, Pattern]
_SHORT = 100  # periods
_CLOSE = 8  # periods between two pieces, which are then listed


def add(first: Spans, second: Spans) -> Spans:
    """Every sum of a value from each set."""
    for values, other in ((first, second), (second, first)):
        if len(other) == 1 and (offset := other[0][0][0]) == other[0][1][0]:
            assert not isinstance(offset, float)
            return moved(values, offset)
    (loose, stepped), (other_loose, other_stepped) = _split(first), _split(second)
    terms = [spans.plain(spans.limited(_loose_sums(*sorted((loose, other_loose), key=len))))]
    for some, pieces in ((stepped, other_loose), (other_stepped, loose)):
        terms += (term for span in some for term in _pattern_sums(span, pieces))
    terms += (term for a in stepped for b in other_stepped for term in _stepped_sums(a, b))
    return compact(union(terms))


def compact(values: Spans) -> Spans:
    """The same set, with each long run of evenly spaced ranges as a pattern."""
    total: list[Span] = []
    for is_loose, run in groupby(values, lambda span: span[2] is None):
        alike = list(run)
        total += _in_steps([span[:2] for span in alike]) if is_loose else alike
    return tuple(total)


def moved(values: Spans, offset: Exact) -> Spans:
    """Each value plus the offset."""
    if not offset or values is spans.EVERYTHING:
        return values
    result: list[Span] = []
    for low, high, pattern in paced(values):
        ends = shift(low, offset), shift(high, offset)
        if pattern:
            parts = [(shift(start, offset), shift(end, offset)) for start, end in pattern.pieces]
            result += spans.repeated(parts, pattern.period, *ends)
        else:
            result.append((*ends, None))
    return tuple(result)


def _split(values: Spans) -> tuple[list[Piece], list[_Stepped]]:
    """The loose ranges and the patterns. Among other ranges, a short pattern is cheaper listed."""
    loose: list[Span] = []
    stepped: list[_Stepped] = []
    for low, high, pattern in values:
        if pattern and (len(values) == 1 or length(low, high) > _SHORT * pattern.period):
            stepped.append((low, high, pattern))
        else:
            loose.append((low, high, pattern))
    return spans.listed(loose), stepped


def union(terms: list[Spans]) -> Spans:
    """Joined in pairs, so that no value is looked at more than a few times."""
    terms = list(filter(None, terms))
    while len(terms) > 1:
        check_deadline()
        pairs = zip(terms[::2], terms[1::2], strict=False)
        odd = terms[-1:] if len(terms) % 2 else []
        terms = [spans.combine(a, b, operator.or_) for a, b in paced(pairs)] + odd
    return terms[0] if terms else ()


def piece_sum(first: Piece, second: Piece) -> Piece:
    """Every sum of a value from each of two ranges."""
    (a, b), (c, d) = first, second
    low = BOTTOM if BOTTOM in (a, c) else (a[0] + c[0], a[1] | c[1])
    high = TOP if TOP in (b, d) else (b[0] + d[0], b[1] & d[1])
    return shift(low, 0), shift(high, 0)


def _loose_sums(few: list[Piece], many: list[Piece]) -> Iterator[Piece]:
    """The maximal ranges of the sum, in order. Sums inside the range at hand are skipped."""
    due = [(*piece_sum(piece, many[0]), piece, 0) for piece in few]
    heapify(due)
    held: Piece | None = None
    for _ in paced(range(len(few) * len(many))):
        if not due:
            break
        low, high, piece, index = heappop(due)
        if held and low > held[1]:
            yield held
            held = None
        held = (held[0], max(held[1], high)) if held else (low, high)
        index += 1
        if high < held[1]:
            index = _first_past(held[1], piece, many, index)
        if index < len(many):
            heappush(due, (*piece_sum(piece, many[index]), piece, index))
    if held:
        yield held


def _first_past(cut: Cut, piece: Piece, many: list[Piece], start: int) -> int:
    return bisect_right(many, cut, start, key=lambda other: piece_sum(piece, other)[1])


def _in_steps(pieces: list[Piece]) -> Spans:
    def stride(pair: tuple[Piece, Piece]) -> Extended:
        (low, high), (next_low, next_high) = pair
        step = length(low, next_low)
        is_copy = not isinstance(step, float) and (shift(low, step), shift(high, step)) == pair[1]
        return step if is_copy and next_high != TOP else 0

    result: list[Span] = []
    done = position = 0
    for step, run in groupby(paced(pairwise(pieces)), stride):
        first, position = max(done, position), position + len(list(run))
        if step and not isinstance(step, float) and position - first > spans.LISTED_UP_TO:
            result += spans.plain(pieces[done:first])
            result += spans.repeated([pieces[first]], step, pieces[first][0], pieces[position][1])
            done = position + 1
    return (*result, *spans.plain(pieces[done:]))


def _pattern_sums(span: _Stepped, pieces: list[Piece]) -> Iterator[Spans]:
    """Terms whose union is the sum. Pieces that lie close together are added in one go."""
    low, high, pattern = span
    close: list[Piece] = []
    for piece in pieces:
        check_deadline()
        if length(*piece) > pattern.period:
            yield spans.plain([piece_sum((low, high), piece)])
            continue
        if close and length(close[-1][1], piece[0]) > _CLOSE * pattern.period:
            yield _pattern_sum(span, close)
            close = []
        close.append(piece)
    if close:
        yield _pattern_sum(span, close)


def _pattern_sum(span: _Stepped, pieces: list[Piece]) -> Spans:
    """The sum repeats in the middle. Near either end some copies are missing, so it is listed."""
    low, high, pattern = span
    spread = length(pieces[0][0], pieces[-1][1])
    assert not isinstance(spread, float)
    margin = spread + 2 * pattern.period
    hull = piece_sum((low, high), (pieces[0][0], pieces[-1][1]))
    first, last = shift(hull[0], margin), shift(hull[1], -margin)
    parts = paced(piece_sum(part, piece) for part in pattern.pieces for piece in pieces)
    total = spans.repeated(parts, pattern.period, first, last)
    ends = [(low, min(high, shift(low, margin))), (max(low, shift(high, -margin)), high)]
    for end in ends if first < last else [(low, high)]:
        if end[0] < end[1]:
            sums = _loose_sums(*sorted((pieces, spans.listed([(*end, pattern)])), key=len))
            fringe = spans.limited(piece for piece in sums if piece[0] < first or piece[1] > last)
            total = spans.combine(total, spans.plain(fringe), operator.or_)
    return total


def _stepped_sums(first: _Stepped, second: _Stepped) -> Iterator[Spans]:
    """Terms whose union is the sum.

    Moved on by each multiple of the common period, a span at least that long merely grows. So one
    common period of the other span is all that needs listing.
    """
    period = spans.common_period([first[2].period, second[2].period])

    def pieces_to_list(order: tuple[_Stepped, _Stepped]) -> Extended:
        whole, (low, high, (step, pieces)) = order
        stretch = length(low, high)
        return len(pieces) * ((min(stretch, period) if _lasts(whole, period) else stretch) // step)

    orders = [
        (a, b)
        for a, b in [(first, second), (second, first)]
        if _lasts(a, period) or not _lasts(b, period)
    ]
    whole, other = min(orders, key=pieces_to_list)
    if not (_lasts(whole, period) and _lasts(other, period)):
        yield from _pattern_sums(whole, spans.listed([other]))
        return
    for (low, high), growth in periods(other[:2], period):
        grown = (*piece_sum(whole[:2], growth), whole[2])
        yield from _pattern_sums(grown, spans.listed([(low, high, other[2])]))


def _lasts(span: _Stepped, period: Exact) -> bool:
    return length(*span[:2]) > period


def periods(whole: Piece, period: Exact) -> list[tuple[Piece, Piece]]:
    """Stretches of a long range, each with a range by whose multiples of the period it recurs."""
    low, high = whole
    if low == BOTTOM:
        last = ((0, 0), TOP) if high == TOP else (high, (0, 1))
        return [((shift(last[0], -period), last[0]), (BOTTOM, last[1]))]
    if high == TOP:
        return [((low, shift(low, period)), ((0, 0), TOP))]
    reach = (length(low, high) // period - 1) * period
    assert not isinstance(reach, float)
    if shift(low, reach + period) > high:  # by an open end
        reach -= period
    return [
        ((low, shift(low, period)), ((0, 0), (reach, 1))),
        ((shift(low, reach + period), high), ((0, 0), (0, 1))),
    ]
