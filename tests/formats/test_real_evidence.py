"""Tables whose cells say what their headings do not."""

from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest
from log_routes import both_routes
from saved_files import in_a_scratch_folder
from test_real_headings import april, read, span

from reasoner import FormatWarning, InvalidInput, load, start
from reasoner.formats.tables import plan_rows

__all__ = ["in_a_scratch_folder"]


@pytest.mark.parametrize(
    "header",
    [
        "checkin_date,checkout_date",
        "tpep_pickup_datetime,tpep_dropoff_datetime",
        "ADMITTIME,DISCHTIME",
        "Timeline - Start,Timeline - End",
        "DepartureTime,ArrivalTime",
        "Arrival,Departure",
        "Created,Resolved",
        "alku,loppu",
    ],
)
def test_two_columns_of_dates_are_the_start_and_the_end(header):
    kb, notes = read(f"ref,{header} / x,2026-04-06 09:00,2026-04-07 10:00")
    assert span(kb, "x") == (april(6, 9), april(7, 10))
    assert "the cells show" in notes


def test_the_words_choose_among_several_dates():
    kb, notes = read("ref,booked,check_out_on,check_in_on / x,2026-04-01,2026-04-08,2026-04-06")
    assert span(kb, "x") == (april(6), april(8))
    assert "only a property: 'booked'" in notes


@pytest.mark.parametrize(
    "table",
    [
        "ref,p1,p2,p3 / x,2026-04-01,2026-04-02,2026-04-03",
        "ref,p1,p2 / x,2026-04-01,2026-04-02 / y,2026-04-04,2026-04-03",
        "ref,ward,birth_date / x,3,1990-04-01",
    ],
)
def test_dates_that_show_no_span_need_the_option(table):
    with pytest.raises(InvalidInput, match="--columns"):
        read(table)


def test_the_stamp_of_an_event_outranks_the_span_of_its_case():
    kb, _ = read(
        "activity,timestamp,case_start,case_end"
        " / pay,2026-04-06 09:00,2026-04-01 09:00,2026-04-09 09:00"
    )
    assert kb.when("pay").lower == april(6, 9)


def test_clocks_under_unknown_headings_are_on_their_day():
    kb, _ = read("Day,Date,In,Out / Monday,2026-04-06,22:00,06:00")
    assert span(kb, 1) == (april(6, 22), april(7, 6))


def test_a_column_of_weekdays_yields_to_the_dates_or_names_the_option():
    assert span(read("Day,Date,Start,End / Mon,2026-04-06,9:00,10:00")[0], 1)[0] == april(6, 9)
    with pytest.raises(InvalidInput, match="--columns time="):
        read("Day,Start,End / Mon,9:00,10:00")
    kb, _ = read("Day,Start,End / Mon,9:00,10:00", columns={"time": None})
    assert span(kb, 1) == (timedelta(hours=9), timedelta(hours=10))


def test_a_table_with_no_header_keeps_its_first_row():
    kb, _ = read("dig,13/04/2026,14/04/2026 / pour,15/04/2026,17/04/2026")
    assert [span(kb, name) for name in kb.variables] == [
        (april(13), april(14)),
        (april(15), april(17)),
    ]


def test_a_sheet_is_read_by_its_cells():
    book = openpyxl.Workbook()
    for row in (["Guests"], ["who", "Arrival", "Departure"], ["x", april(6, 9), april(7, 9)]):
        book.active.append(row)
    book.save("a.xlsx")
    with pytest.warns(FormatWarning):
        assert span(load("a.xlsx"), "x") == (april(6, 9), april(7, 9))


@pytest.mark.parametrize("cells", ["2026-04-06,2026-04-06 09:30", "2026-04-06,09:30"])
def test_a_stamp_a_date_and_a_time_together(cells):
    kb, _ = read(f"Event,Timestamp,Date,Time / boot,1775467800,{cells}")
    assert kb.when("boot").lower == april(6, 9, 30)


