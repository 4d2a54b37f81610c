"""PSPLIB, ProGen/max with its resources, and CSTNU Tool's networks."""

import pytest
from click.testing import CliRunner
from saved_files import facts, in_a_scratch_folder, loaded, noted, saved  # noqa: F401
from shared_data import DATA, expected, needs_data

from reasoner import InvalidInput, load
from reasoner.cli.main import main

PROJECT = """\
projects                      :  1
jobs (incl. supersource/sink ):  4
RESOURCES
  - renewable                 :  2   R
  - nonrenewable              :  0   N
********
PROJECT INFORMATION:
pronr.  #jobs rel.date duedate tardcost  MPM-Time
    1      2      1       9        1        4
********
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
********
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
--------
  1      1     0       0    0
  2      1     3       2    0
  3      1     4       3    0
  4      1     0       0    0
********
RESOURCEAVAILABILITIES:
  R 1  R 2
    4    1
********
"""
LAGS = "2 1 0 0\n0 1 2 1 2 [0] [0]\n1 1 1 3 [3]\n2 1 1 3 [4]\n3 1 0\n"
USES = "0 1 0 0\n1 1 3 2\n2 1 4 3\n3 1 0 0\n4\n"


def test_a_project_has_its_release_date_and_its_resources():
    kb = load(saved("a.sm", PROJECT.replace("\n", "\r\n")))
    assert facts(kb)[-1] == '"resource 1": cumulative 2 2, 3 3 capacity 4'
    assert kb.kind(1) == kb.kind(4) == "point"
    assert kb.earliest("makespan") == 1 + 3 + 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("   2        1 ", "   2        3 ", ":14: job 2 has 3 modes"),
        (":  0   N", ":  2   N", ":5: it has 2 resources that are not renewable"),
        (":  1\n", ":  2\n", ":1: it has several projects"),
        ("2   3\n", "2   5\n", ":13: there is no job 5"),
        ("2   3\n", "2\n", ":13: job 1 announces 2"),
        ("4       3    0", "4       3", ":23: expected job 3 with"),
        ("  4      1     0       0    0\n", "", "has 3 rows, and not 4"),
        ("    4    1\n", "    4    x\n", ":28: expected 2 capacities"),
        ("RESOURCEAVAILABILITIES:\n  R 1  R 2\n    4    1\n", "", "AVAILABILITIES is missing"),
        (PROJECT, "hello", "not a PSPLIB project"),
    ],
    ids=range(10),
)
def test_a_bad_project_is_refused_with_its_place(old, new, message):
    with pytest.raises(InvalidInput, match=message):
        load(saved("a.sm", PROJECT.replace(old, new)))


def test_the_resources_of_progen_are_read_on_request():
    kb, notes = noted(lambda: load(saved("a.sch", LAGS + USES)))
    assert kb.earliest(3) == 4 and "--resources" in notes
    assert load("a.sch", resources=True).earliest("makespan") == 7
    converted = CliRunner().invoke(main, ["convert", "a.sch", "a.tkb", "--resources"])
    assert converted.exit_code == 0 and load("a.tkb").earliest("makespan") == 7
    with pytest.raises(InvalidInput, match=":5: expected job 0"):
        load(saved("b.sch", LAGS), resources=True)
    with pytest.raises(InvalidInput, match=":1: it has 1 resources that are not renewable"):
        load(saved("b.sch", LAGS.replace("2 1 0 0", "2 1 1 0") + USES), resources=True)


@needs_data
@pytest.mark.parametrize("file", ["j30/j301_1.sm", "j60/j6011_1.sm", "j120/j1201_1.sm"])
def test_a_project_without_its_resources_takes_the_time_that_it_states(file):
    path = DATA / "rcpsp" / file
    kb = load(path)
    for number in range(1, 5):
        kb.retract(f"resource {number}")
    assert kb.earliest("makespan") == int(path.read_text().split("\n")[14].split()[-1])


