import random
import sys
from datetime import timedelta
from fractions import Fraction
from itertools import combinations
from xml.etree import ElementTree

import pytest
from exported_bases import AWKWARD_NAMES, CLOCKS, random_base
from matplotlib.offsetbox import AnnotationBbox

from reasoner import (
    Inconsistent,
    InvalidInput,
    KnowledgeBase,
    MissingExtra,
    StorageError,
    TooLarge,
    end,
    start,
)
from reasoner.plot import constraint_graph, timeline
from reasoner.plot.picture import RED
from reasoner.plot.schedule import schedule_of

INF = float("inf")


def texts(picture):
    svg = ElementTree.fromstring(picture.to_bytes("svg"))
    return [element.text for element in svg.iter("{http://www.w3.org/2000/svg}text")]


def marks(picture, gid):
    (collection,) = (c for c in picture.axes[0].collections if c.get_gid() == gid)
    return [path.vertices for path in collection.get_paths()]


def bars(picture, gid):
    return [(corners[:, 0].min(), corners[:, 0].max()) for corners in marks(picture, gid)]


def chain(count):
    kb = KnowledgeBase()
    kb.add_all((f"step {i}", "before", f"step {i + 1}") for i in range(count - 1))
    return kb


def test_bars_are_the_solution_and_bands_its_slack():
    kb = KnowledgeBase()
    kb.window("drive", 9, 15, duration=4)
    kb.window("load", 8, 12, duration=2)
    kb.relate("load", "before|meets", "drive")
    picture = timeline(kb, title="Monday")
    assert bars(picture, "intervals") == [(8, 10), (10, 14)]
    assert bars(picture, "slack") == [(8, 11), (10, 15)]
    assert {"Monday", "load", "drive"} <= set(texts(picture))
    assert not any("slack" in text for text in texts(timeline(kb, slack=False)))


def test_with_no_clock_times_count_from_the_first_point():
    kb = KnowledgeBase()
    kb.duration("load", timedelta(hours=2))
    kb.gap(end("load"), "leave", "[1h, 3h]")
    picture = timeline(kb)
    assert bars(picture, "slack") == [(0, 2), (3, 5)]
    assert "hours since load.start" in texts(picture)


@pytest.mark.parametrize(
    ("origin", "tick", "caption"),
    [
        (10**18, 1, "time since 1000000000000000000"),
        ("0001-01-01T00:00", timedelta(days=1), "days since 0001-01-01T00:00"),
        ("2026-03-01T08:00+01:00", timedelta(hours=1), "UTC"),
    ],
)
def test_the_axis_says_what_it_counts(origin, tick, caption):
    kb = KnowledgeBase()
    kb.at(start("a"), origin)
    kb.duration("a", 5 * tick)
    picture = timeline(kb)
    ((left, right),) = bars(picture, "intervals")
    assert caption in texts(picture) and left < right


