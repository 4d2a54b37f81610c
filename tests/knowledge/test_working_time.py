"""A base with a calendar answers as a plain base does on the numbers of its working minutes."""

import copy
import pickle
from bisect import bisect_left
from datetime import datetime, timedelta
from random import Random
from types import SimpleNamespace

import pytest
from interrupting import run_traced
from working_minutes import FIRST, random_calendar

import reasoner
from reasoner import InvalidInput, KnowledgeBase, Ranges, Timeout, WorkCalendar, end, period, start
from reasoner.algebra.work_calendar import in_days_of
from reasoner.language.parser import parse
from reasoner.queries.anytime import Anytime

OFFICE = WorkCalendar()
THURSDAY, FRIDAY_EVENING = datetime(2026, 4, 9, 8), datetime(2026, 4, 10, 17)
MONDAY = datetime(2026, 4, 13, 8)
TASKS = "abcd"


class OnTheCalendar:
    def __init__(self, calendar):
        self.kb, self._day = KnowledgeBase(calendar=calendar), calendar.day

    def time(self, hour):
        return FIRST + timedelta(hours=hour)

    def length(self, hours):
        return timedelta(hours=hours)

    def days(self, count):
        return f"{count}d"


class InMinutes:
    def __init__(self, calendar, minutes):
        self.kb, self._day, self._minutes = KnowledgeBase(), calendar.day, minutes

    def time(self, hour):
        return bisect_left(self._minutes, 60 * hour)

    def length(self, hours):
        return 60 * hours

    def days(self, count):
        return count * self._day // timedelta(minutes=1)


def random_fact(random):
    """A function that asserts it on either side. Each period holds a week, and so some work."""
    a, b = random.sample(TASKS, 2)
    t, u = sorted(random.sample(range(24, 300), 2))
    n = random.randrange(1, 6)

    def week(side):
        return period(side.time(t), side.time(t + 24 * 14))

    return random.choice([
        lambda s: s.kb.at(start(a), min=s.time(t)),
        lambda s: s.kb.at(end(a), max=s.time(u + 100)),
        lambda s: s.kb.at(start(a), f"[{s.time(t)}, {s.time(u)}] | [{s.time(u + 50)}, inf)"),
        lambda s: s.kb.at(start(a), f"[{s.time(t)}, {s.time(u + 200)}] step {s.days(1)}"),
        lambda s: s.kb.gap(end(a), start(b), min=s.days(n % 2)),
        lambda s: s.kb.gap(start(week(s)), end(b), min=s.length(n)),
        lambda s: s.kb.duration(a, max=s.days(n)),
        lambda s: s.kb.window(a, s.time(t), s.time(u + 200), step=s.length(n + 5)),
        lambda s: s.kb.relate(a, "before|meets|during", week(s)),
        lambda s: s.kb.exclusive([a, b]),
        lambda s: s.kb.exclusive([a, week(s)]),
        lambda s: s.kb.cumulative({a: 2, b: 1, week(s): 1}, 3),
        lambda s: s.kb.contingent(start(a), end(a), min=s.length(1), max=s.days(n)),
        lambda s: s.kb.either((None, end(a), None, s.time(t)), (end(b), start(a), s.days(1), None)),
    ])  # fmt: skip


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_a_base_of_minutes(seed, tmp_path):
    random = Random(seed)
    calendar, minutes = random_calendar(random)
    sides = ours, plain = OnTheCalendar(calendar), InMinutes(calendar, minutes)
    ours.kb = kb = KnowledgeBase.open(tmp_path / "plan.db", calendar=calendar)

    def date(minute, is_end):
        return FIRST + timedelta(minutes=minutes[minute - 1] + 1 if is_end else minutes[minute])

    for side in sides:
        for n, task in enumerate(TASKS, 1):
            side.kb.window(task, side.time(24), side.time(24 * 20))
            side.kb.duration(task, min=side.length(n))
    for _ in range(10):
        fact = random_fact(random)
        (id,) = {fact(side).id for side in sides}
        assert kb.is_consistent() == plain.kb.is_consistent()
        if not kb.is_consistent() or random.random() < 0.2:
            assert bool(str(kb.conflict())) and kb.retract(id) is plain.kb.retract(id)
        a, b = random.sample(TASKS, 2)
        for point, is_end in (start(a), False), (end(a), True):
            expected = [[date(t, is_end) for t in piece[:2]] for piece in plain.kb.when(point)]
            assert [list(piece[:2]) for piece in kb.when(point)] == expected
            assert (kb.earliest(point), kb.latest(point)) == (expected[0][0], expected[-1][1])
        least = plain.kb.distance(end(a), start(b), exact=False).lower
        assert kb.distance(end(a), start(b), exact=False).lower == timedelta(minutes=least)
        hour = random.randrange(24, 400)
        for ask in (
            lambda s, hour=hour: s.kb.find("before", s.time(hour), certain=False),
            lambda s, hour=hour: s.kb.match(f"?x.end <= {s.time(hour)}", certain=False),
            lambda s: s.kb.count(f"?y.start - ?x.end >= {s.days(1)}", False),
        ):
            assert ask(ours) == ask(plain)
    kb.close()
    again = KnowledgeBase(calendar=str(calendar))
    for fact in kb.facts:
        assert str(getattr(again, fact.op)(**fact.arguments)) == str(fact)
        assert str(pickle.loads(pickle.dumps(fact))) == str(fact)
    from_text = KnowledgeBase(calendar=calendar)
    for fact in kb.facts:
        said = in_days_of(calendar, next, parse(str(fact)))
        getattr(from_text, said.op)(**said.arguments)
    stored = KnowledgeBase.open(tmp_path / "plan.db", read_only=True)
    for twin in again, from_text, stored, copy.deepcopy(kb), pickle.loads(pickle.dumps(kb)):
        assert twin.calendar == calendar
        assert twin.when(end("a")) == kb.when(end("a"))
        assert twin is from_text or list(map(str, twin.facts)) == list(map(str, kb.facts))
    for task, (first, last) in kb.solve().items():
        for moment, is_end in (first, False), (last, True):
            minute = (moment - FIRST - timedelta(seconds=is_end)) // timedelta(minutes=1)
            assert minute in minutes
            assert moment in kb.when((end if is_end else start)(task))


