"""`Query`: patterns, read against a base."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from itertools import filterfalse
from operator import attrgetter
from typing import Any, TypeAlias

from reasoner.algebra import sums
from reasoner.algebra.endpoints import END, START
from reasoner.algebra.ranges import between, in_working_time, spans_of, unit_of
from reasoner.algebra.relation import as_relation
from reasoner.algebra.work_calendar import in_days_of
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.arguments import clocks_of_times, point_term
from reasoner.facts.names import Endpoint, kind_of
from reasoner.language.patterns import Absence, Gap, Property, PropertyTest, parse_patterns
from reasoner.model.constraint import ORIGIN, Variable
from reasoner.model.fixed import Fixed
from reasoner.queries.matching.conditions import (
    Apart,
    Binding,
    Related,
    Side,
    Temporal,
    Tested,
    numbers_in,
)
from reasoner.store.descriptions import property_value
from reasoner.store.property_index import property_index
from reasoner.store.record import Record

PatternLike: TypeAlias = str | tuple[Any, ...] | list[Any] | Gap | PropertyTest | Absence
_ZERO = Side(None, None, (ORIGIN, START))


class Query:
    """Placeholders are numbered in order of appearance.

    Each `not exists` is a query of its own in `absences`. Its `placeholders` begin with those of
    the outer query and of the absences before it, so that each number has one meaning.
    """

    def __init__(
        self, record: Record, patterns: str | Iterable[PatternLike], outer: Query | None = None
    ) -> None:
        self.record = record
        self.temporal: list[Temporal] = []
        self.tests: list[Tested] = []
        self.absences: list[Query] = []
        self.outer_numbers = outer.own_numbers if outer else range(0)
        self.placeholders: list[str] = (
            [*(outer.absences or [outer])[-1].placeholders] if outer else []
        )
        self.anchors: list[Variable] = outer.anchors if outer else []  # the variables that it names
        # What each placeholder is used as
        self._is_point: dict[int, set[bool]] = outer._is_point if outer else {}
        self._numbers = {self.placeholders[number]: number for number in self.outer_numbers}
        self._own_tests: dict[int, list[Tested]] = {}
        first, absent = len(self.placeholders), []
        for pattern in self._parsed(patterns):
            absent.append(pattern) if isinstance(pattern, Absence) else self._add(pattern)
        if absent and outer:
            raise InvalidInput("a `not exists` cannot stand within another")
        if not (self.temporal or self.tests or absent):
            raise InvalidInput("no pattern was given; write one such as '?x during shift'")
        self.own_numbers: Sequence[int] = range(first, len(self.placeholders))
        for absence in absent:
            self.absences.append(Query(record, absence.patterns, self))

    def _parsed(self, patterns: str | Iterable[PatternLike]) -> Iterator[Any]:
        if not isinstance(patterns, Iterable):
            raise InvalidInput(f"expected patterns, as text or triples, not {patterns!r}")
        for given in [patterns] if isinstance(patterns, str) else patterns:
            if isinstance(given, str):
                yield from in_days_of(self.record.calendar, parse_patterns, given, self._kind_of)
            else:
                yield given

    def joined_with(self, absence: Query) -> Query:
        """The query whose matches are those of this one with those of an absence."""
        both = copy(absence)
        both.temporal, both.tests = self.temporal + absence.temporal, self.tests + absence.tests
        both.own_numbers, both.outer_numbers = [*self.own_numbers, *absence.own_numbers], range(0)
        both._own_tests = {}
        return both

    def kinds_of(self, number: int) -> Iterable[bool]:
        """Whether a placeholder is used as a point, or as an interval; both if it is as both."""
        return self._is_point.get(number, ())

    def own_tests(self, number: int) -> list[Tested]:
        """The tests on a placeholder alone."""
        if number not in self._own_tests:
            self._own_tests[number] = [t for t in self.tests if numbers_in(t) == {number}]
        return self._own_tests[number]

    def check_spelling(self) -> None:
        """Refuse a property that looks misspelt."""
        for test in (test for query in (self, *self.absences) for test in query.tests):
            for key in filter(None, (test.key, test.other_key)):
                property_index(self.record).check_spelling(key)

    def equalities(self, number: int) -> list[Tested]:
        """The tests that give a property of a placeholder one value."""
        tests = self.own_tests(number)
        return [test for test in tests if test.symbol == "=" and test.value is not None]

    def pool(self, number: int) -> Collection[Variable]:
        """All variables that a placeholder could stand for, by its most selective test."""
        tests = [(test.key, test.value) for test in self.equalities(number)]
        pools = [property_index(self.record).having(key, v) for key, v in tests if v is not None]
        return min(pools, key=len, default=self.record.variables.values())

    def suiting(self, number: int, variables: Iterable[Variable]) -> list[Variable]:
        """Those of some variables that are of a placeholder's kind and pass its tests."""
        found = self.of_its_kind(number, variables)
        for test in self.own_tests(number):
            found = test.passing(self.record, found)
        return found

    def of_its_kind(self, number: int, variables: Iterable[Variable]) -> list[Variable]:
        """Those of some variables that are of the kind that a placeholder is used as."""
        for is_point in self.kinds_of(number):
            variables = (filter if is_point else filterfalse)(attrgetter("is_point"), variables)
        return list(variables)

    def names(self, binding: Binding) -> dict[str, Hashable]:
        """A match as users see it."""
        named = {}
        for number, key in enumerate(self.placeholders):
            named[key] = binding[number].name
        return named

    def _kind_of(self, name: Hashable) -> str | None:
        variable = self.record.find(name)
        is_number = isinstance(name, int) and not self.record.has_numbers
        return kind_of(variable) if variable else "point" if is_number else None

    def _add(self, pattern: Any) -> None:
        if isinstance(pattern, PropertyTest):
            self._add_test(pattern)
        elif isinstance(pattern, Gap):
            self._add_gap(pattern)
        elif isinstance(pattern, tuple | list) and len(pattern) == 4:
            allowed = in_days_of(self.record.calendar, between, *pattern[2:])
            self._add_gap(Gap(pattern[0], pattern[1], allowed))
        elif isinstance(pattern, tuple | list) and len(pattern) == 3:
            relation = as_relation(pattern[1])
            self.temporal.append(Related(self._side(pattern[0]), relation, self._side(pattern[2])))
        else:
            raise InvalidInput(
                f"a pattern is (a, relation, b), (p, q, min, max) or text, not {pattern!r}"
            )

    def _add_test(self, pattern: PropertyTest) -> None:
        owner, key, other = self._side(pattern.subject.owner), pattern.subject.key, pattern.other
        if isinstance(other, Property):
            self.tests.append(
                Tested(owner, key, pattern.symbol, None, self._side(other.owner), other.key)
            )
        elif other is None and pattern.symbol not in ("=", "!="):
            raise InvalidInput(f"`{key} {pattern.symbol} none` means nothing; use = or !=")
        else:
            self.tests.append(Tested(owner, key, pattern.symbol, other))

    def _add_gap(self, gap: Gap) -> None:
        ranges = in_working_time(gap.allowed, self.record.calendar)
        admitted = clocks_of_times(ranges) if gap.p is None else clocks.as_length(unit_of(ranges))
        clocks.shared(self.record.clocks, admitted)
        allowed, sides = spans_of(ranges), []
        for name, sign in ((gap.q, -1), (gap.p, 1)):
            side = _ZERO if name is None else self._side(name)
            if side.number is not None and side.part is None:
                self._is_point.setdefault(side.number, set()).add(True)
            elif side.given and isinstance(fixed := point_term(side.given)[0], Fixed):
                allowed, side = sums.moved(allowed, sign * fixed.times[0]), _ZERO
            sides.append(side)
        self.temporal.append(Apart(sides[1], allowed, sides[0]))

    def _side(self, name: Hashable) -> Side:
        if isinstance(name, Side):
            return name
        whole = name.interval if isinstance(name, Endpoint) else name
        if not (isinstance(whole, str) and whole.startswith("?") and len(whole) > 1):
            term = self.record.term(name)
            if term[0].index:
                self.anchors.append(term[0])
            return Side(None, None, term)
        number = self._numbers.setdefault(whole[1:], len(self.placeholders))
        if number == len(self.placeholders):
            self.placeholders.append(whole[1:])
        if not isinstance(name, Endpoint):
            return Side(number)
        self._is_point.setdefault(number, set()).add(False)
        return Side(number, START if name.side == "start" else END)


def tests_of(where: Mapping[str, Any]) -> list[PropertyTest]:
    """The tests of the placeholder `?x` that a mapping of properties asks for."""
    if not isinstance(where, Mapping) or not all(isinstance(key, str) for key in where):
        raise InvalidInput(
            f"where maps properties to values, as {{'kind': 'rash'}} does, not {where!r}"
        )
    values = {key: None if v is None else property_value(key, v) for key, v in where.items()}
    return [PropertyTest(Property("?x", key), "=", value) for key, value in values.items()]