def network(*edges, nodes="ZAC"):
    lines = [f'<node id="{name}"/>' for name in nodes]
    for source, target, kind, value in map(str.split, edges):
        key = "LabeledValue" if ":" in value else "Value"
        data = f'<data key="Type">{kind}</data><data key="{key}">{value}</data>'
        lines.append(f'<edge source="{source}" target="{target}">{data}</edge>')
    return saved("a.stnu", "<graphml><graph>\n" + "\n".join(lines) + "</graph></graphml>")


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize(("out", "back"), [("9", "-2"), ("LC(C):2", "UC(C):-9")])
def test_a_pair_of_edges_is_one_contingent_fact(out, back, way):
    pair = [f"A C contingent {out}", f"C A contingent {back}"][::way]
    kb = load(network(*pair, "Z A normal 4"))
    assert "contingent C - A in [2, 9]" in facts(kb)
    assert str(kb.when("C")) == "[2, 13]"


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        (["A C contingent 9"], ":5: the contingent edge needs one back"),
        (["A C contingent 9", "C A contingent 2"], ":5: .*not negative"),
        (["A C contingent LC(A):1", "C A contingent UC(C):-3"], ":6: a contingent link needs"),
        (["A B normal 1"], ":5: the edge needs a node named 'B'"),
        (["A C normal soon"], ":5: an edge's value is a whole number"),
        (["A C odd 1"], ":5: an edge's type"),
    ],
)
def test_a_bad_network_is_refused_with_its_place(edges, message):
    with pytest.raises(InvalidInput, match=message):
        load(network(*edges))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY e "x">]><graphml/>', "entity 'e' is not expanded"),
        ("<html/>", "not GraphML"),
        ("<graphml><graph>", "not well-formed"),
        ('<graphml><graph><node id="P"><data key="Obs">p</data></node></graph></graphml>', "cond"),
    ],
)
def test_what_is_no_network_is_refused(text, message):
    with pytest.raises(InvalidInput, match=message):
        load(saved("a.stnu", text))


def test_a_network_is_written_and_read_again():
    text = 'contingent "<c>" - a in [2, 9] / contingent d - a in [0, 0] / d - "<c>" in [-5, 3]'
    kb = loaded(text, "a.tkb")
    kb.save("a.stnu")
    back = load("a.stnu")
    assert facts(back)[:2] == facts(kb)[:2]
    assert back.distance("a", "<c>") == kb.distance("a", "<c>")


@pytest.mark.parametrize(
    "line", ["q - p < 3", "q - p <= 0.5", "q - p <= 3h", "p = 3", "x meets y", "p - Z <= 3"]
)
def test_what_a_network_cannot_hold_is_refused(line):
    with pytest.raises(InvalidInput, match="cannot hold"):
        loaded(line, "a.tkb").save("a.stnu")


@needs_data
def test_the_published_networks_have_their_points_and_links():
    rows = [list(row.values()) for row in expected("stnu")]
    small = [row for row in rows if row[0].endswith(".stnu") and int(row[2]) < 100]
    assert small
    for file, _, points, links in small:
        kb, _ = noted(lambda: load(DATA / "stnu" / file))  # noqa: B023
        assert len(kb.variables) == int(points)
        assert sum(fact.op == "contingent" for fact in kb.facts) == int(links)
        kb.save("a.stnu")
        assert load("a.stnu").is_consistent() == kb.is_consistent()


def test_pattersons_form(tmp_path):
    path = tmp_path / "tiny.rcp"
    path.write_text("4 1\r\n 4\r\n0 0 2 2\r\n 3\r\n3 2 1 4\r\n5 3 1 4\r\n0 0 0\r\n")
    assert load(path).earliest("makespan") == 8
    for text, cause in [
        ("2 1\n4\n3 2 1 2\n5", "4: the file ends before job 2"),
        ("1 1\n4\n3 2 1 7", "3: there is no job 7"),
        ("1 1\n4\n3 2 0\n9", "4: '9' follows the last"),
        ("1 1\nfour", "2: expected 1 capacities"),
    ]:
        path.write_text(text)
        with pytest.raises(InvalidInput, match=cause):
            load(path)
