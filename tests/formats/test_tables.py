# ruff: noqa: E501 - a table reads best on one line
"""Tables of facts as people write them, event logs and task lists."""

import random
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner
from log_routes import with_blocks
from saved_files import added, facts, in_a_scratch_folder, loaded, noted, notes_on, saved

from reasoner import InvalidInput, KnowledgeBase, end, load, start
from reasoner.cli.main import main
from reasoner.formats import files
from reasoner.formats.options import ReadOptions
from reasoner.interchange import from_pandas, to_pandas

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore:.*read as a")


def test_dates_beside_a_relation_are_no_names():
    kb = loaded("a,relation,b / war,before,2026-04-03 / war,after,2026-05-01")
    assert list(kb.variables) == ["war"] and not kb.is_consistent()


@pytest.mark.parametrize(
    ("rows", "fact"),
    [
        (",x,during,2026-04", "x during period(2026-04)"),
        (",x,during,April 2026", "x during period(2026-04)"),
        (",3 April 2026,contains,x", "period(2026-04-03) contains x"),
        (",x,contains,2026/04/03 9:30", "x contains period(2026-04-03T09:30)"),
        (',x,within,"period(1861, 1865)"', "x within period(1861, 1865)"),
        (",x.end,<=,2026-04.end", "x.end <= period(2026-04).end"),
        (',x,before,"""2026-04-03"""', 'x before "2026-04-03"'),
        (",x,before,2026-04-03 / interval,2026-04-03,,", 'x before "2026-04-03"'),
        (",x,before,2026-04-03 party", 'x before "2026-04-03 party"'),
        (",1.2.3,before,2025-26", '"1.2.3" before "2025-26"'),
        (",p,<,5", "p in (-inf, 5)"),
        (",5,<=,x.end", "x.end in [5, inf)"),
        (",p,!=,1.5", "p in (-inf, 1.5) | (1.5, inf)"),
        (",p,>,90min", "p in (1h30min, inf)"),
        (",p,<=,2026-04-03", "p in (-inf, 2026-04-03T00:00]"),
        (",p,before,5 / point,p,,", "p in (-inf, 5)"),
        (",p,<,5 / point,5,,", "p < 5"),
        (",p,<,5 / ,4,<,5", "p < 5"),
        (",x,before,5", "x before 5"),
    ],
)
def test_what_stands_beside_a_relation(rows, fact):
    assert facts(loaded(f"op,a,relation,b / {rows}"))[0] == fact


@pytest.mark.parametrize(
    ("table", "fact"),
    [
        ("op,a,start,end / window,meeting,9,11", "window meeting 9 11"),
        ("source,relation,target / x,before,y", "x before y"),
        ("Head,Predicate,Tail / x,before,y", "x before y"),
        ("name,from,duration / r1,load,5", "r1: duration load in 5"),
        ("from,to,min / 2026-04-03,launch,2d", "launch - period(2026-04-03).start in [2d, inf)"),
        ('op,names / exclusive,"load truck, 2026-04"', None),
        ("op,a,max / at,p,[1/2027]", "p in (-inf, 1/2027]"),
        ("op,a,relation,b,value / relate,x,before,y,12", "x before y"),
    ],
)
def test_headers_of_facts(table, fact):
    assert facts(loaded(table)) == [fact or 'exclusive "load truck", period(2026-04)']


def test_a_base_with_nothing_new_keeps_the_released_columns():
    kb = KnowledgeBase()
    kb.relate("x", "before", "y")
    header = "op,a,relation,b,allowed,earliest,latest,duration,step,name,weight,source"
    assert ",".join(to_pandas(kb).columns) == header
    kb.describe("x", ward=3)
    assert ",".join(to_pandas(kb).columns) == f"{header},property,value"


def test_a_year_beside_a_relation_is_noted():
    assert "write period(1865)" in notes_on("a,relation,b / war,before,1865")


