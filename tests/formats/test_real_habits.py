"""Tables in other languages, from templates, and with the slips and shortcuts of their makers."""

import warnings
from datetime import UTC, date, datetime, time, timedelta

import openpyxl
import pytest
from saved_files import in_a_scratch_folder
from test_real_headings import april, read, span

from reasoner import InvalidInput, end, load, start

__all__ = ["in_a_scratch_folder"]


def read_book(*sheets, **options):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        for row in rows:
            sheet.append(row)
    book.save("a.xlsx")
    with warnings.catch_warnings(record=True, action="always") as notes:
        return load("a.xlsx", **options), "\n".join(str(note.message) for note in notes)


def day(number, month=4):
    return date(2026, month, number)


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("06 April 2026 5:00 CH", april(6, 17)),
        ("lun. 6 avril 2026", april(6)),
        ("6 de abril de 2026 5:00 p. m.", april(6, 17)),
        ("06/abr/26 11:30 PM", april(6, 23, 30)),
        ("Mo 06.04.26", april(6)),
        ("mar 07/04/26", april(7)),
        ("Mar 7 2026", datetime(2026, 3, 7)),
        ("2026年4月6日 下午 5:00", april(6, 17)),
        ("2026. 4. 6. (월)", april(6)),
        ("Monday 6 April2026", april(6)),
        ("6 avril 2026 9h30", april(6, 9, 30)),
        ("2026-04-06 09:00 CEST", datetime(2026, 4, 6, 7, tzinfo=UTC)),
        ("Mon Apr 06 2026 09:00:00 GMT+0200 (Summer Time)", datetime(2026, 4, 6, 7, tzinfo=UTC)),
        ("16-04-2026:11.02", april(16, 11, 2)),
        ("46118", april(6)),
    ],
)
def test_spellings_of_a_date(cell, meant):
    kb, _ = read(f"task,start date / x,{cell}")
    assert kb.when(start("x")).lower == meant


def test_a_list_in_another_language_with_no_accents():
    kb, _ = read(
        "Jalon;Tache;Phase;Duree (jours);Dependance / J1;dig;one;2; / J2;pour;one;1;J1"
        " / J3;roof;two;1;J1 & J2"
    )
    assert kb.distance(start("dig"), end("roof")).lower == timedelta(days=4)


def test_units_and_links_in_another_language():
    kb, _ = read(
        "Id;Nombre de tarea;Duración;Predecesoras / 1;a;4 días?; / 2;b;1,5 días;1CC+1 día"
        " / 3;c;2-3 días;Task 2"
    )
    assert kb.distance(start("a"), end("c")).lower == timedelta(days=4.5)


def test_an_export_of_jira_in_spanish():
    kb, _ = read(
        "Resumen,Clave de incidencia,Creada,Enlace de incidencia saliente (Blocks)"
        " / a,K-1,06/abr/26 9:00 AM,K-2 / b,K-2,06/abr/26 8:00 AM,"
    )
    assert kb.must("a", "before|meets", "b") and kb.when(start("a")).lower == april(6, 9)


@pytest.mark.parametrize(
    "table",
    [
        "START_DATE,END_DATE,START,STOP,id / 2026-04-06 09:00,2026-04-06 10:00,Bern,Chur,x",
        "id,From,To,Departure,Arrival / x,Bern,Chur,2026-04-06 09:00,2026-04-06 10:00",
        "id,Start,End,Actual Start,Actual End / x,2026-04-06 09:00,2026-04-06 10:00,"
        "2026-04-07 09:00,2026-04-07 10:00",
        "id,Planned Start,Planned End,Actual Start,Actual End / x,2026-04-06 09:00,"
        "2026-04-06 10:00,2026-04-07 09:00, / y,2026-04-08 09:00,2026-04-08 10:00,,",
        "id,Date,Time / x,2026-04-06,9:00-10:00",
        "id,Timeline / x,2026-04-06 09:00 → 2026-04-06 10:00",
        "Project Name,Roof,Start Date,2026-04-01 / id,start,end,note"
        " / x,2026-04-06 09:00,2026-04-06 10:00,",
        'id,"Start\nDate","End\nDate" / x,2026-04-06 09:00,2026-04-06 10:00',
        "id,Date,Start,End / x,2026-04-06,9.00,10.00",
        "Tarea,Fecha,Inicio,Fin / x,2026-04-06,9:00,10:00",
    ],
)
def test_the_columns_that_time_a_row(table):
    assert span(read(table)[0], "x") == (april(6, 9), april(6, 10))


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ("task,start,Day / x,{}/2026,Monday", "weekdays"),
        ("task,start,booked / x,{}/2026,{late}/2026", "another column"),
        ("task,start,end / x,{}/2026,{may}/2026", "end before it starts"),
        ("task,start,end,duration / x,{}/2026,{next}/2026,1d", "durations"),
        ("task,start / x,{}/2026 / y,{next}/2026 / z,{second}/2026", "closer together"),
    ],
)
@pytest.mark.parametrize("order", ["{0}/{1}", "{1}/{0}"])
def test_other_evidence_of_the_order_of_dates(table, reason, order):
    days = {"late": (30, 3), "may": (2, 5), "next": (7, 4), "second": (2, 4)}
    kb, notes = read(
        table.format(order.format(6, 4), **{key: order.format(*d) for key, d in days.items()})
    )
    assert kb.when(start("x")).lower == april(6)
    assert reason in notes and "if not, use --date-order" in notes


