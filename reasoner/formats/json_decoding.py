"""One line of JSON as an object, with its numbers digit for digit."""

from __future__ import annotations

import json
from typing import Any

import msgspec

from reasoner import limits
from reasoner.errors import InvalidInput, TooLarge
from reasoner.formats.json_values import Numeral, shown


def _integer(text: str) -> int | Numeral:
    return int(text) if len(text) <= limits.NUMBER_DIGITS else Numeral(text)


def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """The pairs by key. One that is repeated would silently hide a value, so it is refused."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                raise InvalidInput(f"the key {key[:60]!r} is given twice")
            seen.add(key)
    return fields


_decode = json.JSONDecoder(
    parse_float=Numeral, parse_int=_integer, parse_constant=Numeral, object_pairs_hook=as_object
).decode
_decode_quickly = msgspec.json.Decoder(float_hook=Numeral).decode
_encode_quickly = msgspec.json.Encoder(enc_hook=lambda numeral: 0).encode


def decode_line(line: str) -> dict[str, Any]:
    """The object on a line, within the limits on length and nesting."""
    if len(line) <= limits.NUMBER_DIGITS:
        try:
            value = _decode_quickly(line)
        except (ValueError, RecursionError):
            pass  # Python's own decoder takes a little more, and words the complaints
        else:
            if type(value) is dict and _is_all_of(line, value):
                return value
    return _decode_carefully(line)


def _is_all_of(line: str, value: dict[str, Any]) -> bool:
    """The quick decoder drops a repeated key in silence, and has no limit on nesting."""
    if "[" not in line and line.count(":") == len(value):  # a colon a key, and no key within
        return True
    return (
        line.count("[") + line.count("{") <= limits.NESTING
        and "\\" not in line
        and _encode_quickly(value).count(b'"') == line.count('"')
    )


def _decode_carefully(line: str) -> dict[str, Any]:
    if len(line) > limits.LINE_LENGTH:
        raise TooLarge(f"a line may have at most {limits.LINE_LENGTH} characters")
    try:
        value = _decode(line)
        too_deep = line.count("[") + line.count("{") > limits.NESTING and _is_too_deep(value)
    except json.JSONDecodeError as error:
        raise InvalidInput(
            f"not JSON at column {error.pos + 1}: {error.msg.removesuffix(' at')}; "
            "write one whole object a line"
        ) from None
    except RecursionError:
        too_deep = True
    if too_deep:
        raise TooLarge(f"arrays and objects may nest at most {limits.NESTING} deep")
    if type(value) is not dict:
        raise InvalidInput(f'expected an object such as {{"op": …}}, not {shown(value)}')
    return value


def _is_too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(limits.NESTING):
        containers = (
            v.values() if type(v) is dict else v for v in level if type(v) in (dict, list)
        )
        level = [inner for container in containers for inner in container]
    return any(type(v) in (dict, list) for v in level)
