"""From the elements of a TimeML document to statements."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from reasoner.algebra.values import format_value, parse_value
from reasoner.caching import cached_property
from reasoner.errors import InvalidInput, suggestion
from reasoner.facts.periods import Period, period
from reasoner.formats.notes import listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.timeml.markup import Element
from reasoner.language.statement import Statement

# Where several labels mean one relation, the first is written.
RELATIONS: dict[str, str | None] = {
    "BEFORE": "before",
    "AFTER": "after",
    "IBEFORE": "meets",
    "IAFTER": "met_by",
    "INCLUDES": "contains",
    "IS_INCLUDED": "during",
    "BEGINS": "starts",
    "BEGUN_BY": "started_by",
    "ENDS": "finishes",
    "ENDED_BY": "finished_by",
    # The reading of the TempEval-3 scorer, in which DURING too means that both last equally long.
    **dict.fromkeys(("SIMULTANEOUS", "IDENTITY", "DURING", "DURING_INV", "EQUAL"), "equals"),
    **dict.fromkeys(("NONE", "VAGUE", "UNKNOWN")),
    # Of clinical corpora, and of the first TempEval tasks.
    **dict.fromkeys(("CONTAINS", "CONTAINS_SUBEVENT"), "contains"),
    "OVERLAP": "intersects",
    "BEGINS_ON": "within|started_by|overlapped_by|met_by",  # its start lies in the other
    "ENDS_ON": "within|finished_by|overlaps|meets",
    "BEFORE_OR_OVERLAP": "before|meets|intersects",
    "OVERLAP_OR_AFTER": "intersects|met_by|after",
}
_FROM = ("eventInstanceID", "timeID", "eventID", "from", "fromID")
_TO = ("relatedToEventInstance", "relatedToTime", "relatedToEvent", "to", "toID")
_ID_OF = {"TIMEX3": "tid", "MAKEINSTANCE": "eiid", "EVENT": "eiid"}
_DAYS = re.compile(r"[0-9]{4}(?:-W[0-9]{2}|-[0-9]{2}(?:-[0-9]{2})?)?", re.IGNORECASE)
_WITH_CLOCK = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}(:[0-9]{2})?(:[0-9]{2})?(Z|[-+][0-9:]{2,5})?",
    re.IGNORECASE,
)


class Link(NamedTuple):
    """A TLINK. Its relation is `None` if it asserts nothing."""

    element: Element
    a: str
    relation: str | None
    b: str

    @property
    def lid(self) -> str:
        """Its id, which may be empty or repeated."""
        return self.element.get("lid", "id")


class Annotation:
    """The variables and the links of a document."""

    def __init__(self, elements: list[Element]) -> None:
        self.declared: dict[str, Element] = {}
        self._events = {e.get("eid", "id"): e for e in elements if e.tag == "EVENT"}
        instances: defaultdict[str, set[str]] = defaultdict(set)  # of each event
        for element in elements:
            own_id = element.get("id") if element.tag == "TIMEX3" else ""
            if element.tag in _ID_OF and (name := element.get(_ID_OF[element.tag]) or own_id):
                self.declared.setdefault(name, element)
                instances[element.get("eventID", "eid")].add(name)
        # Some corpora link events and not their instances, which is clear where there is just one.
        aliases = {e: min(of) for e, of in instances.items() if len(of) == 1}
        self.links: list[Link] = []
        self.undeclared: dict[str, int] = {}  # each with the line of a link
        for link in (element for element in elements if element.tag == "TLINK"):
            sides = _side(link, _FROM), _side(link, _TO)
            a, b = (name if name in self.declared else aliases.get(name, name) for name in sides)
            for name in (name for name in (a, b) if name not in self.declared):
                if name in self._events and name not in instances:
                    self.declared[name] = self._events[name]
                else:
                    self.undeclared.setdefault(name, link.line)
            self.links.append(Link(link, a, _relation(link), b))
        self._date_notes: list[str] = []

    def document(self, file: str, options: ReadOptions) -> Document:
        """The statements, with those of the dates if they are asked for."""
        names = [*self.declared, *self.undeclared]
        statements = [Statement("interval", {"names": names}, file)]
        for name, element in self.declared.items():
            if properties := self.properties(name):
                arguments = {"name": name, "properties": properties}
                statements.append(Statement("describe", arguments, file, element.line))
        uses = Counter(link.lid for link in self.links)
        for link in self.links:
            if link.relation:
                label = link.lid if link.lid and uses[link.lid] == 1 else None
                given = {"a": link.a, "relation": link.relation, "b": link.b, "name": label}
                statements.append(Statement("relate", given, file, link.element.line))
        notes = list(self._notes(names, options))
        if not options.dates:
            return Document(None, statements, tuple(notes), self._dates(file))
        statements += self._dates(file)
        return Document(None, statements, (*notes, *self._date_notes))

    def properties(self, name: str) -> dict[str, str]:
        """The words of an event or a time as its label, with its class, tense or value."""
        element = self.declared[name]
        event = self._events.get(element.get("eventID")) if element.tag == "MAKEINSTANCE" else None
        marked = event if event and element.get("eventID") else element
        found = {
            "label": marked.text or marked.get("text"),
            "class": marked.get("class"),
            "tense": element.get("tense") or marked.get("tense"),
            "value": element.get("value", "val"),
        }
        return {key: value for key, value in found.items() if value}

    def _dates(self, file: str) -> Iterator[Statement]:
        """Their weight is infinite, as a repair can give up a link but not change the text."""
        for name, named in self.periods.items():
            arguments = {"a": name, "relation": "within", "b": named, "weight": math.inf}
            yield Statement("relate", arguments, file, self.declared[name].line)

    @cached_property
    def periods(self) -> dict[str, Period]:
        """The period that each time lies within, where its value names one."""
        values = {
            name: element.get("value", "val")
            for name, element in self.declared.items()
            if element.tag == "TIMEX3"
            and element.get("type").upper() in ("DATE", "TIME")
            and element.get("mod").upper() in ("", "NA", "NONE")
        }
        clocks = {name: m for name, value in values.items() if (m := _WITH_CLOCK.fullmatch(value))}
        zoned = [name for name, match in clocks.items() if match[3]]
        if 0 < len(zoned) < len(clocks):
            values = {name: value for name, value in values.items() if name not in zoned}
            self._date_notes.append(
                f"beside times with no zone, these are not read: {listed(zoned)}"
            )
        found, bad = {}, []
        for name, value in values.items():
            try:
                if name in clocks:
                    found[name] = _stretch(clocks[name])
                elif _DAYS.fullmatch(value):
                    found[name] = period(value)
            except InvalidInput:
                bad.append(f"{name}: {value}")
        if bad:
            self._date_notes.append(f"values that are no dates are not read: {listed(bad)}")
        return found

    def _notes(self, names: list[str], options: ReadOptions) -> Iterator[str]:
        if self.undeclared:
            name, line = next(iter(self.undeclared.items()))
            others = f" and {len(self.undeclared) - 1} more" if len(self.undeclared) > 1 else ""
            first = f"{name!r} on line {line}"
            yield f"linked but never declared, and taken as intervals: {first}{others}"
        if shared := [name for name in names if options.kind_in_base(name)]:
            yield f"these ids mean the variables that the base has already: {listed(shared)}"


def _stretch(clock: re.Match[str]) -> Period:
    """The hour, minute or second that a value names."""
    first, unit = parse_value(clock[0])
    length = 1 if clock[2] else 60 if clock[1] else 3600
    return period(format_value(first, unit), format_value(first + length, unit))


def _side(link: Element, attributes: tuple[str, ...]) -> str:
    # Where a link has both sorts, `from` and `to` may name the event and the others its instance.
    names = {link.get(attribute) for attribute in attributes[:3]} - {""}
    names = names or {link.get(*attributes[3:])} - {""}
    if len(names) != 1:
        problem = f"a TLINK needs just one of {attributes[0]}, {attributes[1]} and {attributes[3]}"
        raise InvalidInput(problem).at(None, link.line)
    return names.pop()


def _relation(link: Element) -> str | None:
    given = link.get("relType", "type", "relation")
    word = given.upper().replace("-", "_").replace(" ", "_")
    if word in RELATIONS:
        return RELATIONS[word]
    problem = f"unknown relType {given[:40]!r}" if given else "a TLINK needs a relType"
    hint = suggestion(word, RELATIONS) or f"; use {', '.join(RELATIONS)}"
    raise InvalidInput(problem + hint).at(None, link.line)
