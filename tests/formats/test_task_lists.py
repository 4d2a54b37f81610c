import random
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from openpyxl.styles import Alignment

from reasoner import FormatWarning, InvalidInput, WorkCalendar, end, load, start
from reasoner.interchange import from_pandas

pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
DAY = timedelta(days=1)
TASKS = [("permit", "5d", ""), ("build", "7d", 1), ("walls", "4d", ""), ("roof", "3d", 3)]
TASKS.append(("party", "1d", 2))


@pytest.fixture
def read(tmp_path):
    def loaded(text, **options):
        (tmp_path / "tasks.csv").write_text(text.replace(" / ", "\n") + "\n")
        return load(tmp_path / "tasks.csv", **options)

    return loaded


def house(heading, cells):
    rows = (f"{i + 1},{','.join(map(str, TASKS[i]))},{cell}" for i, cell in enumerate(cells))
    return " / ".join([f"ID,Name,Duration,Predecessors,{heading}", *rows])


def check_house(kb):
    assert kb.distance(start("permit"), start("walls")).lower == 5 * DAY
    assert kb.distance(start("permit"), end("party")).lower == 13 * DAY
    assert kb.must("walls", "starts", "build")
    assert kb.must("roof", "finishes", "build")
    assert kb.properties("build")["summary"] is True
    assert kb.properties("roof")["parent"] == "build"


def finish(kb):
    for name in list(kb.variables):
        kb.relate(end(name), "<=", "done")
        kb.at(start(name), min=timedelta())
    return kb.earliest("done")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Outline Level", [1, 1, 2, 2, 1]),
        ("WBS", [1, 2, 2.1, 2.2, 3]),
        ("WBS", ["1.0", "2.0", 2.1, 2.2, "3.0"]),
        ("Parent", ["", "", 2, 2, ""]),
        ("Parent Task", ["", "", "build", "build", ""]),
    ],
)
def test_summaries_from_a_column(read, heading, cells):
    check_house(read(house(heading, cells)))
    assert "parent" not in read(house(heading, cells), columns={"outline": None}).properties("roof")
    check_house(read(house("Tier", cells), columns={"outline": "Tier"}))


def test_summaries_from_indentation(read, tmp_path):
    check_house(read(house("x", "     ").replace(",walls", ",  walls").replace(",roof", ",  roof")))
    frame = pd.DataFrame(TASKS, columns=["Name", "Duration", "Predecessors"])
    check_house(from_pandas(frame.replace({"walls": "\twalls", "roof": "\troof"})))
    book = openpyxl.Workbook()
    for row in [list(frame.columns), *TASKS]:
        book.active.append(row)
    book.active["A4"].alignment = book.active["A5"].alignment = Alignment(indent=1)
    book.save(tmp_path / "tasks.xlsx")
    check_house(load(tmp_path / "tasks.xlsx"))


@pytest.mark.parametrize(
    "text",
    [
        "Task,Duration,Level / a,1d,1 / b,1d,3 / c,1d,2",
        "ID,Task,Duration / 1,a,1d / 1.5,b,1d / 2,c,1d",
        "Task,Duration / a,1d /  b,1d / c,1d",
    ],
)
def test_what_is_no_outline(read, text):
    assert "summary" not in read(text).properties("a")


def test_a_summary_binds_nothing_of_its_own_and_comes_first(read):
    kb = read("Task,Duration,Parent,Resource / a,2d,s,Ann / z,1d,, / b,2d,s,Bob / s,9d,,Ann")
    assert list(kb.variables) == ["z", "s", "a", "b"]
    assert finish(kb) == 2 * DAY
    with pytest.raises(InvalidInput, match="summary of its own summary"):
        read("Task,Duration,Parent / a,1d,b / b,1d,a")


def test_dates_that_show_working_days(read):
    text = "Task,Duration,Start,Finish,Predecessors / a,1 wk,Mon 4/6/26,Fri 4/10/26, / "
    with pytest.warns(FormatWarning, match="its dates show working days"):
        kb = read(text + "b,6 days,Mon 4/6/26,Mon 4/13/26, / c,0 days,Mon 4/13/26,Mon 4/13/26,b")
    assert kb.calendar == WorkCalendar()
    assert kb.solve()["a"] == (datetime(2026, 4, 6, 8), datetime(2026, 4, 10, 17))
    assert kb.earliest(end("b")) == kb.earliest("c") == datetime(2026, 4, 13, 17)


