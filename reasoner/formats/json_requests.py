"""Requests: JSON objects with an `op`, checked against a signature and read into arguments."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, TypeAlias

from reasoner.algebra.values import parse_value
from reasoner.errors import InvalidInput, suggestion
from reasoner.facts.cumulative import demands_of
from reasoner.facts.kind import Kind, Role
from reasoner.facts.table import KINDS
from reasoner.formats.json_decoding import as_object
from reasoner.formats.json_values import Numeral, property_from_json, shown
from reasoner.store.json_names import name_from_json, term_from_json, whole_from_json

Reader: TypeAlias = Callable[[Any], Any]


def _time(value: Any) -> Any:
    """Also ranges and weights, whose text the base reads for itself."""
    if type(value) is Numeral:
        return parse_value(value.text)[0]
    if type(value) in (int, str):
        return value
    raise InvalidInput('expected a number, or text such as "1/3", "90min" or "[2, 5)"')


def _only(kind: type, description: str) -> Reader:
    def read(value: Any) -> Any:
        if type(value) is not kind:
            raise InvalidInput(f"expected {description}")
        return value

    return read


_array = _only(list, "an array")


def _relation(value: Any) -> Any:
    if type(value) is str or (type(value) is list and all(type(name) is str for name in value)):
        return value
    raise InvalidInput('expected text such as "before|meets", or an array of relations')


def _names(value: Any) -> list[Hashable]:
    return [name_from_json(name) for name in (value if type(value) is list else [value])]


def _members(value: Any) -> list[Hashable]:
    return list(map(whole_from_json, _array(value)))


def _demands(value: Any) -> Any:
    """An object by name, or an array of names and of `{"name": ..., "demand": ...}`."""
    if type(value) is dict:
        return {name: _time(amount) for name, amount in value.items()}
    if type(value) is not list:
        raise InvalidInput('expected an object such as {"dig": 2}, or an array of names')
    return demands_of(_each("member", _demand, value))


def _demand(member: Any) -> tuple[Hashable, Any]:
    if type(member) is not dict or "period" in member:
        return whole_from_json(member), 1
    if member.keys() != {"name", "demand"}:
        raise InvalidInput('expected a name, or {"name": "dig", "demand": 2}')
    return whole_from_json(member["name"]), _time(member["demand"])


def _properties(value: Any) -> dict[str, Any]:
    if type(value) is not dict:
        raise InvalidInput('expected an object such as {"ward": 3}')
    return {key: property_from_json(given) for key, given in value.items()}


def _solution(value: Any) -> dict[str, Any]:
    if type(value) is not dict:
        raise InvalidInput('expected an object such as {"load": [8, 10], "alarm": 11}')
    return {k: tuple(map(_time, at)) if type(at) is list else _time(at) for k, at in value.items()}


def _seconds(value: Any) -> Any:
    if type(value) not in (int, Numeral):
        raise InvalidInput("expected a number of seconds")
    return _time(value)


def _bounds(cells: list[Any]) -> list[Any]:
    return [None if cell is None else _time(cell) for cell in cells[2:]]


def _row(cells: Any) -> tuple[Any, ...]:
    """`[a, relation, b]` or `[p, q, min, max]`."""
    if type(cells) is list and len(cells) == 3:
        return term_from_json(cells[0]), _relation(cells[1]), term_from_json(cells[2])
    if type(cells) is list and len(cells) == 4:
        return term_from_json(cells[0]), term_from_json(cells[1]), *_bounds(cells)
    raise InvalidInput("expected [a, relation, b] or, for add_all, [p, q, min, max]")


def _each(noun: str, read: Reader, value: Any) -> list[Any]:
    members = []
    for number, member in enumerate(_array(value), 1):
        try:
            members.append(read(member))
        except InvalidInput as error:
            raise type(error)(f"{noun} {number}, {shown(member)}: {error}") from None
    return members


_rows = partial(_each, "row", _row)


def _alternative(value: Any) -> list[tuple[Any, ...]]:
    """A row or an array of rows. Names can be arrays too, so what could be both is the latter."""
    holds_rows = all(type(cell) is list and len(cell) in (3, 4) for cell in _array(value))
    return list(map(_row_of_a_choice, value if holds_rows else [value]))


def _row_of_a_choice(cells: list[Any]) -> tuple[Any, ...]:
    if len(cells) not in (3, 4):
        raise InvalidInput("expected [a, relation, b], [p, q, min, max], or an array of such rows")
    if len(cells) == 4 and cells[0] is None:
        return None, term_from_json(cells[1]), *_bounds(cells)
    return _row(cells)


def name_or_time(value: Any) -> Any:
    """What `find` compares with: a name, an endpoint, a time, or a pair of times."""
    if type(value) is list and any(type(end) is Numeral for end in value):
        return [_time(end) for end in value]
    return _time(value) if type(value) is Numeral else term_from_json(value)


_BY_ROLE: dict[Role, Reader] = {
    Role.TERM: term_from_json,
    Role.NAMES: _members,
    Role.ALTERNATIVES: partial(_each, "alternative", _alternative),
    Role.RELATION: _relation,
    Role.RANGES: _time,
    Role.TIME: _time,
    Role.DEMANDS: _demands,
    Role.AMOUNT: _time,
}
# A parameter means the same in every request that has it.
_READERS: dict[str, Reader] = {
    **{key: _BY_ROLE[role] for kind in KINDS.values() for key, role, _ in kind.parameters},
    **dict.fromkeys(("name", "fact", "watch"), name_from_json),
    **dict.fromkeys(("min", "max", "weight", "now", "time"), _time),
    **dict.fromkeys(("exact", "certain", "apply", "strong"), _only(bool, "true or false")),
    **dict.fromkeys(("minimize", "maximize", "point"), term_from_json),
    **dict.fromkeys(("properties", "where"), _properties),
    **dict.fromkeys(("source", "calendar"), _only(str, "a string")),
    **dict.fromkeys(("solution", "near"), _solution),
    "timeout": _seconds,
    "limit": _only(int, "a whole number"),
    "rows": _rows,
    "patterns": lambda value: value if type(value) is str else _rows(value),
    "steps": _array,
}
_KEYS = frozenset(("op", "id", *_READERS))
# The types that some readers return unchanged, and so need not be called for.
_AS_GIVEN: dict[Reader, tuple[type, ...]] = {
    **dict.fromkeys((term_from_json, name_from_json, _time), (str, int)),
    _relation: (str,),
}


class Signature:
    """The parameters of an op, as words. `special` gives a parameter another reader."""

    def __init__(self, required: str = "", optional: str = "", **special: Reader) -> None:
        self.required = required.split()
        self.readers = {key: _READERS[key] for key in self.required + optional.split()} | special
        self.as_given = {key: _AS_GIVEN.get(read, ()) for key, read in self.readers.items()}


def _signature(kind: Kind) -> Signature:
    required = [
        key for key, _, is_optional in kind.parameters if not is_optional and key != "allowed"
    ]
    optional = [key for key in kind.names if key not in required] + ["min", "max"] * (
        "allowed" in kind.names
    )
    return Signature(" ".join(required), " ".join([*optional, "name source weight"]))


FACTS = {
    "interval": Signature("", "name names", names=_names),
    "point": Signature("", "name names", names=_names),
    "describe": Signature("name properties"),
    "calendar": Signature("calendar"),
    **{op: _signature(kind) for op, kind in KINDS.items()},
}


def read_request(
    request: dict[str, Any], signatures: Mapping[str, Signature]
) -> tuple[str, dict[str, Any]]:
    """The op, which is one of those given, and the arguments of its method.

    >>> read_request({"op": "at", "p": {"end": "load"}, "max": 5}, FACTS)
    ('at', {'p': end('load'), 'max': 5})
    """
    arguments = request.copy() if _KEYS.issuperset(request) else with_plain_keys(request)
    op = arguments.pop("op", None)
    if type(op) is not str or op not in signatures:
        op = _read_op(op, signatures)
    arguments.pop("id", None)
    signature = signatures[op]
    as_given = signature.as_given
    for key, value in tuple(arguments.items()):
        if key not in as_given:
            hint = suggestion(key, as_given) or f"; it takes {', '.join(as_given) or 'none'}"
            raise InvalidInput(f"{op} has no parameter {key[:60]!r}{hint}")
        if value is None:
            del arguments[key]
        elif type(value) not in as_given[key]:
            try:
                arguments[key] = signature.readers[key](value)
            except InvalidInput as error:
                raise type(error)(f"{key!r} cannot be {shown(value)}: {error}") from None
    for key in signature.required:
        if key not in arguments:
            raise InvalidInput(f"{op} needs {key!r}; give {', '.join(signature.required)}")
    if op in KINDS:
        return op, KINDS[op].left_out | arguments
    return op, {"names": _declared_names(op, arguments)} if op in (
        "interval",
        "point",
    ) else arguments


def with_plain_keys(request: dict[str, Any]) -> dict[str, Any]:
    """The request with its keys trimmed and in lower case."""
    if _KEYS.issuperset(request):
        return request
    return as_object([(_plain(key), value) for key, value in request.items()])


def _plain(word: str) -> str:
    return word.strip().lower()


def _read_op(op: Any, signatures: Mapping[str, Signature]) -> str:
    if type(op) is not str:
        raise InvalidInput('a request needs an "op" that is a string, such as "relate"')
    word = op if op in signatures else _plain(op)
    if word not in signatures:
        members = [known for known in signatures if known.endswith(f".{word}")]
        hint = f"; did you mean {members[0]!r}?" if members else suggestion(word, signatures)
        hint = hint or f"; use {', '.join(signatures)}"
        raise InvalidInput(f"the op {op[:60]!r} is unknown here{hint}")
    return word


def _declared_names(op: str, arguments: dict[str, Any]) -> list[Hashable]:
    if len(arguments) != 1:
        raise InvalidInput(f"{op} needs either 'name' or an array of 'names'")
    return [arguments["name"]] if "name" in arguments else list(arguments["names"])
