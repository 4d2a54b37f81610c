import json
from pathlib import Path

import pytest
from exported_bases import base_of, mangled
from shared_data import DATA, needs_data

from reasoner import InvalidInput, ReasonerError
from reasoner.formats.qualreas import read

BAKERY = (Path(__file__).parents[1] / "fixtures/qualreas/bakery.json").read_text(encoding="utf-8")


def changed(**keys):
    return json.dumps(json.loads(BAKERY) | keys)


@needs_data
@pytest.mark.parametrize(
    ("stem", "consistent"),
    [
        ("BookExample", False),
        ("Figure_5_in_Allens_1983_paper", False),
        ("golumbic1993_example_2_5", True),
        ("golumbic1993_example_2_6", True),
        ("janhunen2019_example_fig_1", True),
    ],
)
def test_the_packages_own_networks(stem, consistent):
    kb = base_of(read((DATA / "qualreas" / f"{stem}.json").read_text(encoding="utf-8"), stem))
    assert kb.is_consistent() == consistent


def test_points_abbreviations_and_open_edges():
    (document,) = read(BAKERY, "bakery.json")
    kb = base_of([document])
    assert (document.title, document.notes) == ("Bakery", ())
    assert (kb.kind("rise"), kb.kind("bell")) == ("interval", "point")
    assert [str(fact) for fact in kb.facts[:4]] == [
        "knead meets rise",
        "rise before|meets bake",
        "bell finishes bake",
        "café started_by|contains bell",
    ]
    assert len(kb.facts[4].arguments["relation"]) == 13
    assert kb.facts[1].source == "bakery.json, edge 2"


def test_the_point_algebra():
    nodes = [["p", ["Point"]], [2, ["Point"]]]
    text = changed(algebra="Linear_Point_Algebra", nodes=nodes, edges=[["p", 2, "=|>"]])
    assert str(base_of(read(text, "f")).facts[0]) == "p >= 2"


def test_a_relation_that_the_classes_exclude_is_a_contradiction():
    assert not base_of(read(changed(edges=[["bell", "bake", "S"]]), "f")).is_consistent()


def test_repeated_edges_and_unknown_keys_are_noted():
    (document,) = read(changed(edges=[["knead", "rise", "M"], ["rise", "knead", "M"]], x=1), "f")
    assert "'x' is not read" in document.notes[0] and "all hold" in document.notes[1]
    assert not base_of([document]).is_consistent()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{\n\n  nodes", "f.json:3: not JSON"),
        ("[" * 100_000, "nests too deeply"),
        ("9" * 5000, "too long a number"),
        ("[]", "is an object"),
        ('{"edges": [], "edges": []}', "'edges' is given twice"),
        (changed(nodes=None), 'needs "nodes"'),
        (changed(algebra="RCC8_Algebra"), "cannot reason in 'RCC8_Algebra'"),
        (changed(algebra="Linear_Interval_Algebra"), "node 2: the algebra lacks"),
        (changed(nodes=["a"]), "node 1 is not of the form"),
        (changed(nodes=[["a", ["Point"]], ["a", ["ProperInterval"]]]), "node 2: 'a' was listed"),
        (changed(abbreviations={"x": 1}), "abbreviations"),
        (changed(edges=[["knead", "bkae", "B"]]), "edge 1: 'bkae' .* did you mean 'bake'"),
        (changed(edges=[["knead", [], "B"]]), "not a listed node"),
        (changed(edges=[["knead", "bake", "B|X"]]), "edge 1: unknown relation 'X'"),
        (changed(edges=[["knead", "rise", "B"]]), "'rise' may be a Point or a ProperInterval"),
    ],
    ids=range(15),
)
def test_bad_input_names_place_and_cause(text, message):
    with pytest.raises(InvalidInput, match=message) as caught:
        list(read(text, "f.json"))
    assert caught.value.file == "f.json"


def test_damaged_files_give_a_base_or_an_error_of_ours():
    outcomes = set()
    for seed in range(1000):
        try:
            outcomes.add(type(base_of(read(mangled(BAKERY, seed), "f"))).__name__)
        except ReasonerError as error:
            outcomes.add(error.file)
    assert outcomes == {"KnowledgeBase", "f"}