@pytest.mark.parametrize("seed", range(12))
def test_tables_that_a_walk_through_a_calendar_wrote_keep_their_dates(read, seed):
    rng, week = random.Random(seed), 5 + seed % 2
    days = [day for n in range(70) if (day := date(2026, 4, 6) + n * DAY).weekday() < week]
    days.remove(days[rng.randrange(5, 20)])
    spans = [(rng.randrange(30), rng.randint(1, 9)) for _ in range(12)]
    rows = [f"t{i},{n}d,{days[at]},{days[at + n - 1]}," for i, (at, n) in enumerate(spans)]
    solution = read(" / ".join(["Task,Duration,Start,Finish,Predecessors", *rows])).solve()
    for i, (at, n) in enumerate(spans):
        assert [time.date() for time in solution[f"t{i}"]] == [days[at], days[at + n - 1]]
        assert [time.hour for time in solution[f"t{i}"]] == [8, 17]


def test_holidays_that_the_dates_reveal_or_leave_open(read):
    text = "Task,Duration,Start,Finish,Predecessors / a,6,2026-04-06,2026-04-13, / "
    kb = read(text + "b,2,2026-04-14,2026-04-16,a")
    assert kb.calendar == WorkCalendar(holidays=["2026-04-15"])
    with pytest.warns(FormatWarning, match="line 3 is not the working time.*--holidays"):
        kb = read(text + "b,3,2026-04-14,2026-04-17,a / c,1,2026-04-20,2026-04-20,b")
    assert kb.earliest(end("b")) == datetime(2026, 4, 17, 17)


def test_finishes_on_the_morning_after(read):
    text = "Task,Duration,Start,Finish,Predecessors / a,5,2026-04-07,2026-04-14, / "
    kb = read(text + "b,4,2026-04-14,2026-04-20,a")
    assert [kb.earliest(end(name)) for name in "ab"] == [datetime(2026, 4, d, 17) for d in (13, 17)]


def test_a_link_from_a_tasks_own_summary_is_left_out(read):
    with pytest.warns(FormatWarning, match="its own tasks are left out: 'a'"):
        assert finish(read("ID,Task,Duration,Predecessors / 1,s,, / 1.1,a,2d,1")) == 2 * DAY


def test_a_given_calendar_counts_the_days_of_every_cell(read):
    text = "Task,Duration (days),Predecessors,Earliest / a,2,,2026-04-09 / b,1,a, / c,1,a+1w,"
    kb = read(text, calendar=WorkCalendar())
    assert [kb.earliest(start(name)) for name in "bc"] == [
        datetime(2026, 4, d, 8) for d in (13, 20)
    ]


@pytest.mark.parametrize(("link", "days"), [("1SS+50%", 2), ("1FS-25%", 3), ("1 + 12,5 %", 4.5)])
def test_lags_in_per_cent(read, link, days):
    kb = read(f'ID,Task,Duration,Predecessors / 1,a,4d, / 2,b,1d,"{link}"')
    assert kb.distance(start("a"), start("b")).lower == days * DAY


@pytest.mark.parametrize(
    ("cells", "capacities", "days"),
    [
        (["Ann[50%]"] * 3, None, 4),
        (["Ann[50%]", "ann", "Ann[50%]"], None, 4),
        (["Ann[200%]", "Ann", "Ann"], None, 4),
        (["Crane[2]"] * 3, None, 6),
        (["Crane[2]"] * 3, {"crane": 4}, 4),
        (["Ann"] * 3, {"Ann": "300%"}, 2),
        (["Sand[3 tons]"] * 3, None, 2),
    ],
)
def test_shares_and_counts(read, cells, capacities, days):
    rows = (f"t{i},2d,{cell}" for i, cell in enumerate(cells))
    kb = read(" / ".join(["Task,Duration,Resource", *rows]), capacities=capacities)
    assert finish(kb) == days * DAY


def test_a_column_of_counts(read):
    text = "Task,Duration,Workers / a,2d,3 / b,2d,2 / c,2d,1"
    with pytest.warns(FormatWarning, match="Workers=4"):
        assert finish(read(text)) == 2 * DAY
    assert finish(read(text, capacities={"Workers": 3})) == 4 * DAY
    with pytest.raises(InvalidInput, match="'a' takes 3 of 'Workers', whose capacity is 2"):
        read(text, capacities={"Workers": 2})
    with pytest.raises(InvalidInput, match="no resource 'Crew'"):
        read(text, capacities={"Crew": 2})


def test_a_table_of_only_cumulative_facts(read):
    assert [fact.op for fact in read('op,demands,capacity / cumulative,"a 2, b",2').facts] == [
        "cumulative"
    ]


def test_the_sample_plan_is_handed_over_in_time():
    kb = load(Path(__file__).parents[2] / "scenarios" / "renovation.csv", calendar=WorkCalendar())
    assert kb.earliest("Handover") == datetime(2026, 4, 28, 17)
    assert kb.latest("Handover") == datetime(2026, 5, 1, 17)
