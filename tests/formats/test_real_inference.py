"""Tables whose meaning lies in several columns together."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from saved_files import in_a_scratch_folder
from test_real_headings import april, read, span

from reasoner import FormatWarning, InvalidInput, load

__all__ = ["in_a_scratch_folder"]


def facts(kb):
    return [str(fact) for fact in kb.facts]


def test_a_finish_and_working_days_make_a_task_list_without_links():
    kb, notes = read(
        "Name,Duration,Start,Finish\n"
        "a,1 wk,Mon 4/6/26,Fri 4/10/26\nb,6 days,Mon 4/6/26,Mon 4/13/26\n"
    )
    linked, _ = read(
        "Name,Duration,Start,Finish,Predecessors\n"
        "a,1 wk,Mon 4/6/26,Fri 4/10/26,\nb,6 days,Mon 4/6/26,Mon 4/13/26,\n"
    )
    assert kb.calendar is not None
    assert (kb.calendar, facts(kb)) == (linked.calendar, facts(linked))
    assert "a task list" in notes


@pytest.mark.parametrize(
    "text",
    [
        "Event,Year,Month,Day,Hour,Minute\na,2026,4,6,9,30\n",
        "Event,Day,Month,Year,Time\na,6,April,2026,9:30\n",
        "Event,iyear,imonth,iday,Time\na,2026,4.0,06,9:30\n",
    ],
)
def test_a_date_may_have_a_column_for_each_part(text):
    assert facts(read(text)[0]) == ["a in 2026-04-06T09:30"]


def test_starts_and_ends_may_both_be_in_parts():
    header = "Task,start_year,start_month,start_day,end_year,end_month,end_day\n"
    assert span(read(header + "a,2026,4,6,2026,4,9\n")[0], "a") == (april(6), april(9))
    with pytest.raises(InvalidInput, match=r":3: .*2026-02-30"):
        read(header + "a,2026,4,6,2026,4,9\nb,2026,2,30,2026,4,9\n")


def test_numbered_weeks_count_whole_if_the_rows_show_it():
    text = "Task,Start Week,End Week\na,1,2\nb,3,4\n"
    assert facts(read(text)[0])[2:] == ["b.start in 14d", "b.end in 28d"]
    assert facts(read(text, end_dates="exclusive")[0])[2] == "b.start in 21d"
    kb, notes = read("Task,Start Day,End Day\na,0,2\nb,2,4\n")
    assert facts(kb)[2:] == ["b.start in 2", "b.end in 4"]
    assert "--end-dates inclusive" in notes


def test_linked_tasks_take_a_vague_length_or_say_that_they_have_none():
    text = "Activity,Predecessor,{},Start,Finish\na,,10,2026-04-06,\nb,a,2,,\n"
    assert "duration b in 2d" in facts(read(text.format("Period"))[0])
    assert "if one of 'Size' gives it, use --columns duration=" in read(text.format("Size"))[1]


def test_minutes_are_read_rather_than_the_hours_that_round_them():
    rows = "a,2026-04-06 09:00,0.08,5\nb,2026-04-06 10:00,3.35,201\nc,2026-04-07 10:00,0.38,{}\n"
    header = "Name,Start,Hours,Spent\n"
    assert "duration a in 5min" in facts(read(header + rows.format(23))[0])
    with_commas = (header + rows.format(23)).replace(",", ";").replace(".", ",")
    assert "duration a in 5min" in facts(read(with_commas)[0])
    assert "duration a in 4min48s" in facts(read(header + rows.format(30))[0])


@pytest.mark.parametrize("cell", ["1 Week & 4 Days", "1 week and 4 days", "1 semana, 4 dias"])
def test_a_length_may_be_a_sum_in_words(cell):
    assert facts(read(f'Task,Duration\na,"{cell}"\n')[0]) == ["duration a in 11d"]


def test_the_punches_of_a_time_clock():
    kb, _ = read("DisplayAs,InDate,InTime,OutDate,OutTime\na,04/16/26,09:09a,04/16/26,01:19p\n")
    assert span(kb, "a") == (april(16, 9, 9), april(16, 13, 19))


def test_an_issue_lies_between_its_creation_and_its_target():
    kb, notes = read("Title,Created,Target\na,2026-04-06,2026-04-08\nb,2026-04-09,2026-04-07\n")
    assert facts(kb) == [
        "a.start in [2026-04-06T00:00, inf)",
        "a.end in (-inf, 2026-04-09T00:00]",
        "b.end in (-inf, 2026-04-08T00:00]",
    ]
    assert "1 that were overdue by then, as on line 3" in notes


def test_what_is_due_is_the_end_if_the_durations_reach_it():
    text = (
        "Task,Start,Due,Duration (days)\na,2026-04-06,2026-04-08,{0}\nb,2026-04-07,2026-04-09,{0}\n"
    )
    assert "'Due' is the end" in read(text.format(2))[1]
    assert "deadline from 'Due'" in read(text.format(1))[1]


def test_the_times_of_the_row_itself_outrank_those_of_its_phases():
    kb, _ = read(
        "Block,Design Start,Design End,Block Start,Block End\n"
        "a,2026-04-07,2026-04-08,2026-04-06,2026-04-20\n"
    )
    assert span(kb, "a") == (april(6), april(20))


def test_many_rows_on_two_days_show_the_order():
    rows = [f"s{n},4/{6 + n % 2}/26 9:00,4/{6 + n % 2}/26 13:00\n" for n in range(10)]
    assert span(read("Job,Start,End\n" + "".join(rows))[0], "s1")[0] == april(7, 9)
    with pytest.raises(InvalidInput, match="--date-order"):
        read("Job,Start,End\n" + "".join(rows[:4]))


def test_whole_days_are_in_the_zone_of_most_events():
    starts = [f"TZID={zone}:20260406T090000" for zone in ("Asia/Tokyo", "Asia/Tokyo", "US/Eastern")]
    events = "".join(
        f"BEGIN:VEVENT\nUID:{n}\nSUMMARY:e{n}\nDTSTART;{start}\nEND:VEVENT\n"
        for n, start in enumerate(["VALUE=DATE:20260407", *starts])
    )
    Path("a.ics").write_text(f"BEGIN:VCALENDAR\n{events}END:VCALENDAR\n")
    with pytest.warns(FormatWarning, match="Asia/Tokyo"):
        kb = load("a.ics")
    midnight = datetime(2026, 4, 6, 15, tzinfo=UTC)
    assert span(kb, "e0") == (midnight, midnight + timedelta(1))


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("Name,dose_date,dose_datetime\na,2026-04-06,2026-04-06 09:00", "a in 2026-04-06T09:00"),
        ("Name,arrival_date,nights\na,2026-04-06,2", "duration a in 2d"),
        ("Name,Start Date,Days to Complete\na,2026-04-06,2", "duration a in 2d"),
        ("Name,Date,Hours Worked\na,2026-04-06,1.5", "duration a in 1h30min"),
        ("Name,Date,Time Spent\na,2026-04-06,1:30", "duration a in 1h30min"),
        ("Name,Start,Time Spent (min)\na,2026-04-06 09:00,5", "duration a in 5min"),
        ("Name,start_ts,duration_sec\na,2026-04-06 09:00,5", "a.start in 2026-04-06T09:00"),
        ("Name,Date,start_hour,end_hour\na,2026-04-06,22,6", "a.end in 2026-04-07T06:00"),
        ("Name,Date,Start,End\na,2026-04-06,9a,noon", "a.end in 2026-04-06T12:00"),
        ("Name,Date,Start,End\na,2026-04-06,6p,midnight", "a.end in 2026-04-07T00:00"),
        ("Name,Date,Start\na,2026-04-06,9:00\nb,,10:00", "b.start in 2026-04-06T10:00"),
        ("Name,Start,End\na,Q1 2026,2026-Q4", "a.end in 2027-01-01T00:00"),
        ("Name,Start,End\na,2026-01,2026-03", "a.end in 2026-04-01T00:00"),
        ("Name,Start,End\na,W3,W4", "a.start in 14d"),
    ],
)
def test_the_habits_of_time_sheets_bookings_and_road_maps(text, meant):
    assert meant in facts(read(text + "\n")[0])


def test_a_subjects_clock_times_join_its_days():
    kb, _ = read(
        "visit_id,visit_start_date,visit_start_time,visit_end_date,visit_end_time\n"
        "7,2026-04-06,08:52:00,2026-04-07,08:00:00\n"
    )
    assert kb.solve() == {7: (datetime(2026, 4, 6, 8, 52), datetime(2026, 4, 7, 8))}
