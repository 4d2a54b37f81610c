"""The components of a calendar, with their values as they are written.

The library's own tree loses what matters here: it takes `PT24H` for `P1D`, a day with a zone for a
time and a zone of the file for a known one, and some releases undo escapes twice.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from icalendar import Parameters

from reasoner.errors import InvalidInput, ReasonerError

_LINE = re.compile(r'([\w.-]+)[ \t]*(?:;((?:"[^"]*"|[^:])*))?(?::(.*))?', re.DOTALL)
_ESCAPE = re.compile(r"\\([\\,;:nN])")
_TEXT = re.compile(r"(?:SUMMARY|DESCRIPTION|LOCATION|COMMENT|X-[\w-]+)[;:]", re.IGNORECASE)
# A property, or what may be a damaged one that bears on times.
_OWN_LINE = re.compile(
    r"[\w.-]+[ \t]*(?::|;[\w-]+=)|(?:BEGIN|END|DURATION|STATUS)\b"
    r"|(?i:DTSTART|DTEND|RRULE|RDATE|EXDATE|RECURRENCE-ID|FREEBUSY)|[0-9]{8}T"
)
_TIMED = ("VEVENT", "VFREEBUSY", "STANDARD", "DAYLIGHT")
_PEOPLE = ("ORGANIZER", "ATTENDEE")  # some programs leave their value out


class Property(NamedTuple):
    """One line, unfolded."""

    name: str
    parameters: str
    value: str

    def parameter(self, key: str) -> str:
        """The value of a parameter, or nothing."""
        if key not in self.parameters.upper():
            return ""
        text = self.parameters.strip("; ")
        found = Parameters.from_ical(text).get(key, "")  # type: ignore[no-untyped-call, unused-ignore]
        return (", ".join(found) if isinstance(found, list) else str(found)).strip()


@dataclass(eq=False)
class Component:
    """What stands between a BEGIN and its END."""

    name: str
    line: int
    properties: dict[str, list[Property]] = field(default_factory=dict)
    parts: list[Component] = field(default_factory=list)

    def all(self, key: str) -> list[Property]:
        """The properties of that name that are not empty."""
        return self.properties.get(key, [])

    def text(self, key: str) -> str:
        """Their values, without escapes."""
        return ", ".join(unescaped(found.value) for found in self.all(key))

    def word(self, key: str) -> str:
        """A value in which case and spacing mean nothing."""
        return self.text(key).strip().upper()


def unescaped(value: str) -> str:
    """The text that a value stands for."""
    return _ESCAPE.sub(lambda match: "\n" if match[1] in "nN" else match[1], value)


def calendars_in(text: str, loose: list[int] | None = None) -> list[Component]:
    """Each VCALENDAR, with its parts. `loose` gets the lines that go on with a text unmarked."""
    if not re.search(r"^\s?BEGIN: ?VCALENDAR", text, re.IGNORECASE | re.MULTILINE):
        raise InvalidInput("not iCalendar: it has no line BEGIN:VCALENDAR")
    stack = [Component("", 0)]
    stray = None
    for number, line in _with_loose_lines(_unfolded(text), [] if loose is None else loose):
        match = _LINE.fullmatch(line)
        if match is None or match[3] is None:
            # It may be a time that is damaged, or a title above the calendar.
            is_harmless = match is not None and match[2] and match[1].upper() in _PEOPLE
            if stack[-1].name in _TIMED and not is_harmless:
                stray = stray or InvalidInput(
                    f"expected NAME:value, or a space before a continued line, not {line[:60]!r}"
                ).at(None, number)
            continue
        key, value = match[1].upper(), match[3]
        if key == "BEGIN":
            _begin(stack, Component(value.strip().upper(), number))
        elif key == "END":
            if value.strip().upper() != stack[-1].name and text.rstrip().endswith(line):
                break  # cut short within its last line
            if value.strip().upper() != stack[-1].name or len(stack) == 1:
                raise InvalidInput(f"its BEGIN and END lines do not pair up, at {line[:60]!r}").at(
                    None, number
                )
            stack.pop()
        elif value.strip():
            if key in ("DTSTART", "FREEBUSY") and stack[-1].name in ("", "VCALENDAR"):
                raise InvalidInput(f"{key} stands outside any event").at(None, number)
            stack[-1].properties.setdefault(key, []).append(Property(key, match[2] or "", value))
    if len(stack) > 1:
        name = stack[-1].name[:60]
        raise InvalidInput(f"each BEGIN:{name} needs its END:{name}; the file may be cut short")
    if stray:
        raise stray
    return stack[0].parts


def _begin(stack: list[Component], part: Component) -> None:
    outer = stack[-1].name
    is_entry = part.name in ("VEVENT", "VFREEBUSY")
    if (part.name == "VCALENDAR") != (len(stack) == 1) or (is_entry and outer != "VCALENDAR"):
        place = f"before END:{outer[:60]}" if outer else "outside any VCALENDAR"
        raise InvalidInput(f"BEGIN:{part.name[:60]} stands {place}").at(None, part.line)
    stack[-1].parts.append(part)
    stack.append(part)


def _unfolded(text: str) -> Iterator[tuple[int, str]]:
    pieces: list[str] = []
    first = 0
    for number, line in enumerate(re.split(r"\r*\n|\r", text), 1):
        if pieces and line.startswith((" ", "\t")):
            pieces.append(line[1:])
        elif line.strip():
            if pieces:
                yield first, "".join(pieces).strip(" \t")
            first, pieces = number, [line]
    if pieces:
        yield first, "".join(pieces).strip(" \t")


def _with_loose_lines(
    lines: Iterator[tuple[int, str]], loose: list[int]
) -> Iterator[tuple[int, str]]:
    """Some programs break a text with no space before the rest, and calendars accept that."""
    pieces: list[str] = []
    first = 0
    for number, line in lines:
        if pieces and _TEXT.match(pieces[0]) and not _OWN_LINE.match(line):
            pieces.append(line)
            loose.append(number)
            continue
        if pieces:
            yield first, "\\n".join(pieces)
        first, pieces = number, [line]
    if pieces:
        yield first, "\\n".join(pieces)


@contextmanager
def errors_in(part: Component) -> Iterator[None]:
    """Give errors the line on which the component begins."""
    try:
        yield
    except ReasonerError as error:
        if error.line is None:
            error.at(None, part.line)
        raise
    except (ValueError, OverflowError) as error:
        problem = f"cannot read this {part.name}: {str(error)[:200]!r}"
        raise InvalidInput(problem).at(None, part.line) from None
