"""Names, bounds and facts as people read them. All of it is plain text."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import chain, islice
from typing import Any

from reasoner.algebra.range_text import format_spans
from reasoner.algebra.ranges import Ranges, between, spans_of, unit_of
from reasoner.algebra.relation import Relation, format_relation
from reasoner.algebra.values import (
    Extended,
    TimeLike,
    Unit,
    format_number,
    format_time,
    format_value,
)
from reasoner.errors import InvalidInput, suggestion
from reasoner.facts.either import as_fact
from reasoner.facts.fact import Fact, caption_of
from reasoner.facts.names import Endpoint, end, format_name, period_in, quoted
from reasoner.facts.periods import Period
from reasoner.formats.tables.headings import plan_meaning
from reasoner.knowledge import KnowledgeBase

RESOURCE = "resource"
# The folders in `folder/plan.csv:4`, and in `crew (folder/plan.csv:4)`. An address keeps its own.
_FOLDERS = re.compile(
    r"^(?!\w+://)(?:([^/\\]* \()(?=.*\)$))?.*[/\\](?=[^/\\]+(?:\.[a-zA-Z]\w*|:\d+)\)?$)"
)
_MOST_MEMBERS = 8  # that a sentence lists
_MOST_LISTED = 50  # facts below a picture
_PICKED = ", as the world picks"
_PHRASES = {
    **{word: f"is {word}" for word in ("before", "after", "during", "within")},
    **{f"{word}_by": f"is {word} by" for word in ("met", "overlapped", "started", "finished")},
    "disjoint": "does not overlap",
}
_ORDERS = {
    "<": "before",
    "<=": "no later than",
    "=": "at the same time as",
    "!=": "not at the same time as",
    ">=": "no earlier than",
    ">": "after",
}


def label(name: Hashable, longest: int) -> str:
    """A name on one line. A long one loses its middle, as names tend to differ at their ends."""
    if isinstance(name, str):
        text = name if name.strip() and name.isprintable() else quoted(name)
    else:
        text = format_name(name)
    if len(text) <= longest:
        return text
    tail = longest // 3
    return f"{text[: longest - tail - 1]}\N{HORIZONTAL ELLIPSIS}{text[-tail:]}"


def time_text(time: Extended, unit: Unit | None) -> str:
    """An exact time. A date at midnight is just the date."""
    if unit is None or not unit.is_dated:
        return format_value(time, unit)
    try:
        text = format_value(time, unit)
    except InvalidInput:
        return "a time outside the calendar"
    return text.removesuffix("T00:00").replace("T", " ").replace("Z", " UTC")


def bounds(allowed: Ranges, *, are_times: bool = False) -> str:
    """Ranges in words.

    >>> bounds(Ranges("(-inf, 14]")), bounds(Ranges("[2, 3] | (7, inf)"))
    ('<= 14', '2 to 3 or > 7')
    >>> bounds(Ranges("[2, 3]"), are_times=True), bounds(Ranges(5), are_times=True)
    ('from 2 to 3', 'at 5')
    """
    unit, parts = unit_of(allowed), []
    for span in spans_of(allowed):
        (low, low_is_open), (high, high_is_closed), pattern = span
        first, last = time_text(low, unit), time_text(high, unit)
        above = f"{'>' if low_is_open else '>='} {first}"
        below = f"{'<=' if high_is_closed else '<'} {last}"
        if pattern is not None:
            parts.append("in " * are_times + format_spans((span,), unit))
        elif first == "-inf" and last == "inf":
            parts.append("at any time" if are_times else "any time")
        elif first == "-inf":
            parts.append(below)
        elif last == "inf":
            parts.append(above)
        elif low == high:
            parts.append("at " * are_times + first)
        elif high_is_closed and not low_is_open:
            parts.append("from " * are_times + f"{first} to {last}")
        else:
            parts.append(f"{above} and {below}")
    return " or ".join(parts) or "at no time" * are_times or "no time at all"


class Words:
    """How the variables and facts of one base read."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self.properties = {name: kb.properties(name) for name in kb.variables}
        given = ((name, own.get("label", "")) for name, own in self.properties.items())
        self._labels = {name: str(text) for name, text in given if text not in ("", name)}
        self._uses = Counter(self._labels.get(name, name) for name in self.properties)

    def key_for(self, asked: str) -> str | None:
        """The property of that name in any case. For `resource`, also one such as `Assigned To`."""
        keys = self._keys()
        alike = (key for key in keys if key.casefold() == asked.casefold())
        synonyms = (key for key in keys if asked == RESOURCE == plan_meaning(key))
        return asked if asked in keys else next(chain(alike, synonyms), None)

    def _keys(self) -> dict[str, None]:
        return {key: None for own in self.properties.values() for key in own}

    def missing(self, key: str, outcome: str) -> InvalidInput:
        """The error for a property that no variable has."""
        hint = ", and no fact is `exclusive`" if key == RESOURCE else suggestion(key, self._keys())
        return InvalidInput(f"{outcome}: no variable has the property {key!r}{hint}")

    def label_of(self, name: Hashable, longest: int) -> str | None:
        """The property `label`, if it says something that the name does not."""
        return label(self._labels[name], longest) if name in self._labels else None

    def short(self, name: Hashable, longest: int = 48) -> str:
        """The label in place of the name, or with it where the label alone would be ambiguous."""
        text = self.label_of(name, longest)
        match name:
            case (str(stem), int(number)) if self._labels.get(name, stem) == stem:
                return f"{label(stem, longest)} ({number})"  # one of several with that name
        if text is None:
            return label(name, longest)
        return text if self._uses[self._labels[name]] == 1 else f"{text} ({label(name, 20)})"

    def full(self, term: Hashable) -> str:
        """A term within a sentence: its label, and its name beside that."""
        if isinstance(term, Endpoint):
            return f"the {term.side} of {self.full(term.interval)}"
        if isinstance(term, Period):
            return period_text(term)
        if (text := self.label_of(term, 60)) is not None:
            return f"“{text}” ({label(term, 60)})"
        text = label(term, 60)
        return f"“{text}”" if text == term and not text.isidentifier() else text

    def sentence(self, fact: Fact) -> str:
        """The whole fact, after its name if it has one."""
        text = self._says(fact.op, *fact.arguments.values()) or str(fact)
        return text if fact.name is None else f"{label(fact.name, 40)}: {text}"

    def listing(self, facts: list[Fact], *, are_numbered: bool) -> list[str]:
        """Lines with the first facts and their sources."""
        lines = []
        for number, fact in enumerate(facts[:_MOST_LISTED], 1):
            mark = f"{number}." if are_numbered else "\N{MULTIPLICATION SIGN}"
            source = f"   ({label(without_folders(fact.source), 70)})" if fact.source else ""
            text = f"{mark}  {label(self.sentence(fact), 400)}{source}"
            lines += textwrap.wrap(text, 110, subsequent_indent="      ", break_on_hyphens=False)
        if len(facts) > _MOST_LISTED:
            lines.append(f"and {len(facts) - _MOST_LISTED} more")
        return lines

    def caption(self, fact: Fact) -> str:
        """The fact without the variables that its place in a graph shows."""
        values = tuple(fact.arguments.values())
        if fact.op == "exclusive":
            periods = [period_text(name) for name in values[0] if isinstance(name, Period)]
            text = "no overlap" + f", nor with {', '.join(periods)}" * bool(periods)
            return text if fact.name is None else f"{label(fact.name, 40)}: {text}"
        if fact.op == "cumulative":
            text = self._says(fact.op, *values)
            return text if fact.name is None else f"{label(fact.name, 40)}: {text}"
        if fact.op == "either":
            return self._says(fact.op, *values)
        if len(fact.variables) == 1:
            text = self._says(fact.op, *values)
            return text.removeprefix(f"{self.full(fact.variables[0])} ") or caption_of(fact)
        if fact.op in ("gap", "contingent"):
            allowed = values[2] if fact.op == "gap" else between(*values[2:])
            tail, head = (getattr(point, "side", "") for point in values[:2])
            ending = f"after the {tail}" if tail else "later"
            picked = _PICKED * (fact.op == "contingent")
            return f"{head}s " * bool(head) + f"{bounds(allowed)} {ending}{picked}"
        return caption_of(fact).replace("_", " ").replace(" | ", " or ")

    def _says(self, op: str, *values: Any) -> str:
        match op, values:
            case "relate", (a, relation, b):
                if order := _ORDERS.get(format_relation(relation)):
                    return f"{self._happens(a)} {order} {self._after(b)}"
                return f"{self.full(a)} {_verb(relation)} {self.full(b)}"
            case "gap", (p, q, allowed):
                return f"{self._happens(q)} {bounds(allowed)} after {self._after(p)}"
            case "duration", (i, allowed):
                return f"{self.full(i)} lasts {bounds(allowed)}"
            case "at", (p, allowed):
                return f"{self._happens(p)} {bounds(allowed, are_times=True)}"
            case "window", (i, *limits):
                return f"{self.full(i)} {_window(*limits)}"
            case "exclusive", (names,):
                return f"no two of {_some(map(self.full, names), len(names))} overlap"
            case "cumulative", (demands, capacity):
                uses = (f"{self.full(i)} needs {format_number(n)}" for i, n in demands.items())
                return f"of a capacity of {format_number(capacity)}, {_some(uses, len(demands))}"
            case "contingent", (p, q, least, most):
                allowed = between(least, most)
                if isinstance(p, Endpoint) and (p.side, q) == ("start", end(p.interval)):
                    return self._says("duration", p.interval, allowed) + _PICKED
                return self._says("gap", p, q, allowed) + _PICKED
            case "either", (alternatives,):
                each = (" and ".join(map(self._row, rows)) for rows in alternatives)
                return "either " * (len(alternatives) > 1) + ", or ".join(each)
        return ""

    def _row(self, row: tuple[Any, ...]) -> str:
        kind, values = as_fact(row)
        return self._says(kind.op, *values)

    def _happens(self, point: Hashable) -> str:
        if isinstance(point, Endpoint):
            return f"{self.full(point.interval)} {point.side}s"
        return f"{self.full(point)} is"

    def _after(self, point: Hashable) -> str:
        is_endpoint = isinstance(point, Endpoint) and not period_in(point)
        return self._happens(point) if is_endpoint else self.full(point)


