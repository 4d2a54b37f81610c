from datetime import datetime, timedelta

import pytest
from click.testing import CliRunner

import reasoner
from reasoner import (
    FormatWarning,
    InvalidInput,
    KnowledgeBase,
    WorkCalendar,
    end,
    interchange,
    load,
    start,
)
from reasoner.cli.commands.convert import convert

pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
SITE = WorkCalendar("Mon-Fri 07:00-14:30; holidays 2026-04-15")
TASKS = "Task,Duration,Predecessors,Earliest\ndig,2d,,2026-04-09\npour,3d,dig,\n"


@pytest.fixture
def kb():
    kb = KnowledgeBase(calendar=SITE)
    kb.window("dig", "2026-04-09", "2026-05-01", duration="[2d, 1w]", step="1d")
    kb.duration("pour", timedelta(days=1))
    kb.gap(end("dig"), start("pour"), min="1d")
    kb.contingent(end("pour"), "dry", min=timedelta(days=1), max="2w")
    kb.either([(end("dig"), "dry", "1w", None)], [("dig", "after", "pour")])
    kb.cumulative({"dig": 2, "pour": 1}, 2)
    return kb


def check_same(copy, kb):
    assert copy.calendar == SITE
    assert list(map(str, copy.facts)) == list(map(str, kb.facts))
    assert copy.solve() == kb.solve()


@pytest.mark.parametrize("suffix", ["tkb", "jsonl", "csv", "tsv", "xlsx", "db"])
def test_a_saved_base_reads_back_whole(kb, tmp_path, suffix):
    kb.save(path := tmp_path / f"plan.{suffix}")
    for calendar in (None, SITE, "file"):
        check_same(load(path, calendar=calendar), kb)
    check_same(next(reasoner.load_all(path)), kb)
    with pytest.raises(InvalidInput, match="a calendar of its own"):
        load(path, calendar="Mon-Sat")


def test_frames_and_graphs_read_back_whole(kb):
    check_same(interchange.from_pandas(interchange.to_pandas(kb)), kb)
    check_same(interchange.from_networkx(interchange.to_networkx(kb)), kb)
    check_same(interchange.from_networkx(kb.graph), kb)


@pytest.mark.parametrize("suffix", ["smt2", "ttl", "stnu", "csp", "tml"])
def test_formats_with_no_calendar_refuse_working_time(kb, tmp_path, suffix):
    with pytest.raises(InvalidInput, match="cannot hold a calendar"):
        kb.save(tmp_path / f"plan.{suffix}")


def test_relations_alone_lose_the_calendar_with_a_note(tmp_path):
    kb = KnowledgeBase(calendar=SITE)
    kb.relate("a", "before", "b")
    with pytest.warns(FormatWarning, match="does not keep the calendar"):
        kb.save(tmp_path / "plan.csp")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", TASKS),
        ("a.csv", "op,a,earliest,duration\nwindow,dig,2026-04-09,2d\n"),
        ("a.tkb", "window dig 2026-04-09 inf duration 2d\n"),
        ("a.jsonl", '{"op": "window", "i": "dig", "earliest": "2026-04-09", "duration": "2d"}'),
    ],
)
def test_days_are_those_of_the_option_or_of_the_base(tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    reasoner.read_into(added := KnowledgeBase(calendar=SITE), path)
    for kb in (load(path, calendar=str(SITE)), added):
        assert kb.earliest(end("dig")) == datetime(2026, 4, 10, 14, 30)
    assert reasoner.check_files(path, calendar=SITE)[0].consistent


def test_a_long_log_is_read_in_working_time(tmp_path):
    rows = "".join(f"e{n},2026-04-10 13:30,2026-04-13 08:00\n" for n in range(2100))
    (path := tmp_path / "log.csv").write_text("name,start,end\n" + rows)
    assert load(path, calendar=SITE).distance(start("e7"), end("e9")).upper == timedelta(hours=2)


def test_the_flags_give_a_log_and_a_calendar_on_the_wall_clock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(TASKS)
    event = "BEGIN:VEVENT\nUID:1\nDTSTART;VALUE=DATE:20260413\nEND:VEVENT\n"
    (tmp_path / "off.ics").write_text(f"BEGIN:VCALENDAR\n{event}END:VCALENDAR\n")
    flags = ["--calendar", "Mon-Fri 09:00-17:00", "--holidays", "off.ics"]
    for target in (["log.csv", "--to", "log"], ["plan.ics"]):
        assert CliRunner().invoke(convert, ["a.csv", *target, *flags]).exit_code == 0
        assert load(target[0]).solve() == {
            "dig": (datetime(2026, 4, 9, 9), datetime(2026, 4, 10, 17)),
            "pour": (datetime(2026, 4, 14, 9), datetime(2026, 4, 16, 17)),
        }
