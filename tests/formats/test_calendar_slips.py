"""Calendars that break the standard in ways that calendar programs accept."""

import warnings
from datetime import UTC, datetime

import pytest

from reasoner import InvalidInput, load


def read(folder, *events):
    body = "".join(f"BEGIN:VEVENT\n{event}\nEND:VEVENT\n" for event in events)
    (folder / "a.ics").write_text(f"BEGIN:VCALENDAR\n{body}END:VCALENDAR\n")
    with warnings.catch_warnings(record=True, action="always") as notes:
        return load(folder / "a.ics"), "\n".join(str(note.message) for note in notes)


@pytest.mark.parametrize(
    ("zone", "winter", "summer"),
    [
        ("(UTC-05:00) Eastern Time (US & Canada)", 17, 16),
        ("(GMT+01.00) Amsterdam / Berlin / Bern", 11, 10),
        ("(UTC) Dublin, Edinburgh, Lisbon, London", 12, 11),
        ("(UTC+08:00) Beijing, Chongqing, Hong Kong, Urumqi", 4, 4),
    ],
)
def test_zones_as_windows_shows_them(tmp_path, zone, winter, summer):
    events = (f'SUMMARY:m{m}\nDTSTART;TZID="{zone}":20260{m}15T120000' for m in (1, 7))
    kb, _ = read(tmp_path, *events)
    assert kb.when("m1").lower == datetime(2026, 1, 15, winter, tzinfo=UTC)
    assert kb.when("m7").lower == datetime(2026, 7, 15, summer, tzinfo=UTC)


@pytest.mark.parametrize("zone", ["(UTC+01:00) Nowhere", "(UTC+05:00) Berlin"])
def test_an_offset_alone_is_no_zone(tmp_path, zone):
    with pytest.raises(InvalidInput, match="neither known nor defined"):
        read(tmp_path, f'DTSTART;TZID="{zone}":20260715T120000')


def test_a_text_may_go_on_without_a_space(tmp_path):
    kb, notes = read(tmp_path, "SUMMARY:x\nDESCRIPTION:Bring\na pen: blue\nDTSTART:20260406T090000")
    assert kb.properties("x")["description"] == "Bring\na pen: blue"
    assert "line 5" in notes


def test_a_damaged_time_below_a_text_is_still_refused(tmp_path):
    with pytest.raises(InvalidInput, match="expected NAME:value"):
        read(tmp_path, "DTSTART:20260406T090000\nSUMMARY:x\nDTEND 20260406T100000")


def test_series_that_share_a_uid_get_a_note(tmp_path):
    series = "UID:1\nSUMMARY:x\nDTSTART:20260406T090000\nRRULE:FREQ=DAILY;COUNT=2"
    kb, notes = read(tmp_path, series, series)
    assert len(kb.variables) == 4
    assert "share a UID" in notes
