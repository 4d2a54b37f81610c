"""Workbooks, both ways."""

import io
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from exported_bases import base_of, lines, mangled, properties, random_base
from saved_files import facts, in_a_scratch_folder, noted

from reasoner import InvalidInput, ReasonerError, TooLarge, limits, load
from reasoner.formats import workbook

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
SHEET = "xl/worksheets/sheet1.xml"


def book(merge=None, **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if merge:
            sheet.merge_cells(merge)
    made.save("a.xlsx")
    return "a.xlsx"


def changed(data, member, change):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, change(text) if name == member else text)
    return stream.getvalue()


def patch(old, new):
    data = Path("a.xlsx").read_bytes()
    assert old.encode() in zipfile.ZipFile(io.BytesIO(data)).read(SHEET)
    Path("a.xlsx").write_bytes(changed(data, SHEET, lambda text: text.replace(old, new)))


@pytest.mark.parametrize("clock", ["numbers", "aware"])
def test_everything_comes_back_and_no_cell_is_a_formula(clock):
    for seed in range(12):
        kb = random_base(seed, clock)
        data = workbook.write(kb)
        twin = base_of(workbook.read(data, "f"))
        assert (lines(twin), properties(twin)) == (lines(kb), properties(kb))
        assert b"<f" not in zipfile.ZipFile(io.BytesIO(data)).read(SHEET)
    data = workbook.write_cells([["name"], ["=1+1"]])
    assert openpyxl.load_workbook(io.BytesIO(data)).active["A2"].data_type == "s"


def test_cells_keep_their_types():
    rows = [
        ["Week 14"],
        [],
        [None, "Task Name", "Date", "Start", "Duration", "Cost"],
        [None, "talk", date(2026, 4, 3), time(9, 30), timedelta(hours=26), 0.1 + 0.2],
        [None, 7, None, datetime(2026, 4, 3, 8), time(0, 45), True],
    ]
    kb = load(book(Plan=rows))
    assert facts(kb) == [
        "talk.start in 2026-04-03T09:30",
        "duration talk in 1d2h",
        "7.start in 2026-04-03T08:00",
        "duration 7 in 45min",
    ]
    assert kb.facts[0].source == "a.xlsx:4"
    assert kb.properties("talk") == {"Date": "2026-04-03", "Cost": 0.3}
    kb = load(book(Facts=[["a", "relation", "b"], ["war", "during", date(2026, 4, 3)]]))
    assert facts(kb) == ["war during period(2026-04-03)"]


def test_sheets():
    path = book(
        Cover=[["Our plan"]], May=[["name", "start"], ["x", 1]], June=[["name", "end"], ["y", 2]]
    )
    kb, notes = noted(lambda: load(path))
    assert list(kb.variables) == ["x"] and "'May' is read, and not 'Cover', 'June'" in notes
    for sheet in ("june", 3, "3"):
        assert list(load(path, sheet=sheet).variables) == ["y"]
    with pytest.raises(InvalidInput, match="no sheet 'Jun'; did you mean 'June'"):
        load(path, sheet="Jun")
    with pytest.raises(InvalidInput, match="no header"):
        load(path, sheet="Cover")


def test_a_merged_cell_belongs_to_each_of_its_rows():
    rows = [["task", "duration", "resource"], ["a", 1, "Ann"], ["b", 1]]
    assert facts(load(book("C2:C3", Plan=rows)))[-1] == "Ann: exclusive a, b"


def test_formulas_give_their_saved_values_or_an_error():
    path = book(Plan=[["name", "start", "end"], ["x", 1, "=B2+1"]])
    with pytest.raises(InvalidInput, match=r"a\.xlsx:2: the formula in C2 has never been worked"):
        load(path)
    patch("</f><v />" if not openpyxl.LXML else "</f><v></v>", "</f><v>2</v>")
    assert facts(load(path)) == ["x.start in 1", "x.end in 2"]
    with pytest.raises(InvalidInput, match="A2 holds the error '#REF!'"):
        load(book(Plan=[["name", "start"], ["#REF!", 1]]))


def test_a_workbook_past_the_limits_is_refused(monkeypatch):
    path = book(Plan=[["name", "start"], ["x", 1]])
    with monkeypatch.context() as patched:
        patched.setattr(limits, "WORKBOOK_BYTES", 1000)
        patched.setattr(openpyxl, "load_workbook", None)  # it must not come to that
        with pytest.raises(TooLarge, match="unpack"):
            load(path)
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 10_000)
    patch('r="B2"', 'r="XFD2"')
    with pytest.raises(TooLarge, match="cells"):
        load(path)


def test_damaged_workbooks_give_a_base_or_an_error_of_ours():
    data = Path(book(Plan=[["task", "duration", "after"], ["a", 1], ["b", 2, "a"]])).read_bytes()
    outcomes = set()
    for seed in range(60):
        member = [SHEET, SHEET, "xl/workbook.xml"][seed % 3]
        damaged = changed(data, member, lambda text, seed=seed: mangled(text, seed))
        try:
            base_of(workbook.read(damaged[: len(damaged) - 40 * (seed == 0)], "f"))
            outcomes.add("read")
        except ReasonerError as error:
            outcomes.add(error.file)
    assert outcomes == {"read", "f"}
