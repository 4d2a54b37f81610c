import json
from datetime import datetime
from pathlib import Path

import pytest

from reasoner import InvalidInput, KnowledgeBase, ReasonerError, Timeout, TooLarge, end
from reasoner.cli.session import Session
from reasoner.formats.script import QUERY_WORDS
from reasoner.language.patterns import parse_patterns

SCENARIOS = sorted((Path(__file__).parents[2] / "scenarios").glob("*.tkb"))
PLAN = """
window shift 0 10 duration 10
r1: tea during shift
r2: shift before home
r3: tea before home
"""


def run(text, **options):
    output = []
    session = Session(KnowledgeBase(), output.append, **options)
    session.execute(text, "plan.tkb")
    return session, output


@pytest.mark.parametrize("path", SCENARIOS, ids=lambda path: path.stem)
def test_scenario(path):
    session, output = run(path.read_text(encoding="utf-8"))
    assert session.passed and not session.failed, output


@pytest.mark.parametrize(
    ("line", "fact"),
    [
        ("x Met By y", "x met_by y"),
        ("x MET-BY|b y", "x before|met_by y"),
        ("x {o, oi} y # or so", "x overlaps|overlapped_by y"),
        ("x (b m) y", "x before|meets y"),
        ("x not intersects y", "x disjoint y"),
        ("a b m", "a before m"),
        ("cafe\u0301 before 東京", "café before 東京"),
        ("हिन्दी before x", '"हिन्दी" before x'),
        ('"a # b" meets (job, -1, ("x",))', '"a # b" meets (job, -1, (x,))'),
        ("source before sink", '"source" before sink'),
        ("p≤q", "p <= q"),
        ("p <> q", "p != q"),
        ("x.END <= 60", "x.end in (-inf, 60]"),
        ("60 >= x.end", "x.end in (-inf, 60]"),
        ("1.end <= 2.start", "1.end <= 2.start"),
        ("p != 5", "p in (-inf, 5) | (5, inf)"),
        ("p > -1/3", "p in (-1/3, inf)"),
        ("5 < p <= 9", "p in (5, 9]"),
        ("q-p<5", "q - p in (-inf, 5)"),
        ("2 - 1 >= 5", "2 - 1 in [5, inf)"),
        ("0 <= 2 - 1 <= 5", "2 - 1 in [0, 5]"),
        ("q >= p + 1h 30min", "q - p in [1h30min, inf)"),
        ("q = p - 2", "q - p in -2"),
        ("DURATION i >= PT1.5H", "duration i in [1h30min, inf)"),
        ("2 <= duration i <= 3", "duration i in [2, 3]"),
        ("p <= PT1.5H", "p in (-inf, 1h30min]"),
        ("p >= P2D", "p in [2d, inf)"),
        ("p = 2026-04-03 09:30+02:00", "p in 2026-04-03T07:30Z"),
        ("window t1 10 15 step 1 duration 3", "window t1 10 15 duration 3 step 1"),
        ("window t -inf 5 duration {}", "window t -inf 5 duration {}"),
        ('push: p < 5 source "s" WEIGHT 0.5', '"push": p in (-inf, 5) weight 0.5'),
    ],
)
def test_spellings(line, fact):
    assert [str(fact) for fact in run(line)[0].kb.facts] == [fact]


def test_a_number_is_a_time_unless_it_names_a_point():
    session, _ = run("point 5\ninterval 7\np < 5\np < 5.0\np < 6\np < 7\n5 < p")
    session.execute("q < 5\nremove 5\nq < 5")
    assert [fact.op for fact in session.kb.facts] == ["at"] * 4
    assert [fact.op for fact in run("point 5\np < 5\n5 < p")[0].kb.facts] == ["relate"] * 2


def test_a_window_keeps_dates_as_dates():
    kb = run("window t 2026-04-03 09:00 2026-04-04 step 1 h")[0].kb
    assert kb.facts[0].arguments["earliest"] == datetime(2026, 4, 3, 9)