@pytest.fixture
def plan():
    kb = KnowledgeBase(calendar=OFFICE)
    kb.at("go", "2026-04-09")
    kb.add_all([("go", "=", start("dig")), (end("dig"), "<=", "dug"), ("dug", "<=", "signed")])
    kb.duration("dig", "2d")
    kb.relate("signed", "<=", start("pour"))
    kb.window("pour", None, "2026-04-22", duration="1w")
    return kb


def test_starts_are_shown_late_and_ends_and_milestones_early(plan):
    assert plan.solve() == {
        "go": THURSDAY,
        "dig": (THURSDAY, FRIDAY_EVENING),
        "dug": FRIDAY_EVENING,
        "signed": FRIDAY_EVENING,
        "pour": (MONDAY, datetime(2026, 4, 17, 17)),
    }
    assert plan.solve(minimize="signed") == plan.solve()
    table = plan.times()
    assert table["pour"].slack == timedelta(hours=16)
    assert str(table).endswith("ends [2026-04-17T17:00, 2026-04-21T17:00], slack 2d")
    assert str(pickle.loads(pickle.dumps(table))) == str(table)
    assert table["dug"].start.lower == plan.earliest("dug") == FRIDAY_EVENING
    assert "no earlier than 2026-04-10T17:00" in str(plan.why_earliest("dug"))
    assert "dig at 2026-04-09T08:00 to 2026-04-10T17:00" in str(plan.why("dig", "meets", "pour"))


@pytest.mark.parametrize("stated", [FRIDAY_EVENING, MONDAY])
def test_a_point_with_one_date_is_shown_as_it_was_given(plan, stated):
    plan.at("signed", stated)
    assert plan.earliest("signed") == stated


def test_ranges_count_working_time(plan):
    ends, lag = plan.when(end("dig")), plan.distance(end("dig"), start("pour"))
    assert (str(lag), lag.upper) == ("[0s, 2d]", timedelta(hours=16))
    assert "2d" in lag and "17h" not in lag and "2026-04-11" in ends
    assert {ends, lag} == {Ranges(FRIDAY_EVENING), Ranges("[0s, 16h]")}
    assert str(ends + "1d") == "2026-04-13T17:00"
    assert str("2026-04-14" - ends) == "1d" == str(lag & "1d")
    plain = KnowledgeBase()
    assert str(plain.at("p", ends)) == "p in 2026-04-10T17:00"
    assert str(plain.gap("p", "q", lag)) == "q - p in [0s, 16h]"


def test_conflicts_are_told_in_working_time(plan):
    plan.at(end("pour"), max="2026-04-16T17:00")
    assert "+ 2d + 5d - 2026-04-16T17:00 = 1d, too tight" in str(plan.conflict())
    assert [fact.op for fact in plan.fork(tolerant=True).suspended()] == ["at"]


def test_an_overload_ends_with_a_shift():
    kb = KnowledgeBase(calendar=OFFICE)
    for task in "xyz":
        kb.window(task, "2026-04-09", "2026-04-11", duration="1d")
    kb.exclusive(list("xyz"))
    assert "fit in 2d, from 2026-04-09T08:00 to 2026-04-10T17:00" in str(kb.conflict())


def test_a_saved_database_has_the_calendar(plan, tmp_path):
    for _ in range(2):
        plan.save(tmp_path / "plan.db")
        assert reasoner.load(tmp_path / "plan.db").solve() == plan.solve()


def test_a_weekend_holds_no_interval(plan):
    with pytest.raises(InvalidInput, match="holds no working time"):
        plan.relate("dig", "before", period("2026-04-11"))
    plan.exclusive(["pour", period("2026-04-18")])
    assert plan.must("dig", "finishes", period("2026-W15"))
    plan.window("party", "2026-04-11T10:00", "2026-04-11T18:00")
    assert "Only working time counts" in str(plan.conflict())


