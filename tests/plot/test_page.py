"""The interactive page, in headless Chromium."""

import shutil

import pytest
from click.testing import CliRunner

from reasoner import KnowledgeBase, end, start
from reasoner.cli.main import main
from reasoner.plot import draw, timeline

MARKUP = "</script><img src=x>"
FLAGS = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync""".split()  # noqa: SIM905
# Where on the screen the middle of a variable's bar or box is.
PLACE = """name => {
    const [left, right, top, bottom] = data.items.find((item) => item.name === name).boxes[0];
    const { frame, el } = Bokeh.index.get_one(plot), corner = el.getBoundingClientRect();
    return [
        corner.left + frame.x_scale.compute((left + right) / 2),
        corner.top + frame.y_scale.compute((top + bottom) / 2),
    ];
}"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("there is no chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a file. At the end, it must have asked for nothing else, and logged no error."""
    tab, faults = browser.new_page(viewport={"width": 1100, "height": 700}, offline=True), []
    path = tmp_path / "page.html"
    tab.on("pageerror", faults.append)
    tab.on("console", lambda m: m.type in ("error", "warning") and faults.append(m.text))
    tab.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r))

    def visit(picture=None):
        if picture is not None:
            picture.save(path)
        tab.goto(path.as_uri())
        frame = tab.frames[-1]
        frame.wait_for_selector("body[data-ready]")
        return frame

    yield visit
    tab.close()
    assert faults == []


def click(frame, name):
    frame.page.mouse.click(*frame.evaluate(PLACE, name))
    frame.wait_for_selector("#details h2")


def lines(frame, selector):
    return [" ".join(text.split()) for text in frame.locator(selector).all_inner_texts()]


def in_view(frame, axis):
    return frame.evaluate(f"[plot.{axis}_range.start, plot.{axis}_range.end]")


def test_selecting_searching_and_zooming(visit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.csv").write_text(
        "name,duration,predecessors,earliest,deadline,crew\n"
        "dig,4d,,2026-04-06,,north\norder,1d,,2026-04-06,,south\n"
        "pour,3d,dig;order,,2026-04-20,north\n"
    )
    assert CliRunner().invoke(main, ["plot", "plan.csv", "-o", "page.html"]).exit_code == 0
    page = visit()
    click(page, "pour")
    assert lines(page, "#details tr") == [
        "Drawn at 2026-04-10 to 2026-04-13",
        "Earliest start 2026-04-10",
        "Latest end 2026-04-21",  # the day that is due lasts to its end
        "For the earliest finish critical",
        "crew north",
    ]
    assert "pour ends <= 2026-04-21 plan.csv:4" in lines(page, "#facts li")
    assert lines(page, "#chain li") == [
        "pour starts no earlier than 2026-04-10: dig ends no later than pour starts plan.csv:4",
        "dig ends no earlier than 2026-04-10: dig lasts 4d plan.csv:2",
        "dig starts no earlier than 2026-04-06: dig starts >= 2026-04-06 plan.csv:2",
    ]
    for query, found in ("Crew = north", ["dig", "pour"]), ("zzz", []), ("sou", ["order"]):
        page.fill("#search", query)
        assert lines(page, "#results li") == found
        assert page.evaluate("model('found').data.left.length") == len(found)
    page.press("#search", "Enter")
    assert "For the earliest finish can slip 3d" in lines(page, "#details tr")

    first, last = in_view(page, "x")
    page.page.mouse.wheel(0, -300)
    page.wait_for_function(f"plot.x_range.end - plot.x_range.start < {0.9 * (last - first)}")
    zoomed = in_view(page, "x")[0]
    page.page.mouse.down()
    page.page.mouse.move(150, 300, steps=4)
    page.page.mouse.up()
    page.wait_for_function(f"plot.x_range.start > {zoomed}")
    page.click("#all")
    assert in_view(page, "x") == [first, last]


def test_an_outline_has_columns_of_names_and_people(visit):
    kb = KnowledgeBase(calendar="Mon-Fri")
    kb.describe("all", summary=True)
    kb.describe(MARKUP, parent="all", resource=MARKUP)
    kb.window(MARKUP, "2026-04-07", None, duration="3w"), kb.relate(MARKUP, "equals", "all")
    page = visit(timeline(kb, color="resource"))
    assert lines(page, "#names div") == ["all", MARKUP] and lines(page, "#people div")[1] == MARKUP
    assert lines(page, "#headline") == ["Finishes on Mon 27 Apr 2026 at 17:00"]
    assert (
        page.evaluate("plot.below[0].ticker.ticks.map((t) => new Date(t).getUTCDay())") == [1] * 3
    )
    box = page.locator("#names div").last.bounding_box()
    assert box["y"] + box["height"] / 2 == pytest.approx(page.evaluate(PLACE, MARKUP)[1], abs=2)
    page.locator("#names div").last.click()
    assert "Drawn at 2026-04-07 08:00 to 2026-04-27 17:00" in lines(page, "#details tr")
    assert page.locator("img").count() == 0


def test_names_are_text_in_a_notebook_too(visit, tmp_path):
    kb = KnowledgeBase()
    kb.duration(MARKUP, 2, name=MARKUP, source=MARKUP)
    kb.relate(MARKUP, "meets", "<!--<script>$$x$$\ud800")
    kb.exclusive(kb.variables)
    kb.describe(MARKUP, **{MARKUP: MARKUP})
    (tmp_path / "page.html").write_text(draw(kb, title=MARKUP).page()._repr_html_(), "utf-8")
    page = visit()
    assert page.parent_frame is not None
    page.fill("#search", "<img")
    page.click("#results button")
    assert lines(page, "h1, h2") == [MARKUP, MARKUP] and page.title() == MARKUP
    assert f"{MARKUP}: “{MARKUP}” lasts 2 {MARKUP}" in lines(page, "#facts li")
    assert "in the solution shown" in page.inner_text("#details")
    assert page.locator("img").count() == page.parent_frame.locator("img").count() == 0


def test_stepping_through_a_conflict(visit):
    kb = KnowledgeBase()
    kb.relate("aside", "during", MARKUP)
    kb.window(MARKUP, 10, None, duration=5, source="plan:1")
    kb.gap(end(MARKUP), "leave", min=1, source="plan:2")
    kb.at("leave", max=14, source="plan:3")
    page, seen = visit(draw(kb)), []
    for way in "next", "next", "next", "previous":
        page.click(f"#{way}")
        marked = page.evaluate("model('related').data.left.length")
        seen.append((*lines(page, "[aria-current]"), marked))
    assert seen[:3] == [
        (f"“{MARKUP}” starts >= 10, lasts 5 plan:1", 1),
        (f"leave is >= 1 after “{MARKUP}” ends plan:2", 2),
        ("leave is <= 14 plan:3", 1),
    ]
    assert seen[3] == seen[1] and "too tight" in page.inner_text("#conflict")
    click(page, "leave")
    assert len(lines(page, "#facts li")) == 2 and page.locator("img").count() == 0
    assert page.evaluate("data.items.length") == 2


def test_a_long_plan_lists_and_names_only_what_is_in_view(visit):
    kb, count = KnowledgeBase(), 600
    kb.at(start("task 0"), 0)
    kb.add_all((start(f"task {i}"), end(f"task {i}"), 2, 2) for i in range(count))
    kb.add_all((f"task {i}", "b|m", f"task {i + 1}") for i in range(count - 1))
    page = visit(timeline(kb))
    assert page.evaluate("model('rows').ticks.length") < 70
    page.fill("#search", "task 500")
    page.press("#search", "Enter")
    page.wait_for_function("[499, 500, 501].every((row) => model('rows').ticks.includes(row))")
    left, right = in_view(page, "x")
    assert 900 < left < 1000 and 1002 < right < 1100
    assert page.locator("#chain li").count() == 50
    page.click("#chain > button")
    assert page.inner_text("#chain > button") == "Show more (901 left)"


def test_suspended_facts_are_listed_and_lead_to_their_bars(visit):
    kb = KnowledgeBase(tolerant=True)
    kb.relate("x", "before", MARKUP), kb.relate(MARKUP, "meets", "x", source="log:2")
    frame = visit(timeline(kb))
    assert lines(frame, "#suspended li") == [f"“{MARKUP}” meets x log:2"]
    frame.click("#suspended li button")
    assert lines(frame, "#facts li") == [
        f"x is before “{MARKUP}”",
        f"Suspended: “{MARKUP}” meets x log:2",
    ]
