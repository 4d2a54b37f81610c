"""Pictures of a tolerant base."""

import json
import re
from xml.etree import ElementTree

import pytest

from reasoner import KnowledgeBase, end
from reasoner.plot import constraint_graph, draw, timeline
from reasoner.plot.schedule import schedule_of

HEADING = "2 facts are suspended, as they contradict facts that outrank them:"
SENTENCES = ["$r$: drive is before load", "drive ends <= 11"]


@pytest.fixture
def kb():
    kb = KnowledgeBase(tolerant=True)
    kb.window("load", 8, 12, duration=2), kb.window("drive", 9, 15, duration=4)
    kb.relate("load", "meets", "drive"), kb.window("rest", 16, 18, duration=2)
    kb.relate("drive", "before", "load", name="$r$", source="log:5")
    kb.at(end("drive"), max=11)
    return kb


def texts(picture):
    svg = ElementTree.fromstring(picture.to_bytes("svg"))
    return [" ".join(text.text.split()) for text in svg.iterfind(".//{*}text")]


def test_times_are_those_of_the_facts_in_force(kb):
    schedule = schedule_of(kb, True)
    assert schedule.slack == [(8, 11), (10, 15), (16, 18)]
    assert list(map(schedule.place, range(3))) == [(8, 10), (10, 14), (16, 18)]


def test_a_timeline_crosses_and_lists_them(kb):
    picture = draw(kb)
    (crosses,) = (line for line in picture.axes[0].lines if line.get_gid() == "suspended")
    assert crosses.get_xydata().tolist() == [[9, 0], [12, 1]]
    assert {HEADING, f"× {SENTENCES[0]} (log:5)", f"× {SENTENCES[1]}"} <= set(texts(picture))


def test_a_graph_draws_them_apart(kb):
    picture = constraint_graph(kb)
    edges = {own.get_gid(): len(own.get_paths()) for own in picture.axes[0].collections}
    assert (edges["facts"], edges["suspended"], edges["conflict"]) == (1, 1, 0)
    assert {HEADING, "suspended: ends <= 11"} <= set(texts(picture))


@pytest.mark.parametrize("picture_of", [timeline, constraint_graph])
def test_a_page_tells_which_they_are(kb, picture_of):
    html = picture_of(kb).page().html
    data = json.loads(re.search('id="data" type="application/json">(.*?)</script>', html)[1])
    assert [data["facts"][number][0] for number in data["suspended"]["facts"]] == SENTENCES


def test_nothing_is_said_once_they_are_back_in_force(kb):
    kb.retract("$r$"), kb.retract(2), kb.retract(3)
    assert [text for text in texts(timeline(kb)) if "suspended" in text] == []


def test_the_only_time_is_suspended():
    kb = KnowledgeBase(tolerant=True)
    kb.relate("p", "<", "q"), kb.gap("q", "p", min=3)
    assert schedule_of(kb, True).unit is None
    assert "× p is >= 3 after q" in texts(timeline(kb))
