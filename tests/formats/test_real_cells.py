"""Cells as real exports and workbooks have them, and the options for what they leave open."""

import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from click.testing import CliRunner
from openpyxl.worksheet._reader import WorkSheetParser
from saved_files import facts, in_a_scratch_folder, loaded, noted, notes_on, saved

import reasoner
from reasoner import (
    InvalidInput,
    KnowledgeBase,
    TooLarge,
    end,
    load,
    start,
)
from reasoner.cli.main import main
from reasoner.formats import sheet_markup
from reasoner.formats.tables import reading, time_cells
from reasoner.interchange import from_arrow, from_pandas

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")


def log(*cells):
    return " / ".join(["name,start", *(f'e{n},"{cell}"' for n, cell in enumerate(cells))])


def first_start(*cells, **options):
    return loaded(log(*cells), **options).when(start("e0")).lower


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        ("07/28/16", "2016-07-28"),
        ("13/04/26 09:00", "2026-04-13 09:00"),
        ("15/Sep/25 6:42 PM", "2025-09-15 18:42"),
        ("15-SEP-69", "1969-09-15"),
        ("5-Sep-68", "2068-09-05"),
        ("Sep 15, 25 6:42 PM", "2025-09-15 18:42"),
        ("1-13-99 9:00", "1999-01-13 09:00"),
        ("99/04/26", "1999-04-26"),
        ("13. 4. 2026 9:00", "2026-04-13 09:00"),
        ("04.04.2026", "2026-04-04"),
        ("Mon Apr  6 09:00:05 2026", "2026-04-06 09:00:05"),
        ("Mon Apr 06 09:00:05 UTC 2026", "2026-04-06 09:00:05Z"),
        ("2026-04-06-09.30.05.250000", "2026-04-06 09:30:05.25"),
        ("06-APR-26 09.30.05 PM", "2026-04-06 21:30:05"),
    ],
)
def test_spellings_of_dates(cell, meant):
    assert first_start(cell) == datetime.fromisoformat(meant)


@pytest.mark.parametrize("cell", ["3 Apr 10:30", "Apr 3 10:30", "Apr 3 10 PM", "31/02/26"])
def test_what_has_no_year_or_is_no_day_is_refused(cell):
    with pytest.raises(InvalidInput, match=":2: column `start`"):
        first_start(cell)


def test_a_century_and_an_order_are_noted():
    assert "years 69 to 99 are 19xx" in notes_on(log("15/Sep/25"))
    assert "day first, as '13/04/26' shows (if that is the year, use --date-order ymd)" in notes_on(
        log("03/04/26", "13/04/26")
    )
    assert "years 69" not in notes_on(log("13/04/2026"))


def test_the_order_of_dates_is_an_option():
    with pytest.raises(InvalidInput, match=r"--date-order .*dmy for 2026-04-03 or mdy for 2026-03"):
        first_start("03.04.2026 09:00")
    assert first_start("03.04.2026 09:00", date_order="dmy") == datetime(2026, 4, 3, 9)
    assert first_start("03.04.2026 09:00", date_order="mdy") == datetime(2026, 3, 4, 9)
    assert first_start("17/06/09", date_order="ymd") == datetime(2017, 6, 9)
    assert first_start("25-Sep-15", date_order="ymd") == datetime(2025, 9, 15)
    assert "against --date-order dmy" in notes_on(log("07/28/16"), date_order="dmy")


def test_a_last_part_that_varies_as_days_do_is_not_taken_for_the_year():
    with pytest.raises(InvalidInput, match="dmy for 2001-04-26 or ymd for 2026-04-01"):
        first_start("26/04/01", "26/04/02")


@pytest.mark.parametrize(("epoch", "zeros"), [("s", ""), ("ms", "000"), ("us", "000000")])
def test_counts_since_1970(epoch, zeros):
    table = f"name,timestamp / a,1775466000{zeros} / midnight,1775433600{zeros}"
    assert f"use --epoch {epoch} " in notes_on(table)
    assert loaded(table).when("a").lower == int(f"1775466000{zeros}")
    kb = loaded(table, epoch=epoch)
    assert kb.when("a").lower == datetime(2026, 4, 6, 9, tzinfo=UTC)
    assert kb.when("midnight").upper == datetime(2026, 4, 6, tzinfo=UTC)


