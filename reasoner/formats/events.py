"""Events with a start and an end: what logs, task lists and calendars have in common."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator
from functools import partial
from typing import Any, TypeAlias

from reasoner.algebra.ranges import Ranges, from_spans, spans_of
from reasoner.algebra.spans import only
from reasoner.algebra.values import Exact, Time, Unit
from reasoner.facts.names import Endpoint, format_name
from reasoner.formats.contingency import lost_contingency
from reasoner.formats.notes import folded, listed, warn
from reasoner.formats.options import ReadOptions
from reasoner.formats.plans.roll_up import rolled_up
from reasoner.knowledge import KnowledgeBase
from reasoner.store.record import Record

Call: TypeAlias = tuple[str, dict[str, Any]]
_NO_LENGTH = only(0)


def exactly(value: Exact, unit: Unit | None) -> Ranges:
    """The ranges of one value."""
    return from_spans(only(value), unit)


def is_one_time(ranges: Ranges) -> bool:
    """Whether the ranges hold just one value."""
    spans = spans_of(ranges)
    return len(spans) == 1 and spans[0][0][0] == spans[0][1][0]


def has_no_length(first: Ranges | None, last: Ranges | None, length: Ranges | None) -> bool:
    """Whether an event is a point. If its cells disagree, its facts will contradict."""
    if length is not None:
        return spans_of(length) == _NO_LENGTH
    if first is None or last is None:
        return False
    return spans_of(first) == spans_of(last) and is_one_time(first)


def ends_of(name: Hashable, is_point: bool) -> tuple[Hashable, Hashable]:
    """The start and the end of an event."""
    return (name, name) if is_point else (Endpoint(name, "start"), Endpoint(name, "end"))


def timing(
    name: Hashable, is_point: bool, first: Ranges | None, last: Ranges | None, length: Ranges | None
) -> list[Call]:
    """What declares an event, and states those of its start, end and length that are known."""
    opening, closing = ends_of(name, is_point)
    calls: list[Call] = []
    if first is not None:
        calls.append(("at", {"p": opening, "allowed": first}))
    if last is not None and not (is_point and last == first):
        calls.append(("at", {"p": closing, "allowed": last}))
    if length is not None and not is_point:
        calls.append(("duration", {"i": name, "allowed": length}))
    return calls or [("point" if is_point else "interval", {"names": [name]})]


def has_exact_time(record: Record, name: Hashable) -> bool:
    """Whether a fact gives a variable, or one of its ends, just one time."""
    return record.row_named(name) is not None or any(
        fact.op == "at" and is_one_time(fact.arguments["allowed"])
        for fact in record.facts_on(record.variable(name))
    )


class EventNames:
    """Keeps events apart that have one name: they become `(name, 1)`, `(name, 2)` and so on.

    So does an event whose name the base has for another, at a time that is already known.
    """

    def __init__(self, uses: Counter[Hashable], options: ReadOptions) -> None:
        self._uses, self._base = uses, options.base
        held = set() if self._base is None else self._timed(self._base, uses)
        self._numbers = {name: 0 for name, count in uses.items() if count > 1 or name in held}
        self.are_numbered = bool(self._numbers)

    @staticmethod
    def _timed(kb: KnowledgeBase, uses: Counter[Hashable]) -> set[Hashable]:
        known = {name for name in uses if name in kb or (name, 1) in kb}
        is_timed = partial(kb._history.locked, has_exact_time, kb._record)
        return {name for name in known if name not in kb or is_timed(name)}

    def next(self, name: Hashable) -> Hashable:
        """The variable for the next event of that name."""
        if name not in self._numbers:
            return name
        while True:
            self._numbers[name] += 1
            numbered = name, self._numbers[name]
            if numbered not in self._uses and (self._base is None or numbered not in self._base):
                return numbered

    def notes(self) -> Iterator[str]:
        """Which names are numbered, and which differ by a slip at most."""
        return naming_notes(self._numbers, self._uses)


def naming_notes(numbered: Collection[Hashable], names: Iterable[Hashable]) -> Iterator[str]:
    """A note on the names that are numbered, and one on the first two that are nearly one."""
    if numbered:
        example = format_name((next(iter(numbered)), 1))[:80]
        yield f"events of one name are numbered, as in {example}: {listed(numbered)}"
    spellings: dict[str, str] = {}
    for name in names:
        if isinstance(name, str) and spellings.setdefault(folded(name), name) != name:
            yield f"{name[:60]!r} and {spellings[folded(name)][:60]!r} are two names"
            return


def solved(kb: KnowledgeBase) -> Iterator[tuple[Hashable, Time, Time]]:
    """Each variable with its start and end in the solution of `solve`."""
    warn(lost_contingency(kb, "one outcome is written"))
    spans = {name: t if isinstance(t, tuple) else (t, t) for name, t in kb.solve().items()}
    for name, (first, last) in rolled_up(kb, spans).items():
        yield name, first, last