def test_a_watch_sees_working_time(plan):
    seen = []
    plan.watch_time(start("pour"), lambda old, new: seen.append(new.lower))
    plan.at(start("pour"), min="2026-04-11")
    plan.gap("dug", start("pour"), min="1d")
    assert seen == [MONDAY + timedelta(days=1)]


def test_a_timeout_carries_a_date(plan):
    def cut_short(point, side, tell):
        tell(plan._record.solver.bound(point, side)[0], None, dict)
        raise Timeout

    plan.is_consistent()
    record = SimpleNamespace(unit=plan._record.unit, solver=SimpleNamespace(bound=cut_short))
    with pytest.raises(Timeout) as caught:
        Anytime(record).bound(plan._record.term(end("dig")), 0)
    assert caught.value.best == FRIDAY_EVENING


def test_an_interrupt_leaves_days_as_they_were():
    def attempt(stop_at):
        kb = KnowledgeBase(calendar=OFFICE)
        outcome = run_traced(lambda: kb.window("a", THURSDAY, None, duration="1d"), stop_at)
        assert Ranges("1d").lower == timedelta(hours=24)
        assert len(kb.facts) == len(kb.variables)
        return outcome[0]

    for stop_at in range(1, attempt(None) + 1):
        attempt(stop_at)


def test_plain_numbers_are_refused_and_lengths_need_no_date():
    kb = KnowledgeBase(calendar=WorkCalendar(hours_per_day=7))
    with pytest.raises(InvalidInput, match="no plain numbers"):
        kb.duration("a", 3)
    assert not kb.variables
    kb.window("a", 0, "3d", duration="14h")
    assert str(kb.times()) == "a starts [0s, 1d], ends [2d, 3d], slack 1d"


def test_a_durable_base_has_one_calendar(tmp_path):
    file = tmp_path / "plan.db"
    with KnowledgeBase.open(file) as kb, KnowledgeBase.open(file, read_only=True) as follower:
        with kb.what_if():
            kb._set_calendar(OFFICE)
        assert kb.calendar is None
        for calendar in "Mon-Sun 00:00-24:00", OFFICE:
            with kb.transaction():
                kb._history.change(type(kb._record).remove_all)
                kb._set_calendar(calendar)
                kb.window("dig", THURSDAY, None, duration="2d", step="3d")
            assert follower.refresh() and follower.calendar == kb.calendar
        assert follower.earliest(end("dig")) == FRIDAY_EVENING
    with pytest.raises(InvalidInput, match=r"plan\.db: a base has one calendar"):
        KnowledgeBase.open(file, calendar="Mon-Fri 09:00-17:00")
    with KnowledgeBase.open(file, calendar=OFFICE) as kb:
        assert str(kb.fact(kb.facts[0].id)).endswith("duration 2d step 3d")
    with KnowledgeBase.open(tmp_path / "plain.db") as kb:
        kb.at("p", MONDAY)
    with pytest.raises(InvalidInput, match="facts and no calendar"):
        KnowledgeBase.open(tmp_path / "plain.db", calendar=OFFICE)


@pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
@pytest.mark.parametrize("zone", ["", "Z"])
def test_rows_in_columns_are_as_if_asserted(tmp_path, zone):
    random = Random(1)
    calendar = WorkCalendar(str(random_calendar(random)[0]), zone="Australia/Sydney")
    firsts = [FIRST + timedelta(minutes=random.randrange(20000)) for _ in range(2000)]
    rows = [(f"e{n}", t, t + timedelta(hours=random.randrange(30))) for n, t in enumerate(firsts)]
    lines = (f"{name},{a.isoformat()}{zone},{b.isoformat()}{zone}\n" for name, a, b in rows)
    (log := tmp_path / "log.csv").write_text("name,start,end\n" + "".join(lines))
    with KnowledgeBase.open(tmp_path / "log.db", calendar=calendar, tolerant=True) as kb:
        reasoner.read_into(kb, log)
    kb = KnowledgeBase.open(tmp_path / "log.db", read_only=True, tolerant=True)
    assert 1000 < kb._record.rows_in_columns < 2000
    asserted = KnowledgeBase(calendar=calendar, tolerant=True)
    for name, first, last in rows:
        for point, time in (
            [(name, first)]
            if first == last
            else zip((start(name), end(name)), (first, last), strict=True)
        ):
            asserted.at(point, f"{time.isoformat()}{zone}")
    pattern = "?x.end - ?x.start >= 1d, ?x before 2026-04-08T10:00"
    assert kb.match(pattern) == asserted.match(pattern) != []
    assert list(map(str, kb.suspended())) == list(map(str, asserted.suspended()))
    assert list(map(str, pickle.loads(pickle.dumps(kb)).facts)) == list(map(str, asserted.facts))
    assert kb.solve() == asserted.solve()
