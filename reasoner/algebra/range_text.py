"""The text form of ranges: `(0, 20) | [60, inf)`, `[0, 900] step 5 of {[0, 1]}`."""

import operator
import re

from reasoner import limits
from reasoner.algebra import spans
from reasoner.algebra.spans import BOTTOM, TOP, Cut, Piece, Span, Spans
from reasoner.algebra.values import (
    INFINITY,
    Exact,
    Extended,
    Unit,
    common_unit,
    format_value,
    parse_value,
    working_units,
)
from reasoner.algebra.work_calendar import TEXT_CALENDAR
from reasoner.algebra.working_time import worked_piece
from reasoner.errors import InvalidInput, TooLarge

_BRACKETED = re.compile(r"([\[(])([^\[\](),]*)(?:,([^\[\](),]*))?([\])])")
_STEPPED = re.compile(r"([\[(][^\])]*[\])]) ?step ([^{]*)(?: of ?\{(.*)\})?", re.IGNORECASE)
_ALTERNATIVE = re.compile(r"(?:[^|{]|\{[^{}]*\})*")
_ONE_VALUE = re.compile(r"\s*+[^\[\](){}|]{1,100}")
# A comma may be part of a date or a duration, but between plain numbers it is a range gone wrong.
_PLAIN_NUMBERS = re.compile(r"[-+./0-9 ,]*")
_EXAMPLE = "write ranges as in (0, 20) | [60, inf)"


def step_unit(unit: Unit | None) -> Unit | None:
    """The unit of a difference between two values."""
    if unit is None or not unit.is_dated:
        return unit
    return working_units(unit.calendar).lengths if unit.calendar else Unit.DURATION


def closed_span(low: Extended, high: Extended, unit: Unit | None) -> Span:
    """The span from one value to another, with each finite end included."""
    if low > high:
        raise InvalidInput(
            f"the minimum {format_value(low, unit)} is above the maximum {format_value(high, unit)}"
        )
    if low == INFINITY or high == -INFINITY:
        raise InvalidInput("infinity is not a time; it can only be the open end of a range")
    return BOTTOM if low == -INFINITY else (low, 0), TOP if high == INFINITY else (high, 1), None


def positive_step(step: Extended, unit: Unit | None) -> Exact:
    """The step, if it is one."""
    if isinstance(step, float) or step <= 0:
        raise InvalidInput(f"a step must be finite and above zero, not {format_value(step, unit)}")
    return step


def parse_spans(text: str, *, stepped: bool = True) -> tuple[Spans, Unit | None]:
    """Read ranges."""
    if _ONE_VALUE.fullmatch(text) and not ("," in text and _PLAIN_NUMBERS.fullmatch(text)):
        value, own_unit = parse_value(" ".join(text.split()))
        return (closed_span(value, value, own_unit),), own_unit
    if text.count("|") >= limits.RANGES_IN_A_FACT or len(text) > limits.LINE_LENGTH:
        raise TooLarge(f"a fact may have at most {limits.RANGES_IN_A_FACT} ranges")
    if text.strip() == "{}":
        return (), None
    unit: Unit | None = None
    loose: list[Piece] = []
    patterned: Spans = ()
    # Under a calendar, steps between dates are working time, so all of the dates become that.
    calendar = TEXT_CALENDAR.get() if "step" in text.lower() else None
    for part in _alternatives(text):
        match = _STEPPED.fullmatch(part) if stepped else None
        piece, part_unit = _parse_piece(match[1] if match else part)
        if calendar:
            piece = worked_piece(piece, part_unit, calendar)
        if match:
            found, part_unit = _parse_steps(piece, part_unit, match[2], match[3])
            patterned = spans.combine(patterned, found, operator.or_)
        else:
            loose.append(piece)
        unit = common_unit(unit, part_unit)
    if calendar and unit and unit.is_dated:
        unit = working_units(calendar).starts
    whole = spans.plain(loose)
    return spans.combine(whole, patterned, operator.or_) if patterned else whole, unit


def _alternatives(text: str) -> list[str]:
    parts, position = [], 0
    while position <= len(text):
        match = _ALTERNATIVE.match(text, position)
        assert match  # the empty text matches
        if text[match.end() : match.end() + 1] == "{" or not match[0].strip():
            raise InvalidInput(f"cannot read {text.strip()[:60]!r}; {_EXAMPLE}")
        parts.append(" ".join(match[0].split()))
        position = match.end() + 1
    return parts


def _parse_piece(text: str) -> tuple[Piece, Unit | None]:
    if match := _BRACKETED.fullmatch(text):
        opening, first, second, closing = match.groups()
    elif re.search(r"[\[\](){},]", text):
        raise InvalidInput(f"cannot read {text[:60]!r}; {_EXAMPLE}")
    else:
        opening, first, second, closing = "[", text, None, "]"
    low, low_unit = parse_value(first)
    high, high_unit = (low, low_unit) if second is None else parse_value(second)
    unit = common_unit(low_unit, high_unit)
    start, end, _ = closed_span(low, high, unit)
    return ((low, 1) if opening == "(" else start, (high, 0) if closing == ")" else end), unit


def _anchor(low: Cut) -> Exact:
    return 0 if isinstance(low[0], float) else low[0]


def _parse_steps(
    hull: Piece, unit: Unit | None, step_text: str, offsets_text: str | None
) -> tuple[Spans, Unit | None]:
    step, given_unit = parse_value(step_text)
    offsets, offsets_unit = parse_spans(offsets_text or "0", stepped=False)
    common_unit(common_unit(step_unit(unit), given_unit), offsets_unit)
    anchor = _anchor(hull[0])
    copies = [(spans.shift(low, anchor), spans.shift(high, anchor)) for low, high, _ in offsets]
    return spans.repeated(copies, positive_step(step, given_unit), *hull), unit or given_unit


def _format_piece(low: Cut, high: Cut, unit: Unit | None) -> str:
    if low[0] == high[0]:
        return format_value(low[0], unit)
    ends = f"{format_value(low[0], unit)}, {format_value(high[0], unit)}"
    return "[("[low[1]] + ends + ")]"[high[1]]


def _format_span(span: Span, unit: Unit | None) -> str:
    low, high, pattern = span
    text = _format_piece(low, high, unit)
    if pattern is None:
        return text
    text += f" step {format_value(pattern.period, step_unit(unit))}"
    anchor = _anchor(low)
    first_period = spans.pieces([((anchor, 0), (anchor + pattern.period, 0), pattern)])
    offsets = spans.plain(
        (spans.shift(a, -anchor), spans.shift(b, -anchor)) for a, b in first_period
    )
    if offsets == (((0, 0), (0, 1), None),):
        return text
    return f"{text} of {{{format_spans(offsets, step_unit(unit))}}}"


def format_spans(values: Spans, unit: Unit | None) -> str:
    """Text that `parse_spans` reads back."""
    return " | ".join(_format_span(span, unit) for span in values) or "{}"
