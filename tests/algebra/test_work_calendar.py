"""`WorkCalendar`: its map against a walk by the minute, its text, and its refusals."""

import pickle
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from random import Random

import pytest
from working_minutes import FIRST, random_calendar

from reasoner import InvalidInput, KnowledgeBase, StorageError, WorkCalendar
from reasoner.algebra.values import read_value
from reasoner.algebra.work_calendar import clock_of


@pytest.mark.parametrize("seed", range(25))
def test_the_map_agrees_with_a_walk(seed):
    random = Random(seed)
    calendar, minutes = random_calendar(random)
    clock, zero = clock_of(calendar), read_value(FIRST)[0]
    base, working, count = clock.worked(zero), set(minutes), 0
    for minute in range(minutes[-1]):
        if minute % 30 == 0 or random.random() < 0.01:
            part = Fraction(random.randrange(180), 3)
            assert clock.worked(zero + 60 * minute) == base + 60 * count
            assert clock.worked(zero + 60 * minute + part) == (
                base + 60 * count + part * (minute in working)
            )
            if count:
                assert clock.moment(base + 60 * count, True) == zero + 60 * minutes[count - 1] + 60
            assert clock.moment(base + 60 * count + part, False) == (
                zero + 60 * minutes[count] + part
            )
        count += minute in working
    assert WorkCalendar(str(calendar)) == calendar == pickle.loads(pickle.dumps(calendar))
    assert clock_of(WorkCalendar(str(calendar))).worked(zero + 10**7) == clock.worked(zero + 10**7)


@pytest.mark.parametrize(
    ("calendar", "text"),
    [
        (WorkCalendar(), "Mon-Fri 08:00-12:00, 13:00-17:00"),
        (WorkCalendar("sunday - thursday 9am-5:30pm"), "Mon-Thu, Sun 09:00-17:30"),
        (WorkCalendar("Mon-Sun", "00:00-24:00"), "Mon-Sun 00:00-24:00"),
        (
            WorkCalendar([0, "Wed"], [(time(22), time(2)), "03:00-06:00"]),
            "Mon, Wed 22:00-02:00, 03:00-06:00",
        ),
        (WorkCalendar(hours={"Mon-Thu": "08:00-16:00"}), "Mon-Thu 08:00-16:00"),
        (
            WorkCalendar("Fri-Sat", {"Sat": "09:00-13:00"}),
            "Fri 08:00-12:00, 13:00-17:00; Sat 09:00-13:00",
        ),
        (
            WorkCalendar(
                "Mon-Fri 09:00-17:00",
                holidays=[(date(2026, 12, 24), "2026-12-28")],
                exceptions={date(2026, 12, 24): "09:00-12:00"},
                hours_per_day=7.5,
                hours_per_week=timedelta(hours=35),
                zone="Europe/Paris",
            ),
            "Mon-Fri 09:00-17:00; 2026-12-24 09:00-12:00; holidays 2026-12-25, 2026-12-28; "
            "day 7h30min; week 35h; zone Europe/Paris",
        ),
    ],
)
def test_the_text_holds_all_of_it(calendar, text):
    assert str(calendar) == text
    assert {WorkCalendar(text), calendar} == {calendar}
    assert (WorkCalendar(text).day, WorkCalendar(text).week) == (calendar.day, calendar.week)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"days": "Mon-Fry"}, "not a weekday"),
        ({"days": ""}, "at least one weekday"),
        ({"days": 7}, "expected weekdays"),
        ({"days": "09:00-17:00"}, "cannot read"),
        ({"days": "Mon 09:00-17:00", "hours": "09:00-12:00"}, "whole calendar"),
        ({"hours": "9-17"}, "not a time of day"),
        ({"hours": "09:00"}, "as working hours"),
        ({"hours": "09:00-25:00"}, "not a time of day"),
        ({"hours": "08:00-12:00, 11:00-17:00"}, "overlap"),
        ({"hours": "13:00-17:00, 08:00-12:00"}, "not in order"),
        ({"hours": {"Sun": "22:00-10:00", "Mon": "09:00-17:00"}}, "night shift of Sun"),
        ({"exceptions": {"2026-04-09": "22:00-09:00"}}, "night shift of 2026-04-09"),
        ({"exceptions": ["2026-04-09"]}, "map dates"),
        ({"holidays": ["2026-02-30"]}, "not a date"),
        ({"holidays": [datetime(2026, 4, 9, 12)]}, "whole day"),
        ({"holidays": ["2026-04-09..2026-04-01"]}, "before they begin"),
        ({"holidays": ["1000-01-01..2026-04-01"]}, "at most"),
        ({"hours_per_day": 25}, "hours of a day"),
        ({"hours_per_week": "5d"}, "hours of a week"),
        ({"zone": "Mars/Olympus"}, "no time zone"),
    ],
)
def test_nonsense_is_refused(arguments, cause):
    with pytest.raises(InvalidInput, match=cause):
        WorkCalendar(**arguments)


def test_holidays_come_from_an_icalendar_file(tmp_path):
    pytest.importorskip("icalendar")
    events = [
        "DTSTART;VALUE=DATE:19700501\nRRULE:FREQ=YEARLY\nEXDATE;VALUE=DATE:20280501",
        "DTSTART;VALUE=DATE:20260406\nDTEND;VALUE=DATE:20260408",
        "DTSTART:20260413T220000Z\nDTEND:20260414T220000Z",
    ]
    body = "".join(f"BEGIN:VEVENT\nSUMMARY:off\n{event}\nEND:VEVENT\n" for event in events)
    (file := tmp_path / "off.ics").write_text(f"BEGIN:VCALENDAR\n{body}END:VCALENDAR\n")
    text = str(WorkCalendar(holidays=file))
    assert "2025-05-01, 2026-04-06..2026-04-07, 2026-04-14, 2026-05-01, 2029-05-01" in text
    assert "2099-05-01" in text
    with pytest.raises(StorageError, match=r"none\.ics"):
        WorkCalendar(holidays=str(tmp_path / "none.ics"))


def test_dates_with_a_zone_are_read_on_its_wall_clock():
    kb = KnowledgeBase(calendar="Mon-Sun 00:00-24:00; zone Europe/Paris")
    for minutes in range(0, 180, 30):  # the clocks go back at 01:00 UTC
        kb.at(minutes, datetime(2026, 10, 25, tzinfo=UTC) + timedelta(minutes=minutes))
    shown = [f"{moment:%H:%M}" for moment in kb.solve().values()]
    assert shown == ["02:00", "02:30", "03:00", "03:00", "03:00", "03:30"]
    with pytest.raises(InvalidInput, match="has no time zone"):
        KnowledgeBase(calendar=WorkCalendar()).at("p", "2026-04-09T08:00Z")
