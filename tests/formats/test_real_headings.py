"""Columns and rows as people and their programs write them."""

import warnings
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from log_routes import both_routes
from saved_files import in_a_scratch_folder

from reasoner import FormatWarning, InvalidInput, KnowledgeBase, end, load, start
from reasoner.formats import files
from reasoner.interchange import from_pandas

__all__ = ["in_a_scratch_folder"]


def read(table, **options):
    """The base and the notes, which are the same by rows and by columns."""
    Path("a.csv").write_text(table.replace(" / ", "\n") + "\n", encoding="utf-8")
    by_rows, by_blocks, _ = both_routes(lambda _: load("a.csv", **options))
    assert by_rows == by_blocks
    with warnings.catch_warnings(action="ignore"):
        return load("a.csv", **options), "\n".join(by_rows.notes)


def span(kb, name):
    assert kb.is_consistent()
    return kb.when(start(name)).lower, kb.when(end(name)).lower


def april(day, hour=0, minute=0):
    return datetime(2026, 4, day, hour, minute)


@pytest.mark.parametrize("stamp", ["time:timestamp", "timestamp"])
def test_a_stamp_beside_a_start_stamp_is_the_end(stamp):
    kb, _ = read(
        f"concept:name,start_timestamp,{stamp} / pack,2026-04-06 09:00,2026-04-06 10:00"
        " / ship,2026-04-06 11:00,2026-04-06 12:00"
    )
    assert kb.relation("pack", "ship") == {"before"}


@pytest.mark.parametrize("step", [1, -1])
def test_start_and_complete_rows_pair_within_their_case(step):
    rows = [
        "1,pack,start,2026-04-06 09:00",
        "2,pack,START,2026-04-06 09:10",
        "2,pack,COMPLETE,2026-04-06 09:20",
        "1,pack,complete,2026-04-06 10:00",
        "1,ship,start,2026-04-06 11:00",
    ]
    header = "case:concept:name,concept:name,lifecycle:transition,time:timestamp"
    kb, notes = read(" / ".join([header, *rows[::step]]))
    spans = {kb.properties(("pack", n))["case:concept:name"]: span(kb, ("pack", n)) for n in (1, 2)}
    assert spans == {1: (april(6, 9), april(6, 10)), 2: (april(6, 9, 10), april(6, 9, 20))}
    assert len(kb.variables) == 3 and kb.kind("ship") == "point"
    assert "are each one interval: 2" in notes and "follows are points: 1" in notes


ROOMS = "Task,Start,End,Room / a,1,3,Red / b,2,4,{} / c,4,5,Red"


def test_a_named_resource_of_a_log_excludes_overlap():
    assert not read(ROOMS.format("Red"), columns={"resource": "Room"})[0].is_consistent()
    assert read(ROOMS.format("Blue"), columns={"resource": "Room"})[0].is_consistent()


def test_overlap_on_an_unread_resource_is_noted():
    kb, notes = read(ROOMS.format("Red"))
    assert kb.is_consistent() and "lines 2 and 3 overlap" in notes and "resource=Room" in notes
    assert "overlap" not in read(ROOMS.format("Blue"))[1]


def test_qualified_headings_are_read_and_unread_ones_noted():
    kb, notes = read(
        "Name,Start Date,Due Date,Blocked By (Dependencies),Blocking (Dependencies),Seen,Colour"
        " / a,2026-04-06,2026-04-09,,b,2026-04-01 09:00,red / b,2026-04-08,2026-04-10,a,,,red"
    )
    assert kb.when(end("a")).upper == april(8)
    assert "successors from 'Blocking (Dependencies)';" in notes
    assert "like times is only a property: 'Seen';" in notes


def test_a_day_that_is_due_lasts_to_its_end():
    table = "ID,Name,Duration,Earliest,Due / 1,cut,1d,2026-04-09,2026-04-09"
    assert span(read(table)[0], "cut") == (april(9), april(10))
    assert not read(table, end_dates="exclusive")[0].is_consistent()
    assert not read(table + " 00:00")[0].is_consistent()


