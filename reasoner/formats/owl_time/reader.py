"""From OWL-Time triples to statements."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

from rdflib import OWL, RDF, BNode, Literal
from rdflib.term import Node

from reasoner.algebra.relation import Relation
from reasoner.errors import InvalidInput
from reasoner.facts.names import end, start
from reasoner.formats.options import ReadOptions
from reasoner.formats.owl_time import quantities
from reasoner.formats.owl_time.lengths import Lengths
from reasoner.formats.owl_time.naming import iri_of, names_of, stated_name
from reasoner.formats.owl_time.triples import Triple, Triples, error_in, short
from reasoner.formats.owl_time.vocabulary import (
    BETWEEN_INTERVALS,
    IRI,
    OURS,
    RELATIONS,
    TIME,
    TO_INSTANTS,
)
from reasoner.formats.statement import Document
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement

_CLASSES: dict[Node, str | None] = {
    TIME.Instant: "point",
    TIME.ProperInterval: "interval",
    TIME.DateTimeInterval: "interval",
    TIME.Interval: None,  # which may have no length
    TIME.TemporalEntity: None,
}
_ARTICLES: dict[str | None, str] = {"point": "an instant", "interval": "a proper interval"}
_ENDPOINTS: dict[Node, Any] = {TIME.hasBeginning: start, TIME.hasEnd: end}


class _Link(NamedTuple):
    """A triple that says: one of these properties holds from its subject to `target`."""

    triple: Triple
    properties: list[Any]
    target: Node


class Reader:
    """Finds the temporal entities, settles their kinds and names, then reads their facts."""

    def __init__(self, triples: Triples, file: str, options: ReadOptions) -> None:
        self._base = KnowledgeBase() if options.base is None else options.base
        self._amounts, self._notes = quantities.amounts_in(triples, options.unit_of_base)
        self._triples, self._file = triples, file
        self._links = {t: link for t in triples.all if (link := self._link(t))}
        self._kinds: dict[Node, str | None] = {}  # `None` where the file leaves it open
        self._terms: dict[Node, Hashable] = {}  # the variable or the endpoint of each entity
        self._axioms: dict[tuple[Node | None, ...], list[Node]] = {}

    def document(self) -> Document:
        """The statements, and notes on what they leave out."""
        self._find_entities()
        self._follow_aliases()
        self._find_axioms()
        statements = [*self._declarations(), *self._assertions()]
        notes = [*self._triples.notes(), *self._notes]
        if unsettled := Counter(self._kinds.values())[None]:
            notes.append(f"entities of no stated kind, read as proper intervals: {unsettled}")
        if not self._kinds:
            notes.append("it holds no instants or intervals")
        return Document(None, statements, tuple(notes))

    def _link(self, triple: Triple) -> _Link | None:
        _, predicate, value = triple
        if predicate in RELATIONS:
            return _Link(triple, [predicate], value)
        if predicate != RDF.type:
            return None
        # A disjunction is a union of classes "has this property with that value".
        peek, unions = self._triples.peek, self._triples.peek(value, OWL.unionOf)
        options = list(self._triples.members(unions[0])) if unions else [value]
        properties = [p for option in options for p in peek(option, OWL.onProperty)[:1]]
        targets = [t for option in options for t in peek(option, OWL.hasValue)[:1]]
        if not len(options) == len(properties) == len(targets) or len(set(targets)) != 1:
            return None
        return _Link(triple, properties, targets[0]) if set(properties) <= set(RELATIONS) else None

    def _find_entities(self) -> None:
        for triple in self._triples.all:
            subject, predicate, value = triple
            link = self._links.get(triple)
            if predicate == RDF.type and value in _CLASSES:
                self._meet(subject, _CLASSES[value], triple)
            elif predicate in quantities.POSITIONS:
                self._meet(subject, "point", triple)
            elif predicate in quantities.DURATIONS:
                self._meet(subject, None, triple)
            elif link and link.properties != [OWL.sameAs]:
                properties = set(link.properties)
                both = "interval" if properties <= BETWEEN_INTERVALS.keys() else None
                self._meet(subject, "interval" if properties == {TIME.inside} else both, triple)
                self._meet(
                    link.target, "point" if properties <= TO_INSTANTS.keys() else both, triple
                )

    def _follow_aliases(self) -> None:
        """Whatever is the same as an entity is one too, and of the same kind."""
        aliases: dict[Node, list[tuple[Node, Triple]]] = {}
        for triple, properties, target in self._links.values():
            if properties == [OWL.sameAs]:
                aliases.setdefault(triple[0], []).append((target, triple))
                aliases.setdefault(target, []).append((triple[0], triple))
        loose = [entity for entity in aliases if iri_of(entity) and entity not in self._kinds]
        for entity, name in names_of(loose, self._triples, self._base).items():
            if name in self._base and self._base.properties(name).get(IRI) == iri_of(entity):
                self._kinds[entity] = None
        waiting = list(self._kinds)
        while waiting:
            entity = waiting.pop()
            for alias, triple in aliases.get(entity, []):
                before = self._kinds.get(alias, "unknown")
                self._meet(alias, self._kinds[entity], triple)
                if self._kinds[alias] != before:
                    waiting.append(alias)

    def _meet(self, entity: Node, kind: str | None, triple: Triple) -> None:
        if isinstance(entity, Literal):
            raise error_in(triple, "a literal stands where an instant or an interval is needed")
        known = self._kinds.get(entity)
        if known and kind and known != kind:
            raise error_in(
                triple, f"{short(entity)} would be both an instant and a proper interval"
            )
        self._kinds[entity] = known or kind

    def _find_axioms(self) -> None:
        """An `owl:Axiom` that repeats a triple gives it a name, a source or a weight."""
        parts = OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget
        for subject, predicate, _ in self._triples.all:
            if predicate == OWL.annotatedSource:
                triple = tuple(self._triples.take(subject, part) for part in parts)
                self._axioms.setdefault(triple, []).append(subject)

    def _declarations(self) -> Iterator[Statement]:
        names = names_of(list(self._kinds), self._triples, self._base)
        self._settle_kinds({e: name for e, name in names.items() if name in self._base})
        # A blank instant at one end of an interval needs no variable of its own.
        ends: dict[Node, Triple] = {}
        for triple in self._links:
            subject, predicate, value = triple
            is_plain = isinstance(value, BNode) and triple not in self._axioms
            if predicate in _ENDPOINTS and is_plain and self._kinds[subject] != "point":
                ends.setdefault(value, triple)
        variables = [entity for entity in self._kinds if entity not in ends]
        self._terms = names_of(variables, self._triples, self._base)
        for entity, name in self._terms.items():
            yield Statement(self._kinds[entity] or "interval", {"names": [name]}, self._file)
            if iri := iri_of(entity):
                yield Statement("describe", {"name": name, "properties": {IRI: iri}}, self._file)
        for instant, triple in ends.items():
            self._terms[instant] = _ENDPOINTS[triple[1]](self._terms[triple[0]])
            del self._links[triple], self._triples.unread[triple]

    def _settle_kinds(self, known: dict[Node, Hashable]) -> None:
        """The base knows the kinds of its variables, and the facts may leave others no length."""
        for entity, name in known.items():
            if not {*map(_CLASSES.get, self._triples.peek(entity, RDF.type))} - {None}:
                self._kinds[entity] = self._base.kind(name)
            elif self._kinds[entity] != self._base.kind(name):
                raise InvalidInput(
                    f"{name!r} is {_ARTICLES[self._kinds[entity]]} here, but the base has it "
                    f"as {_ARTICLES[self._base.kind(name)]}; read the file that declares it first"
                )
        if all(self._kinds.values()):
            return
        lengths = Lengths(self._base, self._kinds, known)
        for (subject, _, _), properties, target in self._links.values():
            if subject in self._kinds:
                lengths.link(subject, properties, target)
        for (subject, predicate, _), amount in self._amounts.items():
            lengths.measure(subject, amount, is_length=predicate in quantities.DURATIONS)
        self._kinds.update(dict.fromkeys(lengths.instants(), "point"))

    def _assertions(self) -> Iterator[Statement]:
        for triple in self._triples.all:
            try:
                found = self._assertion(triple) if triple[0] in self._terms else None
            except InvalidInput as error:
                raise error_in(triple, error.message) from None
            if found:
                self._triples.unread.pop(triple, None)
                op, arguments = found
                for labels in [*map(self._labels, self._axioms.get(triple, []))] or [{}]:
                    yield Statement(op, arguments | labels, self._file)

    def _assertion(self, triple: Triple) -> tuple[str, dict[str, Any]] | None:
        subject, predicate, value = triple
        term = self._terms[subject]
        if link := self._links.get(triple):
            relation = self._relation(link)
            return "relate", {"a": term, "relation": relation, "b": self._terms[link.target]}
        if (amount := self._amounts.get(triple)) is None:
            return None
        if predicate in quantities.POSITIONS:
            self._triples.take(value, TIME.numericPosition)
            return "at", {"p": term, "allowed": amount}
        if self._kinds[subject] == "point":
            return "gap", {"p": term, "q": term, "allowed": amount}
        return "duration", {"i": term, "allowed": amount}

    def _relation(self, link: _Link) -> list[str]:
        subject, predicate, value = link.triple
        if predicate == RDF.type:
            union = self._triples.take(value, OWL.unionOf)
            for option in [value] if union is None else self._triples.members(union):
                self._triples.take(option, OWL.onProperty)
                self._triples.take(option, OWL.hasValue)
            self._triples.unread.pop(link.triple, None)
        from_point, to_point = (self._kinds[node] == "point" for node in (subject, link.target))
        names: set[str] = set()
        for option in link.properties:
            if option in _ENDPOINTS and from_point and to_point:
                names.add("equals")  # an instant begins and ends at itself
            elif _applies(option, from_point, to_point):
                names |= RELATIONS[option]
        kinds = (self._kinds[subject] or "interval", self._kinds[link.target] or "interval")
        return sorted(names & set(~Relation((), kinds)))

    def _labels(self, axiom: Node) -> dict[str, Any]:
        source, weight = (self._triples.take(axiom, OURS[key]) for key in ("source", "weight"))
        return {
            "name": stated_name(axiom, self._triples),
            "source": None if source is None else str(source),
            "weight": 1 if weight is None else str(weight),
        }


def _applies(option: Node, from_point: bool, to_point: bool) -> bool:
    if option in BETWEEN_INTERVALS:
        return not from_point and not to_point
    if option in TO_INSTANTS:
        return not from_point and to_point
    return True
