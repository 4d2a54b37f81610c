"""`flexible`, `schedule` and their commands, against all orders tried one by one."""

import json
from datetime import datetime, timedelta
from itertools import permutations
from random import Random

import pytest
from click.testing import CliRunner

from reasoner import (
    Inconsistent,
    InvalidInput,
    KnowledgeBase,
    Timeout,
    load,
    period,
    progress,
    schedule,
)
from reasoner.cli.main import main
from reasoner.cli.session import Session
from reasoner.cli.shell.interactive_mode import InteractiveMode
from reasoner.cli.stream.protocol import Conversation
from reasoner.plot.chart import Chart
from reasoner.plot.schedule import schedule_of

TASKS = """Task,Duration,Predecessors,Resource,Earliest
A,5d,,Ann,2026-04-06
B,2d,A,Ann,
C,5d,,Ann,2026-04-06
D,5d,C,Bob,
"""
SITE = """calendar
window dig 2026-04-09 inf duration 2d
duration pour = 1d
duration paint = 1d
dig before|meets pour
exclusive dig, paint, period(2026-04-14)
"""


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def fits(starts, lengths, demands):
    def load_at(time):
        return sum(demands[t] for t, at in starts.items() if at <= time < at + lengths[t])

    return all(load_at(time) <= 3 for time in starts.values())


def makespans(lengths, demands, pairs):
    for order in permutations(lengths):
        if all(order.index(a) < order.index(b) for a, b in pairs):
            starts = {}
            for task in order:
                starts[task] = max(
                    (starts[a] + lengths[a] for a, b in pairs if b == task), default=0
                )
                while not fits(starts, lengths, demands):
                    starts[task] += 1
            yield max(starts[task] + lengths[task] for task in order)


@pytest.mark.parametrize("seed", range(12))
def test_the_plan_is_shortest_and_its_slack_is_usable(seed):
    random, kb = Random(seed), KnowledgeBase()
    lengths, demands = ({t: random.randint(1, most) for t in range(5)} for most in (5, 3))
    pairs = [sorted(random.sample(range(5), 2)) for _ in range(2)]
    for task, length in lengths.items():
        kb.duration(task, length)
    kb.add_all((a, "before|meets", b) for a, b in pairs)
    gone, _ = kb.exclusive(lengths), kb.cumulative(demands, 3)
    assert schedule(kb).finish == sum(lengths.values())
    kb.retract(gone)
    plan = schedule(kb)
    assert plan.is_optimal and plan.finish == plan.bound == min(makespans(lengths, demands, pairs))
    assert plan.critical == {task for task, slack in plan.slack.items() if not slack} != set()
    for late in 0, 1:
        starts = {task: at + late * plan.slack[task] for task, (at, _) in plan.solution.items()}
        assert fits(starts, lengths, demands) and min(starts.values()) == 0
        assert all(starts[a] + lengths[a] <= starts[b] for a, b in pairs)
        assert max(starts[task] + lengths[task] for task in starts) == plan.finish
    assert len(kb.variables) == 5


def test_a_search_that_is_cut_short_gives_its_best(monkeypatch, tmp_path):
    def cut_short(kb, minimize):
        progress.report(best="5", bound="1")
        timeout = Timeout("undecided")
        timeout.best = solve(kb)
        raise timeout

    solve = KnowledgeBase.solve
    monkeypatch.setattr(KnowledgeBase, "solve", cut_short)
    (path := tmp_path / "a.tkb").write_text("duration a = 2\nduration b = 3\nexclusive a, b")
    plan = schedule(load(path), timeout=60)
    assert (plan.finish, plan.bound, plan.is_optimal) == (5, 1, False)
    result = command("schedule", path, "--csv")
    assert (result.exit_code, len(result.stdout.splitlines())) == (3, 3)
    assert "finishes at 5, and none can before 1" in result.stderr
    assert "cut short" in command("plot", path, "-o", tmp_path / "a.svg").stderr
    assert "cut short" in (tmp_path / "a.svg").read_text()


def test_strict_facts_due_dates_and_contradictions():
    kb = KnowledgeBase()
    kb.duration("a", 2), kb.duration("b", 3), kb.relate("a", "before", "b"), kb.at("due", 50)
    plan = schedule(kb)
    assert plan.finish == 5 and plan.solution["a"][1] < plan.solution["b"][0]
    kb.relate("b", "before", "a")
    with pytest.raises(Inconsistent):
        schedule(kb)
    assert schedule(kb.fork(tolerant=True)).finish == 5


