"""The stream protocol, without a process around it."""

import json
import re
import sqlite3
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st
from stored_facts import ALL_SAMPLES, contents

from reasoner import KnowledgeBase, Timeout, limits
from reasoner.cli import replies
from reasoner.cli.input_lines import batches
from reasoner.cli.main import main
from reasoner.cli.stream.ops import REQUESTS
from reasoner.cli.stream.protocol import Conversation
from reasoner.formats import json_lines
from reasoner.generate import model_a

PAGE = Path(__file__).parents[2] / "docs" / "streams.md"
seeded = settings(max_examples=100, deadline=None, derandomize=True, database=None)


def ask(op, **parameters):
    return {"op": op, **parameters}


def relate(a, relation, b, **labels):
    return ask("relate", a=a, relation=relation, b=b, **labels)


def not_json(constant):
    raise AssertionError(f"{constant} is not JSON")


def parsed(output):
    assert output.isascii()
    return [json.loads(line, parse_constant=not_json) for line in output.splitlines()]


def talk(*requests, kb=None, together=True):
    conversation = Conversation(KnowledgeBase() if kb is None else kb)
    lines = [(n, r if isinstance(r, str) else json.dumps(r)) for n, r in enumerate(requests, 1)]
    groups = [lines] if together else [[line] for line in lines]
    return parsed("".join(output for group in groups for output in conversation.answer(group)))


def results(*requests, kb=None):
    return [r["result"] if r["ok"] else r["error"]["type"] for r in talk(*requests, kb=kb)]


def command(given, *options):
    run = CliRunner().invoke(main, ["stream", *options], input=given, catch_exceptions=False)
    assert run.exit_code == 0, run.output
    return parsed(run.stdout)


# Requests


@pytest.mark.parametrize(
    "example", re.findall(r"```text\n(> .*?)```", PAGE.read_text("utf-8"), re.S)
)
def test_the_examples_in_the_docs_are_true(example):
    lines = example.splitlines()
    sent = "".join(f"{line[2:]}\n" for line in lines if line.startswith("> "))
    assert command(sent) == [json.loads(line[2:]) for line in lines if line.startswith("< ")]


def test_every_op_is_in_the_docs():
    assert [op for op in REQUESTS if f"`{op}`" not in PAGE.read_text("utf-8")] == []


def test_every_method_of_a_base_is_an_op_unless_it_handles_files_or_objects():
    public = {name for name in dir(KnowledgeBase) if not name.startswith("_")}
    left_out = {"open", "close", "save", "fork", "graph", "group_commits", "watch_suspended"}
    assert public - set(REQUESTS) == left_out


@pytest.mark.parametrize(
    "op", ["save", "close", "open", "fork", "__init__", "_record", "", 3, None]
)
def test_nothing_else_can_be_reached(op):
    assert results(ask(op)) == ["InvalidInput"]


@pytest.mark.parametrize("sample", ALL_SAMPLES)
def test_a_file_of_facts_is_a_stream(sample):
    original, copy = KnowledgeBase(), KnowledgeBase()
    ALL_SAMPLES[sample](original)
    assert all(reply["ok"] for reply in talk(*json_lines.write(original).splitlines(), kb=copy))
    assert contents(copy, ids=False) == contents(original, ids=False)


EVERY_PAIR = [{"a": "x", "relation": ["meets"], "b": 7}]
FIRST = relate("x", "meets", 7) | {"id": 1, "name": "r", "text": "r: x meets 7"}
WINDOW = ask("window", i="x", earliest=0, latest="1/3", duration="1/3")
SECOND = WINDOW | {"id": 2, "text": "window x 0 1/3 duration 1/3"}
TIMES = {
    "x": {"start": "0", "end": "1/3", "slack": 0},
    "7": {"start": "1/3", "end": "(1/3, inf)", "slack": 0},
}