LOG = [
    "talk.start in 2026-04-13T09:00",
    "talk.end in 2026-04-13T10:30",
    "bell in 2026-04-13T12:00",
]


@pytest.mark.parametrize(
    "table",
    [
        "name,start,end / talk,2026-04-13T09:00,2026-04-13T10:30 / bell,2026-04-13 12:00,2026-04-13 12:00",
        "Week 16;; / ;; / FINISH;Task Name;Start Time / 13 Apr 2026 10:30;talk;13 Apr 2026 9:00 / ;; / "
        "2026/04/13 12:00;bell;2026/04/13 12:00",
        "Subject,Start Date,Start Time,End Date,End Time / talk,4/13/2026,9:00 AM,4/13/2026,10:30 AM / "
        "bell,4/13/2026,12:00 PM,4/13/2026,12:00 PM",
        "event\tdate\tfrom\tto / talk\t13.04.2026\t9:00\t10:30 / bell\t13.04.2026\t12:00\t12:00",
        "activity|started_at|ended_at / talk|Mon 4/13/26 9:00|Mon 4/13/26 10:30 / "
        "bell|Mon 4/13/26 12:00|Mon 4/13/26 12:00",
    ],
    ids=range(5),
)  # fmt: skip
def test_one_log_in_many_spellings(table):
    kb = loaded(table)
    assert facts(kb) == LOG and kb.variables == {"talk": "interval", "bell": "point"}


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (
            "name,from,duration / meeting,2026-04-03 09:30,1h",
            ["meeting.start in 2026-04-03T09:30", "duration meeting in 1h"],
        ),
        ("name,start,end / x,,5 / y,3,n/a / z,,", ["x.end in 5", "y.start in 3"]),
        ("name,start,duration / x,3,0", ["x in 3"]),
        ("name,start,Duration (min) / x,9:00,90", ["x.start in 9h", "duration x in 1h30min"]),
        ("name,duration / x,1:30 / y,2 days?", ["duration x in 1h30min", "duration y in 2d"]),
        ('name,hours / x,"[1, 2.5]"', ["duration x in [1h, 2h30min]"]),
        ("name,Start (UTC) / x,2026-04-03 09:30", ["x.start in 2026-04-03T09:30Z"]),
        ("event,timestamp / job.start,2026-04-03T09:30", ['"job.start" in 2026-04-03T09:30']),
        ("event,date / x,2026-04-03", ["x in [2026-04-03T00:00, 2026-04-04T00:00)"]),
        (
            "name,earliest,latest,duration / x,2,9,3",
            ["duration x in 3", "x.start in [2, inf)", "x.end in (-inf, 9]"],
        ),
    ],
)
def test_what_cells_mean(table, expected):
    assert facts(loaded(table)) == expected


def test_a_log_that_runs_backwards_is_inconsistent_at_its_line():
    kb = loaded("name,start,end / x,1,2 / y,5,3")
    assert {fact.source for fact in kb.conflict()} == {"a.csv:3"}


def test_repeated_names_stay_separate_events():
    table = "Activity,start,end,Ward,Label,resource / dose,1,2,3,first,ann / dose,1,6,007,,ann"
    kb = loaded(table)
    assert list(kb.variables) == [("dose", 1), ("dose", 2)] and kb.is_consistent()
    expected = {"Ward": 3, "label": "first", "resource": "ann", "Activity": "dose"}
    assert kb.properties(("dose", 1)) == expected
    assert kb.properties(("dose", 2))["Ward"] == "007"
    assert "event log of 2 rows: name from 'Activity'" in notes_on(table)
    added(kb, "name,start,end / dose,7,8")
    assert kb.when(start(("dose", 3))).lower == 7


def test_a_log_times_the_variables_of_a_base_but_not_those_of_another_log():
    kb = KnowledgeBase()
    kb.relate("lunch", "before", "talk")
    added(kb, "name,start,end / lunch,1,2 / talk,3,4")
    assert len(kb.variables) == 2
    assert "numbered" in added(kb, "name,start,end / lunch,25,26")
    assert kb.is_consistent() and len(kb.variables) == 3


