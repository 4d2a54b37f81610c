"""What calendars mean by RFC 5545, above all across changes of clocks."""

import random
import re
from calendar import monthrange
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from saved_files import in_a_scratch_folder, loaded, notes_on

from reasoner import InvalidInput, KnowledgeBase, load

__all__ = ["in_a_scratch_folder"]
pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
BERLIN, LA = ";TZID=Europe/Berlin:2026", ";TZID=America/Los_Angeles:2026"
DAILY = f"DTSTART{BERLIN}0327T090000 / RRULE:FREQ=DAILY;COUNT=4"
SECOND = f"RECURRENCE-ID{BERLIN}0328T090000"
DAYS = ["MO", "TU", "WE", "TH", "FR", "SA", "SU"]


def calendar(*events, head=""):
    body = "".join(f"BEGIN:VEVENT / UID:u / SUMMARY:x / {e} / END:VEVENT / " for e in events)
    return f"BEGIN:VCALENDAR / {head}{body}END:VCALENDAR / ".replace(" / ", "\r\n")


def central_zone(name, last=""):
    return (
        f"BEGIN:VTIMEZONE / TZID:{name} / BEGIN:STANDARD / DTSTART:20001029T030000 / "
        f"TZOFFSETFROM:+0200 / TZOFFSETTO:+0100 / RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=10{last} / "
        "END:STANDARD / BEGIN:DAYLIGHT / DTSTART:20000326T020000 / TZOFFSETFROM:+0100 / "
        "TZOFFSETTO:+0200 / RRULE:FREQ=YEARLY;BYDAY=-1SU;BYMONTH=3 / END:DAYLIGHT / "
        "END:VTIMEZONE / "
    )


def spans(text):
    times = loaded(text, "a.ics").solve().values()
    return sorted(found if isinstance(found, tuple) else (found, found) for found in times)


def starts(*events, head=""):
    return ", ".join(f"{first:%m-%d %H:%M}" for first, _ in spans(calendar(*events, head=head)))


def hours(event, head=""):
    return [(b - a) / timedelta(hours=1) for a, b in spans(calendar(event, head=head))]


def test_an_excluded_time_removes_just_one_occurrence():
    event = f"DTSTART{LA}0105T060000 / RRULE:FREQ=HOURLY;INTERVAL=8;COUNT=6 / EXDATE"
    for excluded in (f"{LA}0105T140000", ":20260105T220000Z", ":20260105T140000"):
        expected = "01-05 14:00, 01-06 06:00, 01-06 14:00, 01-06 22:00, 01-07 06:00"
        assert starts(event + excluded) == expected
    assert starts(event + ";VALUE=DATE:20260105") == "01-06 14:00, 01-06 22:00, 01-07 06:00"


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("0327T220000", "DURATION:PT8H", [8, 8, 8]),
        ("0327T220000", f"DTEND{BERLIN}0328T060000", [8, 8, 8]),
        ("0328T220000", f"DTEND{BERLIN}0329T060000", [7, 7, 7]),
        ("0327T220000", "DURATION:PT24H", [24, 24, 24]),
        ("0327T220000", "DURATION:P1D", [24, 23, 24]),
        ("1023T220000", "DURATION:P1DT1H", [25, 26, 25]),
        ("0328T023000", f"DTEND{BERLIN}0328T030000", [0.5, 0.5, 0.5]),
        ("0329T023000", f"DTEND{BERLIN}0329T030000", [0.5, 0.5, 0.5]),
    ],
)
def test_lengths_across_a_change_of_clocks(start, end, expected):
    event = f"DTSTART{BERLIN}{start} / {end} / RRULE:FREQ=DAILY;COUNT=3"
    assert hours(event) == expected
    assert hours(event.replace("Europe/Berlin", "Office"), central_zone("Office")) == expected
    assert hours(event.replace(BERLIN, ":2026"), "X-WR-TIMEZONE:Europe/Berlin / ") == expected


