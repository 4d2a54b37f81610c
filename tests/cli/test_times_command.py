"""`reasoner times`, and the tables and progress of `reasoner run`."""

import csv
import io
import json
import random
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from click.testing import CliRunner

from reasoner import KnowledgeBase, Timeout, progress
from reasoner.cli.main import main
from reasoner.cli.search_progress import with_progress
from reasoner.planning.plan_times import plan_times

HOUSE = """
duration walls = 10
duration roof = 4
duration wiring = 6
walls before|meets roof
walls before|meets wiring
"""


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def invoke(command, text, *options):
    Path("plan.tkb").write_text(text, encoding="utf-8")
    return CliRunner().invoke(main, [command, "plan.tkb", *options])


def table(text):
    result = invoke("times", text, "--csv")
    assert result.exit_code == 0, result.output
    return result.stdout.splitlines()[1:], result.stderr


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("link", ["before|meets", "before"])
def test_it_agrees_with_the_critical_path_method(seed, link):
    rng, kb, tasks = random.Random(seed), KnowledgeBase(), range(8)
    length = [Fraction(rng.randint(1, 9), rng.choice([1, 3])) for _ in tasks]
    links = [(a, b) for a in tasks for b in tasks if a < b and rng.random() < 0.3]
    for task in tasks:
        kb.duration(task, length[task])
    kb.add_all((a, link, b) for a, b in links)
    kb.retract(kb.relate(7, "before", 0))
    first, last = {}, {}
    for task in tasks:
        first[task] = max((first[a] + length[a] for a, b in links if b == task), default=0)
    finish = max(first[task] + length[task] for task in tasks)
    for task in reversed(tasks):
        last[task] = min((last[b] for a, b in links if a == task), default=finish) - length[task]
    facts, plan = kb.facts, plan_times(kb)
    assert plan.windows == {
        t: (first[t], first[t] + length[t], last[t], last[t] + length[t]) for t in tasks
    }
    assert plan.critical == {task for task in tasks if first[task] == last[task]}
    assert (kb.facts, list(kb.variables)) == (facts, list(tasks))


@pytest.mark.parametrize("seed", range(4))
def test_with_a_resource_it_agrees_with_every_schedule(seed):
    rng, kb = random.Random(seed), KnowledgeBase()
    length = [rng.randint(1, 3) for _ in range(4)]
    for task in range(4):
        kb.duration(task, length[task])
    kb.exclusive([0, 1]), kb.relate(1, "b|m", 2), kb.relate(3, "b|m", 0)
    schedules = {
        s: max(map(sum, zip(s, length, strict=True)))
        for s in product(range(10), repeat=4)
        if s[0] + length[0] <= s[1] or s[1] + length[1] <= s[0]
        if s[1] + length[1] <= s[2] and s[3] + length[3] <= s[0]
    }
    shortest = min(schedules.values())
    starts = zip(*(s for s, finish in schedules.items() if finish == shortest), strict=True)
    assert [window[::2] for window in plan_times(kb).windows.values()] == [
        (min(start), max(start)) for start in starts
    ]


def test_a_loose_deadline_leaves_slack_on_the_critical_path():
    rows, notes = table(HOUSE + "wiring.end <= 20")
    assert rows == ["walls,0,10,4,14,4,yes", "roof,10,14,16,20,6,no", "wiring,10,16,14,20,4,yes"]
    assert "no deadline for 1 of 3" in notes and "can finish at 16" in notes


def test_a_dated_plan_with_only_a_deadline_is_counted_back_from_it():
    rows, notes = table("duration a = 2d\nduration b = 1d\na before b\nb.end <= 2026-04-10")
    assert rows[0].startswith("a,2026-04-07T00:00,2026-04-09T00:00,") and "2026-04-07" in notes


def test_a_plan_that_states_all_its_bounds_needs_no_assumption():
    assert table("window a 0 5 duration 5\npoint p\np = 3") == (
        ["a,0,5,0,5,0,yes", "p,3,3,3,3,0,yes"],
        "",
    )


def test_labels_stay_text_in_every_form():
    plan = HOUSE + 'describe roof label = "=1+1, \\u001b[2J"'
    rows = list(csv.DictReader(io.StringIO(invoke("times", plan, "--csv").stdout)))
    assert [row["label"][:2] for row in rows] == ["", '"=', ""]
    assert all(line.isprintable() for line in invoke("times", plan).stdout.splitlines())
    assert json.loads(invoke("times", plan, "--json").stdout.splitlines()[1]) == {
        **{"name": "roof", "label": "=1+1, \x1b[2J", "earliest_start": 10, "earliest_end": 14},
        **{"latest_start": 12, "latest_end": 16, "slack": 2, "critical": False},
    }


@pytest.mark.parametrize(
    ("text", "status", "cause"),
    [("a before b", 2, "no time and no duration"), (HOUSE + "roof before walls", 1, "impossible")],
)
def test_what_is_no_plan_is_refused(text, status, cause):
    result = invoke("times", text)
    assert (result.exit_code, result.stdout) == (status, "") and cause in result.stderr


SHIFT = 'tea during shift\n"=x" during shift\ndescribe tea label = "Tea, 休憩"\n'


def test_matches_are_lines_unless_a_table_is_asked_for():
    script = SHIFT + "? match ?x during ?y"
    assert invoke("run", script).stdout.splitlines()[1] == "  ?x = tea, ?y = shift"
    assert invoke("run", script, "--table").stdout.splitlines()[1:] == [
        "  x     x label    y",
        "  tea   Tea, 休憩  shift",
        '  "=x"             shift',
    ]


def test_csv_holds_the_tables_alone():
    queries = "? match ?x during ?y\n? consistent\n? match ?a meets ?b\nexpect consistent"
    result = invoke("run", SHIFT + queries, "--csv")
    assert list(csv.reader(io.StringIO(result.stdout))) == [
        *(["x", "x label", "y"], ["tea", "Tea, 休憩", "shift"], ['"=x"', "", "shift"]),
        *([], ["a", "b"]),
    ]
    assert result.stderr == "consistent = true\n1 expectation held\n"


def test_a_solution_shows_labels():
    script = 'window a 0 2 duration 2\ndescribe a label = "Load it"\n? solve'
    assert invoke("run", script).stdout == "solve:\n  a at 0 to 2  # Load it\n"
    assert invoke("run", script, "--csv").stdout == "name,label,start,end\na,Load it,0,2\n"


def unfinished(*arguments, **options):
    progress.report(best="120", bound=None)
    progress.report(best="9", bound="7")
    timeout = Timeout("undecided")
    timeout.best = {"p": 9}
    raise timeout


def test_the_best_so_far_is_printed_when_time_runs_out(monkeypatch):
    monkeypatch.setattr(KnowledgeBase, "solve", unfinished)
    result = invoke("run", "p >= 0\n? solve minimize p")
    assert (result.exit_code, result.stdout) == (3, "solve minimize p, unfinished:\n  p at 9\n")
    assert result.stderr.splitlines()[1:] == ["note: best so far 9, proved bound 7"]
    line = json.loads(invoke("run", "p >= 0\n? solve minimize p", "--json").stdout)
    assert (line["best"], line["incomplete"], "result" in line) == ({"p": 9}, True, False)


def test_progress_is_drawn_on_a_terminal_and_wiped(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    with pytest.raises(Timeout):
        with_progress(unfinished)
    *_, last, blanks, rest = filter(None, (terminal.getvalue() + "|").split("\r"))
    assert (last, blanks, rest) == ("best so far 9, proved bound 7", " " * len(last), "|")