def test_other_headings_are_mapped():
    table = "Who,Began,Left,Start / ann,1,2,yes"
    kb = loaded(table, columns={"name": "who", "start": "Began", "end": "Left"})
    assert facts(kb) == ["ann.start in 1", "ann.end in 2"]
    assert kb.properties("ann") == {"Start": "yes"}
    result = CliRunner().invoke(main, ["check", "a.csv", "--columns", "name=Who,start=Began"])
    assert result.stdout == "a.csv: consistent\n"
    assert facts(loaded("x1,r,x2 / p,<,q", columns={"a": "x1", "relation": "r", "b": "x2"})) == [
        "p < q"
    ]
    with pytest.raises(
        InvalidInput, match="no header has the column 'Begun'; did you mean 'Began'"
    ):
        loaded(table, columns={"name": "Who", "start": "Begun"})


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("1", ["dig.end <= x.start"]),
        ("DIG", ["dig.end <= x.start"]),
        ("1FS+2d", ["x.start - dig.end in [2d, inf)"]),
        ("dig ss - 1 day", ["x.start - dig.start in [-1d, inf)"]),
        ("1FF,3SF+1,5h", ["dig.end <= x.end", "x.end - gate in [1h30min, inf)"]),
        ("1+2d;3", ["x.start - dig.end in [2d, inf)", "gate <= x.start"]),
        ("1 3", ["dig.end <= x.start", "gate <= x.start"]),
        ("mix, pour, dig", ['"mix, pour".end <= x.start', "dig.end <= x.start"]),
        ("-", []),
    ],
)
def test_predecessors(cell, expected):
    table = f'ID,Task Name,Duration,Depends on / 4,x,1d,"{cell}" / 1,dig,2d, / 2,"mix, pour",1d, / 3,gate,0,'
    assert facts(loaded(table))[3:] == expected


def test_tasks_of_one_resource_take_turns():
    table = "task,duration,earliest,deadline,resource / a,2,0,3,Ann / b,2,0,3,{} / m,0,1,1,Ann"
    assert not loaded(table.format("Bob;ann")).is_consistent()
    assert loaded(table.format("Bob")).is_consistent()
    assert not loaded(table.format("Ann[50%]")).is_consistent()  # a takes all of Ann


