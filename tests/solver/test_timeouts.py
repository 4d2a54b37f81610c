"""Every long loop looks at the deadline. The clock here counts the looks at it."""

import json
from fractions import Fraction
from itertools import count

import pytest
from click.testing import CliRunner
from stored_facts import contents

from reasoner import KnowledgeBase, Ranges, Timeout, deadline, end, generate, start
from reasoner.cli.main import main


@pytest.fixture
def looks(monkeypatch):
    """Each look at the clock takes a second."""
    clock = count()
    monkeypatch.setattr(deadline, "monotonic", lambda: next(clock))
    return clock


def test_the_walks_of_a_minimal_network_stop(looks):
    kb = KnowledgeBase()
    kb.add_all(("hub", "before|after", i) for i in range(300))
    assert kb.is_consistent()
    before = kb.stats
    with pytest.raises(Timeout):
        kb.minimal_network(timeout=150)
    assert (kb.stats - before).choices < 50 * 150  # one harvest follows each few hundred choices


def test_arithmetic_on_ranges_stops(looks):
    many = Ranges(" | ".join(str(7 * i * i) for i in range(400)))
    with pytest.raises(Timeout):
        deadline.within(5, lambda: many + many)
    assert 7 in many + 0


@pytest.mark.parametrize("metric", [False, True])
def test_taking_in_a_bulk_load_stops_and_keeps_its_progress(looks, metric):
    kb = KnowledgeBase()
    kb.add_all(
        ((end(i), start(i + 1), 1, 2) for i in range(20_000))
        if metric
        else generate.timeline(20_000)
    )
    timeouts = 0
    while True:
        try:
            assert kb.is_consistent(timeout=2)
            break
        except Timeout:
            timeouts += 1
            kb.retract(kb.relate(5, "before", "late"))
            if timeouts % 20 == 0:
                kb.fork()._record.solver.check_invariants()
        assert timeouts < 200
    kb._record.solver.check_invariants()
    assert timeouts > 10
    kb.relate(10_000, "before", 10_000)
    assert not kb.is_consistent()


@pytest.mark.parametrize("flags", [[], ["--json"]])
@pytest.mark.parametrize(
    "script",
    [
        "interval a b c d e f g\n? scenarios",
        "".join(f"{i} before {i + 1}\n" for i in range(400)) + "? scenario",
    ],
    ids=["scenarios", "scenario"],
)
def test_long_answers_print_as_they_go(looks, script, flags):
    result = CliRunner().invoke(main, ["run", "--timeout", "2000", *flags, "-"], input=script)
    assert result.exit_code == 3 and "undecided after" in result.stderr
    if flags:
        answer = json.loads(result.stdout)
        assert answer["incomplete"] and len(answer["result"]) > 10
    else:
        assert 100 < result.stdout.count("\n") < 2000


def test_a_stream_stops_making_a_long_reply(looks):
    rows = [[i, "before", i + 1] for i in range(400)]
    requests = [{"op": "add_all", "rows": rows}, {"op": "closure", "timeout": 200}]
    result = CliRunner().invoke(main, ["stream"], input="\n".join(map(json.dumps, requests)))
    assert json.loads(result.stdout.splitlines()[1])["error"]["type"] == "Timeout"


def test_a_deadline_ends_with_its_query(looks):
    kb = KnowledgeBase()
    kb.add_all(generate.timeline(2000))
    with pytest.raises(Timeout):
        kb.solve(timeout=2)
    assert len(kb.solve()) == 2000


def test_dropped_denominators_are_forgotten():
    kb = KnowledgeBase()
    kb.window("load", 0, 9, duration=Fraction(1, 3))
    for denominator in range(2, 300):
        with kb.what_if():
            kb.at(end("load"), min=Fraction(1, denominator))
            assert kb.when(end("load")).lower == max(Fraction(1, 3), Fraction(1, denominator))
    for _ in range(2):
        assert kb.when(end("load")) == Ranges("[1/3, 9]")
    assert kb._record.solver._problem.stn.scale < 1 << 26


def test_a_group_inside_a_group_is_one_write(tmp_path):
    with KnowledgeBase.open(tmp_path / "plan.db") as kb:
        with kb.group_commits():
            kb.point("p")
            with kb.group_commits():
                kb.point("q")
            assert contents(KnowledgeBase.open(tmp_path / "plan.db", read_only=True)) == ([], [])
        assert kb._history.journal.revision == 1
