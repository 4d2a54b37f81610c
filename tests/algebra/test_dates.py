"""The one reader of dates and durations."""

import random
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from fractions import Fraction
from zoneinfo import ZoneInfo

import pandas as pd
import pytest
from damage import damaged
from hypothesis import given
from written_bases import seeded

from reasoner import InvalidInput, KnowledgeBase
from reasoner.algebra.values import Unit, format_time, parse_value, read_value


@pytest.mark.parametrize(
    ("text", "standard"),
    [
        ("2026-04-03 9:30", "2026-04-03T09:30"),
        ("2026-04-03 09:30 UTC", "2026-04-03T09:30Z"),
        ("2026-04-03 09:30 GMT+2", "2026-04-03T07:30Z"),
        ("2026-04-03 09:30 Europe/Paris", "2026-04-03T07:30Z"),
        ("2026-01-03 09:30 america/argentina/buenos_aires", "2026-01-03T12:30Z"),
        ("2026-10-25T02:30+01:00[Europe/Paris]", "2026-10-25T01:30Z"),
        ("2026-04-03 9:30 PM", "2026-04-03T21:30"),
        ("2026-04-03 12:05 a.m.", "2026-04-03T00:05"),
        ("2026-04-03 12\u202fpm", "2026-04-03T12:00"),
        ("3 April 2026", "2026-04-03T00:00"),
        ("April 3rd, 2026 at 9am", "2026-04-03T09:00"),
        ("Fri, 03 Apr 2026 09:30:15 +0200", "2026-04-03T07:30:15Z"),
        ("03/Apr/2026:09:30:00 -0130", "2026-04-03T11:00Z"),
        ("3-SEPT-2026", "2026-09-03T00:00"),
        ("2026/4/3", "2026-04-03T00:00"),
        ("2026.04.03 09:30:00,25", "2026-04-03T09:30:00.25"),
        ("20260403T0930", "2026-04-03T09:30"),
        ("20260403T093015Z", "2026-04-03T09:30:15Z"),
        ("2026-W14-5", "2026-04-03T00:00"),
        ("2026-04-03T24:00", "2026-04-04T00:00"),
        ("2026-04-03T09:30:00.123456789", "2026-04-03T09:30:00.123456789"),
        ("20260403", "20260403"),
        ("P0Y0M1D", "1d"),
        ("PT0,5S", "0.5s"),
        ("1h 30m", "1h30min"),
        ("2 wks, 1 day and 3 hrs", "15d3h"),
        ("11/2026", "11/2026"),
    ],
)
def test_spellings(text, standard):
    assert format_time(text) == standard


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2026-04-03 09:30 CST", "CST can stand for several"),
        ("2026-03-29 02:30 Europe/Paris", "skip this time"),
        ("2026-10-25 02:30 Europe/Paris", "show this time twice"),
        ("2026-04-03T09:30+05:00[Europe/Paris]", "another offset"),
        ("2026-04-03 09:30 Mars/Olympus", "no time zone is named"),
        ("2026-04-03T09:30+02:75", "minutes below 60"),
        ("2026-04-03T09:30+24:00", "hours below 24"),
        ("2026-04-03 13:30 PM", "1..12"),
        ("2026-04-03T24:01", "hour must be"),
        ("2026-04-03 0930", "as 09:30"),
        ("Monday 3 April 2026", "is a Friday"),
        ("3-Apr-26", "four digits"),
        ("2026-02-30", "not a date"),
        ("-0044-03-15", "years 1 to 9999"),
        ("15 March 44 BC", "years 1 to 9999"),
        ("12026-01-01", "years 1 to 9999"),
        ("0000-01-01", "years 1 to 9999"),
        ("0001-01-01T00:00+01:00", "years 1 to 9999"),
        ("04/2026", "month"),
        ("2026/04", "month"),
        ("2026-04", "month"),
        ("April 2026", "month"),
        ("3.4.2026", "ambiguous"),
        ("P1Y2D", "no fixed length"),
        ("3 mons", "no fixed length"),
        ("5m", "minutes or months"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InvalidInput, match=cause):
        parse_value(text)


def test_a_result_past_the_calendar_names_the_limit():
    kb = KnowledgeBase()
    kb.at("p", "9999-12-01"), kb.gap("p", "q", "400d")
    with pytest.raises(InvalidInput, match="year 10001 lies outside the years 1 to 9999"):
        kb.solve()


def test_every_way_to_give_a_moment_agrees_with_timestamp():
    rng = random.Random(0)
    zones = [UTC, timezone(timedelta(minutes=-210)), ZoneInfo("Australia/Lord_Howe")]
    for _ in range(300):
        seconds, micro = rng.randrange(-(10**9), 5 * 10**9), rng.choice([0, rng.randrange(10**6)])
        moment = datetime.fromtimestamp(seconds, rng.choice(zones)).replace(microsecond=micro)
        spelled = moment.strftime("%A, %d %B %Y %I:%M:%S.%f %p %z")
        for given_as in (moment, moment.isoformat(), spelled, pd.Timestamp(moment)):
            assert read_value(given_as) == (seconds + Fraction(micro, 10**6), Unit.AWARE)
    assert read_value(pd.Timestamp(1))[0] == read_value(pd.Timedelta(1))[0] == Fraction(1, 10**9)
    assert read_value(date(1969, 12, 31)) == (-86400, Unit.NAIVE)


@seeded(120)
@given(damaged("Fri, 3 April 2026 9:30:15.5 PM Europe/Paris") | damaged("P0Y1DT2,5H"))
def test_any_text_gives_a_time_or_an_error(text):
    with suppress(InvalidInput):
        assert parse_value(format_time(text)) == parse_value(text)