def _some(members: Iterable[str], count: int) -> str:
    rest = count - _MOST_MEMBERS
    return ", ".join(islice(members, _MOST_MEMBERS)) + f" and {rest:,} more" * (rest > 0)


def without_folders(source: str) -> str:
    """A source with the name of its file alone, as a picture is made to be passed on.

    >>> without_folders("/home/My Plans/site.csv:4"), without_folders("crew (../site.csv:4)")
    ('site.csv:4', 'crew (site.csv:4)')
    """
    return _FOLDERS.sub(r"\1", source)


def value_text(key: str, value: Hashable) -> str:
    """A value of a property, or the lack of one, so that it can be read alone."""
    if value is None:
        return label(f"no {key}", 32)
    return label(value if isinstance(value, str) else f"{key} {value}", 32)


def period_text(period: Period) -> str:
    """`2026-04`, or `1861 to 1865`."""
    return " to ".join(dict.fromkeys([period.first, period.last]))


def _verb(relation: Relation) -> str:
    return " or ".join(_PHRASES.get(word, word) for word in format_relation(relation).split("|"))


def _window(
    earliest: TimeLike | None,
    latest: TimeLike | None,
    duration: Ranges | None,
    step: TimeLike | None,
) -> str:
    frame = between(earliest, latest)
    verb = "ends" if frame.lower is None else "starts" if frame.upper is None else "lies within"
    parts = ["lies anywhere" if not ~frame else f"{verb} {bounds(frame)}"]
    if duration is not None:
        parts.append(f"lasts {bounds(duration)}")
    if step is not None:
        parts.append(f"starts on steps of {format_time(step)}")
    return ", ".join(parts)
