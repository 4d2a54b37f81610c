"""The text of properties: `kind = "rash", ward = 3`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction

from reasoner.algebra.values import parse_value
from reasoner.errors import InvalidInput
from reasoner.facts.names import format_name, quoted
from reasoner.language.scanner import WORD, Scanner, token
from reasoner.store.descriptions import Value

_CONSTANTS = {"true": True, "false": False, "none": None}
_NUMBER = token(r"[-+]?(?:[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)(?![\w./:-])")
_TEXT_IS_NEXT = token(rf'"|{WORD.pattern}')


def property_key(line: Scanner) -> str:
    """A word, or quoted text."""
    if not line.peek(_TEXT_IS_NEXT):
        raise line.expected("the name of a property", 'write one such as kind = "rash"')
    return str(line.name())


def property_value(line: Scanner) -> Value | None:
    """Text, a number, `true`, `false` or `none`. Any other bare word is text."""
    if word := line.keyword(*_CONSTANTS):
        return _CONSTANTS[word]
    if digits := line.take(_NUMBER):
        return _number(digits)
    if not line.peek(_TEXT_IS_NEXT):
        raise line.expected("a value", "write a number, true, false, or any other text in quotes")
    return str(line.name())


def _number(text: str) -> Value:
    """A decimal is a float, unless that would round it."""
    exact, _ = parse_value(text)
    if "/" in text or text.lstrip("-+").isdigit():
        return exact
    nearest = float(text)
    return nearest if math.isfinite(nearest) and Fraction(repr(nearest)) == exact else exact


def assignments(line: Scanner) -> dict[str, Value | None]:
    """One or more of `key = value`, separated by commas."""
    found: dict[str, Value | None] = {}
    while not found or line.sign(","):
        key = property_key(line)
        if key in found:
            raise InvalidInput(f"the property {key!r} is given twice")
        if not (line.sign("==") or line.sign("=")):
            raise line.expected(f"`=` and a value for {key[:60]!r}")
        found[key] = property_value(line)
    return found


def format_property(value: Value) -> str:
    """Text that `property_value` reads back with the same type.

    >>> print(*map(format_property, ["3", 3, 3.0, Fraction(1, 2), True]))
    "3" 3 3.0 1/2 true
    """
    if isinstance(value, str):
        return quoted(value)
    return str(value).lower()


def format_properties(properties: Mapping[str, Value]) -> str:
    """Text that `assignments` reads back."""
    return ", ".join(f"{format_name(k)} = {format_property(v)}" for k, v in properties.items())
