"""`ReadOptions`: all that a reader may be told beside the file."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from reasoner.algebra.exact import Exact, parse_number, simplest
from reasoner.algebra.relation import Relation
from reasoner.algebra.values import Unit
from reasoner.algebra.work_calendar import WorkCalendar, as_calendar
from reasoner.errors import InvalidInput, UnknownName
from reasoner.knowledge import KnowledgeBase

_T = TypeVar("_T")
_LINES_A_REPORT = 5000
OWN_CALENDAR = "file"  # as the option `calendar`: the one that the file has
CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "epoch": ("s", "ms", "us"),
    "end_dates": ("inclusive", "exclusive"),
    "open_ends": ("unknown", "ongoing"),
}


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """Most are the keywords of `load`. A format passes over those that it has no use for.

    `base` is the base that the file is added to, whose names it may use. `progress` is told what is
    being done to a long file, and the share of that which is done, ending with 1.
    """

    encoding: str | None = None
    format: str | None = None
    dates: bool = False
    columns: Mapping[str, Hashable] | None = None
    sheet: str | int | None = None
    date_order: str | None = None
    epoch: str | None = None
    end_dates: str | None = None
    open_ends: str = "unknown"
    relation: str | None = None
    resources: bool = False
    calendar: WorkCalendar | str | None = None
    capacities: Mapping[str, Any] | None = None
    holidays: tuple[tuple[date, date], ...] = ()  # to add to whichever calendar applies
    base: KnowledgeBase | None = None
    progress: Callable[[str, float], object] | None = None

    def __post_init__(self) -> None:
        if self.columns is not None and not isinstance(self.columns, Mapping):
            raise InvalidInput(
                f"columns maps meanings to headings, as in {{'start': 'Began'}}, "
                f"not {self.columns!r}"
            )
        for option, choices in CHOICES.items():
            if (given := getattr(self, option)) is not None and given not in choices:
                *others, last = map(repr, choices)
                raise InvalidInput(f"{option} is {', '.join(others)} or {last}, not {given!r}")
        if self.relation is not None:
            _check_relation(self.relation)
        if self.calendar is not None and self.calendar != OWN_CALENDAR:
            object.__setattr__(self, "calendar", as_calendar(self.calendar))
        self.stated_capacities()

    def calendar_for(self, own: WorkCalendar | None) -> WorkCalendar | None:
        """The calendar to read a file on, given the one that it has or shows."""
        chosen = self.calendar if isinstance(self.calendar, WorkCalendar) else own
        if not self.holidays:
            return chosen
        return WorkCalendar(str(chosen) if chosen else None, holidays=self.holidays)

    @property
    def calendar_in_force(self) -> WorkCalendar | None:
        """That of a file with none of its own."""
        return self.calendar_for(None if self.base is None else self.base.calendar)

    def stated_capacities(self) -> dict[str, Exact]:
        """The capacities, as exact numbers."""
        if not isinstance(self.capacities, Mapping | None):
            raise InvalidInput(
                f"capacities maps names to amounts, as in {{'Crane': 2}}, not {self.capacities!r}"
            )
        return {str(name): _capacity(name, c) for name, c in (self.capacities or {}).items()}

    def adding_to(self, kb: KnowledgeBase) -> ReadOptions:
        """The same options, for a file that goes into that base."""
        return replace(self, base=kb)

    def kind_in_base(self, name: Hashable) -> str | None:
        """`"interval"` or `"point"`, if the base has a variable of that name."""
        return self.base.kind(name) if self.base is not None and name in self.base else None

    def reported(
        self, items: Iterable[_T], what: str, last_line: int, line_of: Callable[[_T], int | None]
    ) -> Iterable[_T]:
        """The items, with `progress` told every so many lines."""
        if self.progress is None or last_line <= _LINES_A_REPORT:
            return items
        return _reported(items, partial(self.progress, what), last_line, line_of)

    @property
    def unit_of_base(self) -> Unit | None:
        """What the base's absolute times are given as."""
        return None if self.base is None else self.base._record.unit

    def has_fact(self, name: str) -> bool:
        """Whether the base has a fact of that name."""
        with suppress(UnknownName):
            return self.base is not None and bool(self.base.fact(name))
        return False


def _capacity(name: object, given: Any) -> Exact:
    text = str(given).strip()
    amount = parse_number(text.removesuffix("%").strip())
    if amount is None or amount <= 0:
        raise InvalidInput(f"the capacity of {name!r} must be a positive number, not {given!r}")
    return simplest(Fraction(amount, 100)) if text.endswith("%") else amount


def _check_relation(relation: object) -> None:
    if not isinstance(relation, str):
        raise InvalidInput(f"relation is text such as 'after', not {relation!r}")
    try:
        Relation(relation)
    except InvalidInput as error:
        raise InvalidInput(f"the option relation: {error.message}") from None


def _reported(
    items: Iterable[_T],
    tell: Callable[[float], object],
    last_line: int,
    line_of: Callable[[_T], int | None],
) -> Iterator[_T]:
    next_report = 0
    try:
        for item in items:
            if (line := line_of(item)) and line >= next_report:
                next_report = line + _LINES_A_REPORT
                tell(line / (last_line + 2))
            yield item
    finally:
        tell(1)


PLAIN = ReadOptions()
