"""Plans as Gantt charts, colours, the lanes of long logs, and the key."""

from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from matplotlib.colors import to_hex

from reasoner import InvalidInput, KnowledgeBase, load, schedule
from reasoner.plot import constraint_graph, timeline
from reasoner.plot.style import PALETTE, SLATE
from reasoner.plot.words import without_folders

pytestmark = pytest.mark.filterwarnings("ignore::reasoner.FormatWarning")
RENOVATION = Path(__file__).parents[2] / "scenarios" / "renovation.csv"
EPOCH = datetime(1970, 1, 1)


@pytest.fixture
def kitchen():
    return load(RENOVATION, calendar="Mon-Fri; holidays 2026-04-15")


def shapes(picture, gid):
    (collection,) = (c for c in picture.axes[0].collections if c.get_gid() == gid)
    return collection


def stretches(picture, gid):
    """The row, the start and the end of each."""
    corners = (path.vertices[:4] for path in shapes(picture, gid).get_paths())
    return [(round(c[:, 1].mean()), moment(c[:, 0].min()), moment(c[:, 0].max())) for c in corners]


def moment(x):
    return EPOCH + timedelta(minutes=round(1440 * x))


def names(picture):
    return [text.get_text() for text in picture.axes[0].get_yticklabels()]


def key(picture):
    return [text.get_text() for text in picture.axes[0].get_legend().get_texts()]


def test_it_draws_the_plan_in_the_order_of_the_outline(kitchen):
    picture, plan, tasks = timeline(kitchen), schedule(kitchen), list(kitchen.variables)
    assert names(picture) == [*tasks, "Designer"]
    drawn = stretches(picture, "intervals") + stretches(picture, "summaries")
    points = {tasks[round(row)]: moment(x) for x, row in shapes(picture, "points").get_offsets()}
    assert {tasks[row]: (first, last) for row, first, last in drawn} | points == plan.solution
    assert [row for row, *_ in stretches(picture, "summaries")] == [0, 5, 11]
    bands = {tasks[row]: last for row, _, last in stretches(picture, "slack")}
    assert bands["Paint"] == plan.finish and bands["Plaster"] == plan.solution["Plaster"][1]
    picture.draw_without_rendering()
    lefts = [round(text.get_window_extent().x0) for text in picture.axes[0].get_yticklabels()]
    assert lefts[0] == lefts[10] < lefts[1] == lefts[15]
    said = {text.get_text() for text in picture.axes[0].texts}
    assert {"Finishes on Wed 29 Apr 2026 at 17:00", "Plumber, Electrician"} <= said


def test_days_off_are_shaded_and_mondays_marked(kitchen):
    picture = timeline(kitchen)
    shaded = stretches(picture, "breaks")
    for day in range(6, 31):
        noon = datetime(2026, 4, day, 12)
        is_off = noon.weekday() > 4 or day == 15
        assert any(first < noon < last for _, first, last in shaded) == is_off
    ticks = [moment(x).date() for x in picture.axes[0].get_xticks()]
    assert ticks[:4] == [date(2026, 4, day) for day in (6, 13, 20, 27)]


def test_a_short_plan_shows_its_nights():
    kb = KnowledgeBase(calendar="Mon-Fri 22:00-06:00")
    kb.window("a", "2026-04-06T22:00", None, duration="2d")
    shaded = [pair for _, *pair in stretches(timeline(kb), "breaks")]
    assert [datetime(2026, 4, 7, 6), datetime(2026, 4, 7, 22)] in shaded


def test_the_key_has_the_marks_that_are_drawn_and_no_other(kitchen):
    assert set(key(timeline(kitchen))) == {
        *("task", "critical path", "critical milestone", "summary"),
        *("slack, in this order", "dependency", "critical dependency", "critical chosen order"),
        *("deadline", "finish", "non-working time", "load", "capacity"),
    }
    kb = KnowledgeBase()
    kb.window("a", 0, 2, duration=2)
    assert key(timeline(kb)) == ["interval"]
    kb.at("p", min=1)
    assert {"point", "slack goes on", "not before"} < set(key(timeline(kb)))


def test_colour_by_a_property(kitchen):
    picture = timeline(kitchen, color="resource")
    assert key(picture)[:3] == ["Designer", "Builder", "Plumber"]
    colours = list(map(to_hex, shapes(picture, "intervals").get_facecolor()))
    assert colours[:5] == [*[PALETTE[0]] * 4, PALETTE[1]]
    critical = {list(kitchen.variables)[row] for row, *_ in stretches(picture, "critical")}
    assert "Plumbing" in critical and "Wiring" not in critical
    with pytest.raises(InvalidInput, match=r"no variable has the property 'Resorce'.*Resource"):
        timeline(kitchen, color="Resorce")


def test_rare_values_share_a_colour_and_values_stay_text():
    kb = KnowledgeBase()
    for i, value in enumerate([*range(11), "_$\\no$", "_$\\no$"]):
        kb.window(i, i, i + 1, duration=1), kb.describe(i, kind=value)
    picture = timeline(kb, color="kind")
    assert key(picture)[-2:] == ["_$\\no$", "other"] and b">_$\\no$<" in picture.to_bytes("svg")
    assert list(map(to_hex, shapes(picture, "intervals").get_facecolor())).count(SLATE) == 2


def test_a_long_log_gets_lanes():
    kb = KnowledgeBase()
    for i in range(160):
        kb.window(i, i, i + 1, duration=1), kb.describe(i, case=i // 8, step="abc"[i % 3])
    assert names(timeline(kb)) == ["a", "b", "c"]
    assert len(names(timeline(kb, lanes=""))) == 160


def test_lanes_leave_summaries_out(kitchen):
    picture = timeline(kitchen, lanes="resource")
    assert "Prepare" not in names(picture) and "summary" not in key(picture)
    assert "Painter" in {text.get_text().strip() for text in picture.axes[0].texts}
    assert "Painter" in picture.page().html


def test_pictures_name_files_and_no_folders(kitchen):
    pages = [timeline(kitchen).page().html, constraint_graph(kitchen.flexible()).page().html]
    kitchen.at("Handover", max="2026-04-07")
    for text in [*pages, constraint_graph(kitchen).to_bytes("svg").decode()]:
        assert "renovation.csv:" in text and "scenarios" not in text
    for source in "memo of 3/4", "and/or", "https://example.org/plan.csv":
        assert without_folders(source) == source
    assert without_folders(r"C:\Files (old)\plan.xml:12") == "plan.xml:12"