def test_facts_get_their_place_unless_they_state_a_source():
    kb = run('x before y\n\ny before z source "memo"\nz before w')[0].kb
    assert [fact.source for fact in kb.facts] == ["plan.tkb:1", "memo", "plan.tkb:4"]


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("x befor y", "did you mean 'before'"),
        ("intervall load drive", "did you mean 'interval'"),
        ("retrat r1", "did you mean 'retract'"),
        ("? relaton x y", "did you mean 'relation'"),
        ("relation x y", "`? relation A B`"),
        ("? must x before", "must A RELATION B"),
        ("? solve now", "`? solve [minimize P"),
        ("load truck before drive", "in quotes"),
        ("load-truck before drive", "in quotes"),
        ("x before load truck", "in quotes"),
        ("window before door", 'write it "window"'),
        ("watch.end < 5", 'write it "watch"'),
        ('"x before y', "not closed"),
        (r'"c:\data" before y', "backslash twice"),
        ("x.begin < 5", "`start` or `end`"),
        ("p <= 03/04/2026", "ambiguous"),
        ("p <= P1M", "no fixed length"),
        ("p in [1, 2", "write ranges as in"),
        ("14:05 <= p", "needs its date"),
        ("1 < 2", "`point 1 2`"),
        ("r: push", "only a fact"),
        ("pop", "no push is open"),
        ("retract x y", "one name"),
        ("expect solve", "no answer to expect"),
        ("expect when p", "`=`"),
        ("expect not when p = 3", "goes with"),
        ("? when tee.end", "did you mean 'tea'"),
        ("tea <= 5", "tea.start or tea.end"),
    ],
)
def test_errors_give_place_and_advice(line, advice):
    with pytest.raises(ReasonerError) as caught:
        run(f"interval tea\n{line}")
    assert str(caught.value).startswith("plan.tkb:2: ")
    assert advice in str(caught.value)


@pytest.mark.parametrize(
    "line",
    [
        "p <= 1e999999999",
        f"{'9' * 5000} before x",
        f"{'(' * 5000} before x",
        "p in " + " | ".join(map(str, range(10_001))),
        "x before " + "y" * 1_000_000,
    ],
    ids=["exponent", "digits", "nesting", "ranges", "line"],
)
def test_limits(line):
    with pytest.raises(TooLarge):
        run(line)


def test_nothing_runs_if_a_line_cannot_be_read():
    session = Session(KnowledgeBase(), print)
    with pytest.raises(InvalidInput, match="line 2"):
        session.execute("x before y\nx befor y")
    assert not session.kb.variables


QUERIES = {
    "consistent": "consistent = true",
    "relation tea home": "relation tea home = before",
    "may tea after home": "may tea after home = false",
    "must tea before home": "must tea before home = true",
    "closure": "  tea before home",
    "minimal network": "  shift contains tea",
    "scenario": "  shift before home",
    "scenarios 1": "  scenario 1:",
    "solve": "  shift at 0 to 10",
    "distance shift.start tea.end": "distance shift.start tea.end = (0, 10)",
    "duration tea": "duration tea = (0, 10)",
    "when home.start": "when home.start = (10, inf)",
    "when tea": "when tea = starts (0, 10), ends (0, 10)",
    "earliest home.start": "earliest home.start = 10",
    "latest home.start": "latest home.start = none",
    "times": "  shift starts 0, ends 10, slack 0",
    "solve minimize home.end": "  home at 10.1 to 11",
    "why earliest home.start": "    r2: shift before home          # plan.tkb:4",
    "why_earliest home.start": "  home.start is later than 10, because:",
    "why_latest home.start": "  home.start has no latest time.",
    "properties tea": "properties tea = {}",
    "conflict": "  No conflict.",
    "why shift before home": "    r2: shift before home  # plan.tkb:4",
    "conflicts": "  (none)",
    "flexible": "  (none)",
    "suspended": "  (none)",
    "why_suspended r1": "why_suspended r1:",
    "repair": "  Nothing to repair.",
    "redundant": "    r3: tea before home  # plan.tkb:5",
    "find before home": "find before home = shift, tea",
    "find within [0, 5]": "find within [0, 5] = {}",
    "find possible within [0, 5]": "find possible within [0, 5] = tea",
    "match ?x during ?y": "  ?x = tea, ?y = shift",
    "match possible ?x after home": "  (none)",
    "facts": '  #2  r1: tea during shift source "plan.tkb:3"',
    "variables": "  interval home",
    "profile consistent": "profile consistent:",
    "triangulation": "triangulation:",
    "stats": "  z3_calls 0",
    "count ?x during ?y": "count ?x during ?y = 1",
    "controllable": "controllable = true",
    "why_uncontrollable strong": "  The facts are strongly controllable.",
    "next": "next = shift.start at 0",
    "window shift.start": "window shift.start = 0",
    "deadline": "deadline = 0",
    "done": "done = false",
    "now": "now = 0",
    "recorded": "  (none)",
    "breaks until 0": "  Nothing breaks.",
}


def test_every_query_is_tried():
    assert {query.split()[0] for query in QUERIES} == set(QUERY_WORDS)