@pytest.mark.parametrize("seed", range(8))
def test_a_task_list_agrees_with_a_forward_pass(seed):
    rng, rows, times = random.Random(seed), [], []
    for task in range(12):
        length, first, links = rng.randint(0, 5), 0, []
        for other in rng.sample(range(task), min(task, rng.randint(0, 3))):
            kind, lag = rng.choice(["FS", "SS", "FF", "SF"]), rng.randint(-2, 3)
            links.append(f"{other}{kind}{lag:+}")
            first = max(first, times[other][kind[0] == "F"] + lag - length * (kind[1] == "F"))
        times.append((first, first + length))
        rows.append(f'{task},t{task},{length},0,"{",".join(links)}"')
    rng.shuffle(rows)
    solution = loaded(" / ".join(["id,task,duration,earliest,predecessors", *rows])).solve()
    assert solution == {f"t{n}": a if a == b else (a, b) for n, (a, b) in enumerate(times)}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("a,earliest,latest / x,01/2027,04/2026", ":2: column `earliest`: '01/2027' looks like a month"),
        ("name,start,end / x,11/2026,", ":2: column `start`: '11/2026' looks like a month"),
        ("a,relation,b / x,during,11/2026", ":2: column `b`: '11/2026' looks like a month"),
        ("a,relation,b / x,before,03/04/2026", ":2: column `b`: the date '03/04/2026' is ambig"),
        ("a,relation,b / x,before,2026-02-30", ":2: column `b`: '2026-02-30' is not a date"),
        ("a,duration / 2026-04-03,1h", ":2: column `a`: '2026-04-03' is a date"),
        ("op,a,start,end / interval,x,9,11", ":2: `interval` would drop the cell under 'start'"),
        ("op,a,opens,closes / window,x,9,11", ":2: `window` would drop the cell under 'opens'"),
        ("who,duration / x,1", ":1: no header has the column `name`"),
        ("name,colour / x,red", ":1: no header has the column `start`"),
        ("source,target / x,y", ":1: no header has the column `relation`"),
        ("name,start,begin / x,1,2", ":1: two headings mean `start`"),
        ("name,start,end / ,1,2", ":2: column `name`: the row has no name"),
        ("name,start / x,03/04/2026", ":2: column `start`: the date '03/04/2026' is ambiguous"),
        ("name,start / x,13/04/2026 / y,04/13/2026", ":2: column `start`: the date '13/04/2026' is"),
        ("name,start,duration / x,2026-04-03 9:00,30", ":2: column `duration`: 30 has no unit"),
        ("name,start / x,2026-04-03 / y,2026-04-03T09:00Z", ":3: cannot mix dates with a time zone"),
        ("task,predecessors / dig, / x,dgi", ":3: column `predecessors`: no task has the id or name"),
        ("task,predecessors / a, / a, / x,a", ":4: column `predecessors`: 2 tasks are called 'a'"),
        ("id,task,predecessors / 1,a, / 3,b, / 4,x,1-3", ":4: column `predecessors`: no task has"),
        ("id,task,predecessors / 1,a, / 4,x,1FS+50%", ":3: column `predecessors`: a lag in per cent needs"),
    ],
)  # fmt: skip
def test_bad_tables_name_line_and_cause(table, message):
    with pytest.raises(InvalidInput) as caught:
        loaded(table)
    assert str(caught.value).startswith("a.csv" + message)


def test_dates_that_a_project_tool_has_worked_out_in_working_days():
    table = "ID,Task Name,Duration,Start,Finish,Predecessors / 1,a,{},Thu 4/2/26,Mon 4/6/26, / 2,b,0 days,Tue 4/7/26,Tue 4/7/26,1"
    for length in ("3 days", "24 hrs"):
        kb = loaded(table.format(length))
        assert kb.is_consistent() and kb.earliest(end("a")) == datetime(2026, 4, 6, 17)
        assert "its dates show working days" in notes_on(table.format(length))
    kb = loaded(table.format("3 days"), columns={"duration": None})
    assert kb.when(end("a")).lower == datetime(2026, 4, 7)  # b shows that end days count
    assert loaded(table.format("4 days")).when(end("a")).lower == datetime(2026, 4, 6)
    assert not loaded(table.format("9 days")).is_consistent()


def test_what_spreadsheets_add():
    table = "``` / id,task,duration,predecessors / 1,a,2, / 2,b,3,1.0 / Total,,5, / ```"
    assert facts(loaded(table)) == ["duration a in 2", "duration b in 3", "a.end <= b.start"]
    assert "totals are passed over, the first on line 5" in notes_on(table)
    for number in ("46125.4375", "20260403"):
        assert f"{number} is a plain number" in notes_on(f"name,start / x,{number}")


def test_a_misspelt_heading_is_noted():
    assert "did you mean 'predecessors'" in notes_on("task,duration,predecessros / a,1, / b,1,a")


@pytest.mark.parametrize("name", ["plan.csv", "plan.tsv", "plan.xlsx"])
def test_a_solved_plan_comes_back_from_its_log(name):
    kb = KnowledgeBase()
    kb.window("=load", "2026-04-03T09:00", None, duration="90min")
    kb.gap(end("=load"), ("bell", 1), min="0.25s")
    kb.describe("=load", ward="3", share=Fraction(1, 3), start="soon")
    assert "no column for the properties 'start'" in noted(lambda: files.save(kb, name, "log"))[1]
    again = load(name)
    assert again.solve() == kb.solve()
    assert again.properties("=load") == {"ward": "3", "share": Fraction(1, 3)}