@pytest.mark.parametrize(
    ("request_", "result"),
    [
        (ask("is_consistent", exact=False, timeout=9.5), True),
        (ask("relation", a={"end": "x"}, b=7), ["starts"]),
        (ask("may", a="x", relation=["b", "o"], b=7), False),
        (ask("must", a="x", relation="disjoint", b=7), True),
        (ask("closure"), EVERY_PAIR),
        (ask("minimal_network"), EVERY_PAIR),
        (ask("scenario"), EVERY_PAIR),
        (ask("scenarios"), [EVERY_PAIR]),
        (ask("scenarios", limit=0), "InvalidInput"),
        (ask("scenarios", limit=10**30), "TooLarge"),
        (ask("triangulation"), [EVERY_PAIR[0] | {"fill": False}]),
        (ask("solve"), {"x": [0, "1/3"], "7": ["1/3", "4/3"]}),
        (ask("distance", p={"start": "x"}, q={"start": 7}), "1/3"),
        (ask("when", p={"end": 7}), "(1/3, inf)"),
        (ask("earliest", p={"end": 7}), "1/3"),
        (ask("latest", p={"end": 7}), None),
        (ask("why_earliest", p={"start": 7}), [FIRST, SECOND]),
        (ask("why_latest", p={"start": 7}), [FIRST, SECOND]),
        (ask("solve", maximize={"start": 7}), {"x": [0, "1/3"], "7": ["1/3", "4/3"]}),
        (ask("solve", maximize={"start": 7}, minimize={"end": 7}), "InvalidInput"),
        (ask("times"), TIMES),
        (ask("properties", name=7), {}),
        (ask("relation", a="x", b={"period": [5, 6]}), ["before"]),
        (ask("relation", a="x", b={"period": None}), "InvalidInput"),
        (ask("exclusive", names="x"), "InvalidInput"),
        (ask("either", alternatives=[[]]), "InvalidInput"),
        (ask("either", alternatives=["x", "before", 7]), "InvalidInput"),
        (ask("describe", name="x", properties={"a": [1]}), "InvalidInput"),
        (ask("describe", name="x", properties={"a": {"number": "1h"}}), "InvalidInput"),
        (ask("conflict"), []),
        (ask("repair"), []),
        (ask("redundant"), []),
        (ask("why", a="x", relation="meets", b=7), [FIRST]),
        (ask("find", relation="met_by", b="x"), [7]),
        (ask("find", relation="contains", b=0.25), ["x"]),
        (ask("find", relation="contains", b=[0.5, 1], certain=False), [7]),
        (ask("match", patterns=[["?first", "meets", 7]]), [{"first": "x"}]),
        (ask("fact", name="r"), FIRST),
        (ask("variables"), {"x": "interval", "7": "interval"}),
        (ask("kind", name=7), "interval"),
        (ask("depth"), 0),
        (ask("add_all", rows=[["x", "b", "y"], ["p", "q", 0.5, None]]), [{"id": 3}, {"id": 4}]),
        (ask("add_all", rows=[["x", "b"]]), "InvalidInput"),
        (ask("is_consistent", timeout=-1), "InvalidInput"),
        (ask("is_consistent", exact="no"), "InvalidInput"),
        (ask("unwatch", watch=1), "UnknownName"),
    ],
    ids=lambda value: value.get("op", "") if isinstance(value, dict) else "",
)
def test_each_query(request_, result):
    answer = results(relate("x", "meets", 7, name="r"), WINDOW, request_)[-1]
    if request_["op"].startswith("why_"):
        answer.sort(key=lambda fact: fact["id"])
    assert answer == result


def test_names_that_would_share_a_key_are_kept_apart():
    variables = results(ask("point", names=[7, "7", ["a", 1]]), ask("variables"))[-1]
    assert [json.loads(key) for key in variables] == [7, "7", ["a", 1]]


def test_an_id_is_echoed_as_written_even_with_an_error():
    id = '[0.10000000000000000000001, 1e999999999, {"NaN": null}]'
    (output,) = Conversation(KnowledgeBase()).answer([(1, f'{{"op": "none", "id": {id}}}')])
    assert output.startswith(f'{{"id": {id}, "ok": false')
    assert results('{"op": "depth", "id": [NaN]}') == ["InvalidInput"]


def test_ops_and_keys_may_be_in_any_letter_case():
    assert talk('{"OP": "Depth", " Id": 3}') == [{"id": 3, "ok": True, "result": 0}]