@pytest.mark.parametrize("query", QUERIES)
def test_queries_answer_in_text_and_json(query):
    assert QUERIES[query] in run(f"{PLAN}dispatch\n? {query}")[1]
    lines = run(f"{PLAN}dispatch\n? {query}", json=True)[1]
    assert len(lines) == 1 + query.startswith("profile")  # the answer, and then the steps
    assert all(json.loads(line).keys() >= {"file", "line", "query", "result"} for line in lines)


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("consistent", "inconsistent"),
        ("consistent = true", "not consistent"),
        ("must tea before home", "must tea meets home"),
        ("not may tea after home", "may tea after home"),
        ("relation tea.end home.start = <", "relation tea.end home.start = <="),
        ("relation tea home = b", "relation tea home = b|m"),
        ("when tea.end = (0, 10)", "when tea.end = (0, 10]"),
        ("duration shift = 10", "distance shift.end shift.start = 10"),
        ("earliest home.start = 10", "earliest home.start = none"),
        ("latest home.start = none", "latest tea.start = 9"),
        ("why earliest home.start = 1, r2", "why latest tea.end = r1"),
        ("properties tea = {}", "properties tea = {hot = true}"),
        ("conflict = {}", "conflict = r1"),
        ("why shift before home = r2", "why home before shift = {}"),
        ("redundant = r3", "repair = r3"),
        ("find before home = {tea shift}", "find before home = tea"),
        ("find contains 5 = shift", "find possible contains 5 = shift"),
        ("match ?x during ?y = (tea, shift)", "match ?x during shift = home"),
        ("scenarios = 1", "scenarios = 0"),
        ("facts = 4", "variables = 4"),
    ],
)
def test_expectations(true, false):
    session, output = run(f"{PLAN}expect {false}\nexpect {true}")
    assert (session.passed, session.failed) == (1, 1)
    assert [line.partition(", but ")[0] for line in output] == [f"plan.tkb:6: expected {false}"]


def test_a_watch_reports_commits_only():
    _, output = run("p <= q\nwatch p q\npush\np = q\npop\npush\np != q\ncommit")
    assert output == ["watch p q: before|equals -> before"]


def test_a_time_has_lazy_clauses():
    script = "p in [0, 9]\nwatch_time p\npush\np = 1\npop\nq > p\nq <= 5"
    assert run(script)[1] == ["watch_time p: [0, 9] -> [0, 5)"]
    event = json.loads(*run(script, json=True)[1])
    assert (event["watch_time"], event["new"], event["upper"]) == ("p", "[0, 5)", 5)


def test_matches_are_watched():
    script = "interval shift\nwatch_match ?x during shift # now\nr: tea during shift\nretract r"
    assert run(script)[1] == [
        *("watch_match ?x during shift:", "  + ?x = tea"),
        *("watch_match ?x during shift:", "  - ?x = tea"),
    ]
    event = {"watch_match": "?x during shift", "added": [{"x": "tea"}], "removed": []}
    assert json.loads(run(script, json=True)[1][0]) == event


def test_properties_narrow_find_and_match():
    session, output = run(f"""{PLAN}
        describe tea hot = true
        expect find before home where hot = true = tea
        expect find possible contains 5 where hot = true = tea
        expect match ?x before home, ?x.hot = true = tea
        expect match ?x.end - ?x.start in [10, 20] = shift
        ? match ?x.end - ?x.start in [0, 20] limit 1
    """)
    assert (session.passed, session.failed) == (4, 0)
    assert output[1:] in (["  x", "  shift"], ["  x", "  tea"])


def test_the_timeout_reaches_queries():
    pigeons = [f"window t{i} 0 11 duration 1" for i in range(12)]
    pigeons += [f"t{i} disjoint t{j}" for i in range(12) for j in range(i)]
    with pytest.raises(Timeout, match=r"plan\.tkb:79"):
        run("\n".join([*pigeons, "? consistent"]), timeout=0)


def test_names_cannot_steer_a_terminal():
    _, output = run('"\x1b[2J" before y\n? relation "\x1b[2J" y\n? solve\nexpect may y b "\x1b[2J"')
    assert len(output) == 5 and all(line.isprintable() for line in output)


def test_patterns():
    assert [(a, b) for a, _, b in parse_patterns('?x.end < "my tea".end, 1 b ?y')] == [
        (end("?x"), end("my tea")),
        (1, "?y"),
    ]
    assert run(PLAN)[0].kb.match("?x during shift, ?x before ?y") == [{"x": "tea", "y": "home"}]