def test_added_periods_have_their_own_lengths():
    added = f"RDATE;VALUE=PERIOD{BERLIN}0328T120000/P1D,20260328T130000/PT24H"
    assert hours(f"DTSTART{BERLIN}0301T090000 / DURATION:PT1H / {added}") == [1, 23, 24]


@pytest.mark.parametrize("zone", [BERLIN, LA, ":2026"])
@pytest.mark.parametrize(
    ("until", "count"), [("20260603", 3), ("20260603T090000", 3), ("20260603T085959", 2)]
)
def test_until_is_on_the_clock_of_the_event(zone, until, count):
    assert len(hours(f"DTSTART{zone}0601T090000 / RRULE:FREQ=DAILY;UNTIL={until}")) == count


def test_a_rule_that_ends_before_it_starts_gives_nothing():
    text = calendar("DTSTART;VALUE=DATE:20260601 / RRULE:FREQ=WEEKLY;UNTIL=20260531")
    assert spans(text) == [] and "end before they start" in notes_on(text, "a.ics")


def test_whole_days_until_a_local_midnight_in_utc():
    event = "DTSTART;VALUE=DATE:20260601 / RRULE:FREQ=DAILY;UNTIL=20260602T220000Z"
    assert starts(event, head=central_zone("Office")) == "06-01 00:00, 06-02 00:00, 06-03 00:00"


@pytest.mark.parametrize(
    ("first", "rule", "expected"),
    [
        ("20260601", "MONTHLY;BYDAY=1MO,FR;UNTIL=20260630", "06-01 06-05 06-12 06-19 06-26"),
        ("20261225", "YEARLY;BYDAY=1MO,FR;COUNT=4", "12-25 01-01 01-04 01-08"),
        ("20260603", "WEEKLY;BYDAY=MO,WE,FR;BYSETPOS=2;COUNT=3", "06-03 06-10 06-17"),
        ("20260602", "WEEKLY;BYDAY=FR;COUNT=2", "06-02 06-05"),
        ("20260601", "WEEKLY;BYDAY=MO, TU;COUNT=-1;UNTIL=20260608;", "06-01 06-02 06-08"),
        ("19970512", "YEARLY;BYWEEKNO=20;COUNT=3", "05-12 05-11 05-17"),
        # The examples of the RFC
        ("19970805", "WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=MO", "08-05 08-10 08-19 08-24"),
        ("19970805", "WEEKLY;INTERVAL=2;COUNT=4;BYDAY=TU,SU;WKST=SU", "08-05 08-17 08-19 08-31"),
        ("20070115", "MONTHLY;BYMONTHDAY=15,30;COUNT=5", "01-15 01-30 02-15 03-15 03-30"),
        ("19970904", "MONTHLY;COUNT=3;BYDAY=TU,WE,TH;BYSETPOS=3", "09-04 10-07 11-06"),
        ("19970519", "YEARLY;BYDAY=20MO;COUNT=3", "05-19 05-18 05-17"),
    ],
)
def test_rules(first, rule, expected):
    assert starts(f"DTSTART:{first}T090000 / RRULE:FREQ={rule}").replace(" 09:00", "") == (
        expected.replace(" ", ", ")
    )


def test_busy_and_free():
    periods = (
        "BEGIN:VFREEBUSY / FREEBUSY:20260601T090000Z/PT1H,20260601T120000Z/20260601T140000Z / "
        "FREEBUSY;FBTYPE=FREE:20260601T150000Z/PT1H / END:VFREEBUSY / "
    )
    text = calendar("DTSTART:20260602T090000Z / TRANSP:TRANSPARENT", head=periods)
    assert [(a.hour, b.hour) for a, b in spans(text)] == [(9, 10), (12, 14), (9, 9)]
    assert "free periods are not read: 1" in notes_on(text, "a.ics")
    kb = loaded(text, "a.ics")
    kb.save("b.ics")
    for base in (kb, load("b.ics")):
        assert [base.properties(n)["busy"] for n in (("busy", 1), ("busy", 2), "x")] == [1, 1, 0]


