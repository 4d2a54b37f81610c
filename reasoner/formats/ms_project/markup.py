"""The elements of an MS Project document that matter, and the values of their fields."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from fractions import Fraction
from functools import lru_cache
from typing import NoReturn, TypeVar
from xml.parsers import expat

from reasoner import limits
from reasoner.algebra.durations import DAY
from reasoner.algebra.values import Exact, simplest
from reasoner.errors import InvalidInput, ReasonerError, TooLarge

_T = TypeVar("_T")
_GROUPS = frozenset(
    "Calendars Calendar WeekDays WeekDay WorkingTimes WorkingTime TimePeriod Exceptions Exception "  # noqa: SIM905
    "WorkWeeks WorkWeek Tasks Task PredecessorLink Resources Resource Assignments "
    "Assignment".split()
)
_FIELDS = frozenset(
    "Active ActualFinish ActualStart BaseCalendarUID CalendarUID ConstraintDate ConstraintType "  # noqa: SIM905
    "DayType DayWorking DaysOfWeek Deadline Duration DurationFormat ExternalTask Finish FinishDate "
    "FromDate FromTime HonorConstraints IgnoreResourceCalendar IsNull LagFormat LevelingDelay "
    "LinkLag Manual MaxUnits Milestone MinutesPerDay MinutesPerWeek Month MonthDay MonthItem "
    "MonthPosition Name OutlineLevel PercentComplete Period PredecessorUID ResourceUID "
    "ScheduleFromStart Start StartDate TaskUID Title ToDate ToTime Type UID Units WBS "
    "WeekStartDay EarlyFinish RemainingDuration".split()
)
_NUMBER = r"[0-9]{1,15}(?:\.[0-9]{0,20})?"
_LENGTH = re.compile(
    rf"P(?:0Y)?(?:0M)?(?:({_NUMBER})D)?T?(?:({_NUMBER})H)?(?:({_NUMBER})M)?(?:({_NUMBER})S)?"
)
_EPOCH = datetime(1970, 1, 1)


class Element:
    """An element with its line, the text of its fields, and the groups inside it."""

    __slots__ = ("fields", "groups", "line", "tag")

    def __init__(self, tag: str, line: int) -> None:
        self.tag, self.line = tag, line
        self.fields: dict[str, str] = {}
        self.groups: list[Element] = []

    def all(self, tag: str, *further: str) -> Iterator[Element]:
        """The elements at a path below it."""
        for group in self.groups:
            if group.tag == tag:
                yield from group.all(*further) if further else [group]

    def text(self, field: str) -> str:
        """Empty if it is missing."""
        return self.fields.get(field, "")

    def flag(self, field: str, default: bool = False) -> bool:
        """A boolean."""
        return self.text(field).lower() in ("1", "true") if field in self.fields else default

    def whole(self, field: str, default: int = 0) -> int:
        """An integer."""
        return int(self.number(field, default))

    def number(self, field: str, default: Exact = 0) -> Exact:
        """A decimal."""
        found = self._value(field, _number, "a number")
        return default if found is None else found

    def date(self, field: str) -> int | None:
        """The seconds since 1970 on the wall clock."""
        return self._value(field, _date, "a date such as 2026-04-09T08:00:00")

    def length(self, field: str) -> int | None:
        """Seconds."""
        return self._value(field, _length, "a length such as PT8H0M0S")

    def _value(self, field: str, read: Callable[[str], _T], expected: str) -> _T | None:
        if (text := self.fields.get(field)) is None:
            return None
        try:
            return read(text)
        except ValueError:
            raise self.error(f"<{field}> should be {expected}, not {text[:60]!r}") from None

    def error(self, problem: str) -> ReasonerError:
        """An error that names it and its line."""
        name = f" {self.text('Name')[:60]!r}" if self.text("Name") else ""
        return InvalidInput(f"<{self.tag}>{name}: {problem}").at(None, self.line)


@lru_cache(1 << 12)
def _number(text: str) -> Exact:
    if not re.fullmatch(rf"[-+]?(?:{_NUMBER}|\.[0-9]{{1,20}})(?:[eE][-+]?[0-9]{{1,2}})?", text):
        raise ValueError
    return simplest(Fraction(text))


@lru_cache(1 << 12)
def _date(text: str) -> int | None:
    if text == "NA":
        return None
    since = datetime.fromisoformat(text).replace(tzinfo=None) - _EPOCH
    # ProjectLibre writes the first day of 1970 for no date.
    return since.days * DAY + since.seconds if abs(since.days) > 1 else None


@lru_cache(1 << 12)
def _length(text: str) -> int:
    if not (match := _LENGTH.fullmatch(text)):
        raise ValueError
    parts = zip(match.groups(), (DAY, 3600, 60, 1), strict=True)
    return round(sum(Fraction(part) * size for part, size in parts if part))


def parse(text: str) -> Element:
    """The root. Expat opens no file or address unless it is given a handler to."""
    body = text.lstrip("\ufeff").lstrip()  # XML allows nothing before its declaration
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    document = Element("", 0)
    opened: list[Element | None] = [document]  # `None` is a field, or what is passed over
    words: list[str] = []

    def start(name: str, attributes: object) -> None:
        words.clear()
        tag, parent, element = name.rpartition(":")[2], opened[-1], None
        if parent is document and tag != "Project":
            raise InvalidInput(
                f"not MS Project XML: its outermost element is {name[:40]!r}, and not 'Project'; "
                "name any other format with --format (in Python format=)"
            )
        if parent is document or (parent and tag in _GROUPS):
            if len(parent.groups) >= limits.DECLARED_VARIABLES:
                raise TooLarge(f"a plan may have at most {limits.DECLARED_VARIABLES} of <{tag}>")
            parent.groups.append(element := Element(tag, skipped + parser.CurrentLineNumber))
        if len(opened) > limits.NESTING:
            raise TooLarge(f"elements may be nested at most {limits.NESTING} deep")
        opened.append(element)

    def close(name: str) -> None:
        opened.pop()
        tag, parent = name.rpartition(":")[2], opened[-1]
        if parent and tag in _FIELDS and (value := "".join(words).strip()):
            if len(value) > limits.LINE_LENGTH:
                raise TooLarge(f"<{tag}> may have at most {limits.LINE_LENGTH} characters")
            parent.fields[tag] = value

    def refuse_doctype(*declaration: object) -> NoReturn:
        raise InvalidInput("a DOCTYPE is not read, nor its entities; write their text in place")

    parser.StartElementHandler, parser.EndElementHandler = start, close
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = words.append, refuse_doctype
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = f"at column {error.offset + 1}: {expat.ErrorString(error.code)}"
        raise InvalidInput(f"not well-formed XML {cause}").at(
            None, skipped + error.lineno
        ) from None
    except ReasonerError as error:
        raise error.at(None, skipped + parser.CurrentLineNumber) from None
    return document.groups[0]
