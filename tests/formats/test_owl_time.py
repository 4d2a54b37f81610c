import socket
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from pathlib import Path

import pytest
import rdflib
from exported_bases import AWKWARD_NAMES, base_of, lines, mangled, random_base

from reasoner import InvalidInput, KnowledgeBase, ReasonerError, end, start
from reasoner.formats.owl_time import read, write

SAMPLE = (Path(__file__).parents[1] / "fixtures/owl_time/conference.ttl").read_text(
    encoding="utf-8"
)
PREFIXES = SAMPLE.partition("\n\n")[0] + "\n"


def parsed(turtle):
    return base_of(read(PREFIXES + turtle, "f.ttl"))


def again(kb):
    (document,) = read(write(kb), "f.ttl")
    assert document.notes == ()
    return base_of([document])


def turned(kb):
    """The facts, in any order, with each interval before the point that it is related to."""
    twin = kb.fork()
    for fact in twin.facts:
        a, relation, b = fact.arguments.values()
        if relation.kinds == ("point", "interval"):
            twin.retract(fact)
            labels = {"name": fact.name, "source": fact.source, "weight": fact.weight}
            twin.relate(b, relation.converse(), a, **labels)
    return sorted(lines(twin))


def test_a_file_is_read_with_notes_and_nothing_is_fetched(monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    monkeypatch.setattr(socket, "getaddrinfo", None)
    (document,) = read(SAMPLE, "conference.ttl")
    kb = base_of([document])
    assert kb.when("bell").lower == datetime(2026, 5, 4, 8, 15, tzinfo=UTC)
    assert str(kb.when("photo")) == "(2026-05-04T07:00Z, 2026-05-04T07:45Z)"
    assert kb.distance(start("morning"), end("morning")).lower == timedelta(minutes=210)
    assert kb.relation("keynote", "morning") == {"starts", "during", "finishes"}
    assert document.notes == (
        "triples of owl:imports that were not read: 1",
        "triples outside OWL-Time that were not read: 1",
        "triples of time:hasXSDDuration that were not read: 1",
        "entities of no stated kind, read as proper intervals: 1",
    )


@pytest.mark.parametrize(
    ("turtle", "facts"),
    [
        (":a time:intervalDisjoint :b .", ["a before|after b"]),
        (':p time:inXSDgYearMonth "2024-02" .', ["p in [2024-02-01T00:00, 2024-03-01T00:00)"]),
        (':p time:inXSDgYear "2024" .', ["p in [2024-01-01T00:00, 2025-01-01T00:00)"]),
        (':p time:inXSDDateTime "2024-12-31T24:00:00" .', ["p in 2025-01-01T00:00"]),
        (':a time:hasXSDDuration "P0Y0M1DT2M" .', ["duration a in 1d2min"]),
        (":p a time:Instant ; time:hasEnd :q .", ["p = q"]),
        (":r owl:sameAs :q . :q owl:sameAs :p . :p a time:Instant .", ["r = q", "q = p"]),
        (":ann owl:sameAs :anne .", []),
        (":a time:hasEnd _:t . :b time:hasBeginning _:t .", ["b started_by a.end"]),
        (":a time:before <urn:x:a> .", ['"https://example.org/conference#a" before "urn:x:a"']),
        (":p time:inTimePosition [ time:numericPosition 66 ; time:hasTRS :MillionsAgo ] .", []),
    ],
)
def test_what_triples_mean(turtle, facts):
    assert lines(parsed(turtle)) == facts


def test_labels_and_a_file_with_nothing_temporal_are_noted():
    (document,) = read(f'<a> <{rdflib.RDFS.label}> "Lunch" .', "f.ttl")
    assert document.notes == (
        "triples outside OWL-Time that were not read: 1",
        "it holds no instants or intervals",
    )


@pytest.mark.parametrize("seed", range(40))
def test_every_relation_comes_back_with_its_name_source_and_weight(seed):
    kb = random_base(seed, ops=["relate"])
    twin = again(kb)
    assert twin.variables == kb.variables
    assert turned(twin) == turned(kb)


def test_names_stay_text():
    kb = KnowledgeBase()
    kb.interval(*AWKWARD_NAMES)
    assert again(kb).variables == kb.variables


def test_facts_that_look_like_others_are_kept_apart():
    kb = KnowledgeBase()
    kb.add_all([("a", "started_by", start("a")), ("a", "started_by", end("b"))])
    kb.add_all([("a", "before", "c")] * 2)
    assert turned(again(kb)) == turned(kb)


@pytest.mark.parametrize(
    ("time", "length"),
    [
        (Fraction(-1, 8), 10**30),
        (0, "1e-30"),
        ("2026-01-02T03:04Z", "90min"),
        ("2026-01-02T03:04:05.000000001", "1ns"),
    ],
)
def test_exact_times_and_lengths_come_back(time, length):
    kb = KnowledgeBase()
    kb.at(start("a"), time, name="begins")
    kb.duration("a", length, weight=2)
    assert sorted(lines(again(kb))) == sorted(lines(kb))


def test_other_tools_see_the_standards_own_terms():
    kb = KnowledgeBase()
    for name in ~kb.relate("x", "{}", "y").arguments["relation"]:
        kb.relate("a", name, "b")
    kb.remove("x")
    kb.at("p", "2026-01-02T03:04Z")
    graph = rdflib.Graph().parse(data=write(kb), format="turtle")
    used = {p for p in graph.predicates() if str(p).startswith(str(rdflib.TIME))}
    assert len(used) == 14 and used <= set(dir(rdflib.TIME))
    assert [str(o) for o in graph.objects(None, rdflib.TIME.inXSDDateTimeStamp)] == [
        "2026-01-02T03:04:00Z"
    ]


@pytest.mark.parametrize(
    "assertion",
    [
        lambda kb: kb.gap("p", "q", 3),
        lambda kb: kb.window("a", 0, 5),
        lambda kb: kb.at("p", min=3),
        lambda kb: kb.at("p", "1 | 2"),
        lambda kb: kb.at("p", "1h"),
        lambda kb: kb.duration("a", "1/3"),
        lambda kb: kb.relate("a", "{}", "b"),
        lambda kb: kb.relate("a", "meets", "b", source="\ud800"),
    ],
)
def test_a_fact_that_does_not_fit_is_refused_by_name(assertion):
    kb = KnowledgeBase()
    fact = assertion(kb)
    with pytest.raises(InvalidInput, match="cannot hold") as caught:
        write(kb)
    assert f"`{fact}`" in str(caught.value)


@pytest.mark.parametrize(
    ("turtle", "message"),
    [
        ("\n:a time:before :b .\n:c nope:d :e .", "f.ttl:7: not Turtle: Prefix"),
        (":a time:before " + "[ :p " * 5000, "f.ttl:5: not Turtle"),
        (":a time:before 5 .", "time:before 5`: a literal"),
        (":a a time:Instant ; time:intervalMeets :b .", "both an instant and a proper interval"),
        (':p time:inXSDDate "4 May" .', "inXSDDate 4 May`: '4 May' is not a year"),
        (':p time:inXSDDateTime "5" .', "'5' is not a date and time"),
        (f":a a [ owl:unionOf [ <{rdflib.RDF.first}> :x ] ] .", "a list is broken"),
        (':a a time:Instant ; <urn:temporal-reasoner:name> "1.5" .', "a name is a string"),
    ],
    ids=range(8),
)
def test_bad_input_names_place_and_cause(turtle, message):
    with pytest.raises(InvalidInput, match=message):
        parsed(turtle)


def test_damaged_files_give_a_base_or_an_error_of_ours():
    outcomes, texts = set(), [SAMPLE, write(random_base(3, ops=["relate"]))]
    for seed in range(600):
        try:
            outcomes.add(type(base_of(read(mangled(texts[seed % 2], seed), "f"))).__name__)
        except ReasonerError as error:
            outcomes.add(error.file)
    assert outcomes == {"KnowledgeBase", "f"}