def test_a_count_in_the_wrong_unit_names_the_option():
    with pytest.raises(InvalidInput, match=r":2: .*outside the years 1 to 9999; is --epoch"):
        first_start("1775466000000", epoch="s")


@pytest.mark.parametrize(
    ("spell", "options"),
    [
        (lambda t: f"{t:%d/%m/%y %H:%M}", {}),
        (lambda t: f"{t:%d/%b/%y %I:%M %p}", {}),
        (lambda t: f"{t:%y-%m-%d %H:%M:%S}.250", {"date_order": "ymd"}),
        (lambda t: f"{t.timestamp():.0f}", {"epoch": "s"}),
        (lambda t: f"{t.timestamp():.0f}125.5", {"epoch": "ms"}),
    ],
)
def test_a_long_log_is_read_alike_and_each_day_parsed_once(spell, options, monkeypatch):
    times = (datetime(2026, 4, 12, 22, tzinfo=UTC) + timedelta(minutes=n) for n in range(200))
    table = " / ".join(["name,timestamp", *(f"e{n},{spell(t)}" for n, t in enumerate(times))])
    by_rows = loaded(table, **options).solve(), notes_on(table, **options)
    parsed, parse = [], time_cells.read_value
    monkeypatch.setattr(time_cells, "read_value", lambda cell: parsed.append(cell) or parse(cell))
    monkeypatch.setattr(reading, "FEWEST_FOR_A_BLOCK", 1)
    assert (loaded(table, **options).solve(), notes_on(table, **options)) == by_rows
    assert len(parsed) < 20


@pytest.mark.parametrize("option", ["date_order", "epoch", "end_dates", "open_ends", "relation"])
def test_a_bad_option_is_refused_by_name(option):
    file, frame = saved("a.csv", "name,start\na,1"), pd.DataFrame({"name": ["a"], "start": [1]})
    for read, source in [
        (load, file),
        (reasoner.check_files, file),
        (from_pandas, frame),
        (from_arrow, pa.table({"name": ["a"], "start": [1]})),
    ]:
        with pytest.raises(InvalidInput, match=f"{option}.*'soon'"):
            read(source, **{option: "soon"})


def test_commands_take_the_options():
    saved("a.csv", "name,start,end\na,03.04.2026 09:00,03.04.2026 10:00")
    result = CliRunner().invoke(main, ["times", "a.csv", "--date-order", "mdy"])
    assert "2026-03-04T09:00" in result.stdout


def test_a_time_too_fine_for_a_table_of_times_is_named():
    saved("a.csv", "name,start,end\ndig,2026-04-03 09:00,2026-04-03 10:00:00.123456789")
    result = CliRunner().invoke(main, ["times", "a.csv"])
    assert "`dig.end in 2026-04-03T10:00:00.123456789` (a.csv:2) is finer" in result.stderr


def test_a_date_plus_a_length_since_midnight():
    days, clocks = pd.to_datetime(["2026-04-03", "2026-04-04"]), pd.to_timedelta(["22h", "6h"])
    frame = pd.DataFrame({"name": ["a", "b"], "Start Date": days, "Start Time": clocks})
    for kb in (from_pandas(frame), load(saved("a.csv", frame.to_csv(index=False)))):
        assert kb.when(start("a")).lower == datetime(2026, 4, 3, 22)
        assert kb.when(start("b")).lower == datetime(2026, 4, 4, 6)


def test_a_day_is_never_dropped_beside_a_number():
    with pytest.raises(InvalidInput, match=r":2: .*'930' beside it is not a time of day"):
        loaded("name,start date,start time / a,2026-04-03,930")


def test_midnights_in_a_typed_table_are_days():
    frame = pd.DataFrame({"name": ["a", "b"], "date": pd.to_datetime(["2026-04-03", None])})
    as_text = facts(loaded("name,date / a,2026-04-03 / b,"))
    assert facts(from_pandas(frame)) == facts(from_arrow(pa.table(frame))) == as_text
    assert from_pandas(frame).when("a").upper == datetime(2026, 4, 4)
    frame.loc[1, "date"] = pd.Timestamp("2026-04-03 09:00")
    for kb in (from_pandas(frame), from_arrow(pa.table(frame))):
        assert kb.when("a").upper == datetime(2026, 4, 3)