def test_a_timeout_is_a_reply_and_a_request_may_set_its_own():
    rows = [[a, list(relation), b] for a, relation, b in model_a(12, 5)]
    sent = ask("add_all", rows=rows), ask("minimal_network"), ask("is_consistent", timeout=600)
    _, undecided, decided = command("\n".join(map(json.dumps, sent)), "--timeout", "0")
    assert (undecided["error"]["type"], decided["ok"]) == ("Timeout", True)


def test_all_pairs_of_a_large_base_are_refused():
    assert results(ask("point", names=list(range(3000))), ask("closure")) == [None, "TooLarge"]


def test_strict_refuses_with_the_conflict():
    sent = "\n".join(map(json.dumps, [relate("a", "b", "c"), relate("c", "b", "a"), ask("facts")]))
    _, refusal, facts = command(sent, "--strict")
    assert {fact["text"] for fact in refusal["error"]["conflict"]} == {"a before c", "c before a"}
    assert len(facts["result"]) == 1


# Hypotheses and watches


@pytest.mark.parametrize(
    ("opening", "closing", "kept"),
    [
        ("push", "pop", 0),
        ("push", "commit", 1),
        ("begin", "rollback", 0),
        ("transaction", "commit", 1),
        ("what_if", "rollback", 0),
    ],
)
def test_a_hypothesis_over_several_lines(opening, closing, kept):
    sent = ask(opening), relate("a", "b", "c"), "slip", ask(closing), ask("depth"), ask("facts")
    *_, depth, facts = results(*sent)
    assert (depth, len(facts)) == (0, kept)


def test_a_what_if_is_never_committed():
    sent = map(ask, ["what_if", "begin", "commit", "commit", "pop", "push", "commit", "pop"])
    assert results(*sent) == [None, None, None, "InvalidInput", None, None, None, "InvalidInput"]


@pytest.mark.parametrize("bad", [ask("retract", fact=9), ask("commit"), ask("transaction"), 5])
def test_a_bad_step_undoes_its_transaction(bad):
    reply, variables = talk(
        ask("transaction", steps=[relate("a", "b", "c"), bad]), ask("variables")
    )
    assert reply["error"]["message"].startswith("step 2: ")
    assert variables["result"] == {}


def test_events_come_before_the_reply_to_the_commit_that_caused_them():
    output = talk(
        relate("p", "<=", "q"),
        ask("watch", a="p", b="q"),
        ask("what_if", steps=[relate("p", "=", "q")]),
        ask("begin"),
        relate("p", "!=", "q", name="apart"),
        ask("commit", id="here"),
        ask("unwatch", watch=1),
        ask("retract", fact="apart"),
    )
    assert [at for at, line in enumerate(output) if "event" in line] == [5]
    assert (output[5]["new"], output[6]["id"]) == (["before"], "here")


def small_disk(path):
    kb = KnowledgeBase.open(path)
    kb.relate("p", "<=", "q")
    kb._history.journal._writer.connection.execute("PRAGMA max_page_count = 1")
    return kb


def comparable(output):
    """Without file names, and without the ids of facts, which a failed attempt uses up."""
    return re.sub(r'"id": \d+|\d\.db', "", json.dumps(output))


@pytest.mark.parametrize("ending", [[], [ask("begin"), relate("p", "=", "q"), ask("depth")]])
def test_replies_to_a_group_that_fails_are_those_of_lockstep(tmp_path, ending):
    too_big = relate("p", "!=", "q", name="r", source="x" * 50_000)
    requests = [
        ask("watch", a="p", b="q"),
        too_big,
        ask("relation", a="p", b="q"),
        *[ask("begin"), ask("point", name="half"), too_big, ask("commit")],
        relate("p", "<", "q", name="r"),
        ask("variables"),
        *ending,
    ]
    with small_disk(tmp_path / "1.db") as grouped, small_disk(tmp_path / "2.db") as single:
        output = talk(*requests, kb=grouped)
        assert comparable(output) == comparable(talk(*requests, kb=single, together=False))
    assert [line["error"]["line"] for line in output if "error" in line] == [2, 7]
    assert output[2]["result"] == ["before", "equals"]
    assert sum("event" in line for line in output) == 1
    stored = KnowledgeBase.open(tmp_path / "1.db", read_only=True)
    assert list(map(str, stored.facts)) == ["p <= q", "r: p < q"]