def test_packed_dates():
    kb, notes = read("Event,Date,Time / boot,081109,203615")
    assert kb.when("boot").lower == datetime(2008, 11, 9, 20, 36, 15)
    assert "--date-order" in notes
    kb, _ = read("Event,Date,Time / boot,081109,203615", date_order="dmy")
    assert kb.when("boot").lower == datetime(2009, 11, 8, 20, 36, 15)
    assert span(read("job,start_date,end_date / x,20260406,20260408")[0], "x")[1] == april(8)
    assert span(read("job,start,end / x,20260406,20260408")[0], "x")[1] == 20260408


def test_one_short_date_that_may_begin_with_its_year_needs_the_option():
    with pytest.raises(InvalidInput, match="ymd for 2017-06-09"):
        read("event,time / boot,17/06/09 20:10")
    kb, _ = read("event,time / boot,17/06/09 20:10 / halt,18/06/09 20:10")
    assert kb.when("boot").lower == datetime(2009, 6, 17, 20, 10)


def test_whole_durations_show_that_a_comma_groups_thousands():
    table = 'name,start,duration / p,0,316 / q,0,64 / r,0,5 / s,0,"10,105"'
    assert span(read(table)[0], "s") == (0, 10105)
    with pytest.raises(InvalidInput, match="ambiguous"):
        read(table + ' / t,0,"1,5"')


def test_the_links_of_issues():
    inward, outward = "Inward issue link (Blocks)", "Outward issue link (Blocks)"
    kb, notes = read(
        f"Summary,Issue key,Created,Due date,{inward},{inward},{outward}"
        " / dig,P-1,06/Apr/26 9:00 AM,,,,P-3 / wire,P-2,06/Apr/26 9:00 AM,,Q-7,,"
        " / pour,P-3,06/Apr/26 9:00 AM,,P-1,P-2,"
    )
    assert kb.must("dig", "before|meets", "pour")
    assert kb.must("wire", "before|meets", "pour")
    assert not kb.must("dig", "before|meets", "wire")
    assert kb.when(start("dig")).lower == april(6, 9)
    assert "outside the table are not read: 'Q-7'" in notes


def test_an_issue_lasts_from_its_creation_until_it_is_resolved():
    kb, _ = read(
        "Summary,Issue key,Created,Resolved,Due date,Custom field (End date)"
        " / dig,P-1,06/Apr/26 9:00 AM,07/Apr/26 9:00 AM,,"
    )
    assert span(kb, "dig") == (april(6, 9), april(7, 9))


@pytest.mark.parametrize(
    ("heading", "no", "yes"), [("Type", "task", "Milestone"), ("Milestone", "No", "Yes")]
)
def test_a_milestone_does_not_settle_that_end_days_count(heading, no, yes):
    kb, notes = read(
        f"Task,Start,End,{heading} / dig,2026-04-06,2026-04-08,{no}"
        f" / done,2026-04-08,2026-04-08,{yes}"
    )
    assert span(kb, "dig") == (april(6), april(8))
    assert "--end-dates inclusive" in notes


def test_links_against_dates_name_the_option_that_drops_them():
    table = "Task,Start,End,Predecessors / dig,1,5, / pour,3,7,dig"
    kb, notes = read(table)
    assert not kb.is_consistent()
    assert "--columns predecessors=" in notes
    assert read(table, columns={"predecessors": None})[0].is_consistent()


def test_predecessors_by_row_number_and_in_brackets():
    kb, notes = read('Task,Duration,Predecessors / dig,2,[] / pour,1,[1] / dry,1,"[1, 2]"')
    assert kb.must("dig", "before", "dry")
    assert "by their numbers" in notes


def test_the_expected_estimate_is_the_duration_of_linked_tasks():
    kb, _ = read(
        "taskID,task,predecessorTaskIDs,bestCaseHours,expectedHours / A,dig,,3,4 / B,pour,A,1,2"
    )
    assert kb.distance(start("dig"), start("pour")).lower == timedelta(hours=4)


def test_events_of_all_day():
    kb, _ = read(
        "Subject,Start Date,Start Time,End Date,End Time,All Day Event"
        " / rest,2026-04-06,,,,TRUE / trip,2026-04-07,,2026-04-08,,True"
        " / fair,2026-04-09,12:00 AM,2026-04-10,12:00 AM,True / call,2026-04-06,9:00,,9:30,False"
    )
    assert [span(kb, name) for name in kb.variables] == [
        (april(6), april(7)),
        (april(7), april(9)),
        (april(9), april(10)),
        (april(6, 9), april(6, 9, 30)),
    ]


