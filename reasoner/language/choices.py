"""The grammar of `exclusive` and `either`."""

from __future__ import annotations

import math
from collections.abc import Hashable
from itertools import chain, islice, product

from reasoner import limits
from reasoner.algebra import spans
from reasoner.algebra.ranges import Ranges, between, spans_of, unit_of
from reasoner.algebra.relation import Relation
from reasoner.algebra.spans import Cut
from reasoner.algebra.values import TimeLike, format_value
from reasoner.errors import InvalidInput, TooLarge
from reasoner.facts.either import Row
from reasoner.facts.names import end, start
from reasoner.facts.periods import period
from reasoner.language.facts import Call, FactReader
from reasoner.language.scanner import Scanner, as_time, token

_LABELS = token(r'source\s*"|weight\s+(?:[-+.0-9]|inf\b)')
_STRICT = Relation(">"), Relation("<")  # at the lower end of a range, and at the upper


def members(line: Scanner) -> list[Hashable]:
    """What follows `exclusive`."""
    names = [line.term()]
    while line.sign(",") or not (line.at_end or line.peek(_LABELS)):
        names.append(line.term())
    return names


def alternatives(line: Scanner) -> list[list[Row]]:
    """What follows `either`. A fact with several ranges makes an alternative of each."""
    found: list[list[Row]] = []
    with line.stopping_at("or", "and"):
        while not found or line.keyword("or"):
            ways = _ways(FactReader(line).fact())
            while line.keyword("and"):
                ways += _ways(FactReader(line).fact())
            if math.prod(map(len, ways)) > limits.RANGES_IN_A_FACT:
                raise _too_many_ranges()
            found += (list(chain(*choice)) for choice in product(*ways))
    return found


def _too_many_ranges() -> TooLarge:
    return TooLarge(f"a fact may have at most {limits.RANGES_IN_A_FACT} ranges")


def _ways(call: Call) -> list[list[list[Row]]]:
    """For each thing that a fact says, the lists of rows of which one must hold."""
    op, given = call
    if op == "relate":
        return [[[(given["a"], given["relation"], given["b"])]]]
    if op in ("at", "gap"):
        p, q = (None, given["p"]) if op == "at" else (given["p"], given["q"])
        return [_in_ranges(p, q, given["allowed"])]
    first, last = start(given["i"]), end(given["i"])
    if op == "duration":
        return [_in_ranges(first, last, given["allowed"])]
    if "step" in given:
        raise InvalidInput(
            "a window in `either` has no step; write `in [0, 9] step 3` of its start"
        )
    frame = between(given["earliest"], given["latest"])
    lengths = [_in_ranges(first, last, given["duration"])] if "duration" in given else []
    return [_in_ranges(None, first, frame), _in_ranges(None, last, frame), *lengths]


def _in_ranges(p: Hashable, q: Hashable, allowed: Ranges) -> list[list[Row]]:
    values = spans_of(allowed)
    if any(step and (low == spans.BOTTOM or high == spans.TOP) for low, high, step in values):
        raise InvalidInput("in `either`, a range with a step needs two finite ends")
    pieces = list(islice(spans.pieces(values), limits.RANGES_IN_A_FACT + 1))
    if not pieces:
        raise InvalidInput("an alternative with no allowed value can never hold; leave it out")
    return [_in_range(p, q, piece, allowed) for piece in pieces]


def _in_range(p: Hashable, q: Hashable, piece: tuple[Cut, Cut], allowed: Ranges) -> list[Row]:
    """A row holds closed bounds, so an open end becomes an order of two points."""
    bounds: list[TimeLike | None] = [None, None]
    orders: list[Row] = []
    for side, (value, cut) in enumerate(piece):
        if isinstance(value, float):
            continue
        text = format_value(value, unit_of(allowed))
        if cut == side:
            bounds[side] = as_time(text)
        elif p is None:
            instant = period(value, value) if text.isdigit() else period(text)  # not a year
            orders.append((q, _STRICT[side], instant))
        elif not value:
            orders.append((q, _STRICT[side], p))
        else:
            raise InvalidInput(
                f"in `either`, a gap or a duration must include its bound {text}; write `<=`, "
                "`>=` or square brackets"
            )
    if bounds == [None, None]:
        return orders or [(p, q, -math.inf, math.inf)]
    return [(p, q, *bounds), *orders]