@pytest.mark.parametrize(
    ("table", "options", "days", "note"),
    [
        (",Duration (days) / a,{},5", {}, 5, "count, as the duration on line 2"),
        (",Duration (days) / a,{},4", {}, 4, "do not count, as the duration on line 2"),
        (",Duration / a,{},5", {}, 5, "durations are in days"),
        (",Duration / a,{},96", {}, 4, "durations are in hours"),
        (",Duration / a,{},5 / b,2026-04-09,2026-04-14,4", {}, 5, "line 3 counts working days"),
        (" / a,{} / b,2026-04-13,2026-04-13", {}, 5, "line 3 starts and ends on one day"),
        (" / a,{} / b,2026-04-13,2026-04-13", {"end_dates": "exclusive"}, 4, "as asked"),
        (" / a,{}", {}, 4, "--end-dates inclusive"),
        (" / a,{}", {"end_dates": "inclusive"}, 5, "as asked"),
    ],
)
def test_whether_end_days_count(table, options, days, note):
    kb, notes = read("Task,Start Date,End Date" + table.format("2026-04-06,2026-04-10"), **options)
    assert span(kb, "a") == (april(6), april(6 + days)) and note in notes


def test_a_bare_duration_that_the_dates_do_not_confirm_is_refused():
    with pytest.raises(InvalidInput, match=r"a\.csv:2: column `Duration`: 17 has no unit"):
        read("Task,Start,End,Duration / a,2026-04-06,2026-04-10,17")


def test_a_milestone_may_close_the_last_day_of_its_predecessor():
    kb, _ = read(
        "ID,Task,Start,End,Duration,Predecessors / 1,a,2026-04-06,2026-04-10,5d,"
        " / 2,done,2026-04-10,2026-04-10,0,1"
    )
    assert kb.when("done").lower == kb.when("done").upper == april(11)


@pytest.mark.parametrize("header", ["name,date,start,end", "name,start date,start time,end time"])
def test_a_night_shift_ends_the_next_day(header):
    kb, notes = read(f"{header} / day,2026-04-03,09:00,17:00 / night,2026-04-03,22:00,06:00")
    assert span(kb, "night") == (april(3, 22), april(4, 6)) and "next day, as on line 3" in notes
    assert span(kb, "day") == (april(3, 9), april(3, 17))


def test_an_end_with_a_date_of_its_own_is_not_moved():
    table = "name,start date,start time,end date,end time / a,2026-04-03,22:00,2026-04-03,06:00"
    assert not read(table)[0].is_consistent()


@pytest.mark.parametrize(
    ("hours", "agrees"), [("8.33", True), ("8.3", True), ("8.34", False), ("8.30", False)]
)
def test_a_length_agrees_to_its_own_digits(hours, agrees):
    kb, notes = read(f"name,date,start,end,hours / a,2026-04-03,08:00,16:20,{hours}")
    assert kb.is_consistent() == agrees
    assert ("rounded" if agrees else "--columns duration=") in notes


@pytest.mark.parametrize(
    "table",
    [
        "WBS,Name,Duration,Predecessors / 1.1,a,2, / 1.10,b,3,1.1",
        "ID,WBS,Name,Duration,Predecessors / 1,1.1,a,2, / 2,1.2,b,3,1.1FS",
        "WBS,ID,Name,Duration,Predecessors / 2,1,a,2, / 1,2,b,3,1",
        "№,Name,Duration,Predecessors / 1,a,2, / 2,b,3,1",
        "Codes,Durations,Predecessors / a,2, / b,3,a",
        "Task,Description,Duration,Predecessors / ,a,2, / ,b,3,a",
        "Task,Description,Duration,Predecessors / a,first,2, / ,b,3,a",
        "ID,Name,Duration,Predecessors / 1,a,2, / 2,b,3,1 / Total,,7.5,3",
    ],
)
def test_names_and_ids(table):
    kb, _ = read(table)
    assert list(kb.variables) == ["a", "b"] and kb.distance(start("a"), end("b")).lower == 5


def test_an_estimate_of_three_points():
    kb, _ = read('Task,Duration / a,"(2, 4, 6)"')
    allowed = kb.distance(start("a"), end("a"))
    assert (allowed.lower, allowed.upper, kb.properties("a")) == (2, 6, {"likely duration": 4})


@pytest.mark.parametrize(
    ("link", "days"), [("1-FS=P1D", 3), ("1-FS>P-1D", 1), ("1-SS", 0), ("1-FS", 2)]
)
def test_links_with_a_dash(link, days):
    kb, _ = read(f"ID,Name,Duration,Predecessors / 1,a,2d, / 2,b,1d,{link}")
    assert kb.distance(start("a"), start("b")).lower == timedelta(days)