def test_the_firsts_of_months_are_not_taken_for_a_run_of_days():
    with pytest.raises(InvalidInput, match="--date-order"):
        read("task,start / x,01/04/2026 / y,01/05/2026 / z,01/06/2026")


def test_dates_that_a_spreadsheet_has_turned_around():
    rows = [["Task", "Start", "End"], ["x", day(4, 6), "15/04/2026"], ["y", day(4, 9), day(5, 2)]]
    kb, notes = read_book(rows)
    assert span(kb, "y") == (april(9), datetime(2026, 5, 2)) and "swapped back" in notes
    assert not read_book(rows, date_order="dmy")[0].is_consistent()


def test_dates_with_no_year_name_the_option_that_gives_it():
    table = "date,time,task / 12/30,.5 hours,x / 1/2,2 hours,y"
    with pytest.raises(InvalidInput, match=r'no year.*--columns "time=date \(2026\)"'):
        read(table)
    kb, _ = read(table, columns={"time": "date (2025)"})
    assert kb.when(start("y")).lower == datetime(2026, 1, 2)
    assert kb.distance(start("x"), end("x")).upper == timedelta(minutes=30)
    assert span(read("task,start,end / x,6-Apr,8 Apr 2026")[0], "x") == (april(6), april(8))


def test_months_and_numbered_weeks_count_whole():
    kb, _ = read("task,start,end / x,April 2026,Dec 2026")
    assert span(kb, "x") == (april(1), datetime(2027, 1, 1))
    kb, _ = read("task,start,end / x,Week 2,Week 3")
    assert span(kb, "x") == (timedelta(weeks=1), timedelta(weeks=3))


@pytest.mark.parametrize(("cell", "era"), [("1403/02/05", "Persian"), ("25/04/2569", "Buddhist")])
def test_a_year_of_another_era_is_noted(cell, era):
    assert era in read(f"task,start / x,{cell}")[1]


def test_a_bare_duration_beside_days_is_in_days():
    table = "task,start,duration / x,2026-04-06,4"
    kb, notes = read(table)
    assert span(kb, "x") == (april(6), april(10)) and "taken to be days" in notes
    assert span(read(table, columns={"duration": "duration (hours)"})[0], "x")[1] == april(6, 4)


@pytest.mark.parametrize("duration", ["0:45:57", "0:45:59"])
def test_a_tracker_may_be_a_second_off(duration):
    kb, _ = read(f"task,start,end,duration / x,2026-04-06 9:00:02,2026-04-06 9:46:00,{duration}")
    assert kb.is_consistent()


@pytest.mark.parametrize("unit", ["", "h"])
def test_durations_that_measure_something_else_yield_to_the_dates(unit):
    rows = (f"t{n},2026-04-06,2026-04-2{n},{n + 2}{unit}" for n in range(3))
    kb, notes = read("task,start,end,duration / " + " / ".join(rows))
    assert span(kb, "t1") == (april(6), april(21)) and "duration=" in notes


def test_a_loose_duration_leaves_the_others_to_show_that_end_days_count():
    kb, notes = read(
        "task,start,end,duration / x,2026-04-01,2026-04-30,1 month / y,2026-04-06,2026-04-08,3d"
    )
    assert span(kb, "x") == (april(1), datetime(2026, 5, 1)) and "'1 month'" in notes