def test_a_date_against_the_order_of_the_table_is_refused_in_a_column_of_clocks():
    with pytest.raises(InvalidInput, match=r"a.csv:2: .*'02/28/2024 10:11' is ambiguous"):
        loaded("name,start date,start time / x,28.02.2024,02/28/2024 10:11")


def test_a_long_log_is_read_as_it_is_applied_and_reports_progress():
    rows = "".join(f"e{n},{n},{n + 1}\n" for n in range(6000))
    kb, seen = KnowledgeBase(), []
    options = ReadOptions(progress=lambda what, share: seen.append((share, len(kb.variables))))
    with with_blocks(False):
        files.add_file(kb, saved("a.csv", f"name,start,end\n{rows}"), options)
    assert [count for _, count in seen] == [0, 0, 0, 0, 5000, 6000]
    assert 0.8 < seen[4][0] < 0.9 and seen[5][0] == 1


def test_logs_and_task_lists_in_frames():
    began = pd.to_datetime(["2026-04-03 09:00", "2026-04-03 11:00"])
    log = pd.DataFrame({"Began": began, "end": [began[1], pd.NaT], "n": [1, 2]}, index=["x", "y"])
    kb = from_pandas(log.rename_axis("name"), columns={"start": "Began"})
    assert kb.relation("x", "y") == {"meets"} and kb.properties("y") == {"n": 2}
    tasks = {"id": [1, 2, 3], "task": list("abc"), "duration": pd.to_timedelta(["1h"] * 3)}
    for predecessors in ([None, 1, 2], [[], [1], ["a", "b"]]):
        kb = from_pandas(pd.DataFrame(tasks | {"predecessors": predecessors}))
        assert kb.distance(start("a"), end("c")).lower == timedelta(hours=3)
    with pytest.raises(InvalidInput, match="row 'y': column `start`"):
        from_pandas(pd.DataFrame({"name": [1, 2], "start": ["3", "soon"]}, index=["x", "y"]))


@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]", "float16", "category"])
def test_narrow_floats_are_the_decimals_that_they_show(dtype):
    gaps = pd.Series([0.1, 0.2, 0.3], dtype="float32").astype(dtype)
    frame = pd.DataFrame({"a": list("pqp"), "b": list("qrr"), "min": gaps, "max": gaps})
    assert from_pandas(frame).distance("p", "r").lower == Fraction(3, 10)


def test_periods_of_pandas_are_no_names():
    periods = [pd.Period("2026-04"), pd.Period("2026Q2")]
    kb = from_pandas(pd.DataFrame({"a": "x", "relation": "during", "b": periods}))
    assert facts(kb) == [
        "x during period(2026-04)",
        "x during period(2026-04-01T00:00, 2026-07-01T00:00)",
    ]


def test_times_as_a_frame():
    kb = loaded("task,duration,earliest,deadline / a,1h,2026-04-03,2026-04-03 / b,1h,2026-04-03,")
    frame = to_pandas(kb.times())
    assert frame.loc["a", "latest_start"] == datetime(2026, 4, 3, 23)
    assert frame.loc["a", "slack"] == timedelta(hours=23) and pd.isna(frame.loc["b", "slack"])
    exact = to_pandas(loaded(f"task,duration,earliest / a,1/3,{2**60 + 1}").times())
    assert exact.loc["a", ["earliest_start", "earliest_end"]].tolist() == [
        2**60 + 1,
        2**60 + Fraction(4, 3),
    ]


def test_a_format_is_named_and_a_binary_file_is_called_that():
    assert facts(loaded("a,relation,b / x,before,y", "export.txt", format="CSV")) == ["x before y"]
    with pytest.raises(InvalidInput, match="unknown format 'cvs'"):
        load("export.txt", format="cvs")
    for name in ("photo.png", "photo.csv", "photo.tkb"):
        Path(name).write_bytes(random.Random(0).randbytes(3000))
        with pytest.raises(InvalidInput, match="a binary file of an unknown format"):
            load(name)
