"""iCalendar, both ways."""

from datetime import UTC, datetime
from pathlib import Path

import pytest
from exported_bases import base_of, mangled
from saved_files import facts, in_a_scratch_folder, loaded, notes_on

from reasoner import InvalidInput, KnowledgeBase, ReasonerError, TooLarge, end, limits, load
from reasoner.formats import calendars

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
PARIS = "DTSTART;TZID=Europe/Paris:20260323T090000 / DURATION:PT1H"


def calendar(*events, head=""):
    body = "".join(
        f"BEGIN:VEVENT / UID:u / SUMMARY:x / {event} / END:VEVENT / " for event in events
    )
    return f"BEGIN:VCALENDAR / VERSION:2.0 / {head}{body}END:VCALENDAR / ".replace(" / ", "\r\n")


def starts(text):
    times = loaded(text, "a.ics").solve().values()
    return [f"{(time[0] if isinstance(time, tuple) else time):%m-%d %H:%M}" for time in times]


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (PARIS, ["x.start in 2026-03-23T08:00Z", "x.end in 2026-03-23T09:00Z"]),
        ("DTSTART:20260323T090000", ["x in 2026-03-23T09:00"]),
        (
            "DTSTART;VALUE=DATE:20260323",
            ["x.start in 2026-03-23T00:00", "x.end in 2026-03-24T00:00"],
        ),
        ("DTSTART;TZID=Romance Standard Time:20260723T090000", ["x in 2026-07-23T07:00Z"]),
        (
            "DTSTART;TZID=Europe/Paris:20260329T010000 / DURATION:PT3H",
            ["x.start in 2026-03-29T00:00Z", "x.end in 2026-03-29T03:00Z"],
        ),
        (f"{PARIS} / STATUS:CANCELLED", []),
    ],
)
def test_one_event(event, expected):
    assert facts(loaded(calendar(event), "a.ics")) == expected


def test_a_series_follows_its_clock_and_its_exceptions():
    series = f"{PARIS} / RRULE:FREQ=WEEKLY;COUNT=4 / EXDATE;TZID=Europe/Paris:20260406T090000"
    moved = "RECURRENCE-ID;TZID=Europe/Paris:20260413T090000 / DTSTART:20260920T120000Z"
    extra = " / RDATE:20260101T100000Z"
    assert starts(calendar(series + extra, moved)) == [
        "01-01 10:00",
        "03-23 08:00",
        "03-30 07:00",
        "09-20 12:00",
    ]
    until = f"{PARIS} / RRULE:FREQ=DAILY;UNTIL=20260325T080000Z"
    assert starts(calendar(until)) == ["03-23 08:00", "03-24 08:00", "03-25 08:00"]


@pytest.mark.parametrize("first", [PARIS, "DTSTART;VALUE=DATE:20260323", "DTSTART:20260323T090000"])
def test_an_endless_series_stops_at_a_stated_day(first):
    text = calendar(f"{first} / RRULE:FREQ=MONTHLY")
    assert len(starts(text)) == 13
    assert "read up to 2027-03-24" in notes_on(text, "a.ics")


def test_events_of_one_uid():
    weekly = f"{PARIS} / RRULE:FREQ=WEEKLY;COUNT=2"
    assert len(starts(calendar(weekly, "DTSTART:20260501T100000Z"))) == 3
    assert starts(calendar(weekly, "DTSTART:20260501T100000Z / SEQUENCE:1")) == ["05-01 10:00"]


def test_whole_days_take_the_zone_of_the_calendar():
    day = "DTSTART;VALUE=DATE:20260401"
    assert starts(calendar(PARIS, day))[1] == "03-31 22:00"
    assert starts(calendar(PARIS, day, head="X-WR-TIMEZONE:Asia/Tokyo / "))[1] == "03-31 15:00"
    assert "in Europe/Paris" in notes_on(calendar(PARIS, day), "a.ics")


def test_each_file_has_its_own_zones():
    for offset, expected in (("+0100", "03-23 08:00"), ("+0500", "03-23 04:00")):
        zone = (
            "BEGIN:VTIMEZONE / TZID:Office / BEGIN:STANDARD / DTSTART:19700101T000000 / "
            f"TZOFFSETFROM:{offset} / TZOFFSETTO:{offset} / END:STANDARD / END:VTIMEZONE / "
        )
        assert starts(calendar("DTSTART;TZID=Office:20260323T090000", head=zone)) == [expected]


def test_text_in_any_form():
    text = calendar(f"{PARIS} / LOCATION:Caf\xe9\\, 2nd floor")
    folded = text.encode().replace(b"\xc3\xa9", b"\xc3\r\n \xa9")
    lower = text.replace("DTSTART;TZID", "dtstart;tzid").replace("BEGIN:VEVENT", "begin:vevent")
    padded = text.replace("\r\n", "  \r\n").encode()
    for data in (
        folded,
        padded,
        text.encode("utf-16"),
        text.encode("cp1252"),
        b"\n\n" + lower.encode(),
    ):
        Path("a.ics").write_bytes(data)
        assert load("a.ics").properties("x") == {"location": "Caf\xe9, 2nd floor", "busy": True}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (calendar("DTSTART;TZID=Nowhere:20260323T090000"), ":3: the time zone 'Nowhere'"),
        (calendar(PARIS, "LOCATION:here"), ":9: an event needs one DTSTART"),
        (calendar("DTSTART:20260323T090000Z / DTEND:soon"), ":3: cannot read DTEND"),
        (calendar(f"{PARIS} / RRULE:FREQ=DAILY;INTERVAL=0"), ":3: the rule"),
        (calendar(PARIS)[:-20], ": each BEGIN:VEVENT needs its END"),
        ("name,start", ": not iCalendar"),
    ],
    ids=range(6),
)
def test_bad_calendars_name_line_and_cause(text, message):
    with pytest.raises(InvalidInput) as caught:
        loaded(text, "a.ics")
    assert str(caught.value).startswith("a.ics" + message)


def test_too_many_occurrences_are_refused_before_one_is_made(monkeypatch):
    monkeypatch.setattr("reasoner.formats.calendars.recurrences.Occurrence", None)
    monkeypatch.setattr(limits, "OCCURRENCES", 5000)
    with pytest.raises(TooLarge, match="5000 occurrences"):
        loaded(calendar(f"{PARIS} / RRULE:FREQ=SECONDLY"), "a.ics")


def test_a_solved_plan_comes_back_from_its_calendar():
    kb, name = KnowledgeBase(), "load; é, END:VEVENT " * 5 + "x"
    kb.window(name, datetime(2026, 4, 3, 9, tzinfo=UTC), None, duration="90min")
    kb.gap(end(name), "bell", min="5min")
    kb.describe("bell", location="hall\nEND:VEVENT")
    kb.save("plan.ics")
    again = load("plan.ics")
    assert again.solve() == kb.solve()
    assert again.properties("bell") == kb.properties("bell") | {"busy": True}
    with pytest.raises(InvalidInput, match="needs dates"):
        loaded("name,start,end / x,1,2").save("plan.ics")


def test_damaged_calendars_give_a_base_or_an_error_of_ours():
    text = calendar(f"{PARIS} / RRULE:FREQ=WEEKLY;COUNT=3", "DTSTART;VALUE=DATE:20260401")
    outcomes = set()
    for seed in range(250):
        try:
            base_of(calendars.read(mangled(text, seed).encode(), "f"))
            outcomes.add("read")
        except ReasonerError as error:
            outcomes.add(error.file)
    assert outcomes == {"read", "f"}