def test_waiting_lines_share_writes(tmp_path):
    requests = [
        line for n in range(50) for line in (ask("begin"), relate(n, "m", -1), ask("commit"))
    ]
    with KnowledgeBase.open(tmp_path / "plan.db") as kb:
        talk(*requests, kb=kb)
    with closing(sqlite3.connect(tmp_path / "plan.db")) as connection:
        writes, facts = connection.execute("SELECT revision, facts FROM state").fetchone()
    assert facts == 50
    assert writes < 25


def test_the_end_of_input_rolls_back_and_read_only_refuses(tmp_path):
    db = str(tmp_path / "plan.db")
    command('{"op":"point","name":"p"}\n{"op":"begin"}\n{"op":"point","name":"q"}', "--db", db)
    refusal, held = command(
        '{"op":"remove","name":"p"}\n{"op":"variables"}', "--db", db, "--read-only"
    )
    assert (refusal["error"]["type"], held["result"]) == ("StorageError", {"p": "point"})


def test_a_stream_that_follows_sees_each_commit_except_within_a_hypothesis(tmp_path):
    def say(**request):
        return parsed("".join(conversation.answer([(1, json.dumps(request))])))

    with KnowledgeBase.open(tmp_path / "plan.db") as writer:
        reader = KnowledgeBase.open(tmp_path / "plan.db", read_only=True)
        conversation = Conversation(reader, follows=True)
        writer.relate("p", "<=", "q")
        assert say(op="watch", a="p", b="q")[0]["ok"]
        writer.relate("p", "!=", "q")
        event, _ = say(op="push")
        assert event["new"] == ["before"]
        writer.point("later")
        assert "later" not in say(op="variables")[0]["result"]
        say(op="pop")
        assert "later" in say(op="variables")[0]["result"]
    (tmp_path / "plan.db").unlink()
    assert say(op="variables")[0]["error"]["type"] == "StorageError"


def test_without_following_a_stream_refreshes_when_asked(tmp_path):
    with KnowledgeBase.open(tmp_path / "plan.db") as writer:
        reader = KnowledgeBase.open(tmp_path / "plan.db", read_only=True)
        writer.point("p")
    sent = map(ask, ["variables", "refresh", "variables", "refresh"])
    assert results(*sent, kb=reader) == [{}, True, {"p": "point"}, False]
    assert CliRunner().invoke(main, ["stream", "--follow"]).exit_code == 2


@pytest.mark.parametrize("unit", ["", "s"])
@pytest.mark.parametrize("is_consistent", [True, False])
def test_numbers_whose_sums_are_too_long_to_print(tmp_path, unit, is_consistent):
    """Python refuses to print more than 4,300 digits, and these denominators multiply to 6,000."""
    facts, last = [ask("at", p={"start": 0}, allowed=0)], {"end": 5}
    for n, offset in enumerate([1, 3, 7, 9, 13, 19]):
        small = f"1/{10**1000 + offset}"
        facts += [
            ask("duration", i=n, allowed=small + unit, weight=small),
            relate(n, "meets", n + 1, weight=small),
            ask("describe", name=n, properties={"share": {"number": small}}),
        ]
        facts += [] if is_consistent else [relate(n, "after", n + 1, weight=2)]
    facts += [] if is_consistent else [ask("at", p=last, max=0, weight="inf")]
    questions = [
        *map(ask, ["facts", "solve", "times", "conflict", "repair", "redundant"]),
        *(ask(op, p=last) for op in ["when", "earliest", "latest", "why_earliest", "why_latest"]),
        ask("distance", p={"start": 0}, q=last),
        ask("solve", minimize=last),
        ask("why", a=0, relation="after", b=5),
        ask("why", a=0, relation="before", b=5),
    ]
    with KnowledgeBase.open(tmp_path / "plan.db") as kb:
        assert all(reply["ok"] for reply in talk(*facts, kb=kb))
        refusals = {r["error"]["type"] for r in talk(*questions, kb=kb) if not r["ok"]}
    assert refusals <= {"TooLarge", "InvalidInput" if is_consistent else "Inconsistent"}
    assert contents(KnowledgeBase.open(tmp_path / "plan.db", read_only=True)) == contents(kb)


