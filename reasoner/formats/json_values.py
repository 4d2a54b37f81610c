"""Times, properties and facts as JSON. No number is ever rounded, in either direction."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from reasoner.algebra.values import TimeLike, Unit, format_value, parse_value, read_value
from reasoner.algebra.work_calendar import in_days_of
from reasoner.errors import InvalidInput
from reasoner.facts.either import Row
from reasoner.facts.fact import Fact, calendar_of_fact
from reasoner.facts.kind import Role
from reasoner.facts.table import KINDS
from reasoner.store.descriptions import Value
from reasoner.store.json_names import name_to_json, term_to_json, text_to_json

_EXACT_AS_DOUBLE = 2**53


class Numeral:
    """A JSON number that is no plain integer, still as text: a float would round it."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text


# ASCII only, so that a line reads the same in any encoding and cannot steer a terminal.
encode = json.JSONEncoder(check_circular=False, allow_nan=False).encode


def as_written(value: Any) -> str:
    """A decoded value as JSON again, its numbers digit for digit."""
    if type(value) is Numeral:
        return value.text
    if type(value) is list:
        return f"[{', '.join(map(as_written, value))}]"
    if type(value) is dict:
        return f"{{{', '.join(f'{encode(k)}: {as_written(v)}' for k, v in value.items())}}}"
    return encode(value)


def shown(value: Any) -> str:
    """The start of a decoded value, for a message."""
    text = as_written(value)
    return text if len(text) <= 60 else f"{text[:60]}…"


def time_to_json(time: TimeLike) -> int | float | str:
    """A JSON number if even a reader that uses doubles gets it back; exact text otherwise.

    >>> [time_to_json(time) for time in (12, Fraction(1, 10), Fraction(1, 3), 10**20, "90min")]
    [12, 0.1, '1/3', '100000000000000000000', '1h30min']
    """
    value, unit = read_value(time)
    if unit in (None, Unit.NUMBER) and -_EXACT_AS_DOUBLE <= value <= _EXACT_AS_DOUBLE:
        if isinstance(value, int):
            return value
        if Fraction(repr(float(value))) == value:
            return float(value)
    return format_value(value, unit)


def properties_to_json(properties: Mapping[str, Value]) -> dict[str, Any]:
    """The properties, each in a form that keeps its type.

    >>> properties_to_json({"ward": 3, "dose": 2.0, "share": Fraction(1, 3), "bed": "1/3"})
    {'ward': 3, 'dose': 2.0, 'share': {'number': '1/3'}, 'bed': '1/3'}
    """
    return {text_to_json(key): _property_to_json(value) for key, value in properties.items()}


def _property_to_json(value: Value) -> Any:
    if isinstance(value, str):
        return text_to_json(value)
    if isinstance(value, float) or (isinstance(value, int) and abs(value) <= _EXACT_AS_DOUBLE):
        return value
    return {"number": format_value(value, None)}


def property_from_json(value: Any) -> Value | None:
    """One property. A decimal is a float, unless that would lose a digit."""
    if value is None or type(value) in (str, int, bool):
        return value  # type: ignore[no-any-return]
    if type(value) is Numeral:
        exact, near = _finite_number(value.text), float(value.text)
        return near if math.isfinite(near) and Fraction(repr(near)) == exact else exact
    if type(value) is dict and list(value) == ["number"] and type(value["number"]) is str:
        return _finite_number(value["number"])
    raise InvalidInput('a property is text, a number, a boolean, null or {"number": "1/3"}')


def _finite_number(text: str) -> int | Fraction:
    number, unit = (math.nan, None) if text == "NaN" else parse_value(text)
    if isinstance(number, float) or unit not in (None, Unit.NUMBER):
        raise InvalidInput(f"{text[:60]!r} is no finite number")
    return number


def _row_to_json(row: Row) -> list[Any]:
    if len(row) == 3:
        return [term_to_json(row[0]), str(row[1]), term_to_json(row[2])]
    writers = (term_to_json, term_to_json, time_to_json, time_to_json)
    return [None if cell is None else write(cell) for write, cell in zip(writers, row, strict=True)]


def _demands_to_json(demands: Mapping[Any, TimeLike]) -> Any:
    """An object, unless some name is no text and so cannot be a key."""
    if all(isinstance(name, str) for name in demands):
        return {text_to_json(name): time_to_json(amount) for name, amount in demands.items()}
    return [
        {"name": term_to_json(name), "demand": time_to_json(amount)}
        for name, amount in demands.items()
    ]


_WRITERS: dict[Role, Callable[[Any], Any]] = {
    Role.TERM: term_to_json,
    Role.NAMES: lambda names: list(map(term_to_json, names)),
    Role.ALTERNATIVES: lambda alternatives: [
        list(map(_row_to_json, rows)) for rows in alternatives
    ],
    Role.RELATION: str,
    Role.RANGES: str,
    Role.TIME: time_to_json,
    Role.DEMANDS: _demands_to_json,
    Role.AMOUNT: time_to_json,
}


def fact_to_json(fact: Fact) -> dict[str, Any]:
    """The request that asserts the fact. `1d` in it is a day of its base's calendar."""
    calendar = calendar_of_fact(fact)
    return _request(fact) if calendar is None else in_days_of(calendar, _request, fact)


def _request(fact: Fact) -> dict[str, Any]:
    fields: dict[str, Any] = {"op": fact.op}
    for (key, role, _), value in zip(
        KINDS[fact.op].parameters, fact.arguments.values(), strict=True
    ):
        if value is not None:
            fields[key] = _WRITERS[role](value)
    if fact.name is not None:
        fields["name"] = name_to_json(fact.name)
    if fact.source is not None:
        fields["source"] = text_to_json(fact.source)
    if fact.weight != 1:
        fields["weight"] = time_to_json(fact.weight)
    return fields
