"""Which entities of no stated kind have no length. Only a `ProperInterval` must have one."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from contextlib import suppress

from rdflib.term import Node

from reasoner.algebra.ranges import Ranges
from reasoner.errors import InvalidInput
from reasoner.facts.names import end, start
from reasoner.formats.owl_time.vocabulary import RELATIONS, TIME
from reasoner.knowledge import KnowledgeBase

# Relations as orders among ends, where 0 is a start and 1 an end. They hold for any kinds.
_ON_ENDS: dict[frozenset[str], list[tuple[int, str, int]]] = {
    frozenset(RELATIONS[TIME.before]): [(1, "<", 0)],
    frozenset(RELATIONS[TIME.after]): [(0, ">", 1)],
    frozenset(RELATIONS[TIME.equals]): [(0, "=", 0), (1, "=", 1)],
    frozenset(RELATIONS[TIME.hasInside]): [(0, "<", 0), (1, ">", 1)],
    frozenset(RELATIONS[TIME.notDisjoint]): [(1, ">=", 0), (0, "<=", 1)],
}
_AT_AN_END = {TIME.hasBeginning: 0, TIME.hasEnd: 1}


class Lengths:
    """A scratch base in which each such entity is two points, which may fall together."""

    def __init__(
        self, base: KnowledgeBase, kinds: Mapping[Node, str | None], known: Mapping[Node, Hashable]
    ) -> None:
        """`known` has the names of the entities that are variables of the base."""
        self._kb = base.fork(tolerant=False) if known else KnowledgeBase()
        for fact in base.suspended() if known else ():
            self._kb.retract(fact.id)
        self._ends: dict[Node, tuple[Hashable, Hashable]] = {}
        self._whole: dict[Node, Hashable] = {}
        self._open = [entity for entity, kind in kinds.items() if kind is None]
        for entity, kind in kinds.items():
            name = known.get(entity, (self, entity))
            if kind is None:
                self._ends[entity] = (name, 0), (name, 1)
                self._kb.relate((name, 0), "<=", (name, 1))
            else:
                getattr(self._kb, kind)(name)
                self._whole[entity] = name
                self._ends[entity] = (name, name) if kind == "point" else (start(name), end(name))

    def link(self, a: Node, properties: Iterable[Node], b: Node) -> None:
        """State that one of the properties holds, if that can be said of the ends."""
        first, *others = properties
        names = {name for option in (first, *others) for name in RELATIONS[option]}  # type: ignore[index]
        with suppress(InvalidInput):  # the true base will refuse it, or call it inconsistent
            if first in _AT_AN_END and not others:
                self._kb.relate(self._ends[a][_AT_AN_END[first]], "=", self._ends[b][0])  # type: ignore[index]
            elif orders := _ON_ENDS.get(frozenset(names)):
                self._kb.add_all((self._ends[a][i], s, self._ends[b][j]) for i, s, j in orders)
            elif a in self._whole and b in self._whole:
                self._kb.relate(self._whole[a], names, self._whole[b])

    def measure(self, entity: Node, ranges: Ranges, *, is_length: bool) -> None:
        """State a position or a duration."""
        first, last = self._ends[entity]
        with suppress(InvalidInput):
            self._kb.gap(first, last, ranges) if is_length else self._kb.at(first, ranges)

    def instants(self) -> list[Node]:
        """The entities that must have no length, when as many as can be are given one in turn."""
        kb = self._kb
        if not kb.is_consistent():
            return []
        proper = {
            entity: (self._ends[entity][0], "<", self._ends[entity][1]) for entity in self._open
        }
        with kb.what_if():
            kb.add_all(proper.values())
            if kb.is_consistent():
                return []
        found = []
        for entity, row in proper.items():
            if kb.may(*row):
                kb.relate(*row)
            else:
                found.append(entity)
        return found
