"""Putting a Bokeh plot, its data and the page's own script into one file."""

from __future__ import annotations

import json
from collections.abc import Hashable
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from bokeh.embed import json_item
from bokeh.models import ColumnDataSource, CustomJS
from bokeh.resources import Resources

from reasoner.facts.fact import Fact
from reasoner.plot.page import Page
from reasoner.plot.suspended import Suspended
from reasoner.plot.words import Words, label, without_folders

_LONGEST = 2000  # characters of any one text


def prepare(plot: Any) -> None:
    """Give a plot the layers and the events that `page.js` works with."""
    plot.update(name="plot", sizing_mode="stretch_both", outline_line_color=None)
    plot.toolbar.logo = None
    for event, handler in ("tap", "tapped"), ("mousemove", "hovered"):
        plot.js_on_event(event, CustomJS(code=f"window.{handler}?.(cb_obj.x, cb_obj.y)"))
    halos = {"found": ("#ffd43b", 7), "related": ("#c9a8f5", 7), "selected": ("#7a32d6", 8)}
    for name, (colour, width) in halos.items():
        empty: Any = {side: [] for side in ("left", "right", "top", "bottom")}
        source = ColumnDataSource(empty, name=name)
        plot.quad(*empty, source=source, color=colour, line_width=width, line_join="round")
    source = ColumnDataSource({"xs": [], "ys": []}, name="traced")
    plot.multi_line("xs", "ys", source=source, color="#c9a8f5", line_width=7)


def item_of(name: Hashable, words: Words) -> dict[str, Any]:
    """What the page says of any variable."""
    return {
        "name": label(name, _LONGEST),
        "title": words.short(name, 200),
        "properties": [
            [label(key, _LONGEST), label(str(value), _LONGEST)]
            for key, value in words.properties[name].items()
        ],
        "facts": [],
        "boxes": [],
    }


def fact_of(fact: Fact, words: Words) -> list[str]:
    """Its sentence and its source."""
    source = label(without_folders(fact.source), _LONGEST) if fact.source else ""
    return [label(words.sentence(fact), _LONGEST), source]


def suspended_of(suspended: Suspended, facts: list[Fact]) -> dict[str, Any]:
    """The heading of the suspended facts, and their numbers among the page's `facts`."""
    numbers = [number for number, fact in enumerate(facts) if fact in suspended]
    return {"heading": suspended.heading, "facts": numbers}


def page_of(plot: Any, view: str, title: str, data: dict[str, Any]) -> Page:
    """The page of a `view`, which names its script."""
    folder = files("reasoner.plot.page")

    def read(name: str) -> str:
        return (folder / name).read_text(encoding="utf-8")

    # With no `<` left, nothing in the data can end its element or open another.
    text = json.dumps({**data, "plot": json_item(plot)}, separators=(",", ":"))
    html = Template(read("page.html")).substitute(
        title=escape(label(title, 200)),
        style=read("page.css"),
        bokeh=Resources("inline", components=["bokeh"], log_level="warn").render_js(),
        data=text.replace("<", "\\u003c"),
        script=read(f"{view}.js") + read("page.js"),
    )
    return Page(html)
