"""Load profiles, and the words for capacities and for what the world picks."""

from random import Random

import oracle
from twin import Twin

from reasoner import KnowledgeBase, end, period, start
from reasoner.plot import draw, timeline
from reasoner.plot.loads import loads_of
from reasoner.plot.schedule import schedule_of
from reasoner.plot.words import Words


def site(capacity):
    kb = KnowledgeBase()
    kb.window("dig", 0, 3, duration=3), kb.window("pour", 2, 5, duration=3)
    kb.cumulative({"dig": 2, "pour": 1.5, period(6, 7): 1}, capacity, name="crew")
    return kb


def test_the_load_is_that_of_the_solution():
    (load,) = loads_of(schedule_of(site(4), with_slack=False))
    assert load == ("crew", 4, [(0, 2, 2), (2, 3, 3.5), (3, 5, 1.5), (6, 7, 1)])
    picture = timeline(site(4))
    assert b"crew: capacity 4" in picture.to_bytes("svg")
    assert "crew: capacity 4" in picture.page().html


def test_a_conflict_shows_the_overload():
    assert b"3.5 needed from 2 to 3, of 3." in draw(site(3)).to_bytes("svg")


def test_a_picture_says_what_the_world_picks():
    kb = KnowledgeBase()
    fact = kb.contingent(start("drive"), end("drive"), min=5, max=20)
    assert Words(kb).sentence(fact) == "drive lasts 5 to 20, as the world picks"
    assert b"The world picks 1 length" in timeline(kb).to_bytes("svg")


def test_an_interval_can_fill_its_slack_within_the_capacity():
    for seed in range(20):
        twin = Twin(Random(seed), dict.fromkeys(range(5), "interval"))
        fact = "cumulative", [(name, twin.random.randint(1, 3)) for name in range(5)], 4
        twin.tell(fact)
        schedule = schedule_of(twin.kb, with_slack=True)
        places = {name: schedule.place(i) for i, name in enumerate(schedule.scenario.names)}
        for name, slack in zip(places, schedule.slack, strict=True):
            assert oracle.holds(fact, places | {name: slack})
