"""Names and terms as JSON.

A name is a string, an integer, or an array for a tuple. An endpoint is `{"start": name}`, and a
period is `{"period": "2026-04"}` or `{"period": [first, last]}`.
"""

from __future__ import annotations

import re
from collections.abc import Hashable
from numbers import Integral
from typing import Any

from reasoner import limits
from reasoner.errors import InvalidInput, TooLarge
from reasoner.facts.names import Endpoint
from reasoner.facts.periods import Period, period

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
    """A name, a period, or an endpoint of either."""
    if isinstance(term, Endpoint):
        return {term.side: _whole_to_json(term.interval)}
    return _whole_to_json(term)


def _whole_to_json(whole: Hashable) -> Any:
    if type(whole) is Period:
        return {"period": whole.first if whole.first == whole.last else [whole.first, whole.last]}
    return name_to_json(whole)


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
    if len(value) == 1:  # the usual endpoints, which a stream has on most lines
        if type(name := value.get("start")) is str:
            return Endpoint(name, "start")
        if type(name := value.get("end")) is str:
            return Endpoint(name, "end")
    key, inner = _only_item(value)
    if key == "period":
        return _period_from_json(inner)
    if key not in ("start", "end"):
        raise InvalidInput('an endpoint is {"start": name} or {"end": name}')
    return Endpoint(whole_from_json(inner), key)


def whole_from_json(value: Any) -> Hashable:
    """A name or a period."""
    if type(value) is dict:
        key, inner = _only_item(value)
        if key == "period":
            return _period_from_json(inner)
    return name_from_json(value)


def _only_item(fields: dict[str, Any]) -> tuple[Any, Any]:
    if len(fields) != 1:
        return None, None
    ((key, value),) = fields.items()
    return key.strip().lower(), value


def _period_from_json(value: Any) -> Period:
    ends = value if type(value) is list and len(value) == 2 else [value]
    if any(type(end) not in (str, int) for end in ends):
        raise InvalidInput('a period is {"period": "2026-04"} or {"period": [first, last]}')
    return period(*ends)
