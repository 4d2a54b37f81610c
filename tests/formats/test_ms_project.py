import random
import re
from datetime import date, datetime, timedelta
from pathlib import Path
from xml.etree import ElementTree

import pytest
from dateutil import rrule

from reasoner import FormatWarning, InvalidInput, TooLarge, WorkCalendar, check_files, end, load
from reasoner import start as start_of
from reasoner.algebra.work_calendar import clock_of
from reasoner.facts.fact import constraint_of
from reasoner.formats.plans.roll_up import rolled_up

pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
PROJECTS = Path(__file__).parents[3] / "shared" / "data" / "projects"
STORED = ("EarlyStart", "EarlyFinish", "LateStart", "LateFinish")


def tag(name, *inside, **fields):
    own = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
    return f"<{name}>{own}{''.join(inside)}</{name}>"


def task(uid, days, *links, **fields):
    usual = {"UID": uid, "Name": f"t{uid}", "Duration": f"PT{8 * days}H0M0S", "OutlineLevel": 1}
    return tag("Task", *links, **usual | fields)


def after(uid, kind=1, lag=0, format=7):
    return tag("PredecessorLink", PredecessorUID=uid, Type=kind, LinkLag=lag, LagFormat=format)


def april(day, hour=8):
    return datetime(2026, 4, day, hour)


def at(day, hour=8):
    return april(day, hour).isoformat()


@pytest.fixture
def plan(tmp_path):
    def written(*tasks, more="", name="plan.xml", **fields):
        body = tag("Project", more, tag("Tasks", *tasks), StartDate=at(6), **fields)
        root = '<Project xmlns="http://schemas.microsoft.com/project">'
        (tmp_path / name).write_text(body.replace("<Project>", root))
        return tmp_path / name

    return written


def ends(kb, name):
    return (name, name) if kb.kind(name) == "point" else (start_of(name), end(name))


def early(kb, name):
    return tuple(map(kb.earliest, ends(kb, name)))


def worked(kb, moment):
    return clock_of(kb.calendar).worked(int((moment - datetime(1970, 1, 1)).total_seconds()))


@pytest.mark.skipif(not PROJECTS.is_dir(), reason="the shared plans are absent")
@pytest.mark.parametrize("name", ["airport", "bid", "task-links", "training-rollout", "work-hours"])
def test_dates_are_those_that_the_tool_stored(name):
    path = PROJECTS / f"{name}.xml"
    kb = load(path, calendar="file" if name == "bid" else None)
    assert not any(constraint_of(fact).is_disjunctive for fact in kb.facts)
    finish = max(early(kb, each)[1] for each in kb.variables)
    for each in kb.variables:
        kb.at(ends(kb, each)[1], max=finish)
    ours = rolled_up(kb, {n: (*early(kb, n), *map(kb.latest, ends(kb, n))) for n in kb.variables})
    by_uid = {kb.properties(each)["UID"]: dates for each, dates in ours.items()}
    tasks = ElementTree.parse(path).findall("{*}Tasks/{*}Task")
    assert len(tasks) == len(by_uid)
    for element in tasks:
        dates = by_uid[int(element.findtext("{*}UID"))]
        # The airport's tool measured its late dates against a later finish.
        for field, moment in zip(STORED[: 2 if name == "airport" else 4], dates, strict=False):
            stored = datetime.fromisoformat(element.findtext("{*}" + field))
            assert worked(kb, moment) == worked(kb, stored), (element.findtext("{*}Name"), field)


@pytest.mark.parametrize(
    ("link", "day"),
    [
        (after(1), 10),
        (after(1, 0), 8),
        (after(1, 3, 4800), 7),
        (after(1, 2, 3 * 4800), 7),
        (after(1, 1, -4800), 9),
        (after(1, 3, 50, 19), 8),
        (after(1, 1, 4800, 39), 13),
    ],
)
def test_links_and_lags(plan, link, day):
    assert early(load(plan(task(1, 4), task(2, 2, link))), "t2")[0] == april(day)


@pytest.mark.parametrize(
    ("kind", "earliest", "latest"),
    [(2, 15, 15), (3, 13, 13), (4, 15, None), (5, 6, 15), (6, 13, None), (7, 6, 13)],
)
def test_constraints(plan, kind, earliest, latest):
    kb = load(plan(task(1, 2, ConstraintType=kind, ConstraintDate=at(15))))
    assert kb.earliest(start_of("t1")) == april(earliest)
    assert kb.latest(start_of("t1")) == (latest and april(latest))


