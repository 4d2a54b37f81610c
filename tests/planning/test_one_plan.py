"""The commands give one plan, with the dates of the tool that it came from."""

import json
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from reasoner import KnowledgeBase, end, load, period, schedule, start
from reasoner.cli.main import main
from reasoner.planning.left_shift import left_justified
from reasoner.planning.plan_times import plan_times
from reasoner.solver.strategy.table import switched_off

pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
ROOT = Path(__file__).parents[2]
PROJECTS, RENOVATION = ROOT.parent / "shared/data/projects", ROOT / "scenarios/renovation.csv"
STORED = {
    "earliest_start": "EarlyStart",
    "earliest_end": "EarlyFinish",
    "latest_start": "LateStart",
    "latest_end": "LateFinish",
}


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def rows(*words):
    result = command(*words, "--json")
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


def column(field, *words):
    return {row["name"]: row[field] for row in rows(*words)}


@pytest.fixture
def table(tmp_path):
    def written(*lines, name="tasks.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n")
        return tmp_path / name

    return written


@pytest.mark.skipif(not PROJECTS.is_dir(), reason="the shared plans are absent")
@pytest.mark.parametrize("name", ["airport", "bid", "task-links", "training-rollout", "work-hours"])
def test_commands_print_what_the_tool_stored(name):
    path = PROJECTS / f"{name}.xml"
    given = path, *["--calendar", "file"] * (name == "bid")
    tasks = ElementTree.parse(path).findall("{*}Tasks/{*}Task")
    both = rows("times", *given), rows("schedule", *given)
    for task, timed, planned in zip(tasks, *both, strict=True):
        stored = {ours: task.findtext("{*}" + field)[:16] for ours, field in STORED.items()}
        stored["critical"] = task.findtext("{*}Critical") == "1"
        if name == "airport":  # whose tool measured against a finish one day later than its own
            stored = dict(list(stored.items())[:2])
        assert {field: timed[field] for field in stored} == stored, timed["name"]
        assert (planned["start"], planned["end"]) == tuple(stored.values())[:2]
        assert (planned["slack"], planned["critical"]) == (timed["slack"], timed["critical"])


def test_a_summary_ends_with_its_tasks_against_the_deadline_or_the_finish():
    times = "times", RENOVATION, "--calendar", "Mon-Fri"
    assert column("latest_end", *times)["Prepare"] == "2026-04-23T17:00"
    assert column("latest_end", *times, "--against", "finish")["Prepare"] == "2026-04-20T17:00"
    assert "no deadline" not in command(*times).stderr


def test_a_summary_with_no_first_task_starts_with_its_tasks(table, tmp_path):
    path = table(
        "Name,Duration,Predecessors,Outline Level,Earliest",
        *("a,2d,,1,2026-04-06", "b,3d,,1,2026-04-06", "all,,,1,", "c,1d,a,2,", "d,1d,b,2,"),
    )
    assert column("earliest_start", "times", path)["all"] == "2026-04-08T00:00"
    assert column("start", "schedule", path)["all"] == "2026-04-08T00:00"
    assert "only a bound" in command("convert", path, tmp_path / "a.ics").stderr
    assert command("schedule", path, "-o", tmp_path / "b.ics").exit_code == 0
    for name in "a.ics", "b.ics":
        assert load(tmp_path / name).solve()["all"] == schedule(load(path)).solution["all"]


def test_task_lists_from_end_to_end(table):
    outline = "ID,Name,Duration,Predecessors,Outline Level", "1,permit,5d,,1", "2,build,7d,1,1"
    path = table(*outline, "3,walls,4d,,2", "4,roof,3d,3,2", "5,party,1d,4,1")
    assert column("start", "schedule", path)["walls"] == "5d"
    assert column("earliest_end", "times", path)["party"] == "13d"

    dated = "a,1 wk,Mon 4/6/26,Fri 4/10/26,", "b,6 days,Mon 4/6/26,Mon 4/13/26,"
    found = rows("times", table("Name,Duration,Start,Finish,Predecessors", *dated))
    assert [(row["earliest_end"], row["critical"]) for row in found] == [
        ("2026-04-10T17:00", False),
        ("2026-04-13T17:00", True),
    ]

    path = table("Name,Duration,Predecessors,Earliest", "a,2d,,2026-04-09", "b,1d,a,")
    assert column("start", "schedule", path, "--calendar", "Mon-Fri")["b"] == "2026-04-13T08:00"

    path = table("ID,Name,Duration,Predecessors", "1,a,4d,", "2,b,1d,1SS+50%")
    assert column("earliest_start", "times", path)["b"] == "2d"

    path = table("Name,Duration,Resource", *(f"{name},2d,Ann[50%]" for name in "abc"))
    assert sorted(column("end", "schedule", path).values()) == ["2d", "2d", "4d"]


def test_run_reads_scripts_on_the_calendar(table):
    facts = (
        "duration a = 2d",
        "a.start >= 2026-04-10",
        "expect duration a = 16h",
        "? earliest a.end",
    )
    path = table(*facts, name="a.tkb")
    more = table("expect duration a = 2d", name="b.tkb")
    result = command("run", path, more, "--calendar", "Mon-Fri")
    assert result.exit_code == 0 and "2026-04-13T17:00" in result.stdout
    own = table("calendar Mon-Sat", *facts, name="own.tkb")
    assert "2026-04-11T17:00" in command("run", own, "--calendar", "Mon-Sat").stdout
    refused = command("run", own, "--calendar", "Mon-Fri")
    assert refused.exit_code == 2 and "a calendar of its own" in refused.stderr


def staffed(seed):
    random, kb, tasks = Random(seed), KnowledgeBase(), range(8)
    lengths, demands = ({t: random.randint(1, most) for t in tasks} for most in (4, 3))
    links = [(*sorted(random.sample(tasks, 2)), random.randint(0, 2)) for _ in range(4)]
    for task in tasks:
        kb.window(task, 0, None, duration=lengths[task])
    kb.add_all((end(a), start(b), lag, None) for a, b, lag in links)
    kb.retract(kb.exclusive(tasks))
    kb.cumulative(demands, 4), kb.exclusive([0, 3, 5, period(4, 6)])

    def holds(starts):
        for time in range(max(starts.values()) + 4):
            busy = {t for t in tasks if starts[t] <= time < starts[t] + lengths[t]}
            if sum(map(demands.get, busy)) > 4 or len(busy & {0, 3, 5}) + (4 <= time < 6) > 1:
                return False
        return all(starts[a] + lengths[a] + lag <= starts[b] for a, b, lag in links)

    return kb, lengths, holds


@pytest.mark.parametrize("seed", range(10))
def test_no_task_can_start_sooner_on_its_own(seed):
    kb, lengths, holds = staffed(seed)
    in_turn = {task: (7 * task + 6, 7 * task + 6 + lengths[task]) for task in lengths}
    for solution in left_justified(kb, in_turn), schedule(kb).solution:
        starts = {task: first for task, (first, _) in solution.items()}
        assert holds(starts)
        assert not any(holds(starts | {t: sooner}) for t in starts for sooner in range(starts[t]))


@pytest.mark.parametrize("seed", range(3))
def test_one_pass_gives_the_extremes_that_a_search_for_each_does(seed):
    kb, *_ = staffed(seed)
    in_one_pass = plan_times(kb)
    with switched_off("partial-order harvest"):
        assert plan_times(kb) == in_one_pass
