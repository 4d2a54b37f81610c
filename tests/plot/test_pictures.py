import random
import sys
import warnings
from datetime import datetime, timedelta
from fractions import Fraction
from io import BytesIO
from itertools import combinations, pairwise
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import numpy as np
import pytest
from dateutil.parser import parse
from exported_bases import AWKWARD_NAMES, CLOCKS, random_base
from matplotlib.colors import to_hex
from matplotlib.offsetbox import AnnotationBbox

from reasoner import (
    Inconsistent,
    InvalidInput,
    KnowledgeBase,
    MissingExtra,
    StorageError,
    TooLarge,
    end,
    load,
    period,
    start,
)
from reasoner.facts.fact import is_metric
from reasoner.plot import constraint_graph, draw, timeline
from reasoner.plot.layout import positions
from reasoner.plot.schedule import schedule_of
from reasoner.plot.style import PALE_GREEN, RED
from reasoner.plot.words import Words

INF = float("inf")


def texts(picture):
    """Drawn once, where saving draws twice to find the edges."""
    buffer = BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings(action="ignore"):
        picture.savefig(buffer, format="svg")
    return texts_in(buffer.getvalue())


def texts_in(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def marks(picture, gid):
    (collection,) = (c for c in picture.axes[0].collections if c.get_gid() == gid)
    return [path.vertices for path in collection.get_paths()]


def bars(picture, gid):
    return [(corners[:, 0].min(), corners[:, 0].max()) for corners in marks(picture, gid)]


def colours(picture, gid):
    (collection,) = (c for c in picture.axes[0].collections if c.get_gid() == gid)
    return list(map(to_hex, collection.get_facecolor()))


def row_names(picture):
    return [text.get_text() for text in picture.axes[0].get_yticklabels()]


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
    assert "hours since the start of load" in texts(picture)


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
    kb = random_base(
        seed, ops=["relate", "relate", "exclusive", "either"] if seed % 2 else ["relate"]
    )
    for fact in filter(is_metric, kb.facts):
        kb.retract(fact)
    while not kb.is_consistent():
        kb.retract(kb.conflict()[0])
    schedule = schedule_of(kb, True)
    places = {name: schedule.place(i) for i, name in enumerate(kb.variables)}
    slack = dict(zip(places, schedule.slack, strict=True))
    assert schedule.unit is None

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
            for half_steps in range(1, 2 * len(set().union(*places.values())) + 2):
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
        found = "".join(texts(constraint_graph(kb, context=seed % 2)))
        assert ("impossible:" in found) != kb.is_consistent()
        if kb.is_consistent():
            assert len(bars(timeline(kb), "slack")) == 5
        else:
            with pytest.raises(Inconsistent):
                timeline(kb)


@pytest.mark.parametrize("draw", [timeline, constraint_graph])
def test_names_stay_text(draw):
    kb = KnowledgeBase()
    kb.interval(*AWKWARD_NAMES, r"$\nocommand$", "</text><script>")
    found = texts_in(draw(kb, title=r"$\nor$ this").to_bytes("svg"))
    assert {"<b>&amp;", "$x^2$", r"$\nocommand$", "</text><script>", r"$\nor$ this"} <= set(found)
    assert {'"two\\nlines"', '"\\u0000"', "会议"} <= set(found)


@pytest.mark.parametrize("draw", [timeline, constraint_graph])
def test_an_empty_base_and_a_lone_point_are_drawn_the_same_each_time(draw):
    kb = KnowledgeBase()
    assert draw(kb)._repr_png_().startswith(b"\x89PNG")
    kb.at("p", 3)
    assert draw(kb).to_bytes("svg") == draw(kb).to_bytes("svg")


def test_a_conflict_is_red_and_listed_and_the_rest_comes_on_request():
    kb = chain(4)
    kb.relate("step 3", "meets", "step 0", source="notes:7")
    kb.relate("aside", "during", "step 1")
    kb.describe("step 3", label="wrap up")
    alone = draw(kb)
    assert "aside" not in texts(alone) and not marks(alone, "facts")
    assert "fill" not in [collection.get_gid() for collection in alone.axes[0].collections]
    picture = constraint_graph(kb, context=True, fill=True)
    red = [text.get_text() for text in picture.axes[0].texts if text.get_color() == RED]
    assert sorted(red) == ["1. before", "2. before", "3. before", "4. meets"]
    listed = "4.  “wrap up” (step 3) meets “step 0”   (notes:7)"
    assert {listed, "aside", "wrap up"} <= set(texts(picture))
    assert len(marks(picture, "fill")) == 1


@pytest.mark.parametrize("contradicts", [False, True])
def test_boxes_do_not_overlap(contradicts):
    rng, kb = random.Random(1), KnowledgeBase()
    names = [f"inspect the northern valve number {i}" if i % 2 else i for i in range(35)]
    for i in range(1, len(names)):
        kb.relate(names[rng.randrange(min(i, 3))], "before", names[i])
    if contradicts:
        kb.relate(names[-1], "before", names[0])
    picture = constraint_graph(kb, context=True)
    picture.draw_without_rendering()
    boxes = [box.get_window_extent() for box in picture.findobj(AnnotationBbox)]
    assert len(boxes) == 35 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


@pytest.mark.parametrize("is_cycle", [False, True])
def test_a_long_conflict_winds_without_crossing_itself(is_cycle):
    for count in range(7, 40):
        graph = (nx.cycle_graph if is_cycle else nx.path_graph)(count)
        places = positions(graph, np.ones((count, 2)), 1, list(graph)).astype(int)
        taken = list(map(tuple, places))
        for a, b in graph.edges:
            assert 0 in places[a] - places[b]
            way, length = np.sign(places[b] - places[a]), abs(places[b] - places[a]).sum()
            taken += (tuple(places[a] + step * way) for step in range(1, length))
        assert len(set(taken)) == len(taken) < 2 * count


def test_a_large_base_says_what_is_left_out():
    kb = chain(700)
    assert "700 variables, in order of their starts" in texts(timeline(kb))
    kb.relate("step 402", "before", "step 400")
    found = texts(constraint_graph(kb, context=True))
    assert "Of 700 variables, the 40 nearest the conflict are shown." in found
    assert "step 401" in found and "step 1" not in found


def test_dependencies_limits_and_the_critical_path_are_marked():
    kb = KnowledgeBase()
    kb.window("dig", 1, None, duration=4)
    kb.window("order", 2, 9, duration=1)
    kb.duration("pour", 3)
    kb.duration("tidy", 1)
    kb.add_all([("dig", "b|m", "pour"), ("order", "b|m", "pour"), ("dig", "b|m", "tidy")])
    kb.at("due", 30)  # a stated date is no part of the plan's length
    picture = timeline(kb)
    assert row_names(picture) == ["dig", "order", "tidy", "pour", "due"]
    assert [c == RED for c in colours(picture, "intervals")] == [True, False, False, True]
    (critical,) = marks(picture, "critical links")
    assert critical[0].tolist() == [5, 0] and critical[-1].round().tolist() == [5, 3]
    assert sorted(line[0].tolist() for line in marks(picture, "links")) == [[3, 1], [5, 0]]
    brackets = {line.get_gid(): line.get_xydata().tolist() for line in picture.axes[0].lines}
    assert brackets["not before"] == [[1, 0], [2, 1]] and brackets["deadline"] == [[9, 1]]
    assert bars(picture, "slack")[:3] == [(1, 5), (2, 9), (5, 8)]
    assert [c == PALE_GREEN for c in colours(picture, "slack")[:3]] == [True, False, True]


def test_a_log_has_no_critical_path():
    kb = KnowledgeBase()
    kb.window("a", 0, 2, duration=2)
    kb.window("b", 2, 5, duration=3)
    assert RED not in colours(timeline(kb), "intervals")


def test_labels_stand_for_names_unless_they_are_ambiguous():
    kb = chain(3)
    for name, text in zip(kb.variables, ["said", "left", "said"], strict=True):
        kb.describe(name, label=text)
    assert row_names(timeline(kb)) == ["said (step 0)", "left", "said (step 2)"]


def test_lanes_by_resource_or_by_a_property():
    kb = KnowledgeBase()
    for name, job in zip("abcd", [10, 2, 2, None], strict=True):
        kb.window(name, 0, None, duration=2)
        kb.describe(name, job=job)
    kb.exclusive(["a", "b"], name="lathe")
    kb.exclusive(["a", "d"])
    picture = timeline(kb, lanes="resource")
    assert row_names(picture) == ["lathe", "resource 2", "c"]
    assert [round(corners[:4, 1].mean()) for corners in marks(picture, "intervals")] == [
        0,
        0,
        1,
        1,
        2,
    ]
    kb.relate("b", "equals", "c")  # so their lane needs two rows
    assert row_names(timeline(kb, lanes="job")) == ["job 2", "", "job 10", "d"]
    kb.describe("a", label="a name too long for a bar")
    assert "a name too long for a bar" in row_names(timeline(kb, lanes="job"))
    with pytest.raises(InvalidInput, match=r"no variable has the property 'jobs'.*job"):
        timeline(kb, lanes="jobs")


@pytest.mark.parametrize("length", ["3s", "50min", "30h", "17d", "110d", "900d", "40000d"])
def test_every_date_on_the_axis_can_be_read_alone(length):
    kb = KnowledgeBase()
    kb.window("a", "2026-12-20T23:40", None, duration=length)
    picture = timeline(kb)
    ticks = picture.axes[0].get_xticklabels()
    assert len(ticks) >= 3
    for tick in ticks:
        moment = parse(tick.get_text().replace("\n", " "), default=datetime(1, 1, 1))
        since = (moment - datetime(1970, 1, 1)).total_seconds()
        assert since == pytest.approx(86400 * tick.get_position()[0], abs=1e-3)
    assert not any(a.overlaps(b) for a, b in pairwise(t.get_window_extent() for t in ticks))


def test_a_story_with_dates_is_drawn_in_order_around_its_periods():
    kb = chain(4)
    kb.relate("step 1", "during", period("1865"))
    picture = timeline(kb)
    assert row_names(picture)[0] == "1865" and RED not in colours(picture, "intervals")
    ticks = {t.get_text(): t.get_position()[0] for t in picture.axes[0].get_xticklabels()}
    assert bars(picture, "periods") == [(ticks["1865-01-01"], ticks["1866-01-01"])]
    assert all(right - left >= 1 for left, right in bars(picture, "intervals"))


def test_every_fact_between_two_variables_has_an_arrow():
    assert len(marks(constraint_graph(chain(40)), "heads of facts")) == 39


def test_a_conflict_leaves_out_the_other_users_of_a_resource():
    kb = KnowledgeBase()
    kb.exclusive(["idle", "weld", "paint"], name="bay")
    kb.window("weld", 0, 14, duration=9)
    kb.either(("paint", "during", "weld"), (None, end("weld"), None, 3))
    found = texts(draw(kb))
    assert "idle" not in found and {"weld", "paint"} <= set(found)
    assert "either paint is during weld, or weld ends <= 3" in " ".join(found)


@pytest.mark.parametrize(
    ("line", "sentence"),
    [
        ("a.end <= 14", "a ends <= 14"),
        ("p in (2, 5] | 9", "p is > 2 and <= 5 or at 9"),
        ("b.start - a.end in [2h, 3h]", "b starts 2h to 3h after a ends"),
        ("a.end <= p", "a ends no later than p"),
        ("duration a in (3, inf)", "a lasts > 3"),
        ("window a -inf 2026-04-03 duration 1d", "a ends <= 2026-04-03, lasts 1d"),
        ("r: a before|met_by b", "r: a is before or is met by b"),
        ("a during 2026-04", "a is during 2026-04"),
    ],
)
def test_facts_in_words(line, sentence, tmp_path):
    (tmp_path / "facts.tkb").write_text(f"interval a b\npoint p\n{line}\n")
    kb = load(tmp_path / "facts.tkb")
    assert [Words(kb).sentence(fact) for fact in kb.facts] == [sentence]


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
