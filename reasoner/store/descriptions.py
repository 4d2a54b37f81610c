"""The properties of variables."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from reasoner.algebra.values import read_value
from reasoner.errors import InvalidInput
from reasoner.model.constraint import Variable

Value: TypeAlias = str | bool | int | float | Fraction


class Description(NamedTuple):
    """All the properties of a variable. It is replaced whole, and never changed."""

    variable: Variable
    properties: dict[str, Value]


def property_value(key: str, given: Any) -> Value:
    """A value as it is kept."""
    value = given.item() if hasattr(given, "item") and hasattr(given, "dtype") else given
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, bool) or (isinstance(value, float) and math.isfinite(value)):
        return value
    if isinstance(value, int | Fraction) or (isinstance(value, Decimal) and value.is_finite()):
        return read_value(value)[0]
    raise InvalidInput(
        f"the property {key!r} must be text, a finite number or a boolean, not {given!r}"
    )


def updated(properties: Mapping[str, Value], changes: Mapping[str, Any]) -> dict[str, Value]:
    """A new dictionary with the changes made. `None` deletes a property."""
    result = dict(properties)
    for key, value in changes.items():
        if not key:
            raise InvalidInput("a property needs a name")
        if value is None:
            result.pop(key, None)
        else:
            result[key] = value if type(value) is str else property_value(key, value)
    return result


def comparable(value: Value) -> Hashable:
    """What a value is matched by: 0.1 equals 1/10, and true does not equal 1."""
    if type(value) is bool:
        return (value,)
    return read_value(value)[0] if type(value) is float else value