def test_two_columns_of_names_take_a_relation():
    assert not read("younger,older / 1,2 / 2,3 / 3,1", relation="after")[0].is_consistent()
    assert read("younger,older / 1,2 / 2,3", relation="after")[0].relation(1, 3) == {"after"}
    with pytest.raises(InvalidInput, match="--relation"):
        read("younger,older / 1,2")
    assert "--relation is not used" in read("name,start,end / a,1,2", relation="after")[1]


def test_an_open_end_may_be_ongoing():
    table = "name,start,end / a,1, / b,2,5 / c,7,9"
    assert read(table, open_ends="ongoing")[0].relation("a", "b") == {"contains"}
    assert read(table, open_ends="ongoing")[0].when(end("a")).lower == 9
    assert "before" in read(table)[0].relation("a", "b")


def test_a_written_log_keeps_its_midnights_and_its_properties():
    kb = KnowledgeBase()
    kb.window("a", "2026-04-06T00:00", None, duration="2d")
    kb.at("p", "2026-04-07T00:00")
    kb.describe("a", **{"Preceded by": "p", "Durations": 7})
    files.save(kb, "log.csv", "log")
    again, _ = read(Path("log.csv").read_text())
    assert again.solve() == kb.solve() and again.properties("a") == kb.properties("a")


def test_an_export_of_jira():
    kb, _ = read(
        "Summary,Issue key,Due date,Custom field (Actual start),Custom field (Start date)"
        " / fix,AB-1,2026-04-09 12:00 AM,,2026-04-09 12:00 AM"
    )
    assert kb.when(start("fix")).lower == april(9) and kb.when(end("fix")).upper == april(10)


@pytest.mark.parametrize(
    "header",
    [
        "ID,Name,Begin date,End date,Duration,Predecessors",
        "ID,이름,시작일,종료일,기간,선행 작업",
        "Nr,Vorgangsname,Anfang,Ende,Dauer,Vorgänger",
    ],
)
def test_an_export_of_ganttproject_with_its_resources_below(header):
    second = ",".join(header.split(",")[:2])
    kb, notes = read(
        f"{header} / 1,a,2026-04-06,2026-04-07,2, / 2,b,2026-04-09,2026-04-09,1,1-FS=P1D"
        f" /  / {second},e-mail,Phone,Role,Rate,Cost / 1,crew,,,Default:0,0,0"
    )
    assert list(kb.variables) == ["a", "b"] and span(kb, "b") == (april(9), april(10))
    assert "line 5 begins another table" in notes


def test_a_time_sheet_by_employee():
    kb, _ = read("Date,Employee Name,Clock In,Clock Out / 2026-04-03,clerk,09:00:00,20:00:00")
    assert span(kb, "clerk") == (april(3, 9), april(3, 20))


def test_a_title_that_names_the_project_is_no_header():
    kb, _ = read("Project,Roof,Start date,2026-04-06 / Task,Start,End / a,1,2")
    assert span(kb, "a") == (1, 2)


@pytest.mark.parametrize("name", ["a.xlsx", "a.parquet", None])
def test_the_relation_serves_every_sort_of_table(name):
    frame = pd.DataFrame({"younger": [1, 2], "older": [2, 3]})
    if name is not None:
        (frame.to_excel if name == "a.xlsx" else frame.to_parquet)(name, index=False)
    with pytest.warns(FormatWarning, match="'younger' after 'older'"):
        kb = load(name, relation="after") if name else from_pandas(frame, relation="after")
    assert kb.relation(1, 3) == {"after"}


@pytest.mark.parametrize(("second", "hour"), [("2026-04-08 07:00", 9), ("", 0)])
def test_times_that_are_headed_by_their_subject(second, hour):
    kb, _ = read(
        "visit_occurrence_id,visit_start_date,visit_start_datetime,visit_end_date,verbatim_end_date"
        f" / 5,2026-04-06,2026-04-06 09:00,2026-04-07, / 6,2026-04-08,{second},2026-04-09,"
    )
    assert span(kb, 5) == (april(6, hour), april(7))


def test_times_of_two_subjects_need_the_option():
    with pytest.raises(InvalidInput, match="--columns"):
        read("visit_id,visit_start_date,drug_start_date / 1,2026-04-06,2026-04-07")


@pytest.mark.parametrize("others", ["Start (Days),Finish (Days)", "Hours,Days"])
def test_dates_outrank_rival_amounts(others):
    kb, notes = read(f"Name,{others},Start Date,Finish Date / dig,1,5,2026-04-06,2026-04-08")
    assert span(kb, "dig") == (april(6), april(8))
    assert "what looks like times is only a property" in notes