@pytest.mark.parametrize("seed", range(30))
def test_qualitative_slack_reaches_as_far_as_the_facts_allow(seed):
    kb = random_base(seed, ops=["relate"])
    for fact in kb.repair():
        kb.retract(fact)
    places, slack, unit, _ = schedule_of(kb, True, None)
    assert unit is None

    def fits(moved, place):
        with kb.what_if():
            for name, (first, last) in (places | {moved: place}).items():
                if kb.kind(name) == "point":
                    kb.at(name, first)
                else:
                    kb.window(name, first, last, duration=last - first)
            return kb.is_consistent()

    for name, (first, last) in places.items():
        for way, here, limit in (-1, first, slack[name][0]), (1, last, slack[name][1]):
            reached = way * INF
            for half_steps in range(1, 20):
                time = here + way * Fraction(half_steps, 2)
                place = (time, time) if first == last else sorted([time, first + last - here])
                if not fits(name, place):
                    reached = here + way * (half_steps // 2)
                    break
            assert limit == reached


@pytest.mark.parametrize("clock", CLOCKS)
def test_every_kind_of_fact_can_be_drawn(clock):
    for seed in range(4):
        kb = random_base(seed, clock)
        assert ("conflict" in texts(constraint_graph(kb))) != kb.is_consistent()
        if kb.is_consistent():
            assert len(bars(timeline(kb), "slack")) == 5
        else:
            with pytest.raises(Inconsistent):
                timeline(kb)


@pytest.mark.parametrize("draw", [timeline, constraint_graph])
def test_names_stay_text(draw):
    kb = KnowledgeBase()
    kb.interval(*AWKWARD_NAMES, r"$\nocommand$", "</text><script>")
    found = texts(draw(kb, title=r"$\nor$ this"))
    assert {"<b>&amp;", "$x^2$", r"$\nocommand$", "</text><script>", r"$\nor$ this"} <= set(found)
    assert {'"two\\nlines"', '"\\u0000"', "会议"} <= set(found)


@pytest.mark.parametrize("draw", [timeline, constraint_graph])
def test_an_empty_base_and_a_lone_point_are_drawn_the_same_each_time(draw):
    kb = KnowledgeBase()
    assert draw(kb)._repr_png_().startswith(b"\x89PNG")
    kb.at("p", 3)
    assert draw(kb).to_bytes("svg") == draw(kb).to_bytes("svg")


def test_a_conflict_is_red_and_listed_and_fill_is_apart():
    kb = chain(4)
    kb.relate("step 3", "meets", "step 0", source="notes:7")
    kb.relate("aside", "during", "step 1")
    picture = constraint_graph(kb)
    red = [text.get_text() for text in picture.axes[0].texts if text.get_color() == RED]
    assert sorted(red) == ["1. before", "2. before", "3. before", "4. meets"]
    assert '4.  "step 3" meets "step 0"   (notes:7)' in texts(picture)
    assert len(marks(picture, "fill")) == 1


@pytest.mark.parametrize("contradicts", [False, True])
def test_boxes_do_not_overlap(contradicts):
    rng, kb = random.Random(1), KnowledgeBase()
    names = [f"inspect the northern valve number {i}" if i % 2 else i for i in range(35)]
    for i in range(1, len(names)):
        kb.relate(names[rng.randrange(min(i, 3))], "before", names[i])
    if contradicts:
        kb.relate(names[-1], "before", names[0])
    picture = constraint_graph(kb)
    picture.draw_without_rendering()
    boxes = [box.get_window_extent() for box in picture.findobj(AnnotationBbox)]
    assert len(boxes) == 35 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_a_large_base_says_what_is_left_out():
    kb = chain(700)
    assert "700 variables, in order of their starts" in texts(timeline(kb))
    kb.relate("step 402", "before", "step 400")
    found = texts(constraint_graph(kb))
    assert "Of 700 variables, the 40 nearest the conflict are shown." in found
    assert "step 401" in found and "step 1" not in found


def test_errors(tmp_path, monkeypatch):
    kb = chain(2)
    with pytest.raises(InvalidInput, match=r"\.svg or \.png"):
        timeline(kb).save(tmp_path / "out.gif")
    with pytest.raises(StorageError, match="cannot write"):
        timeline(kb).save(tmp_path / "absent" / "out.svg")
    kb.duration("step 0", "1e400")
    with pytest.raises(TooLarge, match="span too much"):
        timeline(kb)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(MissingExtra, match=r"\.\[plot\]"):
        timeline(kb)


def test_notebook_tables_escape_names_and_sources():
    attack = "<img src=x>&"
    kb = KnowledgeBase()
    kb.relate(attack, "before", "b", name=attack, source=attack)
    shown = [kb, kb.closure(), kb.why(attack, "before", "b"), kb.why(attack, "after", "b")]
    pages = [thing._repr_html_() for thing in shown]
    kb.relate("b", "before", attack)
    for html in [*pages, kb.conflict()._repr_html_(), kb.repair()._repr_html_()]:
        page = ElementTree.fromstring(f"<div>{html}</div>")
        assert attack in "".join(page.itertext()) and page.find(".//img") is None
