"""The traces of an XES document, each handed over as soon as it is closed."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from reasoner import limits
from reasoner.errors import InvalidInput, ReasonerError, TooLarge
from reasoner.formats import cells
from reasoner.formats.notes import listed

NAME, TIME, START_TIME = "concept:name", "time:timestamp", "start_timestamp"
_DEFINITIONS = {"extension", "global", "classifier"}
_WHOLE = re.compile(r"[-+]?[0-9]{1,100}")
_BOOLEANS = {"true": "true", "1": "true", "false": "false", "0": "false"}


class Event(NamedTuple):
    """Each attribute is spelled as the cell of a table that has its value and type."""

    line: int
    attributes: dict[str, str]


class TraceParser:
    """Expat opens no file or address unless it is given a handler to."""

    def __init__(self, take: Callable[[dict[str, str], list[Event]], None]) -> None:
        """`take` is given the attributes of each trace, and its events."""
        self._take = take
        self._parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.StartDoctypeDeclHandler = self._refuse_doctype
        # For each open element: `log`, `trace`, `event`, an attribute's `value`, or `other`.
        self._roles: list[str] = []
        self._trace: dict[str, str] = {}
        self._events: list[Event] = []
        self._key = ""  # of the attribute that was opened last
        self._count = self._skipped_lines = self._since_tag = 0
        self._passed_over: dict[str, dict[str, None]] = {}  # by sort, the keys or tags

    def parse(self, parts: Iterable[str]) -> None:
        """Read the whole document."""
        has_begun = False
        try:
            for part in parts:
                body = part if has_begun else part.lstrip()  # nothing may precede its declaration
                self._skipped_lines += part.count("\n", 0, len(part) - len(body))
                has_begun = has_begun or bool(body)
                self._feed(body)
            self._parser.Parse("", True)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            problem = f"not well-formed XML at column {error.offset + 1}: {cause}"
            raise InvalidInput(problem).at(None, self._skipped_lines + error.lineno) from None

    def notes(self) -> Iterator[str]:
        """What a base does not take."""
        for sort, keys in self._passed_over.items():
            yield f"{sort} are passed over: {listed(keys)}"

    @property
    def _line(self) -> int:
        return self._skipped_lines + self._parser.CurrentLineNumber

    def _feed(self, text: str) -> None:
        try:
            self._since_tag += len(text)
            self._parser.Parse(text, False)
            if self._since_tag > limits.LINE_LENGTH:
                raise TooLarge(f"a tag may have at most {limits.LINE_LENGTH} characters")
        except ReasonerError as error:
            error.at(None, self._line)
            raise

    def _open(self, name: str, attributes: dict[str, str]) -> None:
        self._since_tag, roles = 0, self._roles
        tag = name.rpartition(":")[2].lower()
        if not roles and tag != "log":
            raise InvalidInput(f"not XES: its outermost element is {name[:40]!r}, and not 'log'")
        if len(roles) >= limits.NESTING:
            raise TooLarge(f"elements may be nested at most {limits.NESTING} deep")
        roles.append(self._role(tag, attributes, roles[-1]) if roles else "log")

    def _role(self, tag: str, attributes: dict[str, str], parent: str) -> str:
        """Take an element in, and say what it is."""
        if tag in ("trace", "event"):
            return self._begin(tag, parent)
        if parent == "value":
            self._pass_over("attributes nested in others", self._key)
        if parent in ("value", "other") or tag in _DEFINITIONS:
            return "other"
        self._key = key = attributes.get("key", "").strip()
        if tag in ("list", "container"):
            self._pass_over("lists and containers", key)
        elif tag not in _TYPES:
            self._pass_over("unknown elements", tag)
        elif parent == "log":
            self._pass_over("attributes of the whole log", key)
        elif not key or "value" not in attributes:
            raise InvalidInput(f"the attribute <{tag}> needs a key and a value")
        else:
            self._set(parent, tag, key, attributes["value"])
            return "value"
        return "other"

    def _begin(self, tag: str, parent: str) -> str:
        if parent != "log" and (parent, tag) != ("trace", "event"):
            places = "a trace or in the log" if tag == "event" else "the log"
            raise InvalidInput(f"<{tag}> must stand directly in {places}")
        if tag == "event":
            self._count += 1
            if self._count > limits.DECLARED_VARIABLES:
                raise TooLarge(f"an XES log may have at most {limits.DECLARED_VARIABLES} events")
            self._events.append(Event(self._line, {}))
        return tag

    def _set(self, owner: str, tag: str, key: str, value: str) -> None:
        found = self._events[-1].attributes if owner == "event" else self._trace
        if owner == "event" and key in (TIME, START_TIME):
            found[key] = value.strip()
        elif owner == "event" and key == NAME:
            found[key] = _name_cell(value.strip())
        elif (cell := _value_cell(tag, key, value)) is None:
            self._pass_over("numbers that are not finite", key)
        else:
            found[key] = cell
        if len(found) > limits.LOG_COLUMNS:
            raise too_many_keys()

    def _close(self, name: str) -> None:
        role = self._roles.pop()
        if role == "trace" or (role == "event" and len(self._roles) == 1):
            self._take(self._trace, self._events)
            self._trace, self._events = {}, []

    def _pass_over(self, sort: str, key: str) -> None:
        keys = self._passed_over.setdefault(sort, {})
        if len(keys) < limits.LOG_COLUMNS:
            keys[key[:60]] = None

    def _refuse_doctype(self, *declaration: object) -> NoReturn:
        raise InvalidInput("a DOCTYPE is not read, nor its entities; write their text in place")


def too_many_keys() -> TooLarge:
    """The error for a log with more keys than a table may have columns."""
    return TooLarge(f"an XES log may have at most {limits.LOG_COLUMNS} keys of attributes")


def _whole(text: str) -> str:
    if not _WHOLE.fullmatch(text.strip()):
        raise ValueError
    return str(int(text))


def _real(text: str) -> str | None:
    return cells.write_property(number) if math.isfinite(number := float(text)) else None


_TYPES: dict[str, Callable[[str], str | None]] = {
    **dict.fromkeys(("string", "id", "date"), cells.write_property),
    "int": _whole,
    "float": _real,
    "boolean": lambda text: _BOOLEANS[text.strip().lower()],
}


@lru_cache(1 << 12)
def _name_cell(name: str) -> str:
    return name and cells.write_name(name)


@lru_cache(1 << 12)  # a log repeats a few values many times
def _value_cell(tag: str, key: str, value: str) -> str | None:
    try:
        return _TYPES[tag](value)
    except (ValueError, KeyError):
        raise InvalidInput(f"the attribute {key[:60]!r} is no {tag}: {value[:60]!r}") from None