def test_a_count_of_seconds_beside_a_date_names_its_option():
    table = "date,time,task / 2026-04-06,1775466000.5,dig"
    with pytest.raises(InvalidInput, match="--epoch s"):
        read(table)
    assert read(table, epoch="s")[0].is_consistent()


def test_a_bare_duration_that_no_dates_confirm_names_the_option():
    table = "name,duration,Start Date,End Date / dig,17,2026-04-06,2026-04-08"
    with pytest.raises(InvalidInput, match="--columns duration="):
        read(table)
    assert span(read(table, columns={"duration": None})[0], "dig") == (april(6), april(8))


@pytest.mark.parametrize(
    "heading", ["Successors", "Successor(s)", "Blocks", "Blocking (Dependencies)"]
)
def test_successors_follow_and_no_link_is_stated_twice(heading):
    kb, _ = read(f"Task,Duration,{heading} / dig,2,pour / pour,1,")
    assert kb.relation("dig", "pour") == {"before", "meets"}
    both, _ = read(f"Task,Duration,{heading},Predecessor(s) / dig,2,pour, / pour,1,,dig")
    assert len(list(both.facts)) == len(list(kb.facts))


def test_what_may_be_no_successors_is_read_only_if_named():
    table = "ID,Task,Duration,Blocks / 1,dig,2,2 / 2,pour,1,"
    kb, notes = read(table)
    assert "after" in kb.relation("dig", "pour")
    assert "--columns successors=" in notes
    kb, _ = read(table, columns={"successors": "Blocks"})
    assert kb.relation("dig", "pour") == {"before", "meets"}


@pytest.mark.parametrize("heading", ["Completed At", "Resolved"])
def test_a_recorded_end_may_be_late(heading):
    table = f"Name,Start Date,Due Date,{heading} / dig,2026-04-01,2026-04-03,2026-04-08"
    kb, notes = read(table)
    assert span(kb, "dig") == (april(1), april(8))
    assert '--columns "deadline=Due Date"' in notes
    assert not read(table, columns={"deadline": "Due Date"})[0].is_consistent()


@pytest.mark.parametrize(("second", "name"), [("b", "b"), ("a", 2)])
def test_rows_without_names_go_by_distinct_ids_or_by_number(second, name):
    kb, notes = read(
        f"date,start,end,bikeid / 2026-04-06,09:00,10:00,a / 2026-04-07,09:00,11:00,{second}"
    )
    assert span(kb, name) == (april(7, 9), april(7, 11))
    assert "--columns name=" in notes


def test_the_unit_of_durations_can_be_given():
    table = "starttime,tripduration / 2026-04-06 09:00,120"
    assert "like durations is only a property: 'tripduration'" in read(table)[1]
    with pytest.raises(InvalidInput, match=r'--columns "duration=tripduration \(min\)"'):
        read(table, columns={"duration": "tripduration"})
    kb, _ = read(table, columns={"duration": "tripduration (s)"})
    assert span(kb, 1) == (april(6, 9), april(6, 9, 2))


def test_two_words_for_a_name_make_a_heading():
    kb, _ = read("WBS #,Name/Title,Start,End / 1.1,dig,1,2")
    assert span(kb, "dig") == (1, 2)


def test_a_finer_column_of_names_is_offered():
    _, notes = read("Phase,Sub Phase,Start,End / build,dig,1,2 / build,pour,2,3")
    assert '--columns "name=Sub Phase"' in notes


@pytest.mark.parametrize("more", ["", ",Due date"])
def test_created_is_read_where_no_other_time_is(more):
    kb, _ = read(f"Summary,Created{more} / dig,2026-04-06 09:00")
    assert kb.when("dig").lower == april(6, 9)


def test_a_resolved_that_holds_no_dates_is_no_end():
    kb, _ = read("Name,Due,Resolved / dig,2026-04-03,yes")
    assert kb.when(end("dig")).upper == april(4)


def test_a_sheet_without_names_is_read_only_if_no_sheet_has_them():
    book = openpyxl.Workbook()
    for row in (["start", "end"], [1, 2]):
        book.active.append(row)
    book.save("a.xlsx")
    sheet = book.create_sheet()
    for row in (["name", "start", "end"], ["dig", 3, 4]):
        sheet.append(row)
    book.save("b.xlsx")
    with warnings.catch_warnings(action="ignore"):
        assert span(load("a.xlsx"), 1) == (1, 2)
        assert span(load("b.xlsx"), "dig") == (3, 4)
