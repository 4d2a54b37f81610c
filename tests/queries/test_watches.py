"""A watch on a time follows the unit of the base, which a fact about anything else can change."""

import json
from contextlib import suppress
from random import Random

import pytest
from click.testing import CliRunner

from reasoner import InvalidInput, KnowledgeBase, period, start
from reasoner.cli.main import main
from reasoner.queries import times

NAIVE, AWARE = "[2026-04-01T00:00, 2026-05-01T00:00)", "[2026-04-01T00:00Z, 2026-05-01T00:00Z)"
ZONED = "2027-01-01T09:00Z"


def april():
    kb = KnowledgeBase()
    kb.relate("a", "within", period("2026-04"))
    return kb


def watched(kb, p):
    events = []
    kb.watch_time(p, lambda old, new: events.append((str(old), str(new))))
    return events


def test_a_first_zone_and_its_retraction_each_call_back_once():
    kb = april()
    events = watched(kb, start("a"))
    first, second = kb.at("far", ZONED), kb.at("further", ZONED)
    kb.retract(first)
    assert events == [(NAIVE, AWARE)]
    kb.retract(second)
    assert events == [(NAIVE, AWARE), (AWARE, NAIVE)]


@pytest.mark.parametrize(("length", "expected"), [("5min", [("0", "0s")]), (5, [])])
def test_time_zero_becomes_a_duration(length, expected):
    kb = KnowledgeBase()
    kb.at("p", 0)
    events = watched(kb, "p")
    kb.duration("far", length)
    assert events == expected


def test_a_point_with_no_bounds_has_no_news():
    kb = KnowledgeBase()
    kb.point("p")
    events = []
    kb.watch_time("p", lambda old, new: events.append((old, new)))
    kb.gap("p", "q", min="1h")
    kb.at("far", ZONED)
    assert events == []
    before = kb.when("p")
    kb.at("p", ZONED)
    assert events == [(before, kb.when("p"))]


def test_only_a_hypothesis_that_is_kept_calls_back():
    kb = april()
    outer = watched(kb, start("a"))
    with kb.what_if():
        kb.at("far", ZONED)
        inner = watched(kb, start("a"))
    kb.point("other")
    assert outer == inner == []
    with kb.transaction():
        kb.at("far", ZONED)
    assert outer == inner == [(NAIVE, AWARE)]


def test_a_unit_that_comes_and_goes_within_the_callbacks():
    kb = april()
    kb.point("p", "q")
    late = []

    def meddle(old, new):
        zoned = kb.at("far", ZONED)
        late.append(watched(kb, start("a")))
        kb.retract(zoned)

    kb.watch("p", "q", meddle)
    early = watched(kb, start("a"))
    kb.relate("p", "<", "q")
    assert (early, late) == ([], [[(AWARE, NAIVE)]])


def test_a_reader_learns_of_the_unit(tmp_path):
    with KnowledgeBase.open(tmp_path / "plan.db") as writer:
        writer.relate("a", "within", period("2026-04"))
        with KnowledgeBase.open(tmp_path / "plan.db", read_only=True) as reader:
            events = watched(reader, start("a"))
            writer.at("far", ZONED)
            reader.refresh()
    assert events == [(NAIVE, AWARE)]


def test_a_commit_that_keeps_the_unit_asks_nothing(monkeypatch):
    asked, when = [], times.when
    monkeypatch.setattr(times, "when", lambda *given: asked.append(given) or when(*given))
    kb = april()
    watched(kb, start("a"))
    kb.at("far", ZONED)
    assert len(asked) == 2
    kb.at("further", ZONED)
    assert len(asked) == 2


@pytest.mark.parametrize("seed", range(10))
def test_the_callbacks_are_the_changes_of_when(seed):
    random, kb = Random(seed), KnowledgeBase()
    kb.point("p")
    changes = [
        lambda: kb.at("p", 0),
        lambda: kb.relate("p", "during", period("2026-04")),
        lambda: kb.at(random.randrange(3), random.choice([5, "5min", "2027-01-01T09:00", ZONED])),
        lambda: kb.duration("far", random.choice([5, "5min"])),
        lambda: kb.facts and kb.retract(random.choice(kb.facts)),
        lambda: kb.remove(n) if (n := random.randrange(3)) in kb else None,
        lambda: random.choice([kb.pop, kb.commit])() if kb.depth else kb.push(),
    ]
    events, old = watched(kb, "p"), str(kb.when("p"))
    for _ in range(300):
        with suppress(InvalidInput):  # units that do not mix
            random.choices(changes, [1, 2, 4, 1, 6, 2, 2])[0]()
        new = old if kb.depth else str(kb.when("p")) if kb.is_consistent() else "{}"
        assert events == [(old, new)] * (old != new)
        events.clear()
        old = new


def test_in_a_script(tmp_path):
    script = tmp_path / "plan.tkb"
    script.write_text(
        f"a within period(2026-04)\nwatch_time a.start\nzoned: far = {ZONED}\nretract zoned\n"
    )
    assert CliRunner().invoke(main, ["run", str(script)]).stdout.splitlines() == [
        f"watch_time a.start: {NAIVE} -> {AWARE}",
        f"watch_time a.start: {AWARE} -> {NAIVE}",
    ]


def test_in_a_stream():
    requests = [
        {"op": "relate", "a": "a", "relation": "within", "b": {"period": "2026-04"}},
        {"op": "watch_time", "p": {"start": "a"}},
        {"op": "at", "p": "far", "allowed": ZONED, "name": "zoned"},
        {"op": "retract", "fact": "zoned"},
    ]
    result = CliRunner().invoke(main, ["stream"], input="\n".join(map(json.dumps, requests)))
    lines = map(json.loads, result.stdout.splitlines())
    events = [(line["old"], line["new"]) for line in lines if "event" in line]
    assert events == [(NAIVE, AWARE), (AWARE, NAIVE)]