def test_what_the_tool_overrules_is_left_out_with_a_note(plan):
    fixed = task(2, 1, after(1), ConstraintType=2, ConstraintDate=at(8))
    with pytest.warns(FormatWarning, match="fixed dates break them: 't2'"):
        assert early(load(plan(task(1, 4), fixed)), "t2")[0] == april(8)
    with pytest.warns(FormatWarning, match="already misses.*t2, by 2d"):
        assert early(load(plan(task(1, 4), fixed, HonorConstraints=0)), "t2")[0] == april(10)
    with pytest.warns(FormatWarning, match="already misses.*t1, by 1d"):
        assert load(plan(task(1, 4, Deadline=at(8, 17)))).is_consistent()
    assert load(plan(task(1, 4, Deadline=at(10, 17)))).latest(end("t1")) == april(10, 17)


def test_work_that_began_early_frees_only_itself(plan):
    begun = task(3, 1, OutlineLevel=2, ActualStart=at(2), ActualFinish=at(3, 17))
    kb = load(plan(task(1, 2), task(2, 0, after(1)), begun, task(4, 1, OutlineLevel=2)))
    assert early(kb, "t3") == (april(2), april(3, 17))
    assert early(kb, "t4")[0] == april(8)


def test_inactive_blank_manual_and_split_tasks(plan):
    split = {"EarlyFinish": at(8, 17), "RemainingDuration": "PT8H0M0S"}
    tasks = (
        task(1, 5, Active=0),
        tag("Task", UID=2, IsNull=1),
        task(3, 1, after(1), Start=at(6), Finish=at(8, 17), **split),
        task(4, 1, after(3), Manual=1, Start=at(7)),
    )
    kb = load(plan(*tasks))
    assert {name: early(kb, name) for name in kb.variables} == {
        "t3": (april(6), april(8, 17)),
        "t4": (april(7), april(7, 17)),
    }


@pytest.mark.parametrize("seed", range(25))
def test_outlines_against_a_fixed_point_of_their_rules(plan, seed):
    rng, levels = random.Random(seed), [1]
    for _ in range(11):
        levels.append(rng.randint(1, levels[-1] + 1))
    under = [
        [j for j in range(i + 1, 12) if min(levels[i + 1 : j + 1]) > levels[i]] for i in range(12)
    ]
    leaves = [[j for j in [i, *under[i]] if not under[j]] for i in range(12)]
    days = [rng.randrange(4) for _ in levels]
    links = [
        (i, j, rng.choice((1, 3) if under[j] else (0, 1, 2, 3)), rng.randint(-1, 2))
        for j in range(12)
        for i in range(j)
        if j not in under[i] and rng.random() < 0.2
    ]
    starts = [0] * 12
    for _, (i, j, kind, lag) in ((turn, link) for turn in range(12) for link in links):
        first, last = min(starts[k] for k in leaves[i]), max(starts[k] + days[k] for k in leaves[i])
        for k in leaves[j]:
            starts[k] = max(starts[k], (last, first)[kind > 1] + lag - days[k] * (kind % 2 == 0))
    own = [
        [after(i + 1, kind, 4800 * lag) for i, to, kind, lag in links if to == j] for j in range(12)
    ]
    kb = load(plan(*(task(j + 1, days[j], *own[j], OutlineLevel=levels[j]) for j in range(12))))
    assert list(kb.variables) == [f"t{j + 1}" for j in range(12)]
    for j in (j for j in range(12) if not under[j]):
        assert worked(kb, early(kb, f"t{j + 1}")[0]) - worked(kb, april(6)) == starts[j] * 8 * 3600


def calendars(*inside, others=""):
    return tag("Calendars", tag("Calendar", *inside, UID=1, Name="Site"), others)


def period(first, last):
    return tag("TimePeriod", FromDate=f"{first}T00:00:00", ToDate=f"{last}T23:59:00")


def working(day_type, opens, closes):
    hours = tag("WorkingTimes", tag("WorkingTime", FromTime=opens, ToTime=closes))
    return tag("WeekDay", hours, DayType=day_type, DayWorking=1)


@pytest.mark.parametrize(
    ("fields", "rule"),
    [
        ({"Type": 7, "Period": 10}, "DAILY;INTERVAL=10"),
        ({"Type": 2, "Month": 11, "MonthDay": 25}, "YEARLY;BYMONTH=12;BYMONTHDAY=25"),
        (
            {"Type": 3, "Month": 10, "MonthItem": 7, "MonthPosition": 3},
            "YEARLY;BYMONTH=11;BYDAY=4TH",
        ),
        ({"Type": 4, "Period": 2, "MonthDay": 9}, "MONTHLY;INTERVAL=2;BYMONTHDAY=9"),
        ({"Type": 5, "MonthItem": 8, "MonthPosition": 4}, "MONTHLY;BYDAY=-1FR"),
        ({"Type": 6, "Period": 2, "DaysOfWeek": 34}, "WEEKLY;INTERVAL=2;BYDAY=MO,FR;WKST=SU"),
    ],
)
def test_recurring_exceptions(plan, fields, rule):
    exception = tag("Exception", period("2026-04-01", "2028-01-01"), DayWorking=0, **fields)
    kb = load(plan(task(1, 1), more=calendars(tag("Exceptions", exception))))
    days = rrule.rrulestr(f"FREQ={rule};UNTIL=20280101", dtstart=april(1, 0))
    assert kb.calendar == WorkCalendar(holidays=[day.date() for day in days])


