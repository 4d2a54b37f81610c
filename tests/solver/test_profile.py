"""`kb.profile()`, in Python, scripts and streams."""

import json
import pickle
from itertools import combinations

import pytest

from reasoner import KnowledgeBase, Timeout, generate, start
from reasoner.cli.session import Session
from reasoner.cli.shell.help import help_text
from reasoner.cli.stream.protocol import Conversation
from reasoner.solver import profile


def methods(steps):
    return [step.method for step in steps]


def overbooked():
    kb = KnowledgeBase()
    kb.add_all((a, "disjoint", b) for a, b in combinations(range(8), 2))
    for meeting in range(8):
        kb.window(meeting, 0, 7, duration=1)
    kb.duration("elsewhere", 1)
    return kb


def test_steps_come_in_order_with_their_depth_and_size():
    kb = overbooked()
    with kb.profile() as steps:
        assert not kb.is_consistent()
    assert [(step.method, step.depth, step.variables) for step in steps] == [
        ("local search", 0, 9),
        ("subproblem repair", 0, 9),
        ("CDCL", 1, 8),
    ]
    assert 0 < steps[2].seconds < steps[1].seconds and len(steps) == 3
    lines = str(steps).split("\n")
    assert lines[0].split() == ["method", "variables", "runs", "seconds"]
    assert lines[3].startswith("  CDCL ") and len(set(map(len, lines))) == 1


def test_each_call_has_steps_of_its_own_and_repeats_within_one_are_counted():
    kb = KnowledgeBase()
    with kb.profile() as steps:
        for name in "xy":
            kb.relate(name, "before|meets", "z")
            assert kb.is_consistent()
        assert kb.find("before", "z", certain=False) == ["x", "y"]
    assert [(s.method, s.variables) for s in steps[:2]] == [
        ("chordal PC-2", 2),
        ("chordal PC-2", 3),
    ]
    assert [step.runs for step in steps if step.method == "assumptions"] == [2]


def test_only_the_calls_of_this_base_within_the_block_are_listed(monkeypatch):
    kb, other = overbooked(), overbooked()
    with kb.profile() as steps:
        other.conflict(), kb.fork().conflict(), pickle.loads(pickle.dumps(kb)).conflict()
    monkeypatch.setattr(profile, "perf_counter", None)  # so that any timing fails
    assert len(kb.conflict()) == 36 and list(steps) == []


def test_the_copies_that_a_query_works_on_are_listed():
    kb = KnowledgeBase()
    kb.add_all([("x", "before", "y"), ("y", "before", "z"), ("z", "before", "x")])
    with kb.profile() as steps:
        kb.repair()
    assert "triangle conflicts" in methods(steps)


def test_blocks_nest_and_outlast_a_timeout():
    kb = generate.as_base(150, generate.model_a(150, 10.5, seed=1))
    with kb.profile() as outer:
        kb.closure()
        with pytest.raises(Timeout), kb.profile() as inner:
            kb.is_consistent(timeout=0)
        kb.closure()
    assert inner and "path consistency" not in methods(inner)
    assert methods(outer) == ["path consistency", *methods(inner), "path consistency"]


def test_the_work_of_watches_is_listed():
    kb = KnowledgeBase()
    kb.window("load", 0, 9)
    kb.watch_time(start("load"), lambda old, new: None)
    with kb.profile() as steps:
        kb.duration("load", 3)
    assert methods(steps) == ["incremental STN", "longest paths"]


def test_a_script_shows_the_answer_and_then_the_steps():
    lines = []
    script = "point profile\nprofile in [1, 2]\n? profile when profile\n? profile consistent"
    Session(KnowledgeBase(), lines.append).execute(script)
    assert lines[:2] == ["when profile = [1, 2]", "profile when profile:"]
    assert [line.split("  ")[1] for line in lines[2:5]] == [
        "method",
        "incremental STN",
        "longest paths",
    ]
    assert lines[5:] == ["consistent = true", "profile consistent:", "  (none)"]
    assert help_text("profile") == "? profile QUERY"


def test_a_script_shows_the_steps_of_a_query_that_times_out():
    lines, kb = [], generate.as_base(150, generate.model_a(150, 10.5, seed=1))
    with pytest.raises(Timeout):
        Session(kb, lines.append, json=True, timeout=0).execute("? profile consistent")
    assert json.loads(lines[0])["result"][0]["method"] == "chordal PC-2"


@pytest.mark.parametrize(("op", "ok"), [("is_consistent", True), ("solve", False)])
def test_a_stream_has_the_steps_beside_the_reply(op, ok):
    kb = overbooked()
    request = {"op": "profile", "steps": [{"op": "point", "names": ["p"]}, {"op": op}]}
    reply = json.loads("".join(Conversation(kb).answer([(1, json.dumps(request))])))
    assert reply["ok"] == ok == ("p" in kb)
    assert reply["profile"][2] | {"seconds": 0} == {
        "method": "CDCL",
        "depth": 1,
        "variables": 8,
        "runs": 1,
        "seconds": 0,
    }