def test_a_message_that_cancels():
    cancel = "METHOD:CANCEL / "
    assert spans(calendar(DAILY, head=cancel)) == []
    assert "cancelled are not read: 1" in notes_on(calendar(DAILY, head=cancel), "a.ics")
    assert spans(calendar(DAILY) + calendar("SEQUENCE:0", head=cancel)) == []
    assert [a.day for a, _ in spans(calendar(DAILY) + calendar(SECOND, head=cancel))] == [
        27,
        29,
        30,
    ]
    assert len(spans(calendar(DAILY, head=cancel) + calendar(f"{DAILY} / SEQUENCE:1"))) == 4


def test_the_last_version_of_an_exception_counts():
    old = f"{SECOND} / SEQUENCE:1 / DTSTART:20260328T100000Z"
    new = "RECURRENCE-ID:20260328T080000Z / SEQUENCE:2 / DTSTART:20260328T110000Z"
    for versions in ((old, new), (new, old)):
        assert starts(*versions) == "03-28 11:00"
        assert starts(DAILY, *versions) == "03-27 08:00, 03-28 11:00, 03-29 07:00, 03-30 07:00"


def test_an_exception_for_all_later_occurrences():
    onwards = SECOND.replace(";", ";RANGE=ThisAndFuture;")
    moved = f"{onwards} / DTSTART:20260328T100000Z / DURATION:PT2H"
    assert starts(DAILY, moved) == "03-27 08:00, 03-28 10:00, 03-29 09:00, 03-30 09:00"
    assert [(b - a).seconds for a, b in spans(calendar(DAILY, moved))] == [0, 7200, 7200, 7200]
    assert starts(DAILY, f"{onwards} / STATUS:CANCELLED") == "03-27 08:00"


def test_loose_forms():
    assert starts("DTSTART:20260601T090000 / RRULE: / EXDATE:") == "06-01 09:00"
    assert hours(f"DTSTART;VALUE=DATE{BERLIN}0601") == [24]
    assert starts(f"DTSTART;VALUE=DATE{BERLIN}0601") == "05-31 22:00"
    assert starts("DTSTART;TZID=UTC+01:20260601T090000") == "06-01 08:00"
    assert starts('DTSTART;TZID="GMT-03:30":20260601T090000') == "06-01 12:30"
    assert starts("DTSTART;TZID= 1:20260601T090000", head=central_zone(" 1")) == "06-01 07:00"
    assert hours("DTSTART:20260601 / DTEND:20260601 / ORGANIZER;CN=Someone") == [24]


def test_the_zones_of_a_file():
    assert starts("DTSTART;TZID=EST:20260701T090000", head=central_zone("EST")) == "07-01 07:00"
    ending = central_zone("Office", ";UNTIL=20261025T010000Z")
    assert starts("DTSTART;TZID=Office:20261201T090000", head=ending) == "12-01 08:00"


@pytest.mark.parametrize("rule", ["", " / RRULE:FREQ=DAILY;COUNT=2"])
def test_an_end_before_the_start_is_a_conflict(rule):
    text = calendar(f"DTSTART{BERLIN}0601T100000 / DTEND{BERLIN}0601T090000{rule}")
    assert not loaded(text, "a.ics").is_consistent()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("RRULE:FREQ=WEEKLY;UNTL=20270101", ":2: the rule .*UNTL"),
        ("RRULE:RSCALE=HEBREW;FREQ=YEARLY", ":2: the rule .*RSCALE"),
        ("RECURRENCE-ID;RANGE=THISANDPRIOR:20260601", ":2: the only RANGE"),
        ("DURATION:soon", ":2: cannot read DURATION"),
        ("EXDATE 20260601", ":6: expected NAME:value"),
        ("END:VTODO", ":6: its BEGIN and END"),
    ],
)
def test_refusals(line, message):
    with pytest.raises(InvalidInput) as caught:
        loaded(calendar(f"DTSTART:20260601T090000 / {line}"), "a.ics")
    assert re.search(message, str(caught.value))


