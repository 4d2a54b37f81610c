"""Reading OWL-Time's positions and durations. `None` stands for what has no value."""

from __future__ import annotations

import calendar
import re
from collections import Counter
from fractions import Fraction

from rdflib import OWL, RDF
from rdflib.term import Node

from reasoner.algebra.dates import outside_the_calendar
from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.values import Exact, Unit, parse_value, simplest
from reasoner.errors import InvalidInput
from reasoner.formats.events import exactly
from reasoner.formats.owl_time.triples import Triple, Triples, error_in
from reasoner.formats.owl_time.vocabulary import TIME

_DAY = 86400
_SECONDS_IN = {"week": 7 * _DAY, "day": _DAY, "hour": 3600, "minute": 60, "second": 1}
_UNITS: dict[Node | None, int] = {TIME["unit" + u.title()]: n for u, n in _SECONDS_IN.items()}
_STAMPS = (TIME.inXSDDateTimeStamp, TIME.inXSDDateTime)
_PERIODS = (TIME.inXSDDate, TIME.inXSDgYearMonth, TIME.inXSDgYear)
_PERIOD = re.compile(r"(-?[0-9]{4,12})(?:-([0-9]{2})(?:-([0-9]{2}))?)?(Z|[+-][0-9]{2}:[0-9]{2})?")
_FARTHEST_ZONE = 14 * 3600
_PLAIN_CLASSES = {TIME.TimePosition, TIME.TemporalPosition, OWL.NamedIndividual, OWL.Thing}

POSITIONS = {*_STAMPS, *_PERIODS, TIME.inTimePosition, TIME.inTemporalPosition}
DURATIONS = {
    TIME.hasXSDDuration,
    TIME.hasDuration,
    TIME.hasDurationDescription,
    TIME.hasTemporalDuration,
}


def amounts_in(triples: Triples, unit: Unit | None) -> tuple[dict[Triple, Ranges], list[str]]:
    """The value of each position and duration, on one clock with times in `unit`; and notes."""
    amounts = {}
    for triple in triples.all:
        _, predicate, value = triple
        if predicate in POSITIONS or predicate in DURATIONS:
            try:
                found = (_position if predicate in POSITIONS else _duration)(
                    triples, predicate, value
                )
            except InvalidInput as error:
                raise error_in(triple, error.message) from None
            if found is not None:
                amounts[triple] = found
    units = {unit, *map(unit_of, amounts.values())} - {None, Unit.NUMBER}
    notes: Counter[str] = Counter()
    for triple, amount in list(amounts.items()):
        is_zero_time = not unit_of(amount) and triple[1] in POSITIONS and units - {Unit.DURATION}
        if is_zero_time or (units and unit_of(amount) is Unit.NUMBER):
            del amounts[triple], triples.unread[triple]
            notes["numbers of no stated unit or reference system, which are left out"] += 1
        elif unit_of(amount) is Unit.NAIVE and Unit.AWARE in units:
            amounts[triple] = _in_any_zone(amount)
            notes["dates with no time zone, which are taken to be in any"] += 1
    return amounts, [f"{what}: {count}" for what, count in notes.items()]


def _position(triples: Triples, predicate: Node, value: Node) -> Ranges | None:
    """The times at which an instant may be."""
    if predicate in _STAMPS:
        return exactly(*_stamp(str(value).strip()))
    if predicate in _PERIODS:
        return _period(str(value).strip())
    # A reference system sets its own origin, scale and direction, and is defined elsewhere.
    if triples.peek(value, TIME.hasTRS) or triples.peek(value, TIME.unitType):
        return None
    if set(triples.peek(value, RDF.type)) - _PLAIN_CLASSES:  # which may bring a system with it
        return None
    numbers = triples.peek(value, TIME.numericPosition)
    return _plain(_number(numbers[0])) if numbers else None


def _in_any_zone(times: Ranges) -> Ranges:
    """What XSD takes a date with no zone to be, beside those that have one."""
    ((low, high, _),) = spans_of(times)
    widened = (low[0] - _FARTHEST_ZONE, low[1]), (high[0] + _FARTHEST_ZONE, high[1]), None
    return from_spans((widened,), Unit.AWARE)


def _duration(triples: Triples, predicate: Node, value: Node) -> Ranges | None:
    """The length of an interval. Months and years have none."""
    if predicate == TIME.hasXSDDuration:
        text = re.sub(r"^(-?P)(0+Y)?(0+M)?(?=.)", r"\1", str(value).strip())
        if re.match(r"-?P[0-9]+[YM]", text):
            return None
        return exactly(_finite(text, (Unit.DURATION,), "a duration")[0], Unit.DURATION)
    if triples.peek(value, TIME.numericDuration):
        return _scaled(triples, value)
    amounts = {u: triples.peek(value, TIME[u + "s"]) for u in ("year", "month", *_SECONDS_IN)}
    if any(map(_number, amounts["year"] + amounts["month"])) or not any(amounts.values()):
        return None
    seconds = (
        _number(amount) * _SECONDS_IN.get(unit, 0)
        for unit in amounts
        if (amount := triples.take(value, TIME[unit + "s"])) is not None
    )
    return exactly(simplest(sum(seconds, Fraction())), Unit.DURATION)


def _scaled(triples: Triples, value: Node) -> Ranges | None:
    if any(unit not in _UNITS for unit in triples.peek(value, TIME.unitType)):
        return None
    unit = triples.take(value, TIME.unitType)
    amount = _number(triples.take(value, TIME.numericDuration))
    return (
        _plain(amount) if unit is None else exactly(simplest(amount * _UNITS[unit]), Unit.DURATION)
    )


def _stamp(text: str) -> tuple[Exact, Unit | None]:
    # XSD also spells the next midnight 24:00:00.
    text, next_day = re.subn(r"T24:00:00(?:\.0+)?(?![.0-9])", "T00:00:00", text)
    seconds, unit = _finite(text, (Unit.NAIVE, Unit.AWARE), "a date and time")
    return seconds + next_day * _DAY, unit


def _period(text: str) -> Ranges:
    """An instant given by its day, month or year lies anywhere in it."""
    match = _PERIOD.fullmatch(text)
    if match is None:
        raise InvalidInput(f"{text[:60]!r} is not a year, a month or a day such as 2026-04-03")
    year, month, day, zone = match.groups("")
    if not 1 <= int(year) <= 9999:
        raise outside_the_calendar(repr(text))
    first, unit = _stamp(f"{year}-{month or '01'}-{day or '01'}T00:00{zone}")
    if month:
        days = 1 if day else calendar.monthrange(int(year), int(month))[1]
    else:
        days = 365 + calendar.isleap(int(year))
    return from_spans((((first, 0), (first + days * _DAY, 0), None),), unit)


def _finite(text: str, units: tuple[Unit | None, ...], wanted: str) -> tuple[Exact, Unit | None]:
    value, unit = parse_value(text)
    if isinstance(value, float) or unit not in units:
        raise InvalidInput(f"{text[:60]!r} is not {wanted}")
    return value, unit


def _number(node: Node | None) -> Exact:
    return _finite(str(node), (None, Unit.NUMBER), "a number")[0]


def _plain(number: Exact) -> Ranges:
    return exactly(number, Unit.NUMBER if number else None)
