"""Variables and facts as rows of the file format, which docs/storage.md specifies.

Files outlive releases: whatever is written here must stay readable, so it uses only the public
spelling of relations and ranges, and never masks, indexes or the names of classes.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, TypeAlias
from zlib import crc32

from reasoner import limits
from reasoner.algebra.range_text import closed_span, format_spans, parse_spans
from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.relation import from_mask, to_mask
from reasoner.algebra.spans import Spans, only
from reasoner.algebra.values import (
    Exact,
    TimeLike,
    Unit,
    format_time,
    parse_value,
    simplest,
    to_time,
)
from reasoner.algebra.work_calendar import TEXT_CALENDAR, WorkCalendar, in_days_of
from reasoner.errors import InvalidInput
from reasoner.facts import either
from reasoner.facts.fact import Fact, calendar_of_fact
from reasoner.facts.kind import Role
from reasoner.facts.names import kind_of
from reasoner.facts.table import KINDS
from reasoner.model.constraint import Variable
from reasoner.store.descriptions import Value
from reasoner.store.durable.database import from_a_newer_release
from reasoner.store.json_names import (
    name_from_json,
    name_to_json,
    term_from_json,
    term_to_json,
    text_to_json,
)
from reasoner.store.record import Record

Row: TypeAlias = tuple[int, str, int]  # id, body, checksum

_Coding: TypeAlias = tuple[Callable[[Any], Any], Callable[[Any], Any]]  # to JSON, and back

CALENDAR_ID = 1  # among the settings
_UNITS = {
    None: None,
    "number": Unit.NUMBER,
    "duration": Unit.DURATION,
    "date": Unit.NAIVE,
    "utc": Unit.AWARE,
}
_UNIT_NAMES = {unit: name for name, unit in _UNITS.items()}
_IS_POINT = {"point": True, "interval": False}
_DECIMAL = r"(-?[0-9]{1,30}(?:\.[0-9]{1,30})?)"
_ONE_RANGE = re.compile(rf"{_DECIMAL}|\[{_DECIMAL}, {_DECIMAL}\]")
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def checksum(id: int, body: bytes) -> int:
    """SQLite notices a broken page, but not a changed digit within one."""
    return crc32(body, id & 0xFFFFFFFF)


def row_of(id: int, fields: dict[str, Any]) -> Row:
    """The row with some fields."""
    body = _encode(fields)
    return id, body, checksum(id, body.encode())


def variable_row(id: int, variable: Variable, properties: Mapping[str, Value] | None = None) -> Row:
    """The row of a variable."""
    fields = {"name": name_to_json(variable.name), "kind": kind_of(variable)}
    if properties:
        fields["properties"] = {text_to_json(k): value_to_json(v) for k, v in properties.items()}
    return row_of(id, fields)


def is_row_of(variable: Variable, fields: Any) -> bool:
    """Whether a row has the name and the kind of a variable."""
    own = name_to_json(variable.name), kind_of(variable)
    return type(fields) is dict and (fields.get("name"), fields.get("kind")) == own


def restore_variable(record: Record, id: int, fields: dict[str, Any]) -> None:
    """Declare the variable of a row."""
    name = name_from_json(fields["name"])
    record.restore_variable(id, name, _IS_POINT[fields["kind"]])
    if "properties" in fields:
        record.describe(name, {k: value_from_json(v) for k, v in fields["properties"].items()})


def fact_row(fact: Fact) -> Row:
    """The row of a fact. Its text counts the days of its calendar."""
    if (calendar := calendar_of_fact(fact)) is not TEXT_CALENDAR.get():
        return in_days_of(calendar, fact_row, fact)
    fields: dict[str, Any] = {"op": fact.op}
    for (key, role, _), value in zip(
        KINDS[fact.op].parameters, fact.arguments.values(), strict=True
    ):
        fields[key] = None if value is None else _CODINGS[role][0](value)
    if fact.name is not None:
        fields["name"] = name_to_json(fact.name)
    if fact.source is not None:
        fields["source"] = text_to_json(fact.source)
    if fact.weight != 1:
        fields["weight"] = _time_to_json(fact.weight)
    return row_of(fact.id, fields)


def restore_fact(record: Record, id: int, fields: dict[str, Any]) -> None:
    """Assert the fact of a row."""
    if fields["op"] not in _READERS:
        raise from_a_newer_release(f"a fact of the kind {fields['op'][:60]!r}")
    kind, readers = _READERS[fields["op"]]
    arguments = []
    for key, read, reads_text in readers:
        value = fields[key]
        is_as_stored = value is None or (type(value) is str and not reads_text)
        arguments.append(value if is_as_stored else read(value))
    name = name_from_json(fields["name"]) if "name" in fields else None
    record.next_id = id
    record.state(kind, tuple(arguments), name, fields.get("source"), fields.get("weight", 1))


def calendar_row(calendar: WorkCalendar) -> Row:
    """The row of the setting `calendar`."""
    return row_of(CALENDAR_ID, {"name": "calendar", "value": str(calendar)})


def restore_setting(record: Record, id: int, fields: dict[str, Any]) -> None:
    """A setting changes what the facts mean, so one that is not known cannot be passed over."""
    if fields["name"] != "calendar":
        raise from_a_newer_release(f"the setting {fields['name'][:60]!r}")
    if id != CALENDAR_ID or type(fields["value"]) is not str:
        raise InvalidInput("it is not a calendar")
    record.set_calendar(WorkCalendar(fields["value"]))


def value_to_json(value: Value) -> Any:
    """The value of a property."""
    if isinstance(value, Fraction):
        return {"number": _time_to_json(value)}
    return text_to_json(value) if isinstance(value, str) else value


def value_from_json(stored: Any) -> Any:
    """The inverse of `value_to_json`."""
    return parse_value(stored["number"])[0] if type(stored) is dict else stored


def _readable(text: str, read: Callable[[str], object]) -> str:
    """Arithmetic can make a value that is past the limits on text. It must not lock the file."""
    if len(text) > limits.NUMBER_DIGITS:
        read(text)
    return text


def _time_to_json(time: TimeLike) -> str:
    return _readable(format_time(time), parse_value)


def _time_from_json(text: str) -> TimeLike:
    value, unit = parse_value(text)
    if isinstance(value, float):
        return value
    with suppress(InvalidInput):
        return to_time(value, unit)
    return text  # finer than a datetime


def _ranges_to_json(ranges: Ranges) -> list[str | None] | str:
    unit = unit_of(ranges)
    if unit and unit.calendar and unit.is_dated:
        return _readable(str(ranges), parse_spans)
    # With the unit kept apart, even `{}` and `(-inf, inf)` remember theirs.
    return [_format_spans(spans_of(ranges)), _UNIT_NAMES[unit and unit.plain]]


def _ranges_from_json(stored: list[Any]) -> Ranges:
    text, unit = stored
    if text.isdigit():  # the times of a log, which do not recur
        return from_spans(only(int(text)), _UNITS[unit])
    return _parse_ranges(text, unit)


def _choice_to_json(row: either.Row) -> list[Any]:
    return [None if cell is None else coding[0](cell) for coding, cell in _cells(row)]


def _choice_from_json(row: list[Any]) -> either.Row:
    return tuple([None if cell is None else coding[1](cell) for coding, cell in _cells(row)])


def _demands_to_json(demands: dict[Any, Exact]) -> list[list[Any]]:
    return [[term_to_json(name), _time_to_json(amount)] for name, amount in demands.items()]


def _demands_from_json(stored: list[list[Any]]) -> dict[Any, TimeLike]:
    return {term_from_json(name): _time_from_json(amount) for name, amount in stored}


def _cells(row: Sequence[Any]) -> Iterator[tuple[_Coding, Any]]:
    term, time = _CODINGS[Role.TERM], _CODINGS[Role.TIME]
    codings = (term, _CODINGS[Role.RELATION], term) if len(row) == 3 else (term, term, time, time)
    return zip(codings, row, strict=True)


def _each(convert: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    return lambda members: list(map(convert, members))


# A few relations and bounds recur through most bases, and their text is the dearest part of a row.


@lru_cache(maxsize=256)
def _format_spans(values: Spans) -> str:
    return _readable(format_spans(values, None), parse_spans)


@lru_cache(maxsize=1024)
def _parse_ranges(text: str, unit: str | None) -> Ranges:
    match = _ONE_RANGE.fullmatch(text)  # which needs no parser
    if match is None:
        return from_spans(parse_spans(text)[0], _UNITS[unit])
    low, high = (_number(match[1]),) * 2 if match[1] else map(_number, match.group(2, 3))
    return from_spans((closed_span(low, high, None),), _UNITS[unit])


def _number(text: str) -> Exact:
    whole, _, places = text.partition(".")
    return simplest(Fraction(int(whole + places), 10 ** len(places))) if places else int(whole)


@cache
def _format_mask(mask: int) -> str:
    return str(from_mask(mask))


_CODINGS: dict[Role, _Coding] = {
    Role.TERM: (term_to_json, term_from_json),
    Role.NAMES: (_each(term_to_json), _each(term_from_json)),
    Role.ALTERNATIVES: (_each(_each(_choice_to_json)), _each(_each(_choice_from_json))),
    Role.DEMANDS: (_demands_to_json, _demands_from_json),
    Role.AMOUNT: (_time_to_json, _time_from_json),
    Role.RANGES: (_ranges_to_json, _ranges_from_json),
    Role.TIME: (_time_to_json, _time_from_json),
    Role.RELATION: (lambda relation: _format_mask(to_mask(relation)), str),
}
_READERS = {
    op: (
        kind,
        tuple((key, _CODINGS[role][1], role is Role.TIME) for key, role, _ in kind.parameters),
    )
    for op, kind in KINDS.items()
}