def test_a_task_may_start_on_the_last_day_of_its_predecessor():
    table = "task,start,end,after / x,2026-04-06,2026-04-06, / y,2026-04-06,2026-04-07,x"
    kb, notes = read(table)
    assert span(kb, "y") == (april(6), april(8)) and "shares that day" in notes
    assert not read(table, end_dates="inclusive")[0].is_consistent()
    assert not read(table.replace("y,2026-04-06", "y,2026-04-05"))[0].is_consistent()


def test_dependencies_in_prose_are_a_property_beside_dates():
    kb, notes = read("task,start,dependencies / x,2026-04-06,a permit / y,2026-04-07,dry weather")
    assert kb.properties("x") == {"dependencies": "a permit"} and "name no task" in notes


def test_a_roster_has_a_row_for_each_shift():
    kb, notes = read("Who,2026-04-06,2026-04-07,2026-04-08 / x,1:00-5:00 PM,off,22:00 - 6:00")
    assert span(kb, ("x", 1)) == (april(6, 13), april(6, 17))
    assert span(kb, ("x", 2)) == (april(8, 22), april(9, 6))
    assert "no shifts: 'off'" in notes


def test_a_range_beside_other_times_stays_a_property():
    kb, _ = read("event,timestamp,open / x,2026-04-06 11:00,9:00-17:00")
    assert kb.when("x").lower == april(6, 11) and kb.properties("x") == {"open": "9:00-17:00"}


def test_a_time_past_24_is_on_the_next_day():
    kb, _ = read("task,date,start,end / x,2026-04-06,23:00,25:30 / y,2026-04-06,9:00,10:00")
    assert span(kb, "x") == (april(6, 23), april(7, 1, 30))


def test_a_time_sheet_with_no_am_or_pm():
    kb, notes = read(
        "task,date,start,end / x,2026-04-06,9:00,5:00 / y,2026-04-07,8:30,12:30"
        " / z,2026-04-07,1:00,4:00 / w,2026-04-08,12:00,3:00"
    )
    hours = [[time.hour for time in span(kb, name)] for name in "xyzw"]
    assert hours == [[9, 17], [8, 12], [13, 16], [12, 15]] and "no AM or PM" in notes


def test_a_date_beside_a_bare_duration_is_not_dropped_in_silence():
    assert '"duration=duration (hours)"' in read("date,duration,task / 2026-04-06,2,x")[1]


def test_a_stamp_of_completion_alone_makes_points():
    kb, _ = read("Activity,Complete Timestamp / x,2026/04/06 09:00:00.000")
    assert kb.when("x").lower == april(6, 9)


def test_slips_in_a_good_table():
    good = "start,task / " + "".join(f"2026-04-0{n},t{n} / " for n in range(1, 7))
    kb, notes = read(good + "2026-04-07,dig, then pour / 2026-04-08, / on hold,late")
    assert kb.when(start("dig, then pour")).lower == april(7)
    assert kb.when(start("line 9")).lower == april(8)
    assert "give no time: 'on hold'" in notes and "late" in kb
    with pytest.raises(InvalidInput, match=r"a.csv:8: .*correct or empty the cell.*start="):
        read(good + "07-04-20266,x")


def test_a_template_behind_a_sheet_that_times_nothing():
    kb, notes = read_book(
        [["Name", "Hours"], ["crane", 8]],
        [
            ["WBS", "Task", "Start", "End", "Days", "Share"],
            [None, None, "Groundwork"],
            [1, "x", day(6), day(8), "=D3-C3", "#DIV/0!"],
            [2, None, time(), time()],
            [None, "Insert new rows ABOVE this one"],
        ],
    )
    assert list(kb.variables) == ["x"] and span(kb, "x") == (april(6), april(8))
    assert "cells with no value are empty" in notes


def test_a_start_with_no_value_is_refused():
    with pytest.raises(InvalidInput, match=r"a.xlsx:3: the cell B3 .*--columns start="):
        read_book([["Task", "Start"], ["x", day(6)], ["y", "#REF!"]])


def test_a_table_with_no_header_and_several_dates():
    row = "7,2026-04-06,2026-04-06 00:00:00,2026-04-08"
    assert span(read(f"{row} / {row}")[0], 1) == (april(6), april(8))
    with pytest.raises(InvalidInput, match='--columns "start=column 2,end=column 5"'):
        read(f"{row},2026-04-09 / {row},2026-04-09")