@pytest.mark.filterwarnings("ignore:.*read as an event log")
def test_one_plan_for_all(tmp_path):
    (path := tmp_path / "tasks.csv").write_text(TASKS)
    rows = [json.loads(line) for line in command("schedule", path, "--json").stdout.splitlines()]
    assert max(row["end"] for row in rows) == "2026-04-18T00:00"
    assert [row["name"] for row in rows if row["critical"]] == ["A", "B", "C"]
    assert "shorter plan" in command("convert", path, tmp_path / "first.ics").stderr
    for name, *to in ["a.ics"], ["a.csv"], ["b.csv", "--to", "log"], ["a.tkb"]:
        assert command("schedule", path, "-o", tmp_path / name, *to).exit_code == 0
        assert load(tmp_path / name).solve()["B"][1] == datetime(2026, 4, 18)
    (
        command("schedule", path, "-o", tmp_path / "a.svg"),
        command("plot", path, "-o", tmp_path / "b.svg"),
    )
    assert (tmp_path / "a.svg").read_text() == (tmp_path / "b.svg").read_text()


def test_on_a_calendar(tmp_path):
    (path := tmp_path / "site.tkb").write_text(SITE)
    assert command("schedule", path, "--csv").stdout.splitlines()[1:] == [
        "dig,2026-04-09T08:00,2026-04-10T17:00,0s,yes",
        "pour,2026-04-13T08:00,2026-04-13T17:00,0s,yes",
        "paint,2026-04-13T08:00,2026-04-13T17:00,0s,yes",
    ]
    row = command("times", path, "--csv").stdout.splitlines()[1]
    assert row == "dig," + "2026-04-09T08:00,2026-04-10T17:00," * 2 + "0s,yes"
    assert command("plot", path, "-o", tmp_path / "a.html").exit_code == 0
    kb = load(path)
    chart = Chart(schedule_of(kb, True), None)
    assert chart.band(0, 0).right == chart.bar(0, 0).right < chart.bar(1, 1).left - 2  # a weekend
    assert kb.flexible(schedule(kb).solution).times()["dig"].slack == timedelta(0)


def test_flexible_keeps_what_it_can():
    kb = KnowledgeBase(tolerant=True)
    kb.relate("a", "before|meets|overlaps|after", "b", name="r", weight=2)
    kb.relate("b", "before|meets", "d"), kb.cumulative(["a", "b", "d"], 2)
    kb.exclusive(["a", period(20, 30)], source="here"), kb.relate("d", "before", "b")
    fork = kb.flexible({"a": (0, 1), "b": (2, 3), "d": (4, 5)})
    assert [(str(fact), fact.source) for fact in fork.facts] == [
        ("b before|meets d", None),
        ("a before|meets|overlaps b weight 2", "r"),
        ("a.end in (-inf, 20]", "fact 4: exclusive a, period(20, 30) (here)"),
    ]
    assert len(kb.facts) == 5


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        ({"a": (0, 2)}, "b in the solution: it is missing"),
        ({"a": (0, 2), "b": (1, 3)}, "breaks `exclusive a, b`"),
        ({"a": (0, 1), "b": (1, 3)}, "breaks `duration a"),
        ({"a": (0, 2), "b": (3, 3)}, "must end after"),
        ({"a": (0, 2), "b": 3}, "takes .start, end."),
        ({"a": (0, 2), "b": ("2h", "3h")}, "cannot mix"),
    ],
)
def test_a_wrong_solution_is_refused(solution, message):
    kb = KnowledgeBase()
    kb.duration("a", 2), kb.exclusive(["a", "b"])
    with pytest.raises(InvalidInput, match=message):
        kb.flexible(solution)


def test_flexible_in_the_shell_and_the_stream():
    kb, lines = KnowledgeBase(), []
    shell = InteractiveMode(Session(kb, lines.append))
    for line in "m: exclusive 1, 2", "1.start >= 5", "2.end <= 3", "? flexible", "flexible":
        shell.execute(line)
    assert lines[1:] == ['  2 before|meets 1 source "m"'] and kb.facts[-1].source == "m"
    shell.execute("undo")
    assert kb.facts[-1].op == "exclusive"
    request = '{"op": "flexible", "solution": {"1": [5, 6.5], "2": [0, 1]}, "apply": true}'
    (reply,) = Conversation(kb).answer([(1, request)])
    assert json.loads(reply)["result"][0]["text"] == str(kb.facts[-1]) == "2 before|meets 1"


def test_near_in_scripts_and_the_stream():
    kb, lines = KnowledgeBase(), []
    session = Session(kb, lines.append)
    with pytest.raises(InvalidInput, match="no solution has been shown"):
        session.execute("? solve near")
    session.execute("p in [0, 9]\n? solve maximize p\n? solve near")
    (reply,) = Conversation(kb).answer([(1, '{"op": "solve", "near": {"p": 4}}')])
    assert (lines[-1], json.loads(reply)["result"]) == ("  p at 9", {"p": 4})
