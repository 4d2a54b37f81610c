"""Exact numbers, and their text."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import TypeAlias

from reasoner import limits
from reasoner.errors import InvalidInput, TooLarge

Exact: TypeAlias = int | Fraction

LARGEST: int = 10**limits.NUMBER_DIGITS
_DECIMAL = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e([+-]?[0-9]+))?")
_RATIO = re.compile(r"([0-9]+)/([0-9]+)")


def simplest(value: Exact) -> Exact:
    """An `int` where the value is whole."""
    return value.numerator if value.denominator == 1 else value


def too_many_digits() -> TooLarge:
    """The error for a number past the limit."""
    return TooLarge(f"a number may have at most {limits.NUMBER_DIGITS} digits")


def within_limit(value: Exact) -> Exact:
    """Reading and printing share this limit, so whatever is accepted or printed reads back."""
    if max(abs(value.numerator), value.denominator) >= LARGEST:
        raise too_many_digits()
    return value


def parse_number(word: str) -> Exact | None:
    """The value of `12`, `0.5`, `1e9` or `1/3`, in lower case and unsigned; else `None`."""
    if match := _RATIO.fullmatch(word):
        _check_digits(*match.groups())
        if not int(match[2]):
            raise InvalidInput(f"{word[:60]} divides by zero")
        return simplest(Fraction(int(match[1]), int(match[2])))
    if not (match := _DECIMAL.fullmatch(word)):
        return None
    _check_digits(word.partition("e")[0].replace(".", ""))
    if (match[1] and abs(int(match[1][:20])) > limits.NUMBER_EXPONENT) or len(match[1] or "") > 20:
        raise TooLarge(f"the exponent of {word[:60]} is past the limit of {limits.NUMBER_EXPONENT}")
    return int(word) if word.isdigit() else simplest(Fraction(word))


def _check_digits(*digit_strings: str) -> None:
    if any(len(digits) > limits.NUMBER_DIGITS for digits in digit_strings):
        raise too_many_digits()


def format_number(value: Exact) -> str:
    """A whole number, a decimal that ends soon, or a ratio."""
    if within_limit(value).denominator == 1:
        return str(value.numerator)
    places = value.denominator.bit_length()
    if places + value.numerator.bit_length() > 1500 or 10**places % value.denominator:
        return str(value)
    digits = str(int(abs(value) * 10**places)).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"