def test_a_derived_calendar_with_a_work_week_and_an_old_exception(plan):
    holiday = tag("WeekDay", period("2026-04-10", "2026-04-10"), DayType=0, DayWorking=0)
    fridays = tag("WeekDays", working(6, "08:00:00", "12:00:00"))
    weeks = tag("WorkWeeks", tag("WorkWeek", period("2026-04-06", "2026-04-19"), fridays))
    saturday = tag("WeekDays", working(7, "16:00:00", "00:00:00"))
    derived = tag("Calendar", saturday, weeks, UID=2, BaseCalendarUID=1)
    more = calendars(tag("WeekDays", holiday), others=derived)
    assert load(plan(task(1, 1), more=more, CalendarUID=2)).calendar == WorkCalendar(
        "Mon-Fri; Sat 16:00-24:00; holidays 2026-04-10",
        exceptions={date(2026, 4, 17): "8:00-12:00"},
    )


def test_what_one_calendar_cannot_express_is_named(plan):
    six_days = tag("Calendar", tag("WeekDays", working(7, "08:00:00", "16:00:00")), UID=2, Name="6")
    elapsed = task(3, 9, after(1, 1, 14400, 8), DurationFormat=8, Start=at(10))
    tasks = task(1, 1, Finish=at(6, 17)), task(2, 6, CalendarUID=2, Finish=at(11)), elapsed
    path = plan(*tasks, more=calendars(others=six_days))
    named = r"calendar '6' \('t2'\); elapsed durations \('t3'\); elapsed lags \('t3'\)"
    with pytest.raises(InvalidInput, match=named):
        load(path)
    for calendar in ("file", WorkCalendar()):
        with pytest.warns(FormatWarning, match="read on the one calendar"):
            kb = load(path, calendar=calendar)
        assert early(kb, "t2")[1] == april(13, 17)
        assert early(kb, "t3") == (april(8), april(8, 17))


def test_resources_bind_on_request(plan):
    people = tag("Resource", UID=1, Name="Fitter"), tag("Resource", UID=2, Name="Sand", Type=0)
    uses = (
        tag("Assignment", TaskUID=t, ResourceUID=r, Units=0.5) for t in (1, 2, 3) for r in (1, 2)
    )
    more = tag("Resources", *people) + tag("Assignments", *uses)
    path = plan(task(1, 2), task(2, 2), task(3, 2), more=more)
    assert load(path).properties("t2") == {"UID": 2, "resource": "Fitter"}
    for options, day in (({}, 7), ({"resources": True}, 9), ({"capacities": {"Fitter": 2}}, 7)):
        kb = load(path, **options)
        for name in ("t1", "t2", "t3"):
            kb.relate(end(name), "<=", "done")
        assert kb.earliest("done") == april(day, 17)


def test_repeated_names_and_the_outline_as_properties(plan):
    kb = load(plan(task(1, 0, Name="a"), task(2, 1, Name="a", OutlineLevel=2), name="plan.export"))
    assert kb.properties(("a", 1)) == {"UID": 1, "summary": True, "label": "a"}
    assert kb.properties(("a", 2)) == {"UID": 2, "parent": "(a, 1)", "label": "a"}
    assert kb.distance(start_of(("a", 1)), end(("a", 1))).upper == timedelta(hours=8)


def test_a_circle_of_links_is_a_conflict(plan):
    assert not load(plan(task(1, 1, after(2)), task(2, 1, after(1)))).is_consistent()


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ('<!DOCTYPE a SYSTEM "other.dtd"><Project/>', "a DOCTYPE is not read"),
        ("<html/>", "outermost element is 'html'"),
        ("<Project><Tasks>", "not well-formed"),
        ("<Project/>", "it has no <Tasks>"),
        ("<Project>" + "<a>" * 40, "nested at most"),
        (tag("Project", tag("Tasks", task(1, 1), task(1, 1))), "a <UID> of its own"),
        (tag("Project", tag("Tasks", task(1, 1, Start="soon"))), "'t1': <Start> should be a date"),
    ],
)
def test_bad_files_are_refused_at_their_line(tmp_path, text, problem):
    (tmp_path / "bad.xml").write_text("\n" + text)
    with pytest.raises((InvalidInput, TooLarge), match=f"bad.xml:2.*{re.escape(problem)}"):
        load(tmp_path / "bad.xml")


def test_other_xml_in_a_folder_is_passed_over(plan, tmp_path):
    (tmp_path / "pom.xml").write_text("<project/>")
    path = plan(task(1, 1))
    assert [(v.file, v.consistent) for v in check_files(tmp_path)] == [(str(path), True)]
