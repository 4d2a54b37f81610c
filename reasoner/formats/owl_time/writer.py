"""From a base to OWL-Time triples."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable, Mapping
from itertools import count
from numbers import Integral
from urllib.parse import quote

from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, URIRef
from rdflib.term import Node

from reasoner.algebra.ranges import Ranges, spans_of, unit_of
from reasoner.algebra.relation import Relation
from reasoner.algebra.values import Exact, Unit, format_number, format_value
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact
from reasoner.facts.names import Endpoint, format_name, period_in
from reasoner.formats.notes import lost_properties, warn
from reasoner.formats.owl_time.triples import Triple
from reasoner.formats.owl_time.vocabulary import (
    BETWEEN_ANY,
    BETWEEN_INTERVALS,
    IRI,
    OURS,
    TIME,
    TO_INSTANTS,
    VARIABLE,
    XSD,
)
from reasoner.knowledge import KnowledgeBase

_PROPERTIES = {
    ("interval", "interval"): BETWEEN_INTERVALS,
    ("interval", "point"): TO_INSTANTS | BETWEEN_ANY,
    ("point", "point"): BETWEEN_ANY,
}
_PLAIN_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_ABSOLUTE_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\\ud800-\udfff]+')
_NOT_ASCII_TEXT = re.compile(r"[^\n -~]")


class Writer:
    """Gives each fact one triple, with blank nodes below it where it needs more."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._graph = Graph(bind_namespaces="core")
        for prefix, namespace in {"": VARIABLE, "time": TIME, "reasoner": OURS}.items():
            self._graph.bind(prefix, namespace)
        self._serials = count(1)
        self._nodes: dict[Hashable, Node] = {}
        for name, kind in kb.variables.items():
            self._declare(name, kind, kb.properties(name).get(IRI))
        facts: dict[Triple, list[Fact]] = {}
        for fact in kb.facts:
            try:
                facts.setdefault(self._triple(fact), []).append(fact)
            except InvalidInput as error:
                raise InvalidInput(
                    f"OWL-Time cannot hold the fact `{fact}`: {error.message}; "
                    "save it as .tkb, .csv or .jsonl"
                ) from None
        for triple, alike in facts.items():
            self._graph.add(triple)
            for fact in alike:
                # A graph holds a triple once, so only annotations keep equal facts apart.
                if len(alike) > 1 or (fact.name, fact.source, fact.weight) != (None, None, 1):
                    self._annotate(triple, fact)
        warn(lost_properties(kb, "OWL-Time", [IRI]))

    def turtle(self) -> str:
        """The graph as text. rdflib writes control characters as they are, so they are escaped."""
        return _NOT_ASCII_TEXT.sub(_escaped, self._graph.serialize(format="turtle"))

    def _blank(self, properties: Mapping[URIRef, Node]) -> BNode:
        node = BNode(f"b{next(self._serials):07}")  # so that a base always gives the same text
        for predicate, value in properties.items():
            self._graph.add((node, predicate, value))
        return node

    def _declare(self, name: Hashable, kind: str, iri: object) -> None:
        if (
            isinstance(iri, str)
            and _ABSOLUTE_IRI.fullmatch(iri)
            and (URIRef(iri), RDF.type, None) not in self._graph
        ):
            node = URIRef(iri)
            if name != re.split("[#/:]", iri)[-1] or "%" in iri:
                self._graph.add((node, OURS.name, Literal(_json(name))))
        elif isinstance(name, str) and _PLAIN_NAME.fullmatch(name):
            node = VARIABLE[name]
        else:
            spelling = _json(name)
            node = VARIABLE[quote(spelling, safe="")]
            self._graph.add((node, OURS.name, Literal(spelling)))
            is_text = isinstance(name, str) and name.isprintable()
            self._graph.add((node, RDFS.label, Literal(name if is_text else format_name(name))))
        self._graph.add((node, RDF.type, TIME.Instant if kind == "point" else TIME.ProperInterval))
        self._nodes[name] = node

    def _node(self, term: Hashable) -> Node:
        if period_in(term):
            raise InvalidInput("its relations are between entities, and a period is none")
        if isinstance(term, Endpoint) and term not in self._nodes:
            self._nodes[term] = self._blank({RDF.type: TIME.Instant})
            side = TIME.hasBeginning if term.side == "start" else TIME.hasEnd
            self._graph.add((self._nodes[term.interval], side, self._nodes[term]))
        return self._nodes[term]

    def _triple(self, fact: Fact) -> Triple:
        given = fact.arguments
        if fact.op == "relate":
            return self._relation(given["a"], given["relation"], given["b"])
        if fact.op == "at":
            return self._node(given["p"]), *self._position(given["allowed"])
        if fact.op == "duration":
            return self._node(given["i"]), *self._duration(given["allowed"])
        raise InvalidInput(f"it has no word for `{fact.op}`")

    def _relation(self, a: Hashable, relation: Relation, b: Hashable) -> Triple:
        if relation.kinds == ("point", "interval"):
            return self._relation(b, relation.converse(), a)
        if not relation:
            raise InvalidInput("it has no empty relation")
        subject, target, properties = self._node(a), self._node(b), _PROPERTIES[relation.kinds]
        for predicate, names in properties.items():
            # As a plain triple, this fact would pass for the one that introduces the endpoint.
            introduces = predicate in (TIME.hasBeginning, TIME.hasEnd) and isinstance(b, Endpoint)
            if relation == names and not introduces:
                return subject, predicate, target
        options: Node = RDF.nil
        for predicate, names in reversed(properties.items()):
            if len(names) == 1 and names <= set(relation):
                option = {
                    RDF.type: OWL.Restriction,
                    OWL.onProperty: predicate,
                    OWL.hasValue: target,
                }
                options = self._blank({RDF.first: self._blank(option), RDF.rest: options})
        return subject, RDF.type, self._blank({RDF.type: OWL.Class, OWL.unionOf: options})

    def _position(self, allowed: Ranges) -> tuple[URIRef, Node]:
        value, unit = _single(allowed), unit_of(allowed)
        if unit is Unit.DURATION:
            raise InvalidInput("its positions are dates or plain numbers")
        if unit in (None, Unit.NUMBER):
            position = {RDF.type: TIME.TimePosition, TIME.numericPosition: _decimal(value)}
            return TIME.inTimePosition, self._blank(position)
        _decimal(value)
        text = re.sub(r"(T..:..)(Z?)$", r"\1:00\2", format_value(value, unit))
        if unit is Unit.AWARE:
            return TIME.inXSDDateTimeStamp, _literal(text, XSD.dateTimeStamp)
        return TIME.inXSDDateTime, _literal(text, XSD.dateTime)

    def _duration(self, allowed: Ranges) -> tuple[URIRef, Node]:
        value = _single(allowed)
        if unit_of(allowed) is Unit.DURATION:
            text = f"{'-' * (value < 0)}PT{_decimal(max(value, -value))}S"
            return TIME.hasXSDDuration, _literal(text, XSD.duration)
        length = {RDF.type: TIME.Duration, TIME.numericDuration: _decimal(value)}
        return TIME.hasDuration, self._blank(length)

    def _annotate(self, triple: Triple, fact: Fact) -> None:
        parts = OWL.annotatedSource, OWL.annotatedProperty, OWL.annotatedTarget
        axiom = {RDF.type: OWL.Axiom, **dict(zip(parts, triple, strict=True))}
        if fact.name is not None:
            axiom[OURS.name] = Literal(_json(fact.name))
        if fact.source is not None:
            if re.search("[\ud800-\udfff]", fact.source):
                raise InvalidInput(f"Turtle cannot hold the source of `{fact}`: it is not Unicode")
            axiom[OURS.source] = Literal(fact.source)
        if fact.weight != 1:
            axiom[OURS.weight] = Literal(format_value(fact.weight, None))
        self._blank(axiom)


def _escaped(character: re.Match[str]) -> str:
    code = ord(character[0])
    if character[0].isprintable():
        return character[0]
    return f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}"


def _single(allowed: Ranges) -> Exact:
    match spans_of(allowed):
        case [((low, _), (high, _), _)] if low == high and not isinstance(low, float):
            return low
    raise InvalidInput("it has exact times and lengths only, not ranges")


def _decimal(value: Exact) -> Literal:
    text = format_number(value)
    if "/" in text:
        raise InvalidInput("its numbers are decimals, and this one does not end")
    return _literal(text, XSD.decimal)


def _literal(text: str, datatype: URIRef) -> Literal:
    return Literal(text, datatype=datatype, normalize=False)  # which would round


def _json(name: Hashable) -> str:
    if isinstance(name, tuple):
        return f"[{','.join(map(_json, name))}]"
    if isinstance(name, str):
        return json.dumps(name)
    if isinstance(name, Integral) and not isinstance(name, bool):
        return str(int(name))
    raise InvalidInput(f"a name in a file is text, an integer or a tuple of them, not {name!r}")
