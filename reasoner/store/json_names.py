"""Names as JSON: a string, an integer, an array for a tuple, `{"start": name}` for an endpoint."""

from __future__ import annotations

import re
from collections.abc import Hashable
from numbers import Integral
from typing import Any

from reasoner import limits
from reasoner.errors import InvalidInput, TooLarge
from reasoner.facts.names import Endpoint

_LARGEST: int = 10**limits.NUMBER_DIGITS
_DEEPEST = limits.NESTING - 2  # a request and an endpoint may lie around it
_SURROGATE_PAIR = re.compile("[\ud800-\udbff][\udc00-\udfff]")


def text_to_json(text: str) -> str:
    """The text, if JSON would give it back unchanged."""
    if not text.isascii() and _SURROGATE_PAIR.search(text):
        raise InvalidInput(f"{text[:60]!r} cannot be stored: it holds undecoded UTF-16")
    return text


def _deeper(depth: int) -> int:
    if depth == _DEEPEST:
        raise TooLarge(f"a name may nest at most {_DEEPEST} deep")
    return depth + 1


def name_to_json(name: Hashable, depth: int = 0) -> Any:
    """The name of a variable or a fact."""
    if isinstance(name, str):
        return text_to_json(name)
    if isinstance(name, int | Integral) and not isinstance(name, bool):
        if abs(int(name)) >= _LARGEST:
            raise TooLarge(f"a name may have at most {limits.NUMBER_DIGITS} digits")
        return int(name)
    if not isinstance(name, tuple):
        raise InvalidInput(
            f"{name!r} cannot be stored as a name; use strings, integers and tuples of them"
        )
    depth = _deeper(depth)
    return [name_to_json(part, depth) for part in name]


def term_to_json(term: Hashable) -> Any:
    """A name or an endpoint."""
    if isinstance(term, Endpoint):
        return {term.side: name_to_json(term.interval)}
    return name_to_json(term)


def name_from_json(value: Any, depth: int = 0) -> Hashable:
    """The inverse of `name_to_json`."""
    if type(value) is str or type(value) is int:
        return value
    if type(value) is list:
        depth = _deeper(depth)
        return tuple(name_from_json(part, depth) for part in value)
    raise InvalidInput("a name is a string, an integer or an array of them")


def term_from_json(value: Any) -> Hashable:
    """The inverse of `term_to_json`."""
    if type(value) is str:
        return value
    if type(value) is not dict:
        return name_from_json(value)
    for side in ("start", "end"):
        if [key.strip().lower() for key in value] == [side]:
            return Endpoint(name_from_json(*value.values()), side)
    raise InvalidInput('an endpoint is {"start": name} or {"end": name}')
