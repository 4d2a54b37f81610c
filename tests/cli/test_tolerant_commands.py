"""`--tolerant` on the commands, and what they say without it."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest
from click.testing import CliRunner

import reasoner
from reasoner import KnowledgeBase, StorageError
from reasoner.cli.console import WAYS_ON
from reasoner.cli.main import main
from reasoner.cli.stream.protocol import Conversation

CLASH = "first: p = 1\nsecond: p = 2\n"
ONE = "left out 1 fact that contradicts others"
FIRST = {"op": "at", "p": "p", "allowed": 1, "name": "first"}
SECOND = {"op": "at", "p": "p", "allowed": 2, "name": "second"}
WHEN = {"op": "when", "p": "p"}


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("clash.tkb").write_text(CLASH)


def call(words, given=None):
    run = CliRunner().invoke(main, words.split(), input=given, catch_exceptions=False)
    return run.exit_code, run.stdout, run.stderr


def stream(options, *requests):
    status, out, err = call(f"stream {options}", "".join(f"{json.dumps(r)}\n" for r in requests))
    assert status == 0
    return list(map(json.loads, out.splitlines())), err


def names(facts):
    return [fact["name"] for fact in facts]


def events(lines):
    return [(line["event"], line["fact"]["name"]) for line in lines if "event" in line]


@pytest.mark.parametrize(
    ("options", "time"), [("", 1), ("--prefer older", 1), ("--prefer newer", 2)]
)
def test_run_answers_from_the_facts_in_force_and_notes_the_rest_once(options, time):
    found = call(f"run --tolerant {options} clash.tkb -", "? when p\n? when p")
    assert found == (0, f"when p = {time}\n" * 2, f"note: {ONE}\n")


def test_nothing_is_noted_if_nothing_is_left_out():
    assert call("run --tolerant -", "p = 1\n? when p") == (0, "when p = 1\n", "")


def test_an_answer_inside_a_hypothesis_gets_its_note():
    found = call("run --tolerant -", "p = 1\npush\np = 2\np = 3\n? when p\npop")
    assert found == (0, "when p = 1\n", "note: left out 2 facts that contradict others\n")


def test_separate_files_each_get_a_note():
    _, _, err = call("run --tolerant --separate clash.tkb clash.tkb")
    assert err == f"note: clash.tkb: {ONE}\n" * 2


def test_a_durable_base_stores_suspended_facts_too():
    assert call("run --tolerant --db base.db clash.tkb") == (0, "", f"note: {ONE}\n")
    assert [fact.name for fact in reasoner.load("base.db").facts] == ["first", "second"]
    lines, err = stream("--tolerant --prefer newer --db base.db", WHEN)
    assert (lines[0]["result"], err) == ("2", f"note: {ONE}\n")


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("suspended = second", "suspended = {}"),
        ("why suspended second = first", "why suspended second = second"),
        ("why_suspended 2 = first", "why_suspended first = second"),
        ("conflicts = 1", "conflicts = 0"),
    ],
)
def test_expectations(true, false):
    assert call("run --tolerant clash.tkb -", f"expect {true}")[0] == 0
    assert call("run --tolerant clash.tkb -", f"expect {false}")[0] == 1


def test_the_queries_in_text_and_json():
    script = "? suspended\n? why suspended second\n? conflicts"
    text = call("run --tolerant clash.tkb -", script)[1]
    assert text.startswith('suspended:\n  #2  second: p in 2 source "clash.tkb:2"\n')
    assert "conflicts:\n  These 2 facts are together impossible:\n" in text
    lines = call("run --tolerant --json clash.tkb -", script)[1].splitlines()
    suspended, reason, [conflict] = (json.loads(line)["result"] for line in lines)
    assert (names(suspended), names(reason)) == (["second"], ["first"])
    assert sorted(names(conflict)) == ["first", "second"]


def test_the_new_words_are_still_names():
    script = "r: suspended before conflicts\nexpect why suspended before conflicts = r"
    assert call("run -", script) == (0, "1 expectation held\n", "")


@pytest.mark.parametrize("prefer", ["older", "newer"])
def test_times_never_suspends_a_fact_for_its_own_assumptions(prefer):
    plan = "duration x = 3\nduration y = 4\nx before y\n"
    Path("good.tkb").write_text(plan)
    Path("bad.tkb").write_text(plan + "y before x weight 0.5\n")
    status, out, err = call(f"times bad.tkb --tolerant --prefer {prefer}")
    assert (status, out) == call("times good.tkb")[:2] and f"note: bad.tkb: {ONE}\n" in err


def test_convert_and_compare_take_the_facts_in_force():
    note = f"note: clash.tkb: {ONE}\n"
    assert call("convert clash.tkb kept.tkb --tolerant --prefer newer") == (0, "", note)
    assert [fact.name for fact in reasoner.load("kept.tkb").facts] == ["second"]
    for prefer, score in (("older", 0), ("newer", 1)):
        _, out, err = call(f"compare kept.tkb clash.tkb --json --tolerant --prefer {prefer}")
        assert (json.loads(out)["f1"], err) == (score, note)


def test_plot_draws_a_timeline_and_no_conflict():
    pytest.importorskip("matplotlib")
    assert call("plot clash.tkb -o p.svg --tolerant") == (0, "", f"note: clash.tkb: {ONE}\n")
    assert "second" in Path("p.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("stream --strict --tolerant", "choose one of --strict"),
        ("shell --strict --tolerant", "choose one of --strict"),
        ("run - --prefer newer", "--prefer needs --tolerant"),
        ("run - --tolerant --prefer best", "'older', 'newer'"),
        ("convert clash.tkb out.tkb --tolerant --repair", "choose one of --repair"),
    ],
)
def test_flags_that_do_not_go_together(words, message):
    status, _, err = call(words, "")
    assert status == 2 and message in err


@pytest.mark.parametrize(
    "words", ["run -", "shell", "times clash.tkb", "convert clash.tkb out.csv --to log"]
)
def test_a_contradiction_names_the_flags_and_no_python(words):
    status, _, err = call(words, f"{CLASH}? when p")
    assert status == 1 and err.endswith(f"note: {WAYS_ON}\n")
    assert "tolerant=True" not in err and "conflicts()" not in err


def test_the_stream_has_its_hint_in_a_key_of_its_own():
    error = stream("", FIRST, SECOND, WHEN)[0][2]["error"]
    assert error["hint"] == WAYS_ON and "tolerant" not in error["message"]


def test_events_come_before_the_reply_with_the_fact_and_its_reason():
    lines, err = stream("--tolerant", FIRST, SECOND, {"op": "retract", "fact": "first"}, WHEN)
    assert [line.get("event") for line in lines] == [
        None,
        "suspended",
        None,
        "restored",
        None,
        None,
    ]
    assert events(lines) == [("suspended", "second"), ("restored", "second")]
    assert names(lines[1]["reason"]) == ["first"] and "first: p in 1" in lines[1]["explanation"]
    assert (lines[5]["result"], err) == ("2", "")


def test_a_hypothesis_gives_no_event_and_no_note_unless_it_is_committed():
    lines, err = stream("--tolerant", FIRST, {"op": "push"}, SECOND)
    assert events(lines) == [] and "left out" not in err
    lines, _ = stream("--tolerant --prefer newer", FIRST, {"op": "push"}, SECOND, {"op": "commit"})
    assert events(lines[3:]) == [("suspended", "first")]


def test_the_ops():
    asked = [{"op": op} for op in ("tolerant", "suspended", "conflicts")]
    lines, _ = stream("--tolerant", FIRST, SECOND, *asked, {"op": "why_suspended", "fact": 2})
    tolerant, suspended, [conflict], reason = (line["result"] for line in lines[3:])
    assert (tolerant, names(suspended), names(reason)) == (True, ["second"], ["first"])
    assert sorted(names(conflict)) == ["first", "second"]


def test_lines_that_are_answered_again_give_their_event_once(monkeypatch):
    kb = KnowledgeBase(tolerant=True)

    @contextmanager
    def failing():
        yield
        for fact in kb.facts:
            kb.retract(fact)
        raise StorageError("the disk is full")

    monkeypatch.setattr(kb, "group_commits", failing)
    output = "".join(Conversation(kb).answer(list(enumerate(map(json.dumps, [FIRST, SECOND])))))
    assert events(map(json.loads, output.splitlines())) == [("suspended", "second")]


def test_the_shell_says_what_is_suspended_and_restored_even_in_a_hypothesis():
    status, _, err = call("shell --tolerant", f"{CLASH}push\nretract first\npop\nretract second")
    suspension = "`second: p in 2` is suspended, as it contradicts:\n  first: p in 1\n"
    assert (status, err) == (0, f"{suspension}`second: p in 2` is in force again\n{suspension}")


def test_the_shell_sums_up_many_suspensions():
    Path("many.tkb").write_text("".join(f"p = {time}\n" for time in range(14)))
    _, _, err = call("shell --tolerant", ":load many.tkb")
    assert err.count("is suspended") == 10
    assert err.endswith("and 3 more suspended; `? suspended` lists what is left out\n")
