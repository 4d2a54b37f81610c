"""Control and dispatch beside the other things that a base can do."""

import pickle
from datetime import UTC, datetime, timedelta

import pytest

from reasoner import Inconsistent, KnowledgeBase, WorkCalendar, end, load, start


def with_a_drive(kb):
    kb.contingent("leave", "arrive", min=5, max=20, name="drive")
    kb.at("leave", min=0, name="ready")
    kb.at("arrive", max=22, name="due")
    kb.gap("arrive", "unload", min=0, max=2)
    return kb


def test_dates_in_two_zones():
    kb, nine = KnowledgeBase(), datetime(2026, 4, 3, 9, tzinfo=UTC)
    kb.contingent("leave", "arrive", min="5min", max="20min")
    kb.at("leave", min=nine)
    with kb.what_if():
        kb.at("arrive", max="2026-04-03T11:10+02:00")
        assert "as long as 20min" in str(kb.why_uncontrollable())
    kb.at("arrive", max="2026-04-03T11:30+02:00")
    run = kb.dispatcher()
    assert (run.next(), run.deadline) == ((nine, ["leave"]), nine + timedelta(minutes=10))


def test_a_weekend_does_not_count():
    kb = KnowledgeBase(calendar=WorkCalendar("Mon-Fri 09:00-17:00"))
    for task in "ab":
        kb.contingent(start(task), end(task), min="1d", max="2d")
    kb.relate("a", "meets", "b")
    kb.at(start("a"), min="2026-04-10T09:00")  # a Friday
    with kb.what_if():
        kb.at(end("b"), max="2026-04-15T16:59")
        assert not kb.is_controllable()
    kb.at(end("b"), max="2026-04-15T17:00")
    run = kb.dispatcher()
    run.record(start("a"), "2026-04-10T09:00")
    run.record(end("a"), "2026-04-10T17:00")
    assert run.next() == (datetime(2026, 4, 13, 9), [start("b")])


def test_a_suspended_fact_counts_once_it_is_restored():
    kb = with_a_drive(KnowledgeBase(tolerant=True))
    late = kb.at("leave", min=18, name="late")
    run = kb.dispatcher()
    assert kb.suspended() == [late] and kb.is_controllable()
    assert run.next() == (0, ["leave"])
    kb.retract("due")
    assert run.next() == (18, ["leave"])


@pytest.mark.filterwarnings("ignore:.*read as an event log")
def test_rows_of_a_log_are_fixed_times(tmp_path):
    rows = "".join(f"e{n},{n},{n + 2}\n" for n in range(3000))
    (tmp_path / "log.csv").write_text(f"name,start,end\n{rows}")
    kb = load(tmp_path / "log.csv")
    kb.contingent(end("e5"), "reply", min=1, max=4)
    kb.gap("reply", start("e11"), min=0)
    assert kb.is_controllable()
    with kb.what_if():
        kb.gap("reply", start("e10"), min=0)
        assert not kb.is_controllable()
    assert len(kb._record.variables) < 10, "the other rows stay in their columns"
    assert kb.dispatcher(8).next() == (8, [end("e6"), start("e8")])


def test_forks_and_pickles_go_their_own_ways():
    kb = with_a_drive(KnowledgeBase())
    run = kb.dispatcher()
    with kb.what_if():
        kb.at("leave", min=3)
        assert not kb.is_controllable()
        fork = kb.fork()
    assert kb.is_controllable() and not pickle.loads(pickle.dumps(fork)).is_controllable()
    run.record("leave", 1)
    twin = pickle.loads(pickle.dumps(run))
    twin.record("arrive", 9)
    assert (twin.next(), run.next()) == ((9, ["unload"]), None)


def test_a_watch_can_ask_about_a_durable_base(tmp_path):
    verdicts = []
    with KnowledgeBase.open(tmp_path / "plan.db") as kb:
        with_a_drive(kb).watch_time("leave", lambda *_: verdicts.append(kb.is_controllable()))
        kb.at("leave", min=2)
        kb.at("leave", min=3)
    with KnowledgeBase.open(tmp_path / "plan.db") as kb:
        assert [*verdicts, kb.is_controllable()] == [True, False, False]


def test_a_plan_with_no_start_may_be_too_late_for_a_dispatcher():
    kb = with_a_drive(KnowledgeBase())
    kb.retract("ready")
    kb.at("arrive", max=10)
    assert kb.is_controllable() and kb.dispatcher(-10).next() == (-10, ["leave"])
    with pytest.raises(Inconsistent, match="starting as late as 0 breaks"):
        kb.dispatcher()