def book(rows, formats=(), merged=()):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    for place, code in dict(formats).items():
        made.active[place].number_format = code
    for cells in merged:
        made.active.merge_cells(cells)
    made.save("a.xlsx")
    return "a.xlsx"


def patch(member, old, new):
    with zipfile.ZipFile(io.BytesIO(Path("a.xlsx").read_bytes())) as before:
        assert old in before.read(member)
        with zipfile.ZipFile("a.xlsx", "w") as after:
            for name in before.namelist():
                text = before.read(name)
                after.writestr(name, text.replace(old, new) if name == member else text)


def test_the_midnight_that_ends_a_day_in_a_workbook():
    rows = [["name", "date", "start", "end"], ["late", date(2026, 4, 3), time(16), 1]]
    assert load(book(rows, {"D2": "h:mm"})).when(end("late")).lower == datetime(2026, 4, 4)


def test_east_asian_formats_are_dates_and_times():
    book([["name", "start date", "start time"], ["a", 46115, 0.375]], {"B2": "0", "C2": "0%"})
    patch("xl/styles.xml", b'numFmtId="1"', b'numFmtId="31"')
    patch("xl/styles.xml", b'numFmtId="9"', b'numFmtId="32"')
    assert load("a.xlsx").when(start("a")).lower == datetime(2026, 4, 3, 9)


def test_ids_are_as_the_workbook_shows_them():
    rows = [["id", "task", "duration", "predecessors"], [1.1, "a", 1.5], [1.1, "b", 2]]
    rows += [[2.5, "c", 1, 1.1], [3, "d", 1, "1.1"]]
    kb = load(book(rows, dict.fromkeys(["A3", "C2", "D4"], "0.00")))
    assert {"duration a in 1.5", "b.end <= c.start", "a.end <= d.start"} <= set(facts(kb))


def test_an_escaped_line_break():
    assert list(load(book([["name", "start"], ["a_x000D_\nb_x000D_", 1]])).variables) == ["a\nb"]
    kb = KnowledgeBase()
    kb.point("a_x000D_b")
    kb.save("b.xlsx")
    assert list(load("b.xlsx").variables) == ["a_x000D_b"]


@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ([["Task", "Start", "End"], []], ["A1:A2", "B1:B2", "C1:C2"]),
        ([["Task", "Start", "End", "Week"], [None] * 3 + [1]], ["A1:A2", "B1:B2", "C1:C2"]),
        ([["Task", "Planned"], [None, "Start", "End"]], ["A1:A2", "B1:C1"]),
        ([["Task", "Start", "End"], [None, "(day)", "(day)"]], ["A1:A2"]),
    ],
)
def test_merged_headings(header, merged):
    kb, notes = noted(lambda: load(book([*header, ["dig", 1, 3]], merged=merged)))
    assert facts(kb) == ["dig.start in 1", "dig.end in 3"] and "ignored" not in notes
    assert kb.facts[0].source == "a.xlsx:3"


@pytest.mark.parametrize(("last", "count"), [("XFD", 1300), ("ALM", 20_000)])
def test_a_sheet_past_the_limit_is_refused_before_any_cell_is_parsed(last, count, monkeypatch):
    book([["name", "start"]])
    rows = "".join(f'<row r="{n}"><c r="{last}{n}"><v>1</v></c></row>' for n in range(2, count + 2))
    patch("xl/worksheets/sheet1.xml", b"</sheetData>", f"{rows}</sheetData>".encode())
    patch("xl/worksheets/sheet1.xml", b"<dimension ", b"<other ")
    monkeypatch.setattr(WorkSheetParser, "__init__", None)
    with pytest.raises(TooLarge, match="20000000 cells"):
        load("a.xlsx")


@pytest.mark.parametrize("prefix", [b"", b"x:"])
def test_cells_that_name_no_place_are_counted_and_the_rest_is_not_read(prefix, monkeypatch):
    monkeypatch.setattr(reasoner.limits, "WORKBOOK_CELLS", 1000)
    monkeypatch.setattr(sheet_markup, "_CHUNK", 64)
    row = b"<@row>" + b"<@c><@v>1</@v></@c>" * 100 + b"</@row>"
    stream = io.BytesIO((b"<@worksheet><@sheetData>" + row * 100).replace(b"@", prefix))
    with pytest.raises(TooLarge):
        sheet_markup.outline_of(stream)
    assert 0.1 < stream.tell() / len(stream.getvalue()) < 0.11