def written(duration, **properties):
    kb = KnowledgeBase()
    kb.window("talk", datetime(2026, 4, 3, 9), None, duration=duration)
    kb.describe("talk", **properties)
    kb.save("plan.ics")
    return re.findall("UID:(.*)", Path("plan.ics").read_text(encoding="utf-8"))


def test_plans_that_differ_share_no_uid():
    one = written("1h", location="hall")
    assert one == written("1h", location="hall")
    assert len({*one, *written("2h", location="hall"), *written("1h", location="yard")}) == 3


@pytest.mark.parametrize("text", [r"C:\new\Notes", r"\\host\n, a\;b", "a%2Cb\nc\\", "é\\N" * 60])
def test_text_comes_back(text):
    written("1h", location=text)
    assert load("plan.ics").properties("talk")["location"] == text


def is_in_rule(day, first, frequency, interval, weekdays):
    """Asks of each day whether the rule has it, where the product steps from one to the next."""
    if frequency == "DAILY":
        steps = (day - first).days
    elif frequency == "WEEKLY":
        steps = (day.toordinal() - 1) // 7 - (first.toordinal() - 1) // 7
    else:
        steps = (day.year - first.year) * 12 + day.month - first.month
    left = monthrange(day.year, day.month)[1] - day.day
    places = "", (day.day + 6) // 7, -(left // 7 + 1)
    return steps % interval == 0 and any(f"{n}{DAYS[day.weekday()]}" in weekdays for n in places)


@pytest.mark.parametrize("seed", range(80))
def test_series_agree_with_a_walk_through_the_days(seed):
    rng = random.Random(seed)
    name = rng.choice(["Europe/Berlin", "Office", "America/Los_Angeles", "Australia/Lord_Howe"])
    zone = ZoneInfo(name.replace("Office", "Europe/Berlin"))
    first = date(2026, rng.choice([3, 10]), 1) - timedelta(rng.randrange(5))
    clock = time(rng.choice([0, 1, 2, 2, 3, 22]), rng.choice([0, 30]))
    frequency, interval = rng.choice(["DAILY", "WEEKLY", "MONTHLY"]), rng.choice([1, 1, 2, 3])
    numbers = ["", "1", "2", "-1"] if frequency == "MONTHLY" else [""]
    weekdays = [rng.choice(numbers) + day for day in ["SU", *rng.sample(DAYS[:6], 2)]]
    days = [first + timedelta(n) for n in range(45)]
    walls = [
        datetime.combine(day, clock)
        for day in days
        if day == first or is_in_rule(day, first, frequency, interval, weekdays)
    ]

    def utc(wall):
        return (wall - zone.utcoffset(wall)).replace(tzinfo=UTC)

    def stamp(wall):
        return f"{wall:%Y%m%dT%H%M%S}"

    endings = stamp(walls[-1]), stamp(utc(walls[-1])) + "Z", f"{days[-1]:%Y%m%d}"
    ending = rng.choice([f"COUNT={len(walls)}", *(f"UNTIL={until}" for until in endings)])
    gone, whole, exact = rng.choice(walls), rng.randrange(2), rng.choice([1, 8, 24])
    excluded = rng.choice([f";TZID={name}:{stamp(gone)}", f":{stamp(utc(gone))}Z"])
    event = (
        f"DTSTART;TZID={name}:{stamp(walls[0])} / DURATION:P{whole}DT{exact}H / EXDATE{excluded} / "
        f"RRULE:FREQ={frequency};INTERVAL={interval};BYDAY={','.join(weekdays)};{ending}"
    )
    assert spans(calendar(event, head=central_zone("Office"))) == [
        (utc(wall), utc(wall + timedelta(whole)) + timedelta(hours=exact))
        for wall in walls
        if wall != gone
    ]