def test_hours_worked():
    kb, notes = read("Date,Start,End,Hours / 2026-04-06,9:00,17:00,7 / 2026-04-07,9:00,17:00,7.5")
    assert span(kb, 1) == (april(6, 9), april(6, 17))
    assert "hours are only properties" in notes
    kb, _ = read("Date,Task,Hours / 2026-04-06,dig,2 / 2026-04-08,pour,3")
    assert kb.must("dig", "before", "pour")


def test_a_template_with_two_rows_of_headings_and_unfilled_lines():
    kb, notes = read(
        "TASK,TASK,START,DUE,DURATION / ID,TITLE,DATE,DATE, / 1,dig,2026-04-06,2026-04-08,3 / ,,,,0"
        " / TASK,TASK,START,DUE,WEEK 2 / ID,TITLE,DATE,DATE,Mo / 2,pour,2026-04-09,2026-04-09,1"
        " / 3,dry,2026-04-10,2026-04-10,1"
    )
    assert list(kb.variables) == ["dig", "pour", "dry"]
    assert span(kb, "dig") == (april(6), april(9))
    assert "line 2 belongs to the header" in notes
    assert "passed over, the first on line 4" in notes


def test_dates_that_are_marked_as_actual_or_constrained():
    kb, _ = read("Activity ID,Activity Name,Start,Finish / A10,dig,06-Apr-26 A,08-Apr-26*")
    assert span(kb, "dig") == (april(6), april(8))


@pytest.mark.parametrize(
    ("table", "options", "held"),
    [
        ("start,end / 1,2 / , / start,end / 2,3 / Total, / 3,5", {}, 3),
        ("job,start,duration / p,1,2 / q,2,0 / r,3,1.5 / s,4,-1 / t,0,4", {}, 1),
        ("job,start,duration (s) / p,2026-04-06 09:00,20 / q,2026-04-06 09:00:00.5,30", {}, 2),
        ("job,start,duration / p,2026-04-06 09:00,20 / q,2026-04-06 09:00,30", {}, 0),
        (
            "job,start,end,hours / p,8:00,9:00,1 / q,8:00,16:20,8.33 / r,8:00,,2 / s,8:00,9:00,3",
            {},
            2,
        ),
        ("job,start,end / p,1,9 / q,2, / r,3,4 / s,4,5", {"open_ends": "ongoing"}, 2),
    ],
)
def test_more_long_logs_are_held_in_columns(table, options, held, monkeypatch):
    monkeypatch.setattr(plan_rows, "LONG_LOG", 0)
    Path("a.csv").write_text(table.replace(" / ", "\n") + "\n")
    by_rows, by_blocks, count = both_routes(lambda _: load("a.csv", **options))
    assert by_rows == by_blocks
    assert count == held


def test_words_under_no_heading_name_the_timed_rows():
    kb, _ = read("Step,,Start,No. Days / Site,,, / 1,dig,2026-04-06,2 / 2,pour,2026-04-08,1")
    assert list(kb.variables) == ["dig", "pour"]
    assert span(kb, "dig") == (april(6), april(8))


def test_a_date_beside_a_duration_places_its_row():
    kb, _ = read("date,duration / 2026-04-06,01:00 / 2026-04-08,00:30")
    assert kb.must(1, "before", 2)


def test_numbers_beside_a_date_are_times_of_day_or_get_a_note():
    assert span(read("date,begin,end / 2026-04-06,9,1830")[0], 1) == (april(6, 9), april(6, 18, 30))
    assert "the date is only a property" in read("date,begin,end / 2026-04-06,9,75")[1]


def test_a_duration_belongs_to_the_start_of_its_name():
    kb, _ = read("Task,Plan Start,Plan Duration,Actual Start,Actual Duration / dig,1,8,2,7")
    assert span(kb, "dig") == (2, 9)


def test_today_is_no_end_and_unread_clocks_get_a_note():
    kb, notes = read("Task,Start,Today,Lunch / dig,2026-04-06,2026-04-01,12:30")
    assert kb.is_consistent()
    assert "only a property: 'Today', 'Lunch'" in notes