def test_an_event_that_is_too_large_to_write_says_so():
    gaps = [ask("gap", p=n, q=n + 1, allowed=f"1/{10**1500 + 1 + 2 * n}") for n in range(2)]
    *_, event, reply = talk(*gaps, ask("watch_time", p=2), ask("at", p=0, allowed=0))
    assert (event["watch"], event["error"]["type"], reply["ok"]) == (1, "TooLarge", True)


def test_a_timeout_gives_the_best_solution_or_repair_and_its_bound():
    kb, timeout = KnowledgeBase(), Timeout("undecided")
    timeout.best = {"x": (0, Fraction(1, 3))}
    assert replies.failure(timeout, 1)["best"] == {"x": [0, "1/3"]}
    timeout.best, timeout.bound = [kb.relate("x", "meets", 7, name="r")], Fraction(1, 2)
    assert replies.failure(timeout, 1).items() >= {"bound": 0.5}.items()
    assert replies.failure(timeout, 1)["best"] == [FIRST]


@pytest.mark.parametrize("name", [None, 7, 'é"', ["a", 1]])
def test_a_receipt_is_spelled_as_any_other_reply(name):
    request = json.dumps(relate("a", "b", "c", name=name, id="x"))
    (output,) = Conversation(KnowledgeBase()).answer([(1, request)])
    receipt = {"id": 1} if name is None else {"id": 1, "name": name}
    assert output == json.dumps({"id": "x", "ok": True, "result": receipt}) + "\n"


# Any input


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("size", [1, 3, 99])
def test_lines_are_the_same_however_the_bytes_arrive(encoding, size):
    sent = "é😀\r\n\n \rlast".encode(encoding)
    chunks = [sent[at : at + size] for at in range(0, len(sent), size)]
    assert [line for batch in batches(chunks) for line in batch] == [(1, "é😀"), (4, "last")]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b'{"op": "point", "name": "caf\xe9"}', "not valid UTF-8"),
        (b"x" * (limits.LINE_LENGTH + 1), "a line may have"),
        (b" " * 3 * limits.LINE_LENGTH + b"{}", "a line may have"),
        (b'{"a":' * 100_000, "nest"),
        (b'{"op": "at", "p": "p", "max": -1e999999999}', "exponent"),
        (b"\0\1\2", "not JSON"),
    ],
    ids=range(6),
)
def test_the_stream_goes_on_after_a_bad_line(line, cause):
    bad, unknown, good = command(b"\n" + line + b'\n{"op": "x"}\n{"op": "variables"}')
    assert cause in bad["error"]["message"]
    assert (bad["error"]["line"], unknown["error"]["line"], good["result"]) == (2, 3, {})


@seeded
@given(st.binary() | st.text().map(str.encode))
def test_any_bytes_get_error_replies(noise):
    *refusals, last = command(b"\n" + noise + b'\n{"op": "depth"}')
    assert last == {"ok": True, "result": 0}
    assert not any(reply["ok"] for reply in refusals)


_words = st.sampled_from(
    ["a", "b", "p", "?x", "before", "<", "not m", "[1, 9]", "1h", "2026-04-03"]
)
_json = st.recursive(
    _words | st.none() | st.booleans() | st.integers(-3, 9) | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(st.sampled_from(["start", "end", "op"]), inner, max_size=2)
    ),
    max_leaves=5,
)
_requests = st.one_of(
    st.fixed_dictionaries(
        {"op": st.just(op)} | dict.fromkeys(signature.required, _words | _json),
        optional={
            key: _json for key in ["id", *signature.readers] if key not in signature.required
        },
    )
    for op, signature in REQUESTS.items()
)


@seeded
@given(st.lists(_requests, min_size=4, max_size=12))
def test_any_request_gets_one_reply_and_a_refused_one_changes_nothing(requests):
    kb = KnowledgeBase()
    kb.add_all([("a", "before|meets", "b"), ("p", "q", 1, 2)])
    for request in requests:
        before = contents(kb)
        (reply,) = (line for line in talk(request, kb=kb) if "event" not in line)
        assert reply["ok"] or contents(kb) == before
