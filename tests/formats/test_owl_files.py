"""OWL-Time across files, in other syntaxes, and against the W3C's suite."""

import json
import socket
from pathlib import Path

import pytest
import rdflib
from exported_bases import base_of, mangled
from saved_files import added, facts, in_a_scratch_folder, loaded, noted, notes_on, saved
from shared_data import DATA, needs_data

from reasoner import InvalidInput, KnowledgeBase, ReasonerError, load, read_into
from reasoner.formats.owl_time import json_ld, rdf_xml

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
TIME = "http://www.w3.org/2006/time#"
PREFIXES = (
    f"@prefix : <http://example.org/> . @prefix time: <{TIME}> . @prefix owl: <{rdflib.OWL}> ."
)
STAMP = 'time:inXSDDateTimeStamp "2026-04-0{}T09:00:00Z"'


@pytest.fixture(autouse=True)
def _nothing_is_fetched(monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    monkeypatch.setattr(socket, "getaddrinfo", None)


def base(*turtles):
    kb = KnowledgeBase()
    for turtle in turtles:
        added(kb, PREFIXES + turtle, "a.ttl")
    return kb


@pytest.mark.parametrize("subjects", [("[]", "[]"), ("_:t", "_:t"), (":t", "<urn:other:t>")])
def test_different_things_stay_different_across_files(subjects):
    turtles = [f"{subject} {STAMP.format(day)} ." for day, subject in enumerate(subjects, 1)]
    kb = base(*turtles)
    assert kb.is_consistent() and len(kb.variables) == 2


def test_one_thing_stays_one_across_files():
    declared = ":a a time:Instant . :b a time:Instant ."
    assert base(declared, ":a time:before :b .").relation("a", "b") == {"before"}
    assert (
        len(base(declared, "<urn:x:a> time:before :a .", "<urn:x:a> time:after :b .").variables)
        == 3
    )
    assert not base(declared, ":a time:before :b .", ":a owl:sameAs :b .").is_consistent()
    assert not base(declared, ":a time:intervalMeets :c .").is_consistent()
    with pytest.raises(InvalidInput, match="read the file that declares it first"):
        base(":a time:before :b .", declared)


@pytest.mark.parametrize(
    ("turtle", "kind"),
    [
        (":e a time:Interval; time:hasBeginning :t; time:hasEnd :t .", "point"),
        (f":e time:hasBeginning [{STAMP.format(1)}]; time:hasEnd [{STAMP.format(1)}] .", "point"),
        (":e time:hasBeginning :t; time:hasEnd :u . :t owl:sameAs :u .", "point"),
        (':e a time:Interval; time:hasXSDDuration "PT0S" .', "point"),
        (":e time:equals :t . :t a time:Instant .", "point"),
        (
            f":e time:hasBeginning [{STAMP.format(1)}]; time:hasEnd [{STAMP.format(2)}] .",
            "interval",
        ),
        (":e a time:ProperInterval; time:hasBeginning :t; time:hasEnd :t .", None),
        (":e time:equals :b; time:before :b .", None),
        (":e time:hasInside :b; time:before :b .", None),
        (":e time:disjoint :b; time:intervalMeets :b .", None),
        (":e time:notDisjoint :b; time:after :b .", None),
    ],
)
def test_only_a_proper_interval_must_have_a_length(turtle, kind):
    kb = base(turtle)
    assert (kb.kind("e") if kb.is_consistent() else None) == kind


def test_what_does_not_fit_beside_a_stamp():
    text = f"{PREFIXES} :t {STAMP.format(3)}; time:inTimePosition [time:numericPosition 17] ."
    assert facts(loaded(text, "a.ttl")) == ["t in 2026-04-03T09:00Z"]
    assert "left out: 1" in notes_on(text, "a.ttl")
    east = ':t time:inXSDDateTimeStamp "2026-04-03T01:00:00+08:00"; time:inXSDDate "2026-04-0{}" .'
    assert [base(east.format(day)).is_consistent() for day in (3, 5)] == [True, False]
    with pytest.raises(InvalidInput, match=r"caesar .* years 1 to 9999"):
        base(':caesar time:inXSDgYear "-0043" .')


@pytest.mark.parametrize("source", ["a\0b", "\x1b[2J", 'x\n\ufeff"\x1a', "\U000e0001\\\x7f"])
def test_control_characters_are_escaped(source):
    kb = base(":x time:before <urn:other:x> .")
    kb.relate("p", "<", "q", source=source)
    kb.save("b.ttl")
    assert Path("b.ttl").read_text(encoding="utf-8").replace("\n", "").isprintable()
    again = load("b.ttl")
    assert source in [fact.source for fact in again.facts]
    assert {n: again.properties(n) for n in again.variables} == {
        n: kb.properties(n) for n in kb.variables
    }


EXACT = "2026-04-03T09:00:00.123456789Z"
XML = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE rdf:RDF [<!ENTITY xsd "{rdflib.XSD}">]>
<rdf:RDF xmlns:rdf="{rdflib.RDF}" xmlns:time="{TIME}">
<time:Instant rdf:about="#café"><time:before rdf:resource="#b"/>
<time:inXSDDateTime rdf:datatype="&xsd;dateTime">{EXACT}</time:inXSDDateTime></time:Instant>
</rdf:RDF>"""
JSON_LD = {
    "@context": {
        "time": TIME,
        "at": {"@id": "time:inXSDDateTime", "@type": f"{rdflib.XSD}dateTime"},
    },
    "@id": "urn:graph",
    "@graph": [{"@id": "urn:x:café", "time:before": {"@id": "urn:x:b"}, "at": EXACT}],
}


def test_other_syntaxes_keep_every_digit():
    turtle = f'{PREFIXES} :café time:before :b; time:inXSDDateTime "{EXACT}" .'
    paths = (
        saved("a.rdf", XML, "latin-1"),
        saved("a.jsonld", json.dumps(JSON_LD)),
        saved("a.owl", turtle),
    )
    for path in paths:
        assert sorted(facts(load(path))) == ["café before b", f"café in {EXACT}"], path
    assert rdflib.NORMALIZE_LITERALS


@pytest.mark.parametrize(
    "context",
    [
        "other.jsonld",
        [{}, "other.jsonld"],
        {"@import": "other.jsonld"},
        {"x": {"@context": "other.jsonld"}},
    ],
)
def test_no_context_is_fetched(context):
    saved("other.jsonld", json.dumps(JSON_LD))
    with pytest.raises(InvalidInput, match=r"'other\.jsonld' is not fetched"):
        load(saved("a.jsonld", json.dumps({"@graph": [{"@context": context, "@id": "urn:a"}]})))


@pytest.mark.parametrize("entity", ['SYSTEM "a.rdf"', '"&xsd;&xsd;"'])
def test_no_entity_is_fetched_or_nested(entity):
    with pytest.raises(InvalidInput, match=":2: the entity 'e' is not expanded"):
        load(saved("a.rdf", XML.replace("]>", f"<!ENTITY e {entity}>]>"), "latin-1"))


@pytest.mark.parametrize(
    ("module", "text"), [(rdf_xml, XML), (json_ld, json.dumps(JSON_LD))], ids=["xml", "json"]
)
def test_damaged_files_give_a_base_or_an_error_of_ours(module, text):
    outcomes = set()
    for seed in range(150):
        try:
            base_of(module.read(mangled(text, seed), "f"))
            outcomes.add("read")
        except ReasonerError as error:
            outcomes.add(error.file)
    assert outcomes == {"read", "f"}


@needs_data
def test_the_w3c_examples_are_consistent():
    assert load(DATA / "owl-time" / "OWL-Time-examples.ttl").is_consistent()


@needs_data
@pytest.mark.parametrize("path", sorted((DATA / "owl-time").glob("*e.ttl")), ids=lambda p: p.stem)
def test_every_axiom_of_the_w3c_suite(path):
    kb = load(DATA / "owl-time" / "time-test-individuals.ttl")
    count = len(kb.facts)
    with kb.what_if():
        noted(lambda: read_into(kb, path))
        axioms = [tuple(fact.arguments.values()) for fact in kb.facts[count:]]
    assert len(axioms) == sum(str(p).startswith(TIME) for _, p, _ in rdflib.Graph().parse(path)) > 0
    assert kb.is_consistent()
    for axiom in axioms:
        assert kb.must(*axiom) if path.stem.endswith("true") else not kb.may(*axiom), axiom
